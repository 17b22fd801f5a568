//! The one driver that feeds a loop from lists, a batch of entries at a time.

use std::ops::Range;

use super::columns::{BATCH, ColumnCache, ColumnView};
use super::sum_type::SumType;
use super::transpose::{Rows, gather, scatter};
use super::window::{CountedPairs, PairColumns, Window};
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
    pub first_entry: usize,
    pub sources: ColumnView<'a>,
    pub shares: ColumnView<'a>,
    counted: &'a [u8],
    /// Those of the [`Shares`].
    pub source_sums: &'a mut [Quad],
}

impl<'a> Batch<'a> {
    /// A copy that the compiler can keep in registers.
    #[inline(always)]
    pub fn reborrow(&mut self) -> Batch<'_> {
        Batch { numbers: self.numbers.clone(), source_sums: self.source_sums, ..*self }
    }

    /// The candidates of each of its lists. A window may be empty.
    #[inline(always)]
    pub fn windows<S: Simd>(
        &self,
        simd: S,
        pairs: PairColumns<'a>,
    ) -> impl Iterator<Item = Window<'a, S>> + use<'a, S> {
        let Self { lists, first_entry, sources, shares, counted, .. } = *self;
        let mut start = 0;
        lists.iter().map(move |list| {
            let end = (list.end as usize - first_entry).min(BATCH);
            Window { simd, bounds: std::mem::replace(&mut start, end)..end, sources, shares, counted, pairs }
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
        consume: &mut dyn FnMut(&mut Batch<'_>),
    ) -> usize {
        let RowLists { lists, entries, rows, counted } = lists;
        let source_columns = self.sources.view(rows.layout, BATCH);
        let share_columns = self.shares.view(shares.sum_type.layout, BATCH);
        let mut lanes = lanes_of(lists, isa.lanes());
        let mut first_list = 0;
        let mut first_entry = 0;
        while first_list < lists.len() {
            let batch = &entries[first_entry..entries.len().min(first_entry + BATCH)];
            // SAFETY: the caller vouches that the entries name rows.
            unsafe { gather(isa, batch, rows, source_columns) };
            let batch_end = first_entry + BATCH;
            let finished = first_list + count_ending_by(&lists[first_list..], batch_end);
            let numbers = first_list..lists.len().min(finished + 1);
            consume(&mut Batch {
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
            if let Some(cut) = lists.get(finished) {
                let start = lists[..finished].last().map_or(0, |list| list.end as usize).max(first_entry);
                lanes += lanes_added_by_cut(start..cut.end as usize, batch_end, isa.lanes());
            }
            first_list = finished;
            first_entry = batch_end;
        }
        lanes
    }
}

/// How many of `lists` end at `end` or before. A batch seldom has many, and counting a few beats a search.
fn count_ending_by(lists: &[List], end: usize) -> usize {
    const USUAL_MOST: usize = 32;
    let end = u32::try_from(end).unwrap_or(u32::MAX);
    match lists.get(USUAL_MOST) {
        // In 32 bits, the compiler compares and adds whole vectors.
        Some(list) if list.end > end => {
            lists[..USUAL_MOST].iter().map(|list| u32::from(list.end <= end)).sum::<u32>() as usize
        }
        _ => lists.partition_point(|list| list.end <= end),
    }
}

/// The lanes that whole lists take. `width` is a power of two.
fn lanes_of(lists: &[List], width: usize) -> usize {
    let Some(first) = lists.first() else { return 0 };
    let spare = |len: u32| len.wrapping_neg() & (width as u32 - 1);
    let later: u32 = lists.iter().zip(&lists[1..]).map(|(before, list)| spare(list.end - before.end)).sum();
    (spare(first.end) + later) as usize + lists[lists.len() - 1].end as usize
}

/// The further lanes that a list takes if a batch ends within it.
fn lanes_added_by_cut(list: Range<usize>, cut: usize, width: usize) -> usize {
    let spare = |len: usize| len.wrapping_neg() & (width - 1);
    spare(cut - list.start) + spare(list.end - cut) - spare(list.len())
}

#[cfg(test)]
mod tests {
    use super::{List, count_ending_by, lanes_added_by_cut, lanes_of};

    #[test]
    fn lists_take_whole_vectors_on_each_side_of_a_cut() {
        let lists = [3, 3, 16, 20].map(|end| List { target: 0, end });
        assert_eq!(count_ending_by(&lists, 16), 3);
        assert_eq!(lanes_of(&lists, 8), 32);
        assert_eq!(lanes_added_by_cut(16..20, 16, 8), 0);
        assert_eq!(lanes_added_by_cut(14..20, 16, 8), 8);
    }
}
