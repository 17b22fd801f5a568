//! The values that belong to pairs, as a run leaves them and as brute force expects them.

use std::collections::HashMap;

use super::interval::Interval;
use crate::kernel::pair_memory::{MemoryRows, MemoryStore};
use crate::kernel::pair_results::PairKey;
use crate::kernel::pair_type::{PairOutput, PairType};
use crate::lanes::components::Components;
use crate::simd::quads::Quad;

pub const PAIR_OUTPUTS: [PairOutput; 2] = [PairOutput::Results, PairOutput::Memory];

/// Results name a pair by its indices and shift, and memory by its ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PairName {
    pub output: PairOutput,
    pub particles: [u64; 2],
    pub shift: [i32; 3],
}

impl PairName {
    pub fn of_result(key: PairKey) -> Self {
        Self { output: PairOutput::Results, particles: [key.i.into(), key.j.into()], shift: key.shift }
    }

    pub fn of_memory(ids: [u64; 2]) -> Self {
        Self { output: PairOutput::Memory, particles: ids, shift: [0; 3] }
    }

    fn swapped(self) -> Self {
        let [i, j] = self.particles;
        Self { particles: [j, i], shift: self.shift.map(i32::wrapping_neg), ..self }
    }
}

/// What one pair may have. The first number is how often it has a value.
#[derive(Clone)]
pub struct ExpectedPair {
    pub name: PairName,
    pub values: Vec<Interval>,
}

struct Found {
    /// Both sides of a pair have the same.
    number: usize,
    row: Vec<Quad>,
    values: Vec<f64>,
}

/// The pairs that a run has left a value for. Those of a half list are here from both sides.
#[derive(Default)]
pub struct PairNumbers {
    by_name: HashMap<PairName, Found>,
    names: Vec<PairName>,
}

impl PairNumbers {
    pub fn add(&mut self, name: PairName, row: &[Quad], pair_type: &PairType, is_half: bool) {
        let mut row = row.to_vec();
        for name in [name, name.swapped()].into_iter().take(1 + usize::from(is_half)) {
            let mut components = Components::default();
            components.values.push(0.0);
            (pair_type.list)(&row, &mut components);
            let found = Found { number: self.names.len(), row: row.clone(), values: components.values };
            self.by_name.entry(name).or_insert(found).values[0] += 1.0;
            (pair_type.swap)(&mut row);
        }
        self.names.push(name);
    }

    pub fn add_memory(&mut self, store: &MemoryStore, pair_type: &PairType, is_half: bool) {
        let mut rows = MemoryRows::default();
        store.copy_rows(&mut rows);
        let quads = pair_type.layout.quads();
        for (number, &ids) in rows.ids.iter().enumerate() {
            self.add(PairName::of_memory(ids), &rows.values[number * quads..][..quads], pair_type, is_half);
        }
    }

    pub fn row(&self, name: PairName) -> Option<&[Quad]> {
        self.by_name.get(&name).map(|found| &found.row[..])
    }

    /// Calls `compare` with what is expected and found of every pair that has either.
    pub fn compare<'a>(
        &self,
        expected: impl Iterator<Item = &'a ExpectedPair>,
        mut compare: impl FnMut(PairName, &[Interval], &[f64]),
    ) {
        let mut is_expected = vec![false; self.names.len()];
        for ExpectedPair { name, values } in expected {
            match self.by_name.get(name) {
                Some(found) => {
                    is_expected[found.number] = true;
                    compare(*name, values, &found.values);
                }
                None => compare(*name, values, &[0.0]),
            }
        }
        for (&name, _) in self.names.iter().zip(is_expected).filter(|(_, is_expected)| !is_expected) {
            compare(name, &[Interval::at(0.0)], &[1.0]);
        }
    }
}
