//! Packs the candidates that are in range of each cached target, and runs the kernel on them.
//!
//! Of the candidates within a target's bounds, few are in range: about 7% across a face. So distances
//! are tested in a loop of their own, and the kernel's arithmetic runs on the packed lanes alone.

use std::borrow::Borrow;
use std::ops::Range;

use super::cell::SortedCell;
use super::cell_cache::{CellCache, Filled, MANY_ENTRIES, Member, Packed};
use crate::cache::{
    BatchCache, Batches, Credits, ENTRY_STEP, List, Lists, Part, clear_rows, gather, read_row,
};
use crate::kernel::{Collect, Histograms, Sums, Target, TermsOf, source_layout};
use crate::lanes::{Mask, Varying};
use crate::simd::{Job, MAX_LANES, Quad, Register, Simd};
use crate::{Lanewise, PairKernel, Particle, Particles, Real, Reduce, Vec3};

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

/// A side, with the slots that [`CellCache::fill`] gave it.
type CachedSide<'a, K, P, C> = (&'a Side<'a, K, P, C>, Range<usize>);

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
    /// Transposes each side's rows into columns.
    #[inline(always)]
    pub fn new(
        simd: S,
        kernel: &'a K,
        cache: &'a mut CellCache,
        [(a, slots_a), (b, slots_b)]: [CachedSide<'a, K, P, C>; 2],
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
                unsafe {
                    gather(S::ISA, &entries[..count.next_multiple_of(S::LANES)], (rows, layout), columns)
                };
                columns.splat(simd, count, K::Real::INFINITY);
                Filled { members, first_slot: $slots.start, entries, columns }
            }};
        }
        let filled = [transposed!(columns_a, slots_a), transposed!(columns_b, slots_b)];
        let Packed { entries, lists, sums, batches } = packed;
        if K::SYMMETRIC {
            sums.resize(*len * C::Particle::LAYOUT.quads());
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

    /// Lists the sources that are in range of each target, among those within the `bounds` of its number
    /// and itself. Bounds start at a whole vector. `WITHIN` says that targets and sources are the same.
    #[inline(always)]
    pub fn scan<const WITHIN: bool>(
        &mut self,
        targets: Filled<'_>,
        sources: Filled<'_>,
        mut bounds: impl FnMut(usize, &Member) -> Range<usize>,
    ) {
        let (simd, mut members) = (self.simd, targets.members.iter().enumerate());
        loop {
            let (entries, lists) = (&mut *self.entries, &mut *self.lists);
            let (mut entry_count, mut list_count) = (self.entry_count, self.list_count);
            assert!(MANY_ENTRIES + sources.members.len() + MAX_LANES <= entries.len());
            while entry_count <= MANY_ENTRIES {
                let Some((at, member)) = members.next() else {
                    (self.entry_count, self.list_count) = (entry_count, list_count);
                    return;
                };
                let position = match K::DIMENSIONS {
                    2 => targets.columns.read::<[K::Real; 2]>(at).coordinates(),
                    _ => targets.columns.read::<[K::Real; 3]>(at).coordinates(),
                };
                let target = Target::<K::Real, S>::new(simd, position, member.reach, 0);
                let (slot, start) = ((targets.first_slot + at) as u32, entry_count);
                let own_entry = Varying::<u32, S>::splat(simd, slot * ENTRY_STEP);
                let Range { start: mut next, end } = bounds(at, member);
                while next < end.min(sources.members.len()) {
                    // SAFETY: the sources' entries have a vector more than the members.
                    let candidates = unsafe { S::U32::load(simd, sources.entries.as_ptr().add(next)) };
                    let is_other = match (WITHIN, K::SYMMETRIC) {
                        (true, true) => Mask::new(simd, S::U32::lt(own_entry.lanes, candidates)),
                        (true, false) => own_entry.ne(Varying::new(simd, candidates)),
                        (false, _) => Mask::splat(simd, true),
                    };
                    let (.., in_range) = target.separation::<K, 3>(&mut sources.columns.at(simd, next));
                    let bits = (in_range & is_other).lane_bits();
                    // SAFETY: the list so far is at most `next` long, and the assertion left room for that.
                    unsafe { S::left_pack(candidates, bits, entries.as_mut_ptr().add(entry_count)) };
                    entry_count += bits.count_ones() as usize;
                    next += S::LANES;
                }
                lists[list_count] = List { target: slot, end: entry_count as u32 };
                list_count += usize::from(entry_count > start);
            }
            (self.entry_count, self.list_count) = (entry_count, list_count);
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
