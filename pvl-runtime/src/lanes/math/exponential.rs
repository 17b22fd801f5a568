//! `exp`, `ln`, and the functions built on them.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, LOG10_E};

use super::arithmetic::{Extended, inverse_factorials};
use crate::lanes::float::Float;
use crate::lanes::varying::Varying;
use crate::simd::instruction_set::Simd;

/// `(e^r - 1 - r) / r²` for `|r| ≤ ln 2 / 2`.
const EXP_TAIL: [f64; 12] = inverse_factorials(2, 1, 1.0);

/// `(2 atanh z - 2z) / z³` in powers of `z²`, for `|z| ≤ 0.172`.
const ATANH_TAIL: [f64; 11] = {
    let mut terms = [0.0; 11];
    let mut k = 0;
    while k < terms.len() {
        terms[k] = 2.0 / (2 * k + 3) as f64;
        k += 1;
    }
    terms
};

impl<T: Float, S: Simd> Varying<T, S> {
    /// ln 2 in two parts, the first so short that its product with an exponent is exact.
    const LN_2_PARTS: (f64, f64) = if T::IS_F32 {
        (0.693_115_234_375, 3.194_618_494_530_941_5e-5)
    } else {
        (0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10)
    };
    /// `exp` has overflowed or underflowed well before this.
    const EXP_LIMIT: f64 = if T::IS_F32 { 110.0 } else { 760.0 };

    /// Returns `(n, m)` with `e^(self + correction) = 2^n (1 + m)`.
    #[inline(always)]
    fn exp_parts(self, correction: Self) -> (Self, Self) {
        let x = self.clamp(self.constant(-Self::EXP_LIMIT), self.constant(Self::EXP_LIMIT));
        let n = (x * self.constant(LOG2_E)).round_ties_even();
        let (ln_2_high, ln_2_low) = Self::LN_2_PARTS;
        let r = n.mul_add(self.constant(-ln_2_high), x) + n.mul_add(self.constant(-ln_2_low), correction);
        let tail = r.polynomial(&EXP_TAIL[..if T::IS_F32 { 6 } else { 12 }]);
        (n, (r * r).mul_add(tail, r))
    }

    /// `factor * e^(self + correction)`, which rounds only once where the result is subnormal.
    #[inline(always)]
    pub(super) fn scaled_exp(self, correction: Self, factor: Self) -> Self {
        let (n, excess) = self.exp_parts(correction);
        // Two steps reach the exponents that one float cannot hold.
        let half = (n * self.constant(0.5)).floor();
        factor.mul_add(excess, factor) * half.power_of_two() * (n - half).power_of_two()
    }

    #[inline(always)]
    pub fn exp(self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.exp_with_slopes();
        }
        self.scaled_exp(self.constant(-0.0), self.constant(1.0))
    }

    #[inline(always)]
    pub fn exp2(self) -> Self {
        self.constant(2.0).powf(self)
    }

    /// `factor * (e^self - 1)`, for a factor that is a power of two.
    #[inline(always)]
    pub(super) fn scaled_exp_m1(self, factor: f64) -> Self {
        let x = self.clamp(self.constant(-40.0), self.constant(712.0));
        let (n, excess) = x.exp_parts(self.constant(-0.0));
        // Beyond this power the one is lost anyway, and a second step reaches the rest.
        let first = n.min(self.constant(60.0));
        let scale = first.power_of_two();
        scale.mul_add(excess, scale - self.constant(1.0)) * self.constant(factor) * (n - first).power_of_two()
    }

    #[inline(always)]
    pub fn exp_m1(self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.exp_m1_with_slopes();
        }
        self.unless_tiny(self.scaled_exp_m1(1.0))
    }

    #[inline(always)]
    pub fn tanh(self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.tanh_with_slopes();
        }
        let one = self.constant(1.0);
        let doubled = (self.abs() + self.abs()).clamp(self.constant(0.0), self.constant(40.0));
        let (n, excess) = doubled.exp_parts(self.constant(-0.0));
        let scale = n.power_of_two();
        let exp_minus_one = scale.mul_add(excess, scale - one);
        (exp_minus_one / (exp_minus_one + self.constant(2.0))).copysign(self)
    }

    /// Returns `(n, m)` with `self = 2^n m` and `m` within a factor √2 of one, for finite `self > 0`.
    #[inline(always)]
    pub(super) fn exponent_and_mantissa(self) -> (Self, Self) {
        let unit = (1_u64 << T::FRACTION_BITS) as f64;
        let subnormal = self.lt(Self::from_bits(self.bit_pattern(1 << T::FRACTION_BITS)));
        let normal = subnormal.select(self * self.constant(unit), self);
        let lowest = self.constant(FRAC_1_SQRT_2).to_bits();
        let offset = normal.to_bits() + (self.constant(1.0).to_bits() - lowest);
        let mantissa = Self::from_bits((offset & self.bit_pattern((1 << T::FRACTION_BITS) - 1)) + lowest);
        let biased =
            Self::from_bits(offset >> T::FRACTION_BITS | self.constant(unit).to_bits()) - self.constant(unit);
        let bias = f64::from(T::EXPONENT_BIAS);
        (
            biased - subnormal.select(self.constant(bias + f64::from(T::FRACTION_BITS)), self.constant(bias)),
            mantissa,
        )
    }

    /// Replaces `logarithm` where `self` is zero, negative, infinite or NaN.
    #[inline(always)]
    fn with_special_logarithms(self, logarithm: Self) -> Self {
        let zero = self.constant(0.0);
        let positive = self.lt(self.constant(f64::INFINITY)).select(logarithm, self);
        self.gt(zero)
            .select(positive, self.eq(zero).select(self.constant(f64::NEG_INFINITY), self.constant(f64::NAN)))
    }

    #[inline(always)]
    pub fn ln(self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.ln_with_slopes();
        }
        let (n, mantissa) = self.exponent_and_mantissa();
        let excess = mantissa - self.constant(1.0);
        let z = excess / (mantissa + self.constant(1.0));
        let tail = z * z * (z * z).polynomial(&ATANH_TAIL[..if T::IS_F32 { 4 } else { 10 }]);
        // ln m = 2z + z·tail, and 2z = excess - z·excess, whose leading term is exact.
        let (ln_2_high, ln_2_low) = Self::LN_2_PARTS;
        let small = z.mul_add(tail - excess, n * self.constant(ln_2_low));
        self.with_special_logarithms(n.mul_add(self.constant(ln_2_high), excess + small))
    }

    #[inline(always)]
    pub fn log2(self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.log2_with_slopes();
        }
        let (n, mantissa) = self.exponent_and_mantissa();
        self.with_special_logarithms(mantissa.ln().mul_add(self.constant(1.0 / LN_2), n))
    }

    #[inline(always)]
    pub fn log10(self) -> Self {
        self.ln() * self.constant(LOG10_E)
    }

    #[inline(always)]
    pub fn log(self, base: Self) -> Self {
        self.ln() / base.ln()
    }

    #[inline(always)]
    pub fn ln_1p(self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.ln_1p_with_slopes();
        }
        let sum = self.exact_sum(self.constant(1.0));
        let logarithm = sum.high.ln();
        self.unless_tiny(logarithm.is_finite().select(logarithm + sum.low / sum.high, logarithm))
    }

    /// `ln` with the extra digits that `powf` needs, since `exp` magnifies an error in its argument.
    #[inline(always)]
    fn extended_ln(self) -> Extended<T, S> {
        let (n, mantissa) = self.exponent_and_mantissa();
        let excess = mantissa - self.constant(1.0);
        let sum = mantissa.exact_sum(self.constant(1.0));
        let z = excess / sum.high;
        let back = z.exact_product(sum.high);
        let z_low = (((excess - back.high) - back.low) - z * sum.low) / sum.high;

        let square = z.exact_product(z);
        let cube = square.high.exact_product(z);
        let cube_low = square.low.mul_add(z, cube.low);
        let two_thirds = self.constant(ATANH_TAIL[0]);
        let two_thirds_low = self.constant(if T::IS_F32 {
            2.0 / 3.0 - f64::from(2.0_f32 / 3.0)
        } else {
            3.700_743_415_417_188e-17
        });
        let cubic = cube.high.exact_product(two_thirds);
        let higher = square
            .high
            .mul_add(square.high.polynomial(&ATANH_TAIL[1..if T::IS_F32 { 6 } else { 11 }]), two_thirds_low);
        let rest = cube.high.mul_add(higher, cube_low.mul_add(two_thirds, cubic.low));

        let (ln_2_high, ln_2_low) = Self::LN_2_PARTS;
        let series = (z + z).exact_sum(cubic.high);
        let total = (n * self.constant(ln_2_high)).exact_sum(series.high);
        let from_z_low = (z_low + z_low).mul_add(square.high, z_low + z_low);
        total.high.exact_sum(total.low + series.low + (rest + n.mul_add(self.constant(ln_2_low), from_z_low)))
    }

    #[inline(always)]
    pub fn powf(self, exponent: Self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.powf_with_slopes(exponent);
        }
        let zero = self.constant(0.0);
        let one = self.constant(1.0);
        let base = self.abs();
        let logarithm = base.extended_ln();
        let product = base.with_special_logarithms(logarithm.high).exact_product(exponent);
        let in_range = product.high.abs().lt(self.constant(Self::EXP_LIMIT));
        let correction = in_range.select(logarithm.low.mul_add(exponent, product.low), zero);
        let magnitude =
            (base.eq(one) & exponent.is_infinite()).select(one, product.high.scaled_exp(correction, one));

        let whole = exponent.floor().eq(exponent);
        let half = exponent * self.constant(0.5);
        let signed = (whole & half.floor().ne(half)).select(magnitude.copysign(self), magnitude);
        let real = (self.lt(zero) & self.is_finite() & !whole).select(self.constant(f64::NAN), signed);
        (exponent.eq(zero) | self.eq(one)).select(one, real)
    }
}
