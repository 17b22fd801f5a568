//! Filters a block's nearby sources down to one packed list per target.
//!
//! Each step tests a vector of candidates against the bounding box of ever fewer targets, and left-packs
//! those that pass. The last tests them against each target. All of it is in `f32`, with a margin for
//! rounding: a list may have a pair too many, which the kernel's own test drops, but never one too few.

mod region;
mod table;

use std::ops::Range;

use region::{Region, first_bits};
use table::{Candidates, Columns, ENTRY, Table};

use super::blocks::{Block, Run};
use super::plan::{Member, Nearby, Pairing, Query, Step};
use super::tree::point_at;
use crate::cache::{ENTRY_STEP, List};
use crate::extent::power_of_two_below;
use crate::kernel::CutoffRule;
use crate::lanes::{Mask, Varying, array_of};
use crate::memory::with_headroom;
use crate::simd::{Dispatch, Job, MAX_LANES, NoKernel, Register, Simd};
use crate::{Lanewise, Vec3};

/// Sixteen times the rounding error of `f32`.
const MARGIN: f64 = 1.0 / (1 << 20) as f64;

const COUNTING: [u32; MAX_LANES] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

pub struct Packing<'a> {
    pub query: &'a Query<'a>,
    /// The sorted range that the targets come from.
    pub own: Range<usize>,
    pub members: &'a [Member],
    pub origin: Vec3<f64>,
    pub width: f64,
    pub finest_cutoff: f64,
    pub nearby: &'a [Nearby],
    pub steps: &'a [Step],
    /// Whether the last block had the same target, and listed its pairs within `own`.
    pub continues: bool,
}

#[derive(Debug, Default)]
pub struct Packer {
    targets: Table<6>,
    levels: Vec<Table<5>>,
    slots: Vec<u32>,
    runs: Vec<Run>,
    lists: Vec<List>,
    entries: Vec<u32>,
}

impl Packer {
    pub fn pack(&mut self, packing: Packing<'_>) -> Block<'_> {
        let levels = 1 + packing.steps.iter().map(|step| step.level).max().unwrap_or(0);
        if self.levels.len() < levels {
            self.levels.resize_with(levels, Table::default);
        }
        let (origin, first_own, continues) = (packing.origin, packing.own.start as u32, packing.continues);
        NoKernel.dispatch(Some(packing.query.isa), PackJob(self, packing));
        self.entries.resize(self.entries.len().next_multiple_of(MAX_LANES), 0);
        Block {
            origin,
            first_own,
            continues,
            slots: &self.slots,
            runs: &self.runs,
            targets: &self.lists,
            entries: &self.entries,
        }
    }
}

struct PackJob<'a>(&'a mut Packer, Packing<'a>);

impl Job<NoKernel> for PackJob<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &NoKernel) {
        let Self(packer, packing) = self;
        match (packing.query.rule.reads_sources(), packing.query.pairing == Pairing::Half) {
            (false, false) => packer.filter::<S, false, false>(simd, &packing),
            (false, true) => packer.filter::<S, false, true>(simd, &packing),
            (true, false) => packer.filter::<S, true, false>(simd, &packing),
            (true, true) => packer.filter::<S, true, true>(simd, &packing),
        }
    }
}

impl Packing<'_> {
    /// Brings the finest cut-off near one, so that `f32` can square any length that matters.
    fn scale(&self) -> f64 {
        1.0 / power_of_two_below(if self.finest_cutoff.is_finite() {
            self.finest_cutoff
        } else {
            self.width.max(1e-140)
        })
    }
}

impl Packer {
    /// `VARIABLE`: the cut-off depends on the source. `HALF`: a target lists only later slots.
    #[inline(always)]
    fn filter<S: Simd, const VARIABLE: bool, const HALF: bool>(&mut self, simd: S, packing: &Packing<'_>) {
        let targets = self.place_targets(packing);
        self.place_sources::<S, VARIABLE>(simd, packing, targets);
        self.lists.clear();
        self.lists.reserve(packing.members.len());
        self.entries.clear();
        for step in packing.steps {
            if step.level > 0 {
                let [outer, inner] = &mut self.levels[step.level - 1..=step.level] else { unreachable!() };
                let (from, to, mut len) = (outer.columns(), inner.prepare(outer.len), 0);
                // SAFETY: steps are ranges of the members; `at` is below the outer length, and `len` never
                // passes `at`.
                unsafe {
                    let region = Region::around::<VARIABLE>(simd, targets, step.members.clone());
                    let first_entry = Varying::splat(simd, targets.word(ENTRY, step.members.start));
                    for at in (0..outer.len).step_by(S::LANES) {
                        let candidates = from.candidates::<S, VARIABLE>(simd, at);
                        let near = region.reaches::<VARIABLE, false>(&candidates);
                        let kept = if HALF { near & is_later(candidates.entry, first_entry) } else { near };
                        len = to.pack::<S, VARIABLE>(len, candidates, kept.lane_bits());
                    }
                    to.pad(simd, len);
                }
                inner.len = len;
            }
            let (to, len) = (self.levels[step.level].columns(), self.levels[step.level].len);
            if step.is_last {
                for member in step.members.clone() {
                    // SAFETY: as above.
                    unsafe {
                        list::<S, VARIABLE, HALF>(simd, (targets, member), (to, len), &mut self.entries)
                    };
                    self.lists
                        .push(List { target: packing.members[member].index, end: self.entries.len() as u32 });
                }
            }
        }
    }

    #[inline(always)]
    fn place_targets(&mut self, packing: &Packing<'_>) -> Columns<6> {
        let (query, scale) = (packing.query, packing.scale());
        let targets = self.targets.prepare(packing.members.len());
        let slack = query.skin * (1.0 + MARGIN) + packing.width * MARGIN;
        for (at, member) in packing.members.iter().enumerate() {
            let [x, y, z] = ((Vec3::from(point_at(&query.targets.positions, member.index as usize))
                - packing.origin)
                * scale)
                .to_array();
            let reach = (member.reach * (1.0 + MARGIN) + slack) * scale;
            let extra = if query.rule == CutoffRule::Sum { reach } else { slack * scale };
            let own_slot = if query.pairing == Pairing::TwoSets {
                0
            } else {
                1 + member.index - packing.own.start as u32
            };
            let bits = |value: f64| (value as f32).to_bits();
            for (column, word) in [bits(x), bits(y), bits(z), bits(reach), own_slot * ENTRY_STEP, bits(extra)]
                .into_iter()
                .enumerate()
            {
                // SAFETY: the table was prepared for the members.
                unsafe { targets.0[column].add(at).write(word) };
            }
        }
        targets
    }

    /// Gives a slot to each source near the block, and makes those the candidates of level 0.
    #[inline(always)]
    fn place_sources<S: Simd, const VARIABLE: bool>(
        &mut self,
        simd: S,
        packing: &Packing<'_>,
        targets: Columns<6>,
    ) {
        let (query, scale) = (packing.query, packing.scale());
        let (sources, own) =
            (query.sources, if query.pairing == Pairing::TwoSets { 0..0 } else { packing.own.clone() });
        let capacity = own.len() + packing.nearby.iter().map(|nearby| nearby.sources.len()).sum::<usize>();
        assert!(
            capacity < (i32::MAX as u32 / ENTRY_STEP) as usize,
            "one particle has more than 5e8 candidate neighbours"
        );
        let level = self.levels[0].prepare(capacity);
        self.slots.clear();
        if self.slots.capacity() < capacity + 1 + MAX_LANES {
            self.slots.reserve_exact(with_headroom(capacity + 1 + MAX_LANES));
        }
        self.slots.push(0);
        self.runs.clear();
        self.runs.reserve(32);
        // SAFETY: the table was prepared for the members.
        let region = unsafe { Region::around::<VARIABLE>(simd, targets, 0..packing.members.len()) };
        let counting = Varying::<u32, S>::new(simd, Register::from_array(simd, &COUNTING));
        let (is_half, is_partial) = (query.pairing == Pairing::Half, query.is_partial());

        let (own_range, mut len) = (Nearby { sources: own.clone(), image: [0; 3] }, 0);
        for (number, Nearby { sources: range, image }) in
            std::iter::once(&own_range).chain(packing.nearby).enumerate()
        {
            let offset = query.lattice.displacement(image.map(f64::from)) - packing.origin;
            let (is_own, is_home) = (number == 0, *image == [0; 3]);
            // The targets in this range of sorted order get their pairs with this block elsewhere.
            let taken = match (is_home, is_half) {
                (true, true) => 0..own.end,
                (true, false) => own.clone(),
                (false, true) if *image < [0; 3] => 0..sources.len(),
                (false, _) => 0..0,
            };
            assert!(
                range.end <= sources.len()
                    && (!VARIABLE || sources.source_reaches.len() == sources.positions[0].len())
            );
            for at in range.clone().step_by(S::LANES) {
                let mut candidates = Candidates {
                    // SAFETY: the sorted columns are padded by a vector.
                    position: array_of!(Varying::blank(simd), 3, |axis| unsafe {
                        narrowed(simd, &sources.positions[axis], at, offset[axis], scale)
                    }),
                    reach: if VARIABLE {
                        // SAFETY: as above.
                        unsafe { narrowed(simd, &sources.source_reaches, at, 0.0, scale * (1.0 + MARGIN)) }
                    } else {
                        Varying::blank(simd)
                    },
                    entry: counting,
                };
                let mut bits = first_bits::<S>(range.end - at);
                let others =
                    if is_half && is_partial { !flag_bits::<S>(&sources.is_target[at..]) } else { 0 };
                if is_own {
                    // A particle that is no target pairs with every target, so it gets a later slot instead.
                    candidates.position[0].assign(
                        Mask::from_lane_bits(simd, if packing.continues { u32::MAX } else { others }),
                        Varying::splat(simd, f32::NAN),
                    );
                } else {
                    let is_taken = first_bits::<S>(taken.end.saturating_sub(at))
                        & !first_bits::<S>(taken.start.saturating_sub(at));
                    bits &= region.reaches::<VARIABLE, false>(&candidates).lane_bits() & (!is_taken | others);
                }
                // SAFETY: both buffers have room for every nearby source and a vector more.
                unsafe {
                    S::left_pack(
                        (counting + Varying::splat(simd, at as u32)).lanes,
                        bits,
                        self.slots.as_mut_ptr().add(1 + len),
                    );
                    let entries = (counting + Varying::splat(simd, 1 + len as u32)) << ENTRY_STEP.ilog2();
                    let end = level.pack::<S, VARIABLE>(len, candidates, bits);
                    entries.lanes.store(level.0[ENTRY].add(len));
                    len = end;
                }
            }
            let end = 1 + len as u32;
            match self.runs.last_mut() {
                Some(run) if run.image == *image && number > 1 => run.end = end,
                _ => self.runs.push(Run { end, image: *image }),
            }
        }
        // SAFETY: `len` slots were written after the first.
        unsafe {
            self.slots.set_len(1 + len);
            level.pad(simd, len);
        }
        self.levels[0].len = len;
    }
}

/// # Safety
/// A whole vector must be readable at `at`.
#[inline(always)]
unsafe fn narrowed<S: Simd>(simd: S, values: &[f64], at: usize, offset: f64, scale: f64) -> Varying<f32, S> {
    // SAFETY: by this function's contract.
    let values = Varying::<f64, S>::new(simd, unsafe { Register::load(simd, values.as_ptr().add(at)) });
    ((values + values.constant(offset)) * values.constant(scale)).cast(Mask::splat(simd, true))
}

/// One bit for each of the first flags, which are 0 or 1.
#[inline(always)]
fn flag_bits<S: Simd>(flags: &[u8]) -> u32 {
    let mut bits = 0;
    for (word, eight) in flags[..MAX_LANES].as_chunks::<8>().0.iter().enumerate().take(S::LANES.div_ceil(8)) {
        // The product moves the low bit of each byte into the top byte.
        bits |= ((u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32) << (8 * word);
    }
    bits
}

/// Entries are below 2^31, so the cheaper signed comparison serves.
#[inline(always)]
fn is_later<S: Simd>(entry: Varying<u32, S>, than: Varying<u32, S>) -> Mask<S> {
    Mask::new(entry.simd, S::U32::lt(than.lanes, entry.lanes))
}

/// Appends one target's list to `entries`.
///
/// # Safety
/// `member` and `len` must be within the capacity of their tables.
#[inline(always)]
unsafe fn list<S: Simd, const VARIABLE: bool, const HALF: bool>(
    simd: S,
    (targets, member): (Columns<6>, usize),
    (level, len): (Columns<5>, usize),
    entries: &mut Vec<u32>,
) {
    entries.reserve(len + 2 * MAX_LANES);
    // SAFETY: the tables are read within their capacity, and the list is at most `len` long.
    unsafe {
        let (region, own_entry) =
            (Region::of(simd, targets, member), u32::splat_lanes(simd, targets.word(ENTRY, member)));
        let (list, mut listed) = (entries.as_mut_ptr().add(entries.len()), 0);
        for at in (0..len).step_by(S::LANES) {
            let candidates = level.candidates::<S, VARIABLE>(simd, at);
            let is_other =
                if HALF { is_later(candidates.entry, own_entry) } else { candidates.entry.ne(own_entry) };
            let bits = (region.reaches::<VARIABLE, true>(&candidates) & is_other).lane_bits();
            S::left_pack(candidates.entry.lanes, bits, list.add(listed));
            listed += bits.count_ones() as usize;
        }
        entries.set_len(entries.len() + listed);
    }
}
