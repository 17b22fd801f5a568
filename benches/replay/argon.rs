//! Liquid argon in `f32`, in nm and kJ/mol: the Lennard-Jones potential, cut off at 2.5σ.

use pvl_runtime::Error;
use pvl_runtime::prelude::*;

use crate::work::{Reference, Work};

pub const SIGMA: f64 = 0.3405;
pub const EPSILON: f64 = 0.996;
pub const CUTOFF: f64 = 2.5 * SIGMA;

/// −U′(r) / r = REPULSION / r¹⁴ − ATTRACTION / r⁸
const REPULSION: f32 = (48.0 * EPSILON * SIGMA_6 * SIGMA_6) as f32;
const ATTRACTION: f32 = (24.0 * EPSILON * SIGMA_6) as f32;
const SIGMA_6: f64 = SIGMA * SIGMA * SIGMA * SIGMA * SIGMA * SIGMA;

#[pair_kernel(cutoff = CUTOFF, symmetric)]
fn force(pair: Pair, _: &[f64; 3], _: &[f64; 3]) -> Opposite<Vec3> {
    let inv_r2 = 1.0 / pair.r2;
    let inv_r6 = inv_r2 * inv_r2 * inv_r2;
    Opposite(pair.d * ((REPULSION * inv_r6 - ATTRACTION) * (inv_r6 * inv_r2)))
}

#[derive(Default)]
pub struct Argon {
    atoms: Vec<[f64; 3]>,
}

impl Work for Argon {
    type Real = f32;
    const REFERENCE: Reference = Reference::BruteForce {
        cutoff: CUTOFF,
        repulsion: |_, _, r| 24.0 * EPSILON * (2.0 * (SIGMA / r).powi(12) - (SIGMA / r).powi(6)) / r,
    };

    fn place(&mut self, positions: &[[f64; 3]]) {
        positions.clone_into(&mut self.atoms);
    }

    fn forces(&mut self, search: &mut Search, forces: &mut Vec<Vec3>) -> Result<(), Error> {
        search.run_into(force::kernel(), &self.atoms, forces)
    }
}
