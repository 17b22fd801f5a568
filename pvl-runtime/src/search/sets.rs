//! Keeps the sorted sets of a search up to date with the caller's particles.

use super::reading::{Reading, Set};
use crate::error::Error;
use crate::isa::Isa;
use crate::kernel::cutoff::Criterion;
use crate::lists::classes::{Classes, TypeReader};
use crate::lists::links::BoundLinks;
use crate::lists::query::{Pairing, Query, Traversal};
use crate::particles::collection::check_position;
use crate::particles::input::Roles;
use crate::space::chunk::{CHUNK, Chunk, Contents, RawPositions};
use crate::space::domain::Domain;
use crate::space::labels::Ids;
use crate::space::sorted::{Copier, MAX_PARTICLES, SortedSet};
use crate::threads::threads_for;

/// A search visits every image up to a position's distance from the box.
const MOST_BOXES_OF_ROUNDING: f64 = 16.0;

/// Where and how a search runs.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub domain: &'a Domain,
    pub isa: Isa,
}

#[derive(Debug, Default)]
pub struct Sets {
    sources: SortedSet,
    /// Used only when the targets are a set of their own.
    separate_targets: SortedSet,
    /// For an active subset, whether each particle is in it, in input order.
    is_active: Vec<bool>,
    /// Set while runs use clusters, so that the next sort makes them at once.
    next_cluster_width: Option<usize>,
    /// These are up to date only in a call that needs them.
    source_ids: Ids,
    separate_target_ids: Ids,
    links: BoundLinks,
    classes: Classes,
}

/// One call's reading of its particles.
#[derive(Clone, Copy)]
struct SetReader<'a> {
    reading: &'a Reading<'a>,
    is_active: &'a [bool],
}

impl SetReader<'_> {
    fn sets(&self) -> &'static [Set] {
        if self.reading.roles == Roles::TwoSets { &[Set::Sources, Set::Targets] } else { &[Set::Sources] }
    }

    fn count(&self, set: Set) -> usize {
        if set == Set::Targets { self.reading.target_count } else { self.reading.source_count }
    }

    fn contents(&self, set: Set) -> Contents {
        let Reading { roles, criterion, payload, .. } = self.reading;
        let has_targets = set == Set::Targets || *roles != Roles::TwoSets;
        Contents {
            target_reaches: has_targets && criterion.rule.reads_targets(),
            target_flags: matches!(roles, Roles::Active(_) | Roles::Leading(_)),
            wraps: self.reading.counts_wraps,
            source_reaches: set == Set::Sources && criterion.rule.reads_sources(),
            payload_quads: if set == Set::Sources { payload.quads() } else { 0 },
        }
    }

    fn is_target(&self, index: usize) -> bool {
        match self.reading.roles {
            Roles::All | Roles::TwoSets => true,
            Roles::Active(_) => self.is_active[index],
            Roles::Leading(owned) => index < owned,
        }
    }

    fn read(&self, set: Set, chunk: &mut Chunk<'_>, raw: &mut RawPositions) {
        for (flag, &index) in chunk.is_target.iter_mut().zip(chunk.order) {
            *flag = self.is_target(index as usize).into();
        }
        self.reading.reader.read(set, chunk, raw);
    }

    /// The error for the first particle that a copy cannot accept.
    #[cold]
    fn first_fault(&self) -> Error {
        let fault = self.check_each(Set::Targets).and_then(|()| self.check_each(Set::Sources));
        fault.err().unwrap_or_else(|| {
            Error::bad_parameter("a particle", f64::NAN, "the same each time that it is read")
        })
    }

    fn check_each(&self, set: Set) -> Result<(), Error> {
        let Criterion { rule, precision, .. } = self.reading.criterion;
        let mut raw = [[0.0; CHUNK]; 3];
        for index in 0..self.count(set) {
            let mut reach = [0.0];
            let mut is_target = [0];
            let order = [index as u32];
            let mut chunk = Chunk { order: &order, ..Chunk::default() };
            match set {
                Set::Targets if rule.reads_targets() => {
                    chunk.target_reaches = &mut reach;
                    chunk.is_target = &mut is_target;
                }
                Set::Sources if rule.reads_sources() => chunk.source_reaches = &mut reach,
                _ => {}
            }
            self.read(set, &mut chunk, &mut raw);
            check_position(index, [raw[0][0], raw[1][0], raw[2][0]])?;
            precision.cutoff_range().check(Some(index), reach[0])?;
        }
        Ok(())
    }
}

impl Sets {
    /// Copies the particles in the order of the last sort. Returns false if they must be sorted instead.
    pub fn follow(&mut self, reading: &Reading<'_>, setting: Setting<'_>) -> bool {
        self.for_each(reading, setting, |set, copier| set.follow(copier))
    }

    /// Makes the next call sort, as if it were the first.
    pub fn forget(&mut self) {
        self.sources.forget();
        self.separate_targets.forget();
        self.next_cluster_width = None;
    }

    /// Makes the sets ready for new lists. Those that were just `followed` are sorted only if their trees
    /// have grown loose.
    pub fn fit(&mut self, reading: &Reading<'_>, setting: Setting<'_>, followed: bool) -> Result<(), Error> {
        let is_tight = followed && self.for_each(reading, setting, |set, copier| set.refit(copier.parallel));
        if !is_tight {
            return self.sort(reading, setting);
        }
        self.sort_labels(reading);
        Ok(())
    }

    /// Puts what new lists need of the labels into the sorted order.
    fn sort_labels(&mut self, reading: &Reading<'_>) {
        if reading.links.is_some() {
            self.links.follow(&self.sources);
        }
        if reading.cutoff_table.is_some() && self.classes.count() > 1 {
            let targets =
                if reading.roles == Roles::TwoSets { &self.separate_targets } else { &self.sources };
            self.classes.follow(targets, &self.sources);
        }
    }

    /// Makes sure that sets which are fit have clusters.
    pub fn fit_clusters(&mut self, reading: &Reading<'_>, setting: Setting<'_>) -> Result<(), Error> {
        let width = Some(setting.isa.lanes());
        if self.sources.tree.cluster_width != width {
            self.next_cluster_width = width;
            self.sort(reading, setting)?;
        }
        self.next_cluster_width = width;
        Ok(())
    }

    fn sort(&mut self, reading: &Reading<'_>, setting: Setting<'_>) -> Result<(), Error> {
        let cluster_width = self.next_cluster_width.take();
        let sort = |set: &mut SortedSet, copier: Copier<'_>| {
            set.sort(copier, cluster_width);
            set.extremes.is_sound
        };
        if !self.for_each(reading, setting, sort) {
            return Err(SetReader { reading, is_active: &self.is_active }.first_fault());
        }
        self.sort_labels(reading);
        let Query { targets, sources, .. } = self.query(reading, setting);
        let what = "the rounding error, in boxes, of a position far along an open axis of a tilted box";
        Error::check_limit(
            what,
            targets.extremes.fraction.max(sources.extremes.fraction),
            MOST_BOXES_OF_ROUNDING,
        )
    }

    /// Makes the checks that do not depend on positions or reaches, and reads the roles and labels.
    pub fn begin(&mut self, reading: &Reading<'_>, domain: &Domain) -> Result<(), Error> {
        domain.check_particles(reading.dimensions)?;
        let count = reading.target_count.max(reading.source_count);
        Error::check_limit("the number of particles", count as f64, MAX_PARTICLES)?;
        if let Roles::Active(indices) = reading.roles {
            self.is_active.clear();
            self.is_active.resize(count, false);
            indices.iter().for_each(|&index| self.is_active[index] = true);
        }
        self.read_labels(reading)
    }

    fn read_labels(&mut self, reading: &Reading<'_>) -> Result<(), Error> {
        let Reading { labels, target_count, source_count, .. } = *reading;
        let has_two_sets = reading.roles == Roles::TwoSets;
        if let Some(table) = reading.cutoff_table {
            let are_alike = reading.criterion.is_symmetric && !has_two_sets;
            let targets = TypeReader {
                count: if are_alike { 0 } else { target_count },
                read: &|first, types| labels.read_types(Set::Targets, first, types),
            };
            let sources = TypeReader {
                count: source_count,
                read: &|first, types| labels.read_types(Set::Sources, first, types),
            };
            self.classes.refresh(table, targets, sources)?;
        }
        if reading.has_pair_memory && has_two_sets {
            self.separate_target_ids
                .refresh(target_count, &|first, ids| labels.read_ids(Set::Targets, first, ids))?;
        }
        if reading.has_pair_memory || reading.links.is_some() {
            self.source_ids.refresh(source_count, &|first, ids| labels.read_ids(Set::Sources, first, ids))?;
        }
        if let Some(links) = reading.links {
            // A set with ghosts is a part of a system, whose links may lead beyond it.
            self.links.bind(links, &self.source_ids, !matches!(reading.roles, Roles::Leading(_)))?;
        }
        Ok(())
    }

    /// The query for the sets as they now are, with no skin.
    pub fn query<'a>(&'a self, reading: &Reading<'_>, setting: Setting<'a>) -> Query<'a> {
        let pairing = match (reading.roles, reading.criterion.is_symmetric) {
            (Roles::TwoSets, _) => Pairing::TwoSets,
            (_, true) => Pairing::Half,
            (_, false) => Pairing::Full,
        };
        let classes = reading.cutoff_table.map(|_| &self.classes);
        let fixed_cutoff = classes.map_or(reading.criterion.fixed_cutoff, |classes| classes.longest_cutoff);
        let target_ids =
            if pairing == Pairing::TwoSets { &self.separate_target_ids } else { &self.source_ids };
        Query {
            targets: if pairing == Pairing::TwoSets { &self.separate_targets } else { &self.sources },
            sources: &self.sources,
            lattice: &setting.domain.lattice,
            isa: setting.isa,
            pairing,
            criterion: Criterion { fixed_cutoff, ..reading.criterion },
            skin: 0.0,
            stretch: 0.0,
            traversal: Traversal::Rows,
            splits_long_lists: true,
            links: reading.links.map(|_| &self.links),
            ids: [target_ids, &self.source_ids],
            classes: classes.filter(|classes| classes.count() > 1),
            class_reaches: None,
        }
    }

    pub fn sorts(&self) -> u64 {
        self.sources.sorts() + self.separate_targets.sorts()
    }

    /// Calls `update` on the one or two sets of `reading`, until it returns false.
    fn for_each(
        &mut self,
        reading: &Reading<'_>,
        setting: Setting<'_>,
        update: impl Fn(&mut SortedSet, Copier<'_>) -> bool,
    ) -> bool {
        let reader = SetReader { reading, is_active: &self.is_active };
        reader.sets().iter().all(|&set| {
            let copier = Copier {
                gather: &|chunk, raw| reader.read(set, chunk, raw),
                count: reader.count(set),
                contents: reader.contents(set),
                range: reading.criterion.precision.cutoff_range(),
                lattice: &setting.domain.lattice,
                isa: setting.isa,
                parallel: threads_for(reading.target_count.max(reading.source_count)) > 1,
            };
            update(if set == Set::Targets { &mut self.separate_targets } else { &mut self.sources }, copier)
        })
    }
}
