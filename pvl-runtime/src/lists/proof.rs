//! The proof that lists are still complete.
//!
//! Lists are built with a *skin* added to every cut-off. A pair that they lack was then more than the skin out
//! of range. It is still out of range while the farthest that a target and a source have moved, the growth of
//! the cut-offs and the change of the box add up to no more than the skin. Per-particle reaches were also
//! *stretched* by a small share, and only their growth beyond that counts.

use std::ops::Range;

use super::classes::ClassStamp;
use super::links::LinkStamp;
use super::query::{Pairing, Query, Traversal};
use crate::isa::Isa;
use crate::kernel::cutoff::Criterion;
use crate::lanes::slices::Greatest;
use crate::memory::set_len;
use crate::simd::dispatch::{Dispatch, Job, stage};
use crate::simd::instruction_set::Simd;
use crate::space::lattice::Lattice;
use crate::space::positions::{Positions, load_points};
use crate::space::sorted::SortedSet;
use crate::threads::{join, measure_in_parts, threads_for, write_in_parts};

/// Cut-offs that have changed by more than this share are taken to be another kernel's.
const SIMILAR_CUTOFFS: f64 = 0.1;

/// One set as it was when the lists were built.
#[derive(Debug, Default)]
struct Anchors {
    sort: u64,
    positions: Positions,
}

impl Anchors {
    fn record(&mut self, set: &SortedSet) {
        self.sort = set.sorts();
        let parallel = threads_for(set.len()) > 1;
        let copy =
            |anchors: &mut Vec<f64>, axis: usize| copy_into(anchors, &set.positions[axis][..set.len()]);
        let [x, y, z] = &mut self.positions;
        join(parallel, || copy(x, 0), || join(parallel, || copy(y, 1), || copy(z, 2)));
    }

    /// The farthest that a particle has moved. It is infinite if these anchors are not those of `set`.
    fn drift(&self, set: &SortedSet, isa: Isa) -> f64 {
        if self.sort != set.sorts() || self.positions[0].len() != set.len() {
            return f64::INFINITY;
        }
        let measure = |range: Range<usize>| self.squared_drift(set, range, isa);
        measure_in_parts(0..set.len(), threads_for(set.len()) > 1, &measure, f64::max).sqrt()
    }

    fn squared_drift(&self, set: &SortedSet, range: Range<usize>, isa: Isa) -> f64 {
        let mut squared_drift = f64::INFINITY;
        let job = DriftJob {
            now: set.positions.each_ref().map(|axis| &axis[range.clone()]),
            then: self.positions.each_ref().map(|axis| &axis[range.clone()]),
            squared_drift: &mut squared_drift,
        };
        MeasureDrift.dispatch(Some(isa), job);
        squared_drift
    }
}

fn copy_into(copy: &mut Vec<f64>, values: &[f64]) {
    set_len(copy, values.len());
    let write = |part: &mut [f64], first: usize| part.copy_from_slice(&values[first..][..part.len()]);
    write_in_parts(copy, 0, threads_for(values.len()) > 1, &write);
}

/// The most that any cut-off has grown, and the largest share by which any has shrunk.
#[derive(Clone, Copy, Debug, Default)]
struct Change {
    growth: f64,
    shrinkage: f64,
}

impl Change {
    /// That of the first `count` reaches, if there are any. Growth within the `stretch` does not count.
    fn of_reaches(now: &[f64], then: &[f64], count: usize, stretch: f64) -> Self {
        let count = count.min(now.len()).min(then.len());
        let measure = |range: Range<usize>| {
            let reaches = now[range.clone()].iter().zip(&then[range]);
            let changes = reaches.map(|(now, then)| Self {
                growth: now - then * (1.0 + stretch),
                shrinkage: 1.0 - now / then,
            });
            changes.fold(Self::default(), Self::or)
        };
        measure_in_parts(0..count, threads_for(count) > 1, &measure, Self::or)
    }

    fn or(self, other: Self) -> Self {
        Self { growth: self.growth.max(other.growth), shrinkage: self.shrinkage.max(other.shrinkage) }
    }
}

stage!(MeasureDrift);

struct DriftJob<'a> {
    now: [&'a [f64]; 3],
    then: [&'a [f64]; 3],
    squared_drift: &'a mut f64,
}

impl Job<MeasureDrift> for DriftJob<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &MeasureDrift) {
        let mut greatest = Greatest::zero(simd);
        for at in (0..self.now[0].len()).step_by(S::LANES) {
            greatest
                .raise((load_points(simd, &self.now, at) - load_points(simd, &self.then, at)).norm_squared());
        }
        *self.squared_drift = greatest.of_all_lanes();
    }
}

/// All that lists were built from.
#[derive(Debug)]
pub struct Proof {
    pairing: Pairing,
    criterion: Criterion,
    traversal: Traversal,
    /// The sources in each slot. For clusters, it changes with the instruction set.
    width: usize,
    skin: f64,
    stretch: f64,
    sources: Anchors,
    /// Used only for two sets.
    separate_targets: Anchors,
    target_reaches: Vec<f64>,
    source_reaches: Vec<f64>,
    is_target: Vec<u8>,
    links: Option<LinkStamp>,
    classes: Option<ClassStamp>,
    lattice: Lattice,
    /// The highest image that a pair in range can have, along each axis.
    farthest_image: [f64; 3],
}

/// How much of the lists' skin is gone. They are complete while that is no more than all of it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wear {
    pub used: f64,
    /// The part of that which does not come from the targets' drift.
    pub used_by_others: f64,
    pub skin: f64,
}

impl Proof {
    /// Records what `query` lists, in the memory of an `earlier` proof.
    pub fn new(query: &Query<'_>, earlier: Option<Self>) -> Self {
        let mut proof = earlier.unwrap_or_else(|| Self {
            pairing: query.pairing,
            criterion: query.criterion,
            traversal: query.traversal,
            width: query.width(),
            skin: 0.0,
            stretch: 0.0,
            sources: Anchors::default(),
            separate_targets: Anchors::default(),
            target_reaches: Vec::new(),
            source_reaches: Vec::new(),
            is_target: Vec::new(),
            links: None,
            classes: None,
            lattice: *query.lattice,
            farthest_image: [0.0; 3],
        });
        proof.pairing = query.pairing;
        proof.criterion = query.criterion;
        proof.traversal = query.traversal;
        proof.width = query.width();
        proof.skin = query.skin;
        proof.stretch = query.stretch;
        proof.sources.record(query.sources);
        if query.pairing == Pairing::TwoSets {
            proof.separate_targets.record(query.targets);
        }
        copy_into(&mut proof.target_reaches, &query.targets.target_reaches);
        copy_into(&mut proof.source_reaches, &query.sources.source_reaches);
        proof.is_target.clone_from(&query.sources.is_target);
        proof.links = query.links.map(|links| links.stamp.clone());
        proof.classes = query.classes.and_then(|classes| classes.stamp.clone());
        proof.lattice = *query.lattice;
        let fractions = query.targets.extremes.fraction + query.sources.extremes.fraction;
        let spans = query.lattice.spans(query.greatest_cutoff() * (1.0 + query.stretch) + query.skin);
        proof.farthest_image = spans.map(|span| (span + fractions + 0.5).floor());
        proof
    }

    /// Whether the sources have been sorted since, so that the lists can serve no query.
    pub fn is_obsolete(&self, sources: &SortedSet) -> bool {
        self.sources.sort != sources.sorts()
    }

    /// `None` if the lists were built for another kind of query.
    pub fn wear(&self, query: &Query<'_>) -> Option<Wear> {
        let count = query.sources.len();
        let is_same_kind = self.pairing == query.pairing
            && self.traversal == query.traversal
            && self.width == query.width()
            && Criterion { fixed_cutoff: query.criterion.fixed_cutoff, ..self.criterion } == query.criterion
            && self.links.as_ref() == query.links.map(|links| &links.stamp)
            && self.classes.as_ref() == query.classes.and_then(|classes| classes.stamp.as_ref())
            && self.is_target.get(..count) == query.sources.is_target.get(..count);
        if !is_same_kind || self.is_obsolete(query.sources) {
            return None;
        }
        let growth = self.growth(query)?;
        let source_drift = self.sources.drift(query.sources, query.isa);
        let target_drift = match query.pairing {
            Pairing::TwoSets => self.separate_targets.drift(query.targets, query.isa),
            Pairing::Half | Pairing::Full => source_drift,
        };
        let used_by_others = source_drift + growth + self.box_shift(query.lattice);
        Some(Wear { used: target_drift + used_by_others, used_by_others, skin: self.skin })
    }

    /// Where the targets were when the lists were built.
    pub fn target_anchors(&self) -> &Positions {
        let anchors = if self.pairing == Pairing::TwoSets { &self.separate_targets } else { &self.sources };
        &anchors.positions
    }

    /// By how much a cut-off has grown at most, if the lists were built for about these cut-offs.
    fn growth(&self, query: &Query<'_>) -> Option<f64> {
        let Query { targets, sources, .. } = query;
        let fixed_growth = query.criterion.fixed_cutoff - self.criterion.fixed_cutoff;
        let fixed_shrinkage = -fixed_growth / self.criterion.fixed_cutoff.max(f64::MIN_POSITIVE);
        let of_targets =
            Change::of_reaches(&targets.target_reaches, &self.target_reaches, targets.len(), self.stretch);
        let of_sources =
            Change::of_reaches(&sources.source_reaches, &self.source_reaches, sources.len(), self.stretch);
        let growth = fixed_growth + of_targets.growth + of_sources.growth;
        let shrinkage = fixed_shrinkage.max(of_targets.or(of_sources).shrinkage);
        (shrinkage < SIMILAR_CUTOFFS && growth < SIMILAR_CUTOFFS * query.smallest_cutoff()).then_some(growth)
    }

    /// How far the change of the box has moved any image that matters.
    fn box_shift(&self, now: &Lattice) -> f64 {
        let then = &self.lattice;
        if then == now {
            return 0.0;
        }
        let change = |axis: usize| (now.edges[axis] - then.edges[axis]).norm();
        // An image beyond the farthest must not come closer either, so the box may barely change.
        let strain: f64 = (0..3).map(|axis| change(axis) * then.spans(1.0)[axis]).sum();
        if then.periodic == now.periodic && strain * self.farthest_image.into_iter().fold(1.0, f64::max) < 0.1
        {
            (0..3).map(|axis| change(axis) * self.farthest_image[axis]).sum()
        } else {
            f64::INFINITY
        }
    }
}
