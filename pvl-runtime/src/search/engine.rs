//! All that a search keeps between calls, and how a call gets its lists.

use super::progress::ProgressReport;
use super::reading::Reading;
use super::sets::{Sets, Setting};
use super::statistics::Statistics;
use super::tiles::{ListSource, Tiles, Workers};
use crate::error::Error;
use crate::isa::Isa;
use crate::lists::choice::{Lifetime, cheaper_traversal};
use crate::lists::kept::KeptLists;
use crate::lists::policy::{History, ListPolicy, Misses, stretch_for};
use crate::lists::pool::PlannerPool;
use crate::lists::proof::Wear;
use crate::lists::query::{Query, Traversal};
use crate::particles::input::Roles;
use crate::space::domain::Domain;

/// What the caller has chosen.
#[derive(Default)]
pub struct Settings {
    pub domain: Domain,
    pub forced_isa: Option<Isa>,
    pub forced_traversal: Option<Traversal>,
    pub progress: Option<Box<ProgressReport>>,
}

impl Settings {
    pub fn isa(&self) -> Isa {
        self.forced_isa.unwrap_or_else(Isa::widest)
    }

    fn traversal(&self, reading: &Reading<'_>, query: &Query<'_>, lifetime: Lifetime) -> Traversal {
        match reading.cost {
            Some(cost) if self.isa().lanes() > 1 && query.classes.is_none() => {
                self.forced_traversal.unwrap_or_else(|| cheaper_traversal(query, cost, lifetime))
            }
            _ => Traversal::Rows,
        }
    }

    fn setting(&self) -> Setting<'_> {
        Setting { domain: &self.domain, isa: self.isa() }
    }
}

#[derive(Default)]
pub struct Engine {
    pub settings: Settings,
    sets: Sets,
    kept: KeptLists,
    misses: Misses,
    workers: Workers,
    list_builds: u64,
    /// The largest displacement in the last step in which anything moved.
    pub step: f64,
    /// That of the last run's lists, if they are kept.
    pub wear: Option<Wear>,
}

/// Sorted sets whose lists are made block by block, and dropped.
pub struct Streaming<'a> {
    pub query: Query<'a>,
    pub planners: &'a mut PlannerPool,
    pub progress: Option<&'a ProgressReport>,
}

/// What a call does with its tiles.
pub type TileWork<'a> = dyn FnMut(Tiles<'_>) + 'a;

impl Engine {
    pub fn statistics(&self) -> Statistics {
        Statistics {
            sorts: self.sets.sorts(),
            list_builds: self.list_builds,
            lanes: self.workers.lanes,
            traversal: self.workers.traversal,
        }
    }

    /// Makes the next call start as a new search's would, in the same memory.
    pub fn forget(&mut self) {
        self.sets.forget();
        self.step = 0.0;
    }

    /// Prepares a call that keeps no lists.
    pub fn streaming(&mut self, reading: &Reading<'_>) -> Result<Streaming<'_>, Error> {
        let followed = self.follow(reading, ListPolicy::default())?;
        let setting = self.settings.setting();
        self.sets.fit(reading, setting, followed)?;
        let query = self.sets.query(reading, setting);
        check_images(reading, &query)?;
        Ok(Streaming {
            query,
            planners: &mut self.workers.planners,
            progress: self.settings.progress.as_deref(),
        })
    }

    /// Calls `work` with lists that have every pair: kept ones if their proof holds, and otherwise new ones.
    pub fn with_lists(
        &mut self,
        reading: &Reading<'_>,
        policy: ListPolicy,
        work: &mut TileWork<'_>,
    ) -> Result<(), Error> {
        let followed = self.follow(reading, policy)?;
        let setting = self.settings.setting();
        let progress = self.settings.progress.as_deref();
        self.wear = None;
        if followed {
            let mut query = self.sets.query(reading, setting);
            check_images(reading, &query)?;
            query.traversal = self.settings.traversal(reading, &query, Lifetime::Kept);
            let found = self.kept.find(&query);
            self.misses.note(query.rule(), found.is_some());
            if let Some(lists) = found {
                self.wear = Some(lists.wear);
                work(Tiles { lists: ListSource::Kept(lists), workers: &mut self.workers, progress });
                return Ok(());
            }
        }

        self.sets.fit(reading, setting, followed)?;
        let mut query = self.sets.query(reading, setting);
        check_images(reading, &query)?;
        // An active subset changes at every step, and a set that had to be sorted anew has jumped.
        let may_last = (followed || policy.is_renumbered) && !matches!(reading.roles, Roles::Active(_));
        let history = History {
            step: self.step,
            lanes_per_target: self.workers.lanes_per_target,
            has_pair_memory: reading.has_pair_memory,
        };
        query.traversal = self.settings.traversal(reading, &query, Lifetime::Kept);
        let skin = policy
            .skin_to_keep(&query, history)
            .filter(|_| may_last && self.misses.allow_a_try(query.rule()));
        let traversal = match skin {
            Some(_) => query.traversal,
            None => self.settings.traversal(reading, &query, Lifetime::Streamed),
        };
        if traversal == Traversal::Clusters {
            self.sets.fit_clusters(reading, setting)?;
        }
        let mut query = Query { traversal, ..self.sets.query(reading, setting) };
        // A sort reads the particles again, and the caller's code may give other ones.
        check_images(reading, &query)?;
        let lists = match skin {
            Some(skin) => {
                query.skin = skin;
                query.stretch = stretch_for(query.rule());
                self.list_builds += 1;
                let lists = self.kept.build(&query, &mut self.workers.planners);
                self.wear = Some(lists.wear);
                ListSource::Kept(lists)
            }
            None => ListSource::Streamed(&query),
        };
        work(Tiles { lists, workers: &mut self.workers, progress });
        Ok(())
    }

    /// Copies the particles in their last order if it can, and notes how far they have moved.
    fn follow(&mut self, reading: &Reading<'_>, policy: ListPolicy) -> Result<bool, Error> {
        let setting = self.settings.setting();
        self.sets.begin(reading, setting.domain)?;
        if let Some(step) = policy.renew_at_step {
            self.kept.retire_all();
            self.step = step;
        }
        if policy.is_renumbered || !self.sets.follow(reading, setting) {
            return Ok(false);
        }
        let Query { targets, sources, .. } = self.sets.query(reading, setting);
        let step = targets.extremes.step_squared.sqrt().midpoint(sources.extremes.step_squared.sqrt());
        if step > 0.0 {
            self.step = step;
        }
        Ok(true)
    }
}

fn check_images(reading: &Reading<'_>, query: &Query<'_>) -> Result<(), Error> {
    /// Images are differences of two wraps, and must fit in an `i32`.
    const MOST_WRAPS: f64 = 5e8;
    let cutoff = query.greatest_cutoff();
    query.lattice.check_reach(cutoff, query.sources.len())?;
    if reading.has_pair_memory && !query.lattice.reaches_one_image(cutoff) {
        let limit = query.lattice.half_period();
        let expected = format!("less than half the box, {limit}, since two particles have one memory");
        return Err(Error::bad_parameter("the longest cut-off", cutoff, expected));
    }
    let wraps = query.targets.extremes.wraps.max(query.sources.extremes.wraps);
    Error::check_limit(
        "the distance from the box, in boxes, of a particle whose image is read",
        wraps,
        MOST_WRAPS,
    )
}
