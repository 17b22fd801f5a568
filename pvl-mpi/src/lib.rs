//! Runs [`pvl_runtime`] kernels across MPI ranks, with no change to the kernel.
//!
//! Each rank keeps its own particles. [`DistributedSearch`] spreads them evenly, fetches the ghosts that a
//! kernel needs, and returns each rank's results with the totals of the whole system.
//!
//! ```no_run
//! use pvl_mpi::DistributedSearch;
//! use pvl_mpi::mpi::{self, Threading, traits::Communicator};
//! use pvl_runtime::prelude::*;
//!
//! #[pair_kernel(cutoff = 1.5, symmetric)]
//! fn spring(pair: Pair<f64>, _: &[f64; 3], _: &[f64; 3]) -> (Opposite<Vec3<f64>>, Total<f64>) {
//!     (Opposite(-pair.d), Total(0.5 * pair.r2))
//! }
//!
//! let (universe, _) = mpi::initialize_with_threading(Threading::Funneled).unwrap();
//! let world = universe.world();
//! let mut points = vec![[f64::from(world.rank()), 0.0, 0.0]];
//!
//! let mut search = DistributedSearch::new(&world, Domain::open());
//! search.balance(&points)?.apply(&mut points)?;
//! let (forces, energy) = search.run(spring::kernel(), &points)?;
//! assert_eq!((forces.len(), energy), (1, 0.5 * f64::from(world.size() - 1)));
//! # Ok::<(), pvl_mpi::Error>(())
//! ```

#![deny(unsafe_code)]

mod anchors;
mod bisection;
mod error;
mod frame;
mod halo;
mod ids;
mod lists;
mod migration;
mod ranks;
mod region;
mod search;
mod selection;
mod supports;
mod threads;

pub use error::Error;
pub use migration::Migration;
/// The release of `mpi` that the signatures here name. Use it from here, and the two cannot differ.
pub use mpi;
pub use search::{DistributedSearch, Statistics};

/// Pair memory does not migrate, so it is refused.
///
/// ```compile_fail,E0080
/// use pvl_runtime::Remember;
/// use pvl_runtime::prelude::*;
///
/// #[pair_kernel(cutoff = 1.0, memory = age)]
/// fn ages(_: Pair, _: &[f64; 3], _: &[f64; 3], age: u32) -> Remember<u32> {
///     Remember(age + 1)
/// }
///
/// let universe = pvl_mpi::mpi::initialize().unwrap();
/// let mut search = pvl_mpi::DistributedSearch::new(&universe.world(), Domain::open());
/// search.run(ages::kernel(), &[[0.0; 3]]).unwrap();
/// ```
#[cfg(doctest)]
struct Refusal;

#[cfg(doctest)]
#[doc = include_str!("../../docs/mpi.md")]
struct Manual;
