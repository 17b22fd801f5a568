//! Checks solved support radii by counting their neighbours again.

use pvl_kernels::sph::CubicSpline;
use pvl_runtime::{Error, Profile, Vec3};

use super::model::{Precision, Scene};
use crate::common::pairs::Rule;

/// How many neighbours a source at the target's own position counts for, with the cubic spline.
const AT_CENTRE: f64 = 32.0 / 3.0;
/// The true radius lies within this share of a solved one.
const ACCURACY: f64 = 2e-5;

/// Returns the number of ordered pairs.
pub fn check(scene: &Scene, neighbours: f64, guesses: &[f64], supports: &[f64]) -> Result<usize, String> {
    let is_target = scene.target_flags();
    let mut widened = scene.clone();
    for (target, support) in widened.targets_mut().iter_mut().zip(supports) {
        target.reach = support * (1.0 + ACCURACY);
    }
    let own = if scene.has_two_sets() { 0.0 } else { AT_CENTRE };
    let mut counts = vec![[own; 2]; supports.len()];
    let mut pairs = 0;
    widened.for_each_pair(Rule::Target, scene.blur(0.0), |near| {
        pairs += 1;
        for (count, factor) in counts[near.i].iter_mut().zip([1.0 - ACCURACY, 1.0 + ACCURACY]) {
            let q = Vec3::from(near.d).norm() / (supports[near.i] * factor);
            if q < 1.0 {
                *count += AT_CENTRE * CubicSpline.value_and_slope(q).0 / CubicSpline.value_and_slope(0.0).0;
            }
        }
    });
    // Where the count barely depends on the radius, its rounding in `f32` decides.
    let rounding = Precision::Single.tolerance() * neighbours;
    for (index, [below, above]) in counts.into_iter().enumerate() {
        let support = supports[index];
        if !is_target[index] && support != guesses[index] {
            return Err(format!("particle {index} is no target, but its support became {support}"));
        }
        if is_target[index] && !(below - rounding..=above + rounding).contains(&neighbours) {
            return Err(format!("particle {index} has {below} to {above} neighbours within {support}"));
        }
    }
    Ok(pairs)
}

pub fn has_no_solution(scene: &Scene, neighbours: f64, error: &Error) -> bool {
    match *error {
        Error::TooFewParticles { .. } => {
            let is_open = scene.domain.vectors() == [None; 3];
            scene.sources.is_empty() || is_open && scene.sources.len() as f64 * AT_CENTRE < 1.01 * neighbours
        }
        Error::CoincidentParticles { particle, .. } => {
            let mut coincident = usize::from(!scene.has_two_sets());
            scene.for_each_pair(Rule::Fixed(1e-9), scene.blur(0.0), |near| {
                coincident += usize::from(near.i == particle);
            });
            coincident as f64 * AT_CENTRE > 0.99 * neighbours
        }
        _ => false,
    }
}
