//! Gathers listed rows into columns, and adds columns to listed rows.
//!
//! These loops depend on no kernel, so they are compiled once, with this crate.

use std::marker::PhantomData;

use super::columns::{BATCH, ColumnView};
use super::sum_type::SumType;
use crate::isa::Isa;
use crate::lanes::reduce::{Reduce, WordKind};
use crate::lanes::varying::Varying;
use crate::lanes::words::{Layout, WordReader, WordWriter};
use crate::lists::block::{ENTRY_STEP, slot_of};
use crate::memory::prefetch;
use crate::simd::array::array_of;
use crate::simd::dispatch::{Dispatch, Job, stage};
use crate::simd::instruction_set::Simd;
use crate::simd::quads::Quad;
use crate::simd::register::{FloatRegister, Register};

/// Rows of one layout.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub quads: &'a [Quad],
    pub layout: Layout,
}

stage!(GatherRows);
stage!(ScatterShares);

/// Moves data between the rows that `entries` name and the same positions of `columns`.
///
/// Whoever makes one vouches that each entry names a row of `layout`, writable if `TO_ROWS`.
#[derive(Clone, Copy)]
struct Transfer<'a, const TO_ROWS: bool> {
    entries: &'a [u32],
    rows: *mut Quad,
    layout: Layout,
    columns: ColumnView<'a>,
    borrowed_rows: PhantomData<&'a [Quad]>,
}

fn all_name_rows(entries: &[u32], quads: &[Quad], layout: Layout) -> bool {
    entries
        .iter()
        .all(|&entry| entry % ENTRY_STEP == 0 && (slot_of(entry) + 1) * layout.quads() <= quads.len())
}

/// Copies the rows of `entries` to the start of `columns`.
///
/// # Safety
/// Each entry must name one of `rows`.
pub(crate) unsafe fn gather(isa: Isa, entries: &[u32], rows: Rows<'_>, columns: ColumnView<'_>) {
    let Rows { quads, layout } = rows;
    debug_assert!(all_name_rows(entries, quads, layout));
    let rows = quads.as_ptr().cast_mut();
    GatherRows.dispatch(
        Some(isa),
        Transfer::<false> { entries, rows, layout, columns, borrowed_rows: PhantomData },
    );
}

/// Whether shares are plain floats that are worth moving a quad at a time.
const fn is_moved_by_quads(isa: Isa, layout: Layout, kind: WordKind) -> bool {
    !matches!(isa, Isa::Scalar) && layout.narrow + layout.wide > 1 && !matches!(kind, WordKind::Mixed)
}

/// Writes shares as [`scatter`] reads them. Those that move by quads are negated here and subtracted
/// there, so the usual case of opposite forces takes no instruction.
#[inline(always)]
pub(super) fn store_shares<S: Simd, V: Reduce>(shares: Varying<V, S>, columns: &mut impl WordWriter<S>) {
    if const { is_moved_by_quads(S::ISA, V::LAYOUT, V::WORD_KIND) } {
        V::write_lanes(shares, &mut Negating { simd: shares.simd, columns });
    } else {
        V::write_lanes(shares, columns);
    }
}

/// The shares of lanes that have none. Minus zero makes [`store_shares`] write zero, which masking gives.
#[inline(always)]
pub(crate) fn no_shares<S: Simd, V: Reduce>(simd: S) -> Varying<V, S> {
    if const { is_moved_by_quads(S::ISA, V::LAYOUT, V::WORD_KIND) } {
        V::read_lanes(&mut MinusZeros(simd))
    } else {
        Varying::splat(simd, V::EMPTY)
    }
}

struct MinusZeros<S>(S);

impl<S: Simd> WordReader<S> for MinusZeros<S> {
    #[inline(always)]
    fn simd(&self) -> S {
        self.0
    }

    #[inline(always)]
    fn narrow(&mut self) -> S::U32 {
        S::F32::splat(self.0, -0.0).to_bits()
    }

    #[inline(always)]
    fn wide(&mut self) -> S::U64 {
        S::F64::splat(self.0, -0.0).to_bits()
    }
}

struct Negating<'a, S, W> {
    simd: S,
    columns: &'a mut W,
}

impl<S: Simd, W: WordWriter<S>> WordWriter<S> for Negating<'_, S, W> {
    #[inline(always)]
    fn narrow(&mut self, word: S::U32) {
        self.columns.narrow(S::F32::sub(S::F32::splat(self.simd, -0.0), S::F32::from_bits(word)).to_bits());
    }

    #[inline(always)]
    fn wide(&mut self, word: S::U64) {
        self.columns.wide(S::F64::sub(S::F64::splat(self.simd, -0.0), S::F64::from_bits(word)).to_bits());
    }
}

/// Adds the shares at the start of `columns` to the rows of `entries`, in order. A row may repeat.
///
/// # Safety
/// Each entry must name a row of `sums`.
pub(super) unsafe fn scatter(
    isa: Isa,
    entries: &[u32],
    sum_type: &SumType,
    sums: &mut [Quad],
    columns: ColumnView<'_>,
) {
    let layout = sum_type.layout;
    debug_assert!(all_name_rows(entries, sums, layout));
    if is_moved_by_quads(isa, layout, sum_type.kind) {
        let rows = sums.as_mut_ptr();
        ScatterShares.dispatch(
            Some(isa),
            Transfer::<true> { entries, rows, layout, columns, borrowed_rows: PhantomData },
        );
    } else {
        (sum_type.add_columns)(sums, entries, columns);
    }
}

impl<Stage, const TO_ROWS: bool> Job<Stage> for Transfer<'_, TO_ROWS> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &Stage) {
        assert!(
            self.entries.len().is_multiple_of(S::LANES)
                && self.entries.len() < self.columns.last() + S::LANES
        );
        let quads = self.layout.quads();
        // With a constant size, finding a row takes no instruction of its own.
        match (self.layout.wide_quads(), quads) {
            (0, 1) => self.narrow::<S, 1>(simd, 1, 0),
            (0, 2) => self.narrow::<S, 2>(simd, 2, 0),
            (2, 2) => self.wide::<S, 2>(simd, 2, 0),
            (wide, _) => {
                for first in (0..wide).step_by(2) {
                    if first + 1 < wide {
                        self.wide::<S, 2>(simd, quads, first)
                    } else {
                        self.wide::<S, 1>(simd, quads, first)
                    }
                }
                for first in (wide..quads).step_by(2) {
                    if first + 1 < quads {
                        self.narrow::<S, 2>(simd, quads, first)
                    } else {
                        self.narrow::<S, 1>(simd, quads, first)
                    }
                }
            }
        }
    }
}

macro_rules! transfers {
    ($($size:ident, $words:literal per quad, after $skipped:expr, $column:ident, $gather:ident, $subtract:ident;)*) => {$(
        /// Moves `Q` quads, from `first` on, of rows that have `quads`.
        #[inline(always)]
        fn $size<S: Simd, const Q: usize>(self, simd: S, quads: usize, first: usize) {
            let Self { entries, rows, layout, columns, .. } = self;
            let first_word = $words * (first - $skipped(layout));
            let zero = Register::splat(simd, 0);
            let columns = array_of!([std::ptr::null_mut(); $words], Q, |quad| {
                array_of!(std::ptr::null_mut(), $words, |word| columns.$column(first_word + $words * quad + word))
            });
            let first_row = rows.wrapping_add(first);
            let present = layout.$size - first_word;
            let is_present = |quad: usize, word: usize| quad + 1 < Q || word == 0 || $words * quad + word < present;
            for (number, entries) in entries.chunks_exact(S::LANES).enumerate() {
                let at = number * S::LANES;
                // SAFETY: `run` checked that the columns are long enough, and the entries are rows by the
                // contracts of `gather` and `scatter`. An entry's read is volatile to keep it a plain
                // load: the compiler would load a vector and extract each lane, which is slower.
                unsafe {
                    let row = |lane: usize| {
                        let entry = entries.as_ptr().add(lane).read_volatile() as usize;
                        first_row.byte_add(entry * (quads * size_of::<Quad>() / ENTRY_STEP as usize))
                    };
                    if TO_ROWS {
                        let words = array_of!([zero; $words], Q, |quad| array_of!(zero, $words, |word| {
                            if is_present(quad, word) { Register::load(simd, columns[quad][word].add(at)) } else { zero }
                        }));
                        simd.$subtract(words, row);
                    } else {
                        if S::LANES > 1 {
                            prefetch(entries.as_ptr().wrapping_add(2 * BATCH));
                        }
                        let words = simd.$gather::<Q>(|lane| row(lane).cast_const());
                        for quad in 0..Q {
                            for word in 0..$words {
                                if is_present(quad, word) {
                                    words[quad][word].store(columns[quad][word].add(at));
                                }
                            }
                        }
                    }
                }
            }
        }
    )*};
}

impl<const TO_ROWS: bool> Transfer<'_, TO_ROWS> {
    transfers! {
        wide, 2 per quad, after |_| 0, wide_column, gather_wide, subtract_wide;
        narrow, 4 per quad, after Layout::wide_quads, narrow_column, gather_narrow, subtract_narrow;
    }
}
