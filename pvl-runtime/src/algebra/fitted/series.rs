//! The user's function on an interval, as a Chebyshev series in `f64`.

use std::f64::consts::PI;

use crate::error::Error;

/// Far more than any polynomial keeps, so that the series can stand for the function's derivative.
const NODES: usize = 64;

/// The user's closure, whose values are checked.
#[derive(Clone, Copy)]
pub struct Function<'a>(pub &'a dyn Fn(f64) -> f64);

impl Function<'_> {
    pub fn at(self, x: f64) -> Result<f64, Error> {
        let value = self.0(x);
        if value.is_finite() {
            Ok(value)
        } else {
            Err(Error::bad_parameter("the function to fit", value, format!("finite at {x:?}")))
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub start: f64,
    pub end: f64,
}

impl Interval {
    pub fn width(self) -> f64 {
        self.end - self.start
    }

    pub fn centre(self) -> f64 {
        self.start + 0.5 * self.width()
    }

    /// The point that is `place` half widths from the centre. Rounding cannot take it outside.
    pub fn point(self, place: f64) -> f64 {
        (self.centre() + 0.5 * self.width() * place).clamp(self.start, self.end)
    }
}

/// The variable `(x - origin) * scale` of a polynomial.
#[derive(Clone, Copy)]
pub struct Variable {
    pub origin: f64,
    pub scale: f64,
}

/// Σ cₖ Tₖ(s), where s runs from −1 to 1 across the interval.
pub struct Series {
    interval: Interval,
    coefficients: Vec<f64>,
    /// What rounding leaves in each coefficient.
    noise: f64,
}

impl Series {
    pub fn of(function: Function<'_>, interval: Interval) -> Result<Self, Error> {
        // Every cosine that is needed is that of a whole number of these steps.
        let cosines: Vec<f64> = (0..4 * NODES).map(|steps| cosine(steps, 2 * NODES)).collect();
        let cosine = |degree: usize, node: usize| cosines[degree * (2 * node + 1) % cosines.len()];
        let values = (0..NODES).map(|node| function.at(interval.point(cosine(1, node))));
        let values = values.collect::<Result<Vec<f64>, Error>>()?;
        // Taking out a typical value keeps its rounding out of the other terms.
        let typical = values[NODES / 2];
        let coefficient = |degree: usize| {
            let sum: f64 = (0..NODES).map(|node| (values[node] - typical) * cosine(degree, node)).sum();
            if degree == 0 { typical + sum / NODES as f64 } else { 2.0 * sum / NODES as f64 }
        };
        let mut coefficients: Vec<f64> = (0..NODES).map(coefficient).collect();
        let noise = f64::EPSILON * values.iter().fold(0.0, |largest, value| value.abs().max(largest));
        let significant = coefficients.iter().rposition(|coefficient| coefficient.abs() > noise);
        coefficients.truncate(significant.unwrap_or(0) + 1);
        Ok(Self { interval, coefficients, noise })
    }

    /// No polynomial with so many `terms` has a smaller error than this.
    pub fn least_error(&self, terms: usize) -> f64 {
        let dropped = self.coefficients.iter().skip(terms);
        0.25 * PI * dropped.fold(0.0, |largest, coefficient| coefficient.abs().max(largest))
    }

    pub fn derivative(&self, x: f64) -> f64 {
        // Clenshaw's recurrence, for Tₖ′ = k Uₖ₋₁.
        let twice_place = 4.0 * (x - self.interval.centre()) / self.interval.width();
        let mut sum = 0.0;
        let mut previous = 0.0;
        for (degree, coefficient) in self.coefficients.iter().enumerate().skip(1).rev() {
            let next = degree as f64 * coefficient + twice_place * sum - previous;
            previous = std::mem::replace(&mut sum, next);
        }
        2.0 * sum / self.interval.width()
    }

    /// How far rounding may have moved [`Self::derivative`]. The slope of Tₖ reaches k².
    pub fn derivative_noise(&self) -> f64 {
        let slopes: usize = (0..=self.coefficients.len()).map(|degree| degree * degree).sum();
        2.0 * self.noise * slopes as f64 / self.interval.width()
    }

    /// The first `terms` terms, as the coefficients of rising powers of `variable`.
    pub fn powers(&self, terms: usize, variable: Variable) -> Vec<f64> {
        // s = stretch * variable + shift
        let stretch = 2.0 / (variable.scale * self.interval.width());
        let shift = 2.0 * (variable.origin - self.interval.centre()) / self.interval.width();
        // Clenshaw's recurrence, on polynomials.
        let mut sum = vec![0.0; terms];
        let mut previous = vec![0.0; terms];
        for (degree, coefficient) in self.coefficients.iter().enumerate().take(terms).rev() {
            let factor = if degree == 0 { 1.0 } else { 2.0 };
            for power in 0..terms {
                let lower = if power == 0 { 0.0 } else { sum[power - 1] };
                previous[power] = factor * (stretch * lower + shift * sum[power]) - previous[power];
            }
            previous[0] += coefficient;
            std::mem::swap(&mut sum, &mut previous);
        }
        sum
    }
}

/// cos(π `steps` / `half_turn`), with the angle reduced exactly.
pub fn cosine(steps: usize, half_turn: usize) -> f64 {
    let folded = steps.min(2 * half_turn - steps) as f64;
    libm::sin(PI * (0.5 - folded / half_turn as f64))
}
