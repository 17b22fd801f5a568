//! Outputs that keep the smallest or the largest contribution.

use pvl_macros::Lanewise;

use crate::lanes::components::{Components, Reduction};
use crate::lanes::primitive::Primitive;
use crate::lanes::reduce::{Reduce, WordKind};
use crate::lanes::varying::{Mask, Varying};
use crate::simd::instruction_set::Simd;

macro_rules! extremes {
    ($($(#[$doc:meta])* $name:ident, $empty:ident, $beats:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Lanewise)]
        #[pvl(not_summed)]
        pub struct $name<T: Primitive>(pub T);

        impl<T: Primitive> Default for $name<T> {
            fn default() -> Self {
                Self::EMPTY
            }
        }

        impl<T: Primitive> Reduce for $name<T> {
            const EMPTY: Self = Self(T::$empty);
            const WORD_KIND: WordKind = WordKind::Mixed;

            #[inline(always)]
            fn combine_lanes<S: Simd>(sum: Varying<Self, S>, term: Varying<Self, S>, active: Mask<S>) -> Varying<Self, S> {
                (active & term.0.$beats(sum.0)).select(term, sum)
            }

            #[inline(always)]
            fn fold_lanes<S: Simd>(lanes: Varying<Self, S>) -> Self {
                Self(lanes.0.fold(#[inline(always)] |a, b| a.$beats(b).select(a, b)))
            }

            fn list_components(value: Self, components: &mut Components) {
                components.push(Reduction::$name, value.0);
            }
        }
    )*};
}

extremes! {
    /// An output that keeps the smallest contribution, ignoring NaN. It starts at infinity, or the
    /// type's largest value.
    Min, HIGHEST, lt;
    /// An output that keeps the largest contribution, ignoring NaN. It starts at minus infinity, or the
    /// type's smallest value.
    Max, LOWEST, gt;
}
