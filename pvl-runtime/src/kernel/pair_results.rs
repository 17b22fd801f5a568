//! A result for each pair, as flat columns.

use super::rows::read_row;
use crate::lanes::varying::Lanewise;
use crate::simd::quads::Quad;

/// What [`PerPair`](crate::PerPair) gives: columns with one entry for each pair, by rising `i`, `j` and shift.
///
/// A symmetric kernel on one set gives each pair once, with `i ≤ j`. If only one of the two is a target, that is `i`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PairValues<V> {
    /// The target's index in the input.
    pub i: Vec<usize>,
    /// The source's index in the input.
    pub j: Vec<usize>,
    /// Which image of `j` it is: the one at its position as given, plus this many of each box vector.
    pub shifts: Vec<[i32; 3]>,
    /// What the kernel returns for `i` and that image.
    pub values: Vec<V>,
}

impl<V> Default for PairValues<V> {
    fn default() -> Self {
        Self { i: Vec::new(), j: Vec::new(), shifts: Vec::new(), values: Vec::new() }
    }
}

impl<V: Lanewise> PairValues<V> {
    pub(super) fn fill(&mut self, found: &FoundPairs) {
        fn replace<T>(column: &mut Vec<T>, found: &FoundPairs, entry: impl Fn(&FoundPair) -> T) {
            column.clear();
            column.extend(found.pairs.iter().map(entry));
        }
        replace(&mut self.i, found, |pair| pair.key.i as usize);
        replace(&mut self.j, found, |pair| pair.key.j as usize);
        replace(&mut self.shifts, found, |pair| pair.key.shift);
        replace(&mut self.values, found, |pair| read_row(&found.rows[pair.row..]));
    }
}

/// A target and an image of a source, by their input indices. The order of keys is that of the results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PairKey {
    pub(crate) i: u32,
    pub(crate) j: u32,
    pub(crate) shift: [i32; 3],
}

impl PairKey {
    /// The same pair from its other side.
    pub(crate) fn swapped(self) -> Self {
        Self { i: self.j, j: self.i, shift: self.shift.map(i32::wrapping_neg) }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FoundPair {
    pub key: PairKey,
    /// Where its value starts among the rows.
    pub row: usize,
}

/// Pairs with values of any type.
#[derive(Debug, Default)]
pub struct FoundPairs {
    pub(crate) pairs: Vec<FoundPair>,
    pub(crate) rows: Vec<Quad>,
}
