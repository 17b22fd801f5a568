//! `f32` and `f64` in lanes.

use std::f64::consts::PI;

use super::integer::Integer;
use super::number::{Equality, Number, lane_functions, primitive_lanes, same};
use super::primitive::Primitive;
use super::varying::{Lanewise, Mask, Varying};
use super::words::{Layout, WordReader, WordWriter};
use crate::simd::instruction_set::Simd;
use crate::simd::register::{FloatRegister, Register};

/// What the vector maths needs to know of a float type.
pub trait Float: Number + Primitive {
    type Bits: Integer + Primitive;
    /// The stored bits of the significand.
    const FRACTION_BITS: u32;
    const EXPONENT_BIAS: u32;
    const IS_F32: bool = Self::FRACTION_BITS < 32;

    fn sqrt_lanes<S: Simd>(a: Varying<Self, S>) -> Varying<Self, S>;
    fn floor_lanes<S: Simd>(a: Varying<Self, S>) -> Varying<Self, S>;
    fn round_ties_even_lanes<S: Simd>(a: Varying<Self, S>) -> Varying<Self, S>;
    /// A lane beyond the range of `i32` gets either end of that range, and NaN an end or zero.
    fn truncate_lanes<S: Simd>(a: Varying<Self, S>) -> Varying<i32, S>;
    fn to_bit_lanes<S: Simd>(a: Varying<Self, S>) -> Varying<Self::Bits, S>;
    fn from_bit_lanes<S: Simd>(bits: Varying<Self::Bits, S>) -> Varying<Self, S>;
}

macro_rules! float {
    ($type:ident in $register:ident, $bits:ident, $layout:ident $word:ident, $truncate:ident, $to_mask:expr, $from_mask:expr) => {
        primitive_lanes!($type, $register of $type, $layout $word, $to_mask, S::$register::from_bits, FloatRegister::to_bits);

        impl Equality for $type {
            lane_functions! {
                fn equal_lanes(a, b) -> bool = Mask::new(a.simd, $from_mask(S::$register::eq(a.lanes, b.lanes)));
            }
        }

        impl Number for $type {
            const LOWEST: Self = Self::NEG_INFINITY;
            const HIGHEST: Self = Self::INFINITY;
            const UNIT: Self = 1.0;
            const IS_INTEGER: bool = false;
            const NOTHING: Self = -0.0;

            lane_functions! {
                fn add_lanes(a, b) = Varying::new(a.simd, S::$register::add(a.lanes, b.lanes));
                fn sub_lanes(a, b) = Varying::new(a.simd, S::$register::sub(a.lanes, b.lanes));
                fn mul_lanes(a, b) = Varying::new(a.simd, S::$register::mul(a.lanes, b.lanes));
                fn div_lanes(a, b) = Varying::new(a.simd, S::$register::div(a.lanes, b.lanes));
                fn rem_lanes(a, b) = a.remainder(b);
                fn whole_lanes(a) = a.trunc();
                // Subtracting from minus zero is the form that the compiler folds into an FMA.
                fn neg_lanes(a) = a.constant(-0.0) - a;
                fn abs_lanes(a) = if const { S::HAS_SLOPES } {
                    a.abs_with_slopes()
                } else {
                    Self::from_bit_lanes(a.to_bits() & !a.constant(-0.0).to_bits())
                };
                fn signum_lanes(a) = a.is_nan().select(a, a.constant(1.0).copysign(a));
                fn mul_add_lanes(a, b, c) = Varying::new(a.simd, S::$register::mul_add(a.lanes, b.lanes, c.lanes));
                fn less_lanes(a, b) -> bool = Mask::new(a.simd, $from_mask(S::$register::lt(a.lanes, b.lanes)));
                fn less_or_equal_lanes(a, b) -> bool = Mask::new(a.simd, $from_mask(S::$register::le(a.lanes, b.lanes)));
                fn exchange_lanes(a; distance: usize) = Varying::new(a.simd, S::$register::exchange(a.lanes, distance));
            }

            #[inline(always)]
            fn add_where<S: Simd>(mask: Mask<S>, sum: Varying<Self, S>, term: Varying<Self, S>) -> Varying<Self, S> {
                Varying::new(sum.simd, S::$register::add_where($to_mask(mask.lanes), sum.lanes, term.lanes))
            }

            #[inline(always)]
            fn checked_divisor<S: Simd>(_active: Mask<S>, divisor: Varying<Self, S>) -> Varying<Self, S> {
                divisor
            }
        }

        impl Float for $type {
            type Bits = $bits;
            const FRACTION_BITS: u32 = Self::MANTISSA_DIGITS - 1;
            const EXPONENT_BIAS: u32 = Self::MAX_EXP as u32 - 1;

            lane_functions! {
                fn sqrt_lanes(a) = Varying::new(a.simd, S::$register::sqrt(a.lanes));
                fn floor_lanes(a) = Varying::new(a.simd, S::$register::floor(a.lanes));
                fn round_ties_even_lanes(a) = Varying::new(a.simd, S::$register::round_ties_even(a.lanes));
                fn truncate_lanes(a) -> i32 = Varying::new(a.simd, S::$truncate(a.lanes));
                fn to_bit_lanes(a) -> $bits = Varying::new(a.simd, FloatRegister::to_bits(a.lanes));
            }

            #[inline(always)]
            fn from_bit_lanes<S: Simd>(bits: Varying<$bits, S>) -> Varying<Self, S> {
                Varying::new(bits.simd, S::$register::from_bits(bits.lanes))
            }
        }
    };
}

float!(f32 in F32, u32, NARROW narrow, f32_to_i32, same, same);
float!(f64 in F64, u64, WIDE wide, f64_to_i32, S::widen_mask, S::narrow_mask);

impl<T: Float, S: Simd> Varying<T, S> {
    /// `value` in every lane, in the precision of `self`.
    #[inline(always)]
    pub(crate) fn constant(self, value: f64) -> Self {
        Self::splat(self.simd, T::cast_f64(value))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        T::sqrt_lanes(self)
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        self.constant(1.0) / self
    }

    /// 1/√x from the CPU's estimate and one Newton step, in `f32`. It is zero below the smallest normal number,
    /// which some CPUs take for zero.
    #[inline(always)]
    pub(crate) fn estimated_reciprocal_root(self) -> Self {
        let all = Mask::splat(self.simd, true);
        let x = self.cast::<f32>(all);
        let rough = Varying::<f32, S>::new(self.simd, S::reciprocal_root_estimate(x.lanes));
        let excess = (x * rough).mul_add(rough, x.constant(-1.0));
        let refined = (rough * x.constant(-0.5)).mul_add(excess, rough);
        x.ge(x.constant(f32::MIN_POSITIVE.into())).select(refined, x.constant(0.0)).cast(all)
    }

    #[inline(always)]
    pub fn powi(self, exponent: i32) -> Self {
        if const { S::HAS_SLOPES } {
            return self.powi_with_slopes(exponent);
        }
        let power = self.uniform_power(exponent.unsigned_abs());
        if exponent < 0 { power.recip() } else { power }
    }

    #[inline(always)]
    pub fn powi_varying(self, exponent: Varying<i32, S>) -> Self {
        let power = self.varying_power(Varying::new(self.simd, exponent.abs().lanes));
        exponent.lt(Varying::splat(self.simd, 0)).select(power.recip(), power)
    }

    #[inline(always)]
    pub fn floor(self) -> Self {
        T::floor_lanes(self)
    }

    #[inline(always)]
    pub fn ceil(self) -> Self {
        -(-self).floor()
    }

    #[inline(always)]
    pub fn trunc(self) -> Self {
        self.abs().floor().copysign(self)
    }

    #[inline(always)]
    pub fn fract(self) -> Self {
        self - self.trunc()
    }

    /// Rounds halves away from zero.
    #[inline(always)]
    pub fn round(self) -> Self {
        let whole = self.abs().floor();
        (self.abs() - whole).ge(self.constant(0.5)).select(whole + self.constant(1.0), whole).copysign(self)
    }

    #[inline(always)]
    pub fn round_ties_even(self) -> Self {
        T::round_ties_even_lanes(self)
    }

    #[inline(always)]
    pub fn copysign(self, sign: Self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.copysign_with_slopes(sign.without_slopes());
        }
        T::from_bit_lanes(self.abs().to_bits() | sign.to_bits() & self.constant(-0.0).to_bits())
    }

    #[inline(always)]
    pub fn to_bits(self) -> Varying<T::Bits, S> {
        T::to_bit_lanes(self)
    }

    #[inline(always)]
    pub fn from_bits(bits: Varying<T::Bits, S>) -> Self {
        T::from_bit_lanes(bits)
    }

    #[inline(always)]
    pub fn to_radians(self) -> Self {
        self * self.constant(PI / 180.0)
    }

    #[inline(always)]
    pub fn to_degrees(self) -> Self {
        self * self.constant(180.0 / PI)
    }

    #[inline(always)]
    pub fn midpoint(self, other: Self) -> Self {
        let half = self.constant(0.5);
        let sum = self + other;
        sum.is_finite().select(sum * half, self * half + other * half)
    }

    #[inline(always)]
    pub fn next_up(self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.next_up_with_slopes();
        }
        // The sum turns minus zero into zero.
        let bits = (self + self.constant(0.0)).to_bits();
        let step = Varying::splat(self.simd, T::Bits::UNIT);
        let next = Self::from_bits(self.lt(self.constant(0.0)).select(bits - step, bits + step));
        self.lt(self.constant(f64::INFINITY)).select(next, self)
    }

    #[inline(always)]
    pub fn next_down(self) -> Self {
        -(-self).next_up()
    }

    #[inline(always)]
    pub fn is_normal(self) -> Mask<S> {
        let smallest = if T::IS_F32 { f32::MIN_POSITIVE.into() } else { f64::MIN_POSITIVE };
        self.is_finite() & self.abs().ge(self.constant(smallest))
    }

    #[inline(always)]
    pub fn is_subnormal(self) -> Mask<S> {
        self.is_finite() & !self.is_normal() & self.ne(self.constant(0.0))
    }

    #[inline(always)]
    pub fn is_nan(self) -> Mask<S> {
        self.ne(self)
    }

    #[inline(always)]
    pub fn is_finite(self) -> Mask<S> {
        self.abs().lt(self.constant(f64::INFINITY))
    }

    #[inline(always)]
    pub fn is_infinite(self) -> Mask<S> {
        self.abs().eq(self.constant(f64::INFINITY))
    }

    #[inline(always)]
    pub fn is_sign_negative(self) -> Mask<S> {
        self.constant(1.0).copysign(self).lt(self.constant(0.0))
    }

    #[inline(always)]
    pub fn is_sign_positive(self) -> Mask<S> {
        !self.is_sign_negative()
    }

    /// The exact remainder, by binary long division: each subtraction is exact.
    #[inline(always)]
    fn remainder(self, divisor: Self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.remainder_with_slopes(divisor);
        }
        let zero = self.constant(0.0);
        let step = divisor.abs();
        let defined = self.is_finite() & step.gt(zero);
        let mut rest = defined.select(self.abs(), zero);
        let mut multiple = defined.select(step, self.constant(1.0));
        while (multiple + multiple).le(rest).any() {
            multiple.assign((multiple + multiple).le(rest), multiple + multiple);
        }
        loop {
            let left = defined & rest.ge(step);
            if !left.any() {
                return defined.select(rest.copysign(self), self.constant(f64::NAN));
            }
            rest.assign(left & multiple.le(rest), rest - multiple);
            multiple = multiple * self.constant(0.5);
        }
    }
}
