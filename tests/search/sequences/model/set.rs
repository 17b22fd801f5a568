//! A set of particles, and how it changes from step to step.

use fastrand::Rng;
use pvl_runtime::Vec3;

use super::Chance;
use crate::common::pairs::Point;

/// Reaches stop growing here, which bounds the cost of a call.
pub const LONGEST_REACH: f64 = 1.6;

#[derive(Clone, Copy)]
pub struct Mover {
    pub position: Vec3<f64>,
    pub reach: f64,
    pub velocity: Vec3<f64>,
    pub growth: f64,
    /// Zero, or that of the particle that it is a copy of, until a sequence that needs ids gives it one.
    pub id: u64,
}

#[derive(Clone)]
pub struct Set {
    pub movers: Vec<Mover>,
    /// What velocities are multiplied by at each step.
    acceleration: f64,
    /// The chance at each step that all turn back.
    turning: f64,
}

impl Set {
    /// A set at rest, whose reaches are equal, alike or very different, or short but for a few.
    pub fn new(random: &mut Rng, positions: Vec<Vec3<f64>>) -> Self {
        let longest = random.log_uniform(0.3..0.9);
        let spread = random.pick(&[1.0, 1.3, 1.3, 5.0]);
        let has_giants = random.chance(0.25);
        let mover = |position| {
            let mut reach = longest / random.log_uniform(1.0..spread);
            if has_giants {
                reach *= if random.chance(0.15) { 1.7 } else { 0.4 };
            }
            Mover { position, reach, velocity: Vec3::ZERO, growth: 0.0, id: 0 }
        };
        Self { movers: positions.into_iter().map(mover).collect(), acceleration: 1.0, turning: 0.0 }
    }

    pub fn points(&self) -> Vec<Point> {
        self.movers
            .iter()
            .map(|mover| Point { position: mover.position.into(), reach: mover.reach })
            .collect()
    }

    /// Chooses new velocities and growth rates. Most are slow enough for lists to last several steps.
    pub fn stir(&mut self, random: &mut Rng, axis: Vec3<f64>) {
        // Large sets get few sequences, which must not be wasted on speeds at which nothing is kept.
        let fastest = if self.movers.len() > 1000 { 0.01 } else { 0.04 };
        let speed = random.log_uniform(3e-4..fastest);
        let style = random.u8(..8);
        let fast_share = 2.0 / self.movers.len() as f64;
        let centre = self.movers.first().map_or(Vec3::ZERO, |mover| mover.position);
        for mover in &mut self.movers {
            let heading = match style {
                0 => Vec3::ZERO,
                1 => random.direction() * random.f64(),
                // A few fast particles among slow ones.
                2 | 3 => random.direction() * if random.chance(fast_share) { 1.0 } else { 0.02 },
                // Head on, so that gaps close as fast as any bound allows.
                4 | 5 => axis * random.pick(&[-1.0, 1.0]),
                // A wind, which carries all across the periodic faces.
                6 => axis + random.direction() * 0.05,
                _ => (centre - mover.position) / ((centre - mover.position).norm() + 0.01),
            };
            mover.velocity = heading * speed;
        }
        self.acceleration = random.pick(&[1.0, 1.0, 1.0, 1.05]);

        let growth = if random.chance(0.4) { random.log_uniform(1e-4..0.01) } else { 0.0 };
        let growing_share = random.pick(&[1.0, 0.5, fast_share]);
        for mover in &mut self.movers {
            mover.growth = growth * if random.chance(growing_share) { 1.0 } else { -0.2 };
        }
    }

    /// Gives all one speed, along `axis` or in any direction, and one growth rate.
    pub fn drive(&mut self, random: &mut Rng, axis: Option<Vec3<f64>>, speed: f64, growth: f64) {
        for mover in &mut self.movers {
            let heading = axis.unwrap_or_else(|| random.direction());
            mover.velocity = heading * random.pick(&[-speed, speed]);
            mover.growth = growth;
        }
        self.acceleration = 1.0;
        self.turning = random.pick(&[0.0, 0.12]);
    }

    pub fn advance(&mut self, random: &mut Rng) {
        let sense = if random.chance(self.turning) { -1.0 } else { 1.0 };
        for mover in &mut self.movers {
            mover.velocity *= sense;
            mover.position += mover.velocity;
            mover.reach = (mover.reach + mover.growth).clamp(0.0, LONGEST_REACH);
            if mover.velocity.norm_squared() < 0.01 {
                mover.velocity *= self.acceleration;
            }
        }
    }
}
