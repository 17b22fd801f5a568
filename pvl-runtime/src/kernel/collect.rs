//! Accumulating the outputs that the caller asked for. The choice is a type, so the rest is never compiled.

use std::marker::PhantomData;

use pvl_macros::Lanewise;

use super::candidates::Candidates;
use super::histograms::{HistogramKinds, Histograms, Weight};
use super::pair_memory::MemoryStore;
use super::pair_type::PairTypes;
use super::terms::{Binned, PerParticle, PerSystem, for_each_tuple};
use crate::lanes::reduce::Reduce;
use crate::lanes::varying::{Lanewise, Mask, Varying};
use crate::memory::{End, prefetch_end};
use crate::simd::instruction_set::Simd;

/// Which particle of a pair.
#[derive(Clone, Copy)]
pub enum Recipient {
    Target,
    Source,
}

/// What becomes of an output's old value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delivery {
    Replace,
    Add,
}

impl Delivery {
    #[inline(always)]
    pub(super) fn store<V: Reduce>(self, stored: &mut V, value: V) {
        *stored = if self == Self::Add { V::combine_values(*stored, value) } else { value };
    }
}

/// The outputs of one run, as the loops see them.
#[doc(hidden)]
pub trait Collect<F: Lanewise>: 'static {
    /// The caller's per-particle outputs, opened for several threads to write to.
    type Writer<'a>: Copy + Send + Sync;
    /// All per-particle outputs together.
    type Particle: Reduce;
    /// All system totals together.
    type Totals: Reduce;
    const HISTOGRAMS: HistogramKinds = HistogramKinds::NONE;
    const PAIRS: PairTypes = PairTypes::NONE;

    /// Adds to the target's sum. A source gets one term at a time, so its `sum` must be empty.
    #[inline(always)]
    fn add_contribution<S: Simd>(
        sum: Varying<Self::Particle, S>,
        _terms: Varying<F, S>,
        _side: Recipient,
    ) -> Varying<Self::Particle, S> {
        sum
    }

    /// Swaps each of the target's sums with its term in `terms`.
    #[inline(always)]
    fn swap_with_terms<S: Simd>(_sum: &mut Varying<Self::Particle, S>, _terms: &mut Varying<F, S>) {}

    /// Adds every lane: those that do not count are zero.
    #[inline(always)]
    fn add_totals<S: Simd>(sum: Varying<Self::Totals, S>, _terms: Varying<F, S>) -> Varying<Self::Totals, S> {
        sum
    }

    /// The `earlier` histograms are those of the outputs before this one.
    #[inline(always)]
    fn add_to_bins<S: Simd>(
        _histograms: &mut Histograms,
        _earlier: HistogramKinds,
        _terms: Varying<F, S>,
        _counted: Mask<S>,
    ) {
    }

    #[inline(always)]
    fn store_pair_terms<S: Simd>(_terms: Varying<F, S>, _candidates: &impl Candidates<S>, _at: usize) {}

    /// What pairs are to recall.
    fn memory<'a>(_writer: Self::Writer<'a>) -> Option<&'a MemoryStore> {
        None
    }

    /// Stores a particle's result.
    ///
    /// # Safety
    /// No other thread may write to `index` meanwhile.
    #[inline(always)]
    unsafe fn write(_writer: Self::Writer<'_>, _index: usize, _result: Self::Particle, _delivery: Delivery) {}

    #[inline(always)]
    fn prefetch(_writer: Self::Writer<'_>, _index: usize, _end: End) {}
}

/// An empty sum.
#[derive(Clone, Copy, Lanewise)]
pub struct Nothing {}

/// Two sums side by side.
#[derive(Clone, Copy, Lanewise)]
pub struct Both<A: Reduce, B: Reduce>(pub A, pub B);

/// In place of a [`Sink`](crate::Sink), an output that is not wanted. Its arithmetic is left out of the loop.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Skip;

impl<F: Lanewise> Collect<F> for Skip {
    type Writer<'a> = ();
    type Particle = Nothing;
    type Totals = Nothing;
}

/// A caller's slice of per-particle results, which several threads write at different indices.
#[derive(Clone, Copy)]
pub struct SharedSlice<'a, V> {
    start: *mut V,
    len: usize,
    borrowed: PhantomData<&'a mut [V]>,
}

// SAFETY: it stands for a `&mut [V]`, which can be sent.
unsafe impl<V: Send> Send for SharedSlice<'_, V> {}
// SAFETY: the only access is `Collect::write`, whose callers keep threads to different elements.
unsafe impl<V: Send> Sync for SharedSlice<'_, V> {}

impl<'a, V> SharedSlice<'a, V> {
    pub(super) fn new(slice: &'a mut [V]) -> Self {
        Self { start: slice.as_mut_ptr(), len: slice.len(), borrowed: PhantomData }
    }
}

/// Collects an output that the caller wants.
pub struct Wanted;

impl<V: Reduce> Collect<PerParticle<V>> for Wanted {
    type Writer<'a> = SharedSlice<'a, V>;
    type Particle = V;
    type Totals = Nothing;

    #[inline(always)]
    fn add_contribution<S: Simd>(
        sum: Varying<V, S>,
        terms: Varying<PerParticle<V>, S>,
        recipient: Recipient,
    ) -> Varying<V, S> {
        match recipient {
            Recipient::Target => V::combine_lanes(sum, terms.i, terms.present),
            Recipient::Source => terms.j,
        }
    }

    #[inline(always)]
    fn swap_with_terms<S: Simd>(sum: &mut Varying<V, S>, terms: &mut Varying<PerParticle<V>, S>) {
        (*sum, terms.i) = (terms.i, *sum);
    }

    #[inline(always)]
    unsafe fn write(writer: SharedSlice<'_, V>, index: usize, result: V, delivery: Delivery) {
        assert!(index < writer.len);
        // SAFETY: the index is in bounds, and the caller lets no other thread write to it.
        delivery.store(unsafe { &mut *writer.start.add(index) }, result);
    }

    #[inline(always)]
    fn prefetch(writer: SharedSlice<'_, V>, index: usize, end: End) {
        prefetch_end(writer.start, index, end);
    }
}

impl<V: Reduce> Collect<PerSystem<V>> for Wanted {
    type Writer<'a> = ();
    type Particle = Nothing;
    type Totals = V;

    #[inline(always)]
    fn add_totals<S: Simd>(sum: Varying<V, S>, terms: Varying<PerSystem<V>, S>) -> Varying<V, S> {
        V::combine_lanes(sum, terms.value, Mask::splat(sum.simd, true))
    }
}

impl<W: Weight> Collect<Binned<W>> for Wanted {
    type Writer<'a> = ();
    type Particle = Nothing;
    type Totals = Nothing;
    const HISTOGRAMS: HistogramKinds = W::ONE_HISTOGRAM;

    #[inline(always)]
    fn add_to_bins<S: Simd>(
        histograms: &mut Histograms,
        earlier: HistogramKinds,
        terms: Varying<Binned<W>, S>,
        counted: Mask<S>,
    ) {
        histograms.add(earlier, terms, terms.present & counted);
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
        impl<$($terms: Lanewise, $part: Collect<$terms>),*> Collect<($($terms,)*)> for ($($part,)*) {
            type Particle = nested!(Particle; $($part $terms)*);
            type Totals = nested!(Totals; $($part $terms)*);
            type Writer<'a> = ($($part::Writer<'a>,)*);
            const HISTOGRAMS: HistogramKinds = HistogramKinds::NONE $(.and($part::HISTOGRAMS))*;
            const PAIRS: PairTypes = PairTypes::NONE $(.and($part::PAIRS))*;

            #[inline(always)]
            fn store_pair_terms<S: Simd>(terms: Varying<($($terms,)*), S>, candidates: &impl Candidates<S>, at: usize) {
                $($part::store_pair_terms(terms.lanes.$index, candidates, at);)*
            }

            fn memory<'a>(writer: Self::Writer<'a>) -> Option<&'a MemoryStore> {
                None $(.or($part::memory(writer.$index)))*
            }

            #[inline(always)]
            fn add_contribution<S: Simd>(mut sum: Varying<Self::Particle, S>, terms: Varying<($($terms,)*), S>, recipient: Recipient) -> Varying<Self::Particle, S> {
                let rest = &mut sum;
                $(
                    rest.0 = $part::add_contribution(rest.0, terms.lanes.$index, recipient);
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
            fn add_totals<S: Simd>(mut sum: Varying<Self::Totals, S>, terms: Varying<($($terms,)*), S>) -> Varying<Self::Totals, S> {
                let rest = &mut sum;
                $(
                    rest.0 = $part::add_totals(rest.0, terms.lanes.$index);
                    let rest = &mut rest.1;
                )*
                sum
            }

            #[inline(always)]
            fn add_to_bins<S: Simd>(histograms: &mut Histograms, mut earlier: HistogramKinds, terms: Varying<($($terms,)*), S>, counted: Mask<S>) {
                $(
                    $part::add_to_bins(histograms, earlier, terms.lanes.$index, counted);
                    earlier = earlier.and($part::HISTOGRAMS);
                )*
            }

            #[inline(always)]
            unsafe fn write(writer: Self::Writer<'_>, index: usize, rest: Self::Particle, delivery: Delivery) {
                $(
                    let Both(result, rest) = rest;
                    // SAFETY: the caller lets no other thread write to `index` of any part.
                    unsafe { $part::write(writer.$index, index, result, delivery) };
                )*
            }

            #[inline(always)]
            fn prefetch(writer: Self::Writer<'_>, index: usize, end: End) {
                $($part::prefetch(writer.$index, index, end);)*
            }
        }
    };
}

for_each_tuple!(tuple_collect);
