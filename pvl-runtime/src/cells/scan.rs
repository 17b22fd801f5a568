//! Scans each target's window of the other cell's columns, and packs the candidates that are in range.
//!
//! Of the candidates within a target's bounds, few are in range: about 7% across a face. So distances are
//! tested in a loop of their own, and the kernel's arithmetic runs on the packed lanes alone.

use std::ops::Range;

use super::cache::CachedParticle;
use crate::algebra::real::Real;
use crate::isa::Isa;
use crate::kernel::cutoff::{Criterion, CutoffRule, Precision};
use crate::kernel::description::Description;
use crate::kernel::target::Target;
use crate::lanes::varying::Varying;
use crate::lists::block::{ENTRY_STEP, List};
use crate::simd::dispatch::{Dispatch, Job, stage};
use crate::simd::instruction_set::Simd;
use crate::simd::register::{MAX_LANES, Register};
use crate::traversal::columns::ColumnView;
use crate::traversal::record::TargetRecord;

/// A scan pauses for the kernel once the lists are this long, which bounds their memory.
const MANY_ENTRIES: usize = 1 << 12;

/// One cell's cached particles, and their rows in columns that end with positions at infinity.
#[derive(Clone, Copy)]
pub struct CachedCell<'a> {
    pub particles: &'a [CachedParticle],
    /// Has a vector more than the particles.
    pub entries: &'a [u32],
    pub columns: ColumnView<'a>,
}

impl CachedCell<'_> {
    /// Moves `bound` to the first whole vector whose particles are all at `depth` or beyond. From one
    /// target to the next it barely moves, and unlike a running maximum it is tight for any cut-offs.
    #[inline(always)]
    fn settle<S: Simd>(&self, bound: &mut usize, depth: f64) {
        while self.particles.get(*bound).is_some_and(|particle| particle.depth < depth) {
            *bound += S::LANES;
        }
        while self.particles.get(bound.wrapping_sub(S::LANES)).is_some_and(|particle| particle.depth >= depth)
        {
            *bound -= S::LANES;
        }
    }
}

/// Which sources a target scans.
#[derive(Clone, Copy, Debug)]
pub enum ScanBounds {
    /// Two particles of different cells are at least their depths and this `gap` apart. That gives the paper's
    /// `max_index_a`; and `min_index_b`, since the first cell is cached in reverse.
    Between { gap: f64 },
    /// A window slides along the cell. It is this much wider on each side than the cut-off.
    Within { margin: f64 },
}

/// Lists, and the targets that they belong to.
#[derive(Debug, Default)]
pub struct PackedLists {
    entries: Vec<u32>,
    entry_count: usize,
    lists: Vec<List>,
    targets: Vec<TargetRecord>,
    list_count: usize,
}

impl PackedLists {
    /// Padded with slot 0.
    pub fn entries(&self) -> &[u32] {
        &self.entries[..self.entry_count.next_multiple_of(MAX_LANES)]
    }

    pub fn lists(&self) -> &[List] {
        &self.lists[..self.list_count]
    }

    pub fn targets(&self) -> &[TargetRecord] {
        &self.targets[..self.list_count]
    }
}

/// The scan of some targets.
pub struct Scan<'a> {
    pub description: &'a Description,
    pub targets: &'a [CachedParticle],
    pub sources: CachedCell<'a>,
    pub greatest_source_reach: f64,
    pub bounds: ScanBounds,
    /// How many targets have their lists.
    pub done: usize,
}

impl Scan<'_> {
    /// Replaces `packed` with the lists of the next targets that have any source in range.
    pub fn pack_next(&mut self, isa: Isa, packed: &mut PackedLists) {
        let capacity = MANY_ENTRIES + self.sources.particles.len() + 2 * MAX_LANES;
        if packed.entries.len() < capacity {
            packed.entries.resize(capacity, 0);
        }
        if packed.lists.len() < self.targets.len() {
            packed.lists.resize(self.targets.len(), List::default());
            packed.targets.resize(self.targets.len(), TargetRecord::default());
        }
        ScanCells.dispatch(Some(isa), ScanJob { scan: self, packed });
        packed.entries[packed.entry_count..][..MAX_LANES].fill(0);
    }
}

stage!(ScanCells);

struct ScanJob<'a, 'b> {
    scan: &'a mut Scan<'b>,
    packed: &'a mut PackedLists,
}

impl Job<ScanCells> for ScanJob<'_, '_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &ScanCells) {
        match (self.scan.description.criterion.precision, self.scan.description.dimensions) {
            (Precision::Single, 2) => self.in_space::<S, f32, 2>(simd),
            (Precision::Single, _) => self.in_space::<S, f32, 3>(simd),
            (Precision::Double, 2) => self.in_space::<S, f64, 2>(simd),
            (Precision::Double, _) => self.in_space::<S, f64, 3>(simd),
        }
    }
}

impl ScanJob<'_, '_> {
    #[inline(always)]
    fn in_space<S: Simd, T: Real, const D: usize>(self, simd: S) {
        let is_within = matches!(self.scan.bounds, ScanBounds::Within { .. });
        match (self.scan.description.criterion.rule.reads_sources(), is_within) {
            (false, false) => self.pack::<S, T, D, false, false>(simd),
            (false, true) => self.pack::<S, T, D, false, true>(simd),
            (true, false) => self.pack::<S, T, D, true, false>(simd),
            (true, true) => self.pack::<S, T, D, true, true>(simd),
        }
    }

    /// `VARIABLE`: the cut-off depends on the source. `WITHIN`: the targets are the sources.
    #[inline(always)]
    fn pack<S: Simd, T: Real, const D: usize, const VARIABLE: bool, const WITHIN: bool>(self, simd: S) {
        let Scan { description, targets, sources, greatest_source_reach, bounds, mut done } = *self.scan;
        let Criterion { rule, is_symmetric, .. } = description.criterion;
        let (ScanBounds::Between { gap: slack } | ScanBounds::Within { margin: slack }) = bounds;
        let PackedLists { entries, lists, targets: records, .. } = self.packed;
        // A target skips itself, and for a symmetric kernel the entries before it. Later ones wrap around.
        let skipped_before = if is_symmetric { i32::MAX.cast_unsigned() } else { 0 };
        let count = sources.particles.len();
        assert!(
            MANY_ENTRIES + count + MAX_LANES <= entries.len() && count + MAX_LANES <= sources.entries.len()
        );
        sources.columns.check(T::LAYOUT.times(D + usize::from(VARIABLE)), count);
        sources.columns.splat(simd, count, T::INFINITY);
        let mut window = 0..0;
        let mut entry_count = 0;
        let mut list_count = 0;
        while let Some(&CachedParticle { depth, record }) =
            targets.get(done).filter(|_| entry_count <= MANY_ENTRIES)
        {
            let cutoff = rule.cutoff(record.reach, greatest_source_reach);
            let Range { start: mut next, end } = if WITHIN {
                let half_window = cutoff + slack;
                sources.settle::<S>(&mut window.end, depth + half_window);
                sources.settle::<S>(&mut window.start, depth - half_window);
                let first =
                    if is_symmetric { done - done % S::LANES } else { window.start.saturating_sub(S::LANES) };
                first..window.end
            } else {
                sources.settle::<S>(&mut window.end, cutoff - slack - depth);
                0..window.end
            };
            // These two give every rule the form `max(own_reach, the source's reach + extra)`.
            let own_reach =
                Varying::splat(simd, T::of(if rule == CutoffRule::Source { 0.0 } else { record.reach }));
            let extra = Varying::splat(simd, T::of(if rule == CutoffRule::Sum { record.reach } else { 0.0 }));
            let target = Target::<T, S>::new(simd, record.position, record.reach, 0);
            let own_entry = record.slot * ENTRY_STEP;
            let start = entry_count;
            while next < end.min(count) {
                // SAFETY: the entries have a vector more than the sources.
                let candidates = unsafe { S::U32::load(simd, sources.entries.as_ptr().add(next)) };
                let mut columns = sources.columns.at(simd, next);
                let (_, r2) = target.separation::<D>(D, &mut columns);
                let cutoff =
                    if VARIABLE { own_reach.max(T::read_lanes(&mut columns) + extra) } else { own_reach };
                let mut in_range = r2.lt(cutoff * cutoff);
                if WITHIN {
                    let before = Varying::splat(simd, own_entry) - Varying::<u32, S>::new(simd, candidates);
                    in_range = in_range & before.gt(Varying::splat(simd, skipped_before));
                }
                let bits = in_range.lane_bits();
                // SAFETY: the list so far is at most `next` long, and the assertion left room for that.
                unsafe { S::left_pack(candidates, bits, entries.as_mut_ptr().add(entry_count)) };
                entry_count += bits.count_ones() as usize;
                next += S::LANES;
            }
            lists[list_count] = List { target: record.slot, end: entry_count as u32 };
            records[list_count] = record;
            list_count += usize::from(entry_count > start);
            done += 1;
        }
        self.packed.entry_count = entry_count;
        self.packed.list_count = list_count;
        self.scan.done = done;
    }
}
