//! Finds which listed clusters have a pair in range, and their squared distances.

use crate::algebra::real::Real;
use crate::kernel::cutoff::Precision;
use crate::kernel::target::Target;
use crate::lanes::varying::Varying;
use crate::lists::block::{Block, ENTRY_STEP, GAP_SHIFT};
use crate::lists::pack::region::first_bits;
use crate::lists::pack::slots::COUNTING;
use crate::lists::query::{Pairing, Query};
use crate::simd::dispatch::{Dispatch, Job, stage};
use crate::simd::instruction_set::Simd;
use crate::simd::quads::AlignedQuads;
use crate::simd::register::{MAX_LANES, Register};
use crate::traversal::cluster_layout::{Clusters, cluster_quads};
use crate::traversal::columns::AbsentLanes;
use crate::traversal::record::TargetRecord;

/// The bytes of a batch's squared distances, few enough to stay in the first-level cache.
const BATCH_BYTES: usize = 8192;
/// A selected entry holds the place of its squared distances above its slot, which bounds a batch too.
pub(super) const SQUARES_SHIFT: u32 = GAP_SHIFT;
const LONGEST_BATCH: usize = 1 << (u32::BITS - SQUARES_SHIFT);
const MOST_TARGETS: usize = 64;
/// A batch ends before a list that does not fit, unless one part in this many of it is still free.
const LONG_LIST: usize = 4;
/// Entries are measured this many at a time, past the end of a list, whose length then mispredicts less often.
const GROUP: usize = 4;
/// The selected entries are followed by this many of padding, so that a loop may look ahead.
pub(super) const AHEAD: usize = 2;

/// A selected entry as it was listed.
#[inline(always)]
pub(crate) fn listed_entry(selected: u32) -> u32 {
    selected & ((1 << SQUARES_SHIFT) - 1)
}

/// How far a block's lists have been worked through.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ListPlace {
    pub list: usize,
    pub entry: usize,
    /// Whether a batch has had a part of that list.
    pub is_within_list: bool,
}

/// The clusters in range of some consecutive targets.
#[derive(Debug, Default)]
pub(crate) struct Selection {
    /// The entries of each target end at its place in `ends`.
    pub entries: Vec<u32>,
    pub ends: Vec<u32>,
    /// For each listed entry, a vector of squared distances, and a bit for each of those that is in range.
    pub squares: AlignedQuads,
    in_range: Vec<u32>,
}

/// A block whose clusters are cached.
#[derive(Clone, Copy)]
pub(crate) struct CachedBlock<'a> {
    pub query: &'a Query<'a>,
    pub dimensions: usize,
    pub block: &'a Block<'a>,
    pub targets: &'a [TargetRecord],
    pub sources: Clusters<'a>,
}

impl Selection {
    /// Replaces the selection with the next batch from `place`, which it advances.
    pub fn advance(&mut self, cached: CachedBlock<'_>, place: &mut ListPlace) {
        SelectClusters.dispatch(Some(cached.query.isa), SelectJob { selection: self, cached, place });
    }
}

stage!(SelectClusters);

struct SelectJob<'a> {
    selection: &'a mut Selection,
    cached: CachedBlock<'a>,
    place: &'a mut ListPlace,
}

impl Job<SelectClusters> for SelectJob<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &SelectClusters) {
        match (self.cached.query.criterion.precision, self.cached.dimensions) {
            _ if S::LANES == 1 => unreachable!("a single lane has no clusters"),
            (Precision::Single, 2) => self.select::<S, f32, 2>(simd),
            (Precision::Single, _) => self.select::<S, f32, 3>(simd),
            (Precision::Double, 2) => self.select::<S, f64, 2>(simd),
            (Precision::Double, _) => self.select::<S, f64, 3>(simd),
        }
    }
}

impl SelectJob<'_> {
    #[inline(always)]
    fn select<S: Simd, T: Real, const D: usize>(self, simd: S) {
        let Self { selection, cached, place } = self;
        let first_entry = place.entry;
        selection.measure::<S, T, D>(simd, cached, place);
        selection.keep_those_in_range(simd, &cached.block.entries[first_entry..], place.entry - first_entry);
    }
}

impl Selection {
    /// Fills `squares` and `in_range` for as many listed entries as fit, and makes `ends` count those.
    #[inline(always)]
    fn measure<S: Simd, T: Real, const D: usize>(
        &mut self,
        simd: S,
        cached: CachedBlock<'_>,
        place: &mut ListPlace,
    ) {
        let CachedBlock { query, block, targets, sources, .. } = cached;
        let capacity = LONGEST_BATCH.min(BATCH_BYTES / (size_of::<T>() * S::LANES));
        let quads = (capacity + GROUP) * cluster_quads(T::LAYOUT, S::LANES);
        if self.squares.len() < quads {
            self.squares.resize(quads);
        }
        let squares = Clusters::new(&mut self.squares, T::LAYOUT, S::LANES);
        let sources = sources.starting_with::<S>(T::LAYOUT.times(D));
        assert!(sources.holds(block.slots.len()));
        self.in_range.resize(LONGEST_BATCH + MAX_LANES, 0);
        let in_range = self.in_range.as_mut_ptr();
        self.ends.resize(MOST_TARGETS, 0);
        let cutoff = Varying::splat(simd, T::of(query.criterion.fixed_cutoff));
        let squared_cutoff = cutoff * cutoff;
        let pairing = query.pairing;

        let first = *place;
        let entries = &block.entries[first.entry..];
        let lists = targets[first.list..].iter().zip(&block.targets[first.list..]);
        let mut start = 0;
        let mut begun = 0;
        let mut is_within_list = false;
        for ((record, list), batch_end) in lists.zip(&mut self.ends) {
            let mut end = list.end as usize - first.entry;
            if end > capacity {
                if capacity - start < capacity / LONG_LIST {
                    break;
                }
                end = capacity;
                is_within_list = true;
            }
            assert!(start <= end && end + GROUP <= entries.len());
            let target = Target::<T, S>::new(simd, record.position, 0.0, 0);
            let mut absent = absent_from_first::<S>(pairing, record, entries[start]);
            let mut group = start;
            while group < end {
                for at in group..group + GROUP {
                    // SAFETY: a group may pass the list's end, for which the entries and both buffers have room.
                    // Every entry, padding too, is a slot of the block, and those were checked to be cached.
                    unsafe {
                        let mut columns = sources.listed(simd, *entries.get_unchecked(at)).without(absent);
                        let (_, r2) = target.separation::<D>(D, &mut columns);
                        T::write_lanes(r2, &mut squares.numbered(simd, at));
                        in_range.add(at).write(r2.lt(squared_cutoff).lane_bits());
                    }
                    absent = AbsentLanes::NONE;
                }
                group += GROUP;
            }
            *batch_end = end as u32;
            start = end;
            begun += 1;
            if is_within_list {
                break;
            }
        }
        self.ends.truncate(begun);
        let list = first.list + begun - usize::from(is_within_list);
        *place = ListPlace { list, entry: first.entry + start, is_within_list };
    }

    /// Packs those of the first `count` of `listed` that have a pair in range, and makes `ends` count them.
    ///
    /// This is a pass of its own, since a store whose address waits for a distance holds up the loads after it.
    #[inline(always)]
    fn keep_those_in_range<S: Simd>(&mut self, simd: S, listed: &[u32], count: usize) {
        assert!(count <= LONGEST_BATCH && count + S::LANES <= listed.len());
        assert!(self.in_range.len() == LONGEST_BATCH + MAX_LANES);
        self.entries.clear();
        self.entries.reserve(LONGEST_BATCH + MAX_LANES + AHEAD);
        let kept = self.entries.as_mut_ptr();
        let counting = Varying::<u32, S>::new(simd, Register::from_array(simd, &COUNTING));
        // For each vector of entries: how many were kept before it, and which of its own.
        let mut kept_before = [0; LONGEST_BATCH / 4 + 1];
        let mut kept_bits = [0; LONGEST_BATCH / 4 + 1];
        let mut len = 0;
        for vector in 0..=count / S::LANES {
            let at = vector * S::LANES;
            // SAFETY: both buffers were checked to have a vector beyond `count`, and `len` never passes `at`.
            let bits = unsafe {
                let in_range =
                    Varying::<u32, S>::new(simd, Register::load(simd, self.in_range.as_ptr().add(at)));
                let entries = Varying::<u32, S>::new(simd, Register::load(simd, listed.as_ptr().add(at)));
                let places = (counting + Varying::splat(simd, at as u32)) << SQUARES_SHIFT;
                let bits = in_range.ne(Varying::splat(simd, 0)).lane_bits() & first_bits::<S>(count - at);
                S::left_pack((entries | places).lanes, bits, kept.add(len));
                bits
            };
            kept_before[vector] = len as u32;
            kept_bits[vector] = bits;
            len += bits.count_ones() as usize;
        }
        // SAFETY: `len` entries were written.
        unsafe { self.entries.set_len(len) };
        self.entries.extend([0; AHEAD]);
        for end in &mut self.ends {
            let vector = *end as usize / S::LANES;
            *end = kept_before[vector]
                + (kept_bits[vector] & first_bits::<S>(*end as usize % S::LANES)).count_ones();
        }
    }
}

/// In its own cluster, which comes first, a target skips itself, and in a half list those before it.
#[inline(always)]
fn absent_from_first<S: Simd>(pairing: Pairing, target: &TargetRecord, first_entry: u32) -> AbsentLanes {
    let own_entry = target.slot / S::LANES as u32 * ENTRY_STEP;
    let lane = target.slot as usize % S::LANES;
    let own = match pairing {
        Pairing::Half => AbsentLanes::up_to(lane),
        Pairing::Full => AbsentLanes::only(lane),
        Pairing::TwoSets => AbsentLanes::NONE,
    };
    std::hint::select_unpredictable(first_entry == own_entry, own, AbsentLanes::NONE)
}
