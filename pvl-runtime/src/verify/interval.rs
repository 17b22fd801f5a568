//! The range of values that rounding allows a result.

use crate::lanes::components::Reduction;

#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub exact: f64,
    low: f64,
    high: f64,
}

impl Reduction {
    pub(super) fn combine(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Sum => a + b,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            // The oracle finds an index once it knows the extreme.
            Self::Index => a,
        }
    }
}

impl Interval {
    pub fn at(exact: f64) -> Self {
        Self { exact, low: exact, high: exact }
    }

    pub fn allow(&mut self, value: f64) {
        self.low = self.low.min(value);
        self.high = self.high.max(value);
    }

    /// Whether a term in this interval can give an extreme in the other.
    pub fn overlaps(self, other: Self) -> bool {
        self.low <= other.high && other.low <= self.high
    }

    /// Widens it by a share of its magnitude.
    pub fn widened(self, tolerance: f64) -> Self {
        let margin = tolerance * self.low.abs().max(self.high.abs());
        if margin.is_finite() {
            Self { low: self.low - margin, high: self.high + margin, ..self }
        } else {
            self
        }
    }

    pub fn scaled(self, weight: f64) -> Self {
        Self { exact: self.exact * weight, low: self.low * weight, high: self.high * weight }
    }

    pub fn combine(&mut self, reduction: Reduction, term: Self) {
        *self = Self {
            exact: reduction.combine(self.exact, term.exact),
            low: reduction.combine(self.low, term.low),
            high: reduction.combine(self.high, term.high),
        };
    }

    /// How far `found` is from the exact value, as a share of what is allowed on that side.
    pub fn excess(self, found: f64) -> f64 {
        if found == self.exact || found.is_nan() && self.exact.is_nan() {
            return 0.0;
        }
        let share =
            (found - self.exact) / (if found > self.exact { self.high } else { self.low } - self.exact);
        match share {
            _ if !share.is_nan() => share.abs(),
            _ if (self.low..=self.high).contains(&found) => 1.0,
            _ => f64::INFINITY,
        }
    }
}
