//! A user's crate with strict lints, which `.ci/strict-user` checks.

#![deny(unsafe_code, missing_docs, missing_debug_implementations, unreachable_pub)]
#![deny(unused, unused_qualifications, rust_2018_idioms, future_incompatible, nonstandard_style)]
#![deny(clippy::all, clippy::pedantic)]

pub mod hostile_names;

use pvl_runtime::prelude::*;

/// A particle.
#[derive(Debug, Particle)]
pub struct Grain {
    #[pvl(position)]
    position: [f64; 3],
    radius: f32,
    surface: Surface,
}

/// An enum in lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Lanewise)]
pub enum Surface {
    /// No friction.
    Smooth,
    /// Some friction.
    Rough,
}

/// A struct of results.
#[derive(Clone, Copy, Debug, Lanewise)]
pub struct Contacts {
    /// How many there are.
    pub count: u32,
    /// The largest overlap.
    pub deepest: Max<f32>,
}

/// A trait with a vector form.
#[lanewise]
pub trait Spring: Copy + Sync {
    /// The force at an overlap.
    fn force(&self, overlap: f32) -> f32;

    /// The energy at an overlap.
    fn energy(&self, overlap: f32) -> f32 {
        0.5 * overlap * self.force(overlap)
    }
}

#[lanewise]
impl Spring for f32 {
    fn force(&self, overlap: f32) -> f32 {
        self * overlap
    }
}

/// A generic helper, with a loop and an early return.
#[lanewise]
#[must_use]
pub fn series<T: Real>(x: T, coefficients: &[T]) -> T {
    let mut sum = 0.0;
    for &coefficient in coefficients {
        if sum > 1e3 {
            return sum;
        }
        sum = sum * x + coefficient;
    }
    sum
}

/// A symmetric kernel with a generic parameter.
#[pair_kernel(cutoff = i.radius + j.radius, symmetric)]
pub fn contact<S: Spring>(
    pair: Pair,
    i: &Grain,
    j: &Grain,
    spring: S,
) -> (Opposite<Vec3>, Equal<Contacts>, Total<f32>) {
    let overlap = i.radius + j.radius - pair.r;
    let grip = match (i.surface, j.surface) {
        (Surface::Rough, Surface::Rough) => series(overlap, &[0.5, 1.0]),
        _ => 1.0,
    };
    let contacts = Contacts { count: 1, deepest: Max(overlap) };
    (
        Opposite(pair.d * (grip * spring.force(overlap) * pair.inv_r)),
        Equal(contacts),
        Total(spring.energy(overlap)),
    )
}

/// A potential, with derivatives by a field and a parameter.
#[pair_potential(cutoff = i.radius + j.radius, derivative_by = (i.radius, stiffness))]
#[must_use]
pub fn elastic(pair: Pair, i: &Grain, j: &Grain, stiffness: f32) -> f32 {
    stiffness * series(i.radius + j.radius - pair.r, &[0.5, 0.0, 0.0])
}

/// A histogram in either precision and dimension.
#[pair_kernel(cutoff = range, bins = bins)]
pub fn distances<T: Real, const D: usize>(
    pair: Pair<T, D>,
    _: &[f64; D],
    _: &[f64; D],
    range: T,
    bins: usize,
) -> Bin {
    Bin((pair.r / range * bins as T) as usize)
}

#[pair_kernel(cutoff = 1.0)]
fn private_count(_: Pair, _i: &Grain, _j: &Grain) -> u32 {
    1
}

/// Runs a private kernel, whose function nothing else calls.
///
/// # Errors
/// If a position is not finite.
pub fn counts(grains: &[Grain]) -> Result<Vec<u32>, pvl_runtime::Error> {
    Search::default().run(private_count::kernel(), grains)
}

/// Items in a body, the target's index, noise, and a difference of positions that is meant.
#[pair_kernel(cutoff = 1.0)]
#[must_use]
pub fn shaken(pair: Pair, i: &Grain, j: &Grain, ids: &[u32], step: u32) -> f32 {
    use self::series as polynomial;
    const COEFFICIENTS: [f32; 2] = [0.5, 1.0];
    #[allow(deprecated)]
    let is_above = i.position[2] - j.position[2] > 0.0;
    let noise = Pair::<f32>::noise(ids[pair.i], ids[pair.j], step);
    if is_above { polynomial(noise, &COEFFICIENTS) } else { i.radius - j.radius }
}
