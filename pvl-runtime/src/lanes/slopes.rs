//! The derivatives of the elementary functions.
//!
//! A function that works on a float's bits, or is a series, hands dual numbers to its `with_slopes` method here.
//! One that is composed of other functions and of arithmetic needs none.

use std::f64::consts::{FRAC_2_SQRT_PI, LOG2_E};

use super::float::Float;

use super::varying::{Mask, Varying};
use crate::simd::array::{array_of, unrolled};
use crate::simd::instruction_set::{Rule, Simd, Tangent};

/// A function of `N` floats, in either precision.
trait Elementary<const N: usize>: Copy {
    fn tangent<T: Float, S: Simd>(self, arguments: [Varying<T, S>; N]) -> Tangent<Varying<T, S>, N>;
}

#[derive(Clone, Copy)]
struct InRegisters<E>(E);

macro_rules! in_registers {
    ($($method:ident: $float:ident in $register:ident;)*) => {
        impl<E: Elementary<N>, const N: usize> Rule<N> for InRegisters<E> {$(
            #[inline(always)]
            fn $method<S: Simd>(self, simd: S, arguments: [S::$register; N]) -> Tangent<S::$register, N> {
                let blank = Varying::<$float, S>::blank(simd);
                let tangent = self.0.tangent(array_of!(blank, N, |k| Varying::new(simd, arguments[k])));
                let partials = array_of!(blank.lanes, N, |k| tangent.partials[k].lanes);
                Tangent { value: tangent.value.lanes, partials }
            }
        )*}
    };
}

in_registers! {
    narrow: f32 in F32;
    wide: f64 in F64;
}

#[inline(always)]
fn by_rule<T: Float, S: Simd, const N: usize>(
    function: impl Elementary<N>,
    arguments: [Varying<T, S>; N],
) -> Varying<T, S> {
    let simd = arguments[0].simd;
    // None of these casts changes the precision.
    let all = Mask::splat(simd, true);
    if const { T::IS_F32 } {
        let mut registers = [arguments[0].cast::<f32>(all).lanes; N];
        unrolled!(N, |k| registers[k] = arguments[k].cast::<f32>(all).lanes);
        T::from_f32_lanes(Varying::new(simd, simd.narrow_by_rule(InRegisters(function), registers)), all)
    } else {
        let mut registers = [arguments[0].cast::<f64>(all).lanes; N];
        unrolled!(N, |k| registers[k] = arguments[k].cast::<f64>(all).lanes);
        T::from_f64_lanes(Varying::new(simd, simd.wide_by_rule(InRegisters(function), registers)), all)
    }
}

/// Defines methods from a value and its partial derivatives, which see the arguments without their slopes.
macro_rules! rules {
    ($($(#[$doc:meta])* fn $method:ident($first:ident $(, $other:ident)*) { $(let $name:ident = $step:expr;)* => $value:expr, [$($partial:expr),*] })*) => {
        impl<T: Float, S: Simd> Varying<T, S> {$(
            $(#[$doc])*
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub(crate) fn $method(self $(, $other: Self)*) -> Self {
                const N: usize = [stringify!($first) $(, stringify!($other))*].len();

                #[derive(Clone, Copy)]
                struct Function;

                impl Elementary<N> for Function {
                    #[inline(always)]
                    fn tangent<T: Float, S: Simd>(self, [$first $(, $other)*]: [Varying<T, S>; N]) -> Tangent<Varying<T, S>, N> {
                        $(let $name = $step;)*
                        Tangent { value: $value, partials: [$($partial),*] }
                    }
                }

                by_rule(Function, [self $(, $other)*])
            }
        )*}
    };
}

rules! {
    /// `value`, which has the derivative `slope` by `self`. Neither has slopes of its own.
    fn chained(x, value, slope) {
        => value, [slope, x.constant(0.0), x.constant(0.0)]
    }

    fn abs_with_slopes(x) {
        => x.abs(), [x.unless_zero(x.constant(1.0).copysign(x))]
    }

    /// `sign` must have no slopes.
    fn copysign_with_slopes(x, sign) {
        let one = x.constant(1.0);
        => x.copysign(sign), [x.unless_zero(one.copysign(x) * one.copysign(sign)), x.constant(0.0)]
    }

    fn remainder_with_slopes(x, y) {
        let value = x % y;
        => value, [x.constant(1.0), ((value - x) / y).round_ties_even()]
    }

    fn next_up_with_slopes(x) {
        => x.next_up(), [x.constant(1.0)]
    }

    fn cbrt_with_slopes(x) {
        let value = x.cbrt();
        => value, [x.unless_zero(value / (x.constant(3.0) * x))]
    }

    fn hypot_with_slopes(x, y) {
        let value = x.hypot(y);
        let inverse = value.unless_zero(value.recip());
        => value, [x * inverse, y * inverse]
    }

    fn exp_with_slopes(x) {
        let value = x.exp();
        => value, [value]
    }

    fn exp_m1_with_slopes(x) {
        => x.exp_m1(), [x.exp()]
    }

    fn ln_1p_with_slopes(x) {
        => x.ln_1p(), [(x + x.constant(1.0)).recip()]
    }

    fn ln_with_slopes(x) {
        => x.ln(), [x.recip()]
    }

    fn log2_with_slopes(x) {
        => x.log2(), [x.constant(LOG2_E) / x]
    }

    fn powf_with_slopes(x, y) {
        let value = x.powf(y);
        let one = x.constant(1.0);
        let by_base = y.eq(one).select(one, x.unless_zero(y * value / x));
        => value, [by_base, value.unless_zero(value * x.ln())]
    }

    fn tanh_with_slopes(x) {
        // One minus the square of the value would cancel.
        let decay = (x.abs() * x.constant(-2.0)).exp();
        let sum = decay + x.constant(1.0);
        => x.tanh(), [x.constant(4.0) * decay / (sum * sum)]
    }

    fn sinh_with_slopes(x) {
        => x.sinh(), [x.cosh()]
    }

    fn cosh_with_slopes(x) {
        => x.cosh(), [x.sinh()]
    }

    fn asinh_with_slopes(x) {
        => x.asinh(), [x.hypot(x.constant(1.0)).recip()]
    }

    fn acosh_with_slopes(x) {
        let root = (x - x.constant(1.0)).sqrt() * (x + x.constant(1.0)).sqrt();
        => x.acosh(), [root.unless_zero(root.recip())]
    }

    fn atanh_with_slopes(x) {
        => x.atanh(), [((x.constant(1.0) - x) * (x.constant(1.0) + x)).recip()]
    }

    fn sin_with_slopes(x) {
        let both = x.sin_cos();
        => both.0, [both.1]
    }

    fn cos_with_slopes(x) {
        let both = x.sin_cos();
        => both.1, [-both.0]
    }

    fn atan2_with_slopes(y, x) {
        let square = x.mul_add(x, y * y);
        let inverse = square.unless_zero(square.recip());
        => y.atan2(x), [x * inverse, -y * inverse]
    }

    fn erf_with_slopes(x) {
        => x.erf(), [x.constant(FRAC_2_SQRT_PI) * (-x * x).exp()]
    }

    fn erfc_with_slopes(x) {
        => x.erfc(), [x.constant(-FRAC_2_SQRT_PI) * (-x * x).exp()]
    }
}

/// Its exponent is at least one.
#[derive(Clone, Copy)]
struct Power(u32);

impl Elementary<1> for Power {
    #[inline(always)]
    fn tangent<T: Float, S: Simd>(self, [x]: [Varying<T, S>; 1]) -> Tangent<Varying<T, S>, 1> {
        let lower = x.uniform_power(self.0 - 1);
        Tangent { value: lower * x, partials: [x.constant(self.0.into()) * lower] }
    }
}

impl<T: Float, S: Simd> Varying<T, S> {
    /// All negative powers of a number share one division.
    #[inline(always)]
    pub(crate) fn powi_with_slopes(self, exponent: i32) -> Self {
        let base = if exponent < 0 { self.recip() } else { self };
        if exponent == 0 { self.constant(1.0) } else { by_rule(Power(exponent.unsigned_abs()), [base]) }
    }

    /// `slope`, and zero where `self` is zero: at a kink, or where the slope is infinite.
    #[inline(always)]
    fn unless_zero(self, slope: Self) -> Self {
        let zero = self.constant(0.0);
        self.eq(zero).select(zero, slope)
    }
}
