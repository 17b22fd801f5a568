//! Safe code that answers differently each time that it is asked cannot make a search leave its buffers.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fastrand::Rng;
use pvl_runtime::__private::{
    Candidates, Collect, CutoffRule, Dispatch, Job, Layout, Scalar, Simd, Slot, Sums, Target,
};
use pvl_runtime::cells::{Cell, CellRunner};
use pvl_runtime::prelude::*;
use pvl_runtime::{Particles, TermsOf};

use crate::common::uniform;

/// Gives `first` so many times, and then `later`.
struct Fickle<T> {
    times: AtomicUsize,
    first: T,
    later: T,
}

impl<T: Copy> Fickle<T> {
    fn new(times: usize, first: T, later: T) -> Self {
        Self { times: times.into(), first, later }
    }

    fn get(&self) -> T {
        let is_early = self.times.fetch_update(Relaxed, Relaxed, |times| times.checked_sub(1)).is_ok();
        if is_early { self.first } else { self.later }
    }
}

/// All are within a distance of two.
fn points() -> Vec<[f64; 3]> {
    uniform(&mut Rng::with_seed(1), 40, 1.0)
}

const PAIRS: u64 = 40 * 39;

#[pair_kernel(cutoff = cutoff.get(), bins = bins.get())]
fn binned(pair: Pair, _: &[f64; 3], _: &[f64; 3], cutoff: &Fickle<f32>, bins: &Fickle<usize>) -> Bin {
    Bin(if pair.j == 0 { 1 << 30 } else { 1 })
}

#[test]
fn the_number_of_bins_is_read_once() {
    let points = points();
    let cutoff = Fickle::new(0, 2.0, 2.0);
    for times in 1..6 {
        let bins = Fickle::new(times, 2, usize::MAX);
        let found = Search::default().run(binned::kernel(&cutoff, &bins), &points).unwrap();
        assert_eq!(found, [0, PAIRS - 39]);

        let bins = Fickle::new(times, 2, usize::MAX);
        let mut cell = Cell::new();
        let mut found = Vec::new();
        CellRunner::new()
            .within(&cell.update(binned::kernel(&cutoff, &bins), &points).unwrap(), &mut found)
            .unwrap();
        assert_eq!(found, [0, PAIRS - 39]);
    }
}

#[test]
fn a_fixed_cutoff_is_read_once() {
    let bins = Fickle::new(0, 2, 2);
    let found = Search::default().run(binned::kernel(&Fickle::new(1, 2.0, f32::NAN), &bins), &points());
    assert_eq!(found, Ok(vec![0, PAIRS - 39]));
}

struct Growing(Fickle<usize>, Vec<[f64; 3]>);

impl Particles for Growing {
    type Particle = [f64; 3];

    fn particle_count(&self) -> usize {
        self.0.get()
    }

    fn particle(&self, index: usize) -> impl std::borrow::Borrow<[f64; 3]> {
        self.1[index]
    }
}

#[test]
fn the_number_of_particles_is_read_once() {
    let list = Search::default().full_list(&Growing(Fickle::new(1, 3, 40), points()), 2.0).unwrap();
    assert_eq!(list.len(), 3 * 2);
}

/// Caches nothing, whatever its layout says.
#[derive(Clone, Copy)]
struct ByHand<'a>(&'a Fickle<Layout>);

impl Dispatch for ByHand<'_> {
    fn dispatch(&self, _: Option<Isa>, job: impl Job<Self>) {
        job.run(Scalar, self);
    }
}

impl PairKernel for ByHand<'_> {
    type Real = f32;
    type Target = [f64; 3];
    type Source = [f64; 3];
    type Output = u32;
    const DIMENSIONS: usize = 3;
    const RULE: CutoffRule = CutoffRule::Fixed;
    const SYMMETRIC: bool = false;
    const READS_SOURCE_INDEX: bool = false;

    fn fixed_cutoff(&self) -> f64 {
        2.0
    }

    fn cache_layout(&self) -> Layout {
        self.0.get()
    }

    fn fill_cache(&self, _: &[f64; 3], _: &mut impl Slot) {}

    fn interact<S: Simd>(
        &self,
        _: &[f64; 3],
        _: Target<f32, S>,
        _: impl Candidates<S>,
        _: &mut Sums<'_, S, TermsOf<Self>, impl Collect<TermsOf<Self>>>,
    ) {
    }

    fn call_scalar(&self, _: pvl_runtime::__private::ExactPair, _: &[f64; 3], _: &[f64; 3]) -> u32 {
        0
    }
}

#[test]
fn a_cache_layout_that_changes_is_caught_whenever_it_does() {
    let points = points();
    let run = |layout: &Fickle<Layout>| {
        catch_unwind(AssertUnwindSafe(|| Search::default().run(ByHand(layout), &points).unwrap()))
    };
    let steady = Fickle::new(usize::MAX, Layout::NARROW, Layout::NARROW);
    assert!(run(&steady).is_ok());
    for times in 1..usize::MAX - steady.times.into_inner() {
        let panic = run(&Fickle::new(times, Layout::NARROW, <[f64; 500]>::LAYOUT)).unwrap_err();
        assert_eq!(panic.downcast_ref::<String>().unwrap(), "a kernel's cache layout changed during a call");
    }
}
