//! One source for both precisions.

use std::fmt::{Debug, Display};
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, Sub, SubAssign};

use super::types::{Mat2, Mat3, Vec2, Vec3};
use crate::lanes::float::Float;
use crate::lanes::making::Argument;
use crate::lanes::reduce::Additive;
use crate::lanes::varying::{Mask, Varying};
use crate::simd::instruction_set::Simd;

/// What a vector is made of: a real number, or one per lane.
pub trait Component:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    /// `a * b + c`, fused only where that is the faster form.
    fn product_plus(a: Self, b: Self, c: Self) -> Self;
    fn square_root(a: Self) -> Self;
}

impl<T: Real, S: Simd> Component for Varying<T, S> {
    #[inline(always)]
    fn product_plus(a: Self, b: Self, c: Self) -> Self {
        a.mul_add(b, c)
    }

    #[inline(always)]
    fn square_root(a: Self) -> Self {
        a.sqrt()
    }
}

macro_rules! real {
    ($($method:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {
        /// `f32` or `f64`, for kernels that serve both. No other type can implement it.
        ///
        /// In a `#[pair_kernel]` or `#[lanewise]` function with a type parameter `T: Real`, a literal such
        /// as `0.5` is a `T`, and `as` converts to and from `T`. Elsewhere, use [`Real::of`].
        ///
        /// ```
        /// use pvl_runtime::prelude::*;
        ///
        /// #[lanewise]
        /// fn gaussian<T: Real>(x: T) -> T {
        ///     (-0.5 * x * x).exp() / (2.0 * T::PI).sqrt()
        /// }
        ///
        /// assert!((gaussian(0.0_f32) - 0.398_942).abs() < 1e-6);
        /// assert!((gaussian(0.0_f64) - 0.398_942_280_401).abs() < 1e-12);
        /// ```
        pub trait Real:
            Float + Component + Additive<Total = f64> + Debug + Display + Sum + Rem<Output = Self>
            + AddAssign + SubAssign + MulAssign + DivAssign
            + Mul<Vec2<Self>, Output = Vec2<Self>> + Mul<Vec3<Self>, Output = Vec3<Self>>
            + Mul<Mat2<Self>, Output = Mat2<Self>> + Mul<Mat3<Self>, Output = Mat3<Self>>
        {
            /// Zero.
            const ZERO: Self;
            /// One.
            const ONE: Self;
            /// π.
            const PI: Self;
            /// The distance from one to the next larger number.
            const EPSILON: Self;
            /// Positive infinity.
            const INFINITY: Self;

            /// The nearest value to an `f64`.
            fn of(value: f64) -> Self;
            #[doc(hidden)]
            #[inline(always)]
            fn of_marked_lanewise<S: Simd>(active: Mask<S>, (value,): (Varying<f64, S>,)) -> Varying<Self, S> {
                value.cast(active)
            }
            /// Widens to `f64`, exactly.
            fn to_f64(self) -> f64;

            $(
                #[doc = concat!("As [`f64::", stringify!($method), "`].")]
                #[must_use]
                fn $method(self, $($argument: $type),*) -> $output;
            )*
        }

        real!(@for f32, $($method($($argument: $type),*) -> $output;)*);
        real!(@for f64, $($method($($argument: $type),*) -> $output;)*);
    };
    (@for $float:ident, $($method:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {
        impl Real for $float {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const PI: Self = std::$float::consts::PI;
            const EPSILON: Self = $float::EPSILON;
            const INFINITY: Self = $float::INFINITY;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn to_f64(self) -> f64 {
                self.into()
            }

            $(
                #[inline(always)]
                fn $method(self, $($argument: $type),*) -> $output {
                    $float::$method(self, $($argument),*)
                }
            )*
        }

        impl Component for $float {
            #[inline(always)]
            fn product_plus(a: Self, b: Self, c: Self) -> Self {
                a * b + c
            }

            #[inline(always)]
            fn square_root(a: Self) -> Self {
                a.sqrt()
            }
        }
    };
}

real! {
    abs() -> Self;
    acos() -> Self;
    acosh() -> Self;
    asin() -> Self;
    asinh() -> Self;
    atan() -> Self;
    atan2(x: Self) -> Self;
    atanh() -> Self;
    cbrt() -> Self;
    ceil() -> Self;
    clamp(low: Self, high: Self) -> Self;
    copysign(sign: Self) -> Self;
    cos() -> Self;
    cosh() -> Self;
    div_euclid(divisor: Self) -> Self;
    exp() -> Self;
    exp2() -> Self;
    exp_m1() -> Self;
    floor() -> Self;
    fract() -> Self;
    hypot(other: Self) -> Self;
    is_finite() -> bool;
    is_infinite() -> bool;
    is_nan() -> bool;
    is_normal() -> bool;
    is_sign_negative() -> bool;
    is_sign_positive() -> bool;
    is_subnormal() -> bool;
    ln() -> Self;
    ln_1p() -> Self;
    log(base: Self) -> Self;
    log10() -> Self;
    log2() -> Self;
    max(other: Self) -> Self;
    midpoint(other: Self) -> Self;
    min(other: Self) -> Self;
    mul_add(factor: Self, addend: Self) -> Self;
    next_down() -> Self;
    next_up() -> Self;
    powf(exponent: Self) -> Self;
    powi(exponent: i32) -> Self;
    recip() -> Self;
    rem_euclid(divisor: Self) -> Self;
    round() -> Self;
    round_ties_even() -> Self;
    signum() -> Self;
    sin() -> Self;
    sin_cos() -> (Self, Self);
    sinh() -> Self;
    sqrt() -> Self;
    tan() -> Self;
    tanh() -> Self;
    to_degrees() -> Self;
    to_radians() -> Self;
    trunc() -> Self;
}

#[doc(hidden)]
impl<T: Real, S: Simd> Varying<T, S> {
    #[inline(always)]
    pub fn to_f64(self) -> Varying<f64, S> {
        self.cast(Mask::splat(self.simd, true))
    }
}

/// Gives floats the vector form of `midpoint` that a user's own method of that name would have.
pub trait UniformMidpoint: Real {
    #[doc(hidden)]
    #[inline(always)]
    fn midpoint_marked_lanewise<S: Simd>(
        self,
        active: Mask<S>,
        (other,): (impl Argument<Self, S>,),
    ) -> Varying<Self, S> {
        Varying::splat(active.simd, self).midpoint(other.into_lanes(active.simd))
    }
}

impl<T: Real> UniformMidpoint for T {}

/// Defines functions that `std` lacks, each with its vector form.
macro_rules! special_functions {
    ($($(#[$documentation:meta])* fn $name:ident;)*) => {$(
        $(#[$documentation])*
        #[must_use]
        pub fn $name<T: Real>(x: T) -> T {
            T::of(libm::$name(x.to_f64()))
        }

        #[doc(hidden)]
        #[allow(non_camel_case_types)]
        pub struct $name {}

        impl $name {
            #[inline(always)]
            #[doc(hidden)]
            pub fn lanewise<S: Simd, T: Real>(active: Mask<S>, (x,): (impl Argument<T, S>,)) -> Varying<T, S> {
                x.into_lanes(active.simd).$name()
            }
        }
    )*};
}

special_functions! {
    /// The error function, which kernels can call like a `#[lanewise]` helper.
    ///
    /// ```
    /// assert_eq!(pvl_runtime::erf(f32::INFINITY), 1.0);
    /// ```
    fn erf;

    /// The complementary error function, which kernels can call like a `#[lanewise]` helper.
    ///
    /// ```
    /// assert_eq!(pvl_runtime::erfc(0.0_f32), 1.0);
    /// ```
    fn erfc;
}
