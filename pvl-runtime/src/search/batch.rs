//! Many small systems in one call, each with its own box. Threads take whole systems.

use super::api::Search;
use crate::error::Error;
use crate::kernel::pair_kernel::{PairKernel, Results};
use crate::particles::collection::Particles;
use crate::particles::input::Input;
use crate::space::domain::Domain;
use crate::threads::{share_out, threads_for};

impl Search {
    /// Runs `kernel` on each of many systems that have their own boxes, and returns the results of each.
    ///
    /// A system gets the same bits as from a new search of its own. This search lends only its instruction set.
    ///
    /// ```
    /// use pvl_runtime::prelude::*;
    ///
    /// #[pair_kernel(cutoff = 1.5, symmetric)]
    /// fn energy(pair: Pair<f64>, _: &[f64; 3], _: &[f64; 3]) -> Total<f64> {
    ///     Total(pair.r2)
    /// }
    ///
    /// let dimer = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0]];
    /// let systems = [(&dimer, Domain::open()), (&dimer, Domain::periodic([2.0; 3])?)];
    /// assert_eq!(Search::default().run_batch(energy::kernel(), systems)?, [1.0, 2.0]);
    /// # Ok::<(), pvl_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`run`](Self::run), in the first system that has one: [`Error::InSystem`].
    pub fn run_batch<'a, K, T, S>(
        &mut self,
        kernel: K,
        systems: impl IntoIterator<Item = (impl Into<Input<'a, T, S>>, Domain)>,
    ) -> Result<Vec<Results<K>>, Error>
    where
        K: PairKernel,
        T: Particles<Particle = K::Target> + ?Sized + 'a,
        S: Particles<Particle = K::Source> + ?Sized + 'a,
        Results<K>: Send,
    {
        let systems: Vec<(Input<'a, T, S>, Domain)> =
            systems.into_iter().map(|(input, domain)| (input.into(), domain)).collect();
        let particles = systems.iter().map(|(input, _)| input.targets.particle_count()).sum();
        self.for_each_system(&systems, particles, |search, &input| search.run(kernel, input))
    }

    /// Calls `work` on each of `systems`, which have this many `particles` in all, with a search in its box.
    pub(super) fn for_each_system<System: Sync, R: Send>(
        &self,
        systems: &[(System, Domain)],
        particles: usize,
        work: impl Fn(&mut Self, &System) -> Result<R, Error> + Sync,
    ) -> Result<Vec<R>, Error> {
        let threads = threads_for(particles).min(systems.len());
        let mut searches: Vec<Self> = (0..threads).map(|_| self.with_same_settings()).collect();
        let mut results: Vec<Option<Result<R, Error>>> = systems.iter().map(|_| None).collect();
        let items = systems.iter().zip(&mut results);
        share_out(&mut searches, &mut vec![(); threads], items, |search, (), ((system, domain), result)| {
            // What a thread did before must not show in the result.
            search.engine.forget();
            search.set_domain(*domain);
            *result = Some(work(search, system));
        });
        let name = |(system, result): (usize, Result<R, Error>)| {
            result.map_err(|cause| Error::InSystem { system, cause: Box::new(cause) })
        };
        results.into_iter().flatten().enumerate().map(name).collect()
    }

    fn with_same_settings(&self) -> Self {
        let mut search = Self::default();
        search.engine.settings.forced_isa = self.engine.settings.forced_isa;
        search.engine.settings.forced_traversal = self.engine.settings.forced_traversal;
        search
    }
}
