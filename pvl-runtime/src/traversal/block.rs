//! Runs a kernel over one block of a search.

use super::batches::{Batch, BatchCache, RowLists, Shares};
use super::bound::{BatchWork, BoundKernel, OutputTypes, RowFill, SystemSums, TargetRecord};
use super::transpose::Rows;
use super::window::CountedPairs;
use crate::algebra::types::Vec3;
use crate::kernel::collect::Delivery;
use crate::kernel::description::Description;
use crate::lanes::words::Layout;
use crate::lists::block::{Block, slot_of};
use crate::lists::query::{Pairing, Query};
use crate::memory::{End, with_headroom};
use crate::particles::input::Identity;
use crate::simd::quads::{AlignedQuads, Quad};
use crate::space::morton::TILE;
use crate::space::positions::point_at;

/// How many targets' particles and outputs are asked for at once, so that their page walks overlap.
const PREFETCH_GROUP: usize = 64;
/// How many targets beyond a batch must have been asked for.
const TARGETS_AHEAD: usize = 16;

/// The identity of the particle at an input index.
pub(crate) type Identities<'a> = dyn Fn(usize) -> Identity + Sync + 'a;

/// What stays the same for all blocks of a run.
#[derive(Clone, Copy)]
pub(crate) struct KernelRun<'a> {
    pub kernel: &'a dyn BoundKernel,
    pub description: &'a Description,
    pub outputs: &'a OutputTypes,
    pub identities: &'a Identities<'a>,
}

impl KernelRun<'_> {
    /// Whether the sources get sums of their own, which other tiles add to as well.
    pub fn has_source_sums(&self, query: &Query<'_>) -> bool {
        query.pairing == Pairing::Half && self.outputs.particle.quads() > 0
    }
}

/// The memory that one thread runs blocks in.
#[derive(Debug, Default)]
pub(crate) struct BlockCache {
    rows: AlignedQuads,
    targets: Vec<TargetRecord>,
    counted: CountedPairs,
    batches: BatchCache,
}

/// Gives each slot of `block` a row of `layout`, which `write` fills.
pub(crate) fn fill_block_rows(
    query: &Query<'_>,
    block: &Block<'_>,
    layout: Layout,
    rows: &mut AlignedQuads,
    write: impl Fn(RowFill<'_>),
) {
    let quads = layout.quads();
    if rows.len() < block.slots.len() * quads {
        rows.resize(with_headroom(block.slots.len()) * quads);
    }
    for (slots, image) in block.images() {
        write(RowFill {
            set: query.sources,
            sources: &block.slots[slots.clone()],
            offset: query.offset(image, block.origin),
            rows: &mut rows[slots.start * quads..slots.end * quads],
        });
    }
}

impl BlockCache {
    /// Runs the kernel on every list of `block`, and returns how many lanes that took. `source_sums` has a
    /// row for each slot if the run has such sums.
    ///
    /// # Safety
    /// No other thread may write to the outputs of the block's targets meanwhile.
    pub unsafe fn run(
        &mut self,
        run: KernelRun<'_>,
        query: &Query<'_>,
        block: Block<'_>,
        source_sums: &mut [Quad],
        system: SystemSums<'_>,
    ) -> usize {
        let layout = run.description.row_layout();
        fill_block_rows(query, &block, layout, &mut self.rows, |fill| run.kernel.fill_rows(fill));
        self.record_targets(query, &block);
        self.counted.count_all();
        if query.pairing == Pairing::Half && query.is_partial() && run.outputs.has_system_sums() {
            self.mark_counted_pairs(query, &block, run.identities);
        }

        let Self { rows, targets, counted, batches } = self;
        let mut prefetcher = Prefetcher { kernel: run.kernel, targets, first_ends: 0, last_ends: 0 };
        let delivery = if block.continues { Delivery::Add } else { Delivery::Replace };
        let mut interact = |batch: Batch<'_>| {
            prefetcher.reach(batch.numbers.end);
            let system = SystemSums { totals: system.totals, histograms: system.histograms };
            let work = BatchWork { targets: &targets[batch.numbers.clone()], batch, delivery, system };
            // SAFETY: these are the block's targets, whose outputs the caller leaves to this thread.
            unsafe { run.kernel.interact(work) };
        };
        let sum_type = &run.outputs.particle;
        assert!(source_sums.is_empty() || source_sums.len() >= block.slots.len() * sum_type.quads());
        let lists = RowLists {
            lists: block.targets,
            entries: block.entries,
            rows: Rows { quads: rows, layout },
            counted,
        };
        // SAFETY: the entries are slots of the block, and each slot has a row and, if any has, a sum.
        unsafe { batches.feed(query.isa, lists, Shares { sum_type, sums: source_sums }, &mut interact) }
    }

    fn record_targets(&mut self, query: &Query<'_>, block: &Block<'_>) {
        self.targets.clear();
        self.targets.reserve(TILE);
        self.targets.extend(block.targets.iter().map(|list| {
            let target = list.target as usize;
            TargetRecord {
                position: (Vec3::from(point_at(&query.targets.positions, target)) - block.origin).into(),
                reach: query.target_reach(target),
                index: query.targets.order[target],
                slot: block.own_slot(target) as u32,
            }
        }));
    }

    /// Marks the entries whose pair adds to the totals on this side.
    fn mark_counted_pairs(&mut self, query: &Query<'_>, block: &Block<'_>, identities: &Identities<'_>) {
        let identity = |sorted: usize| identities(query.sources.order[sorted] as usize);
        self.counted.reset(block.entries.len());
        for (target, list) in block.lists() {
            let target = identity(target);
            for at in list {
                let source = block.slots[slot_of(block.entries[at])] as usize;
                let is_target = query.sources.is_target[source] != 0;
                self.counted.set(at, is_target || target.counts_pair_with(identity(source)));
            }
        }
    }
}

/// Asks for the targets' particles and outputs, which are scattered through the caller's memory.
struct Prefetcher<'a> {
    kernel: &'a dyn BoundKernel,
    targets: &'a [TargetRecord],
    /// How many targets' ends have been asked for.
    first_ends: usize,
    last_ends: usize,
}

impl Prefetcher<'_> {
    /// Prepares for the targets before `end`.
    fn reach(&mut self, end: usize) {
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
