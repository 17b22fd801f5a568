//! Write one scalar pair function, and get SIMD neighbour loops for every instruction set.
//!
//! ```
//! use pvl_runtime::prelude::*;
//!
//! #[derive(Particle)]
//! struct Gas {
//!     #[pvl(position)]
//!     position: [f64; 3],
//!     mass: f32,
//!     radius: f32,
//! }
//!
//! #[pair_kernel(cutoff = i.radius)]
//! fn density(pair: Pair, i: &Gas, j: &Gas) -> f32 {
//!     j.mass * (1.0 - pair.r / i.radius)
//! }
//!
//! let gas = [[0.5, 5.0, 5.0], [9.5, 5.0, 5.0]].map(|position| Gas { position, mass: 3.0, radius: 2.0 });
//! let mut search = Search::new(Domain::periodic([10.0; 3])?);
//! assert_eq!(search.run(density::kernel(), &gas)?, [1.5, 1.5]);
//! # Ok::<(), pvl_runtime::Error>(())
//! ```
//!
//! - [`pair_kernel`] and [`lanewise`] define kernels and their helpers.
//! - [`Search`] runs them over a whole system, in any [`Domain`].
//! - [`cells`] runs them over cells, for codes that have their own tree and scheduler.
//! - [`verify`] checks every instruction set against brute force.

#![allow(clippy::inline_always, clippy::needless_range_loop)]

extern crate self as pvl_runtime;

mod algebra;
#[allow(missing_docs)]
mod cache;
pub mod cells;
mod domain;
mod error;
mod extent;
mod kernel;
#[allow(missing_docs)]
mod lanes;
mod memory;
mod particles;
#[allow(missing_docs)]
mod remote;
mod search;
#[allow(missing_docs)]
mod simd;
mod verify;

pub use algebra::{Mat2, Mat3, Matrix, Real, Vec2, Vec3, Vector, erfc};
pub use domain::Domain;
pub use error::Error;
pub use kernel::{
    Bin, Each, Equal, Max, Min, Opposite, Output, Pair, PairKernel, Reduce, Results, Sink, Skip, TermsOf,
    Total, WeightedBin,
};
pub use lanes::Lanewise;
pub use particles::{Input, Particle, Particles, columns, from_fn};
///
/// ```
/// use pvl_runtime::prelude::*;
///
/// #[derive(Clone, Copy, Lanewise)]
/// struct Surroundings {
///     count: u32,
///     nearest: Min<f32>,
/// }
///
/// #[pair_kernel(cutoff = 5.0)]
/// fn survey(pair: Pair, _: &Vec3, _: &Vec3) -> Surroundings {
///     Surroundings { count: 1, nearest: Min(pair.r) }
/// }
///
/// let row = [0.0, 1.0, 4.0].map(|x| Vec3::new(x, 0.0, 0.0));
/// let last = Search::default().run(survey::kernel(), &row)?[2];
/// assert_eq!((last.count, last.nearest.0), (2, 3.0));
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
pub use pvl_macros::Lanewise;
///
/// ```
/// use pvl_runtime::Particle;
///
/// #[derive(Particle)]
/// struct Boid {
///     #[pvl(position)]
///     position: [f32; 2],
///     name: String,
/// }
///
/// assert_eq!(Boid { position: [1.0, 2.0], name: "first".into() }.coordinates(), [1.0, 2.0, 0.0]);
/// ```
pub use pvl_macros::Particle;
///
/// ```
/// use pvl_runtime::prelude::*;
///
/// #[lanewise]
/// fn ramp(x: f32) -> f32 {
///     if x < 1.0 { 1.0 - x } else { 0.0 }
/// }
///
/// #[pair_kernel(cutoff = 2.0)]
/// fn weight(pair: Pair, _: &Vec3, _: &Vec3) -> f32 {
///     ramp(0.5 * pair.r)
/// }
///
/// assert_eq!(Search::default().run(weight::kernel(), &[Vec3::ZERO, Vec3::new(1.0, 0.0, 0.0)])?, [0.5; 2]);
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
pub use pvl_macros::lanewise;
///
/// ```
/// use pvl_runtime::prelude::*;
///
/// #[pair_kernel(cutoff = length, symmetric)]
/// fn spring(pair: Pair, _: &Vec3, _: &Vec3, length: f32) -> (Opposite<Vec3>, Total<f32>) {
///     let overlap = length - pair.r;
///     (Opposite(pair.d * (overlap * pair.inv_r)), Total(0.5 * overlap * overlap))
/// }
///
/// let dimer = [Vec3::ZERO, Vec3::new(1.0, 0.0, 0.0)];
/// let (forces, energy) = Search::default().run(spring::kernel(3.0), &dimer)?;
/// assert_eq!((forces[0].x, forces[1].x, energy), (-2.0, 2.0, 2.0));
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
pub use pvl_macros::pair_kernel;
pub use search::{Cutoff, Neighbour, NeighbourList, Profile, Progress, Search, Statistics};
pub use simd::Isa;
pub use verify::{Deviation, Report, verify};

/// What most kernels and their callers need.
pub mod prelude {
    pub use crate::{
        Bin, Domain, Each, Equal, Input, Isa, Lanewise, Mat2, Mat3, Matrix, Max, Min, Opposite, Pair,
        PairKernel, Particle, Real, Search, Skip, Total, Vec2, Vec3, Vector, WeightedBin, erfc, lanewise,
        pair_kernel,
    };
}

/// What generated code and pvl's own crates need. None of it is part of the API.
#[doc(hidden)]
pub mod __private {
    pub use multiversion;

    pub use crate::cache::{Candidates, Columns, Slot};
    pub use crate::cells::filled::FilledCache;
    pub use crate::cells::grid::CellGrid;
    pub use crate::kernel::{
        Collect, Components, CutoffRule, Geometry, Sums, Target, Terms, TermsOf, WordKind, one_sided, reach,
        returnable, two_sided, without_bins,
    };
    pub use crate::kernel::{Difference, OfOtherFields, PositionField};
    pub use crate::lanes::is_vector_form_of;
    pub use crate::lanes::{
        Argument, Cast, Compound, Equality, Gate, Gated, Layout, MakeLanes, Mask, NotLanewise, Pass,
        Primitive, Splat, TableLength, Varying, WordReader, WordWriter, cacheable, cast,
    };
    pub use crate::particles::{dimensions_of, point};
    pub use crate::simd::{Dispatch, Job, NoKernel, Scalar, Simd, targets};

    /// The traits whose methods generated code calls, without their names.
    pub mod methods {
        pub use super::{
            Candidates as _, Columns as _, MakeLanes as _, Slot as _, Splat as _, TableLength as _,
        };
    }

    pub mod remote {
        pub use crate::remote::*;
    }
}
