//! Tests a vector of candidates against one target, or against the box around several.

use std::ops::Range;

use super::table::{EXTRA, REACH, SourceLanes, TARGET_COLUMNS, TableView};
use crate::lanes::varying::{Mask, Varying};
use crate::simd::array::array_of;
use crate::simd::instruction_set::Simd;
use crate::simd::register::FloatRegister;

#[inline(always)]
pub fn larger<S: Simd>(a: Varying<f32, S>, b: Varying<f32, S>) -> Varying<f32, S> {
    Varying::new(a.simd, S::F32::greater(a.lanes, b.lanes))
}

#[inline(always)]
pub fn smaller<S: Simd>(a: Varying<f32, S>, b: Varying<f32, S>) -> Varying<f32, S> {
    Varying::new(a.simd, S::F32::lesser(a.lanes, b.lanes))
}

/// One target, or the bounding box of several with their largest reach.
pub struct Region<S: Simd> {
    pub low: [Varying<f32, S>; 3],
    high: [Varying<f32, S>; 3],
    pub reach: Varying<f32, S>,
    extra: Varying<f32, S>,
}

impl<S: Simd> Region<S> {
    /// # Safety
    /// `targets` must be within the capacity of `table`.
    #[inline(always)]
    pub unsafe fn around<const VARIABLE: bool>(
        simd: S,
        table: TableView<'_, TARGET_COLUMNS>,
        targets: Range<usize>,
    ) -> Self {
        // SAFETY: every place that is read is one of the caller's targets, which are within the capacity.
        unsafe {
            let mut region = Self::of(simd, table, targets.start);
            for at in targets.clone().step_by(S::LANES) {
                let present = first_lanes(simd, targets.end - at);
                for axis in 0..3 {
                    let coordinate = table.floats(simd, axis, at);
                    region.low[axis].assign(present, smaller(coordinate, region.low[axis]));
                    region.high[axis].assign(present, larger(coordinate, region.high[axis]));
                }
                region.reach.assign(present, larger(table.floats(simd, REACH, at), region.reach));
                region.extra.assign(present, larger(table.floats(simd, EXTRA, at), region.extra));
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
    /// `target` must be within the capacity of `table`.
    #[inline(always)]
    pub unsafe fn of(simd: S, table: TableView<'_, TARGET_COLUMNS>, target: usize) -> Self {
        // SAFETY: every place that is read is one of the caller's targets, which are within the capacity.
        unsafe {
            let position = [
                Varying::from_bits(table.splat(simd, 0, target)),
                Varying::from_bits(table.splat(simd, 1, target)),
                Varying::from_bits(table.splat(simd, 2, target)),
            ];
            Self {
                low: position,
                high: position,
                reach: Varying::from_bits(table.splat(simd, REACH, target)),
                extra: Varying::from_bits(table.splat(simd, EXTRA, target)),
            }
        }
    }

    /// Which candidates may be in range. `<=` keeps a pair whose squares both overflow.
    #[inline(always)]
    pub fn reaches<const VARIABLE: bool, const IS_POINT: bool>(
        &self,
        candidates: &SourceLanes<S>,
    ) -> Mask<S> {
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
