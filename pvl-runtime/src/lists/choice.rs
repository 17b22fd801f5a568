//! Which traversal a run takes.
//!
//! Clusters run the kernel on more lanes than rows do, and save moving each pair's source into a lane and its
//! share back. A model weighs the two, from the density around the particles and the kernel's size. It reads no
//! clock, so that results are reproducible. Either choice finds every pair.

use std::f64::consts::PI;

use super::query::{Pairing, Query, Traversal};
use crate::kernel::cutoff::Precision;
use crate::space::tree::BOUNDED_LEAF;

/// How many leaves of the tree stand for all.
const SAMPLES: usize = 64;
/// How far a cluster of unit volume extends the radius that a target's lanes cover.
const CLUSTER_REACH: f64 = 0.8;
/// The lanes of a kept list of rows, over its pairs.
const SKIN_VOLUME: f64 = 1.33;

/// Clusters must cost less than this share of rows, or once the set is sorted into them, than the second. With one
/// limit the choice would go back and forth as the tree loosens, and each change takes new lists.
const CLEAR_WIN: f64 = 0.85;
const NO_CLEAR_LOSS: f64 = 1.0;

/// Costs in simple vector operations. These are for each vector: finding its distances and which are in range,
/// moving one quad of each lane's row, and listing its rows for a single step.
const DISTANCES: f64 = 10.0;
const MOVING_A_QUAD: f64 = 28.0;
const LISTING_ROWS: f64 = 45.0;
/// Pruning and selecting a cluster.
const SELECTING: f64 = 10.0;
/// For each target: its further loops over clusters, and the dearer sort where that serves a single step.
const STARTING_LOOPS: f64 = 70.0;
const SORTING_INTO_CLUSTERS: f64 = 500.0;

/// What a kernel that has a loop over clusters costs.
#[derive(Clone, Copy, Debug)]
pub struct KernelCost {
    /// For one vector of pairs.
    pub operations: f64,
    /// The sizes of a source's row and of its sums.
    pub source_quads: usize,
    pub sum_quads: usize,
}

/// Whether lists serve several steps or one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lifetime {
    Kept,
    Streamed,
}

/// The traversal that should be quicker.
pub fn cheaper_traversal(query: &Query<'_>, kernel: KernelCost, lifetime: Lifetime) -> Traversal {
    let tree = &query.sources.tree;
    let model = Model::new(query, kernel, lifetime);
    let stride = (tree.nodes.len() / (2 * SAMPLES)) | 1;
    let mut saving = 0.0;
    for (node, bounds) in tree.nodes.iter().zip(&tree.bounds).step_by(stride) {
        if (2..=BOUNDED_LEAF).contains(&node.len()) {
            // The box around few particles is smaller than the room that they have.
            let count = node.len() as f64;
            let side = bounds.extent.sides().norm() / 3.0_f64.sqrt() * (count + 1.0) / (count - 1.0);
            let neighbours = count * 4.0 / 3.0 * PI * (query.criterion.fixed_cutoff / side).powi(3);
            saving += count * model.saving(neighbours.min(query.sources.len() as f64));
        }
    }
    if saving > 0.0 { Traversal::Clusters } else { Traversal::Rows }
}

#[derive(Clone, Copy, Debug)]
struct Model {
    lanes: f64,
    /// The share of a target's neighbours that its list has.
    listed: f64,
    /// The lanes of a list of rows, over its pairs.
    row_volume: f64,
    /// The costs of a vector.
    by_rows: f64,
    by_clusters: f64,
    /// What clusters add for each target.
    overhead: f64,
    /// The share of the cost of rows that clusters must stay below.
    limit: f64,
}

impl Model {
    fn new(query: &Query<'_>, kernel: KernelCost, lifetime: Lifetime) -> Self {
        let is_half = query.pairing == Pairing::Half;
        let is_kept = lifetime == Lifetime::Kept;
        let registers = if query.criterion.precision == Precision::Double { 2.0 } else { 1.0 };
        let body = registers * (DISTANCES + kernel.operations);
        let quads = kernel.source_quads + if is_half { kernel.sum_quads } else { 0 };
        let lanes = query.isa.lanes() as f64;
        // Moving and listing take their time by the lane, and were counted for eight.
        let moving =
            (MOVING_A_QUAD * quads as f64 + LISTING_ROWS * if is_kept { 0.25 } else { 1.0 }) * lanes / 8.0;
        Self {
            lanes,
            listed: if is_half { 0.5 } else { 1.0 },
            row_volume: if is_kept { SKIN_VOLUME } else { 1.0 },
            by_rows: body + moving,
            by_clusters: body + registers * SELECTING,
            overhead: STARTING_LOOPS + if is_kept { 0.0 } else { SORTING_INTO_CLUSTERS },
            limit: if query.sources.tree.cluster_width.is_some() { NO_CLEAR_LOSS } else { CLEAR_WIN },
        }
    }

    /// What clusters save for a target with this many neighbours.
    fn saving(&self, neighbours: f64) -> f64 {
        let row_vectors = self.listed * self.row_volume * neighbours / self.lanes + 0.5;
        let covered = (neighbours.cbrt() + CLUSTER_REACH * self.lanes.cbrt()).powi(3);
        let cluster_vectors = self.listed * covered / self.lanes + 0.5;
        self.limit * row_vectors * self.by_rows - cluster_vectors * self.by_clusters - self.overhead
    }
}
