//! A bound kernel as the code that serves all kernels sees it, and the work that it is given.

use super::batches::Batch;
use super::cluster_layout::Clusters;
use super::clusters::window::Selected;
use super::record::TargetRecord;
use super::sum_type::{NumberedRows, SumType};
use super::window::PairColumns;
use crate::algebra::real::Real;
use crate::algebra::types::Vec3;
use crate::kernel::candidates::Slot;
use crate::kernel::collect::{Collect, Delivery};
use crate::kernel::description::Description;
use crate::kernel::histograms::{HistogramKinds, Histograms};
use crate::kernel::pair_type::PairTypes;
use crate::kernel::rows::RowCursor;
use crate::lanes::varying::Lanewise;
use crate::lanes::words::Layout;
use crate::lists::choice::KernelCost;
use crate::memory::{End, prefetch};
use crate::simd::quads::Quad;
use crate::space::sorted::SortedSet;

/// What a loop adds to, beside the per-particle outputs.
pub(crate) struct SystemSums<'a> {
    /// One row.
    pub totals: &'a mut [Quad],
    pub histograms: &'a mut Histograms,
}

/// One batch of work for a kernel. It passes through several calls, so its large parts are borrowed.
pub(crate) struct BatchWork<'a, 'b> {
    pub batch: &'a mut Batch<'b>,
    pub pairs: &'a PairColumns<'a>,
    /// One for each of the batch's lists.
    pub targets: &'a [TargetRecord],
    /// Those of the block's own sources, if the kernel reads images.
    pub wraps: &'a [[i32; 3]],
    /// How a target's first result reaches its output.
    pub delivery: Delivery,
    pub system: SystemSums<'a>,
}

/// Some consecutive lists of clusters.
pub(crate) struct ClusterWork<'a> {
    pub selected: Selected<'a>,
    pub cutoff: f64,
    pub targets: &'a [TargetRecord],
    /// Those of the block's own sources, if the kernel reads images.
    pub wraps: &'a [[i32; 3]],
    /// Where each one's entries end.
    pub ends: &'a [u32],
    /// Whether an earlier batch had a part of the first one's list.
    pub is_continued: bool,
    /// Takes the targets' results, in place of their outputs. It is apart from the shares, since a vector
    /// could not be loaded from there until a store to one of its lanes had finished.
    pub own_sums: Option<Clusters<'a>>,
    pub delivery: Delivery,
    pub system: SystemSums<'a>,
}

/// The types of a run's sums.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OutputTypes {
    pub particle: SumType,
    pub totals: SumType,
    pub histograms: HistogramKinds,
    pub pairs: PairTypes,
}

impl OutputTypes {
    pub const fn of<F: Lanewise, C: Collect<F>>() -> Self {
        Self {
            particle: SumType::of::<C::Particle>(),
            totals: SumType::of::<C::Totals>(),
            histograms: C::HISTOGRAMS,
            pairs: C::PAIRS,
        }
    }

    /// What a kernel with these outputs costs, if it can run on clusters.
    pub fn cost_with(&self, kernel: &Description) -> Option<KernelCost> {
        /// Operations for a vector, beyond the body's.
        const PER_SUMMED_WORD: usize = 3;
        const PER_HISTOGRAM: usize = 30;
        let words = (self.particle.layout.bytes() + self.totals.layout.bytes()) / 4;
        let sums = PER_SUMMED_WORD * words + PER_HISTOGRAM * self.histograms.count();
        Some(KernelCost {
            operations: (kernel.cost_on_clusters.filter(|_| self.pairs.is_empty())? + sums) as f64,
            source_quads: kernel.row_layout().quads(),
            sum_quads: self.particle.quads(),
        })
    }

    /// Makes `totals` one empty row.
    pub fn clear_totals(&self, totals: &mut Vec<Quad>) {
        totals.resize(self.totals.quads(), 0);
        self.totals.clear(totals);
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

    /// The same for lists of clusters, if the kernel's description allows them.
    ///
    /// # Safety
    /// No other thread may write to these targets' outputs meanwhile.
    unsafe fn interact_with_clusters(&self, work: ClusterWork<'_>);

    /// Asks for what `interact` reads and writes of these targets.
    fn prefetch(&self, targets: &[TargetRecord], end: End);

    /// Writes sums to the outputs that they are numbered for, but for those of [`NO_OUTPUT`]. They are in
    /// rows, or in clusters of a `width` above one.
    ///
    /// # Safety
    /// No other thread may write to these outputs meanwhile.
    unsafe fn deliver(&self, sums: NumberedRows<'_>, width: usize, delivery: Delivery);
}

pub(crate) const NO_OUTPUT: u32 = u32::MAX;
