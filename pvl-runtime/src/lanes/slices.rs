//! Vectors from and to slices of any length.

use super::varying::Varying;
use crate::simd::instruction_set::Simd;
use crate::simd::register::{FloatRegister, MAX_LANES, Register};

/// Reads a vector from the start of `values`, with zeros beyond their end.
#[inline(always)]
pub fn load_f64<S: Simd>(simd: S, values: &[f64]) -> Varying<f64, S> {
    if values.len() >= S::LANES {
        // SAFETY: the slice has a whole vector.
        return Varying::new(simd, unsafe { Register::load(simd, values.as_ptr()) });
    }
    let mut padded = [0.0; MAX_LANES];
    padded[..values.len()].copy_from_slice(values);
    Varying::new(simd, Register::from_array(simd, &padded))
}

/// Writes as many lanes as `values` has room for.
#[inline(always)]
pub fn store_f64<S: Simd>(vector: Varying<f64, S>, values: &mut [f64]) {
    if values.len() >= S::LANES {
        // SAFETY: the slice has room for a whole vector.
        return unsafe { vector.lanes.store(values.as_mut_ptr()) };
    }
    for (lane, value) in values.iter_mut().enumerate() {
        *value = vector.lane(lane);
    }
}

/// The greatest of the values so far in each lane. It ignores NaN.
#[derive(Clone, Copy)]
pub struct Greatest<S: Simd>(Varying<f64, S>);

impl<S: Simd> Greatest<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self(Varying::blank(simd))
    }

    #[inline(always)]
    pub fn raise(&mut self, value: Varying<f64, S>) {
        self.0.lanes = <S::F64 as FloatRegister>::greater(value.lanes, self.0.lanes);
    }

    #[inline(always)]
    pub fn by_lane(self) -> Varying<f64, S> {
        self.0
    }

    #[inline(always)]
    pub fn of_all_lanes(self) -> f64 {
        self.0.fold(
            #[inline(always)]
            |a, b| a.gt(b).select(a, b),
        )
    }
}
