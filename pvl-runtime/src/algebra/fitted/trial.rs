//! Running a candidate against the function, in the precision and with the roundings that lanes have.

use super::series::{Function, Interval, Series, cosine};
use crate::algebra::real::Real;
use crate::error::Error;
use crate::lanes::varying::Varying;
use crate::simd::instruction_set::Simd;

/// What a polynomial is evaluated on: lanes, or a number that rounds as some instruction set's lanes do.
pub trait Operand<T>: Copy {
    /// `value`, held like `self`.
    fn like(self, value: T) -> Self;
    fn times(self, factor: Self) -> Self;
    fn times_and_plus(self, factor: Self, addend: Self) -> Self;
}

impl<T: Real, S: Simd> Operand<T> for Varying<T, S> {
    #[inline(always)]
    fn like(self, value: T) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    fn times(self, factor: Self) -> Self {
        self * factor
    }

    #[inline(always)]
    fn times_and_plus(self, factor: Self, addend: Self) -> Self {
        self.mul_add(factor, addend)
    }
}

/// One lane of an instruction set with or without fused multiply-add.
#[derive(Clone, Copy)]
pub struct Lane<T> {
    pub value: T,
    is_fused: bool,
}

impl<T: Real> Operand<T> for Lane<T> {
    fn like(self, value: T) -> Self {
        Self { value, ..self }
    }

    fn times(self, factor: Self) -> Self {
        self.like(self.value * factor.value)
    }

    fn times_and_plus(self, factor: Self, addend: Self) -> Self {
        let [a, b, c] = [self.value, factor.value, addend.value];
        self.like(if self.is_fused { a.mul_add(b, c) } else { a * b + c })
    }
}

/// The largest absolute errors.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Errors {
    pub value: f64,
    pub derivative: f64,
}

impl Errors {
    /// A NaN counts as infinity.
    pub fn raise(&mut self, other: Self) {
        let size = |error: f64| if error.is_nan() { f64::INFINITY } else { error.abs() };
        self.value = self.value.max(size(other.value));
        self.derivative = self.derivative.max(size(other.derivative));
    }
}

struct Sample<T> {
    x: T,
    value: f64,
    derivative: f64,
}

/// The right answers on an interval.
pub struct Trial<T> {
    samples: Vec<Sample<T>>,
    derivative_noise: f64,
}

impl<T: Real> Trial<T> {
    /// The samples crowd towards the ends of `interval`, as the peaks of a polynomial's error do.
    pub fn new(
        function: Function<'_>,
        series: &Series,
        interval: Interval,
        count: usize,
    ) -> Result<Self, Error> {
        let mut samples = Vec::with_capacity(count + 1);
        for step in 0..=count {
            let x = T::of(interval.point(cosine(step, count)));
            // Narrowing can take an end outside, where the function may not be defined.
            let inside = x.to_f64().clamp(interval.start, interval.end);
            let derivative = series.derivative(inside);
            let value = function.at(inside)? + derivative * (x.to_f64() - inside);
            samples.push(Sample { x, value, derivative });
        }
        Ok(Self { samples, derivative_noise: series.derivative_noise() })
    }

    /// The errors of a `candidate` that gives a value and a derivative.
    pub fn errors(&self, candidate: impl Fn(Lane<T>) -> (Lane<T>, Lane<T>)) -> Errors {
        let mut errors = Errors::default();
        for sample in &self.samples {
            for is_fused in [false, true] {
                let (value, derivative) = candidate(Lane { value: sample.x, is_fused });
                errors.raise(Errors {
                    value: value.value.to_f64() - sample.value,
                    derivative: derivative.value.to_f64() - sample.derivative,
                });
            }
        }
        errors.derivative += self.derivative_noise;
        errors
    }
}
