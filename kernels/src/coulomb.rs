//! The short-range part of electrostatics. Pairs within one molecule are left out altogether; the
//! corrections that some force fields apply to them are the caller's, as are self-energies.
//!
//! ```
//! use pvl_kernels::coulomb::{Charge, Ewald, ewald};
//!
//! let ion = |x: f64, charge: f64, molecule: u32| Charge { position: [x, 0.0, 0.0], charge, molecule };
//! let (salt, sum) = ([ion(0.0, 1.0, 0), ion(2.0, -1.0, 1)], Ewald::new(1.0, 0.25, 9.0)?);
//! let (_, _, energy, _) = pvl_runtime::Search::default().run(ewald::kernel(sum), &salt)?;
//! assert!((energy + 0.5 * pvl_runtime::erfc(0.5)).abs() < 1e-12);
//! # Ok::<(), pvl_runtime::Error>(())
//! ```

use std::f64::consts::FRAC_2_SQRT_PI;

use pvl_runtime::Error;
use pvl_runtime::prelude::*;

use crate::{Forces, central_force, finite, not_negative, positive};

/// A point charge.
#[derive(Clone, Copy, Debug, PartialEq, Particle, Lanewise)]
#[pvl(not_summed)]
pub struct Charge<T: Real, const D: usize = 3> {
    /// Where it is.
    #[pvl(position)]
    pub position: [f64; D],
    /// Its charge q.
    pub charge: T,
    /// Charges with the same number do not interact.
    pub molecule: u32,
}

/// The parameters of [`reaction_field()`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ReactionField<T> {
    pub(crate) coulomb_constant: T,
    pub(crate) cutoff: T,
    pub(crate) curvature: T,
    pub(crate) shift: T,
}

impl<T: Real> ReactionField<T> {
    /// A medium of relative `permittivity` beyond the cut-off. Infinity makes it a conductor, and one
    /// gives the plain Coulomb force with a shifted energy.
    ///
    /// # Errors
    /// If the cut-off is not positive, the permittivity is below one, or a value is not finite.
    pub fn new(coulomb_constant: f64, permittivity: f64, cutoff: f64) -> Result<Self, Error> {
        if permittivity.is_nan() || permittivity < 1.0 {
            return Err(Error::bad_parameter("the permittivity", permittivity, "one or more"));
        }
        let strength = 0.5 - 1.5 / (2.0 * permittivity + 1.0);
        Ok(Self {
            coulomb_constant: finite("the Coulomb constant", coulomb_constant)?,
            cutoff: positive("the cut-off", cutoff)?,
            curvature: finite("the curvature of the reaction field", strength / cutoff.powi(3))?,
            shift: T::of((1.0 + strength) / cutoff),
        })
    }

    /// No medium and no shift: the plain Coulomb potential, truncated at the cut-off.
    ///
    /// # Errors
    /// If the cut-off is not positive, or a value is not finite.
    pub fn truncated(coulomb_constant: f64, cutoff: f64) -> Result<Self, Error> {
        Ok(Self { shift: T::ZERO, ..Self::new(coulomb_constant, 1.0, cutoff)? })
    }
}

/// U(r) = f qᵢqⱼ (1/r + k r² − c), with k = (ε − 1) / ((2ε + 1) R³), and c such that U is zero at the cut-off R.
#[pair_kernel(cutoff = field.cutoff, symmetric)]
pub fn reaction_field<T: Real, const D: usize>(
    pair: Pair<T, D>,
    i: &Charge<T, D>,
    j: &Charge<T, D>,
    field: ReactionField<T>,
) -> Option<Forces<T, D>> {
    if i.molecule == j.molecule {
        return None;
    }
    let strength = field.coulomb_constant * i.charge * j.charge;
    let inv_r = pair.r.recip();
    let energy = strength * (inv_r + field.curvature * pair.r2 - field.shift);
    Some(central_force(pair.d, strength * (inv_r.powi(3) - 2.0 * field.curvature), energy))
}

/// The parameters of [`ewald()`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ewald<T> {
    coulomb_constant: T,
    splitting: T,
    cutoff: T,
}

impl<T: Real> Ewald<T> {
    /// The real-space sum for the `splitting` parameter α, an inverse length.
    ///
    /// # Errors
    /// If `splitting` or the cut-off is negative, or a value is not finite.
    pub fn new(coulomb_constant: f64, splitting: f64, cutoff: f64) -> Result<Self, Error> {
        Ok(Self {
            coulomb_constant: finite("the Coulomb constant", coulomb_constant)?,
            splitting: not_negative("the splitting parameter", splitting)?,
            cutoff: not_negative("the cut-off", cutoff)?,
        })
    }
}

/// U(r) = f qᵢqⱼ erfc(αr) / r.
#[pair_kernel(cutoff = sum.cutoff, symmetric)]
pub fn ewald<T: Real, const D: usize>(
    pair: Pair<T, D>,
    i: &Charge<T, D>,
    j: &Charge<T, D>,
    sum: Ewald<T>,
) -> Option<Forces<T, D>> {
    if i.molecule == j.molecule {
        return None;
    }
    let strength = sum.coulomb_constant * i.charge * j.charge;
    let x = sum.splitting * pair.r;
    let energy = strength * erfc(x) / pair.r;
    let gaussian = strength * T::of(FRAC_2_SQRT_PI) * sum.splitting * (-x * x).exp();
    Some(central_force(pair.d, (energy + gaussian) / pair.r2, energy))
}
