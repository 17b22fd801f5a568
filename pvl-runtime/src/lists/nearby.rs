//! Walks the tree for the sources near some targets.

use std::cmp::Ordering;
use std::ops::Range;

use super::query::{Pairing, Query};
use crate::algebra::types::Vec3;
use crate::memory::prefetch;
use crate::space::extent::{Extent, lesser};
use crate::space::lattice::images_between;
use crate::space::tree::BOUNDED_LEAF;

/// A block with more candidates is split, unless its targets need nearly the same ones.
pub const MANY_CANDIDATES: usize = 1 << 15;
/// Covers the rounding of bounds in `f64`.
const ROUNDING: f64 = 1e-12;
const SQRT_3: f64 = 1.732_050_807_568_877_2;

/// At most [`MANY_CANDIDATES`] sorted sources that may be in range of a block.
#[derive(Clone, Debug)]
pub struct Nearby {
    pub sources: Range<usize>,
    pub image: [i32; 3],
}

/// What a walk looks for.
pub struct Surroundings {
    /// The box around the targets, and their greatest reach.
    pub extent: Extent,
    pub reach: f64,
    /// The sorted index at which the targets' part of the tree starts.
    pub first_own: u32,
    /// The walk gives up beyond this.
    pub most_candidates: usize,
}

#[derive(Debug, Default)]
pub struct TreeWalk {
    /// By rising image, and then in sorted order.
    pub nearby: Vec<Nearby>,
    unvisited: Vec<u32>,
}

impl TreeWalk {
    /// Fills `nearby`, and returns the least reach above zero in it; or `None` if it would be too long.
    pub fn find(&mut self, query: &Query<'_>, around: &Surroundings) -> Option<f64> {
        self.nearby.clear();
        let tree = &query.sources.tree;
        let mut candidates = 0;
        let mut least_reach = f64::INFINITY;
        if tree.bounds.is_empty() {
            return Some(least_reach);
        }
        let slack = around.extent.longest_side() * ROUNDING;
        let cutoff = |source_reach: f64| {
            let stretched = query.rule().cutoff(around.reach, source_reach) * (1.0 + query.stretch);
            (stretched + query.skin) * (1.0 + ROUNDING) + slack
        };
        let origin = around.extent.round_origin();
        let targets = around.extent.moved(-origin);
        // A half list leaves each pair of two targets to the side that comes first.
        let is_half = query.pairing == Pairing::Half;
        let is_partial = query.is_partial();

        let images = images_in_range(query, around.extent, cutoff(query.node_reach(0)));
        for image in images.filter(|&image| !is_half || is_partial || image >= [0; 3]) {
            let offset = query.offset(image, origin);
            let first_wanted = match image.cmp(&[0; 3]) {
                Ordering::Less if is_half => u32::MAX,
                Ordering::Equal if is_half => around.first_own,
                _ => 0,
            };
            self.unvisited.clear();
            self.unvisited.push(0);
            while let Some(id) = self.unvisited.pop() {
                let node = tree.nodes[id as usize];
                if node.end <= first_wanted && (!is_partial || tree.has_only_targets(id)) {
                    continue;
                }
                let bounds = &tree.bounds[id as usize];
                let squared_gap = targets.squared_gap(bounds.extent.moved(offset));
                let cutoff = cutoff(query.node_reach(id));
                if squared_gap > cutoff * cutoff {
                    continue;
                }
                let is_all_in_range = || {
                    let room = cutoff - bounds.extent.longest_side() * SQRT_3;
                    !query.rule().reads_sources()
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
                if candidates > around.most_candidates {
                    return None;
                }
                least_reach = lesser(least_reach, bounds.least_reach);
                self.push(Nearby { sources: node.range(), image });
            }
        }
        Some(query.class_reaches.map_or(least_reach, |reaches| reaches.typical()))
    }

    #[inline]
    fn push(&mut self, next: Nearby) {
        match self.nearby.last_mut() {
            Some(last)
                if last.sources.end == next.sources.start
                    && last.image == next.image
                    && last.sources.len() + next.sources.len() <= MANY_CANDIDATES =>
            {
                last.sources.end = next.sources.end;
            }
            _ => self.nearby.push(next),
        }
    }
}

/// The images that can have a source within `cutoff` of `targets`.
pub fn images_in_range(
    query: &Query<'_>,
    targets: Extent,
    cutoff: f64,
) -> impl Iterator<Item = [i32; 3]> + use<> {
    let mut low = [0; 3];
    let mut high = [0; 3];
    for axis in (0..3).filter(|&axis| query.lattice.periodic[axis]) {
        let normal = query.lattice.normals[axis];
        let centre = normal.dot(targets.centre());
        let half_width = 0.5 * Vec3::from(normal.to_array().map(f64::abs)).dot(targets.sides());
        // In a tilted box, the corners of the extent can lie far outside what any target reaches.
        let farthest = query.targets.extremes.fraction;
        let margin = cutoff * normal.norm() + query.sources.extremes.fraction + 1e-9;
        low[axis] = ((centre - half_width).max(-farthest) - margin).ceil() as i32;
        high[axis] = ((centre + half_width).min(farthest) + margin).floor() as i32;
    }
    images_between(low, high)
}
