//! The ready-made kernels agree across instruction sets, obey their physics and match other codes.

#[path = "../common/mod.rs"]
mod common;

mod biomolecular;
mod dpd;
mod fitted_ewald;
mod granular;
mod potentials;
mod sph;
mod statistics;

use fastrand::Rng;
use pvl_runtime::Domain;

/// A periodic liquid at one particle per unit volume, in which no two are closer than 0.7.
fn liquid<const D: usize>(per_side: usize) -> (Domain, Vec<[f64; D]>) {
    let domain = Domain::periodic([per_side as f64; D]).unwrap();
    (domain, common::jittered(&mut Rng::with_seed(3), per_side, 0.15))
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance:e} of {expected}");
}
