//! A table of short polynomials, for a function that one polynomial cannot follow.

use super::series::{Function, Interval, Series, Variable};
use super::trial::{Errors, Lane, Operand, Trial};
use crate::algebra::real::Real;
use crate::error::Error;
use crate::lanes::gather::look_up_clamped;
use crate::lanes::varying::Varying;
use crate::simd::instruction_set::Simd;

pub const PIECE_TERMS: usize = 8;
const FEWEST_SAMPLES_PER_PIECE: usize = 64;

/// Piece `k` is a polynomial in `x * scale + offset - k`, and serves where that is nearest to zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Pieces<T> {
    /// A power of two, with a whole `offset`, so that finding the piece adds next to no rounding.
    scale: T,
    offset: T,
    /// Rising powers. There is at least one piece.
    coefficients: Vec<[T; PIECE_TERMS]>,
}

/// How finely to cut a range, and to test the result.
#[derive(Clone, Copy)]
pub struct Division {
    pub range: Interval,
    /// Pieces per unit: a power of two, for which the range is at least one piece wide.
    pub scale: f64,
    pub samples: usize,
}

impl<T: Real> Pieces<T> {
    pub fn new(function: Function<'_>, division: Division) -> Result<(Self, Errors), Error> {
        let Division { range, scale, samples } = division;
        let first = (range.start * scale).round();
        let count = ((range.end * scale).round() - first) as usize + 1;
        let mut pieces = Self { scale: T::of(scale), offset: T::of(-first), coefficients: Vec::new() };
        let mut trials = Vec::new();
        for piece in 0..count {
            let origin = (first + piece as f64) / scale;
            // A piece that overhangs an end is fitted on a whole width inside the range.
            let start = (origin - 0.5 / scale).min(range.end - 1.0 / scale).max(range.start);
            let interval = Interval { start, end: (start + 1.0 / scale).min(range.end) };
            let series = Series::of(function, interval)?;
            let powers = series.powers(PIECE_TERMS, Variable { origin, scale });
            pieces.coefficients.push(std::array::from_fn(|power| T::of(powers[power])));
            trials.push(Trial::new(
                function,
                &series,
                interval,
                FEWEST_SAMPLES_PER_PIECE.max(samples / count),
            )?);
        }
        let mut errors = Errors::default();
        trials.iter().for_each(|trial| errors.raise(trial.errors(|x| pieces.in_one_lane(x))));
        Ok((pieces, errors))
    }

    pub fn count(&self) -> usize {
        self.coefficients.len()
    }

    /// The value and the derivative.
    #[inline(always)]
    pub fn in_lanes<S: Simd>(&self, x: Varying<T, S>) -> (Varying<T, S>, Varying<T, S>) {
        let place = x.mul_add(x.like(self.scale), x.like(self.offset));
        let (piece, coefficients) = look_up_clamped(&self.coefficients, place);
        self.sum(&coefficients, place - piece)
    }

    fn in_one_lane(&self, x: Lane<T>) -> (Lane<T>, Lane<T>) {
        let place = x.value * self.scale + self.offset;
        let piece = (place.round_ties_even().to_f64() as usize).min(self.count() - 1);
        let coefficients = self.coefficients[piece].map(|coefficient| x.like(coefficient));
        self.sum(&coefficients, x.like(place - T::of(piece as f64)))
    }

    #[inline(always)]
    fn sum<X: Operand<T>>(&self, coefficients: &[X; PIECE_TERMS], variable: X) -> (X, X) {
        let mut slope = coefficients[PIECE_TERMS - 1];
        let mut value = slope.times_and_plus(variable, coefficients[PIECE_TERMS - 2]);
        for power in (0..PIECE_TERMS - 2).rev() {
            slope = slope.times_and_plus(variable, value);
            value = value.times_and_plus(variable, coefficients[power]);
        }
        (value, slope.times(variable.like(self.scale)))
    }
}
