//! [`Search`], and its calls that run a kernel.

use std::fmt;

use super::engine::Engine;
use super::pairs::{PairCall, PairWork};
use super::progress::Progress;
use super::reading::InputReader;
use super::statistics::Statistics;
use crate::error::Error;
use crate::isa::Isa;
use crate::kernel::collect::{Collect, Delivery};
use crate::kernel::description::{DescribedKernel, Description};
use crate::kernel::histograms::HistogramKinds;
use crate::kernel::pair_kernel::{PairKernel, Results, TermsOf};
use crate::kernel::results::Terms;
use crate::kernel::rows::read_row;
use crate::kernel::sink::{Shape, Sink};
use crate::lists::policy::ListPolicy;
use crate::lists::query::Traversal;
use crate::particles::collection::Particles;
use crate::particles::input::{Input, identity_of};
use crate::space::domain::Domain;
use crate::threads::{LargeStacks, threads_for};
use crate::traversal::binding::Binding;
use crate::traversal::bound::OutputTypes;
use crate::traversal::run::KernelRun;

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
    pub(crate) engine: Engine,
    stacks: LargeStacks,
    pairs: PairWork,
}

impl Search {
    /// A search in `domain`, on the widest instruction set that the CPU has.
    #[must_use]
    pub fn new(domain: Domain) -> Self {
        let mut search = Self::default();
        search.set_domain(domain);
        search
    }

    /// Forces an instruction set.
    ///
    /// # Errors
    /// If the CPU lacks it.
    pub fn with_isa(mut self, isa: Isa) -> Result<Self, Error> {
        self.engine.settings.forced_isa = Some(isa.require()?);
        Ok(self)
    }

    /// Takes one traversal wherever the kernel has it, so that tests and benchmarks reach both.
    #[doc(hidden)]
    #[must_use]
    pub fn with_traversal(mut self, traversal: Traversal) -> Self {
        self.engine.settings.forced_traversal = Some(traversal);
        self
    }

    /// Calls `report` every few hundred particles, from the threads that do the work.
    #[must_use]
    pub fn with_progress(mut self, report: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.engine.settings.progress = Some(Box::new(report));
        self
    }

    /// The instruction set that kernels run on.
    #[must_use]
    pub fn isa(&self) -> Isa {
        self.engine.settings.isa()
    }

    /// The boundary conditions.
    #[must_use]
    pub fn domain(&self) -> &Domain {
        &self.engine.settings.domain
    }

    /// Changes the boundary conditions, as a barostat or a shear does between steps.
    ///
    /// The images of a sheared box move. A kernel that reads velocities must add that motion to `j`'s, from the
    /// parameter that `#[pair_kernel(.., image = name)]` names, as `pvl_kernels::dpd::sheared_dpd` does.
    pub fn set_domain(&mut self, domain: Domain) {
        self.engine.settings.domain = domain;
    }

    /// Counters for tuning and testing.
    #[must_use]
    pub fn statistics(&self) -> Statistics {
        self.engine.statistics()
    }

    /// Runs `kernel` over every pair in range, and returns all its outputs in input order.
    ///
    /// `input` is a reference to the particles, or an [`Input`] that gives them roles. For a kernel with
    /// memory this is a first step, in which every pair is new; [`run_into`](Self::run_into) takes the next.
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
        let description = Description::of(&kernel)?;
        self.run_described(
            DescribedKernel { kernel: &kernel, description },
            input.into(),
            outputs,
            ListPolicy::default(),
        )
    }

    pub(crate) fn run_described<K, T, S, O>(
        &mut self,
        kernel: DescribedKernel<'_, K>,
        input: Input<'_, T, S>,
        mut outputs: O,
        policy: ListPolicy,
    ) -> Result<(), Error>
    where
        K: PairKernel,
        T: Particles<Particle = K::Target> + ?Sized,
        S: Particles<Particle = K::Source> + ?Sized,
        O: Sink<TermsOf<K>>,
    {
        const {
            assert!(
                TermsOf::<K>::HAS_MEMORY == O::Collect::PAIRS.memory.is_some(),
                "pair memory cannot be skipped; pass `&mut memory`, or `&memory` to leave it as it is"
            );
        }
        let description = kernel.description;
        self.domain().check_kernel(&description)?;
        let reader = InputReader::new(input, kernel);
        let output_types = &const { OutputTypes::of::<TermsOf<K>, O::Collect>() };
        let reading = reader.for_run(output_types)?;
        let shape =
            Shape { particles: reading.output_count, bins: description.bins, delivery: Delivery::Replace };
        outputs.check(shape)?;
        let forced_isa = self.engine.settings.forced_isa;
        let pool = self.stacks.pool_for(description.value_size, threads_for(reading.target_count))?;
        self.engine.with_lists(&reading, policy, &mut |tiles| {
            let binding = Binding::<K, T, O::Collect> {
                kernel,
                forced_isa,
                targets: input.targets,
                outputs: outputs.open(shape),
            };
            let call = PairCall { types: &output_types.pairs, lists: tiles.lists, roles: input.roles };
            let pairs =
                (!call.types.is_empty()).then(|| self.pairs.begin(call, O::Collect::memory(binding.outputs)));
            let run = KernelRun {
                kernel: &binding,
                description: &description,
                outputs: output_types,
                identities: &|index| identity_of(input.targets, index),
                pairs,
            };
            let system = tiles.run(run, pool);
            outputs.close(
                Delivery::Replace,
                read_row(system.totals),
                system.histograms,
                HistogramKinds::NONE,
            );
            if const { O::Collect::PAIRS.results.is_some() } {
                outputs.take_pairs(self.pairs.ordered_results(call.lists.query()));
            }
            if let Some(store) = outputs.memory_to_replace() {
                self.pairs.replace(call, store);
            }
        })
    }
}

impl fmt::Debug for Search {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Search"))
            .field("domain", self.domain())
            .field("isa", &self.isa())
            .field("statistics", &self.statistics())
            .finish_non_exhaustive()
    }
}
