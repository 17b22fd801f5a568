//! The paper's structure-of-arrays cache: one contiguous column per word.

use std::marker::PhantomData;

use super::Columns;
use crate::Lanewise;
use crate::lanes::{Layout, Mask, Varying, WordReader, WordWriter};
use crate::simd::{MAX_LANES, Register, Scalar, Simd};

#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
struct CacheLine([u32; 16]);

/// Columns of a common length. The wide ones come first.
#[derive(Debug, Default)]
pub(crate) struct ColumnCache {
    lines: Vec<CacheLine>,
}

impl ColumnCache {
    /// Columns for the words of `layout`, in whole quads. They keep their contents while the arguments
    /// stay the same, and are otherwise unspecified.
    #[inline(always)]
    pub fn view(&mut self, layout: Layout, last: usize) -> ColumnView<'_> {
        let layout = Layout { narrow: layout.narrow.next_multiple_of(4), wide: 2 * layout.wide_quads() };
        // An odd number of lines keeps the columns in different cache sets.
        let lines_per_column = (last + MAX_LANES).div_ceil(16) | 1;
        let lines = lines_per_column * (layout.narrow + 2 * layout.wide);
        if self.lines.len() < lines {
            self.grow(lines);
        }
        ColumnView {
            start: self.lines.as_mut_ptr().cast(),
            stride: 16 * lines_per_column,
            layout,
            last,
            borrowed: PhantomData,
        }
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, lines: usize) {
        self.lines.resize(lines, CacheLine([0; 16]));
    }
}

/// Columns in which a vector may start at any position up to `last`.
#[derive(Clone, Copy)]
pub(crate) struct ColumnView<'a> {
    start: *mut u32,
    stride: usize,
    pub(super) layout: Layout,
    pub(super) last: usize,
    borrowed: PhantomData<&'a mut [u32]>,
}

impl<'a> ColumnView<'a> {
    #[inline(always)]
    pub fn at<S: Simd>(self, simd: S, at: usize) -> Cursor<'a, S> {
        assert!(at <= self.last);
        Cursor { simd, columns: self, at, done: Layout::EMPTY, present: Mask::splat(simd, true) }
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

    #[inline(always)]
    pub(super) fn narrow_column(self, column: usize) -> *mut u32 {
        assert!(column < self.layout.narrow);
        self.start.wrapping_add((2 * self.layout.wide + column) * self.stride)
    }

    #[inline(always)]
    pub(super) fn wide_column(self, column: usize) -> *mut u64 {
        assert!(column < self.layout.wide);
        self.start.cast::<u64>().wrapping_add(column * self.stride)
    }
}

/// Walks across the columns at one position. Its counters fold to constants.
pub(crate) struct Cursor<'a, S: Simd> {
    simd: S,
    columns: ColumnView<'a>,
    at: usize,
    done: Layout,
    /// The lanes that hold a candidate.
    present: Mask<S>,
}

impl<S: Simd> Cursor<'_, S> {
    #[inline(always)]
    pub fn only(self, present: Mask<S>) -> Self {
        Self { present, ..self }
    }

    /// The address of the next narrow word, with room for a vector.
    #[inline(always)]
    fn next_narrow(&mut self) -> *mut u32 {
        self.done.narrow += 1;
        self.columns.narrow_column(self.done.narrow - 1).wrapping_add(self.at)
    }

    #[inline(always)]
    fn next_wide(&mut self) -> *mut u64 {
        self.done.wide += 1;
        self.columns.wide_column(self.done.wide - 1).wrapping_add(self.at)
    }
}

impl<S: Simd> WordReader<S> for Cursor<'_, S> {
    #[inline(always)]
    fn simd(&self) -> S {
        self.simd
    }

    #[inline(always)]
    fn narrow(&mut self) -> S::U32 {
        // SAFETY: `view`, `at` and `narrow_column` together check that the vector is within the cache.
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
        self.present & within_cutoff
    }
}
