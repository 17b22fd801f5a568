//! Outputs that keep the smallest or the largest contribution.

use pvl_macros::Lanewise;

use crate::lanes::components::{Components, Reduction};
use crate::lanes::primitive::Primitive;
use crate::lanes::reduce::{Reduce, WordKind};
use crate::lanes::varying::{Mask, Varying};
use crate::simd::instruction_set::Simd;

macro_rules! extremes {
    ($($(#[$doc:meta])* $name:ident, $(#[$indexed_doc:meta])* $indexed:ident, $empty:ident, $beats:ident;)*) => {$(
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

        $(#[$indexed_doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Lanewise)]
        #[pvl(not_summed)]
        pub struct $indexed<T: Primitive, I: Primitive = usize> {
            /// What is compared.
            pub value: T,
            /// What comes with it, such as `pair.j`. It is the type's largest value if there is no contribution.
            pub index: I,
        }

        impl<T: Primitive, I: Primitive> Default for $indexed<T, I> {
            fn default() -> Self {
                Self::EMPTY
            }
        }

        impl<T: Primitive, I: Primitive> Reduce for $indexed<T, I> {
            const EMPTY: Self = Self { value: T::$empty, index: I::HIGHEST };
            const WORD_KIND: WordKind = WordKind::Mixed;

            #[inline(always)]
            fn combine_lanes<S: Simd>(sum: Varying<Self, S>, term: Varying<Self, S>, active: Mask<S>) -> Varying<Self, S> {
                let wins = term.value.$beats(sum.value) | term.value.eq(sum.value) & term.index.lt(sum.index);
                (active & wins).select(term, sum)
            }

            #[inline(always)]
            fn fold_lanes<S: Simd>(lanes: Varying<Self, S>) -> Self {
                let value = lanes.value.fold(#[inline(always)] |a, b| a.$beats(b).select(a, b));
                let has_it = lanes.value.eq(Varying::splat(lanes.simd, value));
                let indices = has_it.select(lanes.index, Varying::splat(lanes.simd, I::HIGHEST));
                Self { value, index: indices.fold(#[inline(always)] |a, b| a.lt(b).select(a, b)) }
            }

            fn list_components(extreme: Self, components: &mut Components) {
                components.part(format_args!(".value"), |part| part.push(Reduction::$name, extreme.value));
                components.part(format_args!(".index"), |part| part.push(Reduction::Index, extreme.index));
            }
        }
    )*};
}

extremes! {
    /// An output that keeps the smallest contribution, ignoring NaN. It starts at infinity, or the
    /// type's largest value.
    Min,
    /// Like [`Min`], and keeps the index that came with the smallest value. Of equal values, the lowest index wins.
    ///
    /// ```
    /// use pvl_runtime::ArgMin;
    /// use pvl_runtime::prelude::*;
    ///
    /// #[pair_kernel(cutoff = 5.0)]
    /// fn nearest(pair: Pair, _: &[f64; 2], _: &[f64; 2]) -> ArgMin<f32> {
    ///     ArgMin { value: pair.r, index: pair.j }
    /// }
    ///
    /// let found = Search::default().run(nearest::kernel(), &[[0.0, 0.0], [1.0, 0.0], [4.0, 0.0]])?;
    /// assert_eq!(found[2], ArgMin { value: 3.0, index: 1 });
    /// # Ok::<(), pvl_runtime::Error>(())
    /// ```
    ArgMin, HIGHEST, lt;
    /// An output that keeps the largest contribution, ignoring NaN. It starts at minus infinity, or the
    /// type's smallest value.
    Max,
    /// Like [`Max`], and keeps the index that came with the largest value. Of equal values, the lowest index wins.
    ArgMax, LOWEST, gt;
}
