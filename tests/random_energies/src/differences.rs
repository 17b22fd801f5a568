//! One target's energy and its slopes, by finite differences. It shares nothing with `verify`.

use pvl_runtime::prelude::*;

use crate::{CUTOFF, Energy, Model, Point};

/// Wider than rounding in `f32` can move a kink.
const STEP: f64 = 1e-5;
/// The error of the differences themselves, as a share of the terms.
const NOISE: f64 = 1e-7;

/// The slopes by x, y, z and the charge, and then the energy.
#[derive(Debug, Default)]
pub struct Expected {
    values: [f64; 5],
    tolerances: [f64; 5],
}

impl Expected {
    /// `None` if a pair is at a kink, a step or the cut-off. `epsilon` is that of the kernel's precision.
    pub fn of(
        energy: Energy,
        i: &Point<f64>,
        sources: &[Point<f64>],
        model: &Model<f64>,
        epsilon: f64,
    ) -> Option<Self> {
        let mut expected = Self::default();
        let share = NOISE + 40.0 * epsilon;
        for j in sources {
            let d = Vec3::from(i.position) - Vec3::from(j.position);
            if (d.norm() - CUTOFF).abs() < STEP {
                return None;
            } else if d.norm() > CUTOFF {
                continue;
            }
            let value = energy(Pair::new(d), i, j, model);
            expected.add(4, value, share * (1.0 + value.abs()));
            for variable in 0..4 {
                let [far_back, back, ahead, far_ahead] = [-2.0, -1.0, 1.0, 2.0].map(|steps| {
                    let (mut d, mut i) = (d, *i);
                    *(if variable < 3 { &mut d[variable] } else { &mut i.charge }) += steps * STEP;
                    energy(Pair::new(d), &i, j, model) - value
                });
                let forward = (4.0 * ahead - far_ahead) / (2.0 * STEP);
                let backward = (far_back - 4.0 * back) / (2.0 * STEP);
                let slope = (8.0 * (ahead - back) - (far_ahead - far_back)) / (12.0 * STEP);
                let size = 1.0 + value.abs() + slope.abs();
                let roughness = (forward - backward).abs().max((forward - slope).abs());
                if !(roughness <= 10.0 * NOISE * size) {
                    return None;
                }
                // Rounding moves each argument, and the slope with it.
                let curvature = (ahead + back) / (STEP * STEP);
                expected.add(variable, slope, share * size + 4.0 * epsilon * curvature.abs() + roughness);
                expected.add(4, 0.0, 4.0 * epsilon * slope.abs());
            }
        }
        Some(expected)
    }

    fn add(&mut self, output: usize, value: f64, tolerance: f64) {
        self.values[output] += value;
        self.tolerances[output] += tolerance;
    }

    pub fn allows(&self, found: [f64; 5]) -> bool {
        (0..5).all(|output| (found[output] - self.values[output]).abs() <= self.tolerances[output])
    }
}
