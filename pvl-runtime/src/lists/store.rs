//! The blocks of a whole system, in flat buffers that are reused.

use std::ops::Range;

use super::block::{Block, ImageRun, List, Mark};
use super::pool::PlannerPool;
use super::query::Query;
use crate::algebra::types::Vec3;

#[derive(Clone, Debug)]
struct Header {
    origin: Vec3<f64>,
    first_own: u32,
    continues: bool,
    slots: Range<usize>,
    members: Range<usize>,
    runs: Range<usize>,
    targets: Range<usize>,
    entries: Range<usize>,
    marks: Range<usize>,
}

/// The blocks that one thread has made.
#[derive(Debug, Default)]
struct Arena {
    /// Its place among the store's arenas.
    number: usize,
    headers: Vec<Header>,
    slots: Vec<u32>,
    members: Vec<u16>,
    runs: Vec<ImageRun>,
    targets: Vec<List>,
    entries: Vec<u32>,
    marks: Vec<Mark>,
}

/// Where a tile's blocks are.
#[derive(Clone, Debug, Default)]
struct TileBlocks {
    arena: usize,
    headers: Range<usize>,
}

#[derive(Debug, Default)]
pub struct BlockStore {
    arenas: Vec<Arena>,
    tiles: Vec<TileBlocks>,
}

fn append<T: Copy>(buffer: &mut Vec<T>, values: &[T]) -> Range<usize> {
    buffer.extend_from_slice(values);
    buffer.len() - values.len()..buffer.len()
}

/// Leaves room for later builds to be larger, so that a steady simulation stops allocating.
fn leave_room<T>(buffer: &mut Vec<T>) {
    buffer.reserve(buffer.len() + 64);
}

impl Arena {
    fn clear(&mut self, number: usize) {
        self.number = number;
        self.headers.clear();
        self.slots.clear();
        self.members.clear();
        self.runs.clear();
        self.targets.clear();
        self.entries.clear();
        self.marks.clear();
    }

    fn push(&mut self, block: Block<'_>) {
        self.headers.push(Header {
            origin: block.origin,
            first_own: block.first_own,
            continues: block.continues,
            slots: append(&mut self.slots, block.slots),
            members: append(&mut self.members, block.members),
            runs: append(&mut self.runs, block.runs),
            targets: append(&mut self.targets, block.targets),
            entries: append(&mut self.entries, block.entries),
            marks: append(&mut self.marks, block.marks),
        });
    }

    fn leave_room(&mut self) {
        leave_room(&mut self.headers);
        leave_room(&mut self.slots);
        leave_room(&mut self.members);
        leave_room(&mut self.runs);
        leave_room(&mut self.targets);
        leave_room(&mut self.entries);
        leave_room(&mut self.marks);
    }

    fn block(&self, header: &Header) -> Block<'_> {
        Block {
            origin: header.origin,
            first_own: header.first_own,
            continues: header.continues,
            slots: &self.slots[header.slots.clone()],
            members: &self.members[header.members.clone()],
            runs: &self.runs[header.runs.clone()],
            targets: &self.targets[header.targets.clone()],
            entries: &self.entries[header.entries.clone()],
            marks: &self.marks[header.marks.clone()],
        }
    }
}

impl BlockStore {
    /// Replaces the blocks with those of `query`.
    pub fn build(&mut self, query: &Query<'_>, planners: &mut PlannerPool) {
        let is_first_build = self.arenas.is_empty();
        self.arenas.resize_with(query.threads(), Arena::default);
        self.arenas.iter_mut().enumerate().for_each(|(number, arena)| arena.clear(number));
        self.tiles.resize(query.tile_count(), TileBlocks::default());
        planners.for_each(
            &mut self.arenas,
            self.tiles.iter_mut().enumerate(),
            |planner, arena, (tile, place)| {
                let first = arena.headers.len();
                planner.plan(query, tile, query.list_targets(tile), &mut |block| arena.push(block));
                *place = TileBlocks { arena: arena.number, headers: first..arena.headers.len() };
            },
        );
        if is_first_build {
            self.arenas.iter_mut().for_each(Arena::leave_room);
            leave_room(&mut self.tiles);
        }
    }

    pub fn of_tile(&self, tile: usize) -> impl Iterator<Item = Block<'_>> {
        let place = &self.tiles[tile];
        let arena = &self.arenas[place.arena];
        arena.headers[place.headers.clone()].iter().map(|header| arena.block(header))
    }
}
