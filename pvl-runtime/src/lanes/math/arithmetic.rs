//! Polynomials and extended precision, which the elementary functions are built from.

use crate::lanes::float::Float;
use crate::lanes::primitive::Primitive;
use crate::lanes::varying::Varying;
use crate::simd::instruction_set::Simd;

/// A value as the unevaluated sum of two floats, which doubles the precision.
pub(super) struct Extended<T: Float, S: Simd> {
    pub(super) high: Varying<T, S>,
    pub(super) low: Varying<T, S>,
}

impl<T: Float, S: Simd> Varying<T, S> {
    /// Evaluates `coefficients[0] + coefficients[1] * self + ...`.
    #[inline(always)]
    pub(super) fn polynomial(self, coefficients: &[f64]) -> Self {
        let mut degree = coefficients.len() - 1;
        let mut sum = self.constant(coefficients[degree]);
        while degree > 0 {
            degree -= 1;
            sum = sum.mul_add(self, self.constant(coefficients[degree]));
        }
        sum
    }

    #[inline(always)]
    pub(super) fn exact_sum(self, other: Self) -> Extended<T, S> {
        let high = self + other;
        let from_other = high - self;
        Extended { high, low: (self - (high - from_other)) + (other - from_other) }
    }

    #[inline(always)]
    pub(super) fn exact_product(self, other: Self) -> Extended<T, S> {
        let high = self * other;
        if S::HAS_FMA {
            return Extended { high, low: self.mul_add(other, -high) };
        }
        let a = self.upper_half();
        let b = other.upper_half();
        let a_rest = self - a;
        let b_rest = other - b;
        Extended { high, low: ((a * b - high) + a * b_rest + a_rest * b) + a_rest * b_rest }
    }

    /// `value`, of a function that is the identity near zero. That keeps a zero's sign, and every subnormal bit.
    #[inline(always)]
    pub(super) fn unless_tiny(self, value: Self) -> Self {
        self.abs().lt(self.constant(1e-18)).select(self, value)
    }

    /// Keeps half of the significand, so that the product of two such values is exact.
    #[inline(always)]
    pub(super) fn upper_half(self) -> Self {
        let dropped = T::FRACTION_BITS / 2 + 1;
        Self::from_bits(self.to_bits() >> dropped << dropped)
    }

    /// 2 to the power of a whole number within the normal exponent range.
    #[inline(always)]
    pub(super) fn power_of_two(self) -> Self {
        // The sum has the biased exponent in its lowest bits.
        let biased = self + self.constant((1_u64 << T::FRACTION_BITS) as f64 + f64::from(T::EXPONENT_BIAS));
        Self::from_bits(biased.to_bits() << T::FRACTION_BITS)
    }

    #[inline(always)]
    pub(super) fn bit_pattern(self, bits: u64) -> Varying<T::Bits, S> {
        Varying::splat(self.simd, T::Bits::cast_u64(bits))
    }
}

/// The terms `sign^k / (first + step * k)!` of a Taylor series.
pub(super) const fn inverse_factorials<const N: usize>(first: usize, step: usize, sign: f64) -> [f64; N] {
    let mut terms = [0.0; N];
    let mut factorial = 1.0;
    let mut n = 1;
    let mut k = 0;
    let mut signed = 1.0;
    while k < N {
        while n <= first + step * k {
            factorial *= n as f64;
            n += 1;
        }
        terms[k] = signed / factorial;
        signed *= sign;
        k += 1;
    }
    terms
}
