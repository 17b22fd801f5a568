//! The steps of a generated loop that depend on the kernel's constants: forming a vector of pairs, and adding
//! what they contribute. Each takes the kernel only for its type.

use super::candidates::{Candidates, Columns, PairDistances};
use super::collect::{Collect, Recipient};
use super::cutoff::CutoffRule;
use super::histograms::HistogramKinds;
use super::output::Output;
use super::pair::Pair;
use super::pair_kernel::{MemoryOf, PairKernel};
use super::results::Terms;
use super::sums::Sums;
use super::target::Target;
use crate::algebra::real::Real;
use crate::lanes::varying::{Lanewise, Mask, Varying};
use crate::simd::instruction_set::Simd;

impl<T: Real, S: Simd> PairDistances<T, S> {
    #[inline(always)]
    pub(crate) fn new<K: PairKernel>(r2: Varying<T, S>, cutoff: Varying<T, S>) -> Self {
        if K::RECIPROCAL_ESTIMATE && T::IS_F32 && S::LANES > 1 {
            let inv_r = r2.estimated_reciprocal_root();
            // A kernel may count on `r` not passing the cut-off, as in `(cutoff - r).sqrt()`.
            let r = r2 * inv_r;
            Self { r2, r: r.lt(cutoff).select(r, cutoff), inv_r }
        } else {
            let zero = r2.constant(0.0);
            let r = r2.sqrt();
            Self { r2, r, inv_r: r2.gt(zero).select(r.recip(), zero) }
        }
    }
}

/// The cut-offs between a target and each type.
#[inline(always)]
pub fn cutoffs_of<'a, K: PairKernel>(kernel: &'a K, i: &K::Target) -> &'a [K::Real] {
    kernel.cutoff_table().map_or(&[], |table| table.row(kernel.target_type(i)))
}

#[doc(hidden)]
impl<T: Real, S: Simd> Target<T, S> {
    /// Reads a vector of candidates, and returns their pairs and which are in range.
    #[inline(always)]
    pub fn pair_with<K: PairKernel, const D: usize>(
        &self,
        kernel: &K,
        columns: &mut impl Columns<S>,
    ) -> (Varying<Pair<T, D>, S>, Mask<S>) {
        self.pair_within(kernel, &[], columns)
    }

    /// The same for a kernel that has types, given the target's cut-off with each.
    #[inline(always)]
    pub fn pair_within<K: PairKernel, const D: usize>(
        &self,
        _kernel: &K,
        cutoffs: &[T],
        columns: &mut impl Columns<S>,
    ) -> (Varying<Pair<T, D>, S>, Mask<S>) {
        const { assert!(D == 2 || D == 3, "a pair has two or three dimensions") };
        let mut pair = Varying::<Pair<T, D>, S>::blank(self.simd());
        let r2;
        (pair.d, r2) = self.separation::<D>(D, columns);
        let source_reach = if K::RULE.reads_sources() { T::read_lanes(columns) } else { self.reach };
        let known_distances = columns.known_distances();
        let r2 = if let Some(known) = known_distances { known.r2 } else { r2 };
        let cutoff = match K::RULE {
            _ if K::HAS_TYPES => {
                // A lane that holds no candidate has any type, and is beyond any cut-off.
                let is_candidate = r2.lt(r2.constant(f64::INFINITY));
                let types = u32::read_lanes(columns).cast(is_candidate);
                is_candidate.table(
                    types,
                    cutoffs.len(),
                    #[inline(always)]
                    |kind| cutoffs[kind],
                )
            }
            CutoffRule::Fixed | CutoffRule::Target => self.reach,
            CutoffRule::Source => source_reach,
            CutoffRule::Larger => self.reach.gt(source_reach).select(self.reach, source_reach),
            CutoffRule::Sum => self.reach + source_reach,
        };
        let distances = match known_distances {
            Some(known) if K::HAS_TYPES && K::RECIPROCAL_ESTIMATE => {
                PairDistances { r: known.r.lt(cutoff).select(known.r, cutoff), ..known }
            }
            Some(known) => known,
            None => PairDistances::new::<K>(r2, cutoff),
        };
        let in_range = columns.in_range(distances.r2.lt(cutoff * cutoff));
        pair.r2 = distances.r2;
        pair.r = distances.r;
        pair.inv_r = distances.inv_r;
        pair.i = Varying::splat(self.simd(), self.index);
        pair.link = columns.links();
        if K::READS_SOURCE_INDEX {
            pair.j = u32::read_lanes(columns).cast(in_range);
        }
        (pair, in_range)
    }
}

impl<S: Simd, F: Terms, C: Collect<F>> Sums<'_, S, F, C> {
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
        self.target = C::add_contribution(self.target, terms, Recipient::Target);
        if K::SYMMETRIC {
            candidates
                .store_shares(at, C::add_contribution(candidates.no_shares(), terms, Recipient::Source));
        }
        let counted = if K::SYMMETRIC { candidates.counted(at) } else { Mask::splat(simd, true) };
        if const { C::Totals::LAYOUT.quads() > 0 } {
            self.totals = C::add_totals(self.totals, K::Output::to_terms(contribution, in_range & counted));
        }
        C::add_to_bins(self.histograms, HistogramKinds::NONE, terms, counted);
        C::store_pair_terms(terms, candidates, at);
    }

    /// What the pairs with the candidates from `at` on remembered at the last step.
    #[inline(always)]
    pub fn recall<K: PairKernel>(
        &self,
        _kernel: &K,
        candidates: &impl Candidates<S>,
        at: usize,
    ) -> Varying<MemoryOf<K>, S> {
        candidates.recall(at)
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
        let mut target = self.target;
        let mut terms = Varying::blank(self.target.simd);
        C::swap_with_terms(&mut target, &mut terms);
        terms
    }

    /// Adds nothing for the candidates from `at` on, none of which is in range.
    #[inline(always)]
    pub fn pass_over<K: PairKernel>(&mut self, _kernel: &K, candidates: &impl Candidates<S>, at: usize) {
        if K::SYMMETRIC {
            candidates.store_shares(at, candidates.no_shares::<C::Particle>());
        }
        if const { !C::PAIRS.is_empty() } {
            C::store_pair_terms(Varying::blank(self.target.simd), candidates, at);
        }
    }
}
