//! Vectors and matrices as results, which are summed like their arrays.

use super::real::Real;
use super::types::{Matrix, Vector};
use crate::lanes::components::Components;
use crate::lanes::reduce::{Additive, Reduce, WordKind};
use crate::lanes::varying::{Mask, Varying};
use crate::simd::instruction_set::Simd;

macro_rules! summed_arrays {
    ($($space:ident of $array:ty;)*) => {$(
        impl<T: Real, const D: usize> Reduce for $space<T, D> {
            const EMPTY: Self = Self::ZERO;
            const WORD_KIND: WordKind = T::WORD_KIND;

            #[inline(always)]
            fn combine_lanes<S: Simd>(sum: Varying<Self, S>, term: Varying<Self, S>, active: Mask<S>) -> Varying<Self, S> {
                Varying::<Self, S>::wrap(<$array>::combine_lanes(sum.unwrap(), term.unwrap(), active))
            }

            #[inline(always)]
            fn fold_lanes<S: Simd>(lanes: Varying<Self, S>) -> Self {
                Self(<$array>::fold_lanes(lanes.unwrap()))
            }

            fn list_components(value: Self, components: &mut Components) {
                <$array>::list_components(value.0, components);
            }
        }

        impl<T: Real, const D: usize> Additive for $space<T, D> {
            type Total = $space<f64, D>;

            #[inline(always)]
            fn widen_lanes<S: Simd>(value: Varying<Self, S>, active: Mask<S>) -> Varying<Self::Total, S> {
                Varying::<Self::Total, S>::wrap(<$array>::widen_lanes(value.unwrap(), active))
            }

            #[inline(always)]
            fn negate_lanes<S: Simd>(value: Varying<Self, S>) -> Varying<Self, S> {
                -value
            }
        }
    )*};
}

summed_arrays! {
    Vector of [T; D];
    Matrix of [Vector<T, D>; D];
}
