//! The ghosts of one cut-off: who sends which to whom, and for how long that stays enough.
//!
//! Ghosts are chosen with a *skin* added to every cut-off. No pair is missed while the farthest that two
//! particles have moved and the change of their cut-off add up to no more than the skin.

use std::any::type_name;
use std::borrow::Borrow;

use pvl_runtime::__private::CutoffRule;
use pvl_runtime::__private::remote::{self, NARROWEST_SKIN_IN_STEPS, Subdomain};
use pvl_runtime::{PairKernel, Particles, Search};

use crate::anchors::{Anchors, Survey};
use crate::frame::Frame;
use crate::ids::HaloIds;
use crate::lists::SharedLists;
use crate::ranks::Ranks;
use crate::selection::{Selection, Summary};
use crate::{Error, Statistics, threads};

/// A wider skin, in cut-offs, costs more in ghosts than it saves in rebuilds.
const WIDEST_SKIN: f64 = 0.5;
/// New ghosts force a sort, so they are chosen to outlast several builds of the neighbour lists.
const LIST_SKINS: f64 = 4.0;

/// Kernels with equal keys share their ghosts.
#[derive(Clone, Copy, Hash, PartialEq, Eq)]
pub enum Key {
    FixedCutoff { bits: u64, has_links: bool },
    Kernel { name: &'static str },
}

impl Key {
    pub fn of<K: PairKernel>(kernel: &K, has_links: bool) -> Self {
        match remote::ghost_rule::<K>() {
            CutoffRule::Fixed => Self::FixedCutoff { bits: kernel.fixed_cutoff().abs().to_bits(), has_links },
            _ => Self::Kernel { name: type_name::<K>() },
        }
    }
}

/// The traffic with one other rank.
struct Route {
    rank: usize,
    sent: Vec<u32>,
    received: usize,
    outgoing: Vec<u8>,
}

/// How fast the system changes. It comes from votes alone, so it is the same on all ranks.
#[derive(Default)]
struct Pace {
    /// The last [`Survey::approach`].
    approach: f64,
    /// How many runs since the last rebuild have found a change.
    moves: f64,
    /// The largest displacement in one run.
    step: f64,
}

impl Pace {
    fn observe(&mut self, approach: f64) {
        if approach != self.approach {
            let moves = self.moves + 1.0;
            // Paths bend, so the first steps show the speed best.
            let earlier = if moves > 1.0 { self.step } else { 0.0 };
            *self = Self { approach, moves, step: earlier.max(0.5 * approach / moves) };
        }
    }
}

pub struct Halo {
    pub key: Key,
    /// Each set of ghosts has its own, so that kernels in turn do not undo each other's sorts and lists.
    lists: SharedLists,
    anchors: Anchors,
    pace: Pace,
    skin: f64,
    /// On any rank, when the ghosts were chosen.
    smallest_cutoff: f64,
    /// In rank order.
    routes: Vec<Route>,
    first_index: usize,
    total_count: usize,
    ghosts: Vec<u8>,
    ids: HaloIds,
}

impl Halo {
    pub fn new(key: Key, search: Search) -> Self {
        Self {
            key,
            lists: SharedLists::new(search),
            anchors: Anchors::default(),
            pace: Pace::default(),
            skin: 0.0,
            smallest_cutoff: 0.0,
            routes: Vec::new(),
            first_index: 0,
            total_count: 0,
            ghosts: Vec::new(),
            ids: HaloIds::default(),
        }
    }

    /// Forces a rebuild, and keeps the next displacements from being taken for motion.
    pub fn expire(&mut self) {
        self.anchors.frame = None;
    }

    fn outlasts(&self, survey: &Survey, rule: CutoffRule) -> bool {
        // New ghosts cut the life of lists short, so those that would not outlast the next lists go now.
        let needed = if survey.lists_expire() { self.skin / LIST_SKINS } else { 0.0 };
        !survey.is_stale && survey.approach(rule) + needed <= self.skin
    }

    /// This rank's part of the vote on a rebuild. It packs the ghosts if they may be enough, because that
    /// runs the caller's code, whose panic the same vote can then report.
    pub fn survey<K, P>(&mut self, frame: &Frame, kernel: &K, particles: &P) -> Result<Survey, Error>
    where
        K: PairKernel<Target = P::Particle, Source = P::Particle>,
        P: Particles + ?Sized,
    {
        let mut survey = self.anchors.survey(frame, kernel, particles)?;
        survey.is_stale |= self.ids.read(particles)?;
        survey.expiring_step = self.lists.expiring_step();
        if self.outlasts(&survey, remote::ghost_rule::<K>()) {
            threads::check_pool(particles.particle_count() + self.ghost_count())?;
            self.pack(kernel, particles);
        }
        Ok(survey)
    }

    /// Brings the ghosts up to date, given the survey of all ranks.
    pub fn refresh<K, P>(
        &mut self,
        ranks: &Ranks,
        frame: &Frame,
        (kernel, particles): (&K, &P),
        survey: Survey,
        statistics: &mut Statistics,
    ) -> Result<(), Error>
    where
        K: PairKernel<Target = P::Particle, Source = P::Particle>,
        P: Particles + ?Sized,
    {
        let rule = remote::ghost_rule::<K>();
        let longest_cutoff = remote::cutoff(rule, survey.greatest, survey.greatest);
        if !survey.is_stale {
            self.pace.observe(survey.approach(rule));
        }
        if survey.lists_expire() {
            // Particles may have sped up since the first steps, and lists with too narrow a skin expire early.
            self.pace.step = survey.expiring_step;
        }
        if self.outlasts(&survey, rule) {
            remote::check_images(&frame.domain, longest_cutoff, self.total_count)?;
            if survey.lists_expire() {
                self.lists.renew(self.pace.step, self.smallest_cutoff);
            }
        } else {
            self.ids.check(ranks)?;
            ranks.attempt("anchor", || Ok(self.anchors.set(frame, kernel, particles)?))?;
            self.rebuild(ranks, frame, rule, longest_cutoff)?;
            statistics.rebuilds += 1;
            ranks.attempt("pack", || {
                let count = particles.particle_count() + self.ghost_count();
                remote::check_counts::<K>(count, self.total_count)?;
                threads::check_pool(count)?;
                self.pack(kernel, particles);
                Ok(())
            })?;
        }
        self.exchange(ranks, remote::ghost_size(kernel));

        statistics.ghosts = self.ghost_count();
        statistics.messages_sent = self.routes.iter().filter(|route| !route.sent.is_empty()).count();
        statistics.bytes_sent = self.routes.iter().map(|route| route.outgoing.len()).sum();
        statistics.skin = self.skin;
        Ok(())
    }

    /// The search, and what it is to run on.
    pub fn subdomain<'a, K, P: ?Sized>(
        &'a mut self,
        rank: usize,
        kernel: K,
        own: &'a P,
    ) -> (&'a mut SharedLists, Subdomain<'a, K, P>) {
        let ghosts_before =
            self.routes.iter().filter(|route| route.rank < rank).map(|route| route.received).sum();
        let Self { lists, first_index, ghosts, ids, .. } = self;
        let ghost_ids = ids.of_ghosts();
        (lists, Subdomain { kernel, own, first_index: *first_index, ghosts, ghosts_before, ghost_ids })
    }

    fn ghost_count(&self) -> usize {
        self.routes.iter().map(|route| route.received).sum()
    }

    fn rebuild(
        &mut self,
        ranks: &Ranks,
        frame: &Frame,
        rule: CutoffRule,
        longest_cutoff: f64,
    ) -> Result<(), Error> {
        let summaries = ranks.gather(Summary::of(frame, rule, &self.anchors));
        self.first_index = summaries[..ranks.own].iter().map(|summary| summary.count).sum();
        self.total_count = summaries.iter().map(|summary| summary.count).sum();
        remote::check_images(&frame.domain, longest_cutoff, self.total_count)?;

        let cutoff = summaries.iter().map(|summary| summary.smallest_cutoff).fold(longest_cutoff, f64::min);
        let step = self.pace.step;
        let skin = self.lists.renew(step, cutoff).max(NARROWEST_SKIN_IN_STEPS * step);
        let widest = WIDEST_SKIN * cutoff;
        self.skin = if step > 0.0 && skin <= widest { widest.min(LIST_SKINS * skin) } else { 0.0 };
        self.pace = Pace { step, ..Pace::default() };
        self.smallest_cutoff = cutoff;
        self.lists.renumber(frame.domain);

        let selection =
            Selection { frame, rule, skin: self.skin, anchors: &self.anchors, summaries: &summaries };
        let chosen = selection.choose(ranks);
        self.ids.send(ranks, &chosen);
        let counts = ranks.announce(&chosen);
        self.routes = (chosen.into_iter().zip(counts).enumerate())
            .map(|(rank, (sent, received))| Route { rank, sent, received, outgoing: Vec::new() })
            .filter(|route| !route.sent.is_empty() || route.received > 0)
            .collect();
        Ok(())
    }

    fn pack<K, P>(&mut self, kernel: &K, particles: &P)
    where
        K: PairKernel<Target = P::Particle, Source = P::Particle>,
        P: Particles + ?Sized,
    {
        let size = remote::ghost_size(kernel);
        for Route { sent, outgoing, .. } in &mut self.routes {
            outgoing.resize(sent.len() * size, 0);
            for (&index, ghost) in sent.iter().zip(outgoing.chunks_exact_mut(size)) {
                let index = index as usize;
                remote::write_ghost(
                    kernel,
                    particles.particle(index).borrow(),
                    self.first_index + index,
                    ghost,
                );
            }
        }
    }

    fn exchange(&mut self, ranks: &Ranks, ghost_size: usize) {
        self.ghosts.resize(self.ghost_count() * ghost_size, 0);
        let mut rest = &mut self.ghosts[..];
        let incoming = self.routes.iter().map(|route| {
            let bytes;
            (bytes, rest) = std::mem::take(&mut rest).split_at_mut(route.received * ghost_size);
            (route.rank, bytes)
        });
        ranks.exchange(self.routes.iter().map(|route| (route.rank, &route.outgoing[..])), incoming);
    }
}
