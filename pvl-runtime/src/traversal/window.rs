//! One target's part of a batch.

use std::ops::Range;

use super::columns::{AbsentLanes, BATCH, ColumnView};
use super::links::LinkColumn;
use super::transpose::{no_shares, store_shares};
use crate::kernel::candidates::{Candidates, Columns};
use crate::kernel::pair_type::PairOutput;
use crate::lanes::reduce::Reduce;
use crate::lanes::varying::{Lanewise, Mask, Varying};
use crate::simd::instruction_set::Simd;

/// One bit per listed lane, for whether its pair adds to the totals; empty if all do.
#[derive(Debug, Default)]
pub(crate) struct CountedPairs(Vec<u8>);

impl CountedPairs {
    pub fn count_all(&mut self) {
        self.0.clear();
    }

    /// Counts none of `entries`.
    pub fn reset(&mut self, entries: usize) {
        self.0.clear();
        self.0.resize(entries / 8 + size_of::<u32>(), 0);
    }

    #[inline]
    pub fn set(&mut self, entry: usize, is_counted: bool) {
        self.0[entry / 8] |= u8::from(is_counted) << (entry % 8);
    }

    /// The bits from an entry on, which must be a multiple of eight.
    pub fn starting_at(&self, entry: usize) -> &[u8] {
        self.0.get(entry / 8..).unwrap_or_default()
    }
}

/// The vector of some [`CountedPairs`] at `at`.
#[inline(always)]
pub(super) fn counted_lanes<S: Simd>(simd: S, counted: &[u8], at: usize) -> Mask<S> {
    let bytes = counted.get(at / 8..).and_then(<[u8]>::first_chunk);
    Mask::from_lane_bits(simd, bytes.map_or(u32::MAX, |&bytes| u32::from_le_bytes(bytes) >> (at % 8)))
}

/// The columns of a batch that belong to its pairs, and not to their sources.
#[derive(Clone, Copy)]
pub(crate) struct PairColumns<'a> {
    pub links: LinkColumn<'a>,
    /// These three are the whole block's, in which the batch starts at `first_entry`.
    pub recalled: ColumnView<'a>,
    pub remembered: ColumnView<'a>,
    pub results: ColumnView<'a>,
    pub first_entry: usize,
}

impl PairColumns<'_> {
    pub const NONE: PairColumns<'static> = PairColumns {
        links: LinkColumn::NONE,
        recalled: ColumnView::NONE,
        remembered: ColumnView::NONE,
        results: ColumnView::NONE,
        first_entry: 0,
    };
}

/// A target's candidates as a range of a batch's columns.
pub(crate) struct Window<'a, S> {
    pub simd: S,
    pub bounds: Range<usize>,
    pub sources: ColumnView<'a>,
    pub shares: ColumnView<'a>,
    /// The batch's [`CountedPairs`].
    pub counted: &'a [u8],
    pub pairs: PairColumns<'a>,
}

impl<S: Simd> Candidates<S> for Window<'_, S> {
    #[inline(always)]
    fn bounds(&self) -> Range<usize> {
        self.bounds.start..self.bounds.end.min(BATCH)
    }

    #[inline(always)]
    fn load(&self, at: usize) -> impl Columns<S> {
        let end = self.bounds().end;
        assert!(at < end);
        let columns = self.sources.at(self.simd, at).without(AbsentLanes::from(end - at));
        columns.with_links(self.pairs.links.of_rows(self.simd, at))
    }

    #[inline(always)]
    fn no_shares<V: Reduce>(&self) -> Varying<V, S> {
        no_shares(self.simd)
    }

    /// Lanes beyond the end overwrite the start of the next window, before that window's own turn.
    #[inline(always)]
    fn store_shares<V: Reduce>(&self, at: usize, shares: Varying<V, S>) {
        store_shares(shares, &mut self.shares.at(self.simd, at));
    }

    #[inline(always)]
    fn counted(&self, at: usize) -> Mask<S> {
        counted_lanes(self.simd, self.counted, at)
    }

    #[inline(always)]
    fn recall<V: Lanewise>(&self, at: usize) -> Varying<V, S> {
        let columns = self.pairs.recalled.with_layout(<(V, u32)>::LAYOUT);
        V::read_lanes(&mut columns.at(self.simd, self.pairs.first_entry + at))
    }

    /// Lanes beyond the end overwrite the start of the next window, as those of shares do.
    #[inline(always)]
    fn store_pair_values<V: Lanewise>(
        &self,
        output: PairOutput,
        at: usize,
        values: Varying<V, S>,
        present: Mask<S>,
    ) {
        let columns = if output == PairOutput::Memory { self.pairs.remembered } else { self.pairs.results };
        let mut cursor = columns.with_layout(<(V, u32)>::LAYOUT).at(self.simd, self.pairs.first_entry + at);
        V::write_lanes(values, &mut cursor);
        u32::write_lanes(
            present.select(Varying::splat(self.simd, 1), Varying::blank(self.simd)),
            &mut cursor,
        );
    }
}
