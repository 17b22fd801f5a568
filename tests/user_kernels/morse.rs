//! The Morse potential, U(r) = D ((1 − e^(−a (r − r₀)))² − 1), on `nalgebra` points.

use nalgebra::Point3;
use pvl_runtime::prelude::*;

#[derive(Particle)]
pub struct Atom {
    #[pvl(position)]
    pub position: Point3<f64>,
}

pub struct Bond {
    depth: f64,
    stiffness: f64,
    length: f64,
    cutoff: f64,
}

pub const BOND: Bond = Bond { depth: 0.35, stiffness: 3.4, length: 1.1, cutoff: 2.4 };

#[pair_kernel(cutoff = bond.cutoff, symmetric)]
pub fn morse(pair: Pair<f64>, _: &Atom, _: &Atom, bond: &Bond) -> (Opposite<Vec3<f64>>, Total<f64>) {
    let decay = (-bond.stiffness * (pair.r - bond.length)).exp();
    let energy = bond.depth * ((1.0 - decay).powi(2) - 1.0);
    let force = 2.0 * bond.depth * bond.stiffness * decay * (decay - 1.0);
    (Opposite(force * pair.d / pair.r), Total(energy))
}

pub fn atoms(positions: &[[f64; 3]]) -> Vec<Atom> {
    positions.iter().map(|&position| Atom { position: position.into() }).collect()
}
