//! Reads and checks the caller's particles, and decides what of the last call can be reused.

use std::borrow::Borrow;

use super::Search;
use super::plan::{Pairing, Query};
use super::reuse::{ListKey, Lists};
use super::sorted::{Chunk, Contents, Copier, Gather, RawPositions, SortedSet};
use crate::kernel::{CutoffRange, CutoffRule};
use crate::memory::End;
use crate::particles::{Roles, checked_position, is_sound_position};
use crate::simd::Quad;
use crate::{Error, Input, Particle, Particles};

pub const MAX_PARTICLES: f64 = 5e8;

/// How far ahead a gather asks for each end of the particles, which are scattered through the caller's memory.
const PREFETCH_DISTANCES: [(usize, End); 2] = [(48, End::First), (16, End::Last)];

/// The geometry that a call needs.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub rule: CutoffRule,
    pub fixed_cutoff: f64,
    /// Whether each pair is wanted once.
    pub is_symmetric: bool,
    /// Whether distances will be formed in `f32`.
    pub is_single_precision: bool,
    pub range: CutoffRange,
    pub may_keep_lists: bool,
    /// The size of a cached row without its position.
    pub row_quads: usize,
}

/// What a call reads from each particle, beside its position.
pub trait Reader<Target, Source>: Sync {
    fn target_reach(&self, target: &Target, index: usize) -> f64;
    fn source_reach(&self, source: &Source, index: usize) -> f64;

    #[inline(always)]
    fn write_row(&self, _source: &Source, _index: usize, _row: &mut [Quad]) {}
}

/// Copies one chunk. `read` fills in all but the position, and says whether that was sound.
#[inline(always)]
fn gather<P: Particles + ?Sized>(
    particles: &P,
    chunk: &mut Chunk<'_>,
    raw: &mut RawPositions,
    read: impl Fn(&mut Chunk<'_>, usize, &P::Particle, usize) -> bool,
) -> bool {
    let (order, mut is_sound) = (chunk.order, true);
    for (distance, end) in PREFETCH_DISTANCES {
        order.iter().take(distance).for_each(|&index| particles.prefetch_particle(index as usize, end));
    }
    for (at, &index) in order.iter().enumerate().take(super::sorted::CHUNK) {
        for (distance, end) in PREFETCH_DISTANCES {
            if let Some(&ahead) = order.get(at + distance) {
                particles.prefetch_particle(ahead as usize, end);
            }
        }
        let particle = particles.particle(index as usize);
        let position = particle.borrow().coordinates();
        [raw[0][at], raw[1][at], raw[2][at]] = position;
        is_sound &= is_sound_position(position) & read(chunk, at, particle.borrow(), index as usize);
    }
    is_sound
}

impl Search {
    /// Brings the sorted sets up to date with `input`.
    pub(super) fn prepare<T, S>(
        &mut self,
        input: Input<'_, T, S>,
        request: Request,
        reader: &impl Reader<T::Particle, S::Particle>,
    ) -> Result<Prepared, Error>
    where
        T: Particles + ?Sized,
        S: Particles + ?Sized,
    {
        let Input { targets, sources, roles } = input;
        self.domain.check_particles::<T::Particle, S::Particle>()?;
        let counts = [targets.particle_count(), sources.particle_count()];
        Error::check_limit("the number of particles", counts[0].max(counts[1]) as f64, MAX_PARTICLES)?;
        let mut is_active = std::mem::take(&mut self.is_active);
        if let Roles::Active(indices) = roles {
            is_active.clear();
            is_active.resize(counts[0], false);
            indices.iter().for_each(|&index| is_active[index] = true);
        }
        let is_target = |index: usize| match roles {
            Roles::All | Roles::TwoSets => true,
            Roles::Active(_) => is_active[index],
            Roles::Leading(owned) => index < owned,
        };

        let read_target = |chunk: &mut Chunk<'_>, at: usize, target: &T::Particle, index: usize| {
            chunk.target_reaches.get_mut(at).is_none_or(|reach| {
                let is_target = chunk.is_target.get(at) != Some(&0);
                *reach = if is_target { reader.target_reach(target, index) } else { 0.0 };
                request.range.holds(*reach)
            })
        };
        let gather_targets =
            |chunk: &mut Chunk<'_>, raw: &mut RawPositions| gather(targets, chunk, raw, read_target);
        let gather_sources = |chunk: &mut Chunk<'_>, raw: &mut RawPositions| {
            for (flag, &index) in chunk.is_target.iter_mut().zip(chunk.order) {
                *flag = is_target(index as usize).into();
            }
            let has_targets = !chunk.target_reaches.is_empty();
            if !has_targets && chunk.source_reaches.is_empty() && chunk.rows.is_empty() {
                return gather(sources, chunk, raw, |_, _, _, _| true);
            }
            gather(sources, chunk, raw, |chunk, at, source, index| {
                if !chunk.rows.is_empty() {
                    reader.write_row(source, index, &mut chunk.rows[at * request.row_quads..]);
                }
                let source_is_sound = chunk.source_reaches.get_mut(at).is_none_or(|reach| {
                    *reach = reader.source_reach(source, index);
                    request.range.holds(*reach)
                });
                source_is_sound
                    & (!has_targets || read_target(chunk, at, targets.particle(index).borrow(), index))
            })
        };

        let first_fault = || -> Result<(), Error> {
            for index in 0..counts[0] {
                checked_position(targets, index)?;
                if request.rule.reads_targets() && is_target(index) {
                    request
                        .range
                        .check(Some(index), reader.target_reach(targets.particle(index).borrow(), index))?;
                }
            }
            for index in 0..counts[1] {
                checked_position(sources, index)?;
                if request.rule.reads_sources() {
                    request
                        .range
                        .check(Some(index), reader.source_reach(sources.particle(index).borrow(), index))?;
                }
            }
            Err(Error::bad_parameter("a particle", f64::NAN, "the same each time that it is read"))
        };
        let prepared = match self.update(request, roles, counts, [&gather_targets, &gather_sources]) {
            Some(prepared) => {
                self.domain.lattice.check_reach(prepared.greatest_cutoff, counts[1]).map(|()| prepared)
            }
            None => first_fault().map(|()| unreachable!("the search for a fault always returns one")),
        };
        self.is_active = is_active;
        prepared
    }

    /// Returns `None` if a value is unsound.
    fn update(
        &mut self,
        request: Request,
        roles: Roles<'_>,
        counts: [usize; 2],
        gathers: [&Gather<'_>; 2],
    ) -> Option<Prepared> {
        let (rule, two_sets, isa) = (request.rule, roles == Roles::TwoSets, self.isa());
        let parallel = super::schedule::threads_for(counts[0].max(counts[1])) > 1;
        let lattice = self.domain.lattice;
        let of_targets = Contents {
            target_reaches: rule.reads_targets(),
            target_flags: matches!(roles, Roles::Active(_) | Roles::Leading(_)),
            ..Contents::default()
        };
        let of_sources = Contents {
            source_reaches: rule.reads_sources(),
            row_quads: request.row_quads,
            ..if two_sets { Contents::default() } else { of_targets }
        };
        let copier = |set: usize, contents: Contents| Copier {
            gather: gathers[set],
            count: counts[set],
            contents,
            lattice: &lattice,
            isa,
            parallel,
        };
        let mut both =
            [(&mut self.sources, copier(1, of_sources)), (&mut self.separate_targets, copier(0, of_targets))];
        let sets = &mut both[..1 + usize::from(two_sets)];
        fn ends<'a>(sets: &'a [(&mut SortedSet, Copier<'_>)]) -> [&'a SortedSet; 2] {
            [&*sets[sets.len() - 1].0, &*sets[0].0]
        }

        // The lists are out of reach while the sets change, in case the caller's code panics.
        let mut kept = self.reuse.take_lists();
        let is_renumbered = std::mem::take(&mut self.reuse.is_renumbered);
        let followed = !is_renumbered && sets.iter_mut().all(|(set, copier)| set.follow(*copier));
        let pairing = match (two_sets, request.is_symmetric) {
            (true, _) => Pairing::TwoSets,
            (false, true) => Pairing::Half,
            (false, false) => Pairing::Full,
        };
        let key = ListKey::of(request, pairing, roles);
        let lists = if followed || is_renumbered {
            self.reuse.consider(&kept, key, request, ends(sets), &lattice)
        } else {
            Lists::Streamed
        };

        let is_reused = matches!(lists, Lists::Kept(_));
        if !is_reused {
            if let Lists::Build { starts_over: true, .. } = lists {
                kept.forget();
            }
            let is_tight = followed && sets.iter_mut().all(|(set, _)| set.refit(parallel));
            if !is_tight {
                kept.forget();
                for (set, copier) in sets.iter_mut() {
                    self.statistics.sorts += 1;
                    set.sort(*copier);
                    if !set.survey.is_sound {
                        return None;
                    }
                    set.refit(parallel);
                }
            }
            if matches!(lists, Lists::Build { .. }) && kept.is_empty() {
                sets.iter_mut().for_each(|(set, _)| set.set_anchors());
            }
        }
        self.reuse.restore_lists(kept);

        let [targets, sources] = ends(sets).map(|set| set.survey);
        let target_reach =
            if rule == CutoffRule::Fixed { request.fixed_cutoff } else { targets.greatest_target_reach };
        Some(Prepared {
            request,
            pairing,
            key,
            lists,
            greatest_cutoff: rule.cutoff(target_reach, sources.greatest_source_reach),
        })
    }
}

/// A request whose particles are sorted and sound.
#[derive(Clone, Copy, Debug)]
pub struct Prepared {
    pub request: Request,
    pub pairing: Pairing,
    pub key: Option<ListKey>,
    pub lists: Lists,
    greatest_cutoff: f64,
}

impl Prepared {
    pub fn query<'a>(
        &self,
        sources: &'a SortedSet,
        separate_targets: &'a SortedSet,
        search: (&'a crate::Domain, crate::Isa),
    ) -> Query<'a> {
        Query {
            targets: if self.pairing == Pairing::TwoSets { separate_targets } else { sources },
            sources,
            lattice: &search.0.lattice,
            isa: search.1,
            pairing: self.pairing,
            rule: self.request.rule,
            fixed_cutoff: self.request.fixed_cutoff,
            skin: if let Lists::Build { skin, .. } = self.lists { skin } else { 0.0 },
            is_single_precision: self.request.is_single_precision,
            splits_long_lists: true,
        }
    }
}
