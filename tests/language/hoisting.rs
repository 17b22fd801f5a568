//! Work on `i` alone runs once per target.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pvl_runtime::prelude::*;

use crate::common;
use crate::sample::{Sample, check, domain, samples};

fn counted(calls: &AtomicUsize, particle: &Sample) -> f32 {
    calls.fetch_add(1, Relaxed);
    particle.mass
}

#[lanewise]
fn product(a: f32, b: f32) -> f32 {
    a * b
}

#[pair_kernel(cutoff = 1.0)]
fn invariants(pair: Pair, i: &Sample, j: &Sample, calls: &[AtomicUsize; 6]) -> f32 {
    let in_let = counted(&calls[0], i);
    let mut sum = in_let + pair.r * counted(&calls[1], i) + product(pair.r, counted(&calls[2], i));
    if counted(&calls[3], i) > 1.0 {
        sum += j.mass;
    }
    if j.is_fixed {
        sum += counted(&calls[4], i);
    }
    if j.kind > 7 {
        sum += counted(&calls[5], i);
    }
    sum
}

#[test]
fn calls_on_the_target_run_once_for_it() {
    let samples = samples();
    for isa in common::isas() {
        let calls = Default::default();
        common::search(domain(), isa).run(invariants::kernel(&calls), &samples).unwrap();
        let [once_each @ .., in_untaken_branch] = calls.map(AtomicUsize::into_inner);
        assert_eq!((once_each, in_untaken_branch), ([samples.len(); 5], 0), "{isa}");
    }
    check(invariants::kernel(&Default::default()));
}
