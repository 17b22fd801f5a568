//! The equation for a support radius, and one target's safeguarded Newton iteration on it.

use super::profile::Profile;
use crate::error::Error;
use crate::lists::query::ListTarget;

const MAX_NEIGHBOURS: f64 = 1e6;
/// Newton's method converges quadratically, so the step after one this small would be below rounding.
const LAST_STEP: f64 = 3e-4;
/// A bracket this narrow ends the iteration even where the neighbour count has a kink.
const NARROWEST_BRACKET: f64 = 2e-6;
/// A list this many times too wide is made again, since its distances are too coarse.
const TOO_WIDE: f64 = 4.0;

/// The equation `own_weight + Σ f(r / support) = wanted`.
#[derive(Clone, Copy)]
pub struct Equation {
    pub wanted: f64,
    /// `f(0)`, what a particle at the target's position adds.
    pub peak: f64,
    pub own_weight: f64,
    pub neighbours: f64,
    pub dimensions: usize,
}

impl Equation {
    pub fn new(
        profile: &impl Profile,
        neighbours: f64,
        dimensions: usize,
        counts_itself: bool,
    ) -> Result<Self, Error> {
        /// The midpoint rule is good to 1e-7 with this many.
        const STEPS: usize = 4096;
        let shell = |step: usize| {
            let q = (step as f64 + 0.5) / STEPS as f64;
            profile.value_and_slope(q).0 * dimensions as f64 * q.powi(dimensions as i32 - 1) / STEPS as f64
        };
        let mean: f64 = (0..STEPS).map(shell).sum();
        let peak: f64 = profile.value_and_slope(0.0).0;
        if !(mean > 0.0 && peak > mean && peak.is_finite()) {
            return Err(Error::bad_parameter(
                "the mean of the profile",
                mean,
                "positive, and below its finite value at zero",
            ));
        }
        let equation = Self {
            wanted: neighbours * mean,
            peak,
            own_weight: if counts_itself { peak } else { 0.0 },
            neighbours,
            dimensions,
        };
        if equation.wanted.partial_cmp(&equation.own_weight) != Some(std::cmp::Ordering::Greater) {
            return Err(Error::bad_parameter(
                "the number of neighbours",
                neighbours,
                format!("above the {:.2} that a particle counts for by itself", equation.own_weight / mean),
            ));
        }
        Error::check_limit("the number of neighbours", neighbours, MAX_NEIGHBOURS).map(|()| equation)
    }

    /// Whether this many others at a target's position leave it no solution.
    pub fn is_outweighed_by(&self, others: usize) -> bool {
        others as f64 * self.peak + self.own_weight >= self.wanted
    }
}

/// One target's iteration.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub target: ListTarget,
    pub support: f64,
    pub too_small: f64,
    pub too_large: f64,
    pub state: State,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum State {
    /// The planner has not given it a list yet.
    Waiting,
    NeedsList,
    Solved,
    Coincident,
}

impl Trial {
    /// Takes a step from the sums of `f` and `q f′`. Returns whether the same list can take another.
    #[inline(always)]
    pub fn advance(&mut self, equation: &Equation, [weight, slope]: [f32; 2]) -> bool {
        let shortfall = equation.wanted - equation.own_weight - f64::from(weight);
        *(if shortfall > 0.0 { &mut self.too_small } else { &mut self.too_large }) = self.support;
        // Newton's step in ln(support), bent to suit a count that grows like the volume.
        let step = if shortfall == 0.0 { 0.0 } else { (shortfall / f64::from(slope).abs()).clamp(-0.4, 1e3) };
        let next = self.support * (1.0 + if step > 0.0 { step / (1.0 + step) } else { step - step * step });
        if step.abs() < LAST_STEP || self.too_large < self.too_small * (1.0 + NARROWEST_BRACKET) {
            self.support = next.max(self.too_small).min(self.too_large);
            self.state = State::Solved;
            return false;
        }
        // Staying off the bracket's ends makes it shrink by a fixed factor at worst.
        let gap = 0.02 * (self.too_large - self.too_small);
        let is_safe = self.too_small == 0.0
            || gap.is_infinite()
            || (self.too_small + gap..self.too_large - gap).contains(&next);
        let ratio = self.support / next;
        self.support =
            if is_safe || (ratio - 1.0).abs() < 0.02 && (self.too_small..self.too_large).contains(&next) {
                next
            } else {
                self.too_small.sqrt() * self.too_large.sqrt()
            };
        (self.target.reach / TOO_WIDE..=self.target.reach).contains(&self.support)
    }

    /// Allows a longer list than the one refused, and shrinks the reach until it fits. A particle far
    /// from a dense clump thus feels its way into it, and never lists many times more than it needs.
    pub fn back_off(&mut self, mut fits: impl FnMut(ListTarget) -> bool) {
        self.target.most_candidates = self.target.most_candidates.saturating_mul(6);
        if fits(self.target) {
            return;
        }
        let mut low = self.too_small.max(self.target.reach / TOO_WIDE);
        let mut high = self.target.reach;
        for _ in 0..12 {
            let reach = low.sqrt() * high.sqrt();
            *(if fits(ListTarget { reach, ..self.target }) { &mut low } else { &mut high }) = reach;
        }
        self.target.reach = low;
        self.support = self.support.min(low);
    }
}
