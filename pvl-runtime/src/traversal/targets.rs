//! Readies a block's targets for a kernel's loop.

use super::bound::BoundKernel;
use super::record::TargetRecord;
use crate::lists::block::Block;
use crate::lists::query::Query;
use crate::memory::End;
use crate::space::morton::TILE;

/// How many targets' particles and outputs are asked for at once, so that their page walks overlap.
const PREFETCH_GROUP: usize = 64;
/// How many targets beyond a batch must have been asked for.
const TARGETS_AHEAD: usize = 16;

/// Replaces `records` with those of the block's targets.
pub(super) fn record_targets(query: &Query<'_>, block: &Block<'_>, records: &mut Vec<TargetRecord>) {
    let set = query.targets;
    let order = &set.order[..];
    let [x, y, z] = set.positions.each_ref().map(|axis| &axis[..order.len()]);
    let reaches = &set.target_reaches[..];
    let fixed_cutoff = query.criterion.fixed_cutoff;
    let origin = block.origin;
    let width = query.width() as u32;
    let first_own = block.first_own * width;
    records.reserve(TILE.saturating_sub(records.len()));
    records.resize(block.targets.len(), TargetRecord::default());
    for (record, list) in records.iter_mut().zip(block.targets) {
        let target = list.target as usize;
        *record = TargetRecord {
            index: order[target],
            position: [x[target] - origin.x, y[target] - origin.y, z[target] - origin.z],
            reach: reaches.get(target).copied().unwrap_or(fixed_cutoff),
            slot: width + list.target - first_own,
        };
    }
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
