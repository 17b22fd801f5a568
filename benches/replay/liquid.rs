//! LAMMPS's standard melt in `f64`, in reduced units: the Lennard-Jones potential, cut off at 2.5.

use pvl_runtime::Error;
use pvl_runtime::prelude::*;

use crate::work::{Reference, Work};

#[pair_kernel(cutoff = 2.5, symmetric)]
fn force(pair: Pair<f64>, _: &[f64; 3], _: &[f64; 3]) -> Opposite<Vec3<f64>> {
    let inv_r2 = 1.0 / pair.r2;
    let inv_r6 = inv_r2 * inv_r2 * inv_r2;
    Opposite(pair.d * ((48.0 * inv_r6 - 24.0) * (inv_r6 * inv_r2)))
}

#[derive(Default)]
pub struct Liquid {
    atoms: Vec<[f64; 3]>,
}

impl Work for Liquid {
    type Real = f64;
    const REFERENCE: Reference = Reference::Lammps;

    fn place(&mut self, positions: &[[f64; 3]]) {
        positions.clone_into(&mut self.atoms);
    }

    fn forces(&mut self, search: &mut Search, forces: &mut Vec<Vec3<f64>>) -> Result<(), Error> {
        search.run_into(force::kernel(), &self.atoms, forces)
    }
}
