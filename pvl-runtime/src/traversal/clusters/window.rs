//! One target's selected clusters, as a kernel's loop sees them.

use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::Range;

use super::select::{AHEAD, SQUARES_SHIFT, listed_entry};
use crate::algebra::real::Real;
use crate::kernel::candidates::{Candidates, Columns, PairDistances};
use crate::kernel::pair_kernel::PairKernel;
use crate::lanes::reduce::Reduce;
use crate::lanes::varying::{Lanewise, Mask, Varying};
use crate::lanes::words::{Layout, WordReader};
use crate::simd::instruction_set::Simd;
use crate::traversal::cluster_layout::Clusters;
use crate::traversal::columns::Cursor;
use crate::traversal::links::LinkColumn;
use crate::traversal::window::counted_lanes;

/// A batch's selected clusters.
#[derive(Clone, Copy)]
pub(crate) struct Selected<'a> {
    /// With their padding.
    entries: &'a [u32],
    squares: Clusters<'a>,
    sources: Clusters<'a>,
    shares: Clusters<'a>,
    /// The batch's `CountedPairs`.
    counted: &'a [u8],
    /// In the order of the squares.
    links: LinkColumn<'a>,
}

impl<'a> Selected<'a> {
    /// # Safety
    /// Each entry must name one of the `squares`, one of the `sources` and one of the `shares`.
    pub unsafe fn new(
        entries: &'a [u32],
        squares: Clusters<'a>,
        sources: Clusters<'a>,
        shares: Clusters<'a>,
        counted: &'a [u8],
    ) -> Self {
        assert!(entries.len() >= AHEAD);
        Self { entries, squares, sources, shares, counted, links: LinkColumn::NONE }
    }

    pub fn with_links(self, links: LinkColumn<'a>) -> Self {
        Self { links, ..self }
    }
}

/// One value for each of the last few vectors.
pub(crate) struct Ring<T: Real, S: Simd>([Cell<Varying<T, S>>; 2 * AHEAD]);

impl<T: Real, S: Simd> Ring<T, S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let blank = || Cell::new(Varying::blank(simd));
        Self([blank(), blank(), blank(), blank()])
    }

    #[inline(always)]
    fn of(&self, vector: usize) -> &Cell<Varying<T, S>> {
        &self.0[vector % self.0.len()]
    }
}

/// A range of a batch. Its positions count lanes, as if the selected clusters were consecutive.
///
/// Roots take long, so loading one vector starts those of a later one, which wait in the rings. The batch's
/// windows must therefore be walked in order. The compiler drops a ring that the kernel does not read.
pub(crate) struct ClusterWindow<'a, K: PairKernel, S: Simd> {
    cutoff: Varying<K::Real, S>,
    batch: Selected<'a>,
    r: &'a Ring<K::Real, S>,
    inv_r: &'a Ring<K::Real, S>,
    bounds: Range<usize>,
    kernel: PhantomData<K>,
}

impl<'a, K: PairKernel, S: Simd> ClusterWindow<'a, K, S> {
    /// The empty window at the start of a batch, whose `sources` and `shares` have these layouts.
    #[inline(always)]
    pub fn first(
        batch: Selected<'a>,
        [sources, shares]: [Layout; 2],
        cutoff: Varying<K::Real, S>,
        [r, inv_r]: [&'a Ring<K::Real, S>; 2],
    ) -> Self {
        let batch = Selected {
            squares: batch.squares.as_vectors_of::<S>(K::Real::LAYOUT),
            sources: batch.sources.as_vectors_of::<S>(sources),
            shares: batch.shares.as_vectors_of::<S>(shares),
            ..batch
        };
        let window = Self { cutoff, batch, r, inv_r, bounds: 0..0, kernel: PhantomData };
        for vector in 0..AHEAD {
            // SAFETY: even an empty batch has this much padding.
            unsafe { window.start_roots(vector) };
        }
        window
    }

    #[inline(always)]
    pub fn over(&self, entries: Range<usize>) -> Self {
        assert!(entries.end <= self.batch.entries.len() - AHEAD);
        Self { bounds: entries.start * S::LANES..entries.end * S::LANES, ..*self }
    }

    /// # Safety
    /// `vector` must be within the entries and their padding.
    #[inline(always)]
    unsafe fn listed_place(&self, vector: usize) -> u8 {
        // SAFETY: the caller keeps to the entries.
        (unsafe { self.batch.entries.get_unchecked(vector) } >> SQUARES_SHIFT) as u8
    }

    /// # Safety
    /// `vector` must be within the entries and their padding.
    #[inline(always)]
    unsafe fn squares(&self, vector: usize) -> Varying<K::Real, S> {
        // SAFETY: the caller keeps to the entries, each of which names its squares.
        K::Real::read_lanes(&mut unsafe {
            self.batch.squares.numbered(self.cutoff.simd, self.listed_place(vector).into())
        })
    }

    /// # Safety
    /// `vector` must be within the entries and their padding.
    #[inline(always)]
    unsafe fn start_roots(&self, vector: usize) {
        // SAFETY: the caller keeps the same bound.
        let distances = PairDistances::new::<K>(unsafe { self.squares(vector) }, self.cutoff);
        self.r.of(vector).set(distances.r);
        self.inv_r.of(vector).set(distances.inv_r);
    }

    #[inline(always)]
    fn entry(&self, at: usize) -> u32 {
        assert!(at < self.bounds.end);
        // SAFETY: `over` checked that the bounds end within the entries.
        unsafe { listed_entry(*self.batch.entries.get_unchecked(at / S::LANES)) }
    }
}

impl<K: PairKernel, S: Simd> Candidates<S> for ClusterWindow<'_, K, S> {
    #[inline(always)]
    fn bounds(&self) -> Range<usize> {
        self.bounds.clone()
    }

    #[inline(always)]
    fn load(&self, at: usize) -> impl Columns<S> {
        let entry = self.entry(at);
        let vector = at / S::LANES;
        // SAFETY: `entry` checked that this is one of the entries, and each names one of the sources.
        unsafe {
            let distances = PairDistances {
                r2: self.squares(vector),
                r: self.r.of(vector).get(),
                inv_r: self.inv_r.of(vector).get(),
            };
            let simd = self.cutoff.simd;
            let links = self.batch.links.of_cluster(simd, self.listed_place(vector));
            self.start_roots(vector + AHEAD);
            MeasuredCluster { columns: self.batch.sources.listed(simd, entry).with_links(links), distances }
        }
    }

    /// A cluster was selected for its pair within the longest cut-off.
    #[inline(always)]
    fn runs_body(&self, in_range: Mask<S>) -> bool {
        !K::HAS_TYPES || in_range.any()
    }

    #[inline(always)]
    fn no_shares<V: Reduce>(&self) -> Varying<V, S> {
        Varying::splat(self.cutoff.simd, V::EMPTY)
    }

    #[inline(always)]
    fn store_shares<V: Reduce>(&self, at: usize, shares: Varying<V, S>) {
        let entry = self.entry(at);
        // SAFETY: each entry names one of the shares.
        let [mut before, mut after] = unsafe {
            [self.batch.shares.listed(shares.simd, entry), self.batch.shares.listed(shares.simd, entry)]
        };
        let sums = V::combine_lanes(V::read_lanes(&mut before), shares, Mask::splat(shares.simd, true));
        V::write_lanes(sums, &mut after);
    }

    #[inline(always)]
    fn counted(&self, at: usize) -> Mask<S> {
        counted_lanes(self.cutoff.simd, self.batch.counted, at)
    }
}

struct MeasuredCluster<'a, T: Real, S: Simd> {
    columns: Cursor<'a, S>,
    distances: PairDistances<T, S>,
}

impl<T: Real, S: Simd> WordReader<S> for MeasuredCluster<'_, T, S> {
    #[inline(always)]
    fn simd(&self) -> S {
        self.columns.simd()
    }

    #[inline(always)]
    fn narrow(&mut self) -> S::U32 {
        WordReader::narrow(&mut self.columns)
    }

    #[inline(always)]
    fn wide(&mut self) -> S::U64 {
        WordReader::wide(&mut self.columns)
    }
}

impl<T: Real, S: Simd> Columns<S> for MeasuredCluster<'_, T, S> {
    #[inline(always)]
    fn absence<U: Real>(&self) -> Varying<U, S> {
        self.columns.absence()
    }

    #[inline(always)]
    fn links(&self) -> Varying<u32, S> {
        self.columns.links()
    }

    #[inline(always)]
    fn known_distances<U: Real>(&self) -> Option<PairDistances<U, S>> {
        let PairDistances { r2, r, inv_r } = self.distances;
        let all = Mask::splat(r2.simd, true);
        Some(PairDistances { r2: r2.cast(all), r: r.cast(all), inv_r: inv_r.cast(all) })
    }
}
