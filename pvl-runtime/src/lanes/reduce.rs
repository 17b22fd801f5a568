//! Values that combine over pairs: sums, minima and maxima, and structs of them.

use super::components::{Components, Reduction};
use super::number::Number;
use super::varying::{Lanewise, Mask, Varying};
use crate::simd::array::array_of;
use crate::simd::instruction_set::Simd;
use crate::simd::scalar::Scalar;

/// What all words of a value have in common. Plain sums can be reduced and scattered several at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum WordKind {
    NoWords,
    F32Sums,
    F64Sums,
    Mixed,
}

#[doc(hidden)]
impl WordKind {
    #[must_use]
    pub const fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::NoWords, kind) | (kind, Self::NoWords) => kind,
            (Self::F32Sums, Self::F32Sums) | (Self::F64Sums, Self::F64Sums) => self,
            _ => Self::Mixed,
        }
    }
}

/// A per-particle result. Numbers, arrays, vectors and matrices are summed; [`Min`](crate::Min) and [`Max`](crate::Max) keep the
/// extreme; a struct with `#[derive(Lanewise)]` combines field by field. That derive is the only way to
/// implement it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be combined over pairs",
    note = "return numbers, vectors, `Min`, `Max`, or a struct of these with `#[derive(Lanewise)]`; count with an integer",
    note = "`Total`, `Bin`, `Equal`, `Opposite` and `Each` go in a tuple, not in a struct"
)]
pub trait Reduce: Lanewise {
    /// The result of a particle with no neighbour, and what to fill an output with before adding to it.
    const EMPTY: Self;
    #[doc(hidden)]
    const WORD_KIND: WordKind;

    #[doc(hidden)]
    fn combine_lanes<S: Simd>(
        sum: Varying<Self, S>,
        term: Varying<Self, S>,
        active: Mask<S>,
    ) -> Varying<Self, S>;
    #[doc(hidden)]
    fn fold_lanes<S: Simd>(lanes: Varying<Self, S>) -> Self;
    #[doc(hidden)]
    fn list_components(value: Self, components: &mut Components);

    #[doc(hidden)]
    #[inline(always)]
    fn combine_values(a: Self, b: Self) -> Self {
        Self::combine_lanes(Varying::splat(Scalar, a), Varying::splat(Scalar, b), Mask::splat(Scalar, true))
            .lane(0)
    }
}

/// A plain sum, which can be negated and has a 64-bit form for system totals.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot go in `Total` or `Opposite`",
    note = "wrap a number, vector, matrix or array; return a tuple to wrap several"
)]
pub trait Additive: Reduce {
    type Total: Reduce;

    fn widen_lanes<S: Simd>(value: Varying<Self, S>, active: Mask<S>) -> Varying<Self::Total, S>;
    fn negate_lanes<S: Simd>(value: Varying<Self, S>) -> Varying<Self, S>;
}

macro_rules! summed_numbers {
    ($($($type:ident)* => $total:ident, $kind:ident;)*) => {$($(
        impl Reduce for $type {
            const EMPTY: Self = 0 as Self;
            const WORD_KIND: WordKind = WordKind::$kind;

            #[inline(always)]
            fn combine_lanes<S: Simd>(sum: Varying<Self, S>, term: Varying<Self, S>, active: Mask<S>) -> Varying<Self, S> {
                Self::add_where(active, sum, term)
            }

            #[inline(always)]
            fn fold_lanes<S: Simd>(lanes: Varying<Self, S>) -> Self {
                lanes.fold(#[inline(always)] |a, b| a + b)
            }

            fn list_components(value: Self, components: &mut Components) {
                components.push(Reduction::Sum, value);
            }
        }

        impl Additive for $type {
            type Total = $total;

            #[inline(always)]
            fn widen_lanes<S: Simd>(value: Varying<Self, S>, active: Mask<S>) -> Varying<$total, S> {
                value.cast(active)
            }

            #[inline(always)]
            fn negate_lanes<S: Simd>(value: Varying<Self, S>) -> Varying<Self, S> {
                -value
            }
        }
    )*)*};
}

summed_numbers! {
    f32 => f64, F32Sums;
    f64 => f64, F64Sums;
    u32 u64 usize => u64, Mixed;
    i32 i64 isize => i64, Mixed;
}

impl<T: Reduce, const N: usize> Reduce for [T; N] {
    const EMPTY: Self = [T::EMPTY; N];
    const WORD_KIND: WordKind = T::WORD_KIND;

    #[inline(always)]
    fn combine_lanes<S: Simd>(
        sum: Varying<Self, S>,
        term: Varying<Self, S>,
        active: Mask<S>,
    ) -> Varying<Self, S> {
        // A vector's components are usually products, into which masking folds for free.
        let simd = sum.simd;
        let term = active.select(term, Varying::splat(sum.simd, Self::EMPTY));
        Varying::new(
            simd,
            array_of!(Varying::blank(simd), N, |k| T::combine_lanes(
                sum[k],
                term[k],
                Mask::splat(simd, true)
            )),
        )
    }

    #[inline(always)]
    fn fold_lanes<S: Simd>(lanes: Varying<Self, S>) -> Self {
        array_of!(T::EMPTY, N, |k| T::fold_lanes(lanes[k]))
    }

    fn list_components(value: Self, components: &mut Components) {
        for (k, element) in value.into_iter().enumerate() {
            components.part(format_args!("[{k}]"), |components| T::list_components(element, components));
        }
    }
}

impl<T: Additive, const N: usize> Additive for [T; N] {
    type Total = [T::Total; N];

    #[inline(always)]
    fn widen_lanes<S: Simd>(value: Varying<Self, S>, active: Mask<S>) -> Varying<Self::Total, S> {
        Varying::new(
            value.simd,
            array_of!(Varying::blank(value.simd), N, |k| T::widen_lanes(value[k], active)),
        )
    }

    #[inline(always)]
    fn negate_lanes<S: Simd>(value: Varying<Self, S>) -> Varying<Self, S> {
        Varying::new(value.simd, array_of!(Varying::blank(value.simd), N, |k| T::negate_lanes(value[k])))
    }
}
