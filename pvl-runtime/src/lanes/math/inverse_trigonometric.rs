//! `atan`, `atan2`, `asin` and `acos`.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, SQRT_2};

use crate::lanes::float::Float;
use crate::lanes::varying::Varying;
use crate::simd::instruction_set::Simd;

/// `(z - atan z) / z³` in powers of `z²`, for `|z| ≤ tan(π/8)`.
const ATAN_TAIL: [f64; 19] = {
    let mut terms = [0.0; 19];
    let mut k = 0;
    while k < terms.len() {
        terms[k] = if k % 2 == 0 { 1.0 } else { -1.0 } / (2 * k + 3) as f64;
        k += 1;
    }
    terms
};

impl<T: Float, S: Simd> Varying<T, S> {
    #[inline(always)]
    pub fn atan2(self, x: Self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.atan2_with_slopes(x);
        }
        let zero = self.constant(0.0);
        let one = self.constant(1.0);
        let steep = self.abs().gt(x.abs());
        let short = steep.select(x, self).abs();
        let long = steep.select(self, x).abs();
        // Two zeros make the angle 0, and two infinities π/4.
        let ratio = short.eq(long).select(short.eq(zero).select(zero, one), short / long);
        let folded = ratio.gt(self.constant(SQRT_2 - 1.0));
        let z = folded.select((ratio - one) / (ratio + one), ratio);
        let series =
            (-z * z * z).mul_add((z * z).polynomial(&ATAN_TAIL[..if T::IS_F32 { 8 } else { 19 }]), z);
        let octant = folded.select(series + self.constant(FRAC_PI_4), series);
        let quadrant = steep.select(self.constant(FRAC_PI_2) - octant, octant);
        x.is_sign_negative().select(self.constant(PI) - quadrant, quadrant).copysign(self)
    }

    #[inline(always)]
    pub fn atan(self) -> Self {
        self.atan2(self.constant(1.0))
    }

    #[inline(always)]
    fn other_leg(self) -> Self {
        ((self.constant(1.0) - self) * (self.constant(1.0) + self)).sqrt()
    }

    #[inline(always)]
    pub fn asin(self) -> Self {
        self.atan2(self.other_leg())
    }

    #[inline(always)]
    pub fn acos(self) -> Self {
        self.other_leg().atan2(self)
    }
}
