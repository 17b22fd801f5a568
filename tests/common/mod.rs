//! What the test programs share.

#![allow(dead_code, reason = "each test program uses a part")]

pub mod pairs;

use std::io::Write;
use std::path::PathBuf;

use pvl_runtime::prelude::*;
use pvl_runtime::{Particles, verify};

/// Says that something did not run. It bypasses the test harness, which would hide the message.
pub fn say_not_run(what: &str) {
    writeln!(std::io::stderr(), "NOT RUN: {what}").unwrap();
}

/// The instruction sets of this CPU. The first call names those of its architecture that it lacks.
pub fn isas() -> Vec<Isa> {
    static REPORTED: std::sync::Once = std::sync::Once::new();
    REPORTED.call_once(|| {
        let is_native = |isa: &Isa| isa.name().starts_with("avx") == cfg!(target_arch = "x86_64");
        for isa in Isa::all().filter(|isa| !isa.is_available()).filter(is_native) {
            say_not_run(&format!("the {isa} variants, which this CPU lacks"));
        }
    });
    Isa::available().collect()
}

pub fn search(domain: Domain, isa: Isa) -> Search {
    Search::new(domain).with_isa(isa).unwrap()
}

/// A file of the reference data, if `PVL_REFERENCE_DATA` names its folder.
pub fn reference(file: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("PVL_REFERENCE_DATA");
    if folder.is_none() {
        say_not_run(&format!("the test on {file}, since PVL_REFERENCE_DATA is not set"));
    }
    Some(PathBuf::from(folder?).join(file))
}

pub fn uniform<const D: usize>(random: &mut fastrand::Rng, count: usize, width: f64) -> Vec<[f64; D]> {
    (0..count).map(|_| std::array::from_fn(|_| width * random.f64())).collect()
}

/// A Plummer sphere of unit scale radius, with no outer limit.
pub fn plummer(random: &mut fastrand::Rng, count: usize) -> Vec<[f64; 3]> {
    let point = |_| {
        let radius = (random.f64().powf(-2.0 / 3.0) - 1.0).sqrt().recip();
        let (z, angle) = (2.0 * random.f64() - 1.0, std::f64::consts::TAU * random.f64());
        let ring = (1.0 - z * z).sqrt();
        [radius * ring * angle.cos(), radius * ring * angle.sin(), radius * z]
    };
    (0..count).map(point).collect()
}

/// Points on a grid of unit spacing, each moved by up to `jitter` along each axis.
pub fn jittered<const D: usize>(random: &mut fastrand::Rng, per_side: usize, jitter: f64) -> Vec<[f64; D]> {
    let coordinate = |k: usize, axis: usize| (k / per_side.pow(axis as u32) % per_side) as f64;
    (0..per_side.pow(D as u32))
        .map(|k| std::array::from_fn(|axis| coordinate(k, axis) + jitter * (2.0 * random.f64() - 1.0)))
        .collect()
}

/// Checks every available variant against brute force with the scalar function.
#[track_caller]
pub fn assert_verified<'a, K, T, S>(kernel: K, domain: Domain, input: impl Into<Input<'a, T, S>>)
where
    K: PairKernel,
    T: Particles<Particle = K::Target> + ?Sized + 'a,
    S: Particles<Particle = K::Source> + ?Sized + 'a,
{
    let report = verify(kernel, domain, input).unwrap();
    assert_eq!(report.variants.len(), isas().len());
    assert!(report.passed(), "{}\n{report}", std::any::type_name::<K>());
}

pub fn in_pool<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
