//! What a work gives to the replay.

use pvl_runtime::Error;
use pvl_runtime::prelude::*;

pub type Failure = Box<dyn std::error::Error + Send + Sync>;

pub trait Work {
    type Real: Real;
    const REFERENCE: Reference;

    /// Makes the particles of a frame. It is not timed.
    fn place(&mut self, positions: &[[f64; 3]]);

    /// One step's forces. It is timed.
    fn forces(&mut self, search: &mut Search, forces: &mut Vec<Vec3<Self::Real>>) -> Result<(), Error>;

    /// What one more step would give to some of the atoms, by brute force. Only [`Reference::NextStep`] asks.
    fn next_forces(&self, _sample: &[usize]) -> Vec<Vec3<f64>> {
        unreachable!("this work has another reference")
    }
}

/// Where the right forces come from.
pub enum Reference {
    /// The folder's `last.dump`.
    Lammps,
    /// The work's own, since its forces depend on earlier steps.
    NextStep,
    /// A sum over all other atoms, in `f64`. `repulsion` is −U′(r) of the atoms with two indices.
    BruteForce { cutoff: f64, repulsion: fn(usize, usize, f64) -> f64 },
}
