//! `#[pair_potential]`: derived forces against hand-written kernels, other codes and finite differences.

#[path = "../common/mod.rs"]
mod common;

mod chosen;
mod edges;
mod embedded_atom;
mod functions;
mod gay_berne;
mod language;
mod ready_made;
mod references;

use common::{assert_close, liquid};
use pvl_runtime::prelude::*;
use pvl_runtime::{Particles, verify};

/// Checks every variant against brute force, and nearly every pair's force against finite differences.
#[track_caller]
fn assert_derived<'a, K, T, S>(kernel: K, domain: Domain, input: impl Into<Input<'a, T, S>>)
where
    K: PairKernel,
    T: Particles<Particle = K::Target> + ?Sized + 'a,
    S: Particles<Particle = K::Source> + ?Sized + 'a,
{
    let report = verify(kernel, domain, input).unwrap();
    assert_eq!(report.variants.len(), common::isas().len());
    let is_thorough = report.pairs > 0 && report.derivatives as f64 > 1.9 * report.pairs as f64;
    assert!(report.passed() && is_thorough, "{}\n{report}", std::any::type_name::<K>());
}

/// The slope of `function` at zero, to about 1e-10.
fn slope(mut function: impl FnMut(f64) -> f64) -> f64 {
    const STEP: f64 = 1e-4;
    let near = function(STEP) - function(-STEP);
    let far = function(2.0 * STEP) - function(-2.0 * STEP);
    (8.0 * near - far) / (12.0 * STEP)
}
