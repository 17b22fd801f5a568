//! The lists that a call asks for.

use super::classes::{ClassReaches, Classes};
use super::links::BoundLinks;
use crate::algebra::types::Vec3;
use crate::isa::Isa;
use crate::kernel::cutoff::{Criterion, CutoffRule};
use crate::space::labels::Ids;
use crate::space::lattice::Lattice;
use crate::space::sorted::SortedSet;
use crate::space::tree::Span;
use crate::threads::threads_for;

/// Which pairs a list has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pairing {
    /// Each pair of targets once, and each pair of a target and another particle from the target's side.
    Half,
    /// Each pair from both sides.
    Full,
    TwoSets,
}

/// How a kernel's loop reaches its sources. A search chooses from the particles and the kernel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Traversal {
    /// Each source in a target's list is moved into a lane. It takes the fewest lanes.
    #[default]
    Rows,
    /// A target meets whole vectors of nearby sources where they are stored. It moves nothing for each pair.
    Clusters,
}

#[derive(Clone, Copy)]
pub struct Query<'a> {
    /// The same set as the sources, unless the pairing is `TwoSets`.
    pub targets: &'a SortedSet,
    pub sources: &'a SortedSet,
    pub lattice: &'a Lattice,
    pub isa: Isa,
    pub pairing: Pairing,
    pub criterion: Criterion,
    /// Added to every cut-off, for lists that outlive a step.
    pub skin: f64,
    /// The share by which every reach may grow without using any of the skin.
    pub stretch: f64,
    /// Clusters need a fixed cut-off, and sources that are sorted into clusters of the instruction set's lanes.
    pub traversal: Traversal,
    /// Whether a target with very many candidates may get them in several blocks, which bounds memory.
    pub splits_long_lists: bool,
    /// The links to mark, if there are any.
    pub links: Option<&'a BoundLinks>,
    /// Those of the targets and of the sources, if the call has pair memory.
    pub ids: [&'a Ids; 2],
    /// Present if there are several. The fixed cut-off is then the longest.
    pub classes: Option<&'a Classes>,
    /// Present while the planner lists the targets of one class.
    pub class_reaches: Option<ClassReaches<'a>>,
}

/// A target that is to get a list.
#[derive(Clone, Copy, Debug)]
pub struct ListTarget {
    /// Its place in sorted order.
    pub index: u32,
    pub reach: f64,
    /// If it would be alone in a block with more candidates than this, it gets no list.
    pub most_candidates: u32,
}

impl Query<'_> {
    #[inline(always)]
    pub fn rule(&self) -> CutoffRule {
        self.criterion.rule
    }

    /// How many sources share a slot.
    #[inline(always)]
    pub fn width(&self) -> usize {
        if self.traversal == Traversal::Clusters { self.isa.lanes() } else { 1 }
    }

    #[inline(always)]
    pub fn target_reach(&self, target: usize) -> f64 {
        self.targets.target_reaches.get(target).copied().unwrap_or(self.criterion.fixed_cutoff)
    }

    /// An upper bound on all cut-offs.
    pub fn greatest_cutoff(&self) -> f64 {
        let target_reach = self.criterion.fixed_cutoff.max(self.targets.extremes.greatest_target_reach);
        self.rule().cutoff(target_reach, self.sources.extremes.greatest_source_reach)
    }

    /// The scale of the shortest cut-offs.
    pub fn smallest_cutoff(&self) -> f64 {
        let of_targets = self.targets.extremes.least_target_reach;
        let of_sources = self.sources.extremes.least_source_reach;
        match self.rule() {
            CutoffRule::Fixed => {
                self.classes.map_or(self.criterion.fixed_cutoff, |classes| classes.typical_cutoff)
            }
            CutoffRule::Target => of_targets,
            CutoffRule::Source | CutoffRule::Larger => of_sources,
            CutoffRule::Sum => 2.0 * of_sources,
        }
    }

    /// How many threads the targets keep busy.
    pub fn threads(&self) -> usize {
        threads_for(self.targets.len())
    }

    pub fn tile_count(&self) -> usize {
        self.targets.tree.tiles.len()
    }

    pub fn tile(&self, tile: usize) -> Span {
        self.targets.tree.span(self.targets.tree.tiles[tile])
    }

    /// The tile that has a sorted target.
    pub fn tile_of(&self, target: u32) -> usize {
        let tree = &self.targets.tree;
        tree.tiles.partition_point(|&id| tree.nodes[id as usize].end <= target)
    }

    /// The greatest reach under a node of the sources' tree.
    #[inline]
    pub fn node_reach(&self, id: u32) -> f64 {
        match &self.class_reaches {
            Some(reaches) => reaches.of_node(id),
            None => self.sources.tree.bounds[id as usize].greatest_reach,
        }
    }

    /// The sorted indices of a tile's targets.
    pub fn targets_in(&self, tile: usize) -> impl Iterator<Item = usize> {
        self.tile(tile).node.range().filter(|&index| self.targets.is_target.get(index) != Some(&0))
    }

    pub fn list_targets(&self, tile: usize) -> impl Iterator<Item = ListTarget> {
        self.targets_in(tile).map(|index| ListTarget {
            index: index as u32,
            reach: self.target_reach(index),
            most_candidates: u32::MAX,
        })
    }

    /// Whether some sources of the one set are no targets.
    pub fn is_partial(&self) -> bool {
        !self.sources.is_target.is_empty()
    }

    /// What to add to a source's position, for its `image` relative to `origin`.
    #[inline]
    pub fn offset(&self, image: [i32; 3], origin: Vec3<f64>) -> Vec3<f64> {
        self.lattice.displacement(image.map(f64::from)) - origin
    }
}
