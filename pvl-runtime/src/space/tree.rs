//! A binary tree over sorted particles. It splits only where particles are, so its size follows
//! their number at any density.

use std::ops::{Range, RangeInclusive};

use super::extent::{Extent, greater, lesser};
use super::median::{left_len, sort_into_clusters};
use super::morton::{LEAF, TILE, sort_morton};
use super::positions::Positions;
use crate::threads::join;

/// Nodes up to this size have bounds, but their children do not: testing their particles is faster.
pub const BOUNDED_LEAF: usize = 64;
/// The mean growth in volume beyond which sorting again pays. Clusters waste lanes as they spread.
const LOOSE: f64 = 1.3;
const LOOSE_FOR_CLUSTERS: f64 = 1.15;

/// Where the sort cut a range in two, given whether that range is a left part.
type Middle<'a> = &'a dyn Fn(&Range<usize>, bool) -> usize;

/// How to sort a set.
#[derive(Clone, Copy, Debug)]
pub struct Sorting {
    /// The size of the clusters to make, if any. Morton order is quicker to reach.
    pub cluster_width: Option<usize>,
    pub parallel: bool,
}

/// A range of sorted particles.
#[derive(Clone, Copy, Debug, Default)]
pub struct Node {
    pub start: u32,
    pub end: u32,
    /// Above [`BOUNDED_LEAF`], the right child; the left one is the next node. Up to it, one more than the
    /// place of both children among the twigs, or zero for a leaf.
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

/// A node, or a part of the node `id`.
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

/// What does not fit in a node's cache line of [`Bounds`].
#[derive(Clone, Copy, Debug, Default)]
struct Notes {
    /// How much room the particles took when they were sorted.
    sorted_size: f32,
    has_only_targets: bool,
}

#[derive(Debug, Default)]
pub struct Tree {
    /// The nodes that have bounds, in preorder.
    pub nodes: Vec<Node>,
    pub bounds: Vec<Bounds>,
    /// The largest nodes that fit in a tile, in order.
    pub tiles: Vec<u32>,
    /// If set, each node that has bounds starts at a multiple of this.
    pub cluster_width: Option<usize>,
    /// The nodes that have no bounds, as pairs of siblings.
    twigs: Vec<[Node; 2]>,
    notes: Vec<Notes>,
}

impl Tree {
    pub fn span(&self, id: u32) -> Span {
        Span { id, node: self.nodes[id as usize] }
    }

    #[inline]
    pub fn has_only_targets(&self, id: u32) -> bool {
        self.notes[id as usize].has_only_targets
    }

    /// The two parts of a span of at least two particles.
    pub fn halves(&self, Span { id, node }: Span) -> [Span; 2] {
        if node.len() > BOUNDED_LEAF {
            return [self.span(id + 1), self.span(node.right)];
        }
        let middle = node.start + (node.end - node.start) / 2;
        let halves = match node.right.checked_sub(1) {
            Some(twig) => self.twigs[twig as usize],
            None => [Node { end: middle, ..node }, Node { start: middle, ..node }],
        };
        halves.map(|node| Span { id, node })
    }

    /// The smallest part of `span` that has all of some of its `particles`.
    pub fn narrowest(&self, mut span: Span, particles: RangeInclusive<u32>) -> Span {
        let has_all = |half: &Span| half.node.start <= *particles.start() && *particles.end() < half.node.end;
        while span.node.len() > 1 {
            let Some(half) = self.halves(span).into_iter().find(has_all) else { break };
            span = half;
        }
        span
    }

    /// Sorts the particles at `positions`, and writes their new order. `scratch` is as long as that.
    pub fn build(&mut self, positions: &Positions, order: &mut [u32], scratch: &mut [u64], sorting: Sorting) {
        let count = order.len();
        self.nodes.clear();
        self.nodes.reserve(count / 14);
        self.twigs.clear();
        self.twigs.reserve(count / 10);
        self.tiles.clear();
        self.notes.clear();
        self.cluster_width = sorting.cluster_width;
        match sorting.cluster_width {
            _ if count == 0 => {}
            Some(width) => {
                sort_into_clusters(positions, order, scratch, width, sorting.parallel);
                self.add_nodes(
                    &|range, _| range.start + left_len(range.len(), width),
                    0..count,
                    false,
                    false,
                );
            }
            None => sort_morton(positions, order, scratch, sorting.parallel, |splits| {
                self.add_nodes(&|range, is_left| splits.middle(range, is_left), 0..count, false, false);
            }),
        }
    }

    fn add_nodes(&mut self, middle_of: Middle<'_>, range: Range<usize>, is_left: bool, mut in_tile: bool) {
        let id = self.nodes.len();
        if !in_tile && range.len() <= TILE {
            self.tiles.push(id as u32);
            in_tile = true;
        }
        if range.len() <= BOUNDED_LEAF {
            let node = self.add_twigs(middle_of, range, is_left);
            return self.nodes.push(node);
        }
        self.nodes.push(Node { start: range.start as u32, end: range.end as u32, right: 0 });
        let middle = middle_of(&range, is_left);
        self.add_nodes(middle_of, range.start..middle, true, in_tile);
        self.nodes[id].right = self.nodes.len() as u32;
        self.add_nodes(middle_of, middle..range.end, false, in_tile);
    }

    /// Adds the descendants of a small node, and returns that node.
    fn add_twigs(&mut self, middle_of: Middle<'_>, range: Range<usize>, is_left: bool) -> Node {
        let leaf = Node { start: range.start as u32, end: range.end as u32, right: 0 };
        if range.len() <= LEAF {
            return leaf;
        }
        let middle = middle_of(&range, is_left);
        let halves = [
            self.add_twigs(middle_of, range.start..middle, true),
            self.add_twigs(middle_of, middle..range.end, false),
        ];
        self.twigs.push(halves);
        Node { right: self.twigs.len() as u32, ..leaf }
    }

    /// Recomputes the bounds, which keeps the tree exact however far particles have moved. Returns
    /// whether it is also still tight enough to be fast.
    pub fn refit(
        &mut self,
        positions: &Positions,
        reaches: &[f64],
        is_target: &[u8],
        parallel: bool,
    ) -> bool {
        let count = self.nodes.len();
        let is_fresh = self.notes.is_empty();
        self.bounds.reserve(self.nodes.capacity().saturating_sub(self.bounds.len()));
        self.bounds.resize(count, Bounds::default());
        self.notes.reserve(self.nodes.capacity().saturating_sub(self.notes.len()));
        self.notes.resize(count, Notes::default());
        if count == 0 {
            return true;
        }
        let fitter = Fitter { nodes: &self.nodes, positions, reaches, is_target, is_fresh, parallel };
        let loose = if self.cluster_width.is_some() { LOOSE_FOR_CLUSTERS } else { LOOSE };
        fitter.fit(0, &mut self.bounds, &mut self.notes) <= loose * self.nodes[0].len() as f64
    }
}

struct Fitter<'a> {
    nodes: &'a [Node],
    positions: &'a Positions,
    reaches: &'a [f64],
    is_target: &'a [u8],
    is_fresh: bool,
    parallel: bool,
}

impl Fitter<'_> {
    /// Fits the subtree whose bounds start `bounds`, and sums its particles' growth in volume.
    fn fit(&self, id: usize, bounds: &mut [Bounds], notes: &mut [Notes]) -> f64 {
        let node = self.nodes[id];
        if node.len() > BOUNDED_LEAF {
            let right = node.right as usize - id;
            let (left_bounds, right_bounds) = bounds.split_at_mut(right);
            let (left_notes, right_notes) = notes.split_at_mut(right);
            let growth = join(
                self.parallel && node.len() > TILE,
                || self.fit(id + 1, &mut left_bounds[1..], &mut left_notes[1..]),
                || self.fit(id + right, right_bounds, right_notes),
            );
            notes[0].has_only_targets = notes[1].has_only_targets && notes[right].has_only_targets;
            let left = bounds[1];
            let right = bounds[right];
            bounds[0] = Bounds {
                extent: left.extent.union(right.extent),
                greatest_reach: greater(left.greatest_reach, right.greatest_reach),
                least_reach: lesser(left.least_reach, right.least_reach),
            };
            return growth.0 + growth.1;
        }
        let [x, y, z] = [0, 1, 2].map(|axis| &self.positions[axis][node.range()]);
        let extent = Extent::around(x.iter().zip(y).zip(z).map(|((&x, &y), &z)| [x, y, z]));
        let mut greatest_reach = 0.0;
        let mut least_reach = f64::INFINITY;
        for &reach in self.reaches.get(node.range()).unwrap_or_default() {
            greatest_reach = greater(greatest_reach, reach);
            least_reach = lesser(least_reach, if reach > 0.0 { reach } else { f64::INFINITY });
        }
        bounds[0] = Bounds { extent, greatest_reach, least_reach };

        let Notes { sorted_size, has_only_targets } = &mut notes[0];
        *has_only_targets = !self.is_target.get(node.range()).unwrap_or_default().contains(&0);
        let size = extent.sides().norm() as f32;
        if self.is_fresh {
            *sorted_size = size;
        }
        let growth = if size == *sorted_size { 1.0 } else { f64::from(size / *sorted_size) };
        node.len() as f64 * growth.powi(3)
    }
}
