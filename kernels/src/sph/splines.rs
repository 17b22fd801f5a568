//! The smoothing kernels, with the support ratios of Dehnen and Aly (2012).

use std::f64::consts::PI;

use pvl_runtime::Profile;
use pvl_runtime::prelude::*;

/// A [`Profile`] f(q) with its constants, in `D` dimensions, two or three.
///
/// ```
/// use pvl_kernels::sph::{CubicSpline, Spline};
/// use pvl_runtime::Profile;
///
/// let peak = CubicSpline.normalisation::<3>() * CubicSpline.value_and_slope(0.0).0;
/// assert_eq!(peak, 8.0 / std::f64::consts::PI);
/// ```
pub trait Spline: Profile + Copy {
    /// γ, the support radius over the smoothing length.
    fn support_ratio<const D: usize>(&self) -> f64;

    /// C, which makes C f(q) integrate to one over the unit ball.
    fn normalisation<const D: usize>(&self) -> f64;
}

/// C/γᴰ, which turns f into w.
#[inline]
pub(super) fn norm<T: Real, W: Spline, const D: usize>(spline: &W) -> T {
    let gamma = spline.support_ratio::<D>();
    T::of(spline.normalisation::<D>() / (gamma * gamma * if D == 3 { gamma } else { 1.0 }))
}

/// w and w′ at `q = r / H`, for `q ≤ 1`.
#[lanewise]
pub(super) fn weight_and_slope<T: Real, W: Spline, const D: usize>(spline: &W, q: T) -> (T, T) {
    let (f, slope) = spline.value_and_slope(q);
    (norm::<T, W, D>(spline) * f, norm::<T, W, D>(spline) / T::of(spline.support_ratio::<D>()) * slope)
}

#[inline]
fn for_dimensions<const D: usize>([in_two, in_three]: [f64; 2]) -> f64 {
    const { assert!(D == 2 || D == 3, "a spline has two or three dimensions") };
    if D == 2 { in_two } else { in_three }
}

macro_rules! spline {
    ($(#[$formula:meta])* $name:ident, ratios: $ratios:expr, norms: $norms:expr) => {
        $(#[$formula])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub struct $name;

        impl Spline for $name {
            #[inline]
            fn support_ratio<const D: usize>(&self) -> f64 {
                for_dimensions::<D>($ratios)
            }

            #[inline]
            fn normalisation<const D: usize>(&self) -> f64 {
                for_dimensions::<D>($norms)
            }
        }
    };
}

spline! {
    /// f = 3q³ − 3q² + ½ below q = ½, and (1 − q)³ above.
    CubicSpline, ratios: [1.778_002, 1.825_742], norms: [80.0 / (7.0 * PI), 16.0 / PI]
}

#[lanewise]
impl Profile for CubicSpline {
    #[inline]
    fn value_and_slope<T: Real>(&self, q: T) -> (T, T) {
        let s = 1.0 - q;
        if q < 0.5 { (0.5 - 3.0 * q * (q * s), q * (9.0 * q - 6.0)) } else { (s * s * s, -3.0 * (s * s)) }
    }
}

spline! {
    /// f = (1 − q)⁴ − 5 (⅗ − q)⁴ + 10 (⅕ − q)⁴, each bracket taken as zero where it is negative.
    QuarticSpline, ratios: [1.977_173, 2.018_932], norms: [46_875.0 / (2398.0 * PI), 15_625.0 / (512.0 * PI)]
}

#[lanewise]
impl Profile for QuarticSpline {
    #[inline]
    fn value_and_slope<T: Real>(&self, q: T) -> (T, T) {
        let (a, b, c) = (1.0 - q, (0.6 - q).max(0.0), (0.2 - q).max(0.0));
        let (a3, b3, c3) = (a.powi(3), 5.0 * b.powi(3), 10.0 * c.powi(3));
        (a3 * a - b3 * b + c3 * c, -4.0 * (a3 - b3 + c3))
    }
}

spline! {
    /// f = (1 − q)⁵ − 6 (⅔ − q)⁵ + 15 (⅓ − q)⁵, each bracket taken as zero where it is negative.
    QuinticSpline, ratios: [2.158_131, 2.195_775], norms: [15_309.0 / (478.0 * PI), 2187.0 / (40.0 * PI)]
}

#[lanewise]
impl Profile for QuinticSpline {
    #[inline]
    fn value_and_slope<T: Real>(&self, q: T) -> (T, T) {
        let (a, b, c) = (1.0 - q, (2.0 / 3.0 - q).max(0.0), (1.0 / 3.0 - q).max(0.0));
        let (a4, b4, c4) = (a.powi(4), 6.0 * b.powi(4), 15.0 * c.powi(4));
        (a4 * a - b4 * b + c4 * c, -5.0 * (a4 - b4 + c4))
    }
}

spline! {
    /// f = (1 − q)⁴ (1 + 4q).
    WendlandC2, ratios: [1.897_367, 1.936_492], norms: [7.0 / PI, 21.0 / (2.0 * PI)]
}

#[lanewise]
impl Profile for WendlandC2 {
    #[inline]
    fn value_and_slope<T: Real>(&self, q: T) -> (T, T) {
        let s = 1.0 - q;
        (s.powi(4) * (1.0 + 4.0 * q), -20.0 * q * s.powi(3))
    }
}

spline! {
    /// f = (1 − q)⁶ (1 + 6q + 35q²/3).
    WendlandC4, ratios: [2.171_239, 2.207_940], norms: [9.0 / PI, 495.0 / (32.0 * PI)]
}

#[lanewise]
impl Profile for WendlandC4 {
    #[inline]
    fn value_and_slope<T: Real>(&self, q: T) -> (T, T) {
        let s = 1.0 - q;
        (s.powi(5) * s * (1.0 + q * (6.0 + q * (35.0 / 3.0))), -56.0 / 3.0 * q * s.powi(5) * (1.0 + 5.0 * q))
    }
}

spline! {
    /// f = (1 − q)⁸ (1 + 8q + 25q² + 32q³).
    WendlandC6, ratios: [2.415_230, 2.449_490], norms: [78.0 / (7.0 * PI), 1365.0 / (64.0 * PI)]
}

#[lanewise]
impl Profile for WendlandC6 {
    #[inline]
    fn value_and_slope<T: Real>(&self, q: T) -> (T, T) {
        let s = 1.0 - q;
        (
            s.powi(8) * (1.0 + q * (8.0 + q * (25.0 + q * 32.0))),
            -22.0 * q * s.powi(7) * (1.0 + q * (7.0 + q * 16.0)),
        )
    }
}
