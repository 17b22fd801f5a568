//! Frictional contact between spheres, as LAMMPS's `gran/hertz/history` has it.
//!
//! With the normal n from j to i, the overlap δ, the reduced radius R and mass m, and P = √(δR):
//!
//! - Fₙ = P (kₙ δ − m γₙ v·n), and Fₜ = −P (kₜ s + m γₜ vₜ), where vₜ is the velocity at which the surfaces slide.
//! - The spring s adds up vₜ Δt while the contact lasts, and is kept in its plane.
//! - Where |Fₜ| would pass μ|Fₙ|, the contact slips: the spring is shortened until the two are equal.
//!
//! ```
//! use pvl_kernels::granular::{Contact, Grain, frictional_hertz};
//! use pvl_runtime::PairMemory;
//! use pvl_runtime::prelude::*;
//!
//! let (velocity, spin) = (Vec3::ZERO, Vec3::ZERO);
//! let at_rest = Grain::<f64> { position: [0.0; 3], velocity, spin, radius: 0.5, mass: 1.0, id: 0 };
//! let sliding = Grain { position: [0.99, 0.0, 0.0], velocity: Vec3::new(0.0, 1.0, 0.0), id: 1, ..at_rest };
//! let kernel = frictional_hertz::kernel(Contact::new([2e5, 5e4], [50.0, 25.0], 0.5)?, 1e-4);
//!
//! let mut search = Search::default();
//! let (mut forces, mut torques, mut springs) = (Vec::new(), Vec::new(), PairMemory::new());
//! for _ in 0..2 {
//!     search.run_into(kernel, &[at_rest, sliding], (&mut forces, &mut torques, &mut springs))?;
//! }
//! assert_eq!(springs.rows(), [([0, 1], Vec3::new(0.0, -2e-4, 0.0))]);
//! # Ok::<(), pvl_runtime::Error>(())
//! ```

use pvl_runtime::prelude::*;
use pvl_runtime::{Error, Remember};

use crate::{not_negative, positive};

/// A sphere that moves and turns.
#[derive(Clone, Copy, Debug, PartialEq, Particle, Lanewise)]
#[pvl(not_summed)]
pub struct Grain<T: Real> {
    /// Its centre.
    #[pvl(position)]
    pub position: [f64; 3],
    /// The velocity of its centre.
    pub velocity: Vec3<T>,
    /// Its angular velocity ω.
    pub spin: Vec3<T>,
    /// Its radius.
    pub radius: T,
    /// Its mass, which must be positive.
    pub mass: T,
    /// A number that no other grain has, by which its contacts are known.
    #[pvl(id)]
    pub id: u64,
}

/// The parameters of [`frictional_hertz()`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contact<T> {
    normal_stiffness: T,
    tangential_stiffness: T,
    normal_damping: T,
    /// γₜ/kₜ
    damping_time: T,
    friction: T,
}

impl<T: Real> Contact<T> {
    /// A material with the `stiffness` (kₙ, kₜ), the `damping` (γₙ, γₜ) and the coefficient of `friction` μ.
    ///
    /// # Errors
    /// If a stiffness is not positive, another parameter is negative, or one is not finite.
    pub fn new(stiffness: [f64; 2], damping: [f64; 2], friction: f64) -> Result<Self, Error> {
        not_negative::<T>("the tangential damping", damping[1])?;
        Ok(Self {
            normal_stiffness: positive("the normal stiffness", stiffness[0])?,
            tangential_stiffness: positive("the tangential stiffness", stiffness[1])?,
            normal_damping: not_negative("the normal damping", damping[0])?,
            damping_time: not_negative(
                "the tangential damping over its stiffness",
                damping[1] / stiffness[1],
            )?,
            friction: not_negative("the coefficient of friction", friction)?,
        })
    }
}

/// The force and the torque on each grain, and the spring of each contact.
pub type ContactForces<T> = (Opposite<Vec3<T>>, Each<Vec3<T>>, Remember<Opposite<Vec3<T>>>);

/// The forces between grains that overlap.
///
/// `time_step` is the time since the last call. For the forces before a first step it is zero.
#[pair_kernel(cutoff = i.radius + j.radius, symmetric, memory = spring)]
pub fn frictional_hertz<T: Real>(
    pair: Pair<T>,
    i: &Grain<T>,
    j: &Grain<T>,
    spring: Vec3<T>,
    contact: Contact<T>,
    time_step: T,
) -> ContactForces<T> {
    let normal = pair.d * pair.inv_r;
    let overlap = (i.radius + j.radius - pair.r).max(0.0);
    let patch = (overlap * (i.radius * j.radius / (i.radius + j.radius))).sqrt();
    let mass = i.mass * j.mass / (i.mass + j.mass);
    let velocity = i.velocity - j.velocity;
    let separating = velocity.dot(normal);
    let normal_force =
        patch * (contact.normal_stiffness * overlap - mass * contact.normal_damping * separating);

    let sliding = velocity - normal * separating - (i.spin * i.radius + j.spin * j.radius).cross(normal);
    let stretched = spring + sliding * time_step;
    let in_plane = stretched - normal * stretched.dot(normal);
    // The damping acts as a further stretch.
    let load = in_plane + sliding * (mass * contact.damping_time);
    let stiffness = patch * contact.tangential_stiffness;
    let sticking_force = stiffness * load.norm();
    let limit = contact.friction * normal_force.abs();
    let slips = sticking_force > limit;
    let held = if slips { limit / sticking_force } else { 1.0 };
    // A contact that slips before it has any spring holds nothing.
    let is_slack = slips && stretched.norm_squared() == 0.0;
    let tangential_force = load * if is_slack { 0.0 } else { -stiffness * held };
    let next_spring = in_plane - load * if is_slack { 0.0 } else { 1.0 - held };

    let turning = tangential_force.cross(normal);
    (
        Opposite(normal * normal_force + tangential_force),
        Each { i: turning * i.radius, j: turning * j.radius },
        Remember(Opposite(next_spring)),
    )
}
