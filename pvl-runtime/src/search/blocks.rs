//! Blocks of targets with their candidate lists, in flat buffers that are reused.

use std::ops::Range;

use crate::Vec3;
use crate::cache::List;

/// Consecutive slots that hold the same periodic image, in rising sorted order.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub end: u32,
    pub image: [i32; 3],
}

/// Nearby targets and the sources around them.
///
/// Each source image has a *slot*, its row in the block's cache. Slot 0 is padding. If targets and
/// sources are one set, the next slots are the particles from `first_own` on, the targets among them.
#[derive(Clone, Copy, Debug)]
pub struct Block<'a> {
    pub origin: Vec3<f64>,
    pub first_own: u32,
    /// Whether this has more candidates of the one target of the block before.
    pub continues: bool,
    /// The sorted index of each slot's source.
    pub slots: &'a [u32],
    pub runs: &'a [Run],
    /// The targets by their place in sorted order.
    pub targets: &'a [List],
    /// The targets' lists one after another: slots times `ENTRY_STEP`, with padding at the very end.
    pub entries: &'a [u32],
}

impl<'a> Block<'a> {
    /// The slots of each run, and its image.
    #[inline(always)]
    pub fn images(&self) -> impl Iterator<Item = (Range<usize>, [f64; 3])> {
        let mut start = 1;
        self.runs.iter().map(move |run| {
            (std::mem::replace(&mut start, run.end as usize)..run.end as usize, run.image.map(f64::from))
        })
    }

    /// Each target's sorted index, and where its list is in `entries`.
    #[inline(always)]
    pub fn lists(&self) -> impl Iterator<Item = (usize, Range<usize>)> + use<'a> {
        let mut start = 0;
        self.targets.iter().map(move |&List { target, end }| {
            (target as usize, std::mem::replace(&mut start, end as usize)..end as usize)
        })
    }

    #[inline(always)]
    pub fn own_slot(&self, target: usize) -> usize {
        1 + target - self.first_own as usize
    }
}

#[derive(Clone, Debug)]
struct Header {
    origin: Vec3<f64>,
    first_own: u32,
    continues: bool,
    slots: Range<usize>,
    runs: Range<usize>,
    targets: Range<usize>,
    entries: Range<usize>,
}

/// The blocks of a whole system.
#[derive(Debug, Default)]
pub struct Blocks {
    headers: Vec<Header>,
    slots: Vec<u32>,
    runs: Vec<Run>,
    targets: Vec<List>,
    entries: Vec<u32>,
}

fn append<T: Copy>(buffer: &mut Vec<T>, values: &[T]) -> Range<usize> {
    buffer.extend_from_slice(values);
    buffer.len() - values.len()..buffer.len()
}

/// Leaves room for the next build to be larger, so that a steady simulation stops allocating.
fn leave_room<T>(buffer: &mut Vec<T>, is_first_build: bool) {
    if is_first_build {
        buffer.reserve(buffer.len() + 64);
    }
}

impl Blocks {
    pub fn clear(&mut self) {
        self.headers.clear();
        self.slots.clear();
        self.runs.clear();
        self.targets.clear();
        self.entries.clear();
    }

    pub fn push(&mut self, block: Block<'_>) {
        self.headers.push(Header {
            origin: block.origin,
            first_own: block.first_own,
            continues: block.continues,
            slots: append(&mut self.slots, block.slots),
            runs: append(&mut self.runs, block.runs),
            targets: append(&mut self.targets, block.targets),
            entries: append(&mut self.entries, block.entries),
        });
    }

    /// Orders the blocks, which threads pushed as they finished.
    pub fn finish(&mut self, is_first_build: bool) {
        self.headers.sort_unstable_by_key(|header| (header.first_own, header.slots.start));
        leave_room(&mut self.headers, is_first_build);
        leave_room(&mut self.slots, is_first_build);
        leave_room(&mut self.runs, is_first_build);
        leave_room(&mut self.targets, is_first_build);
        leave_room(&mut self.entries, is_first_build);
    }

    /// The blocks of the targets in a range of sorted order.
    pub fn within(&self, range: Range<usize>) -> impl Iterator<Item = Block<'_>> {
        let first = self.headers.partition_point(|header| (header.first_own as usize) < range.start);
        self.headers[first..].iter().take_while(move |header| (header.first_own as usize) < range.end).map(
            |header| Block {
                origin: header.origin,
                first_own: header.first_own,
                continues: header.continues,
                slots: &self.slots[header.slots.clone()],
                runs: &self.runs[header.runs.clone()],
                targets: &self.targets[header.targets.clone()],
                entries: &self.entries[header.entries.clone()],
            },
        )
    }
}
