//! A kernel bound to its targets and outputs: the only part of a traversal that is compiled for each kernel.

use std::borrow::Borrow;

use super::bound::{BatchWork, BoundKernel, ClusterWork, NO_OUTPUT, RowFill};
use super::cluster_layout::{cluster_quads, read_lane};
use super::clusters::window::{ClusterWindow, Ring};
use super::record::TargetRecord;
use super::sum_type::NumberedRows;
use crate::algebra::real::Real;
use crate::isa::Isa;
use crate::kernel::candidates::Candidates;
use crate::kernel::collect::{Collect, Delivery};
use crate::kernel::description::{DescribedKernel, has_cluster_loop};
use crate::kernel::pair_kernel::{PairKernel, TermsOf};
use crate::kernel::rows::{add_to_row, read_row};
use crate::kernel::source::source_layout;
use crate::kernel::sums::Sums;
use crate::kernel::target::Target;
use crate::lanes::reduce::Reduce;
use crate::lanes::varying::{Lanewise, Varying};
use crate::lanes::words::Layout;
use crate::memory::End;
use crate::particles::collection::Particles;
use crate::simd::dispatch::Job;
use crate::simd::instruction_set::Simd;

/// How many targets ahead the caller's outputs are asked for.
const OUTPUTS_AHEAD: usize = 24;

pub(crate) struct Binding<'a, 'b, K: PairKernel, T: ?Sized, C: Collect<TermsOf<K>>> {
    pub kernel: DescribedKernel<'a, K>,
    pub forced_isa: Option<Isa>,
    pub targets: &'a T,
    pub outputs: C::Writer<'b>,
}

impl<K, T, C> BoundKernel for Binding<'_, '_, K, T, C>
where
    K: PairKernel,
    T: Particles<Particle = K::Target> + ?Sized,
    C: Collect<TermsOf<K>>,
{
    fn fill_rows(&self, fill: RowFill<'_>) {
        fill.write::<K::Real>(K::DIMENSIONS, self.kernel.payload_layout(), 1.0);
    }

    unsafe fn interact(&self, work: BatchWork<'_, '_>) {
        self.kernel.kernel.dispatch(self.forced_isa, RowLoop { binding: self, work });
    }

    unsafe fn interact_with_clusters(&self, work: ClusterWork<'_>) {
        if const { has_cluster_loop::<K>() && C::PAIRS.is_empty() } {
            self.kernel.kernel.dispatch(self.forced_isa, ClusterLoop { binding: self, work });
        } else {
            unreachable!("the kernel's description rules out clusters");
        }
    }

    fn prefetch(&self, targets: &[TargetRecord], end: End) {
        if K::READS_TARGET {
            targets.iter().for_each(|target| self.targets.prefetch_particle(target.index as usize, end));
        }
        if !K::SYMMETRIC {
            targets.iter().for_each(|target| C::prefetch(self.outputs, target.index as usize, end));
        }
    }

    unsafe fn deliver(&self, sums: NumberedRows<'_>, width: usize, delivery: Delivery) {
        let layout = C::Particle::LAYOUT;
        let shift = width.ilog2();
        for (at, &index) in sums.numbers.iter().enumerate().filter(|(_, index)| **index != NO_OUTPUT) {
            if let Some(&ahead) = sums.numbers.get(at + OUTPUTS_AHEAD) {
                C::prefetch(self.outputs, ahead as usize, End::First);
            }
            let sum = if const { has_cluster_loop::<K>() } && width > 1 {
                read_lane(&sums.rows[(at >> shift) * cluster_quads(layout, width)..], width, at & (width - 1))
            } else {
                read_row(&sums.rows[at * layout.quads()..])
            };
            // SAFETY: the caller lets no other thread write to this output.
            unsafe { C::write(self.outputs, index as usize, sum, delivery) };
        }
    }
}

/// Only [`BoundKernel::interact`] makes one, so its targets' outputs are this thread's.
struct RowLoop<'a, 'b, 'c, K: PairKernel, T: ?Sized, C: Collect<TermsOf<K>>> {
    binding: &'a Binding<'a, 'c, K, T, C>,
    work: BatchWork<'a, 'b>,
}

impl<K, T, C> Job<K> for RowLoop<'_, '_, '_, K, T, C>
where
    K: PairKernel,
    T: Particles<Particle = K::Target> + ?Sized,
    C: Collect<TermsOf<K>>,
{
    /// No call lies within the loop over targets: the compiler would spill the vectors that live across it,
    /// in the inner loop too.
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, kernel: &K) {
        let Binding { targets: particles, outputs, .. } = *self.binding;
        let BatchWork { batch, pairs, targets, wraps, delivery, system } = self.work;
        let mut batch = batch.reborrow();
        batch.sources = batch.sources.of_batch_with(source_layout(kernel));
        if K::SYMMETRIC {
            batch.shares = batch.shares.of_batch_with(C::Particle::LAYOUT);
        }
        let mut sums = Sums::<S, TermsOf<K>, C>::new(simd, system.histograms);
        let mut next_delivery = if batch.is_continued { Delivery::Add } else { delivery };
        let mut windows = batch.windows(simd, *pairs);
        for target in targets {
            let Some(window) = windows.next() else { break };
            let index = target.index as usize;
            if !window.bounds().is_empty() {
                let mut geometry = Target::new(simd, target.position, target.reach, index);
                if K::READS_IMAGE {
                    geometry = geometry.with_wraps(wraps[target.slot as usize - 1]);
                }
                kernel.interact(particles.particle(index).borrow(), geometry, window, &mut sums);
            }
            let result = sums.finish_target();
            if K::SYMMETRIC && !batch.source_sums.is_empty() {
                let row = target.slot as usize * C::Particle::LAYOUT.quads();
                add_to_row(&mut batch.source_sums[row..], result);
            } else {
                // SAFETY: the caller of `interact` lets no other thread write to this target's output.
                unsafe { C::write(outputs, index, result, next_delivery) };
            }
            next_delivery = delivery;
        }
        add_to_row(system.totals, sums.totals());
    }
}

/// Only [`BoundKernel::interact_with_clusters`] makes one, so its targets' outputs are this thread's.
struct ClusterLoop<'a, 'b, 'c, K: PairKernel, T: ?Sized, C: Collect<TermsOf<K>>> {
    binding: &'a Binding<'a, 'c, K, T, C>,
    work: ClusterWork<'b>,
}

impl<K, T, C> Job<K> for ClusterLoop<'_, '_, '_, K, T, C>
where
    K: PairKernel,
    T: Particles<Particle = K::Target> + ?Sized,
    C: Collect<TermsOf<K>>,
{
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, kernel: &K) {
        if const { S::LANES > 1 } {
            let Binding { targets: particles, outputs, .. } = *self.binding;
            let ClusterWork {
                selected,
                cutoff,
                targets,
                wraps,
                ends,
                is_continued,
                own_sums,
                delivery,
                system,
            } = self.work;
            let share_layout = if K::SYMMETRIC { C::Particle::LAYOUT } else { Layout::EMPTY };
            let own_sums =
                own_sums.filter(|_| K::SYMMETRIC).map(|sums| sums.as_vectors_of::<S>(share_layout));
            let r = Ring::new(simd);
            let inv_r = Ring::new(simd);
            let layouts = [source_layout(kernel), share_layout];
            let batch = ClusterWindow::<K, S>::first(
                selected,
                layouts,
                Varying::splat(simd, K::Real::of(cutoff)),
                [&r, &inv_r],
            );
            let mut sums = Sums::<S, TermsOf<K>, C>::new(simd, system.histograms);
            let mut start = 0;
            let mut adds = is_continued;
            for (target, &end) in targets.iter().zip(ends) {
                let index = target.index as usize;
                let end = end as usize;
                if start < end {
                    let mut geometry = Target::new(simd, target.position, cutoff, index);
                    if K::READS_IMAGE {
                        geometry = geometry.with_wraps(wraps[target.slot as usize - S::LANES]);
                    }
                    kernel.interact(
                        particles.particle(index).borrow(),
                        geometry,
                        batch.over(start..end),
                        &mut sums,
                    );
                }
                start = end;
                let mut result = sums.finish_target();
                if let Some(own_sums) = own_sums {
                    let cluster = target.slot as usize / S::LANES - 1;
                    let lane = target.slot as usize % S::LANES;
                    if adds {
                        result = Reduce::combine_values(own_sums.read(cluster, lane), result);
                    }
                    own_sums.write(cluster, lane, result);
                } else {
                    // SAFETY: the caller of `interact_with_clusters` leaves this output to this thread.
                    unsafe { C::write(outputs, index, result, if adds { Delivery::Add } else { delivery }) };
                }
                adds = false;
            }
            add_to_row(system.totals, sums.totals());
        }
    }
}
