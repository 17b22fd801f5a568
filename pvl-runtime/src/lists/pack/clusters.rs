//! Packs lists of clusters.
//!
//! The filters take a cluster for one source: the ball around its members. For a list that is to be kept, each
//! entry's members are then measured one by one, which gives the entry's gap.

use super::region::{Region, first_bits, larger, smaller};
use super::slots::{BlockFrame, MARGIN, Packing, Slots, bits_within, flag_bits, narrowed};
use super::table::{ENTRY, REACH, SOURCE_COLUMNS, SourceLanes, Table};
use crate::lanes::varying::{Mask, Varying};
use crate::lists::block::{ENTRY_STEP, GAP_SHIFT, HIGHEST_LEVEL, slot_of};
use crate::lists::nearby::Nearby;
use crate::lists::query::Pairing;
use crate::memory::{CacheLine, with_headroom};
use crate::simd::array::array_of;
use crate::simd::instruction_set::Simd;
use crate::simd::register::{MAX_LANES, Register};

/// The coordinates of each slot's lanes in the block's frame, by axis. A lane that takes no part is at infinity.
#[derive(Debug, Default)]
pub struct Members(Vec<CacheLine>);

impl Members {
    #[inline(always)]
    fn reserve<S: Simd>(&mut self, slots: usize) {
        let lines = (3 * slots * S::LANES).div_ceil(16);
        if self.0.len() < lines {
            self.0.resize(with_headroom(lines), CacheLine([0; 16]));
        }
    }

    #[inline(always)]
    fn set<S: Simd>(&mut self, slot: usize, position: [Varying<f32, S>; 3]) {
        assert!(3 * (slot + 1) * S::LANES <= 16 * self.0.len());
        for (axis, coordinate) in position.into_iter().enumerate() {
            // SAFETY: the slot was just checked to be within the buffer.
            unsafe {
                coordinate.lanes.store(self.0.as_mut_ptr().cast::<f32>().add((3 * slot + axis) * S::LANES))
            };
        }
    }

    /// # Safety
    /// `slot` must have been set.
    #[inline(always)]
    unsafe fn squared_distances<S: Simd>(&self, slot: usize, point: [Varying<f32, S>; 3]) -> Varying<f32, S> {
        debug_assert!(3 * (slot + 1) * S::LANES <= 16 * self.0.len());
        let simd = point[0].simd;
        let first = self.0.as_ptr().cast::<f32>().wrapping_add(3 * slot * S::LANES);
        // SAFETY: a slot that has been set is within the buffer.
        let member = array_of!(point[0], 3, |axis| Varying::new(simd, unsafe {
            Register::load(simd, first.add(axis * S::LANES))
        }));
        squared_norm(array_of!(point[0], 3, |axis| point[axis] - member[axis]))
    }

    /// Adds its gap to each entry from `start` on, and drops those whose members are all beyond the skin.
    ///
    /// # Safety
    /// Those entries must name slots that have been set, and so must slot 0.
    #[inline(always)]
    pub unsafe fn measure<S: Simd>(
        &self,
        target: &Region<S>,
        scale: GapScale,
        entries: &mut Vec<u32>,
        start: usize,
    ) {
        let reach = target.reach;
        let simd = reach.simd;
        let end = entries.len();
        entries.extend_from_slice(&[0; MAX_LANES][..S::LANES]);
        let list = entries.as_mut_ptr();
        let mut len = start;
        for at in (start..end).step_by(S::LANES) {
            let mut squares = [reach; MAX_LANES];
            for lane in 0..S::LANES {
                // SAFETY: a vector of padding follows the entries, and the caller vouches for their slots.
                squares[lane] =
                    unsafe { self.squared_distances(slot_of(list.add(at + lane).read()), target.low) };
            }
            let nearest = least_of_each(squares);
            let level = (nearest.sqrt() - Varying::splat(simd, scale.cutoff))
                * Varying::splat(simd, scale.levels_per_length);
            // In this order, a level that is no number becomes the lowest.
            let level = smaller(larger(level, level.constant(0.0)), level.constant(HIGHEST_LEVEL.into()));
            let gap = Varying::<u32, S>::new(simd, S::f32_to_i32(level.lanes)) << GAP_SHIFT;
            let bits = nearest.le(reach * reach).lane_bits() & first_bits::<S>(end - at);
            // SAFETY: `len` never passes `at`, whose vector is within the padded entries.
            unsafe {
                let listed = Varying::<u32, S>::new(simd, Register::load(simd, list.add(at)));
                S::left_pack((listed | gap).lanes, bits, list.add(len));
            }
            len += bits.count_ones() as usize;
        }
        entries.truncate(len);
    }
}

/// Turns a distance in a block's frame into a gap's level, which rounding can only lower.
#[derive(Clone, Copy, Debug)]
pub struct GapScale {
    cutoff: f32,
    levels_per_length: f32,
}

impl GapScale {
    pub fn of(Packing { query, frame, .. }: &Packing<'_>) -> Self {
        let cutoff = query.criterion.fixed_cutoff;
        let rounding = (cutoff + query.skin + frame.width) * MARGIN;
        Self {
            cutoff: ((cutoff + rounding) * frame.scale) as f32,
            levels_per_length: (f64::from(HIGHEST_LEVEL) / (query.skin * frame.scale)) as f32,
        }
    }
}

#[inline(always)]
fn squared_norm<S: Simd>([x, y, z]: [Varying<f32, S>; 3]) -> Varying<f32, S> {
    z.mul_add(z, y.mul_add(y, x * x))
}

/// Lane `l` of the result is the least lane of vector `l`.
#[inline(always)]
fn least_of_each<S: Simd>(mut vectors: [Varying<f32, S>; MAX_LANES]) -> Varying<f32, S> {
    let simd = vectors[0].simd;
    macro_rules! merge {
        ($($distance:literal $upper_lanes:literal),*) => {$(
            if S::LANES > $distance {
                let is_upper = Mask::from_lane_bits(simd, $upper_lanes & first_bits::<S>(S::LANES));
                for at in 0..S::LANES / (2 * $distance) {
                    let [lower, upper] = [vectors[2 * at], vectors[2 * at + 1]];
                    let crossed = S::F32::exchange(is_upper.select(lower, upper).lanes, $distance);
                    vectors[at] = smaller(is_upper.select(upper, lower), Varying::new(simd, crossed));
                }
            }
        )*};
    }
    merge!(1 0xaaaa, 2 0xcccc, 4 0xf0f0, 8 0xff00);
    vectors[0]
}

/// A ball that holds the `present` lanes. Without any, its centre is no number and fails every test.
#[inline(always)]
fn ball_around<S: Simd>(position: [Varying<f32, S>; 3], present: Mask<S>) -> [f32; 4] {
    let far = position[0].constant(f64::INFINITY);
    let centre = array_of!(0.0, 3, |axis| {
        let low = present.select(position[axis], far).fold(
            #[inline(always)]
            |a, b| smaller(a, b),
        );
        let high = present.select(position[axis], -far).fold(
            #[inline(always)]
            |a, b| larger(a, b),
        );
        0.5 * low + 0.5 * high
    });
    let squares =
        squared_norm(array_of!(far, 3, |axis| position[axis] - Varying::splat(far.simd, centre[axis])));
    let squared_radius = present.select(squares, far.constant(0.0)).fold(
        #[inline(always)]
        |a, b| larger(a, b),
    );
    [centre[0], centre[1], centre[2], squared_radius.sqrt() * (1.0 + MARGIN) as f32]
}

impl Slots {
    /// Gives a slot to the block's own clusters and to those with a member near `region`. Fills `table` with
    /// their balls, and `members` with their lanes.
    #[inline(always)]
    pub fn assign_clusters<S: Simd>(
        &mut self,
        simd: S,
        packing: &Packing<'_>,
        region: &Region<S>,
        table: &mut Table<SOURCE_COLUMNS>,
        members: &mut Members,
    ) {
        let Packing { query, frame: BlockFrame { origin, scale, .. }, .. } = *packing;
        let set = query.sources;
        assert!(set.tree.cluster_width == Some(S::LANES));
        let own = Nearby { sources: packing.own_sources(), image: [0; 3] };
        let ranges = || std::iter::once(&own).chain(packing.nearby);
        let capacity = ranges().map(|nearby| nearby.sources.len().div_ceil(S::LANES)).sum::<usize>();
        assert!((capacity + 1) * (ENTRY_STEP as usize) < (1 << GAP_SHIFT) - 1);
        self.begin(capacity);
        self.members.reserve(self.sources.capacity());
        self.members.push(0);
        let far = Varying::<f32, S>::splat(simd, f32::INFINITY);
        members.reserve::<S>(capacity + 1);
        members.set(0, [far; 3]);
        let view = table.prepare(capacity);
        let has_ghosts = query.pairing == Pairing::Half && query.is_partial();

        for (number, nearby) in ranges().enumerate() {
            let offset = query.offset(nearby.image, origin);
            let elsewhere = packing.listed_elsewhere(nearby.image);
            assert!(nearby.sources.start.is_multiple_of(S::LANES) && nearby.sources.end <= set.len());
            for at in nearby.sources.clone().step_by(S::LANES) {
                // SAFETY: `at` is a particle, and the sorted columns are padded by a vector.
                let position = array_of!(far, 3, |axis| unsafe {
                    narrowed(simd, &set.positions[axis], at, offset[axis], scale)
                });
                let ghosts = if has_ghosts { !flag_bits::<S>(&set.is_target[at..]) } else { 0 };
                // A particle that is no target pairs with every target, so it gets a later slot instead.
                let is_wanted = match number {
                    0 if packing.continues => 0,
                    0 => !ghosts,
                    _ => !bits_within::<S>(&elsewhere, at) | ghosts,
                };
                let lanes = SourceLanes { position, reach: far, entry: Varying::blank(simd) };
                let is_near = region.reaches::<false, false>(&lanes).lane_bits();
                let bits = is_near & is_wanted & first_bits::<S>(nearby.sources.end - at);
                if bits == 0 && number > 0 {
                    continue;
                }
                let present = Mask::from_lane_bits(simd, bits);
                let slot = self.sources.len();
                members.set(slot, array_of!(far, 3, |axis| present.select(position[axis], far)));
                let [x, y, z, radius] = ball_around(position, present).map(f32::to_bits);
                for (column, word) in
                    [(0, x), (1, y), (2, z), (REACH, radius), (ENTRY, slot as u32 * ENTRY_STEP)]
                {
                    // SAFETY: each cluster of the ranges takes at most one place, and the capacity counts them.
                    unsafe { view.place(column, slot - 1).write(word) };
                }
                self.sources.push((at / S::LANES) as u32);
                self.members.push(bits as u16);
            }
            self.end_range(number, nearby.image, self.sources.len());
        }
        view.pad(simd, self.sources.len() - 1);
        table.len = self.sources.len() - 1;
    }
}
