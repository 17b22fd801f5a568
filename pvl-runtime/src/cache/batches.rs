//! Hands the lists of many targets to a kernel's loop, a batch of entries at a time.

use std::marker::PhantomData;
use std::ops::Range;

use super::transpose::{gather, scatter, store_shares};
use super::{Candidates, ColumnCache, ColumnView, Columns, add_to_row};
use crate::Reduce;
use crate::lanes::{Layout, Mask, Varying};
use crate::simd::{Quad, Simd};

/// Few enough entries for their columns to stay in the first-level cache beside the rows.
pub(crate) const BATCH: usize = 512;

/// The memory of [`Batches`].
#[derive(Debug, Default)]
pub(crate) struct BatchCache {
    sources: ColumnCache,
    shares: ColumnCache,
}

/// One bit per entry, for whether its pair adds to the totals; empty if all do.
#[derive(Debug, Default)]
pub(crate) struct Credits(Vec<u8>);

impl Credits {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Credits none of `entries`.
    pub fn reset(&mut self, entries: usize) {
        self.0.clear();
        self.0.resize(entries / 8 + size_of::<u32>(), 0);
    }

    #[inline]
    pub fn set(&mut self, entry: usize, is_credited: bool) {
        self.0[entry / 8] |= u8::from(is_credited) << (entry % 8);
    }
}

/// A target, and where its entries end. They start where the last list's end.
#[derive(Clone, Copy, Debug, Default)]
pub struct List {
    pub target: u32,
    pub end: u32,
}

/// The lists of several targets, and the rows that they name.
pub(crate) struct Lists<'a> {
    pub lists: &'a [List],
    /// Padded to a multiple of `MAX_LANES` with a row whose sums are not used.
    pub entries: &'a [u32],
    pub rows: &'a [Quad],
    pub layout: Layout,
    /// The sources' own sums, for a symmetric kernel; otherwise empty.
    pub sums: &'a mut [Quad],
    pub credits: &'a Credits,
}

/// Walks through [`Lists`]. If it `has_shares`, the sources get contributions of the type `V`.
///
/// Only [`advance`](Self::advance) calls functions. Keep no vector alive across it, or the compiler
/// spills that vector in the kernel's loop too.
pub(crate) struct Batches<'a, S, V> {
    simd: S,
    lists: Lists<'a>,
    has_shares: bool,
    sources: ColumnView<'a>,
    shares: ColumnView<'a>,
    /// The entries that are in the columns.
    batch: Range<usize>,
    /// The next list, and where its next part starts in the batch.
    next_list: usize,
    start: usize,
    /// Whether the last part was cut off by the end of its batch.
    was_cut: bool,
    is_spent: bool,
    /// How many lanes the parts so far take, those beyond their ends too.
    pub lanes: usize,
    sum: PhantomData<V>,
}

/// As much of one list as lies in one batch. It may be empty.
pub(crate) struct Part<'a, S> {
    /// The list's place among the lists.
    pub number: usize,
    pub target: usize,
    pub is_first: bool,
    pub window: Window<'a, S>,
}

impl<'a, S: Simd, V: Reduce> Batches<'a, S, V> {
    /// # Safety
    /// Each entry must name a row of the layout in `rows` and, if `has_shares`, a row of `V` in `sums`.
    #[inline(always)]
    pub unsafe fn new(simd: S, lists: Lists<'a>, has_shares: bool, cache: &'a mut BatchCache) -> Self {
        let has_shares = has_shares && V::LAYOUT != Layout::EMPTY;
        Self {
            simd,
            sources: cache.sources.view(lists.layout, BATCH),
            shares: cache.shares.view(if has_shares { V::LAYOUT } else { Layout::EMPTY }, BATCH),
            lists,
            has_shares,
            batch: 0..0,
            next_list: 0,
            start: 0,
            was_cut: false,
            is_spent: true,
            lanes: 0,
            sum: PhantomData,
        }
    }

    /// Delivers the shares of the present batch, whose parts must all have been taken, and loads the
    /// next. Returns false after the last.
    #[inline(always)]
    pub fn advance(&mut self) -> bool {
        let Lists { lists, entries, rows, layout, ref mut sums, .. } = self.lists;
        if self.has_shares && !self.batch.is_empty() {
            // SAFETY: by the contract of `new`.
            unsafe { scatter::<S, V>(&entries[self.batch.clone()], sums, self.shares) };
        }
        if self.next_list == lists.len() {
            return false;
        }
        self.batch = self.batch.end..entries.len().min(self.batch.end + BATCH);
        (self.start, self.is_spent) = (0, false);
        // SAFETY: by the contract of `new`.
        unsafe { gather(S::ISA, &entries[self.batch.clone()], (rows, layout), self.sources) };
        true
    }

    /// The next part in the present batch.
    #[inline(always)]
    pub fn take(&mut self) -> Option<Part<'a, S>> {
        let (number, is_first) = (self.next_list, !self.was_cut);
        let &List { target, end } = self.lists.lists.get(number).filter(|_| !self.is_spent)?;
        let end = end as usize - self.batch.start;
        let (is_last, bounds) = (end <= BATCH, self.start..end.min(BATCH));
        (self.start, self.was_cut, self.is_spent) = (bounds.end, !is_last, !is_last);
        self.next_list += usize::from(is_last);
        self.lanes += (bounds.end - bounds.start).next_multiple_of(S::LANES);
        let credits = self.lists.credits.0.get(self.batch.start / 8..).unwrap_or_default();
        let window = Window { credits, ..Window::new(self.simd, bounds, self.sources, self.shares) };
        Some(Part { number, target: target as usize, is_first, window })
    }

    /// Adds to a source's sums, beside what it gets from the lists.
    #[inline(always)]
    pub fn add_to_source(&mut self, slot: usize, value: V) {
        add_to_row(&mut self.lists.sums[slot * V::LAYOUT.quads()..], value);
    }
}

/// A target's candidates as a range of a batch's columns.
pub(crate) struct Window<'a, S> {
    simd: S,
    bounds: Range<usize>,
    sources: ColumnView<'a>,
    shares: ColumnView<'a>,
    credits: &'a [u8],
}

impl<'a, S: Simd> Window<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, bounds: Range<usize>, sources: ColumnView<'a>, shares: ColumnView<'a>) -> Self {
        Self { simd, bounds, sources, shares, credits: &[] }
    }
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
        self.sources.at(self.simd, at).ending_after(end - at)
    }

    /// Lanes beyond the end overwrite the start of the next window, before that window's own turn.
    #[inline(always)]
    fn store_shares<V: Reduce>(&self, at: usize, shares: Varying<V, S>) {
        store_shares(shares, &mut self.shares.at(self.simd, at));
    }

    #[inline(always)]
    fn credited(&self, at: usize) -> Mask<S> {
        let bytes = self.credits.get(at / 8..).and_then(<[u8]>::first_chunk);
        Mask::from_lane_bits(
            self.simd,
            bytes.map_or(u32::MAX, |&bytes| u32::from_le_bytes(bytes) >> (at % 8)),
        )
    }
}
