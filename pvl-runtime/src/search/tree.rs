//! A binary tree over particles in Morton order. It splits only where particles are, so its size follows
//! their number at any density.

use std::ops::Range;

use super::schedule::join;
use crate::extent::{Extent, greater, lesser};
use crate::memory::prefetch;

/// The most particles in a leaf.
const LEAF: usize = 16;
/// Nodes up to this size have bounds, but their children do not: testing their particles is faster.
pub const BOUNDED_LEAF: usize = 64;
/// The most particles in a tile, the unit of work of a thread.
const TILE: usize = 1024;
/// More scattered positions than this do not stay in the cache from one pass to the next.
const MANY_IN_A_CELL: usize = 1 << 13;
const PREFETCH_DISTANCE: usize = 16;

/// Coordinates by axis, in sorted order.
pub type Positions = [Vec<f64>; 3];

#[inline(always)]
pub fn point_at(positions: &Positions, index: usize) -> [f64; 3] {
    [positions[0][index], positions[1][index], positions[2][index]]
}

/// A range of sorted particles. Nodes are stored in preorder, so the left child is the next one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Node {
    pub start: u32,
    pub end: u32,
    /// Zero for a leaf.
    pub right: u32,
}

impl Node {
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    #[inline]
    pub fn len(self) -> usize {
        (self.end - self.start) as usize
    }
}

/// A node, or a part of a leaf.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub id: u32,
    pub node: Node,
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Bounds {
    pub extent: Extent,
    pub greatest_reach: f64,
    /// Of those above zero.
    pub least_reach: f64,
}

#[derive(Debug, Default)]
pub struct Tree {
    pub nodes: Vec<Node>,
    pub bounds: Vec<Bounds>,
    /// The largest nodes that fit in a tile, in order.
    pub tiles: Vec<u32>,
    /// A Morton key above each particle's index.
    entries: Vec<u64>,
    /// How much room the particles took when they were sorted, per node.
    sorted_sizes: Vec<f32>,
}

impl Tree {
    pub fn span(&self, id: u32) -> Span {
        Span { id, node: self.nodes[id as usize] }
    }

    /// The two parts of a span of at least two particles.
    pub fn halves(&self, Span { id, node }: Span) -> [Span; 2] {
        if node.right != 0 {
            return [self.span(id + 1), self.span(node.right)];
        }
        let middle = node.start + (node.end - node.start) / 2;
        [Node { end: middle, ..node }, Node { start: middle, ..node }].map(|node| Span { id, node })
    }

    /// Sorts the particles at `positions`, and writes their new order.
    pub fn build(&mut self, positions: &Positions, order: &mut [u32], parallel: bool) {
        let count = order.len();
        crate::memory::set_len(&mut self.entries, count);
        let index_bits = count.max(2).next_power_of_two().ilog2();
        let sorter = Sorter { positions, count, index_bits, parallel };
        sorter.for_each_part(&mut self.entries, order, 0, &|entries, _, first| {
            entries.iter_mut().zip(first as u64..).for_each(|(entry, index)| *entry = index);
        });
        // Until the nodes are read from it, `order` holds the split points.
        sorter.split(&mut self.entries, order, 0, false);
        self.nodes.clear();
        self.nodes.reserve(count / 4);
        self.tiles.clear();
        self.sorted_sizes.clear();
        if count > 0 {
            self.add_nodes(order, 0..count, false, false);
        }
        sorter.for_each_part(&mut self.entries, order, 0, &|entries, order, _| {
            order.iter_mut().zip(entries).for_each(|(index, entry)| *index = sorter.index(*entry) as u32);
        });
    }

    fn add_nodes(&mut self, splits: &[u32], range: Range<usize>, is_left: bool, mut in_tile: bool) {
        let id = self.nodes.len();
        self.nodes.push(Node { start: range.start as u32, end: range.end as u32, right: 0 });
        if !in_tile && range.len() <= TILE {
            self.tiles.push(id as u32);
            in_tile = true;
        }
        if range.len() > LEAF {
            let middle = range.start + splits[if is_left { range.end - 1 } else { range.start }] as usize;
            self.add_nodes(splits, range.start..middle, true, in_tile);
            self.nodes[id].right = self.nodes.len() as u32;
            self.add_nodes(splits, middle..range.end, false, in_tile);
        }
    }

    /// Recomputes the bounds, which keeps the tree exact however far particles have moved. Returns
    /// whether it is also still tight enough to be fast.
    pub fn refit(&mut self, positions: &Positions, reaches: &[f64], parallel: bool) -> bool {
        let (count, is_fresh) = (self.nodes.len(), self.sorted_sizes.is_empty());
        self.bounds.reserve(self.nodes.capacity().saturating_sub(self.bounds.len()));
        self.bounds.resize(count, Bounds::default());
        self.sorted_sizes.reserve(self.nodes.capacity().saturating_sub(self.sorted_sizes.len()));
        self.sorted_sizes.resize(count, 0.0);
        if count == 0 {
            return true;
        }
        let fitter = Fitter { nodes: &self.nodes, positions, reaches, is_fresh, parallel };
        /// The mean growth in volume beyond which sorting again pays.
        const LOOSE: f64 = 1.3;
        fitter.fit(0, &mut self.bounds, &mut self.sorted_sizes) <= LOOSE * self.nodes[0].len() as f64
    }
}

struct Fitter<'a> {
    nodes: &'a [Node],
    positions: &'a Positions,
    reaches: &'a [f64],
    is_fresh: bool,
    parallel: bool,
}

impl Fitter<'_> {
    /// Fits the subtree whose bounds start `bounds`, and sums its particles' growth in volume.
    fn fit(&self, id: usize, bounds: &mut [Bounds], sorted_sizes: &mut [f32]) -> f64 {
        let node = self.nodes[id];
        if node.len() > BOUNDED_LEAF {
            let right = node.right as usize - id;
            let ((left_bounds, right_bounds), (left_sizes, right_sizes)) =
                (bounds.split_at_mut(right), sorted_sizes.split_at_mut(right));
            let growth = join(
                self.parallel && node.len() > 4 * TILE,
                || self.fit(id + 1, &mut left_bounds[1..], &mut left_sizes[1..]),
                || self.fit(id + right, right_bounds, right_sizes),
            );
            let (left, right) = (bounds[1], bounds[right]);
            bounds[0] = Bounds {
                extent: left.extent.union(right.extent),
                greatest_reach: greater(left.greatest_reach, right.greatest_reach),
                least_reach: lesser(left.least_reach, right.least_reach),
            };
            return growth.0 + growth.1;
        }
        let [x, y, z] = [0, 1, 2].map(|axis| &self.positions[axis][node.range()]);
        let extent = Extent::around(x.iter().zip(y).zip(z).map(|((&x, &y), &z)| [x, y, z]));
        let (mut greatest_reach, mut least_reach) = (0.0, f64::INFINITY);
        for &reach in self.reaches.get(node.range()).unwrap_or_default() {
            greatest_reach = greater(greatest_reach, reach);
            least_reach = lesser(least_reach, if reach > 0.0 { reach } else { f64::INFINITY });
        }
        bounds[0] = Bounds { extent, greatest_reach, least_reach };

        let size = extent.sides().norm() as f32;
        if self.is_fresh {
            sorted_sizes[0] = size;
        }
        let growth = if size == sorted_sizes[0] { 1.0 } else { f64::from(size / sorted_sizes[0]) };
        node.len() as f64 * growth.powi(3)
    }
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

    fn shares(&self, len: usize) -> bool {
        self.parallel && len > 8 * TILE
    }

    fn for_each_part(
        &self,
        entries: &mut [u64],
        other: &mut [u32],
        first: usize,
        work: &(impl Fn(&mut [u64], &mut [u32], usize) + Sync),
    ) {
        if !self.shares(entries.len()) {
            return work(entries, other, first);
        }
        let middle = entries.len() / 2;
        let (entries, other) = (entries.split_at_mut(middle), other.split_at_mut(middle));
        join(
            true,
            || self.for_each_part(entries.0, other.0, first, work),
            || self.for_each_part(entries.1, other.1, first + middle, work),
        );
    }

    fn extent(&self, entries: &[u64]) -> Extent {
        if !self.shares(entries.len()) {
            return Extent::around(entries.iter().map(|&entry| point_at(self.positions, self.index(entry))));
        }
        let halves = entries.split_at(entries.len() / 2);
        let extents = join(true, || self.extent(halves.0), || self.extent(halves.1));
        extents.0.union(extents.1)
    }

    /// Gives the entries keys within their own bounding cube. Particles whose keys are all equal get new
    /// ones in a smaller cube, so any contrast in density is resolved.
    fn assign_keys(&self, entries: &mut [u64], splits: &mut [u32]) {
        // Any key is correct, since bounds are fitted afterwards. The particles of a large cell lie all over
        // memory, so a sample finds its cube, and the few outside that are clamped to its walls.
        let is_large_cell = entries.len() > MANY_IN_A_CELL && entries.len() < self.count;
        let sample = entries.iter().step_by(32).map(|&entry| point_at(self.positions, self.index(entry)));
        let extent =
            is_large_cell.then(|| Extent::around(sample)).filter(|extent| extent.longest_side() > 0.0);
        let extent = extent.unwrap_or_else(|| self.extent(entries));
        let cells = 1 << ((64 - self.index_bits) / 3).min(16);
        let scale = f64::from(cells) / extent.longest_side();
        self.for_each_part(entries, splits, 0, &|entries, _, _| {
            for at in 0..entries.len() {
                if let Some(&ahead) = entries.get(at + PREFETCH_DISTANCE) {
                    self.positions
                        .iter()
                        .for_each(|axis| prefetch(axis.as_ptr().wrapping_add(self.index(ahead))));
                }
                let index = self.index(entries[at]);
                let mut key = 0;
                for (coordinate, low) in point_at(self.positions, index).into_iter().zip(extent.low) {
                    let cell =
                        lesser(greater(coordinate - low, 0.0) * scale, f64::from(cells - 1)) as i32 as usize;
                    key = key << 1
                        | u64::from(SPREAD_BITS[cell >> 8 & 255]) << 24
                        | u64::from(SPREAD_BITS[cell & 255]);
                }
                entries[at] = key << self.index_bits | index as u64;
            }
        });
    }

    fn differing_key_bits(&self, entries: &[u64]) -> u64 {
        entries.iter().fold(0, |bits, entry| bits | entry ^ entries[0]) >> self.index_bits << self.index_bits
    }

    /// Partitions by the highest of the key `bits` that may differ, down to leaves. A left part notes its
    /// split point at its end and a right part at its start, so no two nodes share a place.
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
        let (entries, parts) = (entries.split_at_mut(middle), splits.split_at_mut(middle));
        join(
            self.shares(len),
            || self.split(entries.0, parts.0, bits, true),
            || self.split(entries.1, parts.1, bits, false),
        );
        splits[if is_left { len - 1 } else { 0 }] = middle as u32;
    }
}

fn highest_bit(bits: u64) -> u64 {
    bits.checked_ilog2().map_or(0, |bit| 1 << bit)
}

/// Moves the entries without the highest of `bits` to the front, with no branch, and counts them.
fn partition(entries: &mut [u64], bits: u64) -> usize {
    let (bit, mut clear) = (highest_bit(bits), 0);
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
