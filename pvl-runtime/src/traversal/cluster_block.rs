//! Runs a kernel over one block's lists of clusters.

use super::bound::{ClusterWork, SystemSums};
use super::cluster_layout::{Clusters, cluster_quads};
use super::clusters::fill::fill_clusters;
use super::clusters::select::{CachedBlock, ListPlace, Selection, listed_entry};
use super::clusters::window::Selected;
use super::images::{cache_shifts, target_wraps};
use super::links::BlockLinks;
use super::record::TargetRecord;
use super::run::KernelRun;
use super::targets::Prefetcher;
use super::window::CountedPairs;
use crate::kernel::collect::Delivery;
use crate::lanes::words::Layout;
use crate::lists::block::{Block, List, slot_of};
use crate::lists::query::Query;
use crate::memory::with_headroom;
use crate::simd::quads::{AlignedQuads, Quad};

/// A block whose targets are ready.
pub(super) struct ClusterBlock<'a> {
    pub run: KernelRun<'a>,
    pub query: &'a Query<'a>,
    pub block: Block<'a>,
    pub targets: &'a [TargetRecord],
    pub links: &'a mut BlockLinks,
}

#[derive(Debug, Default)]
pub(super) struct ClusterCache {
    /// Takes a symmetric kernel's shares where the sources get none.
    dropped_shares: AlignedQuads,
    selection: Selection,
    counted: CountedPairs,
}

impl ClusterCache {
    /// Returns how many lanes the lists took. `source_sums` is empty, or has the sums of each slot and then
    /// those that the targets get from their own lists.
    ///
    /// # Safety
    /// No other thread may write to the outputs of the block's targets meanwhile.
    pub unsafe fn run(
        &mut self,
        ClusterBlock { run, query, block, targets, links }: ClusterBlock<'_>,
        cache: &mut AlignedQuads,
        source_sums: &mut [Quad],
        system: SystemSums<'_>,
    ) -> usize {
        let width = query.width();
        let slots = block.slots.len();
        let layout = run.description.row_layout();
        let quads = cluster_quads(layout, width);
        cache.make_room(slots * quads, with_headroom(slots) * quads);
        fill_clusters(query, &block, run.description, Clusters::new(cache, layout, width));
        if run.description.reads_image {
            cache_shifts(query, &block, layout, cache);
        }
        let sources = Clusters::new(cache, layout, width);

        let is_symmetric = query.criterion.is_symmetric;
        let share_layout = if is_symmetric { run.outputs.particle.layout } else { Layout::EMPTY };
        let share_quads = slots * cluster_quads(share_layout, width);
        let (shares, own_sums) = if source_sums.is_empty() {
            self.dropped_shares.resize(0);
            self.dropped_shares.resize(share_quads);
            (&mut self.dropped_shares[..], None)
        } else {
            let (shares, own_sums) = source_sums.split_at_mut(share_quads);
            (shares, Some(Clusters::new(own_sums, share_layout, width)))
        };
        let shares = Clusters::new(shares, share_layout, width);
        assert!(sources.holds(slots) && shares.holds(slots));

        let cached =
            CachedBlock { query, dimensions: run.description.dimensions, block: &block, targets, sources };
        let mut prefetcher = Prefetcher::new(run.kernel, targets);
        let mut place = ListPlace::default();
        let mut lanes = 0;
        while place.list < targets.len() {
            let ListPlace { list: first, entry: first_entry, is_within_list: is_continued } = place;
            self.selection.advance(cached, &mut place);
            let Selection { entries, ends, squares, .. } = &mut self.selection;
            let lists = first..first + ends.len();
            prefetcher.reach(lists.end);
            self.counted.count_all();
            if run.shares_pairs_with_ghosts(query) {
                mark_counted_pairs(
                    run,
                    cached,
                    &block.targets[lists.clone()],
                    entries,
                    ends,
                    &mut self.counted,
                );
            }
            let squares = Clusters::new(squares, query.criterion.precision.layout(), width);
            let work = ClusterWork {
                // SAFETY: the entries are slots of the block, and each slot has its cluster in both. The selection
                // gave each its squares.
                selected: unsafe {
                    Selected::new(entries, squares, sources, shares, self.counted.starting_at(0))
                }
                .with_links(links.column(first_entry..place.entry)),
                cutoff: query.criterion.fixed_cutoff,
                ends,
                targets: &targets[lists],
                wraps: target_wraps(query, &block),
                is_continued,
                own_sums,
                delivery: if block.continues { Delivery::Add } else { Delivery::Replace },
                system: SystemSums { totals: system.totals, histograms: system.histograms },
            };
            // SAFETY: these are the block's targets, whose outputs the caller leaves to this thread.
            unsafe { run.kernel.interact_with_clusters(work) };
            lanes += ends.last().map_or(0, |&end| end as usize) * width;
        }
        lanes
    }
}

/// Marks the selected lanes whose pair adds to the totals on this side.
fn mark_counted_pairs(
    run: KernelRun<'_>,
    CachedBlock { query, block, .. }: CachedBlock<'_>,
    lists: &[List],
    entries: &[u32],
    ends: &[u32],
    counted: &mut CountedPairs,
) {
    let width = query.width();
    counted.reset(entries.len() * width);
    let mut start = 0;
    for (list, &end) in lists.iter().zip(ends) {
        let counts = run.counts_pairs_of(query, list.target as usize);
        for at in std::mem::replace(&mut start, end as usize)..end as usize {
            let first = block.slots[slot_of(listed_entry(entries[at]))] as usize * width;
            for (lane, source) in (first..query.sources.len().min(first + width)).enumerate() {
                counted.set(at * width + lane, counts(source));
            }
        }
    }
}
