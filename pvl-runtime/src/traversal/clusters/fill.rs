//! Copies a block's clusters into its cache.

use crate::algebra::real::Real;
use crate::kernel::cutoff::Precision;
use crate::kernel::description::Description;
use crate::lanes::slices::load_f64;
use crate::lanes::varying::{Mask, Varying};
use crate::lanes::words::{Layout, WordWriter};
use crate::lists::block::Block;
use crate::lists::query::Query;
use crate::simd::dispatch::{Dispatch, Job, stage};
use crate::simd::instruction_set::Simd;
use crate::simd::quads::Quad;
use crate::simd::register::MAX_LANES;
use crate::traversal::cluster_layout::Clusters;

/// Fills a cluster of `cache` for each slot of `block`. A lane that takes no part is infinitely far away.
pub(crate) fn fill_clusters(
    query: &Query<'_>,
    block: &Block<'_>,
    description: &Description,
    cache: Clusters<'_>,
) {
    FillClusters.dispatch(Some(query.isa), FillJob { query, block, description, cache });
}

stage!(FillClusters);

struct FillJob<'a> {
    query: &'a Query<'a>,
    block: &'a Block<'a>,
    description: &'a Description,
    cache: Clusters<'a>,
}

impl Job<FillClusters> for FillJob<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &FillClusters) {
        match (self.description.criterion.precision, self.description.dimensions) {
            _ if S::LANES == 1 => unreachable!("a single lane has no clusters"),
            (Precision::Single, 2) => self.fill::<S, f32, 2>(simd),
            (Precision::Single, _) => self.fill::<S, f32, 3>(simd),
            (Precision::Double, 2) => self.fill::<S, f64, 2>(simd),
            (Precision::Double, _) => self.fill::<S, f64, 3>(simd),
        }
    }
}

impl FillJob<'_> {
    #[inline(always)]
    fn fill<S: Simd, T: Real, const D: usize>(self, simd: S) {
        let Self { query, block, description, cache } = self;
        let set = query.sources;
        let positions = set.positions.each_ref().map(|axis| &axis[..set.len() + MAX_LANES]);
        let payloads = &set.payloads[..];
        let payload = description.payload;
        let payload_quads = payload.quads() * S::LANES;
        let far = Varying::splat(simd, T::of(f64::INFINITY));
        for (slots, image) in block.images() {
            let offset = query.offset(image, block.origin);
            let clusters = block.slots[slots.clone()].iter().zip(&block.members[slots.clone()]);
            for (slot, (&cluster, &members)) in slots.zip(clusters) {
                let cluster = cluster as usize;
                let present = Mask::from_lane_bits(simd, members.into());
                let mut columns = cache.vector(simd, slot);
                for axis in 0..D {
                    let sorted = load_f64(simd, &positions[axis][cluster * S::LANES..][..S::LANES]);
                    let moved: Varying<T, S> =
                        (sorted + sorted.constant(offset[axis])).cast(Mask::splat(simd, true));
                    T::write_lanes(present.select(moved, far), &mut columns);
                }
                if payload_quads > 0 {
                    transpose_rows(
                        simd,
                        &payloads[cluster * payload_quads..][..payload_quads],
                        payload,
                        &mut columns,
                    );
                }
            }
        }
    }
}

/// Writes the words of a vector's worth of `rows`.
#[inline(always)]
fn transpose_rows<S: Simd>(simd: S, rows: &[Quad], layout: Layout, columns: &mut impl WordWriter<S>) {
    let quads = layout.quads();
    assert!(rows.len() == quads * S::LANES);
    let address = |lane: usize, quad: usize| rows.as_ptr().wrapping_add(lane * quads + quad);
    for quad in 0..layout.wide_quads() {
        // SAFETY: each lane has a row, and the quad is one of its layout.
        let [words] = unsafe { simd.gather_wide::<1>(|lane| address(lane, quad)) };
        for (word, lanes) in words.into_iter().enumerate() {
            if 2 * quad + word < layout.wide {
                columns.wide(lanes);
            }
        }
    }
    for quad in 0..quads - layout.wide_quads() {
        // SAFETY: each lane has a row, and the quad is one of its layout.
        let [words] = unsafe { simd.gather_narrow::<1>(|lane| address(lane, layout.wide_quads() + quad)) };
        for (word, lanes) in words.into_iter().enumerate() {
            if 4 * quad + word < layout.narrow {
                columns.narrow(lanes);
            }
        }
    }
}
