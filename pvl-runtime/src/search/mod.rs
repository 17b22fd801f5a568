//! The whole-system traversal. A particle's path from input to result:
//!
//! 1. `sorted` copies its position and fields into spatial order, which `morton` finds; `tree` bounds it.
//! 2. `plan` cuts each tile of the tree into compact blocks of targets, and finds the sources near each.
//! 3. `pack` filters those sources down to a list per target, stored as in `blocks`.
//! 4. `interact` fills a block's cache relative to its own origin, and calls the kernel's loop on each list.
//! 5. `schedule` spreads tiles over threads, and adds up their results in a fixed order.
//!
//! `run` drives these steps for a kernel, and `reuse` keeps the lists of step 3 while particles drift.

mod blocks;
mod interact;
mod morton;
mod neighbours;
mod pack;
mod plan;
mod prepare;
mod reuse;
mod run;
mod schedule;
mod sorted;
mod supports;
mod tree;

use std::fmt;

pub use neighbours::{Cutoff, Neighbour, NeighbourList};
pub(crate) use prepare::MAX_PARTICLES;
pub(crate) use reuse::skin_for;
pub use supports::Profile;

use crate::kernel::{Terms, TermsOf};
use crate::{Domain, Error, Input, Isa, PairKernel, Particles, Results, Sink};

/// Runs kernels over a whole system.
///
/// Keep one for the life of a simulation, and give it the current particles at every call. It reuses
/// its sort, its lists and its memory for as long as no pair can be missed, and needs no telling when
/// particles move, appear or vanish. It runs in the caller's rayon pool.
///
/// ```
/// use pvl_runtime::prelude::*;
///
/// #[pair_kernel(cutoff = 1.5, symmetric)]
/// fn spring(pair: Pair<f64>, _: &[f64; 3], _: &[f64; 3]) -> (Opposite<Vec3<f64>>, Total<f64>) {
///     (Opposite(-pair.d), Total(0.5 * pair.r2))
/// }
///
/// let points = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0]];
/// let mut search = Search::new(Domain::open());
/// let (mut forces, energy) = search.run(spring::kernel(), &points)?;
/// assert_eq!((forces[0].x, forces[1].x, energy), (1.0, -1.0, 0.5));
///
/// // Into the same buffer, and without the cost of the energy.
/// search.run_into(spring::kernel(), &points, (&mut forces, Skip))?;
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
#[derive(Default)]
pub struct Search {
    domain: Domain,
    forced_isa: Option<Isa>,
    progress: Option<Box<dyn Fn(Progress) + Send + Sync>>,
    statistics: Statistics,
    sources: sorted::SortedSet,
    /// Used only when the targets are a set of their own.
    separate_targets: sorted::SortedSet,
    /// For an active subset, whether each particle is in it, in input order.
    is_active: Vec<bool>,
    reuse: reuse::Reuse,
    crew: schedule::Crew,
    /// A symmetric kernel's per-particle sums, in sorted order.
    sums: Vec<crate::simd::Quad>,
}

/// How far a call has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The particles that are finished.
    pub done: usize,
    /// The particles in all.
    pub total: usize,
}

/// What a [`Search`] has done since it was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// How often it has sorted a set of particles.
    pub sorts: u64,
    /// How often it has built neighbour lists to keep for later steps.
    pub list_builds: u64,
    /// How many lanes kernels have run on, those out of range too.
    pub lanes: u64,
}

impl Search {
    /// A search in `domain`, on the widest instruction set that the CPU has.
    #[must_use]
    pub fn new(domain: Domain) -> Self {
        Self { domain, ..Self::default() }
    }

    /// Forces an instruction set.
    ///
    /// # Errors
    /// If the CPU lacks it.
    pub fn with_isa(self, isa: Isa) -> Result<Self, Error> {
        Ok(Self { forced_isa: Some(isa.require()?), ..self })
    }

    /// Calls `report` every few hundred particles, from the threads that do the work.
    #[must_use]
    pub fn with_progress(self, report: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Box::new(report)), ..self }
    }

    /// The instruction set that kernels run on.
    #[must_use]
    pub fn isa(&self) -> Isa {
        self.forced_isa.unwrap_or_else(Isa::widest)
    }

    /// The boundary conditions.
    #[must_use]
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// Changes the boundary conditions, as a barostat or a shear does between steps.
    pub fn set_domain(&mut self, domain: Domain) {
        self.domain = domain;
    }

    /// Counters for tuning and testing.
    #[must_use]
    pub fn statistics(&self) -> Statistics {
        self.statistics
    }

    /// Runs `kernel` over every pair in range, and returns all its outputs in input order.
    ///
    /// `input` is a reference to the particles, or an [`Input`] that gives them roles.
    ///
    /// # Errors
    /// If a position or cut-off is bad, or a limit is exceeded.
    pub fn run<'a, K, T, S>(
        &mut self,
        kernel: K,
        input: impl Into<Input<'a, T, S>>,
    ) -> Result<Results<K>, Error>
    where
        K: PairKernel,
        T: Particles<Particle = K::Target> + ?Sized + 'a,
        S: Particles<Particle = K::Source> + ?Sized + 'a,
    {
        let mut results = TermsOf::<K>::empty_results();
        self.run_into(kernel, input, TermsOf::<K>::sink(&mut results))?;
        Ok(results)
    }

    /// Like [`run`](Self::run), but overwrites the caller's buffers and leaves out what is
    /// [`Skip`](crate::Skip)ped. Once its buffers have grown, it allocates nothing.
    ///
    /// # Errors
    /// As for `run`, and if a slice has the wrong length. The outputs are then untouched.
    pub fn run_into<'a, K, T, S>(
        &mut self,
        kernel: K,
        input: impl Into<Input<'a, T, S>>,
        outputs: impl Sink<TermsOf<K>>,
    ) -> Result<(), Error>
    where
        K: PairKernel,
        T: Particles<Particle = K::Target> + ?Sized + 'a,
        S: Particles<Particle = K::Source> + ?Sized + 'a,
    {
        run::run(self, &kernel, input.into(), outputs)
    }
}

impl fmt::Debug for Search {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Search"))
            .field("domain", &self.domain)
            .field("isa", &self.isa())
            .field("statistics", &self.statistics)
            .finish_non_exhaustive()
    }
}
