//! Tests the entries of blocks in `f64`, and keeps the pairs in range with their periodic images.

use super::images::{SourceImage, Wraps};
use super::neighbour_list::{Neighbour, NeighbourCount, NeighbourList, TileNeighbours};
use crate::algebra::types::Vec3;
use crate::error::Error;
use crate::lists::block::{Block, slot_of};
use crate::lists::query::Query;
use crate::search::engine::Streaming;
use crate::search::progress::ProgressCounter;
use crate::search::reading::Reading;
use crate::space::positions::point_at;

/// The memory that one thread lists pairs in.
#[derive(Clone, Default)]
struct Lister {
    slots: Vec<SourceImage>,
    found: Vec<Neighbour>,
    len: usize,
}

impl Lister {
    /// Keeps the block's pairs in range, and notes how many each target has.
    fn add(
        &mut self,
        query: &Query<'_>,
        wraps: &Wraps<'_>,
        block: Block<'_>,
        counts: &mut Vec<NeighbourCount>,
    ) {
        wraps.fill_slots(&block, &mut self.slots);
        if self.found.len() < self.len + block.entries.len() {
            self.found.resize(self.len + block.entries.len(), Neighbour::NONE);
        }
        for (target, list) in block.lists() {
            let position = Vec3::from(point_at(&query.targets.positions, target)) - block.origin;
            let reach = query.target_reach(target);
            let wrap = wraps.of_target(target);
            let found = &mut self.found[self.len..];
            let mut kept = 0;
            for &entry in &block.entries[list] {
                let source = self.slots[slot_of(entry)];
                let cutoff = query.rule().cutoff(reach, source.reach);
                found[kept] = source.neighbour.shifted(wrap);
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
pub fn list_within(streaming: Streaming<'_>, reading: &Reading<'_>) -> Result<NeighbourList, Error> {
    let Streaming { ref query, planners, progress } = streaming;
    let wraps = Wraps::new(query, reading)?;
    let progress = ProgressCounter::new(query, progress);
    let mut listers = vec![Lister::default(); query.threads()];
    let mut tiles = vec![TileNeighbours::default(); query.tile_count()];
    planners.for_each(&mut listers, tiles.iter_mut().enumerate(), |planner, lister, (tile, listed)| {
        lister.len = 0;
        let counts = &mut listed.counts;
        planner.plan(query, tile, query.list_targets(tile), &mut |block| {
            lister.add(query, &wraps, block, counts)
        });
        listed.neighbours = lister.found[..lister.len].to_vec();
        progress.finished(tile);
    });
    Ok(NeighbourList::of_tiles(tiles, reading.output_count))
}
