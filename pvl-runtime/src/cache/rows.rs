//! A cache with one row per source, read through a list of the rows in range.

use std::marker::PhantomData;
use std::ops::Range;

use super::{Candidates, Columns, Slot};
use crate::kernel::WordKind;
use crate::lanes::{Layout, Mask, Varying, WordReader, WordWriter};
use crate::simd::{FloatRegister, Quad, Register, Registers, Scalar, Simd};
use crate::{Lanewise, Reduce};

/// A list entry is its row's number times this, so that x86 can scale it to a byte offset for free.
pub(crate) const ENTRY_STEP: u32 = 4;

/// Writes one row, word by word.
pub(crate) struct RowSlot<'a> {
    row: &'a mut [Quad],
    /// Both count words of their own size from the start of the row.
    narrow: usize,
    wide: usize,
}

impl<'a> RowSlot<'a> {
    #[inline(always)]
    pub fn new(row: &'a mut [Quad], layout: Layout) -> Self {
        Self { row, narrow: 4 * layout.wide_quads(), wide: 0 }
    }
}

impl WordWriter<Scalar> for RowSlot<'_> {
    #[inline(always)]
    fn narrow(&mut self, word: <Scalar as Registers>::U32) {
        // SAFETY: a quad is four words.
        unsafe { word.store((&raw mut self.row[self.narrow / 4]).cast::<u32>().add(self.narrow % 4)) };
        self.narrow += 1;
    }

    #[inline(always)]
    fn wide(&mut self, word: <Scalar as Registers>::U64) {
        // SAFETY: a quad is two wide words.
        unsafe { word.store((&raw mut self.row[self.wide / 2]).cast::<u64>().add(self.wide % 2)) };
        self.wide += 1;
    }
}

#[inline(always)]
pub(crate) fn write_row<V: Lanewise>(row: &mut [Quad], value: V) {
    RowSlot::new(row, V::LAYOUT).put(value);
}

#[inline(always)]
pub(crate) fn read_row<V: Lanewise>(row: &[Quad]) -> V {
    let row = &row[..V::LAYOUT.quads()];
    // SAFETY: the slice has the quads of the layout.
    V::read_lanes(&mut unsafe { RowReader::new(Scalar, V::LAYOUT, |_| row.as_ptr()) }).lane(0)
}

/// Reads the words of one row per lane, a quad at a time. All its counters fold to constants.
struct RowReader<S: Simd, A> {
    simd: S,
    layout: Layout,
    row: A,
    read: Layout,
    narrow: [S::U32; 4],
    wide: [S::U64; 2],
}

impl<S: Simd, A: Fn(usize) -> *const Quad> RowReader<S, A> {
    /// # Safety
    /// For each lane, `row(lane)` must point to the quads of `layout`.
    #[inline(always)]
    unsafe fn new(simd: S, layout: Layout, row: A) -> Self {
        let (narrow, wide) = ([S::U32::splat(simd, 0); 4], [S::U64::splat(simd, 0); 2]);
        Self { simd, layout, row, read: Layout::EMPTY, narrow, wide }
    }
}

impl<S: Simd, A: Fn(usize) -> *const Quad> WordReader<S> for RowReader<S, A> {
    #[inline(always)]
    fn simd(&self) -> S {
        self.simd
    }

    #[inline(always)]
    fn narrow(&mut self) -> S::U32 {
        let word = self.read.narrow;
        assert!(word < self.layout.narrow);
        if word.is_multiple_of(4) {
            let quad = self.layout.wide_quads() + word / 4;
            // SAFETY: the quad is within the layout.
            self.narrow = unsafe {
                self.simd.gather_narrow(
                    #[inline(always)]
                    |lane| (self.row)(lane).add(quad),
                )
            };
        }
        self.read.narrow += 1;
        self.narrow[word % 4]
    }

    #[inline(always)]
    fn wide(&mut self) -> S::U64 {
        let word = self.read.wide;
        assert!(word < self.layout.wide);
        if word.is_multiple_of(2) {
            // SAFETY: the quad is within the layout.
            self.wide = unsafe {
                self.simd.gather_wide(
                    #[inline(always)]
                    |lane| (self.row)(lane).add(word / 2),
                )
            };
        }
        self.read.wide += 1;
        self.wide[word % 2]
    }
}

impl<S: Simd, A: Fn(usize) -> *const Quad> Columns<S> for RowReader<S, A> {}

/// What to do with each complete quad of a value's words. `quad` counts from the start of the row.
trait QuadConsumer<S: Simd> {
    fn narrow(&mut self, quad: usize, words: [S::U32; 4]);
    fn wide(&mut self, quad: usize, words: [S::U64; 2]);
}

/// Groups a value's words into quads, padding the last with zeros.
struct QuadWriter<S: Simd, C> {
    simd: S,
    layout: Layout,
    consumer: C,
    written: Layout,
    narrow: [S::U32; 4],
    wide: [S::U64; 2],
}

#[inline(always)]
fn for_each_quad<S: Simd, V: Lanewise>(value: Varying<V, S>, consumer: impl QuadConsumer<S>) {
    let simd = value.simd;
    let (narrow, wide) = ([S::U32::splat(simd, 0); 4], [S::U64::splat(simd, 0); 2]);
    V::write_lanes(
        value,
        &mut QuadWriter { simd, layout: V::LAYOUT, consumer, written: Layout::EMPTY, narrow, wide },
    );
}

impl<S: Simd, C: QuadConsumer<S>> WordWriter<S> for QuadWriter<S, C> {
    #[inline(always)]
    fn narrow(&mut self, word: S::U32) {
        let at = self.written.narrow;
        assert!(at < self.layout.narrow);
        self.narrow[at % 4] = word;
        self.written.narrow += 1;
        if at % 4 == 3 || at + 1 == self.layout.narrow {
            let words = std::mem::replace(&mut self.narrow, [S::U32::splat(self.simd, 0); 4]);
            self.consumer.narrow(self.layout.wide_quads() + at / 4, words);
        }
    }

    #[inline(always)]
    fn wide(&mut self, word: S::U64) {
        let at = self.written.wide;
        assert!(at < self.layout.wide);
        self.wide[at % 2] = word;
        self.written.wide += 1;
        if at % 2 == 1 || at + 1 == self.layout.wide {
            let words = std::mem::replace(&mut self.wide, [S::U64::splat(self.simd, 0); 2]);
            self.consumer.wide(at / 2, words);
        }
    }
}

/// Writes, or with `ADD` adds, to one row per lane. `row(lane)` must point to a whole row.
struct Scatter<S, A, const ADD: bool>(S, A);

impl<S: Simd, A: Fn(usize) -> *mut Quad, const ADD: bool> QuadConsumer<S> for Scatter<S, A, ADD> {
    #[inline(always)]
    fn narrow(&mut self, quad: usize, words: [S::U32; 4]) {
        // SAFETY: `QuadWriter` stays within the row.
        unsafe {
            self.0.scatter_narrow::<ADD>(
                words,
                #[inline(always)]
                |lane| (self.1)(lane).add(quad),
            )
        }
    }

    #[inline(always)]
    fn wide(&mut self, quad: usize, words: [S::U64; 2]) {
        // SAFETY: `QuadWriter` stays within the row.
        unsafe {
            self.0.scatter_wide::<ADD>(
                words,
                #[inline(always)]
                |lane| (self.1)(lane).add(quad),
            )
        }
    }
}

/// Sums `f32` words across the lanes, four in one transposed step.
struct SumLanes<'a>(&'a mut [Quad]);

impl<S: Simd> QuadConsumer<S> for SumLanes<'_> {
    #[inline(always)]
    fn narrow(&mut self, quad: usize, [a, b, c, d]: [S::U32; 4]) {
        let sums = S::sum_narrow([
            S::F32::from_bits(a),
            S::F32::from_bits(b),
            S::F32::from_bits(c),
            S::F32::from_bits(d),
        ]);
        write_row(&mut self.0[quad..], sums);
    }

    #[inline(always)]
    fn wide(&mut self, _quad: usize, _words: [S::U64; 2]) {}
}

/// Reduces vector accumulators to one value.
#[inline(always)]
pub(crate) fn fold<V: Reduce, S: Simd>(sums: Varying<V, S>) -> V {
    const MOST_QUADS: usize = 8;
    if const {
        matches!(V::WORD_KIND, WordKind::F32Sums) && V::LAYOUT.narrow > 1 && V::LAYOUT.quads() <= MOST_QUADS
    } {
        let mut row = [Quad::default(); MOST_QUADS];
        for_each_quad(sums, SumLanes(&mut row));
        read_row(&row)
    } else {
        V::fold_lanes(sums)
    }
}

/// A target's candidates as a list of rows.
pub(crate) struct Listed<'a, S> {
    simd: S,
    entries: &'a [u32],
    rows: *const Quad,
    layout: Layout,
    sums: *mut Quad,
    sums_layout: Layout,
    /// One bit per entry, in one word per vector; empty if every pair is credited.
    credits: &'a [u16],
    borrowed: PhantomData<&'a mut [Quad]>,
}

impl<'a, S: Simd> Listed<'a, S> {
    /// # Safety
    /// `entries` must be a whole number of vectors. Each, divided by [`ENTRY_STEP`], must be the number
    /// of a row of `layout` in `rows`, and of `sums_layout` in `sums`.
    #[inline(always)]
    pub unsafe fn new(
        simd: S,
        entries: &'a [u32],
        (rows, layout): (&'a [Quad], Layout),
        (sums, sums_layout): (&'a mut [Quad], Layout),
        credits: &'a [u16],
    ) -> Self {
        let (rows, sums) = (rows.as_ptr(), sums.as_mut_ptr());
        Self { simd, entries, rows, layout, sums, sums_layout, credits, borrowed: PhantomData }
    }

    /// The byte offset of each lane's row.
    #[inline(always)]
    fn offsets(&self, at: usize, layout: Layout) -> impl Fn(usize) -> usize + Copy {
        assert!(at < self.entries.len() && at.is_multiple_of(S::LANES));
        let (entries, scale) = (self.entries, layout.quads() * size_of::<Quad>() / ENTRY_STEP as usize);
        // SAFETY: a whole vector starts at `at`, and `Rows` asks only for its lanes. The read is volatile
        // to keep it a plain load: the compiler would load a vector and extract each lane, which is slower.
        move |lane| unsafe { entries.as_ptr().add(at + lane).read_volatile() as usize * scale }
    }
}

impl<S: Simd> Candidates<S> for Listed<'_, S> {
    #[inline(always)]
    fn bounds(&self) -> Range<usize> {
        0..self.entries.len()
    }

    #[inline(always)]
    fn load(&self, at: usize) -> impl Columns<S> {
        let (rows, offset) = (self.rows, self.offsets(at, self.layout));
        // SAFETY: every entry is a row, by the contract of `new`.
        unsafe {
            RowReader::new(
                self.simd,
                self.layout,
                #[inline(always)]
                move |lane| rows.byte_add(offset(lane)),
            )
        }
    }

    #[inline(always)]
    fn add_to_sources<V: Reduce>(&self, at: usize, shares: Varying<V, S>) {
        assert!(V::LAYOUT == self.sums_layout);
        let (simd, sums, offset) = (self.simd, self.sums, self.offsets(at, V::LAYOUT));
        // SAFETY: every entry is a row, by the contract of `new`.
        let row = move |lane| unsafe { sums.byte_add(offset(lane)) };
        // Only padding repeats a row within a vector, so no update is lost.
        if const { matches!(V::WORD_KIND, WordKind::Mixed) } {
            // SAFETY: as above.
            let stored = V::read_lanes(&mut unsafe {
                RowReader::new(simd, V::LAYOUT, move |lane| row(lane).cast_const())
            });
            for_each_quad(
                V::combine_lanes(stored, shares, Mask::splat(simd, true)),
                Scatter::<S, _, false>(simd, row),
            );
        } else {
            for_each_quad(shares, Scatter::<S, _, true>(simd, row));
        }
    }

    #[inline(always)]
    fn credited(&self, at: usize) -> Mask<S> {
        Mask::from_lane_bits(self.simd, self.credits.get(at / S::LANES).map_or(u32::MAX, |&bits| bits.into()))
    }
}
