//! Keeps the ranks' neighbour lists in step.
//!
//! All ranks build their lists in the same run and with one skin. Otherwise they would expire in different
//! runs, and in each of those all ranks would wait for one.

use pvl_runtime::__private::TermsOf;
use pvl_runtime::__private::remote::{self, ListPolicy, Subdomain, Subtotals};
use pvl_runtime::{Domain, Error, PairKernel, Particles, Search, Sink};

/// A search, and the policy for its next run.
pub struct SharedLists {
    pub search: Search,
    policy: ListPolicy,
    /// How much of their skin the last run's lists had used.
    used_skin: f64,
    /// Whether another such step would use more than all of it.
    expire_next: bool,
}

impl SharedLists {
    pub fn new(search: Search) -> Self {
        Self { search, policy: ListPolicy::default(), used_skin: 0.0, expire_next: false }
    }

    /// Makes the next run rebuild its lists, for particles that move by up to `step` between runs. Returns
    /// their skin, which is the same on all ranks that give the same numbers.
    pub fn renew(&mut self, step: f64, smallest_cutoff: f64) -> f64 {
        let skin = remote::skin_for(step, smallest_cutoff);
        self.policy.skin = Some(skin);
        self.policy.renew_at_step = Some(step);
        skin
    }

    /// Says that the next run has other ghosts, in `domain`.
    pub fn renumber(&mut self, domain: Domain) {
        self.policy.is_renumbered = true;
        self.search.set_domain(domain);
    }

    /// The largest displacement in the last step if another such step would outrun the lists, else zero.
    pub fn expiring_step(&self) -> f64 {
        if self.expire_next { remote::last_step(&self.search) } else { 0.0 }
    }

    pub fn run<K, P, O>(
        &mut self,
        subdomain: &Subdomain<'_, K, P>,
        outputs: O,
    ) -> Result<Subtotals<TermsOf<K>, O>, Error>
    where
        K: PairKernel<Target = P::Particle, Source = P::Particle>,
        P: Particles + ?Sized,
        O: Sink<TermsOf<K>>,
    {
        let later = ListPolicy { skin: self.policy.skin, ..ListPolicy::default() };
        let policy = std::mem::replace(&mut self.policy, later);
        let subtotals = remote::run_subdomain(&mut self.search, subdomain, outputs, policy)?;
        let wear = remote::last_wear(&self.search).unwrap_or_default();
        self.expire_next = 2.0 * wear.used - self.used_skin > wear.skin;
        self.used_skin = wear.used;
        Ok(subtotals)
    }
}
