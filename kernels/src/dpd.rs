//! Dissipative particle dynamics. With w = 1 − r/R and the unit vector e from j to i:
//!
//! F = (a w − γ w² (e·v) + √(2γkT/Δt) w θ) e
//!
//! θ is uniform noise of unit variance. It is a hash of the two beads' ids and the step, so both beads
//! see the same value in any order, on any thread or rank, and momentum is conserved.
//!
//! ```
//! use pvl_kernels::dpd::{Bead, Dpd, dpd};
//! use pvl_runtime::prelude::*;
//!
//! let beads = [0, 1].map(|id| Bead { position: [0.5 * f64::from(id), 0.0], velocity: Vec2::ZERO, id });
//! let (water, step) = (Dpd::<f32>::new(25.0, 4.5, 1.0, 0.04, 1.0)?, 7);
//! let (forces, energy) = Search::default().run(dpd::kernel(water, step), &beads)?;
//! assert_eq!((forces[0], energy), (-forces[1], 3.125));
//! # Ok::<(), pvl_runtime::Error>(())
//! ```

use pvl_runtime::Error;
use pvl_runtime::prelude::*;

use crate::{finite, not_negative, positive};

/// A DPD particle.
#[derive(Clone, Copy, Debug, PartialEq, Particle, Lanewise)]
#[pvl(not_summed)]
pub struct Bead<T: Real, const D: usize = 3> {
    /// Where it is.
    #[pvl(position)]
    pub position: [f64; D],
    /// How it moves.
    pub velocity: Vector<T, D>,
    /// A number that no other bead has, for the noise.
    pub id: u32,
}

/// The parameters of [`dpd()`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dpd<T> {
    repulsion: T,
    friction: T,
    noise: T,
    cutoff: T,
}

impl<T: Real> Dpd<T> {
    /// A fluid with the `repulsion` a and `friction` γ, held at the `temperature` kT.
    ///
    /// # Errors
    /// If the time step or cut-off is not positive, friction or temperature is negative, or a value is
    /// not finite.
    pub fn new(
        repulsion: f64,
        friction: f64,
        temperature: f64,
        time_step: f64,
        cutoff: f64,
    ) -> Result<Self, Error> {
        let variance = 2.0 * friction * not_negative::<f64>("the temperature", temperature)?
            / positive::<f64>("the time step", time_step)?;
        Ok(Self {
            repulsion: finite("the repulsion", repulsion)?,
            friction: not_negative("the friction", friction)?,
            noise: finite("the strength of the noise", variance.sqrt())?,
            cutoff: positive("the cut-off", cutoff)?,
        })
    }
}

/// Noise of zero mean and unit variance, which is the same for `(a, b)` and `(b, a)`: [`Pair::noise`].
#[lanewise]
#[must_use]
pub fn pair_noise<T: Real>(a: u32, b: u32, step: u32) -> T {
    Pair::<T>::noise(a, b, step)
}

/// `velocity` is that of `i` relative to `j`, and `theta` their noise.
#[lanewise]
fn interaction<T: Real, const D: usize>(
    d: Vector<T, D>,
    r: T,
    inv_r: T,
    velocity: Vector<T, D>,
    theta: T,
    fluid: &Dpd<T>,
) -> (Opposite<Vector<T, D>>, Total<T>) {
    let w = 1.0 - r * fluid.cutoff.recip();
    let e = d * inv_r;
    let drag = fluid.friction * w * e.dot(velocity);
    let force = w * (fluid.repulsion - drag + fluid.noise * theta);
    (Opposite(e * force), Total(0.5 * fluid.repulsion * fluid.cutoff * w * w))
}

/// The force on each bead at `step`, and the total energy of the conservative part, a R w² / 2 per pair.
/// In a box that is being sheared, use [`sheared_dpd()`].
#[pair_kernel(cutoff = fluid.cutoff, symmetric)]
pub fn dpd<T: Real, const D: usize>(
    pair: Pair<T, D>,
    i: &Bead<T, D>,
    j: &Bead<T, D>,
    fluid: Dpd<T>,
    step: u32,
) -> (Opposite<Vector<T, D>>, Total<T>) {
    interaction(
        pair.d,
        pair.r,
        pair.inv_r,
        i.velocity - j.velocity,
        pair_noise::<T>(i.id, j.id, step),
        &fluid,
    )
}

/// The same in a box that deforms, in which each image of a bead has a velocity of its own.
///
/// `edge_velocities` says how fast each of the box's vectors changes. For Lees-Edwards shear at the rate γ̇ along x,
/// that of the second is (γ̇ Ly, 0, 0) and the others are zero. Beads need not be wrapped into the box. If you do
/// move one by a box vector, change its velocity by that vector's too.
#[pair_kernel(cutoff = fluid.cutoff, symmetric, image = image)]
pub fn sheared_dpd<T: Real, const D: usize>(
    pair: Pair<T, D>,
    i: &Bead<T, D>,
    j: &Bead<T, D>,
    image: [i32; 3],
    fluid: Dpd<T>,
    step: u32,
    edge_velocities: [Vector<T, D>; D],
) -> (Opposite<Vector<T, D>>, Total<T>) {
    let mut velocity = i.velocity - j.velocity;
    for edge in 0..D {
        velocity -= edge_velocities[edge] * image[edge] as T;
    }
    interaction(pair.d, pair.r, pair.inv_r, velocity, pair_noise::<T>(i.id, j.id, step), &fluid)
}
