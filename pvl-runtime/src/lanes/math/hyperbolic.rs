//! `sinh`, `cosh`, and the inverse hyperbolic functions.

use std::f64::consts::LN_2;

use crate::lanes::float::Float;
use crate::lanes::varying::Varying;
use crate::simd::instruction_set::Simd;

/// One is lost beside this in either precision, and its square is still finite.
const LARGE: f64 = 1e18;

impl<T: Float, S: Simd> Varying<T, S> {
    #[inline(always)]
    pub fn sinh(self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.sinh_with_slopes();
        }
        let half = self.constant(0.5);
        let rise = self.abs().scaled_exp_m1(0.5);
        let bounded = rise.min(self.constant(LARGE));
        self.unless_tiny(half.mul_add(bounded / (bounded + half), rise).copysign(self))
    }

    #[inline(always)]
    pub fn cosh(self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.cosh_with_slopes();
        }
        let rise = self.abs().scaled_exp_m1(0.5) + self.constant(0.5);
        rise + self.constant(0.25) / rise
    }

    /// `ln(1 + excess)`, which tends to `ln(2 self)`, without the overflow of `excess`.
    #[inline(always)]
    fn area(self, excess: Self) -> Self {
        let is_large = self.gt(self.constant(LARGE));
        is_large.select(self, excess).ln_1p() + is_large.select(self.constant(LN_2), self.constant(0.0))
    }

    #[inline(always)]
    pub fn asinh(self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.asinh_with_slopes();
        }
        let one = self.constant(1.0);
        let x = self.abs();
        self.unless_tiny(x.area(x + x * x / (one + x.mul_add(x, one).sqrt())).copysign(self))
    }

    #[inline(always)]
    pub fn acosh(self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.acosh_with_slopes();
        }
        let one = self.constant(1.0);
        let above = self - one;
        let area = self.area(above + above.mul_add(above, above + above).sqrt());
        self.lt(one).select(self.constant(f64::NAN), area)
    }

    #[inline(always)]
    pub fn atanh(self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.atanh_with_slopes();
        }
        let x = self.abs();
        let doubled = ((x + x) / (self.constant(1.0) - x)).ln_1p();
        self.unless_tiny((self.constant(0.5) * doubled).copysign(self))
    }
}
