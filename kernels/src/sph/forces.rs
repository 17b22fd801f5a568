//! The force loop.

use pvl_runtime::prelude::*;

use super::splines::weight_and_slope;
use super::{Density, Gas, Spline};

/// What the force loop reads.
#[derive(Clone, Copy, Debug, PartialEq, Particle, Lanewise)]
#[pvl(not_summed)]
pub struct Fluid<T: Real, const D: usize = 3> {
    /// Where it is.
    #[pvl(position)]
    pub position: [f64; D],
    /// How it moves.
    pub velocity: Vector<T, D>,
    /// Its mass m.
    pub mass: T,
    /// Its smoothing length.
    pub h: T,
    /// Its density ρ.
    pub rho: T,
    /// P/ρ².
    pub pressure_over_rho2: T,
    /// Its sound speed c.
    pub sound_speed: T,
    /// B, the Balsara switch times the strength of the viscosity.
    pub balsara: T,
    /// F, the correction for the gradient of h.
    pub grad_h: T,
}

impl<T: Real, const D: usize> Fluid<T, D> {
    /// The state of an ideal gas with the pressure P = A ρ^Γ, for the `entropy` A and `adiabatic_index` Γ:
    ///
    /// c = √(ΓP/ρ), F = 1 / (1 + h (∂ρ/∂h) / Dρ), B = 0.8 |∇·v| / (|∇·v| + |∇×v| + 10⁻⁴ c/h).
    #[allow(clippy::cast_precision_loss, reason = "`D` is two or three")]
    pub fn ideal_gas(gas: &Gas<T, D>, density: &Density, entropy: f64, adiabatic_index: f64) -> Self {
        let (Density { rho, div_v, .. }, h) = (*density, gas.h.to_f64());
        let pressure = entropy * rho.powf(adiabatic_index);
        let sound_speed = (adiabatic_index * pressure / rho).sqrt();
        let shear = div_v.abs() + density.rot_v.norm() + 1e-4 * sound_speed / h;
        Self {
            position: gas.position,
            velocity: gas.velocity,
            mass: gas.mass,
            h: gas.h,
            rho: T::of(rho),
            pressure_over_rho2: T::of(pressure / (rho * rho)),
            sound_speed: T::of(sound_speed),
            balsara: T::of(if shear > 0.0 { 0.8 * div_v.abs() / shear } else { 0.0 }),
            grad_h: T::of(1.0 / (1.0 + h * density.rho_dh / (D as f64 * rho))),
        }
    }
}

/// The sums of the force loop. Here v = vᵢ − vⱼ, and
///
/// - gₖ = w′(r/hₖ) / hₖ^(D+1), μ = min(v·d, 0) / r, s = cᵢ + cⱼ − 3μ;
/// - V = −s μ (Bᵢ + Bⱼ) (gᵢ + gⱼ) / (4 (ρᵢ + ρⱼ) r);
/// - T = (Fᵢ (P/ρ²)ᵢ gᵢ + Fⱼ (P/ρ²)ⱼ gⱼ) / r.
#[derive(Clone, Copy, Debug, Default, PartialEq, Lanewise)]
pub struct ForceSums<T: Real, const D: usize = 3> {
    /// −Σ mⱼ (V + T) d
    pub acceleration: Vector<T, D>,
    /// max s
    pub signal_speed: Max<T>,
    /// −Σ mⱼ (v·d) gᵢ / (r ρⱼ)
    pub h_dt: T,
    /// Σ mⱼ V (v·d)
    pub entropy_dt: T,
}

/// gₖ, which is zero beyond the support.
#[lanewise]
fn gradient<T: Real, W: Spline, const D: usize>(spline: &W, r: T, h: T) -> T {
    let inv_h = h.recip();
    let q = r * inv_h * T::of(spline.support_ratio::<D>()).recip();
    let (_, slope) = weight_and_slope::<T, W, D>(spline, q);
    if q < 1.0 { slope * inv_h.powi(D as i32 + 1) } else { 0.0 }
}

/// The forces between particles within the larger of their support radii.
#[pair_kernel(cutoff = T::of(spline.support_ratio::<D>()) * i.h.max(j.h), symmetric)]
pub fn force<T: Real, W: Spline, const D: usize>(
    pair: Pair<T, D>,
    i: &Fluid<T, D>,
    j: &Fluid<T, D>,
    spline: W,
) -> Each<ForceSums<T, D>> {
    let (g_i, g_j) = (gradient::<T, W, D>(&spline, pair.r, i.h), gradient::<T, W, D>(&spline, pair.r, j.h));
    let approach = (i.velocity - j.velocity).dot(pair.d);
    let mu = approach.min(0.0) * pair.inv_r;
    let signal_speed = Max(i.sound_speed + j.sound_speed - 3.0 * mu);

    let viscous =
        -0.25 * signal_speed.0 * mu * (i.balsara + j.balsara) / (i.rho + j.rho) * (g_i + g_j) * pair.inv_r;
    let thermal =
        (i.grad_h * i.pressure_over_rho2 * g_i + j.grad_h * j.pressure_over_rho2 * g_j) * pair.inv_r;
    let push = pair.d * (viscous + thermal);
    let compression = -approach * pair.inv_r;
    Each {
        i: ForceSums {
            acceleration: push * -j.mass,
            signal_speed,
            h_dt: j.mass / j.rho * compression * g_i,
            entropy_dt: j.mass * viscous * approach,
        },
        j: ForceSums {
            acceleration: push * i.mass,
            signal_speed,
            h_dt: i.mass / i.rho * compression * g_j,
            entropy_dt: i.mass * viscous * approach,
        },
    }
}

/// How a particle changes, in physical units.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Rates<const D: usize = 3> {
    /// dv/dt.
    pub acceleration: Vector<f64, D>,
    /// The speed that limits the time step: at least twice the sound speed.
    pub signal_speed: f64,
    /// dh/dt.
    pub h_dt: f64,
    /// dA/dt.
    pub entropy_dt: f64,
}

impl<T: Real, const D: usize> ForceSums<T, D> {
    /// The rates of an ideal gas: `h_dt` times h/D, and `entropy_dt` times (Γ − 1) ρ^(1−Γ) / 2.
    #[allow(clippy::cast_precision_loss, reason = "`D` is two or three")]
    pub fn normalised(&self, particle: &Fluid<T, D>, adiabatic_index: f64) -> Rates<D> {
        Rates {
            acceleration: self.acceleration.to_precision(),
            signal_speed: self.signal_speed.0.to_f64().max(2.0 * particle.sound_speed.to_f64()),
            h_dt: self.h_dt.to_f64() * particle.h.to_f64() / D as f64,
            entropy_dt: self.entropy_dt.to_f64()
                * 0.5
                * (adiabatic_index - 1.0)
                * particle.rho.to_f64().powf(1.0 - adiabatic_index),
        }
    }
}
