//! Water in `f32`, with the real-space part of Ewald's sum:
//!
//! U(r) = f qᵢqⱼ erfc(βr) / r, plus the Lennard-Jones potential.

use std::f64::consts::FRAC_2_SQRT_PI;

use pvl_kernels::lennard_jones_ewald::{
    FittedEwald, Site, Well, lennard_jones_ewald, lennard_jones_ewald_estimated,
};
use pvl_runtime::Error;
use pvl_runtime::prelude::*;

use crate::water::{self, CHARGES, COULOMB_CONSTANT, CUTOFF, EPSILONS, SIGMA};
use crate::work::{Reference, Work};

const BETA: f64 = 1.0 / 0.320_163;
const GAUSSIAN_HEIGHT: f64 = FRAC_2_SQRT_PI * BETA;

pub struct Ewald {
    is_plain: bool,
    sum: FittedEwald<f32>,
    wells: Vec<Well<f32>>,
    sites: Vec<Site<f32>>,
}

impl Ewald {
    pub fn new(is_plain: bool) -> Result<Self, Error> {
        Ok(Self {
            is_plain,
            sum: FittedEwald::new(COULOMB_CONSTANT, BETA, CUTOFF)?,
            wells: EPSILONS.iter().map(|&epsilon| Well::new(epsilon, SIGMA)).collect::<Result<_, _>>()?,
            sites: Vec::new(),
        })
    }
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
        self.sites.clear();
        self.sites.extend(positions.iter().enumerate().map(|(index, &position)| Site {
            position,
            charge: CHARGES[index % 3] as f32,
            well: self.wells[index % 3],
            molecule: (index / 3) as u32,
        }));
    }

    fn forces(&mut self, search: &mut Search, forces: &mut Vec<Vec3>) -> Result<(), Error> {
        let outputs = (forces, Skip, Skip, Skip);
        if self.is_plain {
            search.run_into(lennard_jones_ewald::kernel(&self.sum), &self.sites, outputs)
        } else {
            search.run_into(lennard_jones_ewald_estimated::kernel(&self.sum), &self.sites, outputs)
        }
    }
}
