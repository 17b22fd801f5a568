//! `+`, `-`, `*`, `/` and `%` in lanes, for numbers, vectors and the user's own types alike.
//!
//! No other crate can implement an operator for `Varying`. So each has a trait on the scalar type, which
//! `#[lanewise]` implements beside a user's `impl Add`.

use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use super::number::Number;
use super::varying::{Lanewise, Mask, Varying};
use crate::simd::instruction_set::Simd;

macro_rules! binary_operators {
    ($($name:ident for $operator:ident $method:ident, $message:literal { $($provided:item)* })*) => {$(
        #[diagnostic::on_unimplemented(
            message = $message,
            note = "add `#[lanewise]` to your type's `impl` of the operator; cast an enum or a `bool` to an integer"
        )]
        pub trait $name<B: Lanewise>: Lanewise {
            type Output: Lanewise;

            fn apply<S: Simd>(a: Varying<Self, S>, b: Varying<B, S>) -> Varying<Self::Output, S>;

            $($provided)*
        }

        impl<A: $name<B>, B: Lanewise, S: Simd> $operator<Varying<B, S>> for Varying<A, S> {
            type Output = Varying<A::Output, S>;

            #[inline(always)]
            fn $method(self, other: Varying<B, S>) -> Self::Output {
                A::apply(self, other)
            }
        }
    )*};
}

/// The methods of a sum or a difference that has a product as one operand. A user's operators run as they are written.
macro_rules! unfused {
    () => {
        #[inline(always)]
        fn after_product<X: LaneMul<Y, Output = Self>, Y: Lanewise, S: Simd>(
            x: Varying<X, S>,
            y: Varying<Y, S>,
            b: Varying<B, S>,
        ) -> Varying<Self::Output, S> {
            Self::apply(X::apply(x, y), b)
        }

        #[inline(always)]
        fn before_product<X: LaneMul<Y, Output = B>, Y: Lanewise, S: Simd>(
            a: Varying<Self, S>,
            x: Varying<X, S>,
            y: Varying<Y, S>,
        ) -> Varying<Self::Output, S> {
            Self::apply(a, X::apply(x, y))
        }
    };
}

binary_operators! {
    LaneAdd for Add add, "`{Self} + {B}` has no vector form" { unfused!(); }
    LaneSub for Sub sub, "`{Self} - {B}` has no vector form" { unfused!(); }
    LaneMul for Mul mul, "`{Self} * {B}` has no vector form" {
        /// Whether it has `fused`.
        const FUSES: bool = false;

        /// `a * b + addend`, or `-a * b + addend`, by multiply-adds.
        fn fused<S: Simd>(_a: Varying<Self, S>, _b: Varying<B, S>, _addend: Varying<Self::Output, S>, _is_negated: bool) -> Varying<Self::Output, S> {
            unreachable!("this product has no fused form")
        }
    }
    LaneDiv for Div div, "`{Self} / {B}` has no vector form" {}
    LaneRem for Rem rem, "`{Self} % {B}` has no vector form" {}
}

#[diagnostic::on_unimplemented(
    message = "`-{Self}` has no vector form",
    note = "add `#[lanewise]` to your type's `impl` of `Neg`"
)]
pub trait LaneNeg: Lanewise {
    type Output: Lanewise;

    fn apply<S: Simd>(a: Varying<Self, S>) -> Varying<Self::Output, S>;
}

impl<A: LaneNeg, S: Simd> Neg for Varying<A, S> {
    type Output = Varying<A::Output, S>;

    #[inline(always)]
    fn neg(self) -> Self::Output {
        A::apply(self)
    }
}

/// Implements the operators of pvl's own types, whose sums fuse with products. `S` is the instruction set.
macro_rules! lane_operators {
    ($(impl[$($generics:tt)*] $name:ident($a:ident: $left:ty $(, $b:ident: $right:ty)?) -> $output:ty = $body:expr $(, fused($addend:ident) = $fused:expr)?;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> $crate::lanes::operators::$name$(<$right>)? for $left {
            type Output = $output;

            #[inline(always)]
            fn apply<S: Simd>($a: Varying<Self, S> $(, $b: Varying<$right, S>)?) -> Varying<$output, S> {
                $body
            }

            lane_operators!(@fusing $name($a $(, $b: $right)?) -> $output $(, $addend = $fused)?);
        }
    )*};
    (@fusing LaneAdd $($rest:tt)*) => { lane_operators!(@sum +, false); };
    (@fusing LaneSub $($rest:tt)*) => { lane_operators!(@sum -, true); };
    (@fusing LaneMul($a:ident, $b:ident: $right:ty) -> $output:ty, $addend:ident = $fused:expr) => {
        const FUSES: bool = true;

        #[inline(always)]
        fn fused<S: Simd>(a: Varying<Self, S>, $b: Varying<$right, S>, $addend: Varying<$output, S>, is_negated: bool) -> Varying<$output, S> {
            let $a = if is_negated { -a } else { a };
            $fused
        }
    };
    (@fusing $($rest:tt)*) => {};
    (@sum $symbol:tt, $subtracts:literal) => {
        #[inline(always)]
        fn after_product<X, Y: Lanewise, S: Simd>(x: Varying<X, S>, y: Varying<Y, S>, b: Varying<Self, S>) -> Varying<Self, S>
        where
            X: $crate::lanes::operators::LaneMul<Y, Output = Self>,
        {
            if const { X::FUSES } { X::fused(x, y, if $subtracts { -b } else { b }, false) } else { X::apply(x, y) $symbol b }
        }

        #[inline(always)]
        fn before_product<X, Y: Lanewise, S: Simd>(a: Varying<Self, S>, x: Varying<X, S>, y: Varying<Y, S>) -> Varying<Self, S>
        where
            X: $crate::lanes::operators::LaneMul<Y, Output = Self>,
        {
            if const { X::FUSES } { X::fused(x, y, a, $subtracts) } else { a $symbol X::apply(x, y) }
        }
    };
}
pub(crate) use lane_operators;

lane_operators! {
    impl[T: Number] LaneAdd(a: T, b: T) -> T = T::add_lanes(a, b);
    impl[T: Number] LaneSub(a: T, b: T) -> T = T::sub_lanes(a, b);
    impl[T: Number] LaneMul(a: T, b: T) -> T = T::mul_lanes(a, b), fused(c) = T::mul_add_lanes(a, b, c);
    impl[T: Number] LaneDiv(a: T, b: T) -> T = T::div_lanes(a, b);
    impl[T: Number] LaneRem(a: T, b: T) -> T = T::rem_lanes(a, b);
    impl[T: Number] LaneNeg(a: T) -> T = T::neg_lanes(a);
}

macro_rules! with_products {
    ($($name:ident: $after:ident $before:ident;)*) => {
        /// Rust never contracts `a * b + c`, so the macro writes these.
        impl<T: Lanewise, S: Simd> Varying<T, S> {$(
            #[inline(always)]
            pub fn $after<B: Lanewise, C: Lanewise, P: $name<C>>(self, factor: Varying<B, S>, term: Varying<C, S>) -> Varying<P::Output, S>
            where
                T: LaneMul<B, Output = P>,
            {
                P::after_product(self, factor, term)
            }

            #[inline(always)]
            pub fn $before<X: LaneMul<Y, Output = P>, Y: Lanewise, P: Lanewise>(self, x: Varying<X, S>, y: Varying<Y, S>) -> Varying<T::Output, S>
            where
                T: $name<P>,
            {
                T::before_product(self, x, y)
            }
        )*}
    };
}

with_products! {
    LaneAdd: times_plus plus_product;
    LaneSub: times_minus minus_product;
}

/// What can be on the right of `/` and `%`: a number, or a struct with `#[derive(Lanewise)]`.
#[diagnostic::on_unimplemented(message = "`{Self}` cannot be a divisor in lanes")]
pub trait Divisor: Lanewise {
    /// Whether a zero panics.
    const CAN_TRAP: bool = false;

    #[inline(always)]
    #[track_caller]
    fn checked<S: Simd>(_active: Mask<S>, divisor: Varying<Self, S>) -> Varying<Self, S> {
        divisor
    }
}

impl<T: Number> Divisor for T {
    const CAN_TRAP: bool = T::IS_INTEGER;

    #[inline(always)]
    #[track_caller]
    fn checked<S: Simd>(active: Mask<S>, divisor: Varying<T, S>) -> Varying<T, S> {
        T::checked_divisor(active, divisor)
    }
}

impl<S: Simd> Mask<S> {
    /// Makes `divisor` safe for the inactive lanes. An integer zero in an active lane panics.
    #[inline(always)]
    #[track_caller]
    pub fn divisor<T: Divisor>(self, divisor: Varying<T, S>) -> Varying<T, S> {
        T::checked(self, divisor)
    }

    /// The same in an operator, which cannot tell the inactive lanes.
    #[inline(always)]
    pub fn harmless_divisor<T: Divisor>(self, divisor: Varying<T, S>) -> Varying<T, S> {
        const {
            assert!(
                !T::CAN_TRAP,
                "an operator cannot divide by an integer that may be zero; write a `#[lanewise]` function"
            );
        }
        divisor
    }

    /// Adds `a * b` to the sums `before` by multiply-adds, if it has those. `after` has it added the plain way.
    #[inline(always)]
    pub fn product_added<A: LaneMul<B>, B: Lanewise>(
        self,
        a: Varying<A, S>,
        b: Varying<B, S>,
        before: Varying<A::Output, S>,
        after: Varying<A::Output, S>,
    ) -> Varying<A::Output, S> {
        if const { A::FUSES } { self.select(A::fused(a, b, before, false), before) } else { after }
    }
}
