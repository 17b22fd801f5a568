//! Readies a block's targets for a kernel's loop.

use super::bound::BoundKernel;
use super::record::TargetRecord;
use crate::algebra::types::Vec3;
use crate::lists::block::Block;
use crate::lists::query::Query;
use crate::memory::End;
use crate::space::morton::TILE;
use crate::space::positions::point_at;

/// How many targets' particles and outputs are asked for at once, so that their page walks overlap.
const PREFETCH_GROUP: usize = 64;
/// How many targets beyond a batch must have been asked for.
const TARGETS_AHEAD: usize = 16;

/// Replaces `records` with those of the block's targets.
pub(super) fn record_targets(query: &Query<'_>, block: &Block<'_>, records: &mut Vec<TargetRecord>) {
    let first_own = block.first_own as usize * query.width();
    records.clear();
    records.reserve(TILE);
    records.extend(block.targets.iter().map(|list| {
        let target = list.target as usize;
        TargetRecord {
            position: (Vec3::from(point_at(&query.targets.positions, target)) - block.origin).into(),
            reach: query.target_reach(target),
            index: query.targets.order[target],
            slot: (query.width() + target - first_own) as u32,
        }
    }));
}

/// Asks for the targets' particles and outputs, which are scattered through the caller's memory.
pub(super) struct Prefetcher<'a> {
    kernel: &'a dyn BoundKernel,
    targets: &'a [TargetRecord],
    /// How many targets' ends have been asked for.
    first_ends: usize,
    last_ends: usize,
}

impl<'a> Prefetcher<'a> {
    pub fn new(kernel: &'a dyn BoundKernel, targets: &'a [TargetRecord]) -> Self {
        Self { kernel, targets, first_ends: 0, last_ends: 0 }
    }

    /// Prepares for the targets before `end`.
    pub fn reach(&mut self, end: usize) {
        let count = self.targets.len();
        let wanted = (end + TARGETS_AHEAD).next_multiple_of(PREFETCH_GROUP).min(count);
        if self.first_ends < wanted {
            self.kernel.prefetch(&self.targets[self.first_ends..wanted], End::First);
            self.first_ends = wanted;
        }
        let wanted = (end + TARGETS_AHEAD / 2).min(count);
        self.kernel.prefetch(&self.targets[self.last_ends..wanted], End::Last);
        self.last_ends = wanted;
    }
}
