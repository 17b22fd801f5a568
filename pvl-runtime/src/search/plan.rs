//! Cuts a tile into blocks, and walks the tree for the sources near each.

use std::cmp::Ordering;
use std::ops::Range;

use super::blocks::Block;
use super::pack::{Packer, Packing};
use super::sorted::SortedSet;
use super::tree::{BOUNDED_LEAF, Span, point_at};
use crate::domain::{Lattice, images};
use crate::extent::{Extent, greater, lesser};
use crate::kernel::CutoffRule;
use crate::memory::prefetch;
use crate::{Isa, Vec3};

/// The most targets that scan the same candidates.
const GROUP: usize = 20;
/// Candidates are filtered again once the targets are this many times fewer.
const NARROWING: usize = 5;
/// A block with more candidates is split, unless its targets need nearly the same ones.
const MANY_CANDIDATES: usize = 1 << 15;
/// Bounds the memory of a block's lists.
const MOST_PAIRS: usize = 1 << 24;

const SQRT_3: f64 = 1.732_050_807_568_877_2;

/// Which pairs a list has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pairing {
    /// Each pair of targets once, and each pair of a target and another particle from the target's side.
    Half,
    /// Each pair from both sides.
    Full,
    TwoSets,
}

#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub targets: &'a SortedSet,
    pub sources: &'a SortedSet,
    pub lattice: &'a Lattice,
    pub isa: Isa,
    pub pairing: Pairing,
    pub rule: CutoffRule,
    pub fixed_cutoff: f64,
    /// Added to every cut-off, for lists that outlive a step.
    pub skin: f64,
    pub is_single_precision: bool,
    /// Whether a target with very many candidates may get them in several blocks, which bounds memory.
    pub splits_long_lists: bool,
}

/// A target in a tile.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub index: u32,
    pub reach: f64,
    /// If it would be alone in a block with more candidates than this, it gets no list.
    pub most_candidates: u32,
}

impl Query<'_> {
    #[inline(always)]
    pub fn target_reach(&self, target: usize) -> f64 {
        self.targets.target_reaches.get(target).copied().unwrap_or(self.fixed_cutoff)
    }

    pub fn tile_count(&self) -> usize {
        self.targets.tree.tiles.len()
    }

    pub fn tile(&self, tile: usize) -> Span {
        self.targets.tree.span(self.targets.tree.tiles[tile])
    }

    pub fn members(&self, tile: usize) -> impl Iterator<Item = Member> {
        let targets =
            self.tile(tile).node.range().filter(|&index| self.targets.is_target.get(index) != Some(&0));
        targets.map(|index| Member {
            index: index as u32,
            reach: self.target_reach(index),
            most_candidates: u32::MAX,
        })
    }

    /// Whether some sources are no targets.
    pub fn is_partial(&self) -> bool {
        !self.sources.is_target.is_empty()
    }

    /// How many cut-offs wide a block may be. Coordinates are rounded relative to its centre, so this
    /// sets the accuracy of distances.
    fn widest_block(&self) -> f64 {
        if self.is_single_precision { 14.0 } else { 256.0 }
    }
}

/// At most [`MANY_CANDIDATES`] sorted sources that may be in range of a block.
#[derive(Clone, Debug)]
pub struct Nearby {
    pub sources: Range<usize>,
    pub image: [i32; 3],
}

/// One filtering of candidates, in the order that they are done.
#[derive(Clone, Debug)]
pub struct Step {
    pub members: Range<usize>,
    /// It filters the candidates of the level before this one. Level 0 is the whole block's.
    pub level: usize,
    /// Whether its targets are few enough to get their lists.
    pub is_last: bool,
}

/// The extremes of some targets.
struct Outline {
    extent: Extent,
    greatest_reach: f64,
    least_reach: f64,
    least_positive_reach: f64,
}

impl Outline {
    fn of(query: &Query<'_>, members: &[Member]) -> Self {
        let mut outline = Self {
            extent: Extent::EMPTY,
            greatest_reach: 0.0,
            least_reach: f64::INFINITY,
            least_positive_reach: f64::INFINITY,
        };
        for &Member { index, reach, .. } in members {
            outline.extent =
                outline.extent.union(Extent::point(point_at(&query.targets.positions, index as usize)));
            outline.greatest_reach = greater(outline.greatest_reach, reach);
            outline.least_reach = lesser(outline.least_reach, reach);
            outline.least_positive_reach =
                lesser(outline.least_positive_reach, if reach > 0.0 { reach } else { f64::INFINITY });
        }
        outline
    }

    /// A lower bound on the cut-offs above zero, given the least such reach of the sources.
    fn finest_cutoff(&self, query: &Query<'_>, least_source_reach: f64) -> f64 {
        match query.rule {
            CutoffRule::Fixed | CutoffRule::Target => self.least_positive_reach,
            CutoffRule::Source => least_source_reach,
            _ if query.sources.survey.least_source_reach == 0.0 => {
                self.least_positive_reach.min(least_source_reach)
            }
            _ => self.least_reach.max(least_source_reach),
        }
    }

    fn is_compact(&self) -> bool {
        self.extent.longest_side() <= 0.25 * self.least_reach
            && self.greatest_reach <= 1.25 * self.least_reach
    }
}

#[derive(Debug, Default)]
pub struct Planner {
    members: Vec<Member>,
    nearby: Vec<Nearby>,
    unvisited: Vec<u32>,
    steps: Vec<Step>,
    packer: Packer,
}

impl Planner {
    /// Calls `visit` with each block of a tile's `members`, which are in sorted order.
    pub fn plan(
        &mut self,
        query: &Query<'_>,
        tile: usize,
        members: impl Iterator<Item = Member>,
        visit: &mut dyn FnMut(Block<'_>),
    ) {
        let mut all = std::mem::take(&mut self.members);
        all.clear();
        all.reserve(1024);
        all.extend(members);
        self.plan_span(query, query.tile(tile), &all, visit);
        self.members = all;
    }

    /// Whether a target alone would get its list, for a cut-off that is its own reach.
    pub fn accepts(&mut self, query: &Query<'_>, tile: usize, member: Member) -> bool {
        let outline = Outline::of(query, &[member]);
        let (origin, most_candidates) = (outline.extent.round_origin(), member.most_candidates as usize);
        self.find_nearby(query, query.tile(tile), &outline, origin, most_candidates).is_some()
    }

    fn plan_span(
        &mut self,
        query: &Query<'_>,
        span: Span,
        members: &[Member],
        visit: &mut dyn FnMut(Block<'_>),
    ) {
        if members.is_empty() {
            return;
        }
        let outline = Outline::of(query, members);
        let origin = outline.extent.round_origin();
        let is_narrow =
            |finest_cutoff: f64| outline.extent.longest_side() <= query.widest_block() * finest_cutoff;
        let wanted = members[0].most_candidates as usize;
        let most_candidates = match members.len() {
            1 => wanted,
            many if outline.is_compact() => wanted.min(MOST_PAIRS / many),
            many => {
                wanted.saturating_mul(1 + many.ilog2() as usize).min(MANY_CANDIDATES).min(MOST_PAIRS / many)
            }
        };
        let finest_cutoff = (query.rule.reads_sources() || is_narrow(outline.least_positive_reach))
            .then(|| self.find_nearby(query, span, &outline, origin, most_candidates))
            .flatten()
            .map(|least_source_reach| outline.finest_cutoff(query, least_source_reach))
            .filter(|&finest_cutoff| is_narrow(finest_cutoff));
        let Some(finest_cutoff) = finest_cutoff else {
            if members.len() == 1 {
                return;
            }
            let [left, right] = query.targets.tree.halves(span);
            let (before, after) =
                members.split_at(members.partition_point(|member| member.index < right.node.start));
            self.plan_span(query, left, before, visit);
            return self.plan_span(query, right, after, visit);
        };

        self.steps.clear();
        self.add_steps(query, span, members, 0..members.len(), (0, members.len()));
        let width = outline.extent.longest_side();
        let most = if members.len() == 1 && query.splits_long_lists { MANY_CANDIDATES } else { usize::MAX };
        let (mut rest, mut continues) = (&self.nearby[..], false);
        while !(continues && rest.is_empty()) {
            let mut candidates = 0;
            let fitting = rest.iter().take_while(|nearby| {
                candidates += nearby.sources.len();
                candidates <= most
            });
            let nearby;
            (nearby, rest) = rest.split_at(fitting.count());
            let (own, steps) = (span.node.range(), &self.steps[..]);
            visit(self.packer.pack(Packing {
                query,
                own,
                members,
                origin,
                width,
                finest_cutoff,
                nearby,
                steps,
                continues,
            }));
            continues = true;
        }
    }

    /// `outer` is the level and the number of targets of the step that encloses these.
    fn add_steps(
        &mut self,
        query: &Query<'_>,
        span: Span,
        all: &[Member],
        members: Range<usize>,
        mut outer: (usize, usize),
    ) {
        let is_last = members.len() <= GROUP;
        if !members.is_empty()
            && (is_last || members.len() * NARROWING <= outer.1 && members.len() > 2 * GROUP)
        {
            outer = (outer.0 + usize::from(members.len() < all.len()), members.len());
            self.steps.push(Step { members: members.clone(), level: outer.0, is_last });
        }
        if !is_last {
            let [left, right] = query.targets.tree.halves(span);
            let middle = members.start
                + all[members.clone()].partition_point(|member| member.index < right.node.start);
            self.add_steps(query, left, all, members.start..middle, outer);
            self.add_steps(query, right, all, middle..members.end, outer);
        }
    }

    /// Fills `nearby`, and returns the least reach above zero in it; or `None` if it would be too long.
    fn find_nearby(
        &mut self,
        query: &Query<'_>,
        span: Span,
        outline: &Outline,
        origin: Vec3<f64>,
        most_candidates: usize,
    ) -> Option<f64> {
        self.nearby.clear();
        let tree = &query.sources.tree;
        let (mut candidates, mut least_reach) = (0, f64::INFINITY);
        let Some(root) = tree.bounds.first() else { return Some(least_reach) };
        let width = outline.extent.longest_side();
        let cutoff = |source_reach: f64| {
            (query.rule.cutoff(outline.greatest_reach, source_reach) + query.skin) * (1.0 + 1e-12)
                + width * 1e-12
        };
        let targets = outline.extent.moved(-origin);
        // A half list leaves each pair of two targets to the side that comes first.
        let (is_half, is_partial) = (query.pairing == Pairing::Half, query.is_partial());

        let (low, high) = image_range(query, outline.extent, cutoff(root.greatest_reach));
        for image in images(low, high).filter(|&image| !is_half || is_partial || image >= [0; 3]) {
            let offset = query.lattice.displacement(image.map(f64::from)) - origin;
            let first = match image.cmp(&[0; 3]) {
                Ordering::Less if is_half => u32::MAX,
                Ordering::Equal if is_half => span.node.start,
                _ => 0,
            };
            self.unvisited.clear();
            self.unvisited.push(0);
            while let Some(id) = self.unvisited.pop() {
                let (node, bounds) = (tree.nodes[id as usize], &tree.bounds[id as usize]);
                if node.end <= first && (!is_partial || tree.has_only_targets(id)) {
                    continue;
                }
                let (squared_gap, cutoff) =
                    (targets.squared_gap(bounds.extent.moved(offset)), cutoff(bounds.greatest_reach));
                if squared_gap > cutoff * cutoff {
                    continue;
                }
                let is_all_in_range = || {
                    let room = cutoff - bounds.extent.longest_side() * SQRT_3;
                    !query.rule.reads_sources()
                        && node.len() <= MANY_CANDIDATES
                        && room > 0.0
                        && squared_gap < room * room
                };
                if node.len() > BOUNDED_LEAF && !is_all_in_range() {
                    prefetch(tree.nodes.as_ptr().wrapping_add(node.right as usize));
                    prefetch(tree.bounds.as_ptr().wrapping_add(node.right as usize));
                    self.unvisited.extend([node.right, id + 1]);
                    continue;
                }
                candidates += node.len();
                least_reach = lesser(least_reach, bounds.least_reach);
                match self.nearby.last_mut() {
                    _ if candidates > most_candidates => return None,
                    Some(last)
                        if last.sources.end == node.start as usize
                            && last.image == image
                            && last.sources.len() + node.len() <= MANY_CANDIDATES =>
                    {
                        last.sources.end = node.end as usize
                    }
                    _ => self.nearby.push(Nearby { sources: node.range(), image }),
                }
            }
        }
        Some(least_reach)
    }
}

/// The lowest and highest image along each axis that can have a source within `cutoff` of `targets`.
fn image_range(query: &Query<'_>, targets: Extent, cutoff: f64) -> ([i32; 3], [i32; 3]) {
    let (mut low, mut high) = ([0; 3], [0; 3]);
    for axis in (0..3).filter(|&axis| query.lattice.periodic[axis]) {
        let normal = query.lattice.normals[axis];
        let centre = normal.dot(targets.centre());
        let half_width = 0.5 * Vec3::from(normal.to_array().map(f64::abs)).dot(targets.sides());
        // In a tilted box, the corners of the extent can lie far outside what any target reaches.
        let farthest = query.targets.survey.fraction;
        let margin = cutoff * normal.norm() + query.sources.survey.fraction + 1e-9;
        low[axis] = ((centre - half_width).max(-farthest) - margin).ceil() as i32;
        high[axis] = ((centre + half_width).min(farthest) + margin).floor() as i32;
    }
    (low, high)
}
