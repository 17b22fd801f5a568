//! Keeps candidate lists across steps, for as long as no pair can have come into range.
//!
//! Lists are built with a *skin* added to every cut-off. They stay complete while the farthest that a
//! target and a source have moved, the growth of the cut-offs and the change of the box add up to less.

use super::blocks::Blocks;
use super::plan::Pairing;
use super::prepare::Request;
use super::sorted::SortedSet;
use crate::domain::Lattice;
use crate::kernel::CutoffRule;
use crate::particles::Roles;

/// How many different lists are kept, for kernels that share a search.
const MOST_LISTS: usize = 4;
/// Longer lists take much memory and save little, since the kernel dominates.
const MOST_ENTRIES_PER_TARGET: f64 = 600.0;

/// What, beside the cut-off, makes lists fit a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ListKey {
    pairing: Pairing,
    rule: CutoffRule,
    owned: Option<usize>,
    is_single_precision: bool,
}

impl ListKey {
    /// `None` where lists are not worth keeping: smoothing lengths and active subsets change every step.
    pub fn of(request: Request, pairing: Pairing, roles: Roles<'_>) -> Option<Self> {
        let Request { rule, is_single_precision, .. } = request;
        let is_stable =
            matches!(rule, CutoffRule::Fixed | CutoffRule::Sum) && !matches!(roles, Roles::Active(_));
        let owned = if let Roles::Leading(owned) = roles { Some(owned) } else { None };
        (request.may_keep_lists && is_stable).then_some(Self { pairing, rule, owned, is_single_precision })
    }
}

/// Where a run gets its lists.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lists {
    /// Made block by block, and dropped.
    Streamed,
    Kept(usize),
    /// Made and kept. If it `starts_over`, the other lists are dropped and drift is measured from here.
    Build {
        skin: f64,
        starts_over: bool,
    },
}

#[derive(Debug, Default)]
pub struct KeptList {
    /// `None` when only the memory is kept.
    key: Option<ListKey>,
    pub blocks: Blocks,
    fixed_cutoff: f64,
    /// The targets' and the sources'.
    reaches: [Vec<f64>; 2],
    /// The skin, less the drift that had already happened when the list was built.
    allowance: f64,
    lattice: Option<Lattice>,
    /// The highest image that a pair in range can have, along each axis.
    farthest_image: [f64; 3],
}

fn drift(sets: [&SortedSet; 2]) -> f64 {
    sets.iter().map(|set| set.survey.drift_squared.sqrt()).sum()
}

fn reaches([targets, sources]: [&SortedSet; 2]) -> [&[f64]; 2] {
    [&targets.target_reaches, &sources.source_reaches]
}

fn smallest_cutoff(request: Request, [_, sources]: [&SortedSet; 2]) -> f64 {
    if request.rule == CutoffRule::Fixed {
        request.fixed_cutoff
    } else {
        2.0 * sources.survey.least_source_reach
    }
}

impl KeptList {
    /// Whether the list was built for about these cut-offs, and by how much they have grown since.
    fn growth(&self, request: Request, sets: [&SortedSet; 2]) -> Option<f64> {
        let mut growth = request.fixed_cutoff - self.fixed_cutoff;
        let mut shrinkage = -growth / self.fixed_cutoff.max(f64::MIN_POSITIVE);
        for ((now, then), set) in reaches(sets).into_iter().zip(&self.reaches).zip(sets) {
            let mut most = 0.0_f64;
            for (now, then) in now.iter().zip(then).take(set.len()) {
                most = most.max(now - then);
                shrinkage = shrinkage.max(1.0 - now / then);
            }
            growth += most;
        }
        (shrinkage < 0.1 && growth < 0.1 * smallest_cutoff(request, sets)).then_some(growth)
    }

    /// How far the change of the box has moved any image that matters.
    fn box_shift(&self, now: &Lattice) -> f64 {
        match &self.lattice {
            Some(then) if then == now => 0.0,
            Some(then) if then.periodic == now.periodic => {
                let change = |axis: usize| (now.edges[axis] - then.edges[axis]).norm();
                // An image beyond the farthest must not come closer either, so the box may barely change.
                let strain: f64 = (0..3).map(|axis| change(axis) * then.spans(1.0)[axis]).sum();
                let shift: f64 = (0..3).map(|axis| change(axis) * self.farthest_image[axis]).sum();
                if strain * self.farthest_image.into_iter().fold(1.0, f64::max) < 0.1 {
                    shift
                } else {
                    f64::INFINITY
                }
            }
            _ => f64::INFINITY,
        }
    }
}

#[derive(Debug, Default)]
pub struct KeptLists(Vec<KeptList>);

impl KeptLists {
    pub fn forget(&mut self) {
        self.0.iter_mut().for_each(|list| list.key = None);
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|list| list.key.is_none())
    }
}

#[derive(Debug, Default)]
pub struct Reuse {
    lists: KeptLists,
    /// The largest displacement in the last step in which anything moved.
    step: f64,
    /// The mean length of the last run's lists.
    pub entries_per_target: f64,
    /// Processes share one skin, or their lists would expire in different steps and each wait for the others.
    shared_skin: Option<f64>,
    /// Whether the next run has other particles, which move like the last run's.
    pub is_renumbered: bool,
    /// How much of its allowance the last run's list had used, and whether another such step would exceed it.
    used: f64,
    expires_next: bool,
}

/// A wider skin means fewer builds and more wasted lanes. This balances the two for a light kernel.
pub fn skin_for(step: f64, cutoff: f64) -> f64 {
    (step * cutoff).sqrt().max(0.02 * cutoff)
}

impl super::Search {
    /// Makes the next run build its lists with `skin`, if they pay at this `step`.
    pub(crate) fn renew_lists(&mut self, step: f64, skin: f64) {
        self.reuse.lists.forget();
        (self.reuse.step, self.reuse.shared_skin) = (step, Some(skin));
    }

    /// Makes the next run sort, and not take the change of positions for motion.
    pub(crate) fn renumber(&mut self) {
        self.reuse.is_renumbered = true;
    }

    pub(crate) fn expiring_step(&self) -> f64 {
        if self.reuse.expires_next { self.reuse.step } else { 0.0 }
    }
}

impl Reuse {
    pub fn take_lists(&mut self) -> KeptLists {
        std::mem::take(&mut self.lists)
    }

    pub fn restore_lists(&mut self, lists: KeptLists) {
        self.lists = lists;
    }

    pub fn blocks(&self, list: usize) -> &Blocks {
        &self.lists.0[list].blocks
    }

    /// Decides from the particles' motion alone, never from timing, so that results are reproducible.
    pub fn consider(
        &mut self,
        kept: &KeptLists,
        key: Option<ListKey>,
        request: Request,
        sets: [&SortedSet; 2],
        lattice: &Lattice,
    ) -> Lists {
        let step = 0.5 * sets.iter().map(|set| set.survey.step_squared.sqrt()).sum::<f64>();
        if step > 0.0 {
            self.step = step;
        }
        let (mut has_expired, used_before) = (false, std::mem::take(&mut self.used));
        self.expires_next = false;
        for (number, list) in kept.0.iter().enumerate().filter(|(_, list)| key.is_some() && list.key == key) {
            if let Some(growth) = list.growth(request, sets) {
                let used = drift(sets) + growth + list.box_shift(lattice);
                if used <= list.allowance {
                    (self.used, self.expires_next) = (used, 2.0 * used - used_before > list.allowance);
                    return Lists::Kept(number);
                }
                has_expired = true;
            }
        }
        let skin = self.shared_skin.unwrap_or_else(|| skin_for(self.step, smallest_cutoff(request, sets)));
        let pays = self.step > 0.0
            && 5.0 * self.step <= skin
            && skin.is_finite()
            && self.entries_per_target <= MOST_ENTRIES_PER_TARGET;
        if key.is_none() || !pays {
            return Lists::Streamed;
        }
        let is_full = kept.0.iter().filter(|list| list.key.is_some()).count() == MOST_LISTS;
        // Another kernel's list can share the sort and the anchors, if they are fresh.
        Lists::Build {
            skin,
            starts_over: has_expired || is_full || kept.is_empty() || drift(sets) > 0.5 * skin,
        }
    }

    /// Keeps the blocks that `build` adds, and returns their number for [`Self::blocks`].
    pub fn build(
        &mut self,
        key: Option<ListKey>,
        query: &super::plan::Query<'_>,
        build: impl FnOnce(&mut Blocks),
    ) -> usize {
        let lists = &mut self.lists.0;
        let unused = lists.iter().position(|list| list.key.is_none());
        let number = unused.unwrap_or_else(|| {
            lists.push(KeptList::default());
            lists.len() - 1
        });
        let (list, sets) = (&mut lists[number], [query.targets, query.sources]);
        list.blocks.clear();
        build(&mut list.blocks);
        list.blocks.finish(unused.is_none());

        for (kept, reaches) in list.reaches.iter_mut().zip(reaches(sets)) {
            reaches.clone_into(kept);
        }
        let [targets, sources] = sets.map(|set| set.survey);
        let reach =
            query.fixed_cutoff + targets.greatest_target_reach + sources.greatest_source_reach + query.skin;
        list.farthest_image =
            query.lattice.spans(reach).map(|span| (span + targets.fraction + sources.fraction + 0.5).floor());
        list.allowance = query.skin - drift(sets);
        (list.key, list.fixed_cutoff, list.lattice) = (key, query.fixed_cutoff, Some(*query.lattice));
        number
    }
}
