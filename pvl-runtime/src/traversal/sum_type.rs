//! What the code that serves all kernels needs to know of one's sums.

use super::columns::ColumnView;
use crate::kernel::rows::{add_to_row, read_row, write_row};
use crate::lanes::reduce::{Reduce, WordKind};
use crate::lanes::words::Layout;
use crate::lists::block::slot_of;
use crate::simd::quads::{AlignedQuads, Quad};

/// A type of sum, stored in rows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SumType {
    pub layout: Layout,
    pub kind: WordKind,
    /// Empties all rows.
    pub clear: fn(&mut [Quad]),
    pub add_rows: fn(NumberedRows<'_>, &mut [Quad], usize),
    /// Adds each position of some columns to the row that the list entry at that position names.
    pub add_columns: fn(&mut [Quad], &[u32], ColumnView<'_>),
}

/// Rows, each with the number of the row that it is to be added to.
#[derive(Clone, Copy)]
pub(crate) struct NumberedRows<'a> {
    pub numbers: &'a [u32],
    pub rows: &'a [Quad],
}

impl SumType {
    pub const fn of<V: Reduce>() -> Self {
        Self {
            layout: V::LAYOUT,
            kind: V::WORD_KIND,
            clear: clear_rows::<V>,
            add_rows: add_rows::<V>,
            add_columns: add_columns::<V>,
        }
    }

    pub fn quads(&self) -> usize {
        self.layout.quads()
    }

    /// Adds one row to another.
    pub fn add_row(&self, sum: &mut [Quad], row: &[Quad]) {
        if self.quads() > 0 {
            (self.add_rows)(NumberedRows { numbers: &[0], rows: row }, sum, 0);
        }
    }

    /// Makes `rows` hold `count` empty rows after its first `kept` quads.
    pub fn append_empty(&self, rows: &mut AlignedQuads, kept: usize, count: usize) {
        rows.resize(kept);
        rows.resize(kept + count * self.quads());
        if self.kind == WordKind::Mixed {
            (self.clear)(&mut rows[kept..]);
        }
    }
}

/// The first of `sums` has the number `first`.
fn add_rows<V: Reduce>(NumberedRows { numbers, rows }: NumberedRows<'_>, sums: &mut [Quad], first: usize) {
    let quads = V::LAYOUT.quads();
    for (&number, row) in numbers.iter().zip(rows.chunks_exact(quads)) {
        let sum = &mut sums[(number as usize - first) * quads..][..quads];
        // Plain sums are added with their padding, so that each quad takes one instruction.
        match V::WORD_KIND {
            WordKind::F32Sums => add_quads::<[f32; 4]>(sum, row),
            WordKind::F64Sums => add_quads::<[f64; 2]>(sum, row),
            _ => add_to_row::<V>(sum, read_row(row)),
        }
    }
}

#[inline(always)]
fn add_quads<Words: Reduce>(sums: &mut [Quad], terms: &[Quad]) {
    for (sum, term) in sums.chunks_exact_mut(1).zip(terms.chunks_exact(1)) {
        add_to_row::<Words>(sum, read_row(term));
    }
}

fn clear_rows<V: Reduce>(rows: &mut [Quad]) {
    match V::WORD_KIND {
        WordKind::Mixed if V::LAYOUT != Layout::EMPTY => {
            rows.chunks_exact_mut(V::LAYOUT.quads()).for_each(|row| write_row(row, V::EMPTY))
        }
        _ => rows.fill(0),
    }
}

fn add_columns<V: Reduce>(sums: &mut [Quad], entries: &[u32], columns: ColumnView<'_>) {
    for (at, &entry) in entries.iter().enumerate() {
        add_to_row::<V>(&mut sums[slot_of(entry) * V::LAYOUT.quads()..], columns.read(at));
    }
}
