//! The arithmetic and comparisons that floats and integers share.

use super::varying::{Lanewise, Mask, Varying};
use crate::simd::instruction_set::Simd;

/// A type whose lanes can be compared with `==`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be compared lane by lane",
    note = "compare numbers, `bool`s or enums with `#[derive(Lanewise)]`; compare a struct or vector field by field"
)]
pub trait Equality: Lanewise {
    fn equal_lanes<S: Simd>(a: Varying<Self, S>, b: Varying<Self, S>) -> Mask<S>;
}

/// A primitive float or integer. Integer arithmetic wraps.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no lane-by-lane arithmetic or order",
    note = "work on the fields of a struct, and cast an enum or a `bool` to an integer"
)]
pub trait Number: Equality + PartialOrd + Default {
    /// The value that no other is below.
    const LOWEST: Self;
    const HIGHEST: Self;
    const UNIT: Self;
    const IS_INTEGER: bool;
    /// The zero that changes nothing when it is added. That of a float is negative.
    const NOTHING: Self;

    fn add_lanes<S: Simd>(a: Varying<Self, S>, b: Varying<Self, S>) -> Varying<Self, S>;
    fn sub_lanes<S: Simd>(a: Varying<Self, S>, b: Varying<Self, S>) -> Varying<Self, S>;
    fn mul_lanes<S: Simd>(a: Varying<Self, S>, b: Varying<Self, S>) -> Varying<Self, S>;
    fn div_lanes<S: Simd>(a: Varying<Self, S>, b: Varying<Self, S>) -> Varying<Self, S>;
    fn rem_lanes<S: Simd>(a: Varying<Self, S>, b: Varying<Self, S>) -> Varying<Self, S>;
    /// Rounds towards zero.
    fn whole_lanes<S: Simd>(a: Varying<Self, S>) -> Varying<Self, S>;
    fn neg_lanes<S: Simd>(a: Varying<Self, S>) -> Varying<Self, S>;
    fn abs_lanes<S: Simd>(a: Varying<Self, S>) -> Varying<Self, S>;
    fn signum_lanes<S: Simd>(a: Varying<Self, S>) -> Varying<Self, S>;
    fn mul_add_lanes<S: Simd>(
        a: Varying<Self, S>,
        b: Varying<Self, S>,
        c: Varying<Self, S>,
    ) -> Varying<Self, S>;
    fn add_where<S: Simd>(mask: Mask<S>, sum: Varying<Self, S>, term: Varying<Self, S>) -> Varying<Self, S>;
    fn less_lanes<S: Simd>(a: Varying<Self, S>, b: Varying<Self, S>) -> Mask<S>;
    fn less_or_equal_lanes<S: Simd>(a: Varying<Self, S>, b: Varying<Self, S>) -> Mask<S>;
    fn exchange_lanes<S: Simd>(a: Varying<Self, S>, distance: usize) -> Varying<Self, S>;
    #[track_caller]
    fn checked_divisor<S: Simd>(active: Mask<S>, divisor: Varying<Self, S>) -> Varying<Self, S>;
}

/// The bounds are on the methods, since only there does the compiler print a trait's own advice.
macro_rules! comparisons {
    ($($method:ident($a:ident, $b:ident) where $bound:ident = $body:expr;)*) => {
        impl<T: Lanewise, S: Simd> Varying<T, S> {$(
            #[inline(always)]
            pub fn $method(self, $b: Self) -> Mask<S>
            where
                T: $bound,
            {
                let $a = self;
                $body
            }
        )*}
    };
}

comparisons! {
    eq(a, b) where Equality = T::equal_lanes(a, b);
    ne(a, b) where Equality = !T::equal_lanes(a, b);
    lt(a, b) where Number = T::less_lanes(a, b);
    le(a, b) where Number = T::less_or_equal_lanes(a, b);
    gt(a, b) where Number = T::less_lanes(b, a);
    ge(a, b) where Number = T::less_or_equal_lanes(b, a);
}

impl<T: Number, S: Simd> Varying<T, S> {
    #[inline(always)]
    pub fn abs(self) -> Self {
        T::abs_lanes(self)
    }

    #[inline(always)]
    pub fn signum(self) -> Self {
        T::signum_lanes(self)
    }

    /// Like `f32::min`, it ignores a NaN operand.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        other.ne(other).select(self, self.lt(other).select(self, other))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        other.ne(other).select(self, self.gt(other).select(self, other))
    }

    /// Like `f32::clamp`, it keeps a NaN.
    #[inline(always)]
    pub fn clamp(self, low: Self, high: Self) -> Self {
        let raised = self.lt(low).select(low, self);
        raised.gt(high).select(high, raised)
    }

    #[inline(always)]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        T::mul_add_lanes(self, factor, addend)
    }

    /// Like `/` and `%`, these two need an integer `divisor` to be nonzero in every lane.
    #[inline(always)]
    pub fn rem_euclid(self, divisor: Self) -> Self {
        let rest = self % divisor;
        rest.lt(Self::splat(self.simd, T::default())).select(rest + divisor.abs(), rest)
    }

    #[inline(always)]
    pub fn div_euclid(self, divisor: Self) -> Self {
        let zero = Self::splat(self.simd, T::default());
        let one = Self::splat(self.simd, T::UNIT);
        let quotient = T::whole_lanes(self / divisor);
        (self % divisor).lt(zero).select(divisor.gt(zero).select(quotient - one, quotient + one), quotient)
    }

    /// Raises to a power by repeated squaring. A constant exponent unrolls.
    #[inline(always)]
    pub(super) fn uniform_power(self, mut exponent: u32) -> Self {
        let mut base = self;
        let mut power = Self::splat(self.simd, T::UNIT);
        loop {
            if exponent & 1 == 1 {
                power = power * base;
            }
            exponent >>= 1;
            if exponent == 0 {
                return power;
            }
            base = base * base;
        }
    }

    #[inline(always)]
    pub(super) fn varying_power(self, mut exponent: Varying<u32, S>) -> Self {
        let zero = Varying::splat(self.simd, 0);
        let one = Varying::splat(self.simd, 1);
        let mut base = self;
        let mut power = Self::splat(self.simd, T::UNIT);
        while exponent.ne(zero).any() {
            power.assign((exponent & one).eq(one), power * base);
            (base, exponent) = (base * base, exponent >> 1_u32);
        }
        power
    }

    /// Combines all lanes into one value, in an order that depends only on the instruction set.
    #[inline(always)]
    pub(crate) fn fold(mut self, combine: impl Fn(Self, Self) -> Self) -> T {
        macro_rules! halve {
            ($($distance:literal)*) => {$(
                if S::LANES > $distance {
                    self = combine(self, T::exchange_lanes(self, $distance));
                }
            )*};
        }
        halve!(8 4 2 1);
        self.lane(0)
    }
}

/// Implements `Lanewise` for a primitive kept in a `$register` of `$lane`s.
macro_rules! primitive_lanes {
    ($type:ty, $register:ident of $lane:ty, $layout:ident $word:ident, $mask:expr, $from_word:expr, $to_word:expr) => {
        impl Lanewise for $type {
            type Lanes<S: Simd> = S::$register;
            const LAYOUT: Layout = Layout::$layout;

            #[inline(always)]
            fn splat_lanes<S: Simd>(simd: S, value: Self) -> Varying<Self, S> {
                Varying::new(simd, S::$register::splat(simd, value as $lane))
            }

            #[inline(always)]
            fn select_lanes<S: Simd>(
                mask: Mask<S>,
                a: Varying<Self, S>,
                b: Varying<Self, S>,
            ) -> Varying<Self, S> {
                Varying::new(a.simd, S::$register::select($mask(mask.lanes), a.lanes, b.lanes))
            }

            #[inline(always)]
            fn extract_lane<S: Simd>(lanes: Varying<Self, S>, lane: usize) -> Self {
                Register::lane(lanes.lanes, lane) as Self
            }

            #[inline(always)]
            fn collect_lanes<S: Simd>(simd: S, value: impl Fn(usize) -> Self + Copy) -> Varying<Self, S> {
                let mut lanes = [<$lane>::default(); $crate::simd::register::MAX_LANES];
                for (lane, slot) in lanes.iter_mut().enumerate().take(S::LANES) {
                    *slot = value(lane) as $lane;
                }
                Varying::new(simd, S::$register::from_array(simd, &lanes))
            }

            #[inline(always)]
            fn read_lanes<S: Simd>(words: &mut impl WordReader<S>) -> Varying<Self, S> {
                Varying::new(words.simd(), $from_word(words.$word()))
            }

            #[inline(always)]
            fn write_lanes<S: Simd>(lanes: Varying<Self, S>, words: &mut impl WordWriter<S>) {
                words.$word($to_word(lanes.lanes));
            }
        }
    };
}
pub(super) use primitive_lanes;

/// Defines functions from `Varying<Self>` operands to `Varying<Self>`, or to the type after `->`.
macro_rules! lane_functions {
    ($(fn $name:ident($($operand:ident),* $(; $($extra:ident: $type:ty),*)?) $(-> $output:ty)? = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name<S: Simd>($($operand: Varying<Self, S>),* $(, $($extra: $type),*)?)
            -> Varying<lane_functions!(@or_self $($output)?), S>
        {
            $body
        }
    )*};
    (@or_self) => { Self };
    (@or_self $output:ty) => { $output };
}
pub(super) use lane_functions;

/// Passes a register through unchanged, where a macro expects a conversion.
#[inline(always)]
pub(super) fn same<R>(register: R) -> R {
    register
}
