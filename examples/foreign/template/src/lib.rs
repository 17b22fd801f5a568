//! Kernels for a C, C++ or Fortran program.

use pvl_export::export;
use pvl_runtime::prelude::*;

pvl_export::library!();

/// A soft sphere.
#[derive(Particle)]
struct Ball {
    #[pvl(position)]
    position: [f64; 3],
    /// Where it starts to repel.
    radius: f64,
}

/// Spheres that overlap push each other apart.
#[export]
#[pair_potential(cutoff = i.radius + j.radius)]
fn repulsion(
    pair: Pair<f64>,
    i: &Ball,
    j: &Ball,
    /// The force per length of overlap.
    stiffness: f64,
) -> f64 {
    0.5 * stiffness * (i.radius + j.radius - pair.r).powi(2)
}
