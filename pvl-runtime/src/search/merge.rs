//! Adds up what tiles give to each other's particles, in an order that no schedule affects.

use std::ops::Range;

use crate::lists::block::Block;
use crate::lists::query::Query;
use crate::simd::quads::{AlignedQuads, Quad};
use crate::traversal::sum_type::{NumberedRows, SumType};

/// Fewer tiles' particles are not worth a task of their own.
const FEWEST_TILES_PER_TASK: usize = 2;

/// A symmetric kernel's sums for the slots of one tile's blocks.
#[derive(Debug, Default)]
pub struct SlotSums {
    /// The sorted particle, or cluster, of each row. They rise within each segment.
    particles: Vec<u32>,
    rows: AlignedQuads,
    segments: Vec<Range<usize>>,
}

impl SlotSums {
    pub fn clear(&mut self) {
        self.particles.clear();
        self.segments.clear();
    }

    /// Appends an empty row for each slot of `block`, and returns those rows. The own clusters of a block get a
    /// second one after those, for what their targets get from their own lists.
    pub fn append(&mut self, block: &Block<'_>, sum_type: &SumType) -> &mut [Quad] {
        let first = self.particles.len();
        self.particles.extend_from_slice(block.slots);
        self.segments.extend(block.images().map(|(slots, _)| first + slots.start..first + slots.end));
        if let Some((own, _)) = block.images().next().filter(|_| sum_type.width > 1) {
            self.segments.push(self.particles.len()..self.particles.len() + own.len());
            self.particles.extend_from_slice(&block.slots[own]);
        }
        sum_type.append_empty(&mut self.rows, first * sum_type.quads(), self.particles.len() - first);
        &mut self.rows[first * sum_type.quads()..]
    }

    /// Adds the rows of the sorted `particles` to their `sums`.
    fn add_to(&self, sums: &mut [Quad], particles: Range<usize>, sum_type: &SumType) {
        for segment in &self.segments {
            let numbers = &self.particles[segment.clone()];
            let count_before = |bound: usize| match (numbers.first(), numbers.last()) {
                (Some(&lowest), _) if lowest as usize >= bound => 0,
                (_, Some(&highest)) if (highest as usize) < bound => numbers.len(),
                _ => numbers.partition_point(|&particle| (particle as usize) < bound),
            };
            let wanted = count_before(particles.start)..count_before(particles.end);
            if !wanted.is_empty() {
                let rows = &self.rows[(segment.start + wanted.start) * sum_type.quads()..];
                sum_type.add(NumberedRows { numbers: &numbers[wanted], rows }, sums, particles.start);
            }
        }
    }
}

/// The results of consecutive tiles.
pub struct Wave<'a, R> {
    pub query: &'a Query<'a>,
    pub tiles: Range<usize>,
    pub results: &'a [R],
    pub sum_type: &'a SumType,
}

impl<R: AsRef<SlotSums> + Sync> Wave<'_, R> {
    /// Adds the results to `sums`, which has a row for each sorted particle. Threads take different
    /// particles, and each goes through the tiles in order.
    pub fn add_to(&self, sums: &mut [Quad]) {
        self.add_part(sums, 0, self.tiles.clone());
    }

    /// `sums` starts at the particle `first`, and has those of `tiles` at least.
    fn add_part(&self, sums: &mut [Quad], first: usize, tiles: Range<usize>) {
        let quads = self.sum_type.quads();
        let tiles_per_task = FEWEST_TILES_PER_TASK.max(self.tiles.len() / (2 * self.query.threads()));
        if tiles.len() > tiles_per_task {
            let middle = tiles.start.midpoint(tiles.end);
            let boundary = self.query.tile(middle).node.start as usize / self.sum_type.width;
            let (before, after) = sums.split_at_mut((boundary - first) * quads);
            rayon::join(
                || self.add_part(before, first, tiles.start..middle),
                || self.add_part(after, boundary, middle..tiles.end),
            );
            return;
        }
        let particles = first..first + sums.len() / quads;
        for result in self.results {
            result.as_ref().add_to(sums, particles.clone(), self.sum_type);
        }
    }
}
