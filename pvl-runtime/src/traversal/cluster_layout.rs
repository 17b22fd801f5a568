//! Values of one type, stored cluster by cluster: a vector of each wide word, and then of each narrow one.

use std::marker::PhantomData;

use super::columns::{ColumnView, Cursor};
use crate::kernel::candidates::Slot;
use crate::kernel::description::CHANGED_LAYOUT;
use crate::lanes::varying::Lanewise;
use crate::lanes::words::Layout;
use crate::lists::block::{ENTRY_STEP, slot_of};
use crate::simd::instruction_set::Simd;
use crate::simd::quads::Quad;
use crate::simd::scalar::Scalar;

/// The size of one cluster. `width` is a multiple of four.
#[inline(always)]
pub(crate) const fn cluster_quads(layout: Layout, width: usize) -> usize {
    layout.bytes() * width / size_of::<Quad>()
}

/// Consecutive clusters.
#[derive(Clone, Copy)]
pub(crate) struct Clusters<'a> {
    start: *mut Quad,
    quads: usize,
    layout: Layout,
    width: usize,
    cluster_quads: usize,
    borrowed: PhantomData<&'a mut [Quad]>,
}

impl<'a> Clusters<'a> {
    #[inline(always)]
    pub fn new(quads: &'a mut [Quad], layout: Layout, width: usize) -> Self {
        Self::at(quads.as_mut_ptr(), quads.len(), layout, width)
    }

    #[inline(always)]
    fn at(start: *mut Quad, quads: usize, layout: Layout, width: usize) -> Self {
        assert!(width.is_multiple_of(4));
        Self {
            start,
            quads,
            layout,
            width,
            cluster_quads: cluster_quads(layout, width),
            borrowed: PhantomData,
        }
    }

    /// Whether there are at least `count`.
    #[inline(always)]
    pub fn holds(self, count: usize) -> bool {
        count * self.cluster_quads <= self.quads
    }

    /// The same clusters. Where `layout` is a constant, so are all their offsets.
    #[inline(always)]
    pub fn as_vectors_of<S: Simd>(self, layout: Layout) -> Self {
        assert!(layout == self.layout && S::LANES == self.width, "{}", CHANGED_LAYOUT);
        Self::at(self.start, self.quads, layout, S::LANES)
    }

    /// The same clusters, for a reader of their `first` words alone, whose offsets are then constants.
    #[inline(always)]
    pub fn starting_with<S: Simd>(self, first: Layout) -> Self {
        let layout = self.layout;
        assert!(first.narrow <= layout.narrow && first.wide <= layout.wide && S::LANES == self.width);
        let layout = if first.narrow > 0 { Layout { narrow: first.narrow, ..layout } } else { first };
        Self { layout, width: S::LANES, ..self }
    }

    /// The cluster that a list entry names.
    ///
    /// # Safety
    /// There must be such a cluster.
    #[inline(always)]
    pub unsafe fn listed<S: Simd>(self, simd: S, entry: u32) -> Cursor<'a, S> {
        debug_assert!(entry.is_multiple_of(ENTRY_STEP) && self.holds(slot_of(entry) + 1));
        assert!(S::LANES == self.width);
        let offset = entry as usize * (self.cluster_quads * size_of::<Quad>() / ENTRY_STEP as usize);
        // SAFETY: the caller vouches for the cluster, which is one vector wide.
        unsafe { ColumnView::of_cluster(self.start.byte_add(offset).cast(), self.layout, S::LANES, 0) }
            .at(simd, 0)
    }

    /// # Safety
    /// There must be such a cluster.
    #[inline(always)]
    pub unsafe fn numbered<S: Simd>(self, simd: S, cluster: usize) -> Cursor<'a, S> {
        debug_assert!(self.holds(cluster + 1));
        assert!(S::LANES == self.width);
        // SAFETY: the caller vouches for the cluster, which is one vector wide.
        unsafe {
            ColumnView::of_cluster(
                self.start.add(cluster * self.cluster_quads).cast(),
                self.layout,
                S::LANES,
                0,
            )
        }
        .at(simd, 0)
    }

    #[inline(always)]
    pub fn vector<S: Simd>(self, simd: S, cluster: usize) -> Cursor<'a, S> {
        assert!(self.holds(cluster + 1));
        // SAFETY: the cluster was just checked.
        unsafe { self.numbered(simd, cluster) }
    }

    #[inline(always)]
    fn lane(self, cluster: usize, lane: usize) -> Cursor<'a, Scalar> {
        assert!(self.holds(cluster + 1));
        let start = self.start.wrapping_add(cluster * self.cluster_quads);
        // SAFETY: the cluster was just checked, and a single lane may be any of its width.
        unsafe { ColumnView::of_cluster(start.cast(), self.layout, self.width, self.width - 1) }
            .at(Scalar, lane)
    }

    #[inline(always)]
    pub fn read<V: Lanewise>(self, cluster: usize, lane: usize) -> V {
        V::read_lanes(&mut self.lane(cluster, lane)).lane(0)
    }

    #[inline(always)]
    pub fn write<V: Lanewise>(self, cluster: usize, lane: usize, value: V) {
        self.lane(cluster, lane).put(value);
    }
}

/// Reads one lane of the cluster at the start of `quads`.
#[inline(always)]
pub(crate) fn read_lane<V: Lanewise>(quads: &[Quad], width: usize, lane: usize) -> V {
    // Nothing is written through these.
    Clusters::at(quads.as_ptr().cast_mut(), quads.len(), V::LAYOUT, width).read(0, lane)
}
