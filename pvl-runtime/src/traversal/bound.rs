//! A kernel bound to its targets and outputs: the only part of a traversal that is compiled for each kernel.

use std::borrow::Borrow;

use super::batches::Batch;
use super::sum_type::{NumberedRows, SumType};
use crate::algebra::real::Real;
use crate::algebra::types::Vec3;
use crate::isa::Isa;
use crate::kernel::candidates::{Candidates, Slot};
use crate::kernel::collect::{Collect, Delivery};
use crate::kernel::description::DescribedKernel;
use crate::kernel::histograms::{HistogramKinds, Histograms};
use crate::kernel::pair_kernel::{PairKernel, TermsOf};
use crate::kernel::rows::{RowCursor, add_to_row, read_row};
use crate::kernel::source::source_layout;
use crate::kernel::sums::Sums;
use crate::kernel::target::Target;
use crate::lanes::varying::Lanewise;
use crate::lanes::words::Layout;
use crate::memory::{End, prefetch};
use crate::particles::collection::Particles;
use crate::simd::dispatch::Job;
use crate::simd::instruction_set::Simd;
use crate::simd::quads::Quad;
use crate::space::sorted::SortedSet;

/// What a kernel's loop needs of a target, beside the caller's particle.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TargetRecord {
    /// Relative to the origin of the rows.
    pub position: [f64; 3],
    pub reach: f64,
    /// In the input.
    pub index: u32,
    /// Its row among the sources' sums, if those are kept.
    pub slot: u32,
}

/// What a loop adds to, beside the per-particle outputs.
pub(crate) struct SystemSums<'a> {
    /// One row.
    pub totals: &'a mut [Quad],
    pub histograms: &'a mut Histograms,
}

/// One batch of work for a kernel.
pub(crate) struct BatchWork<'a, 'b> {
    pub batch: Batch<'b>,
    /// One for each of the batch's lists.
    pub targets: &'a [TargetRecord],
    /// How a target's first result reaches its output.
    pub delivery: Delivery,
    pub system: SystemSums<'a>,
}

/// The types of a run's sums.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OutputTypes {
    pub particle: SumType,
    pub totals: SumType,
    pub histograms: HistogramKinds,
}

impl OutputTypes {
    pub const fn of<F: Lanewise, C: Collect<F>>() -> Self {
        Self {
            particle: SumType::of::<C::Particle>(),
            totals: SumType::of::<C::Totals>(),
            histograms: C::HISTOGRAMS,
        }
    }

    /// Makes `totals` one empty row.
    pub fn clear_totals(&self, totals: &mut Vec<Quad>) {
        totals.resize(self.totals.quads(), 0);
        (self.totals.clear)(totals);
    }

    /// Whether it matters on which side a pair is counted.
    pub fn has_system_sums(&self) -> bool {
        self.totals.quads() > 0 || self.histograms.count() > 0
    }
}

/// Consecutive slots of one periodic image.
pub(crate) struct RowFill<'a> {
    pub set: &'a SortedSet,
    /// The sorted index of each.
    pub sources: &'a [u32],
    pub offset: Vec3<f64>,
    pub rows: &'a mut [Quad],
}

/// How many slots ahead the sorted payloads are asked for.
const PAYLOADS_AHEAD: usize = 32;

impl RowFill<'_> {
    /// Writes each source's row: its position times `scale`, and its payload.
    #[inline(always)]
    pub fn write<T: Real>(self, dimensions: usize, payload: Layout, scale: f64) {
        let Self { set, sources, offset, rows } = self;
        let layout = T::LAYOUT.times(dimensions).and(payload);
        let payload_quads = payload.quads();
        let [x, y, z] = set.positions.each_ref().map(|axis| &axis[..set.len()]);
        for (at, (&source, row)) in sources.iter().zip(rows.chunks_exact_mut(layout.quads())).enumerate() {
            if let Some(&ahead) = sources.get(at + PAYLOADS_AHEAD).filter(|_| payload_quads > 0) {
                prefetch(set.payloads.as_ptr().wrapping_add(ahead as usize * payload_quads));
            }
            let source = source as usize;
            let position = (Vec3::new(x[source], y[source], z[source]) + offset) * scale;
            let mut row = RowCursor::new(row, layout);
            for axis in 0..dimensions {
                row.put(T::of(position[axis]));
            }
            row.append(&set.payloads[source * payload_quads..][..payload_quads], payload);
        }
    }
}

/// A kernel, as the code that serves all kernels sees it.
pub(crate) trait BoundKernel: Sync {
    fn fill_rows(&self, fill: RowFill<'_>);

    /// Runs the kernel's loop on each list of a batch. A target's result goes to its row of the sources'
    /// sums if there are any, and otherwise to its output.
    ///
    /// # Safety
    /// No other thread may write to these targets' outputs meanwhile.
    unsafe fn interact(&self, work: BatchWork<'_, '_>);

    /// Asks for what `interact` reads and writes of these targets.
    fn prefetch(&self, targets: &[TargetRecord], end: End);

    /// Writes rows of sums to the outputs that they are numbered for, but for those of [`NO_OUTPUT`].
    ///
    /// # Safety
    /// No other thread may write to these outputs meanwhile.
    unsafe fn deliver(&self, sums: NumberedRows<'_>, delivery: Delivery);
}

pub(crate) const NO_OUTPUT: u32 = u32::MAX;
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

    fn prefetch(&self, targets: &[TargetRecord], end: End) {
        if K::READS_TARGET {
            targets.iter().for_each(|target| self.targets.prefetch_particle(target.index as usize, end));
        }
        if !K::SYMMETRIC {
            targets.iter().for_each(|target| C::prefetch(self.outputs, target.index as usize, end));
        }
    }

    unsafe fn deliver(&self, sums: NumberedRows<'_>, delivery: Delivery) {
        let quads = C::Particle::LAYOUT.quads();
        for (at, &index) in sums.numbers.iter().enumerate().filter(|(_, index)| **index != NO_OUTPUT) {
            if let Some(&ahead) = sums.numbers.get(at + OUTPUTS_AHEAD) {
                C::prefetch(self.outputs, ahead as usize, End::First);
            }
            // SAFETY: the caller lets no other thread write to this output.
            unsafe { C::write(self.outputs, index as usize, read_row(&sums.rows[at * quads..]), delivery) };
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
        let BatchWork { mut batch, targets, delivery, system } = self.work;
        batch.sources = batch.sources.of_batch_with(source_layout(kernel));
        if K::SYMMETRIC {
            batch.shares = batch.shares.of_batch_with(C::Particle::LAYOUT);
        }
        let mut sums = Sums::<S, TermsOf<K>, C>::new(simd, system.histograms);
        let mut next_delivery = if batch.is_continued { Delivery::Add } else { delivery };
        let mut windows = batch.windows(simd);
        for target in targets {
            let Some(window) = windows.next() else { break };
            let index = target.index as usize;
            if !window.bounds().is_empty() {
                let geometry = Target::new(simd, target.position, target.reach, index);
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
