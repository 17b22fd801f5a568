//! Elastic contact between spheres. With the overlap δ = Rᵢ + Rⱼ − r and 1/R = 1/Rᵢ + 1/Rⱼ:
//!
//! F = (4/3) E √R δ^(3/2), and U = (2/5) F δ.
//!
//! ```
//! use pvl_kernels::hertz::{Hertz, Sphere, hertz};
//!
//! let spheres = [0.0, 3.5].map(|x| Sphere::<f64> { position: [x, 0.0, 0.0], radius: 2.0 });
//! let (forces, ..) = pvl_runtime::Search::default().run(hertz::kernel(Hertz::new(3.0)?), &spheres)?;
//! assert!((forces[1].x - 2.0_f64.sqrt()).abs() < 1e-12);
//! # Ok::<(), pvl_runtime::Error>(())
//! ```

use pvl_runtime::Error;
use pvl_runtime::prelude::*;

use crate::{Forces, central_force, not_negative};

/// An elastic sphere.
#[derive(Clone, Copy, Debug, PartialEq, Particle, Lanewise)]
#[pvl(not_summed)]
pub struct Sphere<T: Real, const D: usize = 3> {
    /// Its centre.
    #[pvl(position)]
    pub position: [f64; D],
    /// Its radius.
    pub radius: T,
}

/// The parameters of [`hertz()`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hertz<T> {
    modulus: T,
}

impl<T: Real> Hertz<T> {
    /// `modulus` is the effective one, E: Young's modulus over 2 (1 − ν²), for spheres of one material.
    ///
    /// # Errors
    /// If it is negative or not finite.
    pub fn new(modulus: f64) -> Result<Self, Error> {
        Ok(Self { modulus: not_negative("the modulus", modulus)? })
    }
}

/// The forces between spheres that overlap.
#[pair_kernel(cutoff = i.radius + j.radius, symmetric)]
pub fn hertz<T: Real, const D: usize>(
    pair: Pair<T, D>,
    i: &Sphere<T, D>,
    j: &Sphere<T, D>,
    material: Hertz<T>,
) -> Forces<T, D> {
    let overlap = (i.radius + j.radius - pair.r).max(0.0);
    let reduced_radius = i.radius * j.radius / (i.radius + j.radius);
    let force = 4.0 / 3.0 * material.modulus * (reduced_radius * overlap).sqrt() * overlap;
    central_force(pair.d, force * pair.inv_r, 0.4 * force * overlap)
}
