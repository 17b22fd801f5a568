//! Gives a block's loop the columns of what its pairs recall, remember and return.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::columns::ColumnView;
use super::images::for_each_shift;
use super::recall::MemoryIndex;
use super::window::PairColumns;
use crate::kernel::pair_memory::TileMemory;
use crate::kernel::pair_results::{FoundPair, FoundPairs, PairKey};
use crate::kernel::pair_type::PairTypes;
use crate::kernel::pair_words::PairWords;
use crate::lists::block::{Block, slot_of};
use crate::lists::query::{Pairing, Query};
use crate::memory::with_headroom;
use crate::simd::quads::Quad;

/// What one tile's pairs have left so far in a run.
#[derive(Debug, Default)]
pub(crate) struct TilePairs {
    pub results: FoundPairs,
    /// It has only words if the past is aligned.
    pub memory: TileMemory,
    used_words: usize,
}

impl TilePairs {
    pub fn clear(&mut self) {
        self.results.pairs.clear();
        self.results.rows.clear();
        self.memory.entry_counts.clear();
        self.memory.ids.clear();
        self.used_words = 0;
    }
}

/// Where a run finds what pairs recall.
#[derive(Clone, Copy)]
pub(crate) enum Past<'a> {
    /// In the order of the run's own lists.
    Aligned(&'a [TileMemory]),
    Indexed(&'a MemoryIndex),
}

/// The part of a run that belongs to pairs. No two threads want the same tile.
#[derive(Clone, Copy)]
pub(crate) struct PairRun<'a> {
    pub types: &'a PairTypes,
    pub past: Past<'a>,
    pub tiles: &'a [Mutex<TilePairs>],
}

/// The memory that one thread needs for it.
#[derive(Debug, Default)]
pub(crate) struct PairCache {
    recalled: Vec<u32>,
    swapped: Vec<Quad>,
    results: Vec<u32>,
    /// Of each slot.
    ids: Vec<u64>,
    shifts: Vec<[i32; 3]>,
}

/// A block of rows, with its tile's pairs.
pub(super) struct BlockPairs<'a> {
    run: PairRun<'a>,
    query: &'a Query<'a>,
    block: &'a Block<'a>,
    number: usize,
    tile: MutexGuard<'a, TilePairs>,
    cache: &'a mut PairCache,
}

/// The words from `first` on, which hold anything.
fn room(words: &mut Vec<u32>, first: usize, columns: PairWords) -> &mut [u32] {
    if words.len() < first + columns.len() {
        words.resize(with_headroom(first + columns.len()), 0);
    }
    &mut words[first..][..columns.len()]
}

impl<'a> BlockPairs<'a> {
    pub fn new(
        run: PairRun<'a>,
        query: &'a Query<'a>,
        block: &'a Block<'a>,
        cache: &'a mut PairCache,
    ) -> Self {
        let number = query.tile_of(block.targets[0].target);
        let tile = run.tiles[number].lock().unwrap_or_else(PoisonError::into_inner);
        Self { run, query, block, number, tile, cache }
    }

    /// The columns for the block's loop. It is called once.
    pub fn columns(&mut self) -> PairColumns<'_> {
        let Self { run, query, block, number, tile, cache } = self;
        let PairCache { recalled, swapped, results, ids, .. } = &mut **cache;
        let entries = block.entry_count();
        let mut columns = PairColumns::NONE;
        if let Some(pair_type) = run.types.results {
            let shape = PairWords { layout: pair_type.layout, entries };
            columns.results = ColumnView::of_pairs(shape, room(results, 0, shape));
        }
        if let Some(pair_type) = run.types.memory {
            let shape = PairWords { layout: pair_type.layout, entries };
            let TilePairs { memory, used_words, .. } = &mut **tile;
            let first = std::mem::replace(used_words, *used_words + shape.len());
            let past = match run.past {
                Past::Aligned(tiles) => &tiles[*number].words[first..][..shape.len()],
                Past::Indexed(index) => {
                    let words = room(recalled, 0, shape);
                    index.recall(append_ids(query, block, ids, memory), shape, words, swapped);
                    words
                }
            };
            // SAFETY: a window only reads what is recalled.
            columns.recalled = unsafe { ColumnView::of_shared_pairs(shape, past) };
            columns.remembered = ColumnView::of_pairs(shape, room(&mut memory.words, first, shape));
        }
        columns
    }

    /// Adds the results that the loop has stored to those of the tile.
    pub fn keep_results(mut self) {
        let Some(pair_type) = self.run.types.results else { return };
        let Self { query, block, .. } = self;
        let PairCache { results: words, shifts, .. } = self.cache;
        shifts.resize(block.slots.len(), [0; 3]);
        for_each_shift(query, block, |slot, _, shift| shifts[slot] = shift);

        let shape = PairWords { layout: pair_type.layout, entries: block.entry_count() };
        let FoundPairs { pairs, rows } = &mut self.tile.results;
        let mut present = shape.present(words).peekable();
        for (target, list) in block.lists() {
            let wrap = query.targets.wraps[target];
            while let Some(entry) = present.next_if(|&entry| entry < list.end) {
                let slot = slot_of(block.entries[entry]);
                let source = block.slots[slot] as usize;
                let shift = [0, 1, 2].map(|axis| shifts[slot][axis] + wrap[axis]);
                let mut key =
                    PairKey { i: query.targets.order[target], j: query.sources.order[source], shift };
                let row = rows.len();
                let value = shape.append_row(words, entry, rows);
                let has_two_targets =
                    query.pairing == Pairing::Half && query.sources.is_target.get(source) != Some(&0);
                if has_two_targets && (key.j, shift) < (key.i, [0; 3]) {
                    key = key.swapped();
                    (pair_type.swap)(value);
                }
                pairs.push(FoundPair { key, row });
            }
        }
    }
}

/// Appends the ids of a block's entries to `memory`, and returns them.
fn append_ids<'a>(
    query: &Query<'_>,
    block: &Block<'_>,
    of_slots: &mut Vec<u64>,
    memory: &'a mut TileMemory,
) -> &'a [[u64; 2]] {
    let [of_targets, of_sources] = query.ids.map(|ids| ids.all());
    of_slots.clear();
    of_slots.push(0);
    of_slots.extend(
        block.slots[1..].iter().map(|&source| of_sources[query.sources.order[source as usize] as usize]),
    );
    let first = memory.ids.len();
    for (target, list) in block.lists() {
        let id = of_targets[query.targets.order[target] as usize];
        memory.ids.extend(block.entries[list].iter().map(|&entry| [id, of_slots[slot_of(entry)]]));
    }
    memory.entry_counts.push(block.entry_count());
    &memory.ids[first..]
}
