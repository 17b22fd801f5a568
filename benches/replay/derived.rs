//! Argon and water from their energies alone, written as OpenMM's custom force is given them.

use pvl_runtime::Error;
use pvl_runtime::prelude::*;

use crate::water::{self, Atom};
use crate::work::{Reference, Work};
use crate::{argon, field};

#[pair_potential(cutoff = argon::CUTOFF)]
fn argon_energy(pair: Pair, _: &[f64; 3], _: &[f64; 3]) -> f32 {
    let s6 = ((argon::SIGMA * argon::SIGMA) as f32 / pair.r2).powi(3);
    4.0 * argon::EPSILON as f32 * (s6 * s6 - s6)
}

/// The cut-off is 1 nm.
#[pair_potential(cutoff = water::CUTOFF)]
fn water_energy(pair: Pair, i: &Atom, j: &Atom) -> Option<f32> {
    let inv_r6 = pair.inv_r.powi(6);
    let lennard_jones = (water::SIGMA.powi(6) as f32 * inv_r6 - 1.0) * inv_r6;
    let coulomb = i.charge * j.charge * (pair.inv_r + 0.5 * pair.r2 - 1.5);
    (i.molecule != j.molecule).then_some(coulomb + i.dispersion / 6.0 * j.dispersion * lennard_jones)
}

#[derive(Default)]
pub struct Argon(Vec<[f64; 3]>);

impl Work for Argon {
    type Real = f32;
    const REFERENCE: Reference = argon::Argon::REFERENCE;

    fn place(&mut self, positions: &[[f64; 3]]) {
        positions.clone_into(&mut self.0);
    }

    fn forces(&mut self, search: &mut Search, forces: &mut Vec<Vec3>) -> Result<(), Error> {
        search.run_into(argon_energy::kernel(), &self.0, (forces, Skip, Skip, Skip))
    }
}

#[derive(Default)]
pub struct Field(Vec<Atom>);

impl Work for Field {
    type Real = f32;
    const REFERENCE: Reference = field::Field::REFERENCE;

    fn place(&mut self, positions: &[[f64; 3]]) {
        water::place(positions, &mut self.0);
    }

    fn forces(&mut self, search: &mut Search, forces: &mut Vec<Vec3>) -> Result<(), Error> {
        search.run_into(water_energy::kernel(), &self.0, (forces, Skip, Skip, Skip))
    }
}
