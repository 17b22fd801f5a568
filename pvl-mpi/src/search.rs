//! The calls that users make.

use std::any::type_name;
use std::fmt;

use mpi::topology::SimpleCommunicator;
use pvl_runtime::__private::remote::{self, Subdomain};
use pvl_runtime::__private::{Terms, TermsOf};
use pvl_runtime::{Domain, Isa, PairKernel, Particles, Profile, Results, Search, Sink};

use crate::anchors::Survey;
use crate::frame::Frame;
use crate::halo::{Halo, Key};
use crate::lists::SharedLists;
use crate::ranks::Ranks;
use crate::supports::Solver;
use crate::{Error, Migration, bisection, threads};

/// How many sets of ghosts are kept, for kernels that take turns.
const MOST_HALOS: usize = 4;

/// Runs kernels over a system that is spread over the ranks of a communicator, as [`Search`] does in one
/// process.
///
/// Keep one for the life of a simulation, give it this rank's current particles at every call, and drop
/// it before MPI is finalised. Results are right wherever the particles are; [`balance`](Self::balance)
/// keeps the work even and the ghosts few.
///
/// `new` and every method that returns a `Result` are collective: all ranks call them in the same order,
/// with the same domain and kernel parameters. If the input is bad on one rank, all return the same
/// [`Error`]. If a kernel panics on one, all panic. The search stays usable after either.
///
/// Initialise MPI with [`Threading::Funneled`](mpi::Threading::Funneled), and use the search on that same
/// thread. Any other thread gets an [`Error`] unless the level is higher. At the level `Single`, so does a
/// run that would use several of rayon's threads.
pub struct DistributedSearch {
    ranks: Ranks,
    frame: Frame,
    /// Runs the kernels when there is one rank, and otherwise only holds the instruction set.
    alone: SharedLists,
    /// The most recently used comes last.
    halos: Vec<Halo>,
    statistics: Statistics,
}

/// What a [`DistributedSearch`] has done on this rank.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// How often it has chosen ghosts.
    pub rebuilds: u64,
    /// How many ghosts it received in the last run.
    pub ghosts: usize,
    /// How many ranks it sent ghosts to in the last run.
    pub messages_sent: usize,
    /// The bytes of the ghosts that it sent in the last run.
    pub bytes_sent: usize,
    /// How far beyond the cut-off the last run's ghosts were chosen.
    pub skin: f64,
}

impl DistributedSearch {
    /// A search in `domain`, on the widest instruction set that each rank's CPU has.
    ///
    /// On a thread that may not make MPI calls it makes none, and the search then refuses every call.
    #[must_use]
    pub fn new(communicator: &SimpleCommunicator, domain: Domain) -> Self {
        Self {
            ranks: Ranks::new(communicator),
            frame: Frame::new(domain),
            alone: SharedLists::new(Search::new(domain)),
            halos: Vec::new(),
            statistics: Statistics::default(),
        }
    }

    /// Forces an instruction set.
    ///
    /// # Errors
    /// If a rank's CPU lacks it.
    pub fn with_isa(self, isa: Isa) -> Result<Self, Error> {
        let alone =
            self.ranks.attempt("with_isa", || Ok(SharedLists::new(self.alone.search.with_isa(isa)?)))?;
        Ok(Self { alone, halos: Vec::new(), ..self })
    }

    /// The instruction set that kernels run on.
    #[must_use]
    pub fn isa(&self) -> Isa {
        self.alone.search.isa()
    }

    /// The boundary conditions.
    #[must_use]
    pub fn domain(&self) -> &Domain {
        &self.frame.domain
    }

    /// Changes the boundary conditions. The next run chooses its ghosts anew.
    pub fn set_domain(&mut self, domain: Domain) {
        self.frame = Frame::new(domain);
        self.alone.search.set_domain(domain);
    }

    /// Counters for tuning and testing.
    #[must_use]
    pub fn statistics(&self) -> Statistics {
        self.statistics
    }

    /// Makes an error of your own, such as a file that one rank cannot read, the error of all ranks.
    ///
    /// # Errors
    /// If `result` is an error on any rank.
    pub fn agree<T, E: fmt::Display>(&self, result: Result<T, E>) -> Result<T, Error> {
        self.ranks.attempt("agree", || result.map_err(Error::new))
    }

    /// Cuts space into one box per rank, with particle counts that differ by at most one, and returns
    /// the moves that bring each particle to its box's rank.
    ///
    /// # Errors
    /// If a position is bad, or the ranks' domains differ.
    pub fn balance<P: Particles + ?Sized>(&mut self, particles: &P) -> Result<Migration<'_>, Error> {
        let Self { ranks, frame, halos, .. } = self;
        let coordinates: Vec<[f64; 3]> = ranks.attempt(("balance", &frame), || {
            let locate = |index: usize| Ok(frame.coordinates(remote::position(particles, index)?));
            (0..particles.particle_count()).map(locate).collect()
        })?;
        halos.iter_mut().for_each(Halo::expire);
        Ok(Migration { ranks, owners: bisection::owners(ranks, &coordinates) })
    }

    /// Solves the support radius of each of this rank's `particles`, as [`Search::solve_supports`] does.
    ///
    /// With the last step's radii as guesses, ghosts are usually fetched once, and otherwise twice.
    ///
    /// # Errors
    /// As for that, or if the ranks' calls differ. The `supports` of all ranks are then untouched.
    pub fn solve_supports<P: Particles + ?Sized>(
        &mut self,
        profile: impl Profile + Copy,
        particles: &P,
        neighbours: f64,
        supports: &mut [f64],
    ) -> Result<(), Error> {
        let Self { ranks, frame, alone, .. } = self;
        Solver { ranks, frame, search: &mut alone.search, profile, neighbours }.solve(particles, supports)
    }

    /// Runs `kernel` over every pair in range. Per-particle outputs are those of `particles`, in their
    /// order; totals and histograms are those of the whole system, on every rank.
    ///
    /// `pair.i` and `pair.j` count through the whole system: rank 0's particles, then rank 1's, and so on.
    /// [`Links`](pvl_runtime::Links) name particles by their `#[pvl(id)]`, and every rank passes all of them.
    ///
    /// # Errors
    /// If a position or cut-off is bad, a limit is exceeded, the ranks' calls differ, or MPI's thread level
    /// is too low.
    pub fn run<K, P>(&mut self, kernel: K, particles: &P) -> Result<Results<K>, Error>
    where
        K: PairKernel<Target = P::Particle, Source = P::Particle>,
        P: Particles + ?Sized,
    {
        let mut results = TermsOf::<K>::empty_results();
        self.run_into(kernel, particles, TermsOf::<K>::sink(&mut results))?;
        Ok(results)
    }

    /// Like [`run`](Self::run), but overwrites the caller's buffers and leaves out what is
    /// [`Skip`](pvl_runtime::Skip)ped, which must be the same on all ranks.
    ///
    /// # Errors
    /// As for `run`, and if a slice has the wrong length. The outputs of all ranks are then untouched.
    pub fn run_into<K, P, O>(&mut self, kernel: K, particles: &P, outputs: O) -> Result<(), Error>
    where
        K: PairKernel<Target = P::Particle, Source = P::Particle>,
        P: Particles + ?Sized,
        O: Sink<TermsOf<K>>,
    {
        let Self { ranks, frame, alone, statistics, .. } = self;
        // The other ranks do not hear of this error, so it must leave the halos as they are.
        ranks.check_thread()?;
        // Only a run that succeeds gives the halos back, so the ranks' halos always match.
        let mut halos = std::mem::take(&mut self.halos);
        let (lists, subdomain) = if ranks.count == 1 {
            threads::check_pool(particles.particle_count())?;
            // A program that runs on one rank should run on many.
            if particles.particle_links().is_some() && particles.particle_count() > 0 {
                ranks.attempt("ids", || Ok(remote::required_id(particles, 0)?))?;
            }
            let own = particles;
            (alone, Subdomain { kernel, own, first_index: 0, ghosts: &[], ghosts_before: 0, ghost_ids: None })
        } else {
            let links = particles.particle_links();
            let key = Key::of(&kernel, links.is_some());
            let halo = promote(&mut halos, key, alone.search.isa())?;
            let shape = (key, kernel.bins(), remote::ghost_size(&kernel));
            let call = (type_name::<(K, O::Collect)>(), shape, &frame, links);
            let ((), ballot) = ranks.vote(call, || {
                let count = particles.particle_count();
                remote::check_call(&kernel, &frame.domain, &outputs, count)?;
                remote::check_counts::<K>(count, count)?;
                Ok(((), halo.survey(frame, &kernel, particles)?.to_ballot()))
            })?;
            halo.refresh(ranks, frame, (&kernel, particles), Survey::from_ballot(ballot), statistics)?;
            halo.subdomain(ranks.own, kernel, particles)
        };

        let mut subtotals = ranks.attempt("run", || Ok(lists.run(&subdomain, outputs)?))?;
        ranks.sum(subtotals.counts());
        ranks.sum(subtotals.weights());
        let totals = ranks.gather_bytes(&subtotals.encoded_totals());
        subtotals.deliver(&totals);
        self.halos = halos;
        Ok(())
    }
}

/// Moves the halo for `key` to the end, after making it if there is none.
fn promote(halos: &mut Vec<Halo>, key: Key, isa: Isa) -> Result<&mut Halo, Error> {
    let halo = match halos.iter().position(|halo| halo.key == key) {
        Some(at) => halos.remove(at),
        None => Halo::new(key, Search::default().with_isa(isa)?),
    };
    if halos.len() == MOST_HALOS {
        halos.remove(0);
    }
    let last = halos.len();
    halos.push(halo);
    Ok(&mut halos[last])
}

impl fmt::Debug for DistributedSearch {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("DistributedSearch"))
            .field("rank", &self.ranks.own)
            .field("ranks", &self.ranks.count)
            .field("domain", self.domain())
            .field("isa", &self.isa())
            .field("statistics", &self.statistics)
            .finish_non_exhaustive()
    }
}
