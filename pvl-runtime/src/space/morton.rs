//! Sorts particles into Morton order, by partitioning on one key bit after another.

use super::extent::{Extent, greater, lesser};
use super::positions::{Positions, point_at};
use crate::memory::prefetch;
use crate::threads::join;

/// The most particles in a leaf.
pub const LEAF: usize = 16;
/// The most particles in a tile, the unit of work of a thread.
pub const TILE: usize = 1024;

/// More scattered positions than this do not stay in the cache from one pass to the next.
const MANY_IN_A_CELL: usize = 1 << 13;
const PREFETCH_DISTANCE: usize = 16;
/// The key of a particle far from the bulk. Such particles split off first, and get keys of their own.
const OUTLIER: u64 = 1 << 63;

/// Where a sort cut each range of more than [`LEAF`] particles in two.
#[derive(Clone, Copy)]
pub struct Splits<'a>(&'a [u32]);

impl Splits<'_> {
    /// A left part notes its split point at its end and a right part at its start, so no two share a place.
    fn place(len: usize, is_left: bool) -> usize {
        if is_left { len - 1 } else { 0 }
    }

    pub fn middle(self, range: &std::ops::Range<usize>, is_left: bool) -> usize {
        range.start + self.0[range.start + Self::place(range.len(), is_left)] as usize
    }
}

/// Writes the sorted `order`, after showing its splits to `read_splits`. `entries` is as long, and is
/// scratch space for a key above each particle's index.
pub fn sort_morton(
    positions: &Positions,
    order: &mut [u32],
    entries: &mut [u64],
    parallel: bool,
    read_splits: impl FnOnce(Splits<'_>),
) {
    let count = order.len();
    let index_bits = count.max(2).next_power_of_two().ilog2();
    let sorter = Sorter { positions, count, index_bits, parallel };
    sorter.for_each_part(entries, order, 0, &|entries, _, first| {
        entries.iter_mut().zip(first as u64..).for_each(|(entry, index)| *entry = index);
    });
    sorter.split(entries, order, 0, false);
    read_splits(Splits(order));
    sorter.for_each_part(entries, order, 0, &|entries, order, _| {
        order.iter_mut().zip(entries).for_each(|(index, entry)| *index = sorter.index(*entry) as u32);
    });
}

/// Each byte with two zero bits after each of its bits.
static SPREAD_BITS: [u32; 256] = {
    let mut table = [0; 256];
    let mut byte = 1;
    while byte < 256 {
        table[byte] = table[byte / 2] << 3 | byte as u32 & 1;
        byte += 1;
    }
    table
};

struct Sorter<'a> {
    positions: &'a Positions,
    count: usize,
    index_bits: u32,
    parallel: bool,
}

impl Sorter<'_> {
    #[inline(always)]
    fn index(&self, entry: u64) -> usize {
        (entry & ((1 << self.index_bits) - 1)) as usize
    }

    fn is_worth_threads(&self, len: usize) -> bool {
        self.parallel && len > 2 * TILE
    }

    fn for_each_part(
        &self,
        entries: &mut [u64],
        other: &mut [u32],
        first: usize,
        work: &(impl Fn(&mut [u64], &mut [u32], usize) + Sync),
    ) {
        if !self.is_worth_threads(entries.len()) {
            return work(entries, other, first);
        }
        let middle = entries.len() / 2;
        let (left, right) = entries.split_at_mut(middle);
        let (other_left, other_right) = other.split_at_mut(middle);
        join(
            true,
            || self.for_each_part(left, other_left, first, work),
            || self.for_each_part(right, other_right, first + middle, work),
        );
    }

    fn extent(&self, entries: &[u64]) -> Extent {
        if !self.is_worth_threads(entries.len()) {
            return Extent::around(entries.iter().map(|&entry| point_at(self.positions, self.index(entry))));
        }
        let halves = entries.split_at(entries.len() / 2);
        let extents = join(true, || self.extent(halves.0), || self.extent(halves.1));
        extents.0.union(extents.1)
    }

    /// The box that keys are to resolve, and whether the particles outside it are outliers. If not, they
    /// are clamped to its walls. Any key is correct, since bounds are fitted afterwards.
    fn key_box(&self, entries: &[u64]) -> (Extent, bool) {
        let sample = |step: usize| {
            let points =
                entries.iter().step_by(step).map(|&entry| point_at(self.positions, self.index(entry)));
            (entries.len() > MANY_IN_A_CELL)
                .then(|| Extent::around(points))
                .filter(|extent| extent.longest_side() > 0.0)
        };
        if entries.len() < self.count {
            // The particles of a large cell lie all over memory, so a whole pass would be slow.
            return (sample(32).unwrap_or_else(|| self.extent(entries)), false);
        }
        // A few escapers would otherwise leave the bulk in a few cells, which all need new keys.
        let whole = self.extent(entries);
        let bulk = sample((entries.len() / 256) | 1).map(|bulk| bulk.widened(0.5 * bulk.longest_side()));
        bulk.filter(|bulk| 4.0 * bulk.longest_side() < whole.longest_side())
            .map_or((whole, false), |bulk| (bulk, true))
    }

    /// Gives the entries keys within their own bounding cube. Particles whose keys are all equal get new
    /// ones in a smaller cube, so any contrast in density is resolved.
    fn assign_keys(&self, entries: &mut [u64], splits: &mut [u32]) {
        let (extent, has_outliers) = self.key_box(entries);
        let cells = 1 << ((OUTLIER.ilog2() - self.index_bits) / 3).min(16);
        let scale = f64::from(cells) / extent.longest_side();
        self.for_each_part(entries, splits, 0, &|entries, _, _| {
            for at in 0..entries.len() {
                if let Some(&ahead) = entries.get(at + PREFETCH_DISTANCE) {
                    self.positions
                        .iter()
                        .for_each(|axis| prefetch(axis.as_ptr().wrapping_add(self.index(ahead))));
                }
                let index = self.index(entries[at]);
                let point = point_at(self.positions, index);
                let mut key = 0;
                for (coordinate, low) in point.into_iter().zip(extent.low) {
                    let cell =
                        lesser(greater(coordinate - low, 0.0) * scale, f64::from(cells - 1)) as i32 as usize;
                    key = key << 1
                        | u64::from(SPREAD_BITS[cell >> 8 & 255]) << 24
                        | u64::from(SPREAD_BITS[cell & 255]);
                }
                let is_outlier = has_outliers && !extent.contains(point);
                entries[at] = if is_outlier { OUTLIER } else { key << self.index_bits } | index as u64;
            }
        });
    }

    fn differing_key_bits(&self, entries: &[u64]) -> u64 {
        entries.iter().fold(0, |bits, entry| bits | entry ^ entries[0]) >> self.index_bits << self.index_bits
    }

    /// Partitions by the highest of the key `bits` that may differ, down to leaves.
    fn split(&self, entries: &mut [u64], splits: &mut [u32], mut bits: u64, is_left: bool) {
        let len = entries.len();
        if len <= LEAF {
            return;
        }
        let mut middle = partition(entries, bits);
        if middle == 0 || middle == len {
            bits = self.differing_key_bits(entries);
            if bits == 0 {
                self.assign_keys(entries, splits);
                bits = self.differing_key_bits(entries);
            }
            // Particles at one point can be split anywhere.
            middle = if bits == 0 { len / 2 } else { partition(entries, bits) };
        }
        let bits = bits & !highest_bit(bits);
        let (left, right) = entries.split_at_mut(middle);
        let (left_splits, right_splits) = splits.split_at_mut(middle);
        join(
            self.is_worth_threads(len),
            || self.split(left, left_splits, bits, true),
            || self.split(right, right_splits, bits, false),
        );
        splits[Splits::place(len, is_left)] = middle as u32;
    }
}

fn highest_bit(bits: u64) -> u64 {
    bits.checked_ilog2().map_or(0, |bit| 1 << bit)
}

/// Moves the entries without the highest of `bits` to the front, with no branch, and counts them.
fn partition(entries: &mut [u64], bits: u64) -> usize {
    let bit = highest_bit(bits);
    let mut clear = 0;
    if bit == 0 {
        return 0;
    }
    for next in 0..entries.len() {
        let entry = entries[next];
        // SAFETY: `clear` grows by at most one per entry, so it never passes `next`.
        unsafe { std::hint::assert_unchecked(clear <= next) };
        entries[next] = entries[clear];
        entries[clear] = entry;
        clear += usize::from(entry & bit == 0);
    }
    clear
}
