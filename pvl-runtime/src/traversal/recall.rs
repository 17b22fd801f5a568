//! Finds what pairs remember by their ids, for lists other than those of the last run.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use crate::kernel::pair_memory::{MemoryRows, MemoryStore};
use crate::kernel::pair_type::{PairType, PairTypes};
use crate::kernel::pair_words::PairWords;
use crate::simd::quads::Quad;

/// The standard hasher would take longer than the kernel.
#[derive(Default)]
struct IdHasher(u64);

impl Hasher for IdHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    #[inline]
    fn write_u64(&mut self, id: u64) {
        let product = u128::from(self.0 ^ id ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
        self.0 = product as u64 ^ (product >> 64) as u64;
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}

/// The pairs of a memory that have a value.
#[derive(Debug, Default)]
pub(crate) struct MemoryIndex {
    rows: MemoryRows,
    numbers: HashMap<(u64, u64), usize, BuildHasherDefault<IdHasher>>,
    default: Vec<Quad>,
    /// Set if a pair is the same from both sides.
    symmetric_type: Option<PairType>,
}

#[inline]
fn key([i, j]: [u64; 2], is_symmetric: bool) -> (u64, u64) {
    if is_symmetric { (i.min(j), i.max(j)) } else { (i, j) }
}

impl MemoryIndex {
    pub fn fill(&mut self, store: &MemoryStore, types: &PairTypes, is_symmetric: bool) {
        self.symmetric_type = types.memory.filter(|_| is_symmetric);
        self.default.resize(types.memory.map_or(0, |memory| memory.layout.quads()), 0);
        (types.write_default)(&mut self.default);
        store.copy_rows(&mut self.rows);
        self.numbers.clear();
        self.numbers.extend(self.rows.ids.iter().map(|&ids| key(ids, is_symmetric)).zip(0..));
    }

    /// Each pair once, with its row.
    pub fn pairs(&self) -> impl Iterator<Item = ([u64; 2], &[Quad])> {
        let numbered = self.rows.ids.iter().copied().enumerate();
        let found = numbered.filter(|&(number, ids)| self.number_of(ids) == Some(number));
        found.map(|(number, ids)| (ids, self.row(number)))
    }

    #[inline]
    fn number_of(&self, ids: [u64; 2]) -> Option<usize> {
        self.numbers.get(&key(ids, self.symmetric_type.is_some())).copied()
    }

    #[inline]
    fn row(&self, number: usize) -> &[Quad] {
        &self.rows.values[number * self.default.len()..][..self.default.len()]
    }

    /// Fills `words` with what the pairs with these `ids` recall. `swapped` is scratch space.
    pub fn recall(&self, ids: &[[u64; 2]], columns: PairWords, words: &mut [u32], swapped: &mut Vec<Quad>) {
        columns.fill(words, &self.default);
        for (entry, &ids) in ids.iter().enumerate() {
            let Some(number) = self.number_of(ids) else { continue };
            let mut row = self.row(number);
            // A pair changes sides only when the set is sorted anew.
            if let Some(pair_type) = self.symmetric_type.as_ref().filter(|_| self.rows.ids[number] != ids) {
                row.clone_into(swapped);
                (pair_type.swap)(swapped);
                row = swapped;
            }
            columns.write(words, entry, row);
        }
    }
}
