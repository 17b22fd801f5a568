//! The density loop.

use pvl_runtime::prelude::*;

use super::Spline;
use super::splines::{norm, weight_and_slope};

/// What the density loop reads.
#[derive(Clone, Copy, Debug, PartialEq, Particle, Lanewise)]
#[pvl(not_summed)]
pub struct Gas<T: Real, const D: usize = 3> {
    /// Where it is.
    #[pvl(position)]
    pub position: [f64; D],
    /// How it moves.
    pub velocity: Vector<T, D>,
    /// Its mass m.
    pub mass: T,
    /// Its smoothing length.
    pub h: T,
}

/// The eight sums over a particle's neighbours, without the particle itself. Here v = vᵢ − vⱼ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Lanewise)]
pub struct DensitySums<T: Real> {
    /// Σ mⱼ w
    pub rho: T,
    /// −Σ mⱼ (Dw + uw′)
    pub rho_dh: T,
    /// Σ w
    pub wcount: T,
    /// −Σ (Dw + uw′)
    pub wcount_dh: T,
    /// −Σ mⱼ w′ (v·d) / r
    pub div_v: T,
    /// Σ mⱼ w′ (v×d) / r; in two dimensions only its z is not zero.
    pub rot_v: Vec3<T>,
}

#[lanewise]
fn in_space<T: Real, const D: usize>(v: Vector<T, D>) -> Vec3<T> {
    Vec3::new(v[0], v[1], if D == 3 { v[D - 1] } else { 0.0 })
}

/// The density sums of each particle, over its neighbours within its own support radius.
#[pair_kernel(cutoff = T::of(spline.support_ratio::<D>()) * i.h)]
pub fn density<T: Real, W: Spline, const D: usize>(
    pair: Pair<T, D>,
    i: &Gas<T, D>,
    j: &Gas<T, D>,
    spline: W,
) -> DensitySums<T> {
    let gamma = T::of(spline.support_ratio::<D>());
    let norm = norm::<T, W, D>(&spline);
    let q = pair.r * (gamma * i.h).recip();
    let (value, slope) = spline.value_and_slope(q);
    let w = norm * value;
    let w_dh = -(D as T) * w - norm * q * slope;
    let velocity = i.velocity - j.velocity;
    let gradient = norm / gamma * j.mass * pair.inv_r * slope;
    DensitySums {
        rho: j.mass * w,
        rho_dh: j.mass * w_dh,
        wcount: w,
        wcount_dh: w_dh,
        div_v: gradient * -velocity.dot(pair.d),
        rot_v: in_space(velocity).cross(in_space(pair.d)) * gradient,
    }
}

/// A particle's density and its derivatives, in physical units.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Density {
    /// The density ρ.
    pub rho: f64,
    /// ∂ρ/∂h.
    pub rho_dh: f64,
    /// The number density.
    pub wcount: f64,
    /// Its derivative by h.
    pub wcount_dh: f64,
    /// The divergence of the velocity.
    pub div_v: f64,
    /// The curl of the velocity.
    pub rot_v: Vec3<f64>,
}

impl<T: Real> DensitySums<T> {
    /// Adds the particle's own term and divides by the powers of h, in `f64`, which has the range for them.
    #[allow(clippy::cast_precision_loss, reason = "`D` is two or three")]
    pub fn normalised<W: Spline, const D: usize>(&self, particle: &Gas<T, D>, spline: W) -> Density {
        let (own_w, _) = weight_and_slope::<f64, W, D>(&spline, 0.0);
        let (mass, h, own_w_dh) = (particle.mass.to_f64(), particle.h.to_f64(), -(D as f64) * own_w);
        let volume: f64 = [h; D].iter().product();
        let rho = (self.rho.to_f64() + mass * own_w) / volume;
        Density {
            rho,
            rho_dh: (self.rho_dh.to_f64() + mass * own_w_dh) / (volume * h),
            wcount: (self.wcount.to_f64() + own_w) / volume,
            wcount_dh: (self.wcount_dh.to_f64() + own_w_dh) / (volume * h),
            div_v: self.div_v.to_f64() / (volume * h * rho),
            rot_v: self.rot_v.to_precision() / (volume * h * rho),
        }
    }
}
