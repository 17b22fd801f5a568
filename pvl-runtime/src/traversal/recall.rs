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
    pub rows: MemoryRows,
    numbers: HashMap<(u64, u64), usize, BuildHasherDefault<IdHasher>>,
    default: Vec<Quad>,
    /// Set if a pair is the same from both sides. The lower id then comes first.
    symmetric_type: Option<PairType>,
}

impl MemoryIndex {
    pub fn fill(&mut self, store: &MemoryStore, types: &PairTypes, is_symmetric: bool) {
        self.symmetric_type = types.memory.filter(|_| is_symmetric);
        self.default.resize(types.memory.map_or(0, |memory| memory.layout.quads()), 0);
        (types.write_default)(&mut self.default);
        store.copy_rows(&mut self.rows);
        if let Some(pair_type) = &self.symmetric_type {
            self.rows.put_lower_ids_first(pair_type);
        }
        self.numbers.clear();
        self.numbers.extend(self.rows.ids.iter().map(|&[i, j]| (i, j)).zip(0..));
    }

    /// Each pair once, with its row.
    pub fn pairs(&self) -> impl Iterator<Item = ([u64; 2], &[Quad])> {
        let numbered = self.rows.ids.iter().enumerate();
        numbered
            .filter(|&(number, &[i, j])| self.numbers[&(i, j)] == number)
            .map(|(number, &ids)| (ids, self.row(number)))
    }

    #[inline]
    fn row(&self, number: usize) -> &[Quad] {
        &self.rows.values[number * self.default.len()..][..self.default.len()]
    }

    /// Fills `words` with what the pairs with these `ids` recall. `swapped` is scratch space.
    pub fn recall(&self, ids: &[[u64; 2]], columns: PairWords, words: &mut [u32], swapped: &mut Vec<Quad>) {
        for (entry, &[i, j]) in ids.iter().enumerate() {
            let reversed_type = self.symmetric_type.as_ref().filter(|_| i > j);
            let key = if reversed_type.is_some() { (j, i) } else { (i, j) };
            let row = match (self.numbers.get(&key), reversed_type) {
                (None, _) => &self.default[..],
                (Some(&number), None) => self.row(number),
                (Some(&number), Some(pair_type)) => {
                    self.row(number).clone_into(swapped);
                    (pair_type.swap)(swapped);
                    &swapped[..]
                }
            };
            columns.write(words, entry, row);
        }
    }
}
