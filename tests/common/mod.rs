//! What the test programs share.

#![allow(dead_code, reason = "each test program uses a part")]

pub mod chains;
pub mod grid;
pub mod pairs;
mod points;
mod rule;

use std::io::Write;
use std::path::PathBuf;

#[allow(unused_imports, reason = "each test program uses a part")]
pub use points::{jittered, plummer, uniform};
use pvl_runtime::prelude::*;
use pvl_runtime::{Particles, Traversal, verify};

/// Says that something did not run. It bypasses the test harness, which would hide the message.
pub fn say_not_run(what: &str) {
    std::io::stderr().write_all(format!("NOT RUN: {what}\n").as_bytes()).unwrap();
}

/// Whether the CPU has `isa`. It does not ask pvl, so that a variant that pvl overlooks fails the tests.
fn cpu_has(isa: Isa) -> bool {
    #[cfg(target_arch = "x86_64")]
    macro_rules! has {
        ($($feature:tt)*) => { $(is_x86_feature_detected!($feature))&&* };
    }
    // Models of an instruction set stand in for it without the CPU's knowledge.
    if std::env::var("PVL_EXPECTED_ISA").is_ok_and(|expected| expected == isa.name()) {
        return true;
    }
    match isa {
        Isa::Scalar => true,
        Isa::Neon => cfg!(target_arch = "aarch64"),
        #[cfg(target_arch = "x86_64")]
        Isa::Avx => has!("avx" "popcnt"),
        #[cfg(target_arch = "x86_64")]
        Isa::Avx2 => has!("avx2" "fma" "popcnt"),
        #[cfg(target_arch = "x86_64")]
        Isa::Avx512 => has!("avx512f" "avx512vl" "avx512dq" "avx512bw" "popcnt"),
        _ => false,
    }
}

/// The instruction sets of this CPU. The first call names those of its architecture that it lacks.
pub fn isas() -> Vec<Isa> {
    static REPORTED: std::sync::Once = std::sync::Once::new();
    REPORTED.call_once(|| {
        let is_native = |isa: &Isa| isa.name().starts_with("avx") == cfg!(target_arch = "x86_64");
        for isa in Isa::all().filter(|&isa| !cpu_has(isa)).filter(is_native) {
            say_not_run(&format!("the {isa} variants, which this CPU lacks"));
        }
    });
    Isa::all().filter(|&isa| cpu_has(isa)).collect()
}

/// A search that takes the traversal that `PVL_TRAVERSAL` names, `rows` or `clusters`, or else its own choice.
pub fn search(domain: Domain, isa: Isa) -> Search {
    let search = Search::new(domain).with_isa(isa).unwrap();
    match std::env::var("PVL_TRAVERSAL").as_deref() {
        Ok("rows") => search.with_traversal(Traversal::Rows),
        Ok("clusters") => search.with_traversal(Traversal::Clusters),
        Ok(other) => panic!("PVL_TRAVERSAL is {other}, and not rows or clusters"),
        Err(_) => search,
    }
}

/// A file of the reference data, if `PVL_REFERENCE_DATA` names its folder.
pub fn reference(file: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("PVL_REFERENCE_DATA");
    if folder.is_none() {
        say_not_run(&format!("the test on {file}, since PVL_REFERENCE_DATA is not set"));
    }
    Some(PathBuf::from(folder?).join(file))
}

/// The numbers under the heading of a CSV file of the reference data.
pub fn reference_rows<const COLUMNS: usize>(file: &str) -> Option<Vec<[f64; COLUMNS]>> {
    let text = std::fs::read_to_string(reference(file)?).unwrap();
    let numbers = |line: &str| line.split(',').map(|number| number.parse().unwrap()).collect::<Vec<f64>>();
    Some(text.lines().skip(1).map(|line| numbers(line).try_into().unwrap()).collect())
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
    assert_eq!(report.variants.iter().map(|variant| variant.isa).collect::<Vec<_>>(), isas());
    assert!(report.passed(), "{}\n{report}", std::any::type_name::<K>());
}

pub fn in_pool<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// A periodic liquid at one particle per unit volume, in which no two are closer than 0.7.
pub fn liquid<const D: usize>(per_side: usize) -> (Domain, Vec<[f64; D]>) {
    let domain = Domain::periodic([per_side as f64; D]).unwrap();
    (domain, jittered(&mut fastrand::Rng::with_seed(3), per_side, 0.15))
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance:e} of {expected}");
}
