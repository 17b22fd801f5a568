//! The paper's structure-of-arrays cache: one contiguous column per word.

use std::marker::PhantomData;

use crate::algebra::real::Real;
use crate::kernel::candidates::Columns;
use crate::kernel::description::CHANGED_LAYOUT;
use crate::kernel::pair_words::PairWords;
use crate::lanes::varying::{Lanewise, Varying};
use crate::lanes::words::{Layout, WordReader, WordWriter};
use crate::memory::CacheLine;
use crate::simd::instruction_set::Simd;
use crate::simd::register::{MAX_LANES, Register};
use crate::simd::scalar::Scalar;

/// Few enough list entries for their columns to stay in the first-level cache beside the rows.
pub(crate) const BATCH: usize = 512;

/// Columns of a common length. The wide ones come first.
#[derive(Debug, Default)]
pub(crate) struct ColumnCache {
    lines: Vec<CacheLine>,
}

impl ColumnCache {
    /// Columns for the words of `layout`, in which a vector may start at any position up to `last`. They keep
    /// their contents while the arguments stay the same, and are otherwise unspecified.
    #[inline]
    pub fn view(&mut self, layout: Layout, last: usize) -> ColumnView<'_> {
        let shape = ColumnShape::new(layout, last);
        if self.lines.len() < shape.lines() {
            self.grow(shape.lines());
        }
        ColumnView { start: self.lines.as_mut_ptr().cast(), shape, borrowed: PhantomData }
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, lines: usize) {
        self.lines.resize(lines, CacheLine([0; 16]));
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct ColumnShape {
    /// In whole quads.
    layout: Layout,
    last: usize,
    /// The words from one column to the next.
    stride: usize,
}

impl ColumnShape {
    #[inline(always)]
    fn new(layout: Layout, last: usize) -> Self {
        let layout = Layout { narrow: layout.narrow.next_multiple_of(4), wide: 2 * layout.wide_quads() };
        // An odd number of lines keeps the columns in different cache sets.
        let lines_per_column = (last + MAX_LANES).div_ceil(16) | 1;
        Self { layout, last, stride: 16 * lines_per_column }
    }

    #[inline(always)]
    fn lines(self) -> usize {
        self.stride / 16 * (self.layout.narrow + 2 * self.layout.wide)
    }
}

/// The columns of a [`ColumnCache`].
#[derive(Clone, Copy)]
pub(crate) struct ColumnView<'a> {
    start: *mut u32,
    shape: ColumnShape,
    borrowed: PhantomData<&'a mut [u32]>,
}

impl<'a> ColumnView<'a> {
    /// No columns.
    pub const NONE: Self = Self {
        start: std::ptr::dangling_mut(),
        shape: ColumnShape { layout: Layout::EMPTY, last: 0, stride: 0 },
        borrowed: PhantomData,
    };

    /// The columns of a value and its flag, for each entry of a block.
    pub fn of_pairs(shape: PairWords, words: &'a mut [u32]) -> Self {
        assert!(shape.len() <= words.len());
        // SAFETY: the words were just checked, and each column has a vector beyond its entries.
        unsafe { Self::of_cluster(words.as_mut_ptr(), shape.flagged(), shape.stride(), shape.entries) }
    }

    /// # Safety
    /// No cursor of the view may write.
    pub unsafe fn of_shared_pairs(shape: PairWords, words: &'a [u32]) -> Self {
        assert!(shape.len() <= words.len());
        // SAFETY: the words were just checked, and the caller only reads them.
        unsafe { Self::of_cluster(words.as_ptr().cast_mut(), shape.flagged(), shape.stride(), shape.entries) }
    }

    /// The same columns. Where `layout` is a constant, a cursor need not check its words.
    #[inline(always)]
    pub fn with_layout(self, layout: Layout) -> Self {
        assert!(layout == self.shape.layout, "{}", CHANGED_LAYOUT);
        Self { shape: ColumnShape { layout, ..self.shape }, ..self }
    }

    /// The columns of one cluster, each `width` long, for vectors that start at up to `last`.
    ///
    /// # Safety
    /// `width` values of `layout` must be valid at `start` for `'a`, and writable if a cursor is to write. A
    /// cursor's lanes and `last` must add up to no more than `width`.
    #[inline(always)]
    pub unsafe fn of_cluster(start: *mut u32, layout: Layout, width: usize, last: usize) -> Self {
        Self { start, shape: ColumnShape { layout, last, stride: width }, borrowed: PhantomData }
    }

    /// The same columns of a batch. Where `layout` is a constant, so are all their offsets and bounds.
    #[inline(always)]
    pub fn of_batch_with(self, layout: Layout) -> Self {
        let shape = ColumnShape::new(layout, BATCH);
        assert!(shape == self.shape, "{}", CHANGED_LAYOUT);
        Self { shape, ..self }
    }

    /// Checks once what cursors up to `last` over the words of `layout` would each check.
    #[inline(always)]
    pub fn check(self, layout: Layout, last: usize) {
        let shape = self.shape;
        assert!(
            layout.narrow <= shape.layout.narrow && layout.wide <= shape.layout.wide && last <= shape.last
        );
    }

    /// The last position at which a vector may start.
    #[inline(always)]
    pub fn last(self) -> usize {
        self.shape.last
    }

    #[inline(always)]
    pub fn at<S: Simd>(self, simd: S, at: usize) -> Cursor<'a, S> {
        assert!(at <= self.shape.last);
        Cursor { simd, columns: self, at, done: Layout::EMPTY, absent: None, links: Varying::blank(simd) }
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
        assert!(column < self.shape.layout.narrow);
        self.start.wrapping_add((2 * self.shape.layout.wide + column) * self.shape.stride)
    }

    #[inline(always)]
    pub(super) fn wide_column(self, column: usize) -> *mut u64 {
        assert!(column < self.shape.layout.wide);
        self.start.cast::<u64>().wrapping_add(column * self.shape.stride)
    }
}

/// Walks across the columns at one position. Its counters fold to constants.
pub(crate) struct Cursor<'a, S: Simd> {
    simd: S,
    columns: ColumnView<'a>,
    at: usize,
    done: Layout,
    absent: Option<AbsentLanes>,
    links: Varying<u32, S>,
}

impl<S: Simd> Cursor<'_, S> {
    #[inline(always)]
    pub fn without(self, absent: AbsentLanes) -> Self {
        Self { absent: Some(absent), ..self }
    }

    #[inline(always)]
    pub fn with_links(self, links: Varying<u32, S>) -> Self {
        Self { links, ..self }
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
        // SAFETY: `view`, `at` and `wide_column` together check that the vector is within the cache.
        unsafe { Register::load(self.simd, self.next_wide()) }
    }
}

impl<S: Simd> WordWriter<S> for Cursor<'_, S> {
    #[inline(always)]
    fn narrow(&mut self, word: S::U32) {
        // SAFETY: `view`, `at` and `narrow_column` together check that the vector is within the cache.
        unsafe { word.store(self.next_narrow()) }
    }

    #[inline(always)]
    fn wide(&mut self, word: S::U64) {
        // SAFETY: `view`, `at` and `wide_column` together check that the vector is within the cache.
        unsafe { word.store(self.next_wide()) }
    }
}

/// The lanes of a vector that hold no candidate, as a position in the tables of [`absences`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct AbsentLanes(usize);

impl AbsentLanes {
    pub const NONE: Self = Self(0);

    #[inline(always)]
    pub fn from(lane: usize) -> Self {
        assert!(lane <= BATCH);
        Self(BATCH - lane)
    }

    #[inline(always)]
    pub fn up_to(lane: usize) -> Self {
        Self(BATCH + MAX_LANES - 1 - lane % MAX_LANES)
    }

    #[inline(always)]
    pub fn only(lane: usize) -> Self {
        Self(LONE_INFINITY - lane % MAX_LANES)
    }
}

const LONE_INFINITY: usize = BATCH + 2 * MAX_LANES;
const ABSENCES: usize = LONE_INFINITY + MAX_LANES;

/// A batch of zeros, a vector of infinities, and then one infinity among zeros.
const fn absences<T: Copy>(zero: T, infinity: T) -> [T; ABSENCES] {
    let mut table = [zero; ABSENCES];
    let mut at = BATCH;
    while at < BATCH + MAX_LANES {
        table[at] = infinity;
        at += 1;
    }
    table[LONE_INFINITY] = infinity;
    table
}

static NARROW_ABSENCES: [u32; ABSENCES] = absences(0, f32::INFINITY.to_bits());
static WIDE_ABSENCES: [u64; ABSENCES] = absences(0, f64::INFINITY.to_bits());

/// Reads those tables at the position of some [`AbsentLanes`].
struct Absences<S> {
    simd: S,
    at: usize,
}

impl<S: Simd> WordReader<S> for Absences<S> {
    #[inline(always)]
    fn simd(&self) -> S {
        self.simd
    }

    #[inline(always)]
    fn narrow(&mut self) -> S::U32 {
        // SAFETY: a whole vector follows the position of any `AbsentLanes`.
        unsafe { Register::load(self.simd, NARROW_ABSENCES.as_ptr().add(self.at)) }
    }

    #[inline(always)]
    fn wide(&mut self) -> S::U64 {
        // SAFETY: a whole vector follows the position of any `AbsentLanes`.
        unsafe { Register::load(self.simd, WIDE_ABSENCES.as_ptr().add(self.at)) }
    }
}

impl<S: Simd> Columns<S> for Cursor<'_, S> {
    #[inline(always)]
    fn absence<T: Real>(&self) -> Varying<T, S> {
        match self.absent {
            Some(AbsentLanes(at)) if S::LANES > 1 => T::read_lanes(&mut Absences { simd: self.simd, at }),
            // The compiler drops an addition of minus zero.
            _ => Varying::splat(self.simd, T::of(-0.0)),
        }
    }

    #[inline(always)]
    fn links(&self) -> Varying<u32, S> {
        self.links
    }
}
