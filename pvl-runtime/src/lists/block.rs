//! A block of targets with their lists.

use std::ops::Range;

use crate::algebra::types::Vec3;

/// A list entry is its row's number times this, so that x86 can scale it to a byte offset for free.
pub(crate) const ENTRY_STEP: u32 = 4;

/// A kept entry of a cluster holds its gap above its slot, rounded down to one of the levels that divide the skin.
pub(crate) const GAP_SHIFT: u32 = 24;
pub(crate) const HIGHEST_LEVEL: u32 = 127;

#[inline(always)]
pub(crate) fn slot_of(entry: u32) -> usize {
    (entry / ENTRY_STEP) as usize
}

/// A target, and where its entries end. They start where the last list's end.
#[derive(Clone, Copy, Debug, Default)]
pub struct List {
    pub target: u32,
    pub end: u32,
}

/// Consecutive slots that hold the same periodic image, in rising sorted order.
#[derive(Clone, Copy, Debug)]
pub struct ImageRun {
    pub end: u32,
    pub image: [i32; 3],
}

/// A linked pair in a list.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    /// The number of the list in its block.
    pub list: u32,
    /// The place of the source in that list, counting every lane of a cluster.
    pub lane: u32,
    pub link: u32,
}

/// Nearby targets and the sources around them.
///
/// Each source image has a *slot*, its row in the block's cache. Slot 0 is padding. If targets and
/// sources are one set, the next slots are the particles from `first_own` on, the targets among them.
///
/// For the cluster traversal, a slot is a whole cluster, and `first_own` and `slots` count clusters.
#[derive(Clone, Copy, Debug)]
pub struct Block<'a> {
    pub origin: Vec3<f64>,
    pub first_own: u32,
    /// Whether this has more candidates of the one target of the block before.
    pub continues: bool,
    /// The sorted index of each slot's source.
    pub slots: &'a [u32],
    /// For clusters, a bit for each lane of each slot that takes part.
    pub members: &'a [u16],
    pub runs: &'a [ImageRun],
    /// The targets by their place in sorted order.
    pub targets: &'a [List],
    /// The targets' lists one after another: slots times `ENTRY_STEP`, with padding at the very end. A target's own
    /// cluster, if it is listed, comes first, and a whole vector of padding follows lists of clusters.
    pub entries: &'a [u32],
    /// By rising list and lane.
    pub marks: &'a [Mark],
}

impl<'a> Block<'a> {
    /// The slots of each run, and its image.
    #[inline(always)]
    pub fn images(&self) -> impl Iterator<Item = (Range<usize>, [i32; 3])> {
        let mut start = 1;
        self.runs
            .iter()
            .map(move |run| (std::mem::replace(&mut start, run.end as usize)..run.end as usize, run.image))
    }

    /// How many entries the lists have, without the padding.
    pub fn entry_count(&self) -> usize {
        self.targets.last().map_or(0, |list| list.end as usize)
    }

    /// The image of a slot that is no padding.
    #[inline]
    pub fn image_of(&self, slot: usize) -> [i32; 3] {
        self.runs[self.runs.partition_point(|run| run.end as usize <= slot)].image
    }

    /// Each target's sorted index, and where its list is in `entries`.
    #[inline(always)]
    pub fn lists(&self) -> impl Iterator<Item = (usize, Range<usize>)> + use<'a> {
        let mut start = 0;
        self.targets.iter().map(move |&List { target, end }| {
            (target as usize, std::mem::replace(&mut start, end as usize)..end as usize)
        })
    }
}
