//! Gathers listed rows into columns, and adds columns to listed rows.
//!
//! These loops depend on no kernel, so a program has one copy of each per instruction set.

use super::{ColumnView, add_to_row};
use crate::Reduce;
use crate::kernel::WordKind;
use crate::lanes::{Layout, array_of};
use crate::simd::{Job, NoKernel, Quad, Register, Simd};

/// A list entry is its row's number times this, so that x86 can scale it to a byte offset for free.
pub(crate) const ENTRY_STEP: u32 = 4;

#[inline(always)]
pub(crate) fn slot_of(entry: u32) -> usize {
    (entry / ENTRY_STEP) as usize
}

/// Moves data between the rows that `entries` name and the same positions of `columns`.
#[derive(Clone, Copy)]
struct Transfer<'a, const TO_ROWS: bool> {
    entries: &'a [u32],
    rows: *mut Quad,
    layout: Layout,
    columns: ColumnView<'a>,
}

/// Copies the rows of `entries` to the start of `columns`.
///
/// # Safety
/// Each entry must name a row of the columns' layout in `rows`.
#[inline(always)]
pub(crate) unsafe fn gather<S: Simd>(simd: S, entries: &[u32], rows: &[Quad], columns: ColumnView<'_>) {
    let (rows, layout) = (rows.as_ptr().cast_mut(), columns.layout);
    simd.enter(&NoKernel, Transfer::<false> { entries, rows, layout, columns });
}

/// Adds the start of `columns` to the rows of `entries`, in order. A row may repeat.
///
/// # Safety
/// Each entry must name a row of `V` in `rows`.
#[inline(always)]
pub(super) unsafe fn scatter<S: Simd, V: Reduce>(
    simd: S,
    entries: &[u32],
    rows: &mut [Quad],
    columns: ColumnView<'_>,
) {
    if const { S::LANES == 1 || V::LAYOUT.narrow + V::LAYOUT.wide < 2 || matches!(V::WORD_KIND, WordKind::Mixed) }
    {
        combine_one_by_one::<V>(entries, rows, columns);
    } else {
        simd.enter(
            &NoKernel,
            Transfer::<true> { entries, rows: rows.as_mut_ptr(), layout: V::LAYOUT, columns },
        );
    }
}

#[inline(never)]
fn combine_one_by_one<V: Reduce>(entries: &[u32], rows: &mut [Quad], columns: ColumnView<'_>) {
    for (at, &entry) in entries.iter().enumerate() {
        add_to_row::<V>(&mut rows[slot_of(entry) * V::LAYOUT.quads()..], columns.read(at));
    }
}

impl<const TO_ROWS: bool> Job<NoKernel> for Transfer<'_, TO_ROWS> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &NoKernel) {
        assert!(
            self.entries.len().is_multiple_of(S::LANES) && self.entries.len() < self.columns.last + S::LANES
        );
        // With a constant size, finding a row takes no instruction of its own.
        match self.layout.quads() {
            1 => self.all_quads(simd, 1),
            2 => self.all_quads(simd, 2),
            quads => self.all_quads(simd, quads),
        }
    }
}

impl<const TO_ROWS: bool> Transfer<'_, TO_ROWS> {
    #[inline(always)]
    fn all_quads<S: Simd>(self, simd: S, quads: usize) {
        let Self { entries, rows, layout, columns } = self;
        macro_rules! transfer {
            ($quad:expr, $first:expr, $size:ident $words:literal, $column:ident, $gather:ident, $add:ident) => {
                let (first_row, present) = (rows.wrapping_add($quad), layout.$size - $first);
                let columns = array_of!(std::ptr::null_mut(), $words, |word| columns.$column($first + word));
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
                            let zero = Register::splat(simd, 0);
                            let words = array_of!(zero, $words, |word| {
                                if word < present {
                                    Register::load(simd, columns[word].add(at))
                                } else {
                                    zero
                                }
                            });
                            simd.$add(words, row);
                        } else {
                            let words = simd.$gather(|lane| row(lane).cast_const());
                            for word in 0..$words {
                                words[word].store(columns[word].add(at));
                            }
                        }
                    }
                }
            };
        }
        for quad in 0..quads {
            if let Some(narrow_quad) = quad.checked_sub(layout.wide_quads()) {
                transfer!(quad, 4 * narrow_quad, narrow 4, narrow_column, gather_narrow, add_narrow);
            } else {
                transfer!(quad, 2 * quad, wide 2, wide_column, gather_wide, add_wide);
            }
        }
    }
}
