//! Water in `f32`, with the real-space part of Ewald's sum:
//!
//! U(r) = f qᵢqⱼ erfc(βr) / r, plus the Lennard-Jones potential.

use std::f64::consts::FRAC_2_SQRT_PI;

use pvl_runtime::prelude::*;
use pvl_runtime::{Error, erfc};

use crate::water::{self, Atom, CUTOFF, lennard_jones};
use crate::work::{Reference, Work};

const BETA: f64 = 1.0 / 0.320_163;
const GAUSSIAN_HEIGHT: f64 = FRAC_2_SQRT_PI * BETA;

#[pair_kernel(cutoff = CUTOFF, symmetric)]
fn force(pair: Pair, i: &Atom, j: &Atom) -> Option<Opposite<Vec3>> {
    let inv_r = pair.r.recip();
    let inv_r2 = inv_r * inv_r;
    let gaussian = GAUSSIAN_HEIGHT as f32 * ((-BETA * BETA) as f32 * pair.r2).exp();
    let coulomb = i.charge * j.charge * (erfc(BETA as f32 * pair.r) * inv_r + gaussian);
    let force_over_r = (i.dispersion * j.dispersion * lennard_jones(inv_r2) + coulomb) * inv_r2;
    (i.molecule != j.molecule).then_some(Opposite(pair.d * force_over_r))
}

#[derive(Default)]
pub struct Ewald {
    atoms: Vec<Atom>,
}

impl Work for Ewald {
    type Real = f32;
    const REFERENCE: Reference = Reference::BruteForce {
        cutoff: CUTOFF,
        repulsion: |i, j, r| {
            let gaussian = GAUSSIAN_HEIGHT * (-(BETA * r).powi(2)).exp();
            water::exact_repulsion(i, j, r, (libm::erfc(BETA * r) / r + gaussian) / r)
        },
    };

    fn place(&mut self, positions: &[[f64; 3]]) {
        water::place(positions, &mut self.atoms);
    }

    fn forces(&mut self, search: &mut Search, forces: &mut Vec<Vec3>) -> Result<(), Error> {
        search.run_into(force::kernel(), &self.atoms, forces)
    }
}
