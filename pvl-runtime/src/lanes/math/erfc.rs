//! The error function and its complement.

use std::f64::consts::FRAC_2_SQRT_PI;

use super::arithmetic::inverse_factorials;
use crate::lanes::float::Float;
use crate::lanes::varying::Varying;
use crate::simd::instruction_set::Simd;

/// Chebyshev fits of `(1 + 2x) e^(x²) erfc x` in powers of `(x - k) / (x + k)`, from zero to where
/// `erfc` underflows: `k = 2` up to 10.2 for `f32`, and `k = 4` up to 27.5 for `f64`.
#[rustfmt::skip]
const FIT_F32: [f64; 10] = [
    1.2769784, -0.09276396, -0.16603044, 0.1640552, -0.054213878,
    -0.008062068, 0.008661998, 0.0013287677, -0.0012606344, -0.00042251547,
];
#[rustfmt::skip]
const FIT_F64: [f64; 22] = [
    1.2329951186255526, -0.1396211168405626, 0.015379652102606335, 0.06809705425470826,
    -0.10103906603558883, 0.09373283499780011, -0.06633036582719405, 0.03716751554495891,
    -0.016197733896081708, 0.0050319699333652435, -0.000757774311953688, -0.00019925661348791846,
    0.00015062572040252812, -2.4398824898573882e-05, -1.1232269801279568e-05, 5.707145040289054e-06,
    3.103102566197293e-07, -8.189831956867985e-07, 5.845493461944841e-08, 1.0181275012136232e-07,
    -9.297814102078907e-09, -8.85115922344989e-09,
];

/// `erf x / x` in powers of `x²`, for `|x| ≤ 1`.
const ERF_SERIES: [f64; 18] = {
    let mut terms = inverse_factorials(0, 1, -1.0);
    let mut k = 0;
    while k < terms.len() {
        terms[k] *= FRAC_2_SQRT_PI / (2 * k + 1) as f64;
        k += 1;
    }
    terms
};

impl<T: Float, S: Simd> Varying<T, S> {
    #[inline(always)]
    pub fn erf(self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.erf_with_slopes();
        }
        let one = self.constant(1.0);
        let series = self * (self * self).polynomial(&ERF_SERIES[..if T::IS_F32 { 11 } else { 18 }]);
        self.abs().lt(one).select(series, (one - self.abs().erfc()).copysign(self))
    }

    #[inline(always)]
    pub fn erfc(self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.erfc_with_slopes();
        }
        let (fit, k, limit): (&[f64], _, _) =
            if T::IS_F32 { (&FIT_F32, 2.0, 10.2) } else { (&FIT_F64, 4.0, 27.5) };
        let x = self.abs().clamp(self.constant(0.0), self.constant(limit));
        let fitted = ((x - self.constant(k)) / (x + self.constant(k))).polynomial(fit);
        let square = x.exact_product(x);
        let tail = (-square.high).scaled_exp(-square.low, fitted / (x + x + self.constant(1.0)));
        self.lt(self.constant(0.0))
            .select(self.constant(2.0) - tail, self.eq(self.constant(0.0)).select(self.constant(1.0), tail))
    }
}
