//! Prepares a run's pair memory, and hands on what the tiles' pairs have left once the run has succeeded.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::tiles::ListSource;
use crate::kernel::pair_memory::{Alignment, MemoryRows, MemoryStore};
use crate::kernel::pair_results::{FoundPair, FoundPairs};
use crate::kernel::pair_type::PairTypes;
use crate::lists::query::{Pairing, Query};
use crate::particles::input::Roles;
use crate::traversal::pairs::{PairRun, Past, TilePairs};
use crate::traversal::recall::MemoryIndex;

/// A call that has outputs which belong to pairs.
#[derive(Clone, Copy)]
pub(crate) struct PairCall<'a> {
    pub types: &'a PairTypes,
    pub lists: ListSource<'a>,
    pub roles: Roles<'a>,
}

impl PairCall<'_> {
    /// Absent unless a later run can read this one's memory in place.
    fn alignment(&self) -> Option<Alignment> {
        let ListSource::Kept(lists) = self.lists else { return None };
        let query = lists.query;
        // Otherwise a pair could pass from one listed image to another without parting.
        let has_one_image = query.lattice.reaches_one_image(query.greatest_cutoff() + lists.wear.skin);
        let alignment = Alignment { lists: lists.version, ids: query.ids.map(|ids| ids.version()) };
        (has_one_image && !matches!(self.roles, Roles::Active(_))).then_some(alignment)
    }

    fn is_aligned_with(&self, store: &MemoryStore) -> bool {
        store.alignment.is_some() && store.alignment == self.alignment()
    }
}

/// The memory that a search needs for such calls.
#[derive(Debug, Default)]
pub(crate) struct PairWork {
    tiles: Vec<Mutex<TilePairs>>,
    index: MemoryIndex,
    is_target: Vec<bool>,
    ordered: FoundPairs,
    /// For each input index, where its next result goes.
    places: Vec<usize>,
}

fn unlocked(tiles: &mut [Mutex<TilePairs>]) -> impl Iterator<Item = &mut TilePairs> {
    tiles.iter_mut().map(|tile| tile.get_mut().unwrap_or_else(PoisonError::into_inner))
}

impl PairWork {
    pub fn begin<'a>(&'a mut self, call: PairCall<'a>, memory: Option<&'a MemoryStore>) -> PairRun<'a> {
        let query = call.lists.query();
        self.tiles.resize_with(query.tile_count(), Mutex::default);
        unlocked(&mut self.tiles).for_each(TilePairs::clear);
        let past = match memory {
            None => Past::Aligned(&[]),
            Some(store) if call.is_aligned_with(store) => Past::Aligned(&store.tiles),
            Some(store) => {
                self.index.fill(store, call.types, query.pairing == Pairing::Half);
                Past::Indexed(&self.index)
            }
        };
        PairRun { types: call.types, past, tiles: &self.tiles }
    }

    /// Exchanges the memory that the run began with for what its pairs have remembered.
    pub fn replace(&mut self, call: PairCall<'_>, store: &mut MemoryStore) {
        if call.is_aligned_with(store) {
            for (old, new) in store.tiles.iter_mut().zip(unlocked(&mut self.tiles)) {
                std::mem::swap(&mut old.words, &mut new.memory.words);
            }
            return;
        }
        let query = call.lists.query();
        store.tiles.resize_with(self.tiles.len(), Default::default);
        for (old, new) in store.tiles.iter_mut().zip(unlocked(&mut self.tiles)) {
            std::mem::swap(old, &mut new.memory);
        }
        store.alignment = call.alignment();
        store.symmetric_type = call.types.memory.filter(|_| query.pairing == Pairing::Half);
        store.unlisted.ids.clear();
        store.unlisted.values.clear();
        if let Roles::Active(indices) = call.roles {
            self.keep_resting_pairs(query, indices, &mut store.unlisted);
        }
    }

    /// Copies the pairs that the run has not visited, unless one of their particles is gone.
    fn keep_resting_pairs(&mut self, query: &Query<'_>, active: &[usize], resting: &mut MemoryRows) {
        self.is_target.clear();
        self.is_target.resize(query.sources.len(), false);
        active.iter().for_each(|&index| self.is_target[index] = true);
        for (ids, row) in self.index.pairs() {
            let [Some(i), Some(j)] = ids.map(|id| query.ids[1].index_of(id)) else { continue };
            if !(self.is_target[i] || query.pairing == Pairing::Half && self.is_target[j]) {
                resting.ids.push(ids);
                resting.values.extend_from_slice(row);
            }
        }
    }

    /// The results of all tiles, by rising key.
    pub fn ordered_results(&mut self, query: &Query<'_>) -> &FoundPairs {
        let Self { tiles, ordered, places, .. } = self;
        places.clear();
        places.resize(query.targets.len(), 0);
        for tile in unlocked(tiles) {
            tile.results.pairs.iter().for_each(|pair| places[pair.key.i as usize] += 1);
        }
        let count = places.iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
        ordered.pairs.resize(count, FoundPair::default());
        ordered.rows.clear();
        for tile in unlocked(tiles) {
            for &FoundPair { key, row } in &tile.results.pairs {
                let place = &mut places[key.i as usize];
                ordered.pairs[*place] = FoundPair { key, row: ordered.rows.len() + row };
                *place += 1;
            }
            ordered.rows.extend_from_slice(&tile.results.rows);
        }
        let have_one_target = |a: &FoundPair, b: &FoundPair| a.key.i == b.key.i;
        let sort = |pairs: &mut [FoundPair]| pairs.sort_unstable_by_key(|pair| (pair.key.j, pair.key.shift));
        if query.threads() > 1 {
            ordered.pairs.par_chunk_by_mut(have_one_target).for_each(sort);
        } else {
            ordered.pairs.chunk_by_mut(have_one_target).for_each(sort);
        }
        ordered
    }
}
