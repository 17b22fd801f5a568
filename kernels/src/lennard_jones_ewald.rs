//! The non-bonded part of a molecular force field in one pass: Lennard-Jones, and Ewald's real-space sum.
//!
//! U(r) = 4ε ((σ/r)¹² − (σ/r)⁶) + f qᵢqⱼ (1/r − erf(αr)/r), with σ = (σᵢ + σⱼ)/2 and ε = √(εᵢεⱼ).
//!
//! The smooth part, erf(αr)/r, and its force are each [`Fitted`] in r², so the loop has no `erfc` or `exp`. Each
//! is within 1e-6 of its value at r = 0, or 1e-14 in `f64`. As in [`coulomb`](crate::coulomb), pairs within one
//! molecule are left out altogether. Two sites at one point exert no force, and their energy lacks its infinite terms.
//!
//! ```
//! use pvl_kernels::lennard_jones_ewald::{FittedEwald, Site, Well, lennard_jones_ewald};
//!
//! let well = Well::new(0.1, 2.0)?;
//! let ion = |x: f64, charge: f64, molecule: u32| Site { position: [x, 0.0, 0.0], charge, well, molecule };
//! let salt = [ion(0.0, 1.0, 0), ion(2.0, -1.0, 1)];
//! let sum = FittedEwald::new(1.0, 0.25, 9.0)?;
//! let (_, _, energy, _) = pvl_runtime::Search::default().run(lennard_jones_ewald::kernel(&sum), &salt)?;
//! assert!((energy + 0.5 * pvl_runtime::erfc(0.5)).abs() < 1e-12);
//! # Ok::<(), pvl_runtime::Error>(())
//! ```

use std::f64::consts::FRAC_2_SQRT_PI;

use pvl_runtime::prelude::*;
use pvl_runtime::{Error, Fitted};

use crate::{Forces, central_force, finite, not_negative, positive};

/// As shares of the fitted function at r = 0.
const NARROW_TOLERANCE: f64 = 1e-6;
const WIDE_TOLERANCE: f64 = 1e-14;

/// One site's Lennard-Jones parameters.
#[derive(Clone, Copy, Debug, PartialEq, Lanewise)]
#[pvl(not_summed)]
pub struct Well<T: Real> {
    pub(crate) half_sigma: T,
    /// The product of two is 24ε.
    pub(crate) strength: T,
}

impl<T: Real> Well<T> {
    /// A well of depth `epsilon` that crosses zero at `sigma`. A site whose `epsilon` is zero costs less.
    ///
    /// # Errors
    /// If a parameter is negative or not finite.
    pub fn new(epsilon: f64, sigma: f64) -> Result<Self, Error> {
        not_negative::<T>("epsilon", epsilon)?;
        not_negative::<T>("sigma", sigma)?;
        finite::<T>("24 epsilon", 24.0 * epsilon)?;
        Ok(Self { half_sigma: T::of(0.5 * sigma), strength: T::of((24.0 * epsilon).sqrt()) })
    }
}

/// An atom, or any other site of a molecule.
#[derive(Clone, Copy, Debug, PartialEq, Particle, Lanewise)]
#[pvl(not_summed)]
pub struct Site<T: Real, const D: usize = 3> {
    /// Where it is.
    #[pvl(position)]
    pub position: [f64; D],
    /// Its charge q.
    pub charge: T,
    /// Its ε and σ.
    pub well: Well<T>,
    /// Sites with the same number do not interact.
    pub molecule: u32,
}

/// The parameters of [`lennard_jones_ewald()`]. Making it fits two functions, so keep it from step to step.
#[derive(Clone, Debug, PartialEq)]
pub struct FittedEwald<T> {
    pub(crate) coulomb_constant: T,
    pub(crate) cutoff: T,
    /// erf(αr)/r, of r².
    pub(crate) smooth_energy: Fitted<T>,
    /// Minus its derivative over r, of r².
    pub(crate) smooth_force: Fitted<T>,
}

impl<T: Real> FittedEwald<T> {
    /// The real-space sum for the `splitting` parameter α, an inverse length. Both potentials end at the cut-off.
    ///
    /// # Errors
    /// If `splitting` or the cut-off is not positive, a value is not finite, or their product is above 10.
    pub fn new(coulomb_constant: f64, splitting: f64, cutoff: f64) -> Result<Self, Error> {
        positive::<T>("the splitting parameter", splitting)?;
        positive::<T>("the splitting parameter cubed", splitting.powi(3))?;
        positive::<T>("the cut-off", cutoff)?;
        positive::<T>("the cut-off squared", cutoff * cutoff)?;
        if splitting * cutoff > 10.0 {
            let name = "the splitting parameter times the cut-off";
            return Err(Error::bad_parameter(name, splitting * cutoff, "at most 10"));
        }
        let tolerance = if T::EPSILON.to_f64() > f64::EPSILON { NARROW_TOLERANCE } else { WIDE_TOLERANCE };
        let fit = |scale: f64, shape: fn(f64) -> f64| {
            let function = |r2: f64| scale * shape(splitting * r2.sqrt());
            Fitted::new(function, 0.0..=cutoff * cutoff, tolerance * function(0.0))
        };
        Ok(Self {
            coulomb_constant: finite("the Coulomb constant", coulomb_constant)?,
            cutoff: T::of(cutoff),
            smooth_energy: fit(splitting, smooth_energy)?,
            smooth_force: fit(splitting.powi(3), smooth_force)?,
        })
    }
}

/// The derivative of erf(x).
fn gaussian(x: f64) -> f64 {
    FRAC_2_SQRT_PI * (-x * x).exp()
}

/// erf(x)/x
fn smooth_energy(x: f64) -> f64 {
    gaussian(x) + x * x * smooth_force(x)
}

/// (erf(x)/x − erf′(x)) / x². Near zero that cancels, so it is erf′(x) (2/3 + 4x²/15 + 8x⁴/105 + …) there.
fn smooth_force(x: f64) -> f64 {
    if x > 1.0 {
        return ((1.0 - erfc(x)) / x - gaussian(x)) / (x * x);
    }
    gaussian(x) * (1..=20).rev().fold(0.0, |rest, k| (1.0 + x * x * rest) / (f64::from(k) + 0.5))
}

/// `charges` is f qᵢqⱼ, and `own` and `other` are the wells of `i` and `j`.
#[lanewise]
fn interaction<T: Real, const D: usize>(
    pair: Pair<T, D>,
    charges: T,
    own: &Well<T>,
    other: Well<T>,
    sum: &FittedEwald<T>,
) -> Forces<T, D> {
    let inv_r2 = pair.inv_r * pair.inv_r;
    let mut force_over_r = charges * (inv_r2 * pair.inv_r - sum.smooth_force.value(pair.r2));
    let mut energy = charges * (pair.inv_r - sum.smooth_energy.value(pair.r2));
    if own.strength > 0.0 {
        let sigma = own.half_sigma + other.half_sigma;
        let s2 = sigma * sigma * inv_r2;
        let s6 = s2 * s2 * s2;
        let attraction = own.strength * other.strength * s6;
        force_over_r = attraction * inv_r2 * (2.0 * s6 - 1.0) + force_over_r;
        energy = attraction * (s6 - 1.0) * T::of(1.0 / 6.0) + energy;
    }
    central_force(pair.d, force_over_r, energy)
}

/// With correctly rounded roots and divisions.
#[pair_kernel(cutoff = sum.cutoff, symmetric)]
pub fn lennard_jones_ewald<T: Real, const D: usize>(
    pair: Pair<T, D>,
    i: &Site<T, D>,
    j: &Site<T, D>,
    sum: &FittedEwald<T>,
) -> Option<Forces<T, D>> {
    let charges = sum.coulomb_constant * i.charge * j.charge;
    (i.molecule != j.molecule).then_some(interaction(pair, charges, &i.well, j.well, sum))
}

/// The same with `reciprocal_estimate`. Whether that is faster, and its last bits in `f32`, depend on the CPU.
#[pair_kernel(cutoff = sum.cutoff, symmetric, reciprocal_estimate)]
pub fn lennard_jones_ewald_estimated<T: Real, const D: usize>(
    pair: Pair<T, D>,
    i: &Site<T, D>,
    j: &Site<T, D>,
    sum: &FittedEwald<T>,
) -> Option<Forces<T, D>> {
    let charges = sum.coulomb_constant * i.charge * j.charge;
    (i.molecule != j.molecule).then_some(interaction(pair, charges, &i.well, j.well, sum))
}
