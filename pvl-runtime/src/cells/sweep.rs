//! Caches the particles of one or two cells, packs the candidates that are in range, and runs the kernel.
//!
//! Of the candidates within a target's bounds, few are in range: about 7% across a face. So distances
//! are tested in a loop of their own, and the kernel's arithmetic runs on the packed lanes alone.

use std::borrow::Borrow;
use std::ops::Range;

use super::cell::{SortedCell, wrapped};
use crate::cache::{
    BatchCache, Batches, ColumnCache, ColumnView, Credits, ENTRY_STEP, List, Lists, Part, RowSlot,
    clear_rows, gather, read_row,
};
use crate::kernel::{Collect, Histograms, Sums, Target, TermsOf, cache_source, source_layout};
use crate::lanes::{Mask, Varying};
use crate::simd::{Job, MAX_LANES, Quad, Register, Simd};
use crate::{Lanewise, PairKernel, Particle, Particles, Real, Reduce, Vec3};

/// The kernel runs once the lists are this long, which bounds their memory.
const MANY_ENTRIES: usize = 1 << 12;

/// A cached particle.
#[derive(Clone, Copy, Debug, Default)]
pub struct Member {
    /// Its place along the axis. In a pair this rises away from the other cell.
    pub depth: f64,
    pub reach: f64,
    index: u32,
}

/// The particles that can interact, in sorted order. Each has a *slot*; slot 0 is padding.
#[derive(Debug, Default)]
pub struct CellCache {
    members: Vec<Member>,
    rows: Vec<Quad>,
    len: usize,
    /// The list entry of each slot, with a vector to spare.
    slot_entries: Vec<u32>,
    columns: [ColumnCache; 2],
    packed: Packed,
}

#[derive(Debug, Default)]
struct Packed {
    entries: Vec<u32>,
    lists: Vec<List>,
    /// What a symmetric kernel gives to each slot.
    sums: Vec<Quad>,
    batches: BatchCache,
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
        self.rows.resize(self.rows.len().max(slots * quads), 0);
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
pub struct Filled<'a> {
    pub members: &'a [Member],
    first_slot: usize,
    /// Has a vector more than the members.
    entries: &'a [u32],
    columns: ColumnView<'a>,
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

/// What a call adds to, beside the per-particle outputs.
pub struct Accumulators<'a, V> {
    pub totals: &'a mut V,
    pub histograms: &'a mut Histograms,
}

/// A cell, what it is moved by, and its outputs. No other thread may use those outputs.
pub struct Side<'a, K, P: ?Sized, C> {
    pub cell: &'a SortedCell<'a, K, P>,
    pub shift: Vec3<f64>,
    pub outputs: C,
}

/// What running the kernel on packed lists takes.
struct Cells<'a, K: PairKernel, P: ?Sized, C: Collect<TermsOf<K>>> {
    sides: [&'a Side<'a, K, P, C>; 2],
    first_slot_of_b: usize,
    members: &'a [Member],
    rows: &'a [Quad],
    sums: &'a mut [Quad],
    batches: &'a mut BatchCache,
    accumulators: Accumulators<'a, C::Totals>,
}

pub struct Sweep<'a, S, K: PairKernel, P: ?Sized, C: Collect<TermsOf<K>>> {
    simd: S,
    kernel: &'a K,
    cells: Cells<'a, K, P, C>,
    entries: &'a mut [u32],
    lists: &'a mut [List],
    entry_count: usize,
    list_count: usize,
}

impl<'a, S: Simd, K, P, C> Sweep<'a, S, K, P, C>
where
    K: PairKernel<Source = <K as PairKernel>::Target>,
    P: Particles<Particle = K::Target> + ?Sized,
    C: Collect<TermsOf<K>>,
{
    /// Takes each side with the slots that [`CellCache::fill`] gave it.
    #[inline(always)]
    pub fn new(
        simd: S,
        kernel: &'a K,
        cache: &'a mut CellCache,
        [(a, slots_a), (b, slots_b)]: [(&'a Side<'a, K, P, C>, Range<usize>); 2],
        accumulators: Accumulators<'a, C::Totals>,
    ) -> (Self, [Filled<'a>; 2]) {
        let CellCache { members, rows, len, slot_entries, columns: [columns_a, columns_b], packed } = cache;
        let (layout, members, rows, slot_entries) =
            (source_layout(kernel), &members[..*len], &rows[..], &slot_entries[..]);
        assert!((*len + MAX_LANES) * layout.quads() <= rows.len());
        macro_rules! transposed {
            ($columns:ident, $slots:ident) => {{
                let (count, columns) = ($slots.len(), $columns.view(layout, $slots.len()));
                let (members, entries) =
                    (&members[$slots.clone()], &slot_entries[$slots.start..][..count + MAX_LANES]);
                // SAFETY: the entries are slots below `len + MAX_LANES`, which have rows.
                unsafe { gather(simd, &entries[..count.next_multiple_of(S::LANES)], rows, columns) };
                columns.splat(simd, count, K::Real::INFINITY);
                Filled { members, first_slot: $slots.start, entries, columns }
            }};
        }
        let filled = [transposed!(columns_a, slots_a), transposed!(columns_b, slots_b)];
        let Packed { entries, lists, sums, batches } = packed;
        if K::SYMMETRIC {
            sums.resize(*len * C::Particle::LAYOUT.quads(), 0);
            clear_rows::<C::Particle>(sums);
        }
        let cells = Cells {
            sides: [a, b],
            first_slot_of_b: slots_b.start,
            members,
            rows,
            sums,
            batches,
            accumulators,
        };
        (Self { simd, kernel, cells, entries, lists, entry_count: 0, list_count: 0 }, filled)
    }

    /// Lists the sources within `bounds` that are in range of the target `at`. `bounds` starts at a whole
    /// vector. `WITHIN` says that targets and sources are the same.
    #[inline(always)]
    pub fn scan<const WITHIN: bool>(
        &mut self,
        (targets, at): (&Filled<'_>, usize),
        sources: &Filled<'_>,
        bounds: Range<usize>,
    ) {
        let simd = self.simd;
        let position = match K::DIMENSIONS {
            2 => targets.columns.read::<[K::Real; 2]>(at).coordinates(),
            _ => targets.columns.read::<[K::Real; 3]>(at).coordinates(),
        };
        let target = Target::<K::Real, S>::new(simd, position, targets.members[at].reach, 0);
        let (own_entry, end) =
            (S::U32::splat(simd, targets.entries[at]), bounds.end.min(sources.members.len()));
        let (start, mut next) = (self.entry_count, bounds.start);
        let (list, mut len) = (&mut self.entries[start..][..end + MAX_LANES], 0);
        while next < end {
            // SAFETY: the entries have a vector more than the members, and `len` never passes `next`.
            unsafe {
                let entries = S::U32::load(simd, sources.entries.as_ptr().add(next));
                let mut in_range = target.separation::<K, 3>(&mut sources.columns.at(simd, next)).2;
                if WITHIN && K::SYMMETRIC {
                    in_range = in_range & Mask::new(simd, S::U32::lt(own_entry, entries));
                } else if WITHIN {
                    in_range =
                        in_range & Varying::<u32, S>::new(simd, own_entry).ne(Varying::new(simd, entries));
                }
                S::left_pack(entries, in_range.lane_bits(), list.as_mut_ptr().add(len));
                len += in_range.lane_bits().count_ones() as usize;
            }
            next += S::LANES;
        }
        self.entry_count = start + len;
        self.lists[self.list_count] =
            List { target: (targets.first_slot + at) as u32, end: self.entry_count as u32 };
        self.list_count += usize::from(len > 0);
        if self.entry_count > MANY_ENTRIES {
            self.run_lists();
        }
    }

    #[inline(always)]
    fn run_lists(&mut self) {
        let (entry_count, list_count) =
            (std::mem::take(&mut self.entry_count), std::mem::take(&mut self.list_count));
        self.entries[entry_count..][..MAX_LANES].fill(0);
        let entries = &self.entries[..entry_count.next_multiple_of(MAX_LANES)];
        self.simd.enter(
            self.kernel,
            RunLists { cells: &mut self.cells, entries, lists: &self.lists[..list_count] },
        );
    }

    #[inline(always)]
    pub fn finish(mut self) {
        if self.list_count > 0 {
            self.run_lists();
        }
        if K::SYMMETRIC {
            let Cells { sides, first_slot_of_b, members, sums, .. } = self.cells;
            for (slot, member) in members.iter().enumerate().skip(1) {
                let sum = read_row(&sums[slot * C::Particle::LAYOUT.quads()..]);
                // SAFETY: by the contract of `Side`.
                unsafe {
                    sides[usize::from(slot >= first_slot_of_b)]
                        .outputs
                        .write::<true>(member.index as usize, sum)
                };
            }
        }
    }
}

struct RunLists<'a, 'b, K: PairKernel, P: ?Sized, C: Collect<TermsOf<K>>> {
    cells: &'a mut Cells<'b, K, P, C>,
    entries: &'a [u32],
    lists: &'a [List],
}

impl<K, P, C> Job<K> for RunLists<'_, '_, K, P, C>
where
    K: PairKernel<Source = <K as PairKernel>::Target>,
    P: Particles<Particle = K::Target> + ?Sized,
    C: Collect<TermsOf<K>>,
{
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, kernel: &K) {
        let Cells {
            sides,
            first_slot_of_b,
            members,
            rows,
            ref mut sums,
            ref mut batches,
            ref mut accumulators,
        } = *self.cells;
        let (layout, credits) = (source_layout(kernel), Credits::default());
        let lists = Lists { lists: self.lists, entries: self.entries, rows, layout, sums, credits: &credits };
        // SAFETY: the padding is never in range, so each entry is slot 0 or a member's, and has both rows.
        let mut batches = unsafe { Batches::<S, C::Particle>::new(simd, lists, K::SYMMETRIC, batches) };
        while batches.advance() {
            let mut sums = Sums::<S, TermsOf<K>, C>::new(simd, accumulators.histograms);
            while let Some(Part { target: slot, window, .. }) = batches.take() {
                let (side, Member { reach, index, .. }) =
                    (sides[usize::from(slot >= first_slot_of_b)], members[slot]);
                let target = Target::of_row::<K>(simd, (rows, layout), slot, reach, index as usize);
                kernel.interact(
                    side.cell.particles.particle(index as usize).borrow(),
                    target,
                    window,
                    &mut sums,
                );
                // SAFETY: by the contract of `Side`.
                unsafe { side.outputs.write::<true>(index as usize, sums.finish_target()) };
            }
            *accumulators.totals = Reduce::combine_values(*accumulators.totals, sums.totals());
        }
    }
}
