//! Water in `f32`, with a conducting reaction field beyond the cut-off R:
//!
//! U(r) = f qᵢqⱼ (1/r + r²/2R³ − 3/2R), plus the Lennard-Jones potential.

use pvl_runtime::prelude::*;
use pvl_runtime::{Error, Links, linked};

use crate::water::{self, Atom, CUTOFF, lennard_jones};
use crate::work::{Reference, Work};

const REACTION: f32 = (1.0 / (CUTOFF * CUTOFF * CUTOFF)) as f32;

/// Defines the two kernels, with a test for the atoms of different molecules.
macro_rules! kernels {
    ($force:ident, $tuned_force:ident, |$pair:ident, $i:ident, $j:ident| $are_apart:expr) => {
        #[pair_kernel(cutoff = CUTOFF, symmetric)]
        fn $force($pair: Pair, $i: &Atom, $j: &Atom) -> Option<Opposite<Vec3>> {
            let inv_r = $pair.r.recip();
            let inv_r2 = inv_r * inv_r;
            let coulomb = $i.charge * $j.charge * (inv_r * inv_r2 - REACTION);
            let force_over_r = $i.dispersion * $j.dispersion * lennard_jones(inv_r2) * inv_r2 + coulomb;
            ($are_apart).then_some(Opposite($pair.d * force_over_r))
        }

        /// The same with estimated roots, and no Lennard-Jones for the targets that have none.
        #[pair_kernel(cutoff = CUTOFF, symmetric, reciprocal_estimate)]
        fn $tuned_force($pair: Pair, $i: &Atom, $j: &Atom) -> Option<Opposite<Vec3>> {
            let inv_r2 = $pair.inv_r * $pair.inv_r;
            let mut force_over_r = $i.charge * $j.charge * ($pair.inv_r * inv_r2 - REACTION);
            if $i.dispersion > 0.0 {
                force_over_r += $i.dispersion * $j.dispersion * inv_r2 * lennard_jones(inv_r2);
            }
            ($are_apart).then_some(Opposite($pair.d * force_over_r))
        }
    };
}

kernels!(force, tuned_force, |pair, i, j| i.molecule != j.molecule);
kernels!(linked_force, tuned_linked_force, |pair, i, j| pair.link == 0);

pub struct Field {
    is_plain: bool,
    links: Option<Links>,
    atoms: Vec<Atom>,
}

impl Field {
    pub fn new(is_plain: bool, links: Option<Links>) -> Self {
        Self { is_plain, links, atoms: Vec::new() }
    }
}

impl Work for Field {
    type Real = f32;
    const REFERENCE: Reference = Reference::BruteForce {
        cutoff: CUTOFF,
        repulsion: |i, j, r| water::exact_repulsion(i, j, r, r.powi(-2) - r / CUTOFF.powi(3)),
    };

    fn place(&mut self, positions: &[[f64; 3]]) {
        water::place(positions, &mut self.atoms);
    }

    fn forces(&mut self, search: &mut Search, forces: &mut Vec<Vec3>) -> Result<(), Error> {
        let atoms = &self.atoms;
        match (&self.links, self.is_plain) {
            (None, true) => search.run_into(force::kernel(), atoms, forces),
            (None, false) => search.run_into(tuned_force::kernel(), atoms, forces),
            (Some(links), true) => search.run_into(linked_force::kernel(), &linked(atoms, links), forces),
            (Some(links), false) => {
                search.run_into(tuned_linked_force::kernel(), &linked(atoms, links), forces)
            }
        }
    }
}
