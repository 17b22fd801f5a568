//! Positions as one column per axis.

use crate::algebra::types::{Vec3, Vector};
use crate::lanes::slices::load_f64;
use crate::lanes::varying::Varying;
use crate::simd::array::array_of;
use crate::simd::instruction_set::Simd;

/// Coordinates by axis, in sorted order.
pub type Positions = [Vec<f64>; 3];

#[inline(always)]
pub fn point_at(positions: &Positions, index: usize) -> [f64; 3] {
    [positions[0][index], positions[1][index], positions[2][index]]
}

/// Reads a vector of positions from `at` on, with zeros beyond their end.
#[inline(always)]
pub fn load_points<S: Simd>(simd: S, axes: &[impl AsRef<[f64]>; 3], at: usize) -> Varying<Vec3<f64>, S> {
    let lanes = array_of!(Varying::blank(simd), 3, |axis| load_f64(simd, &axes[axis].as_ref()[at..]));
    Varying::new(simd, Vector(lanes))
}
