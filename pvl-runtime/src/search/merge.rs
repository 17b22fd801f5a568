//! Adds up what tiles give to each other's particles, in an order that no schedule affects.

use std::ops::Range;

use crate::lists::block::Block;
use crate::lists::query::Query;
use crate::simd::quads::{AlignedQuads, Quad};
use crate::threads::join;
use crate::traversal::sum_type::{NumberedRows, SumType};

/// More tasks than threads even out their loads.
const TASKS_PER_THREAD: usize = 4;

/// A symmetric kernel's sums for the slots of one tile's blocks.
#[derive(Debug, Default)]
pub struct SlotSums {
    /// The sorted particle, or cluster, of each row.
    particles: Vec<u32>,
    rows: AlignedQuads,
    segments: Vec<Segment>,
}

/// Consecutive rows whose particles rise.
#[derive(Debug)]
struct Segment {
    rows: Range<usize>,
    /// From the first row's particle to the last's. A thread that wants none of these reads no row.
    particles: Range<usize>,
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
        block.images().for_each(|(slots, _)| self.add_segment(first + slots.start..first + slots.end));
        if let Some((own, _)) = block.images().next().filter(|_| sum_type.width > 1) {
            self.particles.extend_from_slice(&block.slots[own.clone()]);
            self.add_segment(self.particles.len() - own.len()..self.particles.len());
        }
        sum_type.append_empty(&mut self.rows, first * sum_type.quads(), self.particles.len() - first);
        &mut self.rows[first * sum_type.quads()..]
    }

    fn add_segment(&mut self, rows: Range<usize>) {
        let particles = &self.particles[rows.clone()];
        if let (Some(&lowest), Some(&highest)) = (particles.first(), particles.last()) {
            self.segments.push(Segment { rows, particles: lowest as usize..highest as usize + 1 });
        }
    }

    /// Adds the rows of the sorted `particles` to their `sums`.
    fn add_to(&self, sums: &mut [Quad], particles: Range<usize>, sum_type: &SumType) {
        for segment in &self.segments {
            let numbers = &self.particles[segment.rows.clone()];
            let count_before = |bound: usize| match bound {
                _ if bound <= segment.particles.start => 0,
                _ if bound >= segment.particles.end => numbers.len(),
                _ => numbers.partition_point(|&particle| (particle as usize) < bound),
            };
            let wanted = count_before(particles.start)..count_before(particles.end);
            if !wanted.is_empty() {
                let rows = &self.rows[(segment.rows.start + wanted.start) * sum_type.quads()..];
                sum_type.add(NumberedRows { numbers: &numbers[wanted], rows }, sums, particles.start);
            }
        }
    }
}

/// Takes the finished sums of a tile's particles, which start the slice.
pub type Deliver<'a> = dyn Fn(usize, &[Quad]) + Sync + 'a;

/// The results of consecutive tiles.
pub struct Wave<'a, R> {
    pub query: &'a Query<'a>,
    pub tiles: Range<usize>,
    pub results: &'a [R],
    pub sum_type: &'a SumType,
    pub deliver: &'a Deliver<'a>,
}

impl<R: AsRef<SlotSums> + Sync> Wave<'_, R> {
    /// Adds the results to `sums`, which has a row for each sorted particle. Threads take different
    /// particles, and each goes through the tiles in order. In the same pass, the first wave clears the sums
    /// and the last delivers them, so that threads meet only once.
    pub fn add_to(&self, sums: &mut [Quad]) {
        self.add_part(sums, 0..self.query.tile_count());
    }

    /// `sums` are those of the particles of `tiles`.
    fn add_part(&self, sums: &mut [Quad], tiles: Range<usize>) {
        let first = self.first_row(tiles.start);
        let quads = self.sum_type.quads();
        if self.is_worth_splitting(&tiles) {
            let middle = tiles.start.midpoint(tiles.end);
            let (before, after) = sums.split_at_mut((self.first_row(middle) - first) * quads);
            join(
                true,
                || self.add_part(before, tiles.start..middle),
                || self.add_part(after, middle..tiles.end),
            );
            return;
        }
        if self.is_first() {
            self.sum_type.clear(sums);
        }
        let rows = first..first + sums.len() / quads;
        for result in self.results {
            result.as_ref().add_to(sums, rows.clone(), self.sum_type);
        }
        if self.is_last() {
            tiles.for_each(|tile| (self.deliver)(tile, &sums[(self.first_row(tile) - first) * quads..]));
        }
    }

    fn is_first(&self) -> bool {
        self.tiles.start == 0
    }

    fn is_last(&self) -> bool {
        self.tiles.end == self.query.tile_count()
    }

    /// Most rows go to the wave's own particles. Clearing and delivering take all particles.
    fn is_worth_splitting(&self, tiles: &Range<usize>) -> bool {
        let threads = self.query.threads();
        let is_large = |part: usize, whole: usize| part > whole.div_ceil(TASKS_PER_THREAD * threads);
        let own = tiles.end.min(self.tiles.end).saturating_sub(tiles.start.max(self.tiles.start));
        let takes_all = self.is_first() || self.is_last();
        threads > 1
            && (is_large(own, self.tiles.len())
                || takes_all && is_large(tiles.len(), self.query.tile_count()))
    }

    fn first_row(&self, tile: usize) -> usize {
        self.query.tile(tile).node.start as usize / self.sum_type.width
    }
}
