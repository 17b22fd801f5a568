//! SPC/E water in the order O, H, H, in nm and kJ/mol. Atoms of one molecule do not interact.

use pvl_runtime::prelude::*;
use pvl_runtime::{Error, Links};

pub const CUTOFF: f64 = 1.0;
pub const COULOMB_CONSTANT: f64 = 138.935_458;
pub const CHARGES: [f64; 3] = [-0.8476, 0.4238, 0.4238];
/// Only oxygen has a Lennard-Jones potential.
pub const SIGMA: f64 = 0.316_557;
pub const EPSILONS: [f64; 3] = [0.650_194, 0.0, 0.0];
const SIGMA_6: f64 = SIGMA * SIGMA * SIGMA * SIGMA * SIGMA * SIGMA;

#[derive(Particle)]
pub struct Atom {
    #[pvl(position)]
    position: [f64; 3],
    /// The product of two is f qᵢqⱼ.
    pub charge: f32,
    /// The product of two is 24εσ⁶.
    pub dispersion: f32,
    pub molecule: u32,
}

pub fn place(positions: &[[f64; 3]], atoms: &mut Vec<Atom>) {
    atoms.clear();
    atoms.extend(positions.iter().enumerate().map(|(index, &position)| Atom {
        position,
        charge: (COULOMB_CONSTANT.sqrt() * CHARGES[index % 3]) as f32,
        dispersion: (24.0 * EPSILONS[index % 3] * SIGMA_6).sqrt() as f32,
        molecule: (index / 3) as u32,
    }));
}

/// Each hydrogen is bonded to the oxygen before it.
pub fn links(atoms: usize) -> Result<Links, Error> {
    Links::from_bonds(
        (0..atoms).filter(|index| index % 3 != 0).map(|hydrogen| [hydrogen / 3 * 3, hydrogen]),
        2,
    )
}

/// The Lennard-Jones −r U′(r), over the product of the two dispersions.
#[lanewise]
pub fn lennard_jones(inv_r2: f32) -> f32 {
    let inv_r6 = inv_r2 * inv_r2 * inv_r2;
    ((2.0 * SIGMA_6) as f32 * inv_r6 - 1.0) * inv_r6
}

/// −U′(r) for brute force, given that of two unit charges without the Coulomb constant.
pub fn exact_repulsion(i: usize, j: usize, r: f64, of_unit_charges: f64) -> f64 {
    if i / 3 == j / 3 {
        return 0.0;
    }
    let epsilon = (EPSILONS[i % 3] * EPSILONS[j % 3]).sqrt();
    let coulomb = COULOMB_CONSTANT * CHARGES[i % 3] * CHARGES[j % 3] * of_unit_charges;
    coulomb + 24.0 * epsilon * (2.0 * (SIGMA / r).powi(12) - (SIGMA / r).powi(6)) / r
}
