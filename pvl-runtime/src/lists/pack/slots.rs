//! Gives a slot to each source near a block.

use std::ops::Range;

use super::region::{Region, first_bits};
use super::table::{ENTRY, SOURCE_COLUMNS, SourceLanes, Table};
use crate::algebra::types::Vec3;
use crate::lanes::varying::{Mask, Varying};
use crate::lists::block::{ENTRY_STEP, ImageRun};
use crate::lists::classes::MOST_CLASSES;
use crate::lists::nearby::Nearby;
use crate::lists::query::{ListTarget, Pairing, Query};
use crate::memory::with_headroom;
use crate::simd::array::array_of;
use crate::simd::instruction_set::Simd;
use crate::simd::register::{MAX_LANES, Register};
use crate::space::extent::{Extent, power_of_two_below};

/// Sixteen times the rounding error of `f32`.
pub const MARGIN: f64 = 1.0 / (1 << 20) as f64;

pub const COUNTING: [u32; MAX_LANES] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

/// The coordinates that a block is packed in.
#[derive(Clone, Copy, Debug)]
pub struct BlockFrame {
    pub origin: Vec3<f64>,
    /// The longest side of the box around the targets.
    pub width: f64,
    /// Brings the finest cut-off near one, so that `f32` can square any length that matters.
    pub scale: f64,
}

impl BlockFrame {
    pub fn new(targets: Extent, finest_cutoff: f64) -> Self {
        let width = targets.longest_side();
        let unit = if finest_cutoff.is_finite() { finest_cutoff } else { width.max(1e-140) };
        Self { origin: targets.round_origin(), width, scale: 1.0 / power_of_two_below(unit) }
    }
}

/// The block to be packed.
pub struct Packing<'a> {
    pub query: &'a Query<'a>,
    /// The sorted range that the targets come from, in whole slots.
    pub own: Range<usize>,
    pub targets: &'a [ListTarget],
    pub frame: BlockFrame,
    pub nearby: &'a [Nearby],
    /// Whether the last block had the same target, and listed its pairs within `own`.
    pub continues: bool,
}

impl Packing<'_> {
    /// The sources that get the first slots: the targets' own range, if there is one set.
    pub fn own_sources(&self) -> Range<usize> {
        if self.query.pairing == Pairing::TwoSets { 0..0 } else { self.own.clone() }
    }

    /// The sorted range whose targets, in this `image`, get their pairs with this block elsewhere.
    pub fn listed_elsewhere(&self, image: [i32; 3]) -> Range<usize> {
        let is_half = self.query.pairing == Pairing::Half;
        match (image == [0; 3], is_half) {
            (true, true) => 0..self.own.end,
            (true, false) => self.own_sources(),
            (false, true) if image < [0; 3] => 0..self.query.sources.len(),
            (false, _) => 0..0,
        }
    }

    /// An upper bound on the number of slots.
    pub fn candidate_count(&self) -> usize {
        self.own_sources().len() + self.nearby.iter().map(|nearby| nearby.sources.len()).sum::<usize>()
    }
}

/// The sources of a block, as `Block` describes them.
#[derive(Debug, Default)]
pub struct Slots {
    pub sources: Vec<u32>,
    pub members: Vec<u16>,
    pub runs: Vec<ImageRun>,
}

impl Slots {
    /// Gives a slot to the block's own sources and to those near `region`, and fills `table` with them.
    #[inline(always)]
    pub fn assign<S: Simd, const VARIABLE: bool>(
        &mut self,
        simd: S,
        packing: &Packing<'_>,
        region: &Region<S>,
        table: &mut Table<SOURCE_COLUMNS>,
    ) {
        let Packing { query, frame: BlockFrame { origin, scale, .. }, .. } = *packing;
        let set = query.sources;
        let capacity = packing.candidate_count();
        let most_slots = (i32::MAX as u32 / ENTRY_STEP) as usize;
        assert!(capacity < most_slots, "one particle has more than 5e8 candidate neighbours");
        assert!(
            !VARIABLE || query.class_reaches.is_some() || set.source_reaches.len() == set.positions[0].len()
        );
        self.begin(capacity);
        let view = table.prepare(capacity);
        let counting = Varying::<u32, S>::new(simd, Register::from_array(simd, &COUNTING));
        let reach_scale = scale * (1.0 + MARGIN) * (1.0 + query.stretch);
        let by_class = query
            .class_reaches
            .map(|reaches| (reaches, reaches.by_class.map(|reach| (reach * reach_scale) as f32)));
        let has_ghosts = query.pairing == Pairing::Half && query.is_partial();

        let own = Nearby { sources: packing.own_sources(), image: [0; 3] };
        let mut len = 0;
        for (number, nearby) in std::iter::once(&own).chain(packing.nearby).enumerate() {
            let offset = query.offset(nearby.image, origin);
            let elsewhere = packing.listed_elsewhere(nearby.image);
            assert!(nearby.sources.end <= set.len());
            for at in nearby.sources.clone().step_by(S::LANES) {
                let mut sources = SourceLanes {
                    // SAFETY: `at` is a particle, and the sorted columns are padded by a vector.
                    position: array_of!(Varying::blank(simd), 3, |axis| unsafe {
                        narrowed(simd, &set.positions[axis], at, offset[axis], scale)
                    }),
                    reach: match &by_class {
                        _ if !VARIABLE => Varying::blank(simd),
                        Some((reaches, scaled)) => look_up(simd, reaches.classes_from(at), scaled),
                        // SAFETY: the reaches are as long as the padded positions.
                        None => unsafe { narrowed(simd, &set.source_reaches, at, 0.0, reach_scale) },
                    },
                    entry: counting,
                };
                let mut bits = first_bits::<S>(nearby.sources.end - at);
                let ghosts = if has_ghosts { !flag_bits::<S>(&set.is_target[at..]) } else { 0 };
                if number == 0 {
                    // A particle that is no target pairs with every target, so it gets a later slot instead.
                    let absent =
                        Mask::from_lane_bits(simd, if packing.continues { u32::MAX } else { ghosts });
                    sources.position[0].assign(absent, Varying::splat(simd, f32::NAN));
                } else {
                    let is_wanted = !bits_within::<S>(&elsewhere, at) | ghosts;
                    bits &= region.reaches::<VARIABLE, false>(&sources).lane_bits() & is_wanted;
                }
                let indices = counting + Varying::splat(simd, at as u32);
                let entries = (counting + Varying::splat(simd, 1 + len as u32)) << ENTRY_STEP.ilog2();
                debug_assert!(len <= capacity && 1 + len + S::LANES <= self.sources.capacity());
                // SAFETY: `len` counts only candidates, and both buffers have room for all and a vector more.
                unsafe {
                    S::left_pack(indices.lanes, bits, self.sources.as_mut_ptr().add(1 + len));
                    let end = view.pack::<S, VARIABLE>(len, sources, bits);
                    entries.lanes.store(view.place(ENTRY, len));
                    len = end;
                }
            }
            self.end_range(number, nearby.image, 1 + len);
        }
        // SAFETY: `len` slots were written after the first.
        unsafe { self.sources.set_len(1 + len) };
        view.pad(simd, len);
        table.len = len;
    }

    /// Notes that the slots of a range of sources end at `end`. Range 0, the block's own, is a run by itself.
    #[inline(always)]
    pub fn end_range(&mut self, number: usize, image: [i32; 3], end: usize) {
        match self.runs.last_mut() {
            Some(run) if run.image == image && number > 1 => run.end = end as u32,
            _ => self.runs.push(ImageRun { end: end as u32, image }),
        }
    }

    /// Leaves only the slot of the padding, with room for `capacity` more and a vector.
    pub fn begin(&mut self, capacity: usize) {
        self.members.clear();
        self.sources.clear();
        if self.sources.capacity() < capacity + 1 + MAX_LANES {
            self.sources.reserve_exact(with_headroom(capacity + 1 + MAX_LANES));
        }
        self.sources.push(0);
        self.runs.clear();
        self.runs.reserve(32);
    }
}

/// The entry of `table` for each of a vector of `classes`.
#[inline(always)]
fn look_up<S: Simd>(simd: S, classes: &[u32; MAX_LANES], table: &[f32; MOST_CLASSES]) -> Varying<f32, S> {
    let all = Mask::splat(simd, true);
    let classes = Varying::<u32, S>::new(simd, Register::from_array(simd, classes));
    all.table(
        classes.cast(all),
        MOST_CLASSES,
        #[inline(always)]
        |class| table[class],
    )
}

/// `(values + offset) * scale` from `at` on, in `f32`.
///
/// # Safety
/// A whole vector must be readable at `at`.
#[inline(always)]
pub unsafe fn narrowed<S: Simd>(
    simd: S,
    values: &[f64],
    at: usize,
    offset: f64,
    scale: f64,
) -> Varying<f32, S> {
    debug_assert!(at + S::LANES <= values.len());
    // SAFETY: the caller vouches for a whole vector.
    let values = Varying::<f64, S>::new(simd, unsafe { Register::load(simd, values.as_ptr().add(at)) });
    ((values + values.constant(offset)) * values.constant(scale)).cast(Mask::splat(simd, true))
}

/// The lanes of the vector at `at` that are within `range`.
#[inline(always)]
pub fn bits_within<S: Simd>(range: &Range<usize>, at: usize) -> u32 {
    first_bits::<S>(range.end.saturating_sub(at)) & !first_bits::<S>(range.start.saturating_sub(at))
}

/// One bit for each of the first flags, which are 0 or 1.
#[inline(always)]
pub fn flag_bits<S: Simd>(flags: &[u8]) -> u32 {
    let mut bits = 0;
    for (word, eight) in flags[..MAX_LANES].as_chunks::<8>().0.iter().enumerate().take(S::LANES.div_ceil(8)) {
        // The product moves the low bit of each byte into the top byte.
        bits |= ((u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32) << (8 * word);
    }
    bits
}
