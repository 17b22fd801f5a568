//! Runs a kernel over one block of a search.

use super::batches::{Batch, BatchCache, RowLists, Shares};
use super::bound::{BatchWork, RowFill, SystemSums};
use super::cluster_block::{ClusterBlock, ClusterCache};
use super::columns::BATCH;
use super::images::{cache_shifts, target_wraps};
use super::links::BlockLinks;
use super::pairs::{BlockPairs, PairCache};
use super::record::TargetRecord;
use super::run::KernelRun;
use super::targets::{Prefetcher, record_targets};
use super::transpose::Rows;
use super::window::{CountedPairs, PairColumns};
use crate::kernel::collect::Delivery;
use crate::lanes::words::Layout;
use crate::lists::block::{Block, slot_of};
use crate::lists::query::{Query, Traversal};
use crate::memory::with_headroom;
use crate::simd::quads::{AlignedQuads, Quad};

/// The memory that one thread runs blocks in.
#[derive(Debug, Default)]
pub(crate) struct BlockCache {
    /// A row or a cluster for each slot.
    sources: AlignedQuads,
    targets: Vec<TargetRecord>,
    counted: CountedPairs,
    links: BlockLinks,
    pairs: PairCache,
    batches: BatchCache,
    clusters: ClusterCache,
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
    rows.make_room(block.slots.len() * quads, with_headroom(block.slots.len()) * quads);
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
    /// Runs the kernel on every list of `block`, and returns how many lanes that took. `source_sums` has
    /// the sums of each slot, if the run has such sums; for clusters, those of the own slots follow once more.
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
        record_targets(query, &block, &mut self.targets);
        let Self { sources, targets, counted, links, pairs, batches, clusters } = self;
        links.begin(query, &block);
        if query.traversal == Traversal::Clusters {
            let work = ClusterBlock { run, query, block, targets, links };
            // SAFETY: the caller leaves the targets' outputs to this thread.
            return unsafe { clusters.run(work, sources, source_sums, system) };
        }

        counted.count_all();
        if run.shares_pairs_with_ghosts(query) {
            mark_counted_entries(run, query, &block, counted);
        }
        let layout = run.description.row_layout();
        fill_block_rows(query, &block, layout, sources, |fill| run.kernel.fill_rows(fill));
        if run.description.reads_image {
            cache_shifts(query, &block, layout, sources);
        }
        let wraps = target_wraps(query, &block);
        let mut pairs = run.pairs.map(|run| BlockPairs::new(run, query, &block, pairs));
        let columns = pairs.as_mut().map_or(PairColumns::NONE, BlockPairs::columns);
        let mut prefetcher = Prefetcher::new(run.kernel, targets);
        let delivery = if block.continues { Delivery::Add } else { Delivery::Replace };
        let mut interact = |batch: &mut Batch<'_>| {
            prefetcher.reach(batch.numbers.end);
            let system = SystemSums { totals: system.totals, histograms: system.histograms };
            let first_entry = batch.first_entry;
            let links = links.column(first_entry..first_entry + BATCH);
            let pairs = &PairColumns { links, first_entry, ..columns };
            let targets = &targets[batch.numbers.clone()];
            let work = BatchWork { batch, pairs, targets, wraps, delivery, system };
            // SAFETY: these are the block's targets, whose outputs the caller leaves to this thread.
            unsafe { run.kernel.interact(work) };
        };
        let sum_type = &run.outputs.particle;
        assert!(source_sums.is_empty() || source_sums.len() >= block.slots.len() * sum_type.quads());
        let lists = RowLists {
            lists: block.targets,
            entries: block.entries,
            rows: Rows { quads: sources, layout },
            counted,
        };
        // SAFETY: the entries are slots of the block, and each slot has a row and, if any has, a sum.
        let lanes =
            unsafe { batches.feed(query.isa, lists, Shares { sum_type, sums: source_sums }, &mut interact) };
        if let Some(pairs) = pairs {
            pairs.keep_results();
        }
        lanes
    }
}

/// Marks the entries whose pair adds to the totals on this side.
fn mark_counted_entries(
    run: KernelRun<'_>,
    query: &Query<'_>,
    block: &Block<'_>,
    counted: &mut CountedPairs,
) {
    counted.reset(block.entries.len());
    for (target, list) in block.lists() {
        let counts = run.counts_pairs_of(query, target);
        for at in list {
            counted.set(at, counts(block.slots[slot_of(block.entries[at])] as usize));
        }
    }
}
