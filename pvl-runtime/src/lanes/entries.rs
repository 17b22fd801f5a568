//! From one table entry per lane to one register per field.
//!
//! Each lane's entry is written to a row, and the rows are transposed a quad at a time. The rows exist only for
//! the compiler, which loads each quad straight from the table where the entry has its words side by side.

use super::varying::{Lanewise, Varying};
use super::words::{WordReader, WordWriter};
use crate::simd::instruction_set::Simd;
use crate::simd::register::{MAX_LANES, Register, Registers};
use crate::simd::scalar::Scalar;

/// An entry with more words of either size is collected word by word.
pub(super) const MOST_WORDS: usize = 16;

#[derive(Clone, Copy)]
#[repr(C, align(16))]
struct Row {
    narrow: [u32; MOST_WORDS],
    wide: [u64; MOST_WORDS],
}

/// Its counters fold to constants, as do the reader's.
struct RowWriter<'a> {
    row: &'a mut Row,
    narrow: usize,
    wide: usize,
}

impl WordWriter<Scalar> for RowWriter<'_> {
    #[inline(always)]
    fn narrow(&mut self, word: <Scalar as Registers>::U32) {
        self.row.narrow[self.narrow] = word.lane(0);
        self.narrow += 1;
    }

    #[inline(always)]
    fn wide(&mut self, word: <Scalar as Registers>::U64) {
        self.row.wide[self.wide] = word.lane(0);
        self.wide += 1;
    }
}

/// Transposes a word's whole quad for each word. The compiler shares that work between the words.
struct RowReader<'a, S> {
    simd: S,
    rows: &'a [Row; MAX_LANES],
    narrow: usize,
    wide: usize,
}

impl<S: Simd> WordReader<S> for RowReader<'_, S> {
    #[inline(always)]
    fn simd(&self) -> S {
        self.simd
    }

    #[inline(always)]
    fn narrow(&mut self) -> S::U32 {
        let word = self.narrow;
        self.narrow += 1;
        let address = |lane: usize| self.rows[lane].narrow.as_chunks::<4>().0[word / 4].as_ptr().cast();
        // SAFETY: four narrow words are a quad, and a row aligns them as one.
        unsafe { self.simd.gather_narrow::<1>(address)[0][word % 4] }
    }

    #[inline(always)]
    fn wide(&mut self) -> S::U64 {
        let word = self.wide;
        self.wide += 1;
        let address = |lane: usize| self.rows[lane].wide.as_chunks::<2>().0[word / 2].as_ptr().cast();
        // SAFETY: two wide words are a quad, and a row aligns them as one.
        unsafe { self.simd.gather_wide::<1>(address)[0][word % 2] }
    }
}

impl<T: Lanewise, S: Simd> Varying<T, S> {
    /// Like `from_fn`, and faster where `entry` reads several words from one place.
    #[inline(always)]
    pub(crate) fn from_entries(simd: S, entry: impl Fn(usize) -> T) -> Self {
        if const {
            let has_several = T::LAYOUT.narrow > 1 || T::LAYOUT.wide > 1;
            S::LANES == 1 || !has_several || T::LAYOUT.narrow > MOST_WORDS || T::LAYOUT.wide > MOST_WORDS
        } {
            return Self::from_fn(simd, entry);
        }
        let mut rows = [Row { narrow: [0; MOST_WORDS], wide: [0; MOST_WORDS] }; MAX_LANES];
        // The rows would stay in memory if the compiler chose not to unroll a loop.
        macro_rules! write_rows {
            ($($lane:literal)*) => {$(
                if const { $lane < S::LANES } {
                    write_row(&mut rows[$lane], entry($lane));
                }
            )*};
        }
        write_rows!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
        T::read_lanes(&mut RowReader { simd, rows: &rows, narrow: 0, wide: 0 })
    }
}

#[inline(always)]
fn write_row<T: Lanewise>(row: &mut Row, entry: T) {
    T::write_lanes(Varying::splat(Scalar, entry), &mut RowWriter { row, narrow: 0, wide: 0 });
}
