//! The Lennard-Jones potential.

use pvl_export::export;
use pvl_runtime::prelude::*;

pvl_export::library!();

/// Lennard-Jones atoms of one kind. The potential is cut off, and not shifted.
#[export(outputs = (force, _, energy, virial))]
#[pair_potential(cutoff = cutoff)]
fn lennard_jones(
    pair: Pair<f64>,
    _: &[f64; 3],
    _: &[f64; 3],
    /// The depth of the well.
    epsilon: f64,
    /// Where the potential crosses zero.
    sigma: f64,
    cutoff: f64,
) -> f64 {
    let s6 = (sigma * sigma / pair.r2).powi(3);
    4.0 * epsilon * s6 * (s6 - 1.0)
}
