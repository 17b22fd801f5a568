//! A target's geometry, as a kernel's loop needs it.

use super::candidates::Columns;
use crate::algebra::real::Real;
use crate::algebra::types::Vector;
use crate::lanes::varying::{Lanewise, Varying};
use crate::simd::array::array_of;
use crate::simd::instruction_set::Simd;

/// A target in every lane. Its position is relative to the origin of the cache.
#[derive(Clone, Copy)]
pub struct Target<T: Real, S: Simd> {
    pub(super) position: [Varying<T, S>; 3],
    pub(super) reach: Varying<T, S>,
    pub(super) index: usize,
    /// How many of each box vector were taken from its position, if the kernel reads images.
    wraps: [i32; 3],
}

/// The part of a pair that is the same for all of a target's pairs.
#[derive(Clone, Copy)]
pub struct UniformPart {
    /// The index of `i` in the input.
    pub i: usize,
}

#[doc(hidden)]
impl<T: Real, S: Simd> Target<T, S> {
    #[inline(always)]
    pub(crate) fn new(simd: S, position: [f64; 3], reach: f64, index: usize) -> Self {
        let position = array_of!(Varying::blank(simd), 3, |axis| Varying::splat(simd, T::of(position[axis])));
        Self { position, reach: Varying::splat(simd, T::of(reach)), index, wraps: [0; 3] }
    }

    #[inline(always)]
    pub(crate) fn with_index(self, index: usize) -> Self {
        Self { index, ..self }
    }

    #[inline(always)]
    pub(crate) fn with_wraps(self, wraps: [i32; 3]) -> Self {
        Self { wraps, ..self }
    }

    /// Reads which images a vector of candidates are. Those words follow the kernel's own.
    #[inline(always)]
    pub fn images(&self, columns: &mut impl Columns<S>) -> Varying<[i32; 3], S> {
        let mut images = <[i32; 3]>::read_lanes(columns);
        for axis in 0..3 {
            images[axis] = images[axis] + Varying::splat(self.simd(), self.wraps[axis]);
        }
        images
    }

    #[inline(always)]
    pub fn simd(&self) -> S {
        self.reach.simd
    }

    #[inline(always)]
    pub fn uniform_part(&self) -> UniformPart {
        UniformPart { i: self.index }
    }

    /// Reads the first `dimensions` coordinates of a vector of candidates. Returns their separations from
    /// the target, and their squared distances.
    #[inline(always)]
    pub(crate) fn separation<const D: usize>(
        &self,
        dimensions: usize,
        columns: &mut impl Columns<S>,
    ) -> (Varying<Vector<T, D>, S>, Varying<T, S>) {
        let mut d = Varying::<Vector<T, D>, S>::blank(self.simd());
        for axis in 0..dimensions {
            d[axis] = self.position[axis] - T::read_lanes(columns);
        }
        let mut r2 = d[1].mul_add(d[1], d[0].mul_add(d[0], columns.absence()));
        if dimensions == 3 {
            r2 = d[D - 1].mul_add(d[D - 1], r2);
        }
        (d, r2)
    }
}
