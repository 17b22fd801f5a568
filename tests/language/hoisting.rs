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

fn counted_row<'a>(calls: &AtomicUsize, rows: &'a [Vec<usize>], index: usize) -> &'a [usize] {
    calls.fetch_add(1, Relaxed);
    &rows[index]
}

/// Lanes cannot hold a slice, so this compiles only because `pair.i` is uniform.
#[pair_kernel(cutoff = 2.0)]
fn excluding(pair: Pair, _: &Sample, _: &Sample, excluded: &[Vec<usize>], calls: &AtomicUsize) -> u32 {
    let row = counted_row(calls, excluded, pair.i);
    for &other in row {
        if other == pair.j {
            return 0;
        }
    }
    assert!(pair.i < excluded.len(), "no row for {}", pair.i);
    (excluded[pair.i].len() + pair.i) as u32
}

#[test]
fn the_targets_index_is_uniform() {
    let samples = samples();
    let excluded: Vec<Vec<usize>> = (0..samples.len()).map(|i| (i..i + i % 9).collect()).collect();
    let calls = AtomicUsize::new(0);
    let kernel = excluding::kernel(&excluded, &calls);
    FilledCache::new(kernel, &samples).run::<false>(Isa::widest(), &samples, &mut Vec::new()).unwrap();
    assert_eq!(calls.load(Relaxed), samples.len());
    assert_eq!(bare_loop::compare(kernel, &samples, |_, _| 2.0), Ok(()));
}
