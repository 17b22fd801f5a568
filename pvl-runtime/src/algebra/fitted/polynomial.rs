//! One polynomial for the whole range, whose length is known only at run time.

use super::series::{Interval, Series, Variable};
use super::trial::Operand;
use crate::algebra::real::Real;

pub const FEWEST_TERMS: usize = 4;
/// Beyond this, looking up a piece is faster.
pub const MOST_TERMS: usize = 24;

/// Falling powers, in pairs of an odd one and an even one.
type Coefficients<T> = [[T; 2]; MOST_TERMS / 2];

/// A polynomial in `x * scale + offset`, and its derivative by `x`.
#[derive(Clone, Debug, PartialEq)]
pub struct Polynomial<T> {
    /// A power of two, so that the variable is rounded once with or without fused multiply-add.
    scale: T,
    offset: T,
    pairs: usize,
    value: Coefficients<T>,
    derivative: Coefficients<T>,
}

impl<T: Real> Polynomial<T> {
    /// `terms` is even, and from [`FEWEST_TERMS`] to [`MOST_TERMS`].
    pub fn new(series: &Series, range: Interval, terms: usize) -> Self {
        let scale = power_of_two_near(2.0 / range.width());
        let offset = T::of(-range.centre() * scale);
        let powers = series.powers(terms, Variable { origin: -offset.to_f64() / scale, scale });
        let slope =
            |power: usize| powers.get(power + 1).map_or(0.0, |next| (power + 1) as f64 * scale * next);
        let mut value = [[T::ZERO; 2]; MOST_TERMS / 2];
        let mut derivative = value;
        for (at, power) in (0..terms).rev().enumerate() {
            value[at / 2][at % 2] = T::of(powers[power]);
            derivative[at / 2][at % 2] = T::of(slope(power));
        }
        Self { scale: T::of(scale), offset, pairs: terms / 2, value, derivative }
    }

    pub fn terms(&self) -> usize {
        2 * self.pairs
    }

    #[inline(always)]
    pub fn value<X: Operand<T>>(&self, x: X) -> X {
        self.sum(&self.value, x)
    }

    #[inline(always)]
    pub fn derivative<X: Operand<T>>(&self, x: X) -> X {
        self.sum(&self.derivative, x)
    }

    /// The odd and the even powers are two chains that run side by side, which halves the latency.
    #[inline(always)]
    fn sum<X: Operand<T>>(&self, coefficients: &Coefficients<T>, x: X) -> X {
        let variable = x.times_and_plus(x.like(self.scale), x.like(self.offset));
        let square = variable.times(variable);
        let mut odd = x.like(coefficients[0][0]);
        let mut even = x.like(coefficients[0][1]);
        // Written out, each round has a fixed address and an exit of its own, which is always predicted.
        macro_rules! rounds {
            ($($pair:literal)*) => {
                'rounds: {$(
                    if $pair >= FEWEST_TERMS / 2 && self.pairs <= $pair {
                        break 'rounds;
                    }
                    odd = odd.times_and_plus(square, x.like(coefficients[$pair][0]));
                    even = even.times_and_plus(square, x.like(coefficients[$pair][1]));
                )*}
                const { assert!([0, $($pair),*].len() == MOST_TERMS / 2) };
            };
        }
        rounds!(1 2 3 4 5 6 7 8 9 10 11);
        odd.times_and_plus(variable, even)
    }
}

pub fn power_of_two_near(value: f64) -> f64 {
    libm::exp2(libm::log2(value).round())
}
