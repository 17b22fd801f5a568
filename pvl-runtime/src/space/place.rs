//! Wraps a chunk's positions into the box, checks its values, and measures how it has moved.

use super::chunk::{Chunk, RawPositions};
use super::extent::{greater, lesser};
use super::lattice::Lattice;
use super::positions::load_points;
use crate::algebra::types::Vec3;
use crate::isa::Isa;
use crate::kernel::cutoff::CutoffRange;
use crate::lanes::slices::{Greatest, store_f64};
use crate::lanes::varying::{Mask, Varying};
use crate::particles::collection::LARGEST_COORDINATE;
use crate::simd::array::array_of;
use crate::simd::dispatch::{Dispatch, Job, stage};
use crate::simd::instruction_set::Simd;

/// Each pass of wrapping gains about 15 digits, so these cover the range of `f64`. They gain nothing where a
/// huge coordinate along an open axis rounds a tilted periodic one away.
const MOST_PASSES: usize = 32;

/// What a copy found, over all its particles.
#[derive(Clone, Copy, Debug)]
pub struct Extremes {
    /// Whether every position and reach is one that a search accepts.
    pub is_sound: bool,
    /// The squared displacement since the last copy.
    pub step_squared: f64,
    /// How many boxes from the origin a position lies along a periodic axis: a half, plus drift.
    pub fraction: f64,
    /// The most of one box vector that was taken from a position, if the wraps are counted.
    pub wraps: f64,
    pub greatest_target_reach: f64,
    /// Of those above zero.
    pub least_target_reach: f64,
    pub greatest_source_reach: f64,
    pub least_source_reach: f64,
}

impl Default for Extremes {
    fn default() -> Self {
        Self {
            is_sound: true,
            step_squared: 0.0,
            fraction: 0.0,
            wraps: 0.0,
            greatest_target_reach: 0.0,
            least_target_reach: f64::INFINITY,
            greatest_source_reach: 0.0,
            least_source_reach: f64::INFINITY,
        }
    }
}

impl Extremes {
    pub fn and(self, other: Self) -> Self {
        Self {
            is_sound: self.is_sound && other.is_sound,
            step_squared: self.step_squared.max(other.step_squared),
            fraction: self.fraction.max(other.fraction),
            wraps: self.wraps.max(other.wraps),
            greatest_target_reach: self.greatest_target_reach.max(other.greatest_target_reach),
            least_target_reach: self.least_target_reach.min(other.least_target_reach),
            greatest_source_reach: self.greatest_source_reach.max(other.greatest_source_reach),
            least_source_reach: self.least_source_reach.min(other.least_source_reach),
        }
    }
}

/// Which periodic image of a particle a copy takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrapping {
    NearestToOrigin,
    NearestToLastCopy,
}

/// The work on one chunk.
pub struct Placement<'a, 'b> {
    pub raw: &'a RawPositions,
    pub chunk: Chunk<'b>,
    pub lattice: &'a Lattice,
    pub wrapping: Wrapping,
    pub range: CutoffRange,
    /// Gains the chunk's extremes.
    pub extremes: &'a mut Extremes,
}

stage!(Place);

impl Placement<'_, '_> {
    pub fn place(self, isa: Isa) {
        Place.dispatch(Some(isa), self);
    }
}

impl Job<Place> for Placement<'_, '_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &Place) {
        let Self { raw, chunk, lattice, wrapping, range, extremes } = self;
        let len = chunk.order.len();
        let raw = [&raw[0][..len], &raw[1][..len], &raw[2][..len]];
        let normals = [0, 1, 2].map(|axis| lattice.periodic_normal(axis));
        let follows = wrapping == Wrapping::NearestToLastCopy;
        let passes = if lattice.is_open() { 0 } else { MOST_PASSES };
        let [mut step, mut fraction] = [Greatest::zero(simd); 2];
        let mut is_sound = Mask::splat(simd, true);
        for at in (0..len).step_by(S::LANES) {
            let previous =
                if follows { load_points(simd, &chunk.positions, at) } else { Varying::blank(simd) };
            let mut points = load_points(simd, &raw, at);
            for axis in 0..3 {
                is_sound = is_sound & points[axis].abs().lt(Varying::splat(simd, LARGEST_COORDINATE));
            }
            // Wrapping to the box around the origin is exact for rectangular boxes. A position very many
            // boxes away is left a rounding error outside it, so it takes another pass.
            for passes_left in (0..passes).rev() {
                let offset = points - previous;
                let mut farthest = Greatest::zero(simd);
                for axis in 0..3 {
                    let boxes = offset.dot(Varying::splat(simd, normals[axis])).round_ties_even();
                    points = points - Varying::splat(simd, lattice.edges[axis]) * boxes;
                    farthest.raise(boxes.abs());
                }
                let farthest = farthest.by_lane();
                if passes_left == 0 || !(farthest.gt(farthest.constant(1e6)) & farthest.is_finite()).any() {
                    for normal in normals {
                        fraction.raise(points.dot(Varying::splat(simd, normal)).abs());
                    }
                    break;
                }
            }
            if follows {
                step.raise((points - previous).norm_squared());
            }
            for axis in 0..3 {
                store_f64(points[axis], &mut chunk.positions[axis][at..]);
            }
        }
        let mut found = Extremes {
            is_sound: !(!is_sound).any(),
            step_squared: step.of_all_lanes(),
            fraction: fraction.of_all_lanes(),
            wraps: count_wraps(simd, lattice, &raw, &chunk.positions, chunk.wraps),
            ..Extremes::default()
        };
        for &reach in &*chunk.target_reaches {
            found.is_sound &= range.holds(reach);
            found.greatest_target_reach = greater(found.greatest_target_reach, reach);
            found.least_target_reach =
                lesser(found.least_target_reach, if reach > 0.0 { reach } else { f64::INFINITY });
        }
        for &reach in &*chunk.source_reaches {
            found.is_sound &= range.holds(reach);
            found.greatest_source_reach = greater(found.greatest_source_reach, reach);
            found.least_source_reach = lesser(found.least_source_reach, reach);
        }
        *extremes = extremes.and(found);
    }
}

/// Fills `wraps`, which may be empty, and returns the largest of their magnitudes.
#[inline(always)]
fn count_wraps<S: Simd>(
    simd: S,
    lattice: &Lattice,
    raw: &[&[f64]; 3],
    placed: &[&mut [f64]; 3],
    wraps: &mut [[i32; 3]],
) -> f64 {
    let mut most = Greatest::zero(simd);
    for (number, wraps) in wraps.chunks_mut(S::LANES).enumerate() {
        let at = number * S::LANES;
        let moved = load_points(simd, raw, at) - load_points(simd, placed, at);
        let mut shift = Varying::splat(simd, Vec3::ZERO);
        for axis in 0..3 {
            let boxes = moved.dot(Varying::splat(simd, lattice.periodic_normal(axis))).round_ties_even();
            shift = shift + Varying::splat(simd, lattice.in_domain_vectors[axis]) * boxes;
        }
        let whole = array_of!(Varying::<i32, S>::blank(simd), 3, |axis| Varying::new(
            simd,
            S::f64_to_i32(shift[axis].lanes)
        ));
        for (lane, wrap) in wraps.iter_mut().enumerate() {
            *wrap = [whole[0].lane(lane), whole[1].lane(lane), whole[2].lane(lane)];
        }
        for axis in 0..3 {
            most.raise(shift[axis].abs());
        }
    }
    most.of_all_lanes()
}
