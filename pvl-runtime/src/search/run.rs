//! Runs a kernel over the blocks of a whole system.

use std::borrow::Borrow;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::Search;
use super::blocks::{Block, slot_of};
use super::plan::{Pairing, Query};
use super::prepare::{Reader, Request};
use super::reuse::Lists;
use super::schedule::{Meter, TileResult, Worker, Workspace, add_wave, share};
use super::sorted::set_len;
use super::tree::point_at;
use crate::cache::{Listed, RowSlot, Slot, read_row, write_row};
use crate::kernel::{
    self, Collect, CutoffRange, Delivery, Shape, Sums, Target, TermsOf, position_layout, source_layout,
};
use crate::lanes::{Float, Layout};
use crate::particles::{is_credited, position_of};
use crate::simd::{Job, Quad, Simd};
use crate::{Error, Input, Lanewise, PairKernel, Particles, Real, Reduce, Sink, Vec3};

/// How many targets ahead the caller's particles and outputs are asked for.
const PREFETCH_DISTANCE: usize = 6;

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
        let layout = source_layout(self.0);
        kernel::cache_source(
            self.0,
            source,
            [0.0; 3],
            index,
            &mut RowSlot::new(&mut row[..layout.quads()], layout),
        );
    }
}

fn request<K: PairKernel>(kernel: &K) -> Request {
    let layout = source_layout(kernel);
    Request {
        rule: K::RULE,
        fixed_cutoff: kernel.fixed_cutoff(),
        is_symmetric: K::SYMMETRIC,
        is_single_precision: K::Real::IS_F32,
        range: CutoffRange::of::<K::Real>(),
        may_keep_lists: true,
        row_quads: if layout == position_layout::<K>() { 0 } else { layout.quads() },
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
    let shape = Shape { particles: input.output_count()?, bins: kernel.bins() };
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
        workspace.histograms.reset::<_, O::Collect>(shape.bins);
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
        result.sums.clear();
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
            result.weights.reset::<_, O::Collect>(shape.bins);
            result.weights.absorb::<f64>(&mut workspace.histograms);
        }
        meter.finished(tile);
    };

    let mut totals = Totals::<K, O>::EMPTY;
    let mut histograms = std::mem::take(&mut crew.histograms);
    histograms.reset::<_, O::Collect>(shape.bins);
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
                    &add_rows::<Particle<K, O>>,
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

#[inline(always)]
fn clear_rows<V: Reduce>(rows: &mut [Quad]) {
    match V::WORD_KIND {
        kernel::WordKind::Mixed => {
            rows.chunks_exact_mut(V::LAYOUT.quads()).for_each(|row| write_row(row, V::EMPTY))
        }
        _ => rows.fill(0),
    }
}

#[inline(always)]
fn add_to_row<V: Reduce>(row: &mut [Quad], value: V) {
    write_row(row, V::combine_values(read_row(row), value));
}

fn add_rows<V: Reduce>(sums: &mut [Quad], first: usize, particles: &[u32], rows: &[Quad]) {
    let quads = V::LAYOUT.quads();
    for (&particle, row) in particles.iter().zip(rows.chunks_exact(quads)) {
        add_to_row::<V>(&mut sums[(particle as usize - first) * quads..][..quads], read_row(row));
    }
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
            if let Some(&ahead) = order.get(target + 4 * PREFETCH_DISTANCE) {
                collect.prefetch(ahead as usize);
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

/// Fills the cache of a block: each slot's row, with its position relative to the block's origin.
#[inline(always)]
pub fn fill_rows<T: Real>(
    query: &Query<'_>,
    block: &Block<'_>,
    (layout, dimensions): (Layout, usize),
    scale: f64,
    rows: &mut Vec<Quad>,
) {
    let (quads, has_fields) = (layout.quads(), layout != T::LAYOUT.times(dimensions));
    if rows.len() < block.slots.len() * quads {
        rows.resize(2 * block.slots.len() * quads, 0);
    }
    rows[..quads].fill(0);
    RowSlot::new(rows, layout).put(T::INFINITY);
    let [x, y, z] = query.sources.positions.each_ref().map(|axis| &axis[..query.sources.len()]);
    for (slots, image) in block.images() {
        let offset = query.lattice.displacement(image) - block.origin;
        for (&source, row) in
            block.slots[slots.clone()].iter().zip(rows[slots.start * quads..].chunks_exact_mut(quads))
        {
            let source = source as usize;
            if has_fields {
                row.copy_from_slice(query.sources.row(source, quads));
            }
            let (position, mut slot) =
                ((Vec3::new(x[source], y[source], z[source]) + offset) * scale, RowSlot::new(row, layout));
            for axis in 0..dimensions {
                slot.put(T::of(position[axis]));
            }
        }
    }
}

/// For each vector of entries, the lanes whose pair adds to the totals on this side.
#[inline(never)]
fn find_credits(
    query: &Query<'_>,
    block: &Block<'_>,
    lanes: usize,
    identity: &dyn Fn(usize) -> ([f64; 3], usize),
    credits: &mut Vec<u16>,
) {
    let identity = |sorted: usize| identity(query.sources.order[sorted] as usize);
    for (target, list) in block.lists() {
        let target = identity(target);
        credits.extend(block.entries[list].chunks_exact(lanes).map(|entries| {
            entries.iter().rev().fold(0, |bits, &entry| {
                let source = block.slots[slot_of(entry)] as usize;
                bits << 1
                    | u16::from(query.sources.is_target[source] != 0 || is_credited(target, identity(source)))
            })
        }));
    }
}

struct BlockJob<'a, T: ?Sized, C> {
    query: &'a Query<'a>,
    block: Block<'a>,
    targets: &'a T,
    collect: C,
    workspace: &'a mut Workspace,
    result: &'a mut TileResult,
}

impl<K: PairKernel, T: Particles<Particle = K::Target> + ?Sized, C: Collect<TermsOf<K>>> Job<K>
    for BlockJob<'_, T, C>
{
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, kernel: &K) {
        let Self { query, block, targets, collect, workspace, result } = self;
        assert!(S::ISA == query.isa, "the lists are padded for another instruction set");
        let (layout, quads) = (source_layout(kernel), C::Particle::LAYOUT.quads());
        fill_rows::<K::Real>(query, &block, (layout, K::DIMENSIONS), 1.0, &mut workspace.rows);
        workspace.lanes += block.entries.len() as u64;

        let first_slot = result.particles.len();
        if K::SYMMETRIC && quads > 0 {
            result.particles.extend_from_slice(block.slots);
            result
                .segments
                .extend(block.images().map(|(slots, _)| first_slot + slots.start..first_slot + slots.end));
            result.sums.resize(result.particles.len() * quads, 0);
            if C::Particle::WORD_KIND == kernel::WordKind::Mixed {
                clear_rows::<C::Particle>(&mut result.sums[first_slot * quads..]);
            }
        }
        let source_sums = &mut result.sums[first_slot * quads..];
        workspace.credits.clear();
        if K::SYMMETRIC && (C::HISTOGRAMS > 0 || C::Totals::LAYOUT != Layout::EMPTY) && query.is_partial() {
            find_credits(
                query,
                &block,
                S::LANES,
                &|index| (position_of(targets, index), targets.precedence(index)),
                &mut workspace.credits,
            );
        }

        let mut sums = Sums::<S, TermsOf<K>, C>::new(simd, &mut workspace.histograms);
        let order = &query.targets.order;
        for (number, (target, list)) in block.lists().enumerate() {
            if let Some(ahead) = block.targets.get(number + PREFETCH_DISTANCE) {
                targets.prefetch_particle(order[ahead.target as usize] as usize);
                if !K::SYMMETRIC {
                    collect.prefetch(order[ahead.target as usize] as usize);
                }
            }
            let index = order[target] as usize;
            if !list.is_empty() {
                let position = Vec3::from(point_at(&query.targets.positions, target)) - block.origin;
                let reach =
                    if K::RULE.reads_targets() { query.target_reach(target) } else { query.fixed_cutoff };
                let credits = workspace.credits.get(list.start / S::LANES..).unwrap_or_default();
                let layouts = (
                    (&workspace.rows[..], layout),
                    (&mut *source_sums, if K::SYMMETRIC { C::Particle::LAYOUT } else { Layout::EMPTY }),
                );
                // SAFETY: the planner padded the list for `S`, its entries are slots of the block, and both
                // buffers were just given a row for every slot.
                let candidates =
                    unsafe { Listed::new(simd, &block.entries[list], layouts.0, layouts.1, credits) };
                kernel.interact(
                    targets.particle(index).borrow(),
                    Target::new(simd, position.into(), reach, index),
                    candidates,
                    &mut sums,
                );
            }
            let own_sum = sums.finish_target();
            if K::SYMMETRIC && query.pairing == Pairing::Half {
                add_to_row(&mut source_sums[block.own_slot(target) * quads..], own_sum);
            } else {
                // SAFETY: `order` is a permutation, and each target is in one block.
                unsafe { collect.write::<false>(index, own_sum) };
            }
        }
        add_to_row(&mut result.totals, sums.totals());
    }
}
