//! A bound for each entry of a kept list of clusters.
//!
//! An entry's *gap* is how far beyond the cut-off its nearest source was when the list was built. The entry
//! matters only once the target's own drift and the wear from all else add up to that. So a list can have a
//! wide skin, which makes it last, and still be short while it is young.

use std::ops::Range;

use super::block::{Block, GAP_SHIFT, HIGHEST_LEVEL, List};
use super::pack::region::first_bits;
use super::proof::Wear;
use super::query::Query;
use crate::lanes::varying::Varying;
use crate::memory::{prefetch, with_headroom};
use crate::simd::dispatch::{Dispatch, Job, stage};
use crate::simd::instruction_set::Simd;
use crate::simd::register::{FloatRegister, IntegerRegister, MAX_LANES, Register};
use crate::space::morton::TILE;
use crate::space::positions::{Positions, load_points};

/// Covers the rounding of a level.
const LEVEL_MARGIN: f64 = 1e-3;

/// Kept lists are too large for the cache, so they are asked for this far ahead.
const ENTRIES_AHEAD: usize = 512;

/// What has happened since some lists were built.
pub struct Aging<'a> {
    pub query: &'a Query<'a>,
    pub target_anchors: &'a Positions,
    pub wear: Wear,
}

/// The memory of one block's lists for one step.
#[derive(Debug, Default)]
pub struct Pruner {
    /// For each sorted particle from the block's first target on, the least entry that it does not need.
    limits: Vec<u32>,
    lists: Vec<List>,
    entries: Vec<u32>,
}

impl Pruner {
    /// The entries of `block` that may now have a pair in range, without their gaps.
    pub fn prune<'a>(&'a mut self, block: Block<'a>, aging: &Aging<'_>) -> Block<'a> {
        PruneClusters.dispatch(Some(aging.query.isa), PruneJob { pruner: self, block: &block, aging });
        Block { targets: &self.lists, entries: &self.entries, ..block }
    }

    #[inline(always)]
    fn set_limits<S: Simd>(&mut self, simd: S, targets: Range<usize>, aging: &Aging<'_>) {
        let Wear { used_by_others, skin, .. } = aging.wear;
        self.limits.resize(TILE + MAX_LANES, 0);
        for (at, limits) in targets.step_by(S::LANES).zip(self.limits.chunks_exact_mut(S::LANES)) {
            let now = load_points(simd, &aging.query.targets.positions, at);
            let drift = (now - load_points(simd, aging.target_anchors, at)).norm_squared().sqrt();
            let used = drift + drift.constant(used_by_others);
            let level = used * used.constant(f64::from(HIGHEST_LEVEL) / skin) + used.constant(LEVEL_MARGIN);
            // In this order, a level that is no number becomes the highest.
            let level = S::F64::lesser(level.lanes, used.constant(HIGHEST_LEVEL.into()).lanes);
            let level = S::F64::greater(level, used.constant(0.0).lanes);
            let level = Varying::<u32, S>::new(simd, S::f64_to_i32(level));
            let limit = level << GAP_SHIFT | Varying::splat(simd, (1 << GAP_SHIFT) - 1);
            // SAFETY: the chunk is a whole vector.
            unsafe { limit.lanes.store(limits.as_mut_ptr()) };
        }
    }
}

stage!(PruneClusters);

struct PruneJob<'a> {
    pruner: &'a mut Pruner,
    block: &'a Block<'a>,
    aging: &'a Aging<'a>,
}

impl Job<PruneClusters> for PruneJob<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &PruneClusters) {
        let Self { pruner, block, aging } = self;
        let first = block.targets.first().map_or(0, |list| list.target as usize);
        let end = block.targets.last().map_or(0, |list| list.target as usize + 1);
        pruner.set_limits(simd, first..end, aging);

        let Pruner { limits, lists, entries } = pruner;
        lists.clear();
        lists.reserve(TILE);
        lists.extend_from_slice(block.targets);
        entries.clear();
        if entries.capacity() < block.entries.len() {
            entries.reserve(with_headroom(block.entries.len()));
        }
        let kept = entries.as_mut_ptr();
        let slot_bits = Varying::<u32, S>::splat(simd, (1 << GAP_SHIFT) - 1);
        let mut len = 0;
        let mut start = 0;
        for list in lists {
            let end = list.end as usize;
            assert!(start <= end && end + S::LANES <= block.entries.len());
            let limit = S::U32::splat(simd, limits[list.target as usize - first]);
            let mut at = start;
            while at < end {
                prefetch(block.entries.as_ptr().wrapping_add(at + ENTRIES_AHEAD));
                // SAFETY: a vector follows the list's end, as was just checked.
                let listed = unsafe { S::U32::load(simd, block.entries.as_ptr().add(at)) };
                let bits = S::mask_bits(S::U32::lt(listed, limit)) & first_bits::<S>(end - at);
                // SAFETY: `len` never passes `at`, and there is room for all of the block's entries.
                unsafe { S::left_pack(S::U32::and(listed, slot_bits.lanes), bits, kept.add(len)) };
                len += bits.count_ones() as usize;
                at += S::LANES;
            }
            start = end;
            list.end = len as u32;
        }
        // SAFETY: `len` entries were written.
        unsafe { entries.set_len(len) };
        entries.extend([0; MAX_LANES]);
    }
}
