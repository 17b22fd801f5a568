//! Ready-made kernels for [`pvl_runtime`], written with nothing that your own kernels lack.
//!
//! Each serves `f32` and `f64`, and all but [`granular`] serve two dimensions as well as three. Both follow
//! from the particles and parameters that you pass. To run one on your own particle type, wrap it in
//! [`from_fn`](pvl_runtime::from_fn) or [`columns`](pvl_runtime::columns).
//!
//! ```
//! use pvl_kernels::lennard_jones::{LennardJones, lennard_jones};
//! use pvl_runtime::prelude::*;
//!
//! let dimer = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0]];
//! let argon = LennardJones::<f64>::new(1.0, 1.0, 2.5)?;
//! let (forces, _, energy, virial) = Search::default().run(lennard_jones::kernel(argon), &dimer)?;
//! assert_eq!((forces[1].x, energy, virial.trace()), (24.0, 0.0, 24.0));
//! # Ok::<(), pvl_runtime::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(clippy::pedantic)]

pub mod biomolecular;
pub mod coulomb;
pub mod dpd;
pub mod granular;
pub mod hertz;
pub mod lennard_jones;
pub mod lennard_jones_ewald;
pub mod sph;
pub mod statistics;
pub mod tabulated;

use pvl_runtime::Error;
use pvl_runtime::prelude::*;

/// Compiles and runs the manual's examples. This is the first crate that sees all that they use.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/accuracy.md")]
#[doc = include_str!("../../docs/lists.md")]
#[doc = include_str!("../../docs/pairs.md")]
#[doc = include_str!("../../docs/potentials.md")]
#[doc = include_str!("../../docs/running-simulations.md")]
#[doc = include_str!("../../docs/writing-kernels.md")]
struct Manual;

/// What the kernels of a pair potential return: the force on each particle, each particle's half of its
/// pairs' energy, the total energy, and the virial tensor Σ d ⊗ f. [`Skip`] those that a step does not need.
pub type Forces<T, const D: usize> = (Opposite<Vector<T, D>>, Equal<T>, Total<T>, Total<Matrix<T, D>>);

/// The [`Forces`] of a potential, from its energy `U` and from `-U′(r) / r`, which is positive for repulsion.
#[lanewise]
pub fn central_force<T: Real, const D: usize>(d: Vector<T, D>, force_over_r: T, energy: T) -> Forces<T, D> {
    let force = d * force_over_r;
    (Opposite(force), Equal(0.5 * energy), Total(energy), Total(d.outer(force)))
}

/// Narrows a parameter, which must stay finite.
fn finite<T: Real>(name: &'static str, value: f64) -> Result<T, Error> {
    let narrowed = T::of(value);
    if narrowed.is_finite() {
        Ok(narrowed)
    } else {
        Err(Error::bad_parameter(name, value, "finite in this precision"))
    }
}

fn not_negative<T: Real>(name: &'static str, value: f64) -> Result<T, Error> {
    if value >= 0.0 { finite(name, value) } else { Err(Error::bad_parameter(name, value, "zero or more")) }
}

fn positive<T: Real>(name: &'static str, value: f64) -> Result<T, Error> {
    if T::of(value) > T::ZERO {
        finite(name, value)
    } else {
        Err(Error::bad_parameter(name, value, "positive in this precision"))
    }
}
