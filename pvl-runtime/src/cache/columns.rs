//! The paper's structure-of-arrays cache: one contiguous column per word, in sorted order.

use std::marker::PhantomData;
use std::ops::Range;

use super::{Candidates, Columns, Slot};
use crate::lanes::{Layout, Mask, Varying, WordReader, WordWriter};
use crate::simd::{MAX_LANES, Register, Scalar, Simd};
use crate::{Lanewise, Reduce};

#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
struct CacheLine([u32; 16]);

/// Columns of a common length. The wide ones come first.
#[derive(Debug, Default)]
pub(crate) struct ColumnCache {
    lines: Vec<CacheLine>,
    /// The length of a column, which leaves room for a whole vector after the last entry.
    stride: usize,
}

impl ColumnCache {
    /// Makes room for `len` entries and their padding. The contents are unspecified.
    #[inline]
    pub fn prepare(&mut self, layout: Layout, len: usize) {
        // An odd number of lines keeps the columns in different cache sets.
        self.stride = ((len + MAX_LANES).div_ceil(16) | 1) * 16;
        let lines = self.stride / 16 * (layout.narrow + 2 * layout.wide);
        if self.lines.len() < lines {
            self.lines.resize(lines, CacheLine([0; 16]));
        }
    }

    /// The columns, to read or write at positions up to `last`.
    #[inline(always)]
    pub fn view(&mut self, layout: Layout, last: usize) -> ColumnView<'_> {
        assert!(last + MAX_LANES <= self.stride);
        assert!(self.stride * (layout.narrow + 2 * layout.wide) <= 16 * self.lines.len());
        ColumnView {
            start: self.lines.as_mut_ptr().cast(),
            stride: self.stride,
            layout,
            last,
            borrowed: PhantomData,
        }
    }
}

/// Columns in which a vector may start at any position up to `last`.
#[derive(Clone, Copy)]
pub(crate) struct ColumnView<'a> {
    start: *mut u32,
    stride: usize,
    layout: Layout,
    last: usize,
    borrowed: PhantomData<&'a mut [u32]>,
}

impl<'a> ColumnView<'a> {
    #[inline(always)]
    pub fn at<S: Simd>(self, simd: S, at: usize) -> Cursor<'a, S> {
        assert!(at <= self.last);
        Cursor { simd, columns: self, at, done: Layout::EMPTY, all_in_range: false }
    }

    #[inline(always)]
    pub fn slot(self, at: usize) -> impl Slot {
        self.at(Scalar, at)
    }

    #[inline(always)]
    pub fn read<V: Lanewise>(self, at: usize) -> V {
        V::read_lanes(&mut self.at(Scalar, at)).lane(0)
    }

    /// Sets the first words of a whole vector of entries.
    #[inline(always)]
    pub fn splat<S: Simd, V: Lanewise>(self, simd: S, at: usize, value: V) {
        V::write_lanes(Varying::splat(simd, value), &mut self.at(simd, at));
    }
}

/// Walks across the columns at one position. Its counters fold to constants.
pub(crate) struct Cursor<'a, S> {
    simd: S,
    columns: ColumnView<'a>,
    at: usize,
    done: Layout,
    all_in_range: bool,
}

impl<S> Cursor<'_, S> {
    /// The address of the next narrow word, with room for a vector.
    #[inline(always)]
    fn next_narrow(&mut self) -> *mut u32 {
        let ColumnView { start, stride, layout, .. } = self.columns;
        assert!(self.done.narrow < layout.narrow);
        self.done.narrow += 1;
        start.wrapping_add((2 * layout.wide + self.done.narrow - 1) * stride + self.at)
    }

    #[inline(always)]
    fn next_wide(&mut self) -> *mut u64 {
        let ColumnView { start, stride, layout, .. } = self.columns;
        assert!(self.done.wide < layout.wide);
        self.done.wide += 1;
        start.cast::<u64>().wrapping_add((self.done.wide - 1) * stride + self.at)
    }
}

impl<S: Simd> WordReader<S> for Cursor<'_, S> {
    #[inline(always)]
    fn simd(&self) -> S {
        self.simd
    }

    #[inline(always)]
    fn narrow(&mut self) -> S::U32 {
        // SAFETY: `view`, `at` and `next_narrow` together check that the vector is within the cache.
        unsafe { Register::load(self.simd, self.next_narrow()) }
    }

    #[inline(always)]
    fn wide(&mut self) -> S::U64 {
        // SAFETY: as for `narrow`.
        unsafe { Register::load(self.simd, self.next_wide()) }
    }
}

impl<S: Simd> WordWriter<S> for Cursor<'_, S> {
    #[inline(always)]
    fn narrow(&mut self, word: S::U32) {
        // SAFETY: as for reading.
        unsafe { word.store(self.next_narrow()) }
    }

    #[inline(always)]
    fn wide(&mut self, word: S::U64) {
        // SAFETY: as for reading.
        unsafe { word.store(self.next_wide()) }
    }
}

impl<S: Simd> Columns<S> for Cursor<'_, S> {
    #[inline(always)]
    fn in_range(&self, within_cutoff: Mask<S>) -> Mask<S> {
        if self.all_in_range { Mask::splat(self.simd, true) } else { within_cutoff }
    }
}

/// A target's candidates as a range of a column cache.
pub(crate) struct Window<'a, S> {
    pub simd: S,
    pub bounds: Range<usize>,
    pub sources: ColumnView<'a>,
    /// The sources' own sums, for a symmetric kernel.
    pub sums: ColumnView<'a>,
    /// Skips the distance test, as the paper's idealised benchmark does.
    pub all_in_range: bool,
}

impl<S: Simd> Candidates<S> for Window<'_, S> {
    #[inline(always)]
    fn bounds(&self) -> Range<usize> {
        self.bounds.start..self.bounds.end.min(self.sources.last).min(self.sums.last)
    }

    #[inline(always)]
    fn load(&self, at: usize) -> impl Columns<S> {
        Cursor { all_in_range: self.all_in_range, ..self.sources.at(self.simd, at) }
    }

    #[inline(always)]
    fn add_to_sources<V: Reduce>(&self, at: usize, shares: Varying<V, S>) {
        let stored = V::read_lanes(&mut self.sums.at(self.simd, at));
        V::write_lanes(
            V::combine_lanes(stored, shares, Mask::splat(self.simd, true)),
            &mut self.sums.at(self.simd, at),
        );
    }

    #[inline(always)]
    fn credited(&self, _at: usize) -> Mask<S> {
        Mask::splat(self.simd, true)
    }
}
