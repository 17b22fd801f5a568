//! Work on `i` alone runs once per target.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pvl_runtime::__private::FilledCache;
use pvl_runtime::prelude::*;

use crate::sample::{Sample, samples};
use crate::{bare_loop, common};

fn counted(calls: &AtomicUsize, particle: &Sample) -> u32 {
    calls.fetch_add(1, Relaxed);
    particle.kind.into()
}

#[lanewise]
fn product(a: u32, b: u32) -> u32 {
    a * b
}

#[pair_kernel(cutoff = 2.0)]
fn invariants(_: Pair, i: &Sample, j: &Sample, calls: &[AtomicUsize; 6]) -> u32 {
    let other = u32::from(j.kind);
    let in_let = counted(&calls[0], i);
    let mut sum = in_let + other * counted(&calls[1], i) + product(other, counted(&calls[2], i));
    if counted(&calls[3], i) > 3 {
        sum += other;
    }
    if j.is_fixed {
        sum += counted(&calls[4], i);
    }
    if j.kind > 7 {
        sum += counted(&calls[5], i);
    }
    sum
}

/// A search may split a target's candidates over several loops, so this counts in the bare one.
#[test]
fn calls_on_the_target_run_once_for_it() {
    let samples = samples();
    for isa in common::isas() {
        let calls = Default::default();
        FilledCache::new(invariants::kernel(&calls), &samples)
            .run::<false>(isa, &samples, &mut Vec::new())
            .unwrap();
        let [once_each @ .., in_untaken_branch] = calls.map(AtomicUsize::into_inner);
        assert_eq!((once_each, in_untaken_branch), ([samples.len(); 5], 0), "{isa}");
    }
    assert_eq!(bare_loop::compare(invariants::kernel(&Default::default()), &samples, |_, _| 2.0), Ok(()));
}
