//! The paper's structure-of-arrays cache: one contiguous column per word.

use std::marker::PhantomData;

use super::{BATCH, Columns};
use crate::lanes::{Layout, Varying, WordReader, WordWriter};
use crate::simd::{MAX_LANES, Register, Scalar, Simd};
use crate::{Lanewise, Real};

#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct CacheLine(pub [u32; 16]);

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
        let (.., lines) = Self::shape(layout, last);
        if self.lines.len() < lines {
            self.grow(lines);
        }
        self.view_again(layout, last)
    }

    /// The layout in whole quads, the lines per column, and the lines in all.
    #[inline(always)]
    fn shape(layout: Layout, last: usize) -> (Layout, usize, usize) {
        let layout = Layout { narrow: layout.narrow.next_multiple_of(4), wide: 2 * layout.wide_quads() };
        // An odd number of lines keeps the columns in different cache sets.
        let lines_per_column = (last + MAX_LANES).div_ceil(16) | 1;
        (layout, lines_per_column, lines_per_column * (layout.narrow + 2 * layout.wide))
    }

    /// Repeats an earlier [`view`](Self::view), with no call to grow.
    #[inline(always)]
    pub fn view_again(&mut self, layout: Layout, last: usize) -> ColumnView<'_> {
        let (layout, lines_per_column, lines) = Self::shape(layout, last);
        assert!(lines <= self.lines.len());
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
    layout: Layout,
    pub(super) last: usize,
    borrowed: PhantomData<&'a mut [u32]>,
}

impl<'a> ColumnView<'a> {
    #[inline(always)]
    pub fn at<S: Simd>(self, simd: S, at: usize) -> Cursor<'a, S> {
        assert!(at <= self.last);
        Cursor { simd, columns: self, at, done: Layout::EMPTY, lanes_left: None }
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
    /// How many candidates there are from `at` on, if the columns are not padded. At most [`BATCH`].
    lanes_left: Option<usize>,
}

impl<S: Simd> Cursor<'_, S> {
    #[inline(always)]
    pub fn ending_after(self, lanes: usize) -> Self {
        assert!(lanes <= BATCH);
        Self { lanes_left: Some(lanes), ..self }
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

/// A batch of zeros, and then a vector of infinities.
const fn absences<T: Copy>(zero: T, infinity: T) -> [T; BATCH + MAX_LANES] {
    let (mut table, mut at) = ([zero; BATCH + MAX_LANES], BATCH);
    while at < table.len() {
        table[at] = infinity;
        at += 1;
    }
    table
}

static NARROW_ABSENCES: [u32; BATCH + MAX_LANES] = absences(0, f32::INFINITY.to_bits());
static WIDE_ABSENCES: [u64; BATCH + MAX_LANES] = absences(0, f64::INFINITY.to_bits());

/// Reads those tables at a position up to [`BATCH`].
struct Absences<S>(S, usize);

impl<S: Simd> WordReader<S> for Absences<S> {
    #[inline(always)]
    fn simd(&self) -> S {
        self.0
    }

    #[inline(always)]
    fn narrow(&mut self) -> S::U32 {
        // SAFETY: the table has a vector more than a batch.
        unsafe { Register::load(self.0, NARROW_ABSENCES.as_ptr().add(self.1)) }
    }

    #[inline(always)]
    fn wide(&mut self) -> S::U64 {
        // SAFETY: as for `narrow`.
        unsafe { Register::load(self.0, WIDE_ABSENCES.as_ptr().add(self.1)) }
    }
}

impl<S: Simd> Columns<S> for Cursor<'_, S> {
    #[inline(always)]
    fn absence<T: Real>(&self) -> Varying<T, S> {
        match self.lanes_left {
            Some(lanes) if S::LANES > 1 => T::read_lanes(&mut Absences(self.simd, BATCH - lanes)),
            // The compiler drops an addition of minus zero.
            _ => Varying::splat(self.simd, T::of(-0.0)),
        }
    }
}
