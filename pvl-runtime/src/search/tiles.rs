//! Runs a kernel over every tile, on the caller's threads, without letting the schedule affect any result.
//!
//! A tile's result does not depend on which thread computes it. Tiles run in *waves*, and after each wave
//! their results are added up in tile order. So every sum has the same order for any number of threads.

use super::merge::{SlotSums, Wave};
use super::progress::{ProgressCounter, ProgressReport};
use crate::kernel::collect::Delivery;
use crate::kernel::histograms::{Histograms, TileWeights};
use crate::lists::block::Block;
use crate::lists::kept::CompleteLists;
use crate::lists::planner::Planner;
use crate::lists::pool::PlannerPool;
use crate::lists::query::{Query, Traversal};
use crate::memory::set_len;
use crate::simd::quads::Quad;
use crate::space::morton::TILE;
use crate::threads::pool::Pool;
use crate::threads::run_in;
use crate::traversal::block::BlockCache;
use crate::traversal::bound::{NO_OUTPUT, OutputTypes, SystemSums};
use crate::traversal::run::KernelRun;
use crate::traversal::sum_type::NumberedRows;

/// These two bound the memory of results that wait to be added.
const TILES_PER_THREAD_AND_WAVE: usize = 48;
const WEIGHT_BYTES_PER_WAVE: usize = 24 << 20;

/// What one thread works with.
#[derive(Debug, Default)]
struct Workspace {
    cache: BlockCache,
    histograms: Histograms,
    lanes: usize,
}

/// What a tile adds to sums that other tiles add to as well.
#[derive(Debug, Default)]
struct TileResult {
    slot_sums: SlotSums,
    totals: Vec<Quad>,
    weights: TileWeights,
}

impl AsRef<SlotSums> for TileResult {
    fn as_ref(&self) -> &SlotSums {
        &self.slot_sums
    }
}

/// The memory of a search's threads, and what they have done.
#[derive(Debug, Default)]
pub struct Workers {
    pub planners: PlannerPool,
    workspaces: Vec<Workspace>,
    results: Vec<TileResult>,
    /// A symmetric kernel's per-particle sums, in sorted order.
    particle_sums: Vec<Quad>,
    totals: Vec<Quad>,
    histograms: Histograms,
    /// In all runs, and on average in the last.
    pub lanes: u64,
    pub lanes_per_target: f64,
    /// That of the last run.
    pub traversal: Traversal,
}

/// Where a run gets its blocks.
#[derive(Clone, Copy)]
pub enum ListSource<'a> {
    Streamed(&'a Query<'a>),
    Kept(CompleteLists<'a>),
}

impl<'a> ListSource<'a> {
    pub fn query(self) -> &'a Query<'a> {
        match self {
            Self::Streamed(query) | Self::Kept(CompleteLists { query, .. }) => query,
        }
    }

    fn for_each_block(self, tile: usize, planner: &mut Planner, visit: &mut dyn FnMut(Block<'_>)) {
        match self {
            Self::Streamed(query) => planner.plan(query, tile, query.list_targets(tile), visit),
            Self::Kept(lists) => lists.for_each_block(tile, &mut planner.pruner, visit),
        }
    }
}

/// The tiles of a call, ready for a kernel.
pub struct Tiles<'a> {
    pub lists: ListSource<'a>,
    pub workers: &'a mut Workers,
    pub progress: Option<&'a ProgressReport>,
}

impl<'a> Tiles<'a> {
    /// Writes the per-particle outputs, and returns the totals and histograms. It runs in `pool` if given.
    pub fn run(mut self, run: KernelRun<'_>, pool: Option<&Pool>) -> SystemSums<'a> {
        run_in(pool, &mut || self.run_waves(run));
        SystemSums { totals: &mut self.workers.totals, histograms: &mut self.workers.histograms }
    }

    fn run_waves(&mut self, run: KernelRun<'_>) {
        let lists = self.lists;
        let query = lists.query();
        let workers = &mut *self.workers;
        workers.begin(run, query);
        let progress = ProgressCounter::new(query, self.progress);
        let wave_len = workers.wave_len(run, query);
        if workers.results.len() < wave_len {
            workers.results.resize_with(wave_len, TileResult::default);
        }
        for first in (0..query.tile_count()).step_by(wave_len) {
            let tiles = first..query.tile_count().min(first + wave_len);
            let results = workers.results[..tiles.len()].iter_mut().zip(tiles.clone());
            workers.planners.for_each(
                &mut workers.workspaces,
                results,
                |planner, workspace, (result, tile)| {
                    result.begin(run.outputs);
                    // SAFETY: each tile goes to one thread, and the tiles' targets have different input indices.
                    lists.for_each_block(tile, planner, &mut |block| unsafe {
                        workspace.run_block(run, query, block, result)
                    });
                    if run.outputs.histograms.weighted > 0 {
                        workspace.histograms.take_weights(&mut result.weights);
                    }
                    progress.finished(tile);
                },
            );
            workers.add_wave(run, query, tiles);
        }
        workers.finish(query);
    }
}

impl TileResult {
    fn begin(&mut self, outputs: &OutputTypes) {
        self.slot_sums.clear();
        outputs.clear_totals(&mut self.totals);
    }
}

impl Workspace {
    /// # Safety
    /// No other thread may write to the outputs of the block's targets meanwhile.
    unsafe fn run_block(
        &mut self,
        run: KernelRun<'_>,
        query: &Query<'_>,
        block: Block<'_>,
        result: &mut TileResult,
    ) {
        let source_sums = if run.has_source_sums(query) {
            result.slot_sums.append(&block, &run.source_sums(query))
        } else {
            &mut []
        };
        let system = SystemSums { totals: &mut result.totals, histograms: &mut self.histograms };
        // SAFETY: the caller leaves these outputs to this thread.
        self.lanes += unsafe { self.cache.run(run, query, block, source_sums, system) };
    }
}

impl Workers {
    fn begin(&mut self, run: KernelRun<'_>, query: &Query<'_>) {
        self.workspaces.resize_with(query.threads(), Workspace::default);
        for workspace in &mut self.workspaces {
            workspace.histograms.reset(run.outputs.histograms, run.description.bins);
            workspace.lanes = 0;
        }
        self.histograms.reset(run.outputs.histograms, run.description.bins);
        run.outputs.clear_totals(&mut self.totals);
        if run.has_source_sums(query) {
            let sum_type = run.source_sums(query);
            set_len(&mut self.particle_sums, query.sources.len().div_ceil(sum_type.width) * sum_type.quads());
        }
    }

    /// If the results are small, there is only one wave, so no thread waits for another.
    fn wave_len(&self, run: KernelRun<'_>, query: &Query<'_>) -> usize {
        let threads = self.workspaces.len();
        if threads == 1 {
            return 1;
        }
        let for_sums =
            if run.has_source_sums(query) { threads * TILES_PER_THREAD_AND_WAVE } else { usize::MAX };
        let for_weights =
            WEIGHT_BYTES_PER_WAVE.checked_div(self.histograms.bytes_per_tile()).unwrap_or(usize::MAX);
        for_sums.min(for_weights).min(query.tile_count()).max(threads)
    }

    fn add_wave(&mut self, run: KernelRun<'_>, query: &Query<'_>, tiles: std::ops::Range<usize>) {
        let results = &self.results[..tiles.len()];
        if run.has_source_sums(query) {
            let deliver = &|tile: usize, sums: &[Quad]| deliver_tile(run, query, tile, sums);
            let wave = Wave { query, tiles, results, sum_type: &run.source_sums(query), deliver };
            wave.add_to(&mut self.particle_sums);
        }
        for result in results {
            run.outputs.totals.add_row(&mut self.totals, &result.totals);
            if run.outputs.histograms.weighted > 0 {
                self.histograms.add_weights(&result.weights);
            }
        }
    }

    fn finish(&mut self, query: &Query<'_>) {
        let mut lanes = 0;
        for workspace in &mut self.workspaces {
            self.histograms.add_counts(&mut workspace.histograms);
            lanes += workspace.lanes;
        }
        self.lanes += lanes as u64;
        self.traversal = query.traversal;
        self.lanes_per_target = lanes as f64 / query.targets.len().max(1) as f64;
    }
}

/// Writes a symmetric kernel's sums to the outputs of a tile's targets. It is called once for each tile.
fn deliver_tile(run: KernelRun<'_>, query: &Query<'_>, tile: usize, rows: &[Quad]) {
    let particles = query.tile(tile).node.range();
    let mut of_targets;
    let numbers = if query.is_partial() {
        of_targets = [NO_OUTPUT; TILE];
        for target in query.targets_in(tile) {
            of_targets[target - particles.start] = query.targets.order[target];
        }
        &of_targets[..particles.len()]
    } else {
        &query.targets.order[particles.clone()]
    };
    let width = run.source_sums(query).width;
    // SAFETY: the order is a permutation, so no other tile has these outputs.
    unsafe { run.kernel.deliver(NumberedRows { numbers, rows }, width, Delivery::Replace) };
}
