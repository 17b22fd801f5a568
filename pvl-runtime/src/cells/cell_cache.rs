//! The cache of one or two cells: those of their particles that can interact, in sorted order.

use std::borrow::Borrow;
use std::ops::Range;

use super::cell::{SortedCell, wrapped};
use crate::cache::{BatchCache, ColumnCache, ColumnView, ENTRY_STEP, List, RowSlot};
use crate::kernel::{cache_source, source_layout};
use crate::simd::{AlignedQuads, MAX_LANES, Simd};
use crate::{PairKernel, Particle, Particles, Vec3};

/// The kernel runs once the lists are this long, which bounds their memory.
pub const MANY_ENTRIES: usize = 1 << 12;

/// A cached particle.
#[derive(Clone, Copy, Debug, Default)]
pub struct Member {
    /// Its place along the axis. In a pair this rises away from the other cell.
    pub depth: f64,
    pub reach: f64,
    pub index: u32,
}

/// The particles that can interact, in sorted order. Each has a *slot*; slot 0 is padding.
#[derive(Debug, Default)]
pub struct CellCache {
    pub members: Vec<Member>,
    pub rows: AlignedQuads,
    pub len: usize,
    /// The list entry of each slot, with a vector to spare.
    pub slot_entries: Vec<u32>,
    pub columns: [ColumnCache; 2],
    pub packed: Packed,
}

#[derive(Debug, Default)]
pub struct Packed {
    pub entries: Vec<u32>,
    pub lists: Vec<List>,
    /// What a symmetric kernel gives to each slot.
    pub sums: AlignedQuads,
    pub batches: BatchCache,
}

impl CellCache {
    /// Empties the cache, and makes room for `particles`.
    #[inline(always)]
    pub fn begin<K: PairKernel>(&mut self, kernel: &K, particles: usize) {
        let (slots, quads) = (1 + particles + MAX_LANES, source_layout(kernel).quads());
        if self.members.len() < slots || self.rows.len() < slots * quads {
            self.grow(slots.max(self.members.len()), quads);
        }
        self.len = 1;
    }

    #[cold]
    fn grow(&mut self, slots: usize, quads: usize) {
        self.members.resize(slots, Member::default());
        self.rows.resize(self.rows.len().max(slots * quads));
        self.slot_entries.extend((self.slot_entries.len()..slots).map(|slot| slot as u32 * ENTRY_STEP));
        self.packed.entries.resize(MANY_ENTRIES + slots + MAX_LANES, 0);
        self.packed.lists.resize(slots, List::default());
    }

    /// Adds those of the `sorted` depths and indices whose position, moved by `offset`, is `wanted`.
    /// Returns their slots.
    #[inline(always)]
    pub fn fill<
        K: PairKernel<Source = <K as PairKernel>::Target>,
        P: Particles<Particle = K::Source> + ?Sized,
    >(
        &mut self,
        kernel: &K,
        &SortedCell { particles, wraps, .. }: &SortedCell<'_, K, P>,
        sorted: impl Iterator<Item = (f64, u32)>,
        offset: Vec3<f64>,
        wanted: impl Fn(Vec3<f64>) -> bool,
    ) -> Range<usize> {
        let (layout, first, mut len) = (source_layout(kernel), self.len, self.len);
        let (members, rows) = (&mut self.members[..], &mut self.rows[..]);
        for (depth, index) in sorted {
            let particle = particles.particle(index as usize);
            let position = wrapped(particle.borrow().coordinates(), wraps, index as usize) + offset;
            // An unwanted particle is overwritten by the next, which avoids a branch that is hard to predict.
            let mut row = RowSlot::new(&mut rows[len * layout.quads()..][..layout.quads()], layout);
            cache_source(kernel, particle.borrow(), position.into(), index as usize, &mut row);
            members[len] = Member { depth, reach: kernel.target_reach(particle.borrow()), index };
            len += usize::from(wanted(position));
        }
        self.len = len;
        first..len
    }
}

/// One cell's members in columns, padded with positions at infinity.
#[derive(Clone, Copy)]
pub struct Filled<'a> {
    pub members: &'a [Member],
    pub first_slot: usize,
    /// Has a vector more than the members.
    pub entries: &'a [u32],
    pub columns: ColumnView<'a>,
}

impl Filled<'_> {
    /// Moves `bound` to the first whole vector whose members are all at `depth` or beyond. From one
    /// target to the next it barely moves, and unlike a running maximum it is tight for any cut-offs.
    #[inline(always)]
    pub fn settle<S: Simd>(&self, bound: &mut usize, depth: f64) {
        while self.members.get(*bound).is_some_and(|member| member.depth < depth) {
            *bound += S::LANES;
        }
        while self.members.get(bound.wrapping_sub(S::LANES)).is_some_and(|member| member.depth >= depth) {
            *bound -= S::LANES;
        }
    }
}
