//! Tests the entries of blocks in `f64`, and keeps the pairs in range with their periodic images.

use super::engine::Streaming;
use super::neighbour_list::{Neighbour, NeighbourCount, NeighbourList, TileNeighbours};
use super::progress::ProgressCounter;
use super::reading::{Reading, Set};
use crate::algebra::types::Vec3;
use crate::error::Error;
use crate::lists::block::{Block, slot_of};
use crate::lists::query::{Pairing, Query};
use crate::space::chunk::{CHUNK, Chunk};
use crate::space::extent::greater;
use crate::space::lattice::Lattice;
use crate::space::positions::point_at;
use crate::space::sorted::SortedSet;

/// Shifts are differences of two of these, and must fit in an `i32`.
const MAX_BOXES: f64 = 5e8;

/// An image of the reduced lattice, in the domain's own vectors.
fn in_domain_vectors(lattice: &Lattice, image: [f64; 3]) -> Vec3<f64> {
    lattice.in_domain_vectors.iter().zip(image).map(|(&edge, count)| edge * count).sum()
}

/// How many of each box vector the sort has taken from each particle, in sorted order.
fn wraps(
    sorted: &SortedSet,
    lattice: &Lattice,
    reading: &Reading<'_>,
    set: Set,
) -> Result<Vec<[i32; 3]>, Error> {
    if lattice.is_open() {
        return Ok(vec![[0; 3]; sorted.len()]);
    }
    let mut wraps = Vec::with_capacity(sorted.len());
    let mut farthest = 0.0_f64;
    let mut raw = [[0.0; CHUNK]; 3];
    for order in sorted.order.chunks(CHUNK) {
        reading.reader.read(set, &mut Chunk { order, ..Chunk::default() }, &mut raw);
        for at in 0..order.len() {
            let given = Vec3::new(raw[0][at], raw[1][at], raw[2][at]);
            let moved = given - Vec3::from(point_at(&sorted.positions, wraps.len()));
            let boxes = lattice.fractions(moved).map(|boxes| (boxes + 0.5_f64.copysign(boxes)) as i64 as f64);
            let boxes = in_domain_vectors(lattice, boxes).to_array();
            farthest = boxes.iter().fold(farthest, |farthest, boxes| greater(boxes.abs(), farthest));
            wraps.push(boxes.map(|boxes| boxes as i32));
        }
    }
    Error::check_limit("the distance of a listed particle from the box, in boxes,", farthest, MAX_BOXES)?;
    Ok(wraps)
}

/// The [`wraps`] of both sets.
#[derive(Clone, Copy)]
struct Wraps<'a> {
    targets: &'a [[i32; 3]],
    sources: &'a [[i32; 3]],
}

/// A slot of a block, ready to be tested and listed.
#[derive(Clone, Copy)]
struct SourceImage {
    position: Vec3<f64>,
    reach: f64,
    neighbour: Neighbour,
}

const NO_NEIGHBOUR: Neighbour = Neighbour { index: 0, shift: [0; 3] };

/// The memory that one thread lists pairs in.
#[derive(Clone, Default)]
struct Lister {
    slots: Vec<SourceImage>,
    found: Vec<Neighbour>,
    len: usize,
}

impl Lister {
    fn fill_slots(&mut self, query: &Query<'_>, wraps: Wraps<'_>, block: &Block<'_>) {
        self.slots.clear();
        self.slots.push(SourceImage {
            position: [f64::INFINITY; 3].into(),
            reach: 0.0,
            neighbour: NO_NEIGHBOUR,
        });
        for (slots, image) in block.images() {
            let offset = query.offset(image, block.origin);
            let shift =
                in_domain_vectors(query.lattice, image.map(f64::from)).to_array().map(|boxes| boxes as i32);
            self.slots.extend(block.slots[slots].iter().map(|&source| source as usize).map(|source| {
                SourceImage {
                    position: Vec3::from(point_at(&query.sources.positions, source)) + offset,
                    reach: query.sources.source_reaches.get(source).copied().unwrap_or(0.0),
                    neighbour: Neighbour {
                        index: query.sources.order[source],
                        shift: [0, 1, 2].map(|axis| shift[axis] - wraps.sources[source][axis]),
                    },
                }
            }));
        }
    }

    /// Keeps the block's pairs in range, and notes how many each target has.
    fn add(
        &mut self,
        query: &Query<'_>,
        wraps: Wraps<'_>,
        block: Block<'_>,
        counts: &mut Vec<NeighbourCount>,
    ) {
        self.fill_slots(query, wraps, &block);
        if self.found.len() < self.len + block.entries.len() {
            self.found.resize(self.len + block.entries.len(), NO_NEIGHBOUR);
        }
        for (target, list) in block.lists() {
            let position = Vec3::from(point_at(&query.targets.positions, target)) - block.origin;
            let reach = query.target_reach(target);
            let wrap = wraps.targets[target];
            let found = &mut self.found[self.len..];
            let mut kept = 0;
            for &entry in &block.entries[list] {
                let source = self.slots[slot_of(entry)];
                let shift = [0, 1, 2].map(|axis| source.neighbour.shift[axis] + wrap[axis]);
                let cutoff = query.rule().cutoff(reach, source.reach);
                found[kept] = Neighbour { shift, ..source.neighbour };
                kept += usize::from((position - source.position).norm_squared() < cutoff * cutoff);
            }
            self.len += kept;
            match counts.last_mut().filter(|_| block.continues) {
                Some(count) => count.len += kept as u32,
                None => counts.push(NeighbourCount { target: query.targets.order[target], len: kept as u32 }),
            }
        }
    }
}

/// Lists every pair in range.
pub fn list_pairs(streaming: Streaming<'_>, reading: &Reading<'_>) -> Result<NeighbourList, Error> {
    let Streaming { ref query, planners, progress } = streaming;
    let of_sources = wraps(query.sources, query.lattice, reading, Set::Sources)?;
    let of_separate_targets = match query.pairing {
        Pairing::TwoSets => Some(wraps(query.targets, query.lattice, reading, Set::Targets)?),
        Pairing::Half | Pairing::Full => None,
    };
    let wraps =
        Wraps { targets: of_separate_targets.as_deref().unwrap_or(&of_sources), sources: &of_sources };
    let progress = ProgressCounter::new(query, progress);
    let mut listers = vec![Lister::default(); query.threads()];
    let mut tiles = vec![TileNeighbours::default(); query.tile_count()];
    planners.for_each(&mut listers, tiles.iter_mut().enumerate(), |planner, lister, (tile, listed)| {
        lister.len = 0;
        let counts = &mut listed.counts;
        planner.plan(query, tile, query.list_targets(tile), &mut |block| {
            lister.add(query, wraps, block, counts)
        });
        listed.neighbours = lister.found[..lister.len].to_vec();
        progress.finished(tile);
    });
    Ok(NeighbourList::of_tiles(tiles, reading.output_count))
}
