//! Runs the filter steps of one block.

use super::clusters::{GapScale, Members};
use super::region::Region;
use super::slots::{BlockFrame, MARGIN, Packing, Slots};
use super::steps::FilterStep;
use super::table::{ENTRY, SOURCE_COLUMNS, TARGET_COLUMNS, Table, TableView};
use crate::algebra::types::Vec3;
use crate::kernel::cutoff::CutoffRule;
use crate::lanes::varying::{Mask, Varying};
use crate::lists::block::{Block, ENTRY_STEP, List, Mark};
use crate::lists::links::Marking;
use crate::lists::query::{Pairing, Traversal};
use crate::simd::dispatch::{Dispatch, Job, stage};
use crate::simd::instruction_set::Simd;
use crate::simd::register::{MAX_LANES, Register};
use crate::space::positions::point_at;

/// The memory that a block is packed in.
#[derive(Debug, Default)]
pub struct Packer {
    targets: Table<TARGET_COLUMNS>,
    levels: Vec<Table<SOURCE_COLUMNS>>,
    slots: Slots,
    members: Members,
    lists: Vec<List>,
    entries: Vec<u32>,
    marks: Vec<Mark>,
}

impl Packer {
    pub fn pack(&mut self, packing: &Packing<'_>, steps: &[FilterStep]) -> Block<'_> {
        let levels = 1 + steps.iter().map(|step| step.level).max().unwrap_or(0);
        if self.levels.len() < levels {
            self.levels.resize_with(levels, Table::default);
        }
        self.lists.clear();
        self.lists.reserve(packing.targets.len());
        self.entries.clear();
        let query = packing.query;
        let job = PackJob { packer: self, packing, steps };
        match query.traversal {
            Traversal::Rows => PackRows.dispatch(Some(query.isa), job),
            Traversal::Clusters => {
                PackClusters.dispatch(Some(query.isa), job);
                // A vector may be read from any entry.
                self.entries.extend([0; MAX_LANES]);
            }
        }
        self.entries.resize(self.entries.len().next_multiple_of(MAX_LANES), 0);
        self.marks.clear();
        if let Some(links) = query.links {
            let marking = Marking {
                links,
                set: query.sources,
                width: query.width() as u32,
                has_gaps: query.traversal == Traversal::Clusters && query.skin > 0.0,
                slots: &self.slots.sources,
                runs: &self.slots.runs,
            };
            marking.mark(&self.lists, &mut self.entries, &mut self.marks);
        }
        Block {
            origin: packing.frame.origin,
            first_own: (packing.own.start / query.width()) as u32,
            continues: packing.continues,
            slots: &self.slots.sources,
            members: &self.slots.members,
            runs: &self.slots.runs,
            targets: &self.lists,
            entries: &self.entries,
            marks: &self.marks,
        }
    }
}

stage!(PackRows);
stage!(PackClusters);

struct PackJob<'a> {
    packer: &'a mut Packer,
    packing: &'a Packing<'a>,
    steps: &'a [FilterStep],
}

impl Job<PackRows> for PackJob<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &PackRows) {
        let query = self.packing.query;
        match (query.rule().reads_sources(), query.pairing == Pairing::Half) {
            (false, false) => self.filter::<S, false, false>(simd),
            (false, true) => self.filter::<S, false, true>(simd),
            (true, false) => self.filter::<S, true, false>(simd),
            (true, true) => self.filter::<S, true, true>(simd),
        }
    }
}

impl PackJob<'_> {
    /// `VARIABLE`: the cut-off depends on the source. `HALF`: a target lists only later slots.
    #[inline(always)]
    fn filter<S: Simd, const VARIABLE: bool, const HALF: bool>(self, simd: S) {
        let Self { packer: Packer { targets, levels, slots, lists, entries, .. }, packing, steps } = self;
        let targets = place_targets(targets, packing);
        // SAFETY: the table was prepared for all targets.
        let whole = unsafe { Region::around::<VARIABLE>(simd, targets, 0..packing.targets.len()) };
        slots.assign::<S, VARIABLE>(simd, packing, &whole, &mut levels[0]);
        for step in steps {
            narrow::<S, VARIABLE, HALF>(simd, targets, step, levels);
            if step.is_last {
                let level = &mut levels[step.level];
                let len = level.len;
                let sources = level.view();
                for target in step.targets.clone() {
                    // SAFETY: the target is one of the step's, and a table's length is within its capacity.
                    unsafe { Group::of(simd, targets, target).list::<VARIABLE, HALF>(sources, len, entries) };
                    lists.push(List { target: packing.targets[target].index, end: entries.len() as u32 });
                }
            }
        }
    }
}

impl Job<PackClusters> for PackJob<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &PackClusters) {
        match self.packing.query.pairing {
            _ if S::LANES == 1 => unreachable!("a single lane has no clusters"),
            Pairing::Half => self.filter_clusters::<S, true>(simd),
            Pairing::Full | Pairing::TwoSets => self.filter_clusters::<S, false>(simd),
        }
    }
}

impl PackJob<'_> {
    #[inline(always)]
    fn filter_clusters<S: Simd, const HALF: bool>(self, simd: S) {
        let Self { packer: Packer { targets, levels, slots, members, lists, entries, .. }, packing, steps } =
            self;
        let targets = place_targets(targets, packing);
        // SAFETY: the table was prepared for all targets.
        let whole = unsafe { Region::around::<false>(simd, targets, 0..packing.targets.len()) };
        slots.assign_clusters(simd, packing, &whole, &mut levels[0], members);
        let gap_scale = (packing.query.skin > 0.0).then(|| GapScale::of(packing));
        let lists_own = packing.query.pairing != Pairing::TwoSets && !packing.continues;
        for step in steps {
            narrow::<S, true, HALF>(simd, targets, step, levels);
            if !step.is_last {
                continue;
            }
            let level = &mut levels[step.level];
            let len = level.len;
            let sources = level.view();
            for at in step.targets.clone() {
                let target = packing.targets[at].index;
                let start = entries.len();
                // SAFETY: the target is one of the step's.
                let group = unsafe { Group::of(simd, targets, at) };
                let is_last_lane = target as usize % S::LANES == S::LANES - 1;
                if lists_own && !(HALF && is_last_lane) {
                    entries.push(group.first_entry.lane(0));
                }
                // SAFETY: a table's length is within its capacity.
                unsafe { group.list::<true, HALF>(sources, len, entries) };
                if let Some(scale) = gap_scale {
                    // SAFETY: the entries are slots that were just assigned.
                    unsafe { members.measure(&group.region, scale, entries, start) };
                }
                lists.push(List { target, end: entries.len() as u32 });
            }
        }
    }
}

/// Fills the step's level from the one before it, and checks that its targets are in the table.
#[inline(always)]
fn narrow<S: Simd, const VARIABLE: bool, const HALF: bool>(
    simd: S,
    targets: TableView<'_, TARGET_COLUMNS>,
    step: &FilterStep,
    levels: &mut [Table<SOURCE_COLUMNS>],
) {
    assert!(step.targets.start < step.targets.end && step.targets.end <= targets.capacity);
    if step.level > 0 {
        let [outer, inner] = &mut levels[step.level - 1..=step.level] else { unreachable!() };
        // SAFETY: the step's targets were just checked to be in the table.
        let group = unsafe { Group::around::<VARIABLE>(simd, targets, step) };
        group.narrow::<VARIABLE, HALF>(outer, inner);
    }
}

/// Fills `table` with the block's targets, whose reaches gain the skin and a margin for rounding.
#[inline(always)]
fn place_targets<'a>(
    table: &'a mut Table<TARGET_COLUMNS>,
    packing: &Packing<'_>,
) -> TableView<'a, TARGET_COLUMNS> {
    let Packing { query, frame: BlockFrame { origin, width, scale }, .. } = *packing;
    let view = table.prepare(packing.targets.len());
    let slack = query.skin * (1.0 + MARGIN) + width * MARGIN;
    let reach_factor = (1.0 + MARGIN) * (1.0 + query.stretch);
    // A cluster's radius adds to the cut-off, as a source's reach does in a sum.
    let adds_source_reach = query.rule() == CutoffRule::Sum || query.traversal == Traversal::Clusters;
    let slot_shift = query.width().ilog2();
    for (at, target) in packing.targets.iter().enumerate() {
        let position =
            (Vec3::from(point_at(&query.targets.positions, target.index as usize)) - origin) * scale;
        let reach = (target.reach * reach_factor + slack) * scale;
        let extra = if adds_source_reach { reach } else { slack * scale };
        let own_slot = if query.pairing == Pairing::TwoSets {
            0
        } else {
            1 + ((target.index - packing.own.start as u32) >> slot_shift)
        };
        let bits = |value: f64| (value as f32).to_bits();
        let words = [
            bits(position.x),
            bits(position.y),
            bits(position.z),
            bits(reach),
            own_slot * ENTRY_STEP,
            bits(extra),
        ];
        for (column, word) in words.into_iter().enumerate() {
            // SAFETY: the table was prepared for all targets.
            unsafe { view.place(column, at).write(word) };
        }
    }
    view
}

/// One target or several, and the list entry of the first.
struct Group<S: Simd> {
    region: Region<S>,
    first_entry: Varying<u32, S>,
}

impl<S: Simd> Group<S> {
    /// # Safety
    /// The step's targets must be within the capacity of `targets`.
    #[inline(always)]
    unsafe fn around<const VARIABLE: bool>(
        simd: S,
        targets: TableView<'_, TARGET_COLUMNS>,
        step: &FilterStep,
    ) -> Self {
        // SAFETY: only the step's targets are read.
        unsafe {
            let region = Region::around::<VARIABLE>(simd, targets, step.targets.clone());
            Self { region, first_entry: targets.splat(simd, ENTRY, step.targets.start) }
        }
    }

    /// # Safety
    /// `target` must be within the capacity of `targets`.
    #[inline(always)]
    unsafe fn of(simd: S, targets: TableView<'_, TARGET_COLUMNS>, target: usize) -> Self {
        // SAFETY: only `target` is read.
        unsafe {
            Self {
                region: Region::of(simd, targets, target),
                first_entry: targets.splat(simd, ENTRY, target),
            }
        }
    }

    /// Entries are below 2^31, so the cheaper signed comparison serves.
    #[inline(always)]
    fn precedes(&self, entry: Varying<u32, S>) -> Mask<S> {
        Mask::new(entry.simd, S::U32::lt(self.first_entry.lanes, entry.lanes))
    }

    /// Fills `inner` with the sources of `outer` that may be in range of any of these targets.
    #[inline(always)]
    fn narrow<const VARIABLE: bool, const HALF: bool>(
        &self,
        outer: &mut Table<SOURCE_COLUMNS>,
        inner: &mut Table<SOURCE_COLUMNS>,
    ) {
        let simd = self.first_entry.simd;
        let count = outer.len;
        let from = outer.view();
        let to = inner.prepare(count);
        let mut len = 0;
        for at in (0..count).step_by(S::LANES) {
            // SAFETY: `at` is below the outer length, which is within both capacities.
            let sources = unsafe { from.sources::<S, VARIABLE>(simd, at) };
            let near = self.region.reaches::<VARIABLE, false>(&sources);
            let kept = if HALF { near & self.precedes(sources.entry) } else { near };
            // SAFETY: `len` never passes `at`.
            len = unsafe { to.pack::<S, VARIABLE>(len, sources, kept.lane_bits()) };
        }
        to.pad(simd, len);
        inner.len = len;
    }

    /// Appends the list of this one target to `entries`.
    ///
    /// # Safety
    /// `len` must be within the capacity of `table`.
    #[inline(always)]
    unsafe fn list<const VARIABLE: bool, const HALF: bool>(
        &self,
        table: TableView<'_, SOURCE_COLUMNS>,
        len: usize,
        entries: &mut Vec<u32>,
    ) {
        entries.reserve(len + 2 * MAX_LANES);
        let list = entries.spare_capacity_mut().as_mut_ptr().cast::<u32>();
        let mut listed = 0;
        for at in (0..len).step_by(S::LANES) {
            // SAFETY: `at` is below `len`.
            let sources = unsafe { table.sources::<S, VARIABLE>(self.first_entry.simd, at) };
            let is_other =
                if HALF { self.precedes(sources.entry) } else { sources.entry.ne(self.first_entry) };
            let bits = (self.region.reaches::<VARIABLE, true>(&sources) & is_other).lane_bits();
            // SAFETY: `listed` never passes `at`, and there is room for `len` entries and a vector.
            unsafe { S::left_pack(sources.entry.lanes, bits, list.add(listed)) };
            listed += bits.count_ones() as usize;
        }
        // SAFETY: `listed` entries were written to the spare capacity.
        unsafe { entries.set_len(entries.len() + listed) };
    }
}
