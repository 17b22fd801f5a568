//! The cache of one or two cells: those of their particles that can interact, in sorted order.

use std::borrow::Borrow;
use std::ops::Range;

use super::cell::Projection;
use crate::algebra::types::Vec3;
use crate::kernel::description::DescribedKernel;
use crate::kernel::pair_kernel::PairKernel;
use crate::kernel::rows::RowCursor;
use crate::kernel::source::cache_source;
use crate::lanes::varying::Lanewise;
use crate::lanes::words::Layout;
use crate::lists::block::ENTRY_STEP;
use crate::particles::collection::Particles;
use crate::particles::particle::Particle;
use crate::simd::quads::AlignedQuads;
use crate::simd::register::MAX_LANES;
use crate::space::extent::Extent;
use crate::traversal::record::TargetRecord;

/// A particle in the cache.
#[derive(Clone, Copy, Debug, Default)]
pub struct CachedParticle {
    /// Its place along the axis. In a pair of cells this rises away from the other.
    pub depth: f64,
    pub record: TargetRecord,
}

/// The particles that can interact, in sorted order. Each has a *slot*; slot 0 is padding.
#[derive(Debug, Default)]
pub struct CellCache {
    pub particles: Vec<CachedParticle>,
    pub rows: AlignedQuads,
    pub len: usize,
    /// The list entry of each slot.
    pub slot_entries: Vec<u32>,
}

impl CellCache {
    /// Empties the cache, and makes room for `particles` and a vector more.
    pub fn begin(&mut self, layout: Layout, particles: usize) {
        let slots = 1 + particles + MAX_LANES;
        if self.particles.len() < slots {
            self.particles.resize(slots, CachedParticle::default());
            self.slot_entries.extend((self.slot_entries.len()..slots).map(|slot| slot as u32 * ENTRY_STEP));
        }
        if self.rows.len() < slots * layout.quads() {
            self.rows.resize(slots * layout.quads());
        }
        self.len = 1;
    }
}

/// Which particles of a cell to cache, and where to put them.
pub struct CellFill<'a> {
    /// Those that are near enough along the axis, in sorted order.
    pub sorted: &'a [Projection],
    /// The particles are taken from the last to the first if this is set.
    pub is_reversed: bool,
    /// Depths count from this distance along the axis.
    pub front: f64,
    /// Particles this far behind the front, or farther, are left out.
    pub depth: f64,
    pub offset: Vec3<f64>,
    /// Only those within `reach` of this box are wanted.
    pub near: Extent,
    pub reach: f64,
}

/// A cell with its particles and kernel, as the code that serves all kernels sees it.
pub trait FillCache: Sync {
    /// Adds particles to `cache`, and returns their slots.
    fn fill(&self, fill: &CellFill<'_>, cache: &mut CellCache) -> Range<usize>;
}

/// The particles of one cell, and the kernel that is to run on them.
pub struct CellReader<'a, K, P: ?Sized> {
    pub kernel: DescribedKernel<'a, K>,
    pub particles: &'a P,
}

impl<K, P> FillCache for CellReader<'_, K, P>
where
    K: PairKernel<Source = <K as PairKernel>::Target>,
    P: Particles<Particle = K::Target> + ?Sized,
{
    fn fill(&self, fill: &CellFill<'_>, cache: &mut CellCache) -> Range<usize> {
        let kernel = self.kernel.kernel;
        let layout = K::Real::LAYOUT.times(K::DIMENSIONS).and(self.kernel.payload_layout());
        let CellFill { sorted, is_reversed, front, depth: deepest, offset, near, reach } = *fill;
        let cached = &mut cache.particles[..];
        let rows = &mut cache.rows[..];
        let mut len = cache.len;
        for at in 0..sorted.len() {
            let Projection { distance, index } = sorted[if is_reversed { sorted.len() - 1 - at } else { at }];
            let depth = (distance - front).abs();
            if depth >= deepest {
                break;
            }
            let particle = self.particles.particle(index as usize);
            let position = (Vec3::from(particle.borrow().coordinates()) + offset).to_array();
            // An unwanted particle is overwritten by the next, which avoids a branch that is hard to predict.
            let mut row = RowCursor::new(&mut rows[len * layout.quads()..][..layout.quads()], layout);
            cache_source(kernel, particle.borrow(), position, index as usize, &mut row);
            let record = TargetRecord {
                position,
                reach: kernel.target_reach(particle.borrow()),
                index,
                slot: len as u32,
            };
            cached[len] = CachedParticle { depth, record };
            len += usize::from(near.squared_gap(Extent::point(position)) < reach * reach);
        }
        std::mem::replace(&mut cache.len, len)..len
    }
}
