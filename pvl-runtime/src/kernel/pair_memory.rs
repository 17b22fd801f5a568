//! The values that pairs keep from one step to the next.
//!
//! They are stored in the order of the lists that the last run had, with the ids of each entry. While a search
//! keeps those lists, a run reads them in place. It writes the next values elsewhere, and they take the place of
//! the old ones only once it has succeeded.

use std::fmt;
use std::marker::PhantomData;

use super::pair_type::PairType;
use super::pair_words::PairWords;
use super::rows::{read_row, write_row};
use crate::error::Error;
use crate::lanes::varying::Lanewise;
use crate::lanes::words::Layout;
use crate::particles::ids::Id;
use crate::simd::quads::Quad;

/// What each pair left with [`Remember`](crate::Remember) at the last step. Pass it to
/// [`run_into`](crate::Search::run_into) in the place of that output: as `&mut` to take a step, or as `&` to
/// read it and leave it as it is.
///
/// Pairs are known by their particles' `#[pvl(id)]`, or by their indices if they have none. After an error or a
/// panic it is untouched.
///
/// ```
/// use pvl_runtime::prelude::*;
/// use pvl_runtime::{PairMemory, Remember};
///
/// #[pair_kernel(cutoff = 1.0, symmetric, memory = age)]
/// fn ages(_: Pair, _: &[f64; 2], _: &[f64; 2], age: u32) -> Remember<Equal<u32>> {
///     Remember(Equal(age + 1))
/// }
///
/// let (mut search, mut memory) = (Search::default(), PairMemory::new());
/// for x in [5.0, 5.0, 0.5] {
///     search.run_into(ages::kernel(), &[[0.0, 0.0], [0.0, 0.9], [x, 0.0]], &mut memory)?;
/// }
/// assert_eq!(memory.rows(), [([0, 1], 3), ([0, 2], 1)]);
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
#[derive(Clone)]
pub struct PairMemory<V> {
    pub(super) store: MemoryStore,
    value: PhantomData<V>,
}

impl<V: Lanewise> PairMemory<V> {
    /// A memory in which every pair is new.
    #[must_use]
    pub fn new() -> Self {
        Self { store: MemoryStore::new(V::LAYOUT), value: PhantomData }
    }

    /// The memory that has these [`rows`](Self::rows), in any order. For a symmetric kernel, a pair's row may be
    /// from either side.
    ///
    /// # Errors
    /// If two rows have the same ids in the same order.
    pub fn from_rows<I: Id>(rows: impl IntoIterator<Item = ([I; 2], V)>) -> Result<Self, Error> {
        let mut memory = Self::new();
        let MemoryRows { ids, values } = &mut memory.store.unlisted;
        for (pair, value) in rows {
            ids.push(pair.map(Id::widened));
            let first = values.len();
            values.resize(first + V::LAYOUT.quads(), 0);
            write_row(&mut values[first..], value);
        }
        let mut sorted = ids.clone();
        sorted.sort_unstable();
        match sorted.windows(2).find(|two| two[0] == two[1]) {
            Some(twice) => Err(Error::DuplicatePair { ids: twice[0] }),
            None => Ok(memory),
        }
    }

    /// The ids of `i` and `j` and the value of each pair, by rising ids. A symmetric kernel on one set leaves one
    /// row for a pair, with the lower id first.
    #[must_use]
    pub fn rows(&self) -> Vec<([u64; 2], V)> {
        let mut all = MemoryRows::default();
        self.store.copy_rows(&mut all);
        if let Some(pair_type) = &self.store.symmetric_type {
            for (number, ids) in all.ids.iter_mut().enumerate().filter(|(_, ids)| ids[0] > ids[1]) {
                ids.reverse();
                (pair_type.swap)(&mut all.values[number * V::LAYOUT.quads()..]);
            }
        }
        let value = |number: usize| read_row(&all.values[number * V::LAYOUT.quads()..]);
        let mut rows: Vec<_> =
            all.ids.iter().enumerate().map(|(number, &ids)| (ids, value(number))).collect();
        rows.sort_unstable_by_key(|&(ids, _)| ids);
        rows
    }

    /// The number of pairs that have a value. It counts them.
    #[must_use]
    pub fn len(&self) -> usize {
        let blocks = self.store.tiles.iter().flat_map(|tile| tile.blocks(V::LAYOUT));
        let listed: usize = blocks.map(|block| block.columns.present(block.words).count()).sum();
        listed + self.store.unlisted.ids.len()
    }

    /// Whether no pair has a value.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

impl<V: Lanewise> Default for PairMemory<V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<V: Lanewise> fmt::Debug for PairMemory<V> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("PairMemory").field("len", &self.len()).finish_non_exhaustive()
    }
}

/// A [`PairMemory`] of any type.
#[derive(Clone, Debug)]
pub struct MemoryStore {
    layout: Layout,
    pub(crate) tiles: Vec<TileMemory>,
    /// The lists that `tiles` follow, if another run can have the same.
    pub(crate) alignment: Option<Alignment>,
    /// The pairs that the caller gave, or that the last run did not visit.
    pub(crate) unlisted: MemoryRows,
    /// Set if a pair is the same from both sides.
    pub(crate) symmetric_type: Option<PairType>,
}

/// Each entry of some lists is the same pair while these versions stay the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Alignment {
    pub lists: u64,
    /// Of the targets and of the sources.
    pub ids: [u64; 2],
}

/// Pairs, and a row for the value of each.
#[derive(Clone, Debug, Default)]
pub(crate) struct MemoryRows {
    pub ids: Vec<[u64; 2]>,
    pub values: Vec<Quad>,
}

/// The entries of one tile's blocks.
#[derive(Clone, Debug, Default)]
pub(crate) struct TileMemory {
    pub entry_counts: Vec<usize>,
    pub ids: Vec<[u64; 2]>,
    /// The [`PairWords`] of each block in turn, and perhaps unused words. A pair with no value has the default.
    pub words: Vec<u32>,
}

struct BlockMemory<'a> {
    columns: PairWords,
    ids: &'a [[u64; 2]],
    words: &'a [u32],
}

impl TileMemory {
    fn blocks(&self, layout: Layout) -> impl Iterator<Item = BlockMemory<'_>> {
        let mut ids = &self.ids[..];
        let mut words = &self.words[..];
        self.entry_counts.iter().map_while(move |&entries| {
            let columns = PairWords { layout, entries };
            Some(BlockMemory {
                columns,
                ids: ids.split_off(..entries)?,
                words: words.split_off(..columns.len())?,
            })
        })
    }
}

impl MemoryStore {
    fn new(layout: Layout) -> Self {
        Self {
            layout,
            tiles: Vec::new(),
            alignment: None,
            unlisted: MemoryRows::default(),
            symmetric_type: None,
        }
    }

    /// Replaces `rows` with the pairs that have a value, each from the side that left it.
    pub(crate) fn copy_rows(&self, rows: &mut MemoryRows) {
        rows.ids.clone_from(&self.unlisted.ids);
        rows.values.clone_from(&self.unlisted.values);
        for block in self.tiles.iter().flat_map(|tile| tile.blocks(self.layout)) {
            for entry in block.columns.present(block.words) {
                rows.ids.push(block.ids[entry]);
                block.columns.append_row(block.words, entry, &mut rows.values);
            }
        }
    }
}
