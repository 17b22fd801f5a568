//! One value as a row of quads: its wide words, and then its narrow ones.

use super::candidates::Slot;
use crate::lanes::reduce::{Reduce, WordKind};
use crate::lanes::varying::{Lanewise, Varying};
use crate::lanes::words::{Layout, WordReader, WordWriter};
use crate::simd::instruction_set::Simd;
use crate::simd::quads::Quad;
use crate::simd::register::{FloatRegister, Register, Registers};
use crate::simd::scalar::Scalar;

/// Walks along one row, word by word. Its counters fold to constants.
pub(crate) struct RowCursor<R> {
    row: R,
    /// Both count words of their own size from the start of the row.
    narrow: usize,
    wide: usize,
}

impl<R> RowCursor<R> {
    #[inline(always)]
    pub fn new(row: R, layout: Layout) -> Self {
        Self { row, narrow: 4 * layout.wide_quads(), wide: 0 }
    }
}

impl RowCursor<&mut [Quad]> {
    /// Writes all the words of another row, with one copy for each size of word.
    #[inline(always)]
    pub fn append(self, other: &[Quad], layout: Layout) {
        // SAFETY: any quad is sixteen valid bytes, and the reverse.
        let (to, from) = unsafe { (self.row.align_to_mut::<u8>().1, other.align_to::<u8>().1) };
        let wide = 8 * layout.wide;
        let narrow = 4 * layout.narrow;
        to[8 * self.wide..][..wide].copy_from_slice(&from[..wide]);
        to[4 * self.narrow..][..narrow]
            .copy_from_slice(&from[size_of::<Quad>() * layout.wide_quads()..][..narrow]);
    }
}

impl WordWriter<Scalar> for RowCursor<&mut [Quad]> {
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

impl WordReader<Scalar> for RowCursor<&[Quad]> {
    #[inline(always)]
    fn simd(&self) -> Scalar {
        Scalar
    }

    #[inline(always)]
    fn narrow(&mut self) -> <Scalar as Registers>::U32 {
        let word = self.narrow;
        self.narrow += 1;
        // SAFETY: a quad is four words.
        unsafe { Register::load(Scalar, (&raw const self.row[word / 4]).cast::<u32>().add(word % 4)) }
    }

    #[inline(always)]
    fn wide(&mut self) -> <Scalar as Registers>::U64 {
        let word = self.wide;
        self.wide += 1;
        // SAFETY: a quad is two wide words.
        unsafe { Register::load(Scalar, (&raw const self.row[word / 2]).cast::<u64>().add(word % 2)) }
    }
}

#[inline(always)]
pub(crate) fn write_row<V: Lanewise>(row: &mut [Quad], value: V) {
    RowCursor::new(&mut row[..V::LAYOUT.quads()], V::LAYOUT).put(value);
}

#[inline(always)]
pub(crate) fn read_row<V: Lanewise>(row: &[Quad]) -> V {
    V::read_lanes(&mut RowCursor::new(&row[..V::LAYOUT.quads()], V::LAYOUT)).lane(0)
}

#[inline(always)]
pub(crate) fn add_to_row<V: Reduce>(row: &mut [Quad], value: V) {
    write_row(row, V::combine_values(read_row(row), value));
}

/// Sums `f32` words across the lanes into a row, four in one transposed step.
struct SumLanes<'a, S: Simd> {
    simd: S,
    row: &'a mut [Quad],
    words: usize,
    taken: usize,
    quad: [S::F32; 4],
}

impl<S: Simd> WordWriter<S> for SumLanes<'_, S> {
    #[inline(always)]
    fn narrow(&mut self, word: S::U32) {
        let at = self.taken;
        self.quad[at % 4] = S::F32::from_bits(word);
        self.taken += 1;
        if at % 4 == 3 || self.taken == self.words {
            let quad = std::mem::replace(&mut self.quad, [S::F32::splat(self.simd, 0.0); 4]);
            write_row(&mut self.row[at / 4..], S::sum_narrow(quad));
        }
    }

    #[inline(always)]
    fn wide(&mut self, _word: S::U64) {}
}

/// Reduces vector accumulators to one value.
#[inline(always)]
pub(crate) fn fold<V: Reduce, S: Simd>(sums: Varying<V, S>) -> V {
    const MOST_QUADS: usize = 8;
    if const {
        matches!(V::WORD_KIND, WordKind::F32Sums) && V::LAYOUT.narrow > 1 && V::LAYOUT.quads() <= MOST_QUADS
    } {
        let (simd, mut row) = (sums.simd, [Quad::default(); MOST_QUADS]);
        let quad = [S::F32::splat(simd, 0.0); 4];
        V::write_lanes(sums, &mut SumLanes { simd, row: &mut row, words: V::LAYOUT.narrow, taken: 0, quad });
        read_row(&row)
    } else {
        V::fold_lanes(sums)
    }
}
