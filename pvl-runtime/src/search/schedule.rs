//! Spreads tiles over the caller's thread pool, without letting the schedule affect any result.
//!
//! A tile's result does not depend on which thread computes it. Tiles run in waves, and after each wave
//! their results are added up in tile order. So every sum has the same order for any number of threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::Progress;
use super::blocks::Block;
use super::plan::{Planner, Query};
use crate::cache::{BatchCache, Credits};
use crate::kernel::Histograms;
use crate::simd::{AlignedQuads, Quad};

/// Bounds the memory of results that wait to be added.
const TILES_PER_THREAD_AND_WAVE: usize = 48;

/// One, if waking other threads would take longer than the work.
pub fn threads_for(particles: usize) -> usize {
    if particles < 2048 { 1 } else { rayon::current_num_threads() }
}

#[inline]
pub fn join<A: Send, B: Send>(
    parallel: bool,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if parallel { rayon::join(a, b) } else { (a(), b()) }
}

/// What a thread needs to run a kernel over a block.
#[derive(Debug, Default)]
pub struct Workspace {
    pub rows: AlignedQuads,
    pub batches: BatchCache,
    pub credits: Credits,
    pub histograms: Histograms,
    pub lanes: u64,
}

#[derive(Debug, Default)]
pub struct Worker {
    pub planner: Planner,
    pub workspace: Workspace,
}

/// What a tile adds to sums that other tiles add to as well.
#[derive(Debug, Default)]
pub struct TileResult {
    /// Sorted particles, and a row of sums for each. They rise within each segment.
    pub particles: Vec<u32>,
    pub sums: AlignedQuads,
    pub segments: Vec<std::ops::Range<usize>>,
    pub totals: Vec<Quad>,
    pub weights: Histograms,
}

impl TileResult {
    /// Appends a row of zeros for each slot of `block`.
    pub fn add_rows_for(&mut self, block: &Block<'_>, quads: usize) {
        let first = self.particles.len();
        self.particles.extend_from_slice(block.slots);
        self.segments.extend(block.images().map(|(slots, _)| first + slots.start..first + slots.end));
        self.sums.resize(self.particles.len() * quads);
    }
}

#[derive(Debug, Default)]
pub struct Crew {
    pub workers: Vec<Worker>,
    results: Vec<TileResult>,
    /// Where the workers' histograms are added up.
    pub histograms: Histograms,
}

pub type ProgressReport<'a> = Option<&'a (dyn Fn(Progress) + Send + Sync)>;

/// Hands out `items` one by one to the workers, each of which has a thread. Half of them start from the
/// far end, since the slow tiles of outliers lie at both ends of the sorted order.
pub fn share<W: Send, I: DoubleEndedIterator + Send>(
    workers: &mut [W],
    items: I,
    work: impl Fn(&mut W, I::Item) + Sync,
) {
    let items = Mutex::new(items);
    let drain = |(number, worker): (usize, &mut W)| {
        let next = || {
            let mut items = items.lock().unwrap_or_else(PoisonError::into_inner);
            if number % 2 == 0 { items.next() } else { items.next_back() }
        };
        std::iter::from_fn(next).for_each(|item| work(worker, item));
    };
    match workers {
        [only] => drain((0, only)),
        _ => workers.par_iter_mut().enumerate().with_max_len(1).for_each(drain),
    }
}

/// Counts finished particles for the caller.
pub struct Meter<'a> {
    query: &'a Query<'a>,
    report: ProgressReport<'a>,
    done: AtomicUsize,
}

impl<'a> Meter<'a> {
    pub fn new(query: &'a Query<'a>, report: ProgressReport<'a>) -> Self {
        Self { query, report, done: AtomicUsize::new(0) }
    }

    pub fn finished(&self, tile: usize) {
        if let Some(report) = self.report {
            let count = self.query.tile(tile).node.len();
            report(Progress {
                done: self.done.fetch_add(count, Ordering::Relaxed) + count,
                total: self.query.targets.len(),
            });
        }
    }
}

impl Crew {
    /// One worker for each thread that `query` keeps busy.
    pub fn hire(&mut self, query: &Query<'_>) -> &mut [Worker] {
        self.workers.resize_with(threads_for(query.targets.len()), Worker::default);
        &mut self.workers
    }

    /// Runs `work` on every tile, and `commit` on each wave's first tile number and results, in order.
    /// If the results are small, there is only one wave, so no thread waits for another.
    pub fn run_tiles(
        &mut self,
        tiles: usize,
        results_are_large: bool,
        work: &(dyn Fn(usize, &mut Worker, &mut TileResult) + Sync),
        commit: &mut dyn FnMut(usize, &mut [TileResult]),
    ) {
        let wave = match self.workers.len() {
            1 => 1,
            threads if results_are_large => threads * TILES_PER_THREAD_AND_WAVE,
            _ => tiles.max(1),
        };
        if self.results.len() < wave {
            self.results.resize_with(wave, TileResult::default);
        }
        for first in (0..tiles).step_by(wave) {
            let results = &mut self.results[..wave.min(tiles - first)];
            share(&mut self.workers, results.iter_mut().zip(first..tiles), |worker, (result, tile)| {
                work(tile, worker, result)
            });
            commit(first, results);
        }
    }
}

/// Adds a wave's rows to `sums`, which starts at the sorted particle `first`. Threads take different
/// particles, and each goes through the tiles in order.
pub fn add_wave(
    (sums, first, quads): (&mut [Quad], usize, usize),
    results: &[TileResult],
    (query, tiles): (&Query<'_>, std::ops::Range<usize>),
    add_rows: fn(&mut [Quad], usize, &[u32], &[Quad]),
) {
    if tiles.len() > TILES_PER_THREAD_AND_WAVE / 2 {
        let middle = tiles.start + tiles.len() / 2;
        let boundary = query.tile(middle).node.start as usize;
        let (before, after) = sums.split_at_mut((boundary - first) * quads);
        rayon::join(
            || add_wave((before, first, quads), results, (query, tiles.start..middle), add_rows),
            || add_wave((after, boundary, quads), results, (query, middle..tiles.end), add_rows),
        );
        return;
    }
    let end = first + sums.len() / quads;
    for result in results {
        for segment in &result.segments {
            let particles = &result.particles[segment.clone()];
            let before = |bound: usize| match (particles.first(), particles.last()) {
                (Some(&lowest), _) if lowest as usize >= bound => 0,
                (_, Some(&highest)) if (highest as usize) < bound => particles.len(),
                _ => particles.partition_point(|&particle| (particle as usize) < bound),
            };
            let (from, to) = (before(first), before(end));
            add_rows(sums, first, &particles[from..to], &result.sums[(segment.start + from) * quads..]);
        }
    }
}
