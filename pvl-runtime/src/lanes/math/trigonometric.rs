//! `sin`, `cos` and `tan`: reduction to within π/4 of a multiple of π/2, then Taylor series.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

use super::arithmetic::inverse_factorials;
use crate::lanes::float::Float;
use crate::lanes::varying::{Mask, Varying};
use crate::simd::instruction_set::Simd;

/// `(r - sin r) / r³` and `(1 - cos r) / r²` in powers of `r²`.
const SINE_TAIL: [f64; 8] = inverse_factorials(3, 2, -1.0);
const COSINE_TAIL: [f64; 8] = inverse_factorials(2, 2, -1.0);

/// π/2 in parts of 33 bits, whose products with a multiple below 2^20 are exact.
const HALF_PI_PARTS: [f64; 4] = [
    1.570_796_326_734_125_6,
    6.077_100_506_303_966e-11,
    2.022_266_248_711_166_5e-21,
    8.478_427_660_368_9e-32,
];
const PARTS_LIMIT: f64 = 1.5e6;

/// The binary digits of 2/π, after two words of zeros that stand for the digits before the point.
#[rustfmt::skip]
static TWO_OVER_PI: [u64; 22] = [
    0, 0,
    0xa2f9836e4e441529, 0xfc2757d1f534ddc0, 0xdb6295993c439041, 0xfe5163abdebbc561, 0xb7246e3a424dd2e0,
    0x06492eea09d1921c, 0xfe1deb1cb129a73e, 0xe88235f52ebb4484, 0xe99c7026b45f7e41, 0x3991d639835339f4,
    0x9c845f8bbdf9283b, 0x1ff897ffde05980f, 0xef2f118b5a0a6d1f, 0x6d367ecf27cb09b7, 0x4f463f669e5fea2d,
    0x7527bac7ebe5f17b, 0x3d0739f78a5292ea, 0x6bfb5fb11f8d5d08, 0x56033046fc7b6bab, 0xf0cfbc209af4361d,
];

/// Returns the quarter turns in an angle of at least one, modulo 4, and the rest (Payne and Hanek).
#[cold]
#[inline(never)]
fn reduce_huge(angle: f64) -> (f64, f64) {
    let significand = u128::from(angle.to_bits() & ((1 << 52) - 1) | 1 << 52);
    // The digits before these add whole turns. The exponent's bias is 1075, and 126 aligns the quarters.
    let first_digit = (angle.to_bits() >> 52) as usize + 126 - 1075;
    let digits = |word: usize| {
        let at = first_digit / 64 + word;
        let both = u128::from(TWO_OVER_PI[at]) << 64 | u128::from(TWO_OVER_PI[at + 1]);
        both << (first_digit % 64) >> 64
    };
    // Quarter turns in fixed point, with 126 bits after the point.
    let turns = ((significand * digits(0)) << 64)
        .wrapping_add(significand * digits(1))
        .wrapping_add((significand * digits(2)) >> 64);
    let nearest = turns.wrapping_add(1 << 125) >> 126;
    let rest = turns.wrapping_sub(nearest << 126).cast_signed();
    (nearest as f64, rest as f64 * (FRAC_PI_2 / (1_u128 << 126) as f64))
}

impl<T: Float, S: Simd> Varying<T, S> {
    /// Returns the quarter turns in `|self|`, modulo 4, and the rest. `f64` leaves digits to cancel.
    #[inline(always)]
    fn reduce_angle(self) -> (Self, Self) {
        let all = Mask::splat(self.simd, true);
        let angle = self.abs().cast::<f64>(all);
        let mut turns = (angle * angle.constant(FRAC_2_PI)).round_ties_even();
        let mut rest = angle;
        for &part in &HALF_PI_PARTS[..if T::IS_F32 { 2 } else { 4 }] {
            rest = turns.mul_add(angle.constant(-part), rest);
        }
        let huge = angle.gt(angle.constant(PARTS_LIMIT)) & angle.is_finite();
        if huge.any() {
            let angle = huge.select(angle, angle.constant(1.0));
            let exact = Varying::from_fn(
                self.simd,
                #[inline(always)]
                |lane| reduce_huge(angle.lane(lane)),
            );
            turns.assign(huge, exact.0);
            rest.assign(huge, exact.1);
        }
        let turns = turns.cast::<T>(all);
        ((turns * self.constant(0.25)).floor().mul_add(self.constant(-4.0), turns), rest.cast(all))
    }

    #[inline(always)]
    fn sine_and_cosine(self) -> (Self, Self) {
        if const { S::HAS_SLOPES } {
            return (self.sin_with_slopes(), self.cos_with_slopes());
        }
        let (turns, r) = self.reduce_angle();
        let square = r * r;
        let one = self.constant(1.0);
        let sine = (-r * square).mul_add(square.polynomial(&SINE_TAIL[..if T::IS_F32 { 4 } else { 8 }]), r);
        let cosine = (-square).mul_add(square.polynomial(&COSINE_TAIL[..if T::IS_F32 { 5 } else { 8 }]), one);

        let first = turns.eq(one);
        let second = turns.eq(self.constant(2.0));
        let third = turns.eq(self.constant(3.0));
        let (sine, cosine) = ((first | third).select(cosine, sine), (first | third).select(sine, cosine));
        (
            ((second | third) ^ self.is_sign_negative()).select(-sine, sine),
            (first | second).select(-cosine, cosine),
        )
    }

    #[inline(always)]
    pub fn sin(self) -> Self {
        self.sine_and_cosine().0
    }

    #[inline(always)]
    pub fn cos(self) -> Self {
        self.sine_and_cosine().1
    }

    #[inline(always)]
    pub fn tan(self) -> Self {
        let (sine, cosine) = self.sine_and_cosine();
        sine / cosine
    }

    #[inline(always)]
    pub fn sin_cos(self) -> Varying<(T, T), S> {
        Varying::tuple(self.simd, self.sine_and_cosine())
    }
}
