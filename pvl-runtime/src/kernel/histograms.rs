//! A run's histograms.

use super::Reduce;
use crate::lanes::{Cast, Mask, Varying, WordWriter};
use crate::simd::{MAX_LANES, Register, Simd};

/// Neighbouring lanes often hit the same bin. Separate copies keep their additions independent.
const COPIES: usize = 4;
const COPY_OF_LANE: [u32; MAX_LANES] = [0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3];
/// With the most bins, the cells of this many histograms can be numbered in 32 bits.
const MOST_HISTOGRAMS: usize = 63;
const QUEUE: usize = 256;

/// Each histogram has one more bin than asked for, which takes the lanes that count nowhere.
#[derive(Debug, Default)]
pub struct Histograms {
    bins: usize,
    counts: Cells<u64>,
    weights: Cells<f64>,
}

/// The cells of all histograms of one kind.
///
/// Additions wait in a queue. Made at once, each would hold up the next until its bin was computed.
#[derive(Debug, Default)]
pub struct Cells<W> {
    sums: Vec<W>,
    /// Both are [`QUEUE`] long if there are sums. Each of the first `queued` cells is an index into those.
    queued_cells: Vec<u32>,
    queued_weights: Vec<W>,
    queued: usize,
}

/// What a histogram adds up.
pub trait Weight: Reduce + Cast + std::ops::AddAssign + std::iter::Sum {
    /// What every pair adds, if that is always the same.
    const FIXED: Option<Self>;

    fn cells(histograms: &mut Histograms) -> &mut Cells<Self>;
}

impl Weight for u64 {
    const FIXED: Option<Self> = Some(1);

    #[inline(always)]
    fn cells(histograms: &mut Histograms) -> &mut Cells<u64> {
        &mut histograms.counts
    }
}

impl Weight for f64 {
    const FIXED: Option<Self> = None;

    #[inline(always)]
    fn cells(histograms: &mut Histograms) -> &mut Cells<f64> {
        &mut histograms.weights
    }
}

impl<W: Weight> Cells<W> {
    #[inline]
    fn reset(&mut self, len: usize) {
        self.queued = 0;
        self.sums.clear();
        if len > 0 {
            self.queued_cells.resize(QUEUE, 0);
            self.queued_weights.resize(QUEUE, W::EMPTY);
            self.sums.resize(len, W::EMPTY);
        }
    }

    #[inline(always)]
    fn flush(&mut self) -> &mut [W] {
        let (queued, sums) = (std::mem::take(&mut self.queued), &mut self.sums[..]);
        for (&cell, &weight) in self.queued_cells[..queued].iter().zip(&self.queued_weights) {
            // SAFETY: `add` queues only cells that exist, and `reset` empties the queue.
            unsafe { *sums.get_unchecked_mut(cell as usize) += W::FIXED.unwrap_or(weight) };
        }
        sums
    }
}

/// Stores the one wide word of a weight, at a place with room for a vector.
struct QueuedWeights(*mut u64);

impl<S: Simd> WordWriter<S> for QueuedWeights {
    #[inline(always)]
    fn narrow(&mut self, _word: S::U32) {}

    #[inline(always)]
    fn wide(&mut self, word: S::U64) {
        // SAFETY: as the type says.
        unsafe { word.store(self.0) }
    }
}

impl Histograms {
    /// Makes `count` empty histograms, with cells for weights too if `has_weights`.
    #[inline]
    pub(crate) fn reset(&mut self, (count, has_weights): (usize, bool), bins: usize) {
        assert!(count <= MOST_HISTOGRAMS, "a kernel can have at most {MOST_HISTOGRAMS} histograms");
        let cells = count * (bins + 1) * COPIES;
        self.bins = bins;
        self.counts.reset(cells);
        self.weights.reset(if has_weights { cells } else { 0 });
    }

    /// Adds the `counted` lanes to the histogram with this `number`. A bin beyond the last counts nowhere.
    #[inline(always)]
    pub(super) fn add<S: Simd, W: Weight>(
        &mut self,
        number: usize,
        (bin, weight): (Varying<usize, S>, Varying<W, S>),
        counted: Mask<S>,
    ) {
        let (simd, bins, cells) = (counted.simd, self.bins, W::cells(self));
        let first = number * (bins + 1) * COPIES;
        assert!(first + (bins + 1) * COPIES <= cells.sums.len());
        // Testing the halves apart costs nothing for a bin that the kernel widened from 32 bits.
        let (low, high) = (bin.cast::<u32>(counted), (bin.cast::<u64>(counted) >> 32).cast::<u32>(counted));
        let nowhere = Varying::splat(simd, bins as u32);
        let bin = (counted & high.eq(Varying::blank(simd)) & low.lt(nowhere)).select(low, nowhere);
        let copy = Varying::<u32, S>::new(simd, Register::from_array(simd, &COPY_OF_LANE));
        let cell = (bin << COPIES.ilog2()) + (copy + Varying::splat(simd, first as u32));

        if cells.queued + S::LANES > QUEUE {
            cells.flush();
        }
        let at = cells.queued;
        // SAFETY: there are sums, so there is a queue, and it has room for a vector.
        unsafe { cell.lanes.store(cells.queued_cells.as_mut_ptr().add(at)) };
        if W::FIXED.is_none() {
            W::write_lanes(
                weight,
                &mut QueuedWeights(cells.queued_weights.as_mut_ptr().wrapping_add(at).cast()),
            );
        }
        cells.queued = at + S::LANES;
    }

    /// The cells of all counts, or of all weights.
    pub(crate) fn cells<W: Weight>(&mut self) -> &mut [W] {
        W::cells(self).flush()
    }

    /// Moves the counts or the weights of `other` into these histograms.
    pub(crate) fn absorb<W: Weight>(&mut self, other: &mut Self) {
        for (sum, term) in self.cells::<W>().iter_mut().zip(other.cells()) {
            *sum += std::mem::replace(term, W::EMPTY);
        }
    }

    pub(super) fn bins<W: Weight>(&mut self, number: usize) -> impl Iterator<Item = W> {
        let cells = (self.bins + 1) * COPIES;
        self.cells::<W>()[number * cells..][..cells].chunks(COPIES).map(|copies| copies.iter().copied().sum())
    }
}
