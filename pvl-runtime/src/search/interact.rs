//! Runs a kernel over one block: fills its rows, and calls the kernel's loop on each list.

use std::borrow::Borrow;

use super::blocks::Block;
use super::plan::{Pairing, Query};
use super::schedule::{TileResult, Workspace};
use super::tree::point_at;
use crate::cache::{
    Batches, Candidates, Credits, Lists, Part, RowSlot, Slot, add_to_row, clear_rows, slot_of,
};
use crate::kernel::{Collect, Sums, Target, TermsOf, WordKind, payload_layout, source_layout};
use crate::lanes::Layout;
use crate::memory::{End, prefetch, with_headroom};
use crate::particles::{is_credited, position_of};
use crate::simd::{AlignedQuads, Job, Simd};
use crate::{Lanewise, PairKernel, Particles, Real, Reduce, Vec3};

/// How many targets' particles and outputs are asked for at once, so that their page walks overlap.
const PREFETCH_GROUP: usize = 64;
/// How many targets ahead the next group is asked for, and the last end of each target.
const GROUP_AHEAD: usize = 16;
const LAST_END_AHEAD: usize = 4;
/// How many slots ahead the sorted rows are asked for.
const ROWS_AHEAD: usize = 32;

/// Fills the cache of a block: each slot's row, with its position relative to the block's origin.
#[inline(always)]
pub fn fill_rows<T: Real>(
    query: &Query<'_>,
    block: &Block<'_>,
    (dimensions, payload): (usize, Layout),
    scale: f64,
    rows: &mut AlignedQuads,
) {
    let layout = T::LAYOUT.times(dimensions).and(payload);
    let (quads, payload_quads) = (layout.quads(), payload.quads());
    if rows.len() < block.slots.len() * quads {
        rows.resize(with_headroom(block.slots.len()) * quads);
    }
    let [x, y, z] = query.sources.positions.each_ref().map(|axis| &axis[..query.sources.len()]);
    let payloads = &query.sources.rows[..];
    for (slots, image) in block.images() {
        let offset = query.lattice.displacement(image) - block.origin;
        for (slot, row) in slots.clone().zip(rows[slots.start * quads..].chunks_exact_mut(quads)) {
            let source = block.slots[slot] as usize;
            if let Some(&ahead) = block.slots.get(slot + ROWS_AHEAD).filter(|_| payload_quads > 0) {
                prefetch(payloads.as_ptr().wrapping_add(ahead as usize * payload_quads));
            }
            let position = (Vec3::new(x[source], y[source], z[source]) + offset) * scale;
            let mut row = RowSlot::new(row, layout);
            for axis in 0..dimensions {
                row.put(T::of(position[axis]));
            }
            row.append(&payloads[source * payload_quads..][..payload_quads], payload);
        }
    }
}

/// This is scalar work, so all instruction sets share one copy.
#[inline(never)]
fn fill_kernel_rows<K: PairKernel>(
    kernel: &K,
    query: &Query<'_>,
    block: &Block<'_>,
    rows: &mut AlignedQuads,
) {
    fill_rows::<K::Real>(query, block, (K::DIMENSIONS, payload_layout(kernel)), 1.0, rows);
}

/// Marks the entries whose pair adds to the totals on this side.
#[inline(never)]
fn find_credits(
    query: &Query<'_>,
    block: &Block<'_>,
    identity: &dyn Fn(usize) -> ([f64; 3], usize),
    credits: &mut Credits,
) {
    let identity = |sorted: usize| identity(query.sources.order[sorted] as usize);
    credits.reset(block.entries.len());
    for (target, list) in block.lists() {
        let target = identity(target);
        for at in list {
            let source = block.slots[slot_of(block.entries[at])] as usize;
            credits.set(at, query.sources.is_target[source] != 0 || is_credited(target, identity(source)));
        }
    }
}

pub struct BlockJob<'a, T: ?Sized, C> {
    pub query: &'a Query<'a>,
    pub block: Block<'a>,
    pub targets: &'a T,
    pub collect: C,
    pub workspace: &'a mut Workspace,
    pub result: &'a mut TileResult,
}

impl<K: PairKernel, T: Particles<Particle = K::Target> + ?Sized, C: Collect<TermsOf<K>>> Job<K>
    for BlockJob<'_, T, C>
{
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, kernel: &K) {
        let Self { query, block, targets, collect, workspace, result } = self;
        let Workspace { rows, batches, credits, histograms, lanes } = workspace;
        let (layout, quads) = (source_layout(kernel), C::Particle::LAYOUT.quads());
        fill_kernel_rows(kernel, query, &block, rows);

        let (rows, first_row) = (&rows[..], result.particles.len() * quads);
        if K::SYMMETRIC && quads > 0 {
            result.add_rows_for(&block, quads);
            if C::Particle::WORD_KIND == WordKind::Mixed {
                clear_rows::<C::Particle>(&mut result.sums[first_row..]);
            }
        }
        credits.clear();
        if K::SYMMETRIC && (C::HISTOGRAMS > 0 || C::Totals::LAYOUT != Layout::EMPTY) && query.is_partial() {
            let identity = |index: usize| (position_of(targets, index), targets.precedence(index));
            find_credits(query, &block, &identity, credits);
        }

        let lists = Lists {
            lists: block.targets,
            entries: block.entries,
            rows,
            layout,
            sums: &mut result.sums[first_row..],
            credits,
        };
        // SAFETY: the entries are slots of the block, and both buffers were just given a row for every slot.
        let mut batches = unsafe { Batches::<S, C::Particle>::new(simd, lists, K::SYMMETRIC, batches) };
        let (order, pairing, fixed_cutoff) = (&query.targets.order[..], query.pairing, query.fixed_cutoff);
        let (reaches, mut prefetched) = (&query.targets.target_reaches[..], 0);
        let prefetch_targets = |first: usize, count: usize, end: End| {
            let indices = || {
                block.targets.iter().skip(first).take(count).map(|list| order[list.target as usize] as usize)
            };
            if K::READS_TARGET {
                indices().for_each(|index| targets.prefetch_particle(index, end));
            }
            if !K::SYMMETRIC && quads > 0 {
                indices().for_each(|index| collect.prefetch(index, end));
            }
        };
        while batches.advance() {
            let mut sums = Sums::<S, TermsOf<K>, C>::new(simd, histograms);
            while let Some(Part { number, target, is_first, window, .. }) = batches.take() {
                if prefetched < number + GROUP_AHEAD {
                    prefetch_targets(prefetched, PREFETCH_GROUP, End::First);
                    prefetched += PREFETCH_GROUP;
                }
                prefetch_targets(number + LAST_END_AHEAD, 1, End::Last);
                let index = order[target] as usize;
                let reach = if K::RULE.reads_targets() { reaches[target] } else { fixed_cutoff };
                let geometry = if pairing == Pairing::TwoSets {
                    let position = Vec3::from(point_at(&query.targets.positions, target)) - block.origin;
                    Target::new(simd, position.into(), reach, index)
                } else {
                    Target::of_row::<K>(simd, (rows, layout), block.own_slot(target), reach, index)
                };
                if !window.bounds().is_empty() {
                    kernel.interact(targets.particle(index).borrow(), geometry, window, &mut sums);
                }
                let own_sum = sums.finish_target();
                if K::SYMMETRIC && pairing == Pairing::Half {
                    batches.add_to_source(block.own_slot(target), own_sum);
                } else {
                    // SAFETY: `order` is a permutation, and each target is in one tile.
                    unsafe {
                        if is_first && !block.continues {
                            collect.write::<false>(index, own_sum)
                        } else {
                            collect.write::<true>(index, own_sum)
                        }
                    };
                }
            }
            add_to_row(&mut result.totals, sums.totals());
        }
        *lanes += batches.lanes as u64;
    }
}
