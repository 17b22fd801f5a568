//! Tests a vector of candidates against one target, or against the box around several.

use std::ops::Range;

use super::table::{Candidates, Columns, EXTRA, REACH};
use crate::lanes::{Mask, Varying, array_of};
use crate::simd::{FloatRegister, Simd};

#[inline(always)]
fn larger<S: Simd>(a: Varying<f32, S>, b: Varying<f32, S>) -> Varying<f32, S> {
    Varying::new(a.simd, S::F32::greater(a.lanes, b.lanes))
}

#[inline(always)]
fn smaller<S: Simd>(a: Varying<f32, S>, b: Varying<f32, S>) -> Varying<f32, S> {
    Varying::new(a.simd, S::F32::lesser(a.lanes, b.lanes))
}

/// One target, or the bounding box of several with their largest reach.
pub struct Region<S: Simd> {
    low: [Varying<f32, S>; 3],
    high: [Varying<f32, S>; 3],
    reach: Varying<f32, S>,
    extra: Varying<f32, S>,
}

impl<S: Simd> Region<S> {
    /// # Safety
    /// `members` must be within the capacity of `targets`.
    #[inline(always)]
    pub unsafe fn around<const VARIABLE: bool>(simd: S, targets: Columns<6>, members: Range<usize>) -> Self {
        // SAFETY: by this function's contract.
        unsafe {
            let mut region = Self::of(simd, targets, members.start);
            for at in members.clone().step_by(S::LANES) {
                let present = first_lanes(simd, members.end - at);
                for axis in 0..3 {
                    let coordinate = targets.floats(simd, axis, at);
                    region.low[axis].assign(present, smaller(coordinate, region.low[axis]));
                    region.high[axis].assign(present, larger(coordinate, region.high[axis]));
                }
                region.reach.assign(present, larger(targets.floats(simd, REACH, at), region.reach));
                region.extra.assign(present, larger(targets.floats(simd, EXTRA, at), region.extra));
            }
            macro_rules! across_lanes {
                ($lanes:expr, $pick:ident) => {
                    $lanes = Varying::splat(
                        simd,
                        $lanes.fold(
                            #[inline(always)]
                            |a, b| $pick(a, b),
                        ),
                    )
                };
            }
            for axis in 0..3 {
                across_lanes!(region.low[axis], smaller);
                across_lanes!(region.high[axis], larger);
            }
            across_lanes!(region.reach, larger);
            if VARIABLE {
                across_lanes!(region.extra, larger);
            }
            region
        }
    }

    /// # Safety
    /// `member` must be within the capacity of `targets`.
    #[inline(always)]
    pub unsafe fn of(simd: S, targets: Columns<6>, member: usize) -> Self {
        // SAFETY: by this function's contract.
        unsafe {
            let position = [
                targets.splat(simd, 0, member),
                targets.splat(simd, 1, member),
                targets.splat(simd, 2, member),
            ];
            Self {
                low: position,
                high: position,
                reach: targets.splat(simd, REACH, member),
                extra: targets.splat(simd, EXTRA, member),
            }
        }
    }

    /// Which candidates may be in range. `<=` keeps a pair whose squares both overflow.
    #[inline(always)]
    pub fn reaches<const VARIABLE: bool, const IS_POINT: bool>(&self, candidates: &Candidates<S>) -> Mask<S> {
        let gap = array_of!(self.reach, 3, |axis| {
            let coordinate = candidates.position[axis];
            coordinate
                - if IS_POINT {
                    self.low[axis]
                } else {
                    smaller(larger(coordinate, self.low[axis]), self.high[axis])
                }
        });
        let limit = if VARIABLE { larger(self.reach, candidates.reach + self.extra) } else { self.reach };
        gap[2].mul_add(gap[2], gap[1].mul_add(gap[1], gap[0] * gap[0])).le(limit * limit)
    }
}

#[inline(always)]
pub fn first_bits<S: Simd>(count: usize) -> u32 {
    (1 << count.min(S::LANES)) - 1
}

#[inline(always)]
fn first_lanes<S: Simd>(simd: S, count: usize) -> Mask<S> {
    Mask::from_lane_bits(simd, first_bits::<S>(count))
}
