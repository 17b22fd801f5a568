//! Runs a kernel over the blocks of a whole system.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::Search;
use super::blocks::Block;
use super::interact::BlockJob;
use super::plan::{Pairing, Query};
use super::prepare::{Reader, Request};
use super::reuse::Lists;
use super::schedule::{Meter, TileResult, Worker, add_wave, share};
use crate::cache::{RowSlot, add_rows, clear_rows, read_row, write_row};
use crate::kernel::{self, Collect, CutoffRange, Delivery, Shape, TermsOf, payload_layout};
use crate::lanes::Float;
use crate::memory::{End, set_len};
use crate::simd::Quad;
use crate::{Error, Input, Lanewise, PairKernel, Particles, Reduce, Sink};

/// How many targets ahead the caller's outputs are asked for.
const PREFETCH_DISTANCE: usize = 24;

struct KernelReader<'a, K>(&'a K);

impl<K: PairKernel> Reader<K::Target, K::Source> for KernelReader<'_, K> {
    #[inline(always)]
    fn target_reach(&self, target: &K::Target, _index: usize) -> f64 {
        self.0.target_reach(target)
    }

    #[inline(always)]
    fn source_reach(&self, source: &K::Source, _index: usize) -> f64 {
        self.0.source_reach(source)
    }

    #[inline(always)]
    fn write_row(&self, source: &K::Source, index: usize, row: &mut [Quad]) {
        let layout = payload_layout(self.0);
        kernel::cache_payload(self.0, source, index, &mut RowSlot::new(&mut row[..layout.quads()], layout));
    }
}

fn request<K: PairKernel>(kernel: &K) -> Request {
    Request {
        rule: K::RULE,
        fixed_cutoff: kernel.fixed_cutoff(),
        is_symmetric: K::SYMMETRIC,
        is_single_precision: K::Real::IS_F32,
        range: CutoffRange::of::<K::Real>(),
        may_keep_lists: true,
        row_quads: payload_layout(kernel).quads(),
    }
}

pub fn run<K, T, S, O>(
    search: &mut Search,
    kernel: &K,
    input: Input<'_, T, S>,
    mut outputs: O,
) -> Result<(), Error>
where
    K: PairKernel,
    T: Particles<Particle = K::Target> + ?Sized,
    S: Particles<Particle = K::Source> + ?Sized,
    O: Sink<TermsOf<K>>,
{
    kernel::check_kernel(kernel, &search.domain)?;
    let shape = Shape { particles: input.output_count()?, bins: kernel.bins(), delivery: Delivery::Replace };
    outputs.check(shape)?;
    let prepared = search.prepare(input, request(kernel), &KernelReader(kernel))?;
    let (isa, forced_isa) = (search.isa(), search.forced_isa);
    let Search { sources, separate_targets, domain, reuse, crew, sums, progress, statistics, .. } = search;
    let query = prepared.query(sources, separate_targets, (domain, isa));

    let workers = crew.hire(&query);
    let kept = match prepared.lists {
        Lists::Streamed => None,
        Lists::Kept(list) => Some(list),
        Lists::Build { .. } => {
            statistics.list_builds += 1;
            Some(reuse.build(prepared.key, &query, |blocks| keep_blocks(&query, workers, blocks)))
        }
    };
    let kept = kept.map(|list| reuse.blocks(list));
    for Worker { workspace, .. } in workers {
        workspace.histograms.reset(O::Collect::HISTOGRAM_KINDS, shape.bins);
        workspace.lanes = 0;
    }

    type Particle<K, O> = <<O as Sink<TermsOf<K>>>::Collect as Collect<TermsOf<K>>>::Particle;
    type Totals<K, O> = <<O as Sink<TermsOf<K>>>::Collect as Collect<TermsOf<K>>>::Totals;
    let collect = outputs.open(shape);
    let quads = Particle::<K, O>::LAYOUT.quads();
    let shares_sums = K::SYMMETRIC && quads > 0 && query.pairing == Pairing::Half;
    if shares_sums {
        set_len(sums, query.sources.len() * quads);
        clear_rows::<Particle<K, O>>(sums);
    }

    let meter = Meter::new(&query, progress.as_deref());
    let work = |tile: usize, Worker { planner, workspace }: &mut Worker, result: &mut TileResult| {
        result.particles.clear();
        result.sums.resize(0);
        result.segments.clear();
        result.totals.resize(Totals::<K, O>::LAYOUT.quads(), 0);
        write_row(&mut result.totals, Totals::<K, O>::EMPTY);
        let mut run_block = |block: Block<'_>| {
            kernel.dispatch(
                forced_isa,
                BlockJob { query: &query, block, targets: input.targets, collect, workspace, result },
            );
        };
        match kept {
            Some(blocks) => blocks.within(query.tile(tile).node.range()).for_each(run_block),
            None => planner.plan(&query, tile, query.members(tile), &mut run_block),
        }
        if O::Collect::HAS_WEIGHTS {
            result.weights.reset(O::Collect::HISTOGRAM_KINDS, shape.bins);
            result.weights.absorb::<f64>(&mut workspace.histograms);
        }
        meter.finished(tile);
    };

    let mut totals = Totals::<K, O>::EMPTY;
    let mut histograms = std::mem::take(&mut crew.histograms);
    histograms.reset(O::Collect::HISTOGRAM_KINDS, shape.bins);
    crew.run_tiles(
        query.tile_count(),
        K::SYMMETRIC && quads > 0 || O::Collect::HAS_WEIGHTS,
        &work,
        &mut |first, results| {
            if shares_sums {
                add_wave(
                    (sums, 0, quads),
                    results,
                    (&query, first..first + results.len()),
                    add_rows::<Particle<K, O>>,
                );
            }
            for result in results {
                totals = Reduce::combine_values(totals, read_row(&result.totals));
                if O::Collect::HAS_WEIGHTS {
                    histograms.absorb::<f64>(&mut result.weights);
                }
            }
        },
    );

    if shares_sums {
        deliver_sums(&query, sums, collect, crew.workers.len() > 1);
    }
    let mut lanes = 0;
    for Worker { workspace, .. } in &mut crew.workers {
        histograms.absorb::<u64>(&mut workspace.histograms);
        lanes += workspace.lanes;
    }
    statistics.lanes += lanes;
    reuse.entries_per_target = lanes as f64 / query.targets.len().max(1) as f64;
    outputs.close(Delivery::Replace, totals, &mut histograms, 0);
    crew.histograms = histograms;
    Ok(())
}

fn keep_blocks(query: &Query<'_>, workers: &mut [Worker], blocks: &mut super::blocks::Blocks) {
    let blocks = Mutex::new(blocks);
    share(workers, 0..query.tile_count(), |worker, tile| {
        worker.planner.plan(query, tile, query.members(tile), &mut |block| {
            blocks.lock().unwrap_or_else(PoisonError::into_inner).push(block)
        });
    });
}

/// Writes a symmetric kernel's sums to the targets' outputs.
fn deliver_sums<F: kernel::Terms, C: Collect<F>>(
    query: &Query<'_>,
    sums: &[Quad],
    collect: C,
    parallel: bool,
) {
    let (order, quads) = (&query.targets.order, C::Particle::LAYOUT.quads());
    let deliver = |tile: usize| {
        for member in query.members(tile) {
            let target = member.index as usize;
            if let Some(&ahead) = order.get(target + PREFETCH_DISTANCE) {
                collect.prefetch(ahead as usize, End::First);
            }
            // SAFETY: `order` is a permutation, so no other tile has this index.
            unsafe { collect.write::<false>(order[target] as usize, read_row(&sums[target * quads..])) };
        }
    };
    if parallel {
        (0..query.tile_count()).into_par_iter().for_each(deliver)
    } else {
        (0..query.tile_count()).for_each(deliver)
    }
}
