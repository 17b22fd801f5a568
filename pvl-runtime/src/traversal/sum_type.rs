//! What the code that serves all kernels needs to know of one's sums.

use super::cluster_layout::{Clusters, cluster_quads, read_lane};
use super::columns::ColumnView;
use crate::kernel::rows::{add_to_row, read_row, write_row};
use crate::lanes::reduce::{Reduce, WordKind};
use crate::lanes::words::Layout;
use crate::lists::block::slot_of;
use crate::simd::quads::{AlignedQuads, Quad};

/// A type of sum, stored in rows. For the cluster traversal, a whole cluster stands in for each row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SumType {
    pub layout: Layout,
    pub kind: WordKind,
    /// One for rows.
    pub width: usize,
    clear_rows: fn(&mut [Quad]),
    clear_clusters: fn(&mut [Quad], usize),
    add_rows: fn(NumberedRows<'_>, &mut [Quad], usize),
    add_clusters: fn(NumberedRows<'_>, &mut [Quad], usize, usize),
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
            width: 1,
            clear_rows: clear_rows::<V>,
            clear_clusters: clear_clusters::<V>,
            add_rows: add_rows::<V>,
            add_clusters: add_clusters::<V>,
            add_columns: add_columns::<V>,
        }
    }

    pub fn with_width(&self, width: usize) -> Self {
        Self { width, ..*self }
    }

    pub fn quads(&self) -> usize {
        if self.width == 1 { self.layout.quads() } else { cluster_quads(self.layout, self.width) }
    }

    /// Empties all rows.
    pub fn clear(&self, rows: &mut [Quad]) {
        match self.kind {
            WordKind::Mixed if self.quads() > 0 && self.width == 1 => (self.clear_rows)(rows),
            WordKind::Mixed if self.quads() > 0 => (self.clear_clusters)(rows, self.width),
            _ => rows.fill(0),
        }
    }

    /// The first of `sums` has the number `first`.
    pub fn add(&self, terms: NumberedRows<'_>, sums: &mut [Quad], first: usize) {
        match self.width {
            _ if self.quads() == 0 => {}
            1 => (self.add_rows)(terms, sums, first),
            width => (self.add_clusters)(terms, sums, first, width),
        }
    }

    /// Adds one row to another.
    pub fn add_row(&self, sum: &mut [Quad], row: &[Quad]) {
        self.add(NumberedRows { numbers: &[0], rows: row }, sum, 0);
    }

    /// Makes `rows` hold `count` empty rows after its first `kept` quads.
    pub fn append_empty(&self, rows: &mut AlignedQuads, kept: usize, count: usize) {
        rows.resize(kept);
        rows.resize(kept + count * self.quads());
        if self.kind == WordKind::Mixed {
            self.clear(&mut rows[kept..]);
        }
    }
}

fn add_clusters<V: Reduce>(terms: NumberedRows<'_>, sums: &mut [Quad], first: usize, width: usize) {
    let quads = cluster_quads(V::LAYOUT, width);
    for (&number, cluster) in terms.numbers.iter().zip(terms.rows.chunks_exact(quads)) {
        let sum = &mut sums[(number as usize - first) * quads..][..quads];
        match V::WORD_KIND {
            WordKind::F32Sums => add_quads::<[f32; 4]>(sum, cluster),
            WordKind::F64Sums => add_quads::<[f64; 2]>(sum, cluster),
            _ => {
                let sum = Clusters::new(sum, V::LAYOUT, width);
                for lane in 0..width {
                    sum.write(0, lane, V::combine_values(sum.read(0, lane), read_lane(cluster, width, lane)));
                }
            }
        }
    }
}

fn clear_clusters<V: Reduce>(clusters: &mut [Quad], width: usize) {
    for cluster in clusters.chunks_exact_mut(cluster_quads(V::LAYOUT, width)) {
        let cluster = Clusters::new(cluster, V::LAYOUT, width);
        (0..width).for_each(|lane| cluster.write(0, lane, V::EMPTY));
    }
}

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
    rows.chunks_exact_mut(V::LAYOUT.quads()).for_each(|row| write_row(row, V::EMPTY));
}

fn add_columns<V: Reduce>(sums: &mut [Quad], entries: &[u32], columns: ColumnView<'_>) {
    for (at, &entry) in entries.iter().enumerate() {
        add_to_row::<V>(&mut sums[slot_of(entry) * V::LAYOUT.quads()..], columns.read(at));
    }
}
