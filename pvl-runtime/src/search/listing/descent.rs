//! Finds one target's nearest sources by descending the tree. It needs no guess, so it serves any distribution.

use std::collections::BinaryHeap;

use crate::algebra::types::Vec3;
use crate::error::Error;
use crate::lists::nearby::images_in_range;
use crate::lists::query::{Pairing, Query};
use crate::space::extent::Extent;
use crate::space::positions::point_at;
use crate::space::tree::BOUNDED_LEAF;

/// An image of a sorted source. They order by distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Found {
    /// The bits of a number that is not negative order as the number does.
    squared_distance: u64,
    pub source: usize,
    pub image: [i32; 3],
}

impl Found {
    pub fn distance(self) -> f64 {
        f64::from_bits(self.squared_distance).sqrt()
    }
}

/// What one descent looks for.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// In sorted order.
    pub target: usize,
    pub count: usize,
    /// In a periodic box, the images within this are searched first.
    pub radius: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Descent {
    /// The farthest is on top.
    best: BinaryHeap<Found>,
    /// Only what is nearer than the root of this can be among the best.
    bound: f64,
    unvisited: Vec<u32>,
    sorted: Vec<Found>,
}

impl Descent {
    /// The nearest sources, nearest first. An open box must have enough of them, and a periodic box one.
    pub fn nearest(&mut self, query: &Query<'_>, goal: Goal) -> Result<&[Found], Error> {
        let around = Extent::point(point_at(&query.targets.positions, goal.target));
        let mut radius = if query.lattice.is_open() { f64::INFINITY } else { goal.radius };
        loop {
            self.best.clear();
            self.bound = radius * radius;
            self.descend(query, goal, [0; 3]);
            if !query.lattice.is_open() {
                let reach = self.bound.sqrt();
                query.lattice.check_reach(reach, 0)?;
                for image in images_in_range(query, around, reach).filter(|&image| image != [0; 3]) {
                    self.descend(query, goal, image);
                }
            }
            if self.best.len() == goal.count || radius.is_infinite() {
                break;
            }
            radius *= 2.0;
        }
        self.sorted.clear();
        self.sorted.extend(self.best.drain());
        self.sorted.sort_unstable();
        Ok(&self.sorted)
    }

    /// A box's gap is rounded as the distances in it are, so it is never above them. A tie can therefore end the
    /// descent, and a pile of equal points costs no more than one of them.
    fn descend(&mut self, query: &Query<'_>, goal: Goal, image: [i32; 3]) {
        let tree = &query.sources.tree;
        let position = Vec3::from(point_at(&query.targets.positions, goal.target));
        let point = Extent::point((position - query.lattice.displacement(image.map(f64::from))).into());
        let itself = (image == [0; 3] && query.pairing != Pairing::TwoSets).then_some(goal.target);
        let gap = |id: u32| point.squared_gap(tree.bounds[id as usize].extent);
        self.unvisited.clear();
        self.unvisited.push(0);
        while let Some(id) = self.unvisited.pop() {
            let node = tree.nodes[id as usize];
            if gap(id) >= self.bound {
                continue;
            }
            if node.len() > BOUNDED_LEAF {
                let is_left_nearer = gap(id + 1) <= gap(node.right);
                self.unvisited.extend(if is_left_nearer {
                    [node.right, id + 1]
                } else {
                    [id + 1, node.right]
                });
                continue;
            }
            for source in node.range() {
                let squared_distance =
                    point.squared_gap(Extent::point(point_at(&query.sources.positions, source)));
                if squared_distance < self.bound && Some(source) != itself {
                    self.admit(
                        Found { squared_distance: squared_distance.to_bits(), source, image },
                        goal.count,
                    );
                }
            }
        }
    }

    fn admit(&mut self, found: Found, count: usize) {
        if self.best.len() < count {
            self.best.push(found);
        } else if let Some(mut farthest) = self.best.peek_mut() {
            *farthest = found;
        }
        if let Some(farthest) = self.best.peek().filter(|_| self.best.len() == count) {
            self.bound = f64::from_bits(farthest.squared_distance);
        }
    }
}
