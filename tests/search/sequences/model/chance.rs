//! Random draws.

use std::ops::Range;

use fastrand::Rng;
use pvl_runtime::Vec3;

pub trait Chance {
    fn chance(&mut self, probability: f64) -> bool;
    fn pick<T: Copy>(&mut self, options: &[T]) -> T;
    fn uniform(&mut self, range: Range<f64>) -> f64;
    fn log_uniform(&mut self, range: Range<f64>) -> f64;
    /// Of either sign.
    fn rate(&mut self, magnitudes: Range<f64>) -> f64;
    fn direction(&mut self) -> Vec3<f64>;
}

impl Chance for Rng {
    fn chance(&mut self, probability: f64) -> bool {
        self.f64() < probability
    }

    /// Takes one draw for any number of options, so that a seed means the same on every CPU.
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[(self.f64() * options.len() as f64) as usize]
    }

    fn uniform(&mut self, range: Range<f64>) -> f64 {
        range.start + self.f64() * (range.end - range.start)
    }

    fn log_uniform(&mut self, range: Range<f64>) -> f64 {
        self.uniform(range.start.ln()..range.end.ln()).exp()
    }

    fn rate(&mut self, magnitudes: Range<f64>) -> f64 {
        self.pick(&[-1.0, 1.0]) * self.log_uniform(magnitudes)
    }

    fn direction(&mut self) -> Vec3<f64> {
        Vec3::from([0; 3].map(|_| self.uniform(-1.0..1.0))).normalize()
    }
}
