//! The one driver that feeds a loop from lists, a batch of entries at a time.

use std::ops::Range;

use super::columns::{BATCH, ColumnCache, ColumnView};
use super::sum_type::SumType;
use super::transpose::{Rows, gather, scatter};
use super::window::{CountedPairs, Window};
use crate::isa::Isa;
use crate::lists::block::List;
use crate::simd::instruction_set::Simd;
use crate::simd::quads::Quad;

/// The memory of the driver.
#[derive(Debug, Default)]
pub(crate) struct BatchCache {
    sources: ColumnCache,
    shares: ColumnCache,
}

/// The lists of several targets, and the rows that they name.
pub(crate) struct RowLists<'a> {
    pub lists: &'a [List],
    /// Padded to a multiple of `MAX_LANES` with a row whose sums are not used.
    pub entries: &'a [u32],
    pub rows: Rows<'a>,
    pub counted: &'a CountedPairs,
}

/// What becomes of a symmetric kernel's contributions to the sources.
pub(crate) struct Shares<'a> {
    pub sum_type: &'a SumType,
    /// A row for each source; or empty, to drop them.
    pub sums: &'a mut [Quad],
}

/// Consecutive list entries in columns.
pub(crate) struct Batch<'a> {
    /// The lists that have a part in it. The first and the last may go on in other batches.
    pub numbers: Range<usize>,
    /// Whether an earlier batch had a part of the first.
    pub is_continued: bool,
    lists: &'a [List],
    first_entry: usize,
    pub sources: ColumnView<'a>,
    pub shares: ColumnView<'a>,
    counted: &'a [u8],
    /// Those of the [`Shares`].
    pub source_sums: &'a mut [Quad],
}

impl<'a> Batch<'a> {
    /// The candidates of each of its lists. A window may be empty.
    #[inline(always)]
    pub fn windows<S: Simd>(&self, simd: S) -> impl Iterator<Item = Window<'a, S>> + use<'a, S> {
        let Self { lists, first_entry, sources, shares, counted, .. } = *self;
        let mut start = 0;
        lists.iter().map(move |list| {
            let end = (list.end as usize - first_entry).min(BATCH);
            Window { simd, bounds: std::mem::replace(&mut start, end)..end, sources, shares, counted }
        })
    }
}

impl BatchCache {
    /// Calls `consume` with each batch of `lists`, and returns how many lanes their windows take.
    ///
    /// # Safety
    /// Each entry must name one of the rows and, unless the shares are dropped, one of their sums.
    pub unsafe fn feed(
        &mut self,
        isa: Isa,
        lists: RowLists<'_>,
        shares: Shares<'_>,
        consume: &mut dyn FnMut(Batch<'_>),
    ) -> usize {
        let RowLists { lists, entries, rows, counted } = lists;
        let source_columns = self.sources.view(rows.layout, BATCH);
        let share_columns = self.shares.view(shares.sum_type.layout, BATCH);
        let mut lanes = 0;
        let mut first_list = 0;
        let mut first_entry = 0;
        while first_list < lists.len() {
            let batch = &entries[first_entry..entries.len().min(first_entry + BATCH)];
            // SAFETY: the caller vouches that the entries name rows.
            unsafe { gather(isa, batch, rows, source_columns) };
            let parts = Parts::of(&lists[first_list..], first_entry..first_entry + BATCH, isa.lanes());
            let numbers = first_list..first_list + parts.begun;
            consume(Batch {
                lists: &lists[numbers.clone()],
                numbers,
                is_continued: first_entry > 0,
                first_entry,
                sources: source_columns,
                shares: share_columns,
                counted: counted.starting_at(first_entry),
                source_sums: shares.sums,
            });
            if !shares.sums.is_empty() {
                // SAFETY: the caller vouches that the entries name sums.
                unsafe { scatter(isa, batch, shares.sum_type, shares.sums, share_columns) };
            }
            lanes += parts.lanes;
            first_list += parts.finished;
            first_entry += BATCH;
        }
        lanes
    }
}

/// How the lists that are left lie in a batch.
#[derive(Debug, PartialEq)]
struct Parts {
    begun: usize,
    finished: usize,
    lanes: usize,
}

impl Parts {
    /// `width` is a power of two.
    fn of(lists: &[List], batch: Range<usize>, width: usize) -> Self {
        let mut parts = Self { begun: 0, finished: 0, lanes: 0 };
        let mut start = batch.start;
        for list in lists {
            let end = batch.end.min(list.end as usize);
            parts.lanes += (end - start + width - 1) & !(width - 1);
            parts.begun += 1;
            if list.end as usize > batch.end {
                break;
            }
            parts.finished += 1;
            start = end;
        }
        parts
    }
}

#[cfg(test)]
mod tests {
    use super::{List, Parts};

    #[test]
    fn a_list_that_starts_at_the_end_of_a_batch_is_begun_in_it() {
        let lists = [3, 3, 16, 20].map(|end| List { target: 0, end });
        assert_eq!(Parts::of(&lists, 0..16, 8), Parts { begun: 4, finished: 3, lanes: 24 });
        assert_eq!(Parts::of(&lists[3..], 16..32, 8), Parts { begun: 1, finished: 1, lanes: 8 });
    }
}
