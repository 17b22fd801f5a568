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
    Bin, Each, Equal, Max, Min, Opposite, Output, Pair, PairKernel, Reduce, Results, Sink, Skip, Total,
    WeightedBin,
};
pub use lanes::Lanewise;
pub use particles::{Input, Particle, Particles, columns, from_fn};
pub use pvl_macros::{Lanewise, Particle, lanewise, pair_kernel};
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
    pub use crate::kernel::{
        Collect, Components, CutoffRule, Gate, Geometry, Pass, Sums, Target, Terms, TermsOf, WordKind,
        one_sided, reach, two_sided, without_bins,
    };
    pub use crate::lanes::{
        Argument, Cast, Compound, Equality, Layout, MakeLanes, Mask, NotLanewise, Primitive, Splat,
        TableLength, Varying, WordReader, WordWriter, cacheable, cast,
    };
    pub use crate::particles::{dimensions_of, point};
    pub use crate::simd::{Dispatch, Job, NoKernel, Scalar, Simd, targets};

    pub mod remote {
        pub use crate::remote::*;
    }
}
