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
//! - [`pair_kernel`] and [`lanewise`] define kernels and their helpers. [`pair_potential`] derives one from an energy.
//! - [`Search`] runs them over a whole system, in any [`Domain`].
//! - [`cells`] runs them over cells, for codes that have their own tree and scheduler.
//! - [`verify`] checks every instruction set against brute force.

#![allow(clippy::inline_always, clippy::needless_range_loop)]

extern crate self as pvl_runtime;

// The layers, lowest first. Each uses only those before it.
mod isa;

mod error;

#[allow(missing_docs)]
mod memory;

mod threads;

#[allow(missing_docs)]
mod simd;

#[allow(missing_docs)]
mod lanes;

mod algebra;

#[allow(missing_docs)]
mod derivatives;

mod particles;

#[allow(missing_docs)]
mod kernel;

mod space;

#[allow(missing_docs)]
mod lists;

mod traversal;

mod search;

pub mod cells;

mod verify;

#[allow(missing_docs)]
mod remote;

pub use algebra::fitted::function::Fitted;
pub use algebra::real::{Real, erf, erfc};
pub use algebra::types::{Mat2, Mat3, Matrix, Vec2, Vec3, Vector};
pub use error::Error;
pub use isa::Isa;
pub use kernel::collect::Skip;
pub use kernel::cutoff_table::CutoffTable;
pub use kernel::extremes::{ArgMax, ArgMin, Max, Min};
pub use kernel::output::{Bin, Each, Equal, Opposite, Output, Total, WeightedBin};
pub use kernel::pair::Pair;
pub use kernel::pair_kernel::{PairKernel, Results, TermsOf};
pub use kernel::pair_memory::PairMemory;
pub use kernel::pair_outputs::{PerPair, Remember};
pub use kernel::pair_results::PairValues;
pub use kernel::sink::Sink;
pub use lanes::reduce::Reduce;
pub use lanes::varying::Lanewise;
pub use lists::query::Traversal;
pub use particles::collection::Particles;
pub use particles::ids::Id;
pub use particles::input::Input;
pub use particles::linked::linked;
pub use particles::links::Links;
pub use particles::particle::Particle;
pub use particles::views::{columns, from_fn};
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
///
/// ```
/// use pvl_runtime::prelude::*;
///
/// #[pair_potential(cutoff = length)]
/// fn spring(pair: Pair, _: &Vec3, _: &Vec3, length: f32) -> f32 {
///     0.5 * (length - pair.r).powi(2)
/// }
///
/// let dimer = [Vec3::ZERO, Vec3::new(1.0, 0.0, 0.0)];
/// let (forces, energies, energy, virial) = Search::default().run(spring::kernel(3.0), &dimer)?;
/// assert_eq!((forces[1].x, energies[1], energy, virial.trace()), (2.0, 1.0, 2.0, 2.0));
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
pub use pvl_macros::pair_potential;
pub use search::api::Search;
pub use search::listing::columns::PairList;
pub use search::listing::neighbour_list::{Neighbour, NeighbourList};
pub use search::listing::request::{Cutoff, Listing};
pub use search::progress::Progress;
pub use search::statistics::Statistics;
pub use search::supports::profile::Profile;
pub use space::domain::Domain;
pub use verify::call::verify;
pub use verify::report::{Deviation, Report};

/// What most kernels and their callers need.
pub mod prelude {
    // A further type or function here could be ambiguous with a name from a user's other glob import.
    pub use crate::{
        Bin, Domain, Each, Equal, Input, Isa, Lanewise, Mat2, Mat3, Matrix, Max, Min, Opposite, Pair,
        PairKernel, Particle, Real, Search, Skip, Total, Vec2, Vec3, Vector, WeightedBin, erfc, lanewise,
        pair_kernel, pair_potential,
    };
}

/// What generated code and pvl's own crates need. None of it is part of the API.
#[doc(hidden)]
pub mod __private {
    pub use multiversion;

    pub use crate::algebra::real::UniformMidpoint;
    pub use crate::derivatives::nudge::Nudge;
    pub use crate::derivatives::quantity::{components, is_declared, returns_energy};
    pub use crate::kernel::candidates::{Candidates, Columns, Slot};
    pub use crate::kernel::collect::Collect;
    pub use crate::kernel::cutoff::{CutoffRule, reach};
    pub use crate::kernel::output::{one_sided, returnable, two_sided, without_bins};
    pub use crate::kernel::pair::{ExactPair, Geometry};
    pub use crate::kernel::pair_kernel::{MemoryOf, TermsOf};
    pub use crate::kernel::positions::{Difference, OfOtherFields, PositionField};
    pub use crate::kernel::potential::{Space, central_virial, each, halves, opposite, total};
    pub use crate::kernel::results::Terms;
    pub use crate::kernel::steps::cutoffs_of;
    pub use crate::kernel::sums::Sums;
    pub use crate::kernel::target::Target;
    pub use crate::lanes::borrowed::{Entries, OtherEntries, exists};
    pub use crate::lanes::cast::cast;
    pub use crate::lanes::collections::{
        Mapped, Summand, blank_array, contains, must_be_array_from_fn, standard_list,
    };
    pub use crate::lanes::components::Components;
    pub use crate::lanes::defaults::{Answer, Answered, Consumed, NotClone, OtherAnswer, Outcome, Perhaps};
    pub use crate::lanes::diagnostics::{Gate, Gated, NotLanewise, Pass};
    pub use crate::lanes::making::{Argument, MakeLanes, Splat, cacheable, whole};
    pub use crate::lanes::namesake;
    pub use crate::lanes::number::{Equality, Number};
    pub use crate::lanes::opaque::{
        DistinctTypes, MacroCannotReturnHere, NotReboundByAMacro, Reader, SharedType, in_lanes,
        macro_may_assign, macro_must_not_assign, matches_pattern,
    };
    pub use crate::lanes::operators::{Divisor, LaneAdd, LaneDiv, LaneMul, LaneNeg, LaneRem, LaneSub};
    pub use crate::lanes::primitive::{Cast, Primitive};
    pub use crate::lanes::reduce::WordKind;
    pub use crate::lanes::table::{OtherTable, Table, ZeroBased, assign_picked};
    pub use crate::lanes::varying::{Compound, Mask, Varying};
    pub use crate::lanes::vector_form::{
        LaneByLane, OtherResult, WrittenByHand, has_path, in_each_lane, is_same_function, is_vector_form_of,
        shadows_a_traits,
    };
    pub use crate::lanes::words::{Layout, WordReader, WordWriter};
    pub use crate::memory::large_buffer;
    pub use crate::particles::flat::{
        Flat, FlatParticle, NamedField, NumberKind, NumberSink, NumberSource, Numeric, Structure,
    };
    pub use crate::particles::particle::{dimensions_of, point};
    pub use crate::simd::dispatch::{Dispatch, Job, detected};
    pub use crate::simd::dual::token::Dual;
    pub use crate::simd::instruction_set::Simd;
    pub use crate::simd::scalar::Scalar;
    pub use crate::traversal::bare::FilledCache;

    /// The traits whose methods generated code calls, without their names.
    pub mod methods {
        pub use super::{
            Candidates as _, Columns as _, DistinctTypes as _, MakeLanes as _, Mapped as _, NotClone as _,
            OtherAnswer as _, OtherEntries as _, OtherResult as _, OtherTable as _, Slot as _, Splat as _,
            Table as _, UniformMidpoint as _, WrittenByHand as _, namesake::OtherPlace as _,
        };
    }

    /// The types that prove each instruction set.
    pub mod targets {
        #[cfg(target_arch = "x86_64")]
        pub use crate::simd::avx::{Avx, Avx2};
        #[cfg(target_arch = "x86_64")]
        pub use crate::simd::avx512::Avx512;
        #[cfg(target_arch = "aarch64")]
        pub use crate::simd::neon::Neon;
    }

    #[cfg(pvl_modelled_cores)]
    pub use crate::threads::scheduler as modelled_cores;

    /// What `pvl-export` and the Python package need.
    pub mod export {
        pub use crate::kernel::collect::Wanted;
        pub use crate::kernel::histograms::Weight;
        pub use crate::kernel::pair_memory::MemoryStore;
        pub use crate::kernel::pair_outputs::OfPair;
        pub use crate::kernel::pair_value::PairValue;
        pub use crate::kernel::sink::Shape;
        pub use crate::kernel::terms::{Binned, PerParticle, PerSystem, for_each_tuple};
        pub use crate::memory::{End, prefetch};
        pub use crate::threads::interrupt::{Interrupted, ShouldStop, interruptible};
        pub use crate::threads::pool::Pool;
        pub use crate::threads::{alone, measure_in_parts, threads_for};
    }

    /// What `pvl-mpi` needs.
    pub mod remote {
        pub use crate::lists::policy::{ListPolicy, NARROWEST_SKIN_IN_STEPS, skin_for};
        pub use crate::lists::proof::Wear;
        pub use crate::particles::collection::checked_position as position;
        pub use crate::remote::adapter::{Subdomain, ghost_size, write_ghost};
        pub use crate::remote::bytes::{decode, encode, encoded_size};
        pub use crate::remote::checks::{
            Axis, Reach, axes, check_call, check_counts, check_images, checked_reach as reach, ghost_rule,
            pair_cutoff as cutoff,
        };
        pub use crate::remote::links::{check_linked_ids, required_id};
        pub use crate::remote::subtotals::{Subtotals, last_step, last_wear, run_subdomain};
        pub use crate::search::supports::call::check_guesses;
        pub use crate::space::extent::{greater, lesser};
        pub use crate::threads::FEWEST_PARTICLES_FOR_THREADS;
    }
}
