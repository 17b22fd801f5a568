//! Accumulating the outputs that the caller asked for. The choice is a type, so the rest is never compiled.

use std::marker::PhantomData;

use super::histograms::{Histograms, Weight};
use super::output::{Binned, PerParticle, PerSystem, for_each_tuple};
use super::{Output, PairKernel, Reduce, Skip, Terms};
use crate::Lanewise;
use crate::cache::{Candidates, no_shares};
use crate::lanes::{Mask, Varying};
use crate::memory::{End, prefetch_end};
use crate::simd::Simd;

/// Which particle of a pair.
#[derive(Clone, Copy)]
pub enum Side {
    Target,
    Source,
}

/// The outputs of one run, as the loops see them.
#[doc(hidden)]
pub trait Collect<F: Terms>: Copy + Send + Sync {
    /// All per-particle outputs together.
    type Particle: Reduce;
    /// All system totals together.
    type Totals: Reduce;
    const HISTOGRAMS: usize = 0;
    const HAS_WEIGHTS: bool = false;
    /// What [`Histograms::reset`] needs.
    const HISTOGRAM_KINDS: (usize, bool) = (Self::HISTOGRAMS, Self::HAS_WEIGHTS);

    /// Adds to the target's sum. A source gets one term at a time, so its `sum` must be empty.
    #[inline(always)]
    fn add_share<S: Simd>(
        sum: Varying<Self::Particle, S>,
        _terms: Varying<F, S>,
        _side: Side,
    ) -> Varying<Self::Particle, S> {
        sum
    }

    /// Swaps each of the target's sums with its term in `terms`.
    #[inline(always)]
    fn swap_with_terms<S: Simd>(_sum: &mut Varying<Self::Particle, S>, _terms: &mut Varying<F, S>) {}

    #[inline(always)]
    fn add_totals<S: Simd>(
        sum: Varying<Self::Totals, S>,
        _terms: Varying<F, S>,
        _credited: Mask<S>,
    ) -> Varying<Self::Totals, S> {
        sum
    }

    /// `first` is the number of histograms before this output's.
    #[inline(always)]
    fn add_to_bins<S: Simd>(
        _histograms: &mut Histograms,
        _first: usize,
        _terms: Varying<F, S>,
        _credited: Mask<S>,
    ) {
    }

    /// Stores a particle's result, or with `ADD` combines it with what is there.
    ///
    /// # Safety
    /// The sink that made this value must be untouched since, and no other thread may use `index`.
    #[inline(always)]
    unsafe fn write<const ADD: bool>(self, _index: usize, _result: Self::Particle) {}

    #[inline(always)]
    fn prefetch(self, _index: usize, _end: End) {}
}

/// An empty sum.
#[derive(Clone, Copy, Lanewise)]
pub struct Nothing {}

/// Two sums side by side.
#[derive(Clone, Copy, Lanewise)]
pub struct Both<A: Reduce, B: Reduce>(pub A, pub B);

impl<F: Terms> Collect<F> for Skip {
    type Particle = Nothing;
    type Totals = Nothing;
}

/// A caller's slice of per-particle results, which several threads write at different indices.
#[derive(Clone, Copy)]
pub struct SharedSlice<V> {
    start: *mut V,
    len: usize,
}

// SAFETY: it stands for a `&mut [V]`, and `Collect::write` keeps threads to different elements.
unsafe impl<V: Send> Send for SharedSlice<V> {}
// SAFETY: as above.
unsafe impl<V: Send> Sync for SharedSlice<V> {}

impl<V> SharedSlice<V> {
    pub(super) fn new(slice: &mut [V]) -> Self {
        Self { start: slice.as_mut_ptr(), len: slice.len() }
    }
}

impl<V: Reduce> Collect<PerParticle<V>> for SharedSlice<V> {
    type Particle = V;
    type Totals = Nothing;

    #[inline(always)]
    fn add_share<S: Simd>(
        sum: Varying<V, S>,
        terms: Varying<PerParticle<V>, S>,
        side: Side,
    ) -> Varying<V, S> {
        match side {
            Side::Target => V::combine_lanes(sum, terms.i, terms.present),
            Side::Source => terms.present.select(terms.j, sum),
        }
    }

    #[inline(always)]
    fn swap_with_terms<S: Simd>(sum: &mut Varying<V, S>, terms: &mut Varying<PerParticle<V>, S>) {
        (*sum, terms.i) = (terms.i, *sum);
    }

    #[inline(always)]
    unsafe fn write<const ADD: bool>(self, index: usize, result: V) {
        assert!(index < self.len, "the number of particles changed during a run");
        // SAFETY: the index is in bounds, and the caller vouches for exclusive access.
        let stored = unsafe { &mut *self.start.add(index) };
        *stored = if ADD { V::combine_values(*stored, result) } else { result };
    }

    #[inline(always)]
    fn prefetch(self, index: usize, end: End) {
        prefetch_end(self.start, index, end);
    }
}

/// Collects a total or a histogram, which reach the caller only at the end of a run.
#[derive(Clone, Copy)]
pub struct Deferred;

impl<V: Reduce> Collect<PerSystem<V>> for Deferred {
    type Particle = Nothing;
    type Totals = V;

    #[inline(always)]
    fn add_totals<S: Simd>(
        sum: Varying<V, S>,
        terms: Varying<PerSystem<V>, S>,
        credited: Mask<S>,
    ) -> Varying<V, S> {
        V::combine_lanes(sum, terms.value, terms.present & credited)
    }
}

impl<W: Weight> Collect<Binned<W>> for Deferred {
    type Particle = Nothing;
    type Totals = Nothing;
    const HISTOGRAMS: usize = 1;
    const HAS_WEIGHTS: bool = W::FIXED.is_none();

    #[inline(always)]
    fn add_to_bins<S: Simd>(
        histograms: &mut Histograms,
        first: usize,
        terms: Varying<Binned<W>, S>,
        credited: Mask<S>,
    ) {
        histograms.add(first, (terms.bin, terms.weight), terms.present & credited);
    }
}

/// `Both<A, Both<B, ..>>` of one associated type of each part.
macro_rules! nested {
    ($item:ident;) => { Nothing };
    ($item:ident; $part:ident $terms:ident $($rest:tt)*) => { Both<<$part as Collect<$terms>>::$item, nested!($item; $($rest)*)> };
}

macro_rules! tuple_collect {
    ($($part:ident $terms:ident $index:tt),*) => {
        #[allow(unused_assignments, unused_variables)]
        impl<$($terms: Terms, $part: Collect<$terms>),*> Collect<($($terms,)*)> for ($($part,)*) {
            type Particle = nested!(Particle; $($part $terms)*);
            type Totals = nested!(Totals; $($part $terms)*);
            const HISTOGRAMS: usize = 0 $(+ $part::HISTOGRAMS)*;
            const HAS_WEIGHTS: bool = false $(|| $part::HAS_WEIGHTS)*;

            #[inline(always)]
            fn add_share<S: Simd>(mut sum: Varying<Self::Particle, S>, terms: Varying<($($terms,)*), S>, side: Side) -> Varying<Self::Particle, S> {
                let rest = &mut sum;
                $(
                    rest.0 = $part::add_share(rest.0, terms.lanes.$index, side);
                    let rest = &mut rest.1;
                )*
                sum
            }

            #[inline(always)]
            fn swap_with_terms<S: Simd>(rest: &mut Varying<Self::Particle, S>, terms: &mut Varying<($($terms,)*), S>) {
                $(
                    $part::swap_with_terms(&mut rest.0, &mut terms.lanes.$index);
                    let rest = &mut rest.1;
                )*
            }

            #[inline(always)]
            fn add_totals<S: Simd>(mut sum: Varying<Self::Totals, S>, terms: Varying<($($terms,)*), S>, credited: Mask<S>) -> Varying<Self::Totals, S> {
                let rest = &mut sum;
                $(
                    rest.0 = $part::add_totals(rest.0, terms.lanes.$index, credited);
                    let rest = &mut rest.1;
                )*
                sum
            }

            #[inline(always)]
            fn add_to_bins<S: Simd>(histograms: &mut Histograms, mut first: usize, terms: Varying<($($terms,)*), S>, credited: Mask<S>) {
                $(
                    $part::add_to_bins(histograms, first, terms.lanes.$index, credited);
                    first += $part::HISTOGRAMS;
                )*
            }

            #[inline(always)]
            unsafe fn write<const ADD: bool>(self, index: usize, rest: Self::Particle) {
                $(
                    let Both(result, rest) = rest;
                    // SAFETY: the caller's promise covers every part.
                    unsafe { self.$index.write::<ADD>(index, result) };
                )*
            }

            #[inline(always)]
            fn prefetch(self, index: usize, end: End) {
                $(self.$index.prefetch(index, end);)*
            }
        }
    };
}

for_each_tuple!(tuple_collect);

/// The vector accumulators that a kernel's loop adds to.
pub struct Sums<'a, S: Simd, F: Terms, C: Collect<F>> {
    target: Varying<C::Particle, S>,
    totals: Varying<C::Totals, S>,
    histograms: &'a mut Histograms,
    collect: PhantomData<fn(F, C)>,
}

impl<'a, S: Simd, F: Terms, C: Collect<F>> Sums<'a, S, F, C> {
    #[inline(always)]
    pub(crate) fn new(simd: S, histograms: &'a mut Histograms) -> Self {
        let (target, totals) = (Varying::splat(simd, Reduce::EMPTY), Varying::splat(simd, Reduce::EMPTY));
        Self { target, totals, histograms, collect: PhantomData }
    }

    /// Adds the contributions of the candidates from `at` on, in the lanes that are `in_range`.
    #[inline(always)]
    pub fn add<K: PairKernel<Output: Output<Terms = F>>>(
        &mut self,
        _kernel: &K,
        candidates: &impl Candidates<S>,
        at: usize,
        in_range: Mask<S>,
        contribution: Varying<K::Output, S>,
    ) {
        let simd = in_range.simd;
        let terms = K::Output::to_terms(contribution, in_range);
        self.target = C::add_share(self.target, terms, Side::Target);
        if K::SYMMETRIC {
            candidates.store_shares(at, C::add_share(no_shares(simd), terms, Side::Source));
        }
        let credited = if K::SYMMETRIC { candidates.credited(at) } else { Mask::splat(simd, true) };
        self.totals = C::add_totals(self.totals, terms, credited);
        C::add_to_bins(self.histograms, 0, terms, credited);
    }

    /// The target's plain sums so far, in the shape of the kernel's result.
    #[inline(always)]
    pub fn of_target<K: PairKernel<Output: Output<Terms = F>>>(&self, _kernel: &K) -> Varying<K::Output, S> {
        K::Output::read_sums(self.target_as_terms())
    }

    /// Replaces what [`of_target`](Self::of_target) reads, and leaves every other output as it is.
    #[inline(always)]
    pub fn set_of_target<K: PairKernel<Output: Output<Terms = F>>>(
        &mut self,
        _kernel: &K,
        sums: Varying<K::Output, S>,
    ) {
        let mut terms = self.target_as_terms();
        K::Output::write_sums(sums, &mut terms);
        C::swap_with_terms(&mut self.target, &mut terms);
    }

    #[inline(always)]
    fn target_as_terms(&self) -> Varying<F, S> {
        let (mut target, mut terms) = (self.target, Varying::blank(self.target.simd));
        C::swap_with_terms(&mut target, &mut terms);
        terms
    }

    /// Adds nothing for the candidates from `at` on, none of which is in range.
    #[inline(always)]
    pub fn pass_over<K: PairKernel>(&mut self, _kernel: &K, candidates: &impl Candidates<S>, at: usize) {
        if K::SYMMETRIC {
            candidates.store_shares(at, no_shares::<S, C::Particle>(self.target.simd));
        }
    }

    /// Reduces the target's sums across the lanes, and clears them for the next target.
    #[inline(always)]
    pub(crate) fn finish_target(&mut self) -> C::Particle {
        let empty = Varying::splat(self.target.simd, Reduce::EMPTY);
        crate::cache::fold(std::mem::replace(&mut self.target, empty))
    }

    #[inline(always)]
    pub(crate) fn totals(&self) -> C::Totals {
        Reduce::fold_lanes(self.totals)
    }
}
