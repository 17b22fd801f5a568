//! `verify` does not pass what it has not checked.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use fastrand::Rng;
use pvl_runtime::prelude::*;
use pvl_runtime::{Report, verify};

use crate::common::uniform;

#[pair_kernel(cutoff = cutoff)]
fn noisy(pair: Pair, _: &[f64; 3], _: &[f64; 3], cutoff: f32, random: &(dyn Fn() -> f32 + Sync)) -> f32 {
    let noise = random();
    noise * pair.r
}

/// Forty points are within a distance of two of each other, and one more is alone.
fn report(cutoff: f32, random: &(dyn Fn() -> f32 + Sync)) -> Report {
    let mut points = uniform::<3>(&mut Rng::with_seed(1), 40, 1.0);
    points.push([9.0; 3]);
    verify(noisy::kernel(cutoff, random), Domain::open(), &points).unwrap()
}

#[test]
fn the_report_counts_the_pairs_and_says_when_there_are_none() {
    let all = report(2.0, &|| 1.0);
    assert!(all.passed() && all.pairs == 1560 && all.to_string().contains("compared 1560 pairs"), "{all}");
    let none = report(1e-6, &|| 1.0);
    assert!(none.pairs == 0 && none.to_string().contains("NO PAIRS"), "{none}");
}

#[test]
fn a_kernel_that_gives_only_nan_fails() {
    let report = report(2.0, &|| f32::NAN);
    assert!(!report.passed() && report.to_string().contains("result is NaN"), "{report}");
}

#[test]
fn a_kernel_that_draws_random_numbers_fails_and_is_told_what_to_use() {
    let draws = AtomicU32::new(0);
    let report = report(2.0, &|| (draws.fetch_add(1, Relaxed) % 11) as f32);
    assert!(!report.passed() && report.to_string().contains("`Pair::noise`"), "{report}");
}
