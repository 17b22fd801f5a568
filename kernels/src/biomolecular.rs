//! The non-bonded part of a force field for proteins, lipids and polymers, with exclusions and 1-4 scaling:
//!
//! U(r) = a 4ε ((σ/r)¹² − (σ/r)⁶) + f qᵢqⱼ (b/r + g(r)), with σ = (σᵢ + σⱼ)/2 and ε = √(εᵢεⱼ).
//!
//! The factors a and b come from the [`Scaling`] for atoms that [`Links`](pvl_runtime::Links) put one, two or three
//! bonds apart, and are one for all others. The smooth part g is never scaled, since it stands for the medium or
//! cancels a part of the reciprocal sum. Like all else it ends at the cut-off, so linked atoms must stay within
//! that.
//!
//! | Kernel | g(r) |
//! |---|---|
//! | [`biomolecular()`] | k r² − c of a [`ReactionField`]; zero for [`ReactionField::truncated`] |
//! | [`biomolecular_ewald()`] | −erf(αr)/r, as in [`lennard_jones_ewald`](crate::lennard_jones_ewald) |
//!
//! ```
//! use pvl_kernels::biomolecular::{Atom, Scaling, biomolecular};
//! use pvl_kernels::coulomb::ReactionField;
//! use pvl_kernels::lennard_jones_ewald::Well;
//! use pvl_runtime::prelude::*;
//! use pvl_runtime::{Links, linked};
//!
//! let well = Well::new(0.0, 0.0)?;
//! let butane = [0, 1, 2, 3].map(|id| Atom { position: [id as f64, 0.0, 0.0], charge: 1.0_f64, well, id });
//! let links = Links::from_bonds([[0, 1], [1, 2], [2, 3]], 3)?;
//! let kernel = biomolecular::kernel(ReactionField::truncated(3.0, 9.0)?, Scaling::one_four(0.5, 0.8)?);
//! let (_, _, energy, _) = Search::default().run(kernel, &linked(&butane, &links))?;
//! assert!((energy - 0.8).abs() < 1e-12);
//! # Ok::<(), pvl_runtime::Error>(())
//! ```

use pvl_runtime::Error;
use pvl_runtime::prelude::*;

use crate::coulomb::ReactionField;
use crate::lennard_jones_ewald::{FittedEwald, Well};
use crate::{Forces, central_force, not_negative};

/// An atom, or any other site of a molecule.
#[derive(Clone, Copy, Debug, PartialEq, Particle, Lanewise)]
#[pvl(not_summed)]
pub struct Atom<T: Real, const D: usize = 3> {
    /// Where it is.
    #[pvl(position)]
    pub position: [f64; D],
    /// Its charge q.
    pub charge: T,
    /// Its ε and σ.
    pub well: Well<T>,
    /// The number by which the bonds name it.
    #[pvl(id)]
    pub id: u64,
}

/// The factors a and b.
#[derive(Clone, Copy, Debug, PartialEq, Lanewise)]
#[pvl(not_summed)]
struct Factors<T: Real> {
    lennard_jones: T,
    coulomb: T,
}

/// What is left of each potential between atoms that are one, two and three bonds apart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scaling<T: Real>([Factors<T>; 3]);

impl<T: Real> Scaling<T> {
    /// The factors for one, two and three bonds, as LAMMPS's `special_bonds` takes them.
    ///
    /// # Errors
    /// If one is negative or not finite.
    pub fn new(lennard_jones: [f64; 3], coulomb: [f64; 3]) -> Result<Self, Error> {
        let factors = |at: usize| {
            Ok::<_, Error>(Factors {
                lennard_jones: not_negative("a Lennard-Jones factor", lennard_jones[at])?,
                coulomb: not_negative("a Coulomb factor", coulomb[at])?,
            })
        };
        Ok(Self([factors(0)?, factors(1)?, factors(2)?]))
    }

    /// Excludes atoms that are one or two bonds apart, and scales those at three. AMBER has 1/2 and 1/1.2.
    ///
    /// # Errors
    /// If a factor is negative or not finite.
    pub fn one_four(lennard_jones: f64, coulomb: f64) -> Result<Self, Error> {
        Self::new([0.0, 0.0, lennard_jones], [0.0, 0.0, coulomb])
    }
}

/// −U′(r)/r and U(r) without the smooth part. `charges` is f qᵢqⱼ.
#[lanewise]
fn direct<T: Real, const D: usize>(
    pair: Pair<T, D>,
    charges: T,
    own: &Well<T>,
    other: Well<T>,
    scaling: &Scaling<T>,
) -> (T, T) {
    let factors = match pair.link {
        1 => scaling.0[0],
        2 => scaling.0[1],
        3 => scaling.0[2],
        _ => Factors { lennard_jones: T::ONE, coulomb: T::ONE },
    };
    let inv_r2 = pair.inv_r * pair.inv_r;
    let mut energy = factors.coulomb * charges * pair.inv_r;
    let mut virial = energy;
    if own.strength > 0.0 {
        // Excluded sites may be so close that the twelfth power overflows.
        let sigma = if factors.lennard_jones > 0.0 { own.half_sigma + other.half_sigma } else { T::ZERO };
        let s2 = sigma * sigma * inv_r2;
        let s6 = s2 * s2 * s2;
        let attraction = factors.lennard_jones * own.strength * other.strength * s6;
        virial = attraction * (2.0 * s6 - 1.0) + virial;
        energy = attraction * (s6 - 1.0) * T::of(1.0 / 6.0) + energy;
    }
    (virial * inv_r2, energy)
}

/// With a reaction field, or the plain Coulomb potential.
#[pair_kernel(cutoff = field.cutoff, symmetric)]
pub fn biomolecular<T: Real, const D: usize>(
    pair: Pair<T, D>,
    i: &Atom<T, D>,
    j: &Atom<T, D>,
    field: ReactionField<T>,
    scaling: Scaling<T>,
) -> Forces<T, D> {
    let charges = field.coulomb_constant * i.charge * j.charge;
    let (force_over_r, energy) = direct(pair, charges, &i.well, j.well, &scaling);
    let medium = field.curvature * pair.r2 - field.shift;
    central_force(pair.d, force_over_r - charges * (2.0 * field.curvature), energy + charges * medium)
}

/// With Ewald's real-space sum, and its correction for the pairs that are excluded or scaled.
#[pair_kernel(cutoff = sum.cutoff, symmetric)]
pub fn biomolecular_ewald<T: Real, const D: usize>(
    pair: Pair<T, D>,
    i: &Atom<T, D>,
    j: &Atom<T, D>,
    sum: &FittedEwald<T>,
    scaling: Scaling<T>,
) -> Forces<T, D> {
    let charges = sum.coulomb_constant * i.charge * j.charge;
    let (force_over_r, energy) = direct(pair, charges, &i.well, j.well, &scaling);
    let smooth_force = sum.smooth_force.value(pair.r2);
    let smooth_energy = sum.smooth_energy.value(pair.r2);
    central_force(pair.d, force_over_r - charges * smooth_force, energy - charges * smooth_energy)
}
