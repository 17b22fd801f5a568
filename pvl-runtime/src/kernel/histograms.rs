//! A run's histograms.
//!
//! All histograms of one kind, counted or weighted, lie in one array of *cells*. Counts are exact, so each
//! thread keeps its own. The sum of weights depends on their order, so they are handed on tile by tile.

use super::terms::Binned;
use crate::lanes::primitive::Cast;
use crate::lanes::reduce::Reduce;
use crate::lanes::varying::{Mask, Varying};
use crate::lanes::words::WordWriter;
use crate::simd::instruction_set::Simd;
use crate::simd::register::{MAX_LANES, Register};

/// Neighbouring lanes often hit the same bin. Separate copies of it keep their additions independent.
const COPIES: usize = 4;
/// With more bins, lanes seldom meet, and copies would only take memory and time.
const MOST_BINS_WITH_COPIES: usize = 1024;
/// With the most bins, the cells of this many histograms can be numbered in 32 bits.
const MOST_HISTOGRAMS: usize = 63;
const SHORTEST_QUEUE: usize = 256;

/// The histograms among a run's outputs.
#[derive(Clone, Copy, Debug, Default)]
pub struct HistogramKinds {
    pub counted: usize,
    pub weighted: usize,
}

impl HistogramKinds {
    pub const NONE: Self = Self { counted: 0, weighted: 0 };

    pub const fn and(self, other: Self) -> Self {
        Self { counted: self.counted + other.counted, weighted: self.weighted + other.weighted }
    }

    pub const fn count(self) -> usize {
        self.counted + self.weighted
    }
}

/// Each copy of a histogram has one more bin than asked for, which takes the lanes that count nowhere.
#[derive(Debug, Default)]
pub struct Histograms {
    bins: usize,
    copies: usize,
    /// Where each lane's copy starts in a histogram.
    copy_starts: [u32; MAX_LANES],
    counts: Cells<u64>,
    weights: Cells<f64>,
}

/// The cells of all histograms of one kind.
///
/// Additions wait in a queue. Made at once, each would hold up the next until its bin was computed.
#[derive(Debug, Default)]
pub struct Cells<W> {
    sums: Vec<W>,
    /// Both are equally long, and at least [`SHORTEST_QUEUE`] if there are sums. Each of the first `queued`
    /// cells is an index into the sums.
    queued_cells: Vec<u32>,
    queued_weights: Vec<W>,
    queued: usize,
    has_sums: bool,
}

/// What a histogram adds up.
pub trait Weight: Reduce + Cast + std::ops::AddAssign + std::iter::Sum {
    /// What every pair adds, if that is always the same.
    const FIXED: Option<Self>;
    const ONE_HISTOGRAM: HistogramKinds;

    fn cells(histograms: &mut Histograms) -> &mut Cells<Self>;

    /// How many of `histograms` are of this kind.
    fn count_among(histograms: HistogramKinds) -> usize;
}

impl Weight for u64 {
    const FIXED: Option<Self> = Some(1);
    const ONE_HISTOGRAM: HistogramKinds = HistogramKinds { counted: 1, weighted: 0 };

    #[inline(always)]
    fn cells(histograms: &mut Histograms) -> &mut Cells<u64> {
        &mut histograms.counts
    }

    #[inline(always)]
    fn count_among(histograms: HistogramKinds) -> usize {
        histograms.counted
    }
}

impl Weight for f64 {
    const FIXED: Option<Self> = None;
    const ONE_HISTOGRAM: HistogramKinds = HistogramKinds { counted: 0, weighted: 1 };

    #[inline(always)]
    fn cells(histograms: &mut Histograms) -> &mut Cells<f64> {
        &mut histograms.weights
    }

    #[inline(always)]
    fn count_among(histograms: HistogramKinds) -> usize {
        histograms.weighted
    }
}

impl<W: Weight> Cells<W> {
    fn reset(&mut self, cells: usize, queue: usize) {
        self.queued = 0;
        self.has_sums = false;
        self.sums.clear();
        if cells > 0 {
            self.queued_cells.resize(queue.max(SHORTEST_QUEUE), 0);
            self.queued_weights.resize(self.queued_cells.len(), W::EMPTY);
            self.sums.resize(cells, W::EMPTY);
        }
    }

    #[inline(always)]
    fn flush(&mut self) -> &mut [W] {
        let queued = std::mem::take(&mut self.queued);
        let sums = &mut self.sums[..];
        self.has_sums = true;
        for (&cell, &weight) in self.queued_cells[..queued].iter().zip(&self.queued_weights) {
            debug_assert!((cell as usize) < sums.len());
            // SAFETY: `add` queues only cells that exist, and `reset` empties the queue.
            unsafe { *sums.get_unchecked_mut(cell as usize) += W::FIXED.unwrap_or(weight) };
        }
        sums
    }
}

/// The weights that one tile adds: a sum for every cell, or if it has few pairs for the cells, each pair's.
#[derive(Debug, Default)]
pub struct TileWeights {
    /// Empty if there is a weight for every cell.
    cells: Vec<u32>,
    weights: Vec<f64>,
}

/// Stores the one wide word of a vector of weights.
struct QueuedWeights<'a, W>(&'a mut [W]);

impl<S: Simd, W> WordWriter<S> for QueuedWeights<'_, W> {
    #[inline(always)]
    fn narrow(&mut self, _word: S::U32) {}

    #[inline(always)]
    fn wide(&mut self, word: S::U64) {
        assert!(size_of_val(self.0) >= size_of_val(&word));
        // SAFETY: the slice has room, and any bits are a valid `u64` or `f64`, the only weights.
        unsafe { word.store(self.0.as_mut_ptr().cast()) }
    }
}

impl Histograms {
    /// Makes empty histograms of a number of `bins` that a `Description` has checked.
    pub(crate) fn reset(&mut self, kinds: HistogramKinds, bins: usize) {
        assert!(kinds.count() <= MOST_HISTOGRAMS, "a kernel can have at most {MOST_HISTOGRAMS} histograms");
        self.bins = bins;
        self.copies = if bins <= MOST_BINS_WITH_COPIES { COPIES } else { 1 };
        self.copy_starts = std::array::from_fn(|lane| (lane % self.copies * (bins + 1)) as u32);
        let weighted_cells = kinds.weighted * self.cells_per_histogram();
        self.counts.reset(kinds.counted * self.cells_per_histogram(), 0);
        // A tile whose weights all fit in the queue hands on the queue, which is quicker than all the cells.
        self.weights.reset(weighted_cells, if self.copies == 1 { weighted_cells / 2 } else { 0 });
    }

    #[inline(always)]
    fn cells_per_histogram(&self) -> usize {
        (self.bins + 1) * self.copies
    }

    /// Adds the `counted` lanes to the histogram that follows `earlier` ones. A bin beyond the last counts
    /// nowhere.
    #[inline(always)]
    pub(super) fn add<S: Simd, W: Weight>(
        &mut self,
        earlier: HistogramKinds,
        terms: Varying<Binned<W>, S>,
        counted: Mask<S>,
    ) {
        let simd = counted.simd;
        let first = W::count_among(earlier) * self.cells_per_histogram();
        let end = first + self.cells_per_histogram();
        // Testing the halves apart costs nothing for a bin that the kernel widened from 32 bits.
        let low = terms.bin.cast::<u32>(counted);
        let high = (terms.bin.cast::<u64>(counted) >> 32).cast::<u32>(counted);
        let nowhere = Varying::splat(simd, self.bins as u32);
        let bin = (counted & high.eq(Varying::blank(simd)) & low.lt(nowhere)).select(low, nowhere);
        let copy_start = Varying::<u32, S>::new(simd, Register::from_array(simd, &self.copy_starts));
        let cell = bin + (copy_start + Varying::splat(simd, first as u32));

        let cells = W::cells(self);
        assert!(first < end && end <= cells.sums.len());
        if cells.queued + S::LANES > cells.queued_cells.len() {
            cells.flush();
        }
        let at = cells.queued;
        debug_assert!(at + S::LANES <= cells.queued_cells.len());
        // SAFETY: there are sums, so there is a queue, and it has room for a vector.
        unsafe { cell.lanes.store(cells.queued_cells.as_mut_ptr().add(at)) };
        if W::FIXED.is_none() {
            W::write_lanes(terms.weight, &mut QueuedWeights(&mut cells.queued_weights[at..]));
        }
        cells.queued = at + S::LANES;
    }

    /// The cells of all counts, or of all weights.
    pub(crate) fn cells<W: Weight>(&mut self) -> &mut [W] {
        W::cells(self).flush()
    }

    pub(crate) fn add_counts(&mut self, other: &mut Self) {
        for (sum, count) in self.cells::<u64>().iter_mut().zip(other.cells::<u64>()) {
            *sum += *count;
        }
    }

    /// The most memory that a [`TileWeights`] takes.
    pub(crate) fn bytes_per_tile(&self) -> usize {
        size_of_val(&self.weights.sums[..]) + size_of_val(&self.weights.queued_cells[..])
    }

    /// Moves the weights so far into `tile`.
    pub(crate) fn take_weights(&mut self, tile: &mut TileWeights) {
        let weights = &mut self.weights;
        tile.cells.clear();
        tile.weights.clear();
        if weights.has_sums {
            let sums = weights.flush();
            tile.weights.reserve_exact(sums.len());
            tile.weights.extend(sums.iter_mut().map(std::mem::take));
        } else {
            tile.cells.reserve_exact(weights.queued);
            tile.cells.extend_from_slice(&weights.queued_cells[..weights.queued]);
            tile.weights.reserve_exact(weights.queued);
            tile.weights.extend_from_slice(&weights.queued_weights[..weights.queued]);
        }
        weights.queued = 0;
        weights.has_sums = false;
    }

    pub(crate) fn add_weights(&mut self, tile: &TileWeights) {
        let sums = self.cells::<f64>();
        if tile.cells.is_empty() {
            sums.iter_mut().zip(&tile.weights).for_each(|(sum, weight)| *sum += weight);
        } else {
            tile.cells.iter().zip(&tile.weights).for_each(|(&cell, weight)| sums[cell as usize] += weight);
        }
    }

    /// The bins of the histogram that follows `earlier` ones.
    pub(super) fn bins<W: Weight>(&mut self, earlier: HistogramKinds) -> impl Iterator<Item = W> {
        let bins = self.bins;
        let len = self.cells_per_histogram();
        let cells = &self.cells::<W>()[W::count_among(earlier) * len..][..len];
        (0..bins).map(move |bin| cells[bin..].iter().step_by(bins + 1).copied().sum())
    }
}
