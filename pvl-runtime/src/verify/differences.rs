//! The slope of a function by finite differences, for a function that may have kinks, steps and rounding noise.
//!
//! No one step suits all of those. So there are central and one-sided differences for a range of steps, and a
//! derivative is right if any of them agrees with it. It is wrong only if none does, while those of three
//! consecutive steps agree with each other.

use crate::derivatives::nudge::Step;

/// The function after a move by some share of its argument's scale.
#[derive(Clone, Copy)]
pub struct Point {
    pub step: Step,
    pub value: f64,
}

/// The steps and the tolerance for one precision.
pub struct Scheme {
    /// The steps are 4⁻ⁿ of the scale, for these `n`. The likeliest to agree comes first.
    exponents: &'static [i32],
    tolerance: f64,
}

pub const SINGLE: Scheme = Scheme { exponents: &[5, 4, 6, 3, 2], tolerance: 5e-3 };
pub const DOUBLE: Scheme = Scheme { exponents: &[9, 10, 11, 12, 13, 8, 7, 6, 5], tolerance: 1e-6 };

/// The two points beside the centre, in steps: central, forward and backward.
const STENCILS: [[f64; 2]; 3] = [[1.0, -1.0], [1.0, 2.0], [-1.0, -2.0]];

/// What finite differences say of a derivative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Agrees,
    /// They settle on this slope.
    Differs(f64),
    /// They do not settle, as beside a singularity.
    Unknown,
}

#[derive(Clone, Copy)]
struct Estimate {
    stencil: usize,
    exponent: i32,
    slope: f64,
    allowed: f64,
}

/// The slope at the centre of the parabola through three points.
fn parabola_slope(centre: f64, a: Point, b: Point) -> f64 {
    let to_a = (a.value - centre) / a.step.length;
    let to_b = (b.value - centre) / b.step.length;
    (to_a * b.step.length - to_b * a.step.length) / (b.step.length - a.step.length)
}

impl Scheme {
    /// `at` gives the function after a move, unless it must not be asked there. An error counts for little against
    /// the `typical` size of this derivative, or against the function over its argument's scale.
    pub fn judge(&self, derivative: f64, typical: f64, at: impl Fn(f64) -> Option<Point>) -> Verdict {
        let Some(centre) = at(0.0) else { return Verdict::Unknown };
        let floor = typical + centre.value.abs() / centre.step.scale;
        let mut estimates = Vec::new();
        for &exponent in self.exponents {
            for (stencil, [a, b]) in STENCILS.into_iter().enumerate() {
                let share = 0.25_f64.powi(exponent);
                let (Some(a), Some(b)) = (at(a * share), at(b * share)) else { continue };
                let slope = parabola_slope(centre.value, a, b);
                let allowed = self.tolerance * (slope.abs() + floor);
                if !allowed.is_finite() {
                    continue;
                }
                if (derivative - slope).abs() <= allowed {
                    return Verdict::Agrees;
                }
                estimates.push(Estimate { stencil, exponent, slope, allowed });
            }
        }
        let settled = estimates.iter().find(|estimate| estimate.is_settled_among(&estimates));
        settled.map_or(Verdict::Unknown, |estimate| Verdict::Differs(estimate.slope))
    }
}

impl Estimate {
    fn is_settled_among(&self, estimates: &[Self]) -> bool {
        let confirms = |other: &&Self| {
            other.stencil == self.stencil
                && other.exponent.abs_diff(self.exponent) == 1
                && (other.slope - self.slope).abs() <= 0.5 * self.allowed
        };
        estimates.iter().filter(confirms).count() == 2
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn judge(function: fn(f64) -> f64, x: f64, derivative: f64) -> Verdict {
        let at = |share: f64| Point { step: Step { length: share, scale: 1.0 }, value: function(x + share) };
        DOUBLE.judge(derivative, 0.0, |share| Some(at(share)))
    }

    #[test]
    fn a_small_error_and_a_nan_are_found() {
        assert_eq!(judge(f64::sin, 1.0, 1.0_f64.cos()), Verdict::Agrees);
        assert!(matches!(judge(f64::sin, 1.0, 1.0_f64.cos() + 1e-5), Verdict::Differs(_)));
        assert!(matches!(judge(f64::sin, 1.0, f64::NAN), Verdict::Differs(_)));
    }

    #[test]
    fn either_side_of_a_kink_or_a_step_will_do() {
        assert_eq!(judge(|x| x.max(0.0), 0.0, 0.0), Verdict::Agrees);
        assert_eq!(judge(|x| x.max(0.0), 0.0, 1.0), Verdict::Agrees);
        assert!(matches!(judge(|x| x.max(0.0), 0.0, 2.0), Verdict::Differs(_)));
        assert_eq!(judge(f64::fract, 1.0, 1.0), Verdict::Agrees);
    }

    #[test]
    fn nothing_is_said_beside_a_singularity() {
        assert_eq!(judge(f64::sqrt, 1e-12, 0.5e6), Verdict::Unknown);
    }
}
