//! Elastic contact between spheres. With the overlap δ = Rᵢ + Rⱼ − r and 1/R = 1/Rᵢ + 1/Rⱼ:
//!
//! F = (4/3) E √R δ^(3/2), and U = (2/5) F δ.

use pvl_runtime::prelude::*;

use crate::{Forces, central_force};

/// An elastic sphere.
#[derive(Clone, Copy, Debug, PartialEq, Particle, Lanewise)]
pub struct Sphere<T: Real, const D: usize = 3> {
    /// Its centre.
    #[pvl(position)]
    pub position: [f64; D],
    /// Its radius.
    pub radius: T,
}

/// `modulus` is the effective one: Young's modulus over 2 (1 − ν²), for spheres of one material.
#[pair_kernel(cutoff = i.radius + j.radius, symmetric)]
pub fn hertz<T: Real, const D: usize>(
    pair: Pair<T, D>,
    i: &Sphere<T, D>,
    j: &Sphere<T, D>,
    modulus: T,
) -> Forces<T, D> {
    let overlap = (i.radius + j.radius - pair.r).max(0.0);
    let reduced_radius = i.radius * j.radius / (i.radius + j.radius);
    let force = 4.0 / 3.0 * modulus * (reduced_radius * overlap).sqrt() * overlap;
    central_force(pair.d, force * pair.inv_r, 0.4 * force * overlap)
}
