//! The density loop of SPH, with the cubic spline.

use pvl_export::export;
use pvl_runtime::prelude::*;

pvl_export::library!();

/// The support radius over the smoothing length.
const GAMMA: f32 = 1.825_742;
const NORM: f32 = 16.0 / (std::f32::consts::PI * GAMMA * GAMMA * GAMMA);

#[derive(Particle)]
struct Gas {
    #[pvl(position)]
    position: [f64; 3],
    velocity: Vec3,
    mass: f32,
    /// The smoothing length.
    h: f32,
}

#[derive(Clone, Copy, Lanewise)]
struct Sums {
    /// The density times h^3.
    rho: f32,
    /// Its derivative by h, times h^4.
    rho_dh: f32,
    /// The divergence of the velocity, times rho h^4.
    div_v: f32,
    /// Its curl, times the same.
    rot_v: Vec3,
}

/// Sums over each particle's neighbours, without the particle itself.
#[export]
#[pair_kernel(cutoff = GAMMA * i.h)]
fn density(pair: Pair, i: &Gas, j: &Gas) -> Sums {
    let q = pair.r / (GAMMA * i.h);
    let (shape, slope) = if q < 0.5 {
        (3.0 * q * q * (q - 1.0) + 0.5, q * (9.0 * q - 6.0))
    } else {
        ((1.0 - q).powi(3), -3.0 * (1.0 - q).powi(2))
    };
    let velocity = i.velocity - j.velocity;
    let gradient = NORM / GAMMA * j.mass * slope * pair.inv_r;
    Sums {
        rho: NORM * j.mass * shape,
        rho_dh: -NORM * j.mass * (3.0 * shape + q * slope),
        div_v: -gradient * velocity.dot(pair.d),
        rot_v: velocity.cross(pair.d) * gradient,
    }
}
