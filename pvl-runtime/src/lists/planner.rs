//! Cuts a tile into blocks that are narrow enough for their precision, and have few enough candidates.

use super::block::Block;
use super::classes::Classes;
use super::gaps::Pruner;
use super::nearby::{MANY_CANDIDATES, Surroundings, TreeWalk};
use super::pack::packer::Packer;
use super::pack::slots::{BlockFrame, Packing};
use super::pack::steps::{FilterStep, plan_steps};
use super::query::{ListTarget, Query};
use crate::kernel::cutoff::{Criterion, CutoffRule, Precision};
use crate::space::extent::{Extent, greater, lesser};
use crate::space::morton::TILE;
use crate::space::positions::point_at;
use crate::space::tree::Span;
use crate::threads::interrupt::checkpoint;

/// Bounds the memory of a block's lists.
const MOST_PAIRS: usize = 1 << 24;

/// How many cut-offs wide a block may be. Coordinates are rounded relative to its centre, so this sets the
/// accuracy of distances.
fn widest_block(precision: Precision) -> f64 {
    match precision {
        Precision::Single => 14.0,
        Precision::Double => 256.0,
    }
}

/// The extremes of some targets.
struct Outline {
    extent: Extent,
    greatest_reach: f64,
    least_reach: f64,
    least_positive_reach: f64,
}

impl Outline {
    fn of(query: &Query<'_>, targets: &[ListTarget]) -> Self {
        let mut outline = Self {
            extent: Extent::EMPTY,
            greatest_reach: 0.0,
            least_reach: f64::INFINITY,
            least_positive_reach: f64::INFINITY,
        };
        for &ListTarget { index, reach, .. } in targets {
            let position = point_at(&query.targets.positions, index as usize);
            outline.extent = outline.extent.union(Extent::point(position));
            outline.greatest_reach = greater(outline.greatest_reach, reach);
            outline.least_reach = lesser(outline.least_reach, reach);
            outline.least_positive_reach =
                lesser(outline.least_positive_reach, if reach > 0.0 { reach } else { f64::INFINITY });
        }
        outline
    }

    /// A lower bound on the cut-offs above zero, given the least such reach of the sources.
    fn finest_cutoff(&self, query: &Query<'_>, least_source_reach: f64) -> f64 {
        match query.rule() {
            CutoffRule::Fixed | CutoffRule::Target => self.least_positive_reach,
            CutoffRule::Source => least_source_reach,
            _ if query.sources.extremes.least_source_reach == 0.0 => {
                self.least_positive_reach.min(least_source_reach)
            }
            _ => self.least_reach.max(least_source_reach),
        }
    }

    /// Whether the targets need nearly the same candidates.
    fn is_compact(&self) -> bool {
        self.extent.longest_side() <= 0.25 * self.least_reach
            && self.greatest_reach <= 1.25 * self.least_reach
    }

    fn surroundings(&self, span: Span, targets: &[ListTarget]) -> Surroundings {
        let wanted = targets[0].most_candidates as usize;
        let most_candidates = match targets.len() {
            1 => wanted,
            many if self.is_compact() => wanted.min(MOST_PAIRS / many),
            many => {
                wanted.saturating_mul(1 + many.ilog2() as usize).min(MANY_CANDIDATES).min(MOST_PAIRS / many)
            }
        };
        Surroundings {
            extent: self.extent,
            reach: self.greatest_reach,
            first_own: span.node.start,
            most_candidates,
        }
    }
}

/// The memory that one thread makes lists in.
#[derive(Debug, Default)]
pub struct Planner {
    targets: Vec<ListTarget>,
    of_class: Vec<ListTarget>,
    walk: TreeWalk,
    steps: Vec<FilterStep>,
    packer: Packer,
    pub pruner: Pruner,
}

impl Planner {
    /// Calls `visit` with each block of a tile's `targets`, which are in sorted order.
    pub fn plan(
        &mut self,
        query: &Query<'_>,
        tile: usize,
        targets: impl Iterator<Item = ListTarget>,
        visit: &mut dyn FnMut(Block<'_>),
    ) {
        let mut all = std::mem::take(&mut self.targets);
        all.clear();
        all.reserve(TILE);
        all.extend(targets);
        match query.classes {
            Some(classes) => self.plan_by_class(query, classes, query.tile(tile), &all, visit),
            None => self.plan_span(query, query.tile(tile), &all, visit),
        }
        self.targets = all;
    }

    /// To the targets of one class, each source has its cut-off with them as its reach.
    fn plan_by_class(
        &mut self,
        query: &Query<'_>,
        classes: &Classes,
        tile: Span,
        all: &[ListTarget],
        visit: &mut dyn FnMut(Block<'_>),
    ) {
        let mut targets = std::mem::take(&mut self.of_class);
        let criterion = Criterion { rule: CutoffRule::Larger, fixed_cutoff: 0.0, ..query.criterion };
        for class in 0..classes.count() {
            let reaches = classes.seen_from(class);
            let reach = reaches.least();
            let in_class = all.iter().filter(|target| classes.of_target(target.index) == class);
            targets.clear();
            targets.reserve(TILE);
            targets.extend(in_class.map(|&target| ListTarget { reach, ..target }));
            if let (Some(first), Some(last)) = (targets.first(), targets.last()) {
                let span = query.targets.tree.narrowest(tile, first.index..=last.index);
                self.plan_span(
                    &Query { criterion, class_reaches: Some(reaches), ..*query },
                    span,
                    &targets,
                    visit,
                );
            }
        }
        self.of_class = targets;
    }

    /// Whether a target alone would get its list, for a cut-off that is its own reach.
    pub fn accepts(&mut self, query: &Query<'_>, tile: usize, target: ListTarget) -> bool {
        let around = Outline::of(query, &[target]).surroundings(query.tile(tile), &[target]);
        self.walk.find(query, &around).is_some()
    }

    fn plan_span(
        &mut self,
        query: &Query<'_>,
        span: Span,
        targets: &[ListTarget],
        visit: &mut dyn FnMut(Block<'_>),
    ) {
        if targets.is_empty() {
            return;
        }
        let outline = Outline::of(query, targets);
        if let Some(finest_cutoff) = self.walk_as_one_block(query, span, targets, &outline) {
            let frame = BlockFrame::new(outline.extent, finest_cutoff);
            self.pack_block(query, span, targets, frame, visit);
        } else if targets.len() > 1 {
            let [left, right] = query.targets.tree.halves(span);
            let (before, after) =
                targets.split_at(targets.partition_point(|target| target.index < right.node.start));
            self.plan_span(query, left, before, visit);
            self.plan_span(query, right, after, visit);
        }
    }

    /// Finds the nearby sources and returns the finest cut-off, unless the targets must be split.
    fn walk_as_one_block(
        &mut self,
        query: &Query<'_>,
        span: Span,
        targets: &[ListTarget],
        outline: &Outline,
    ) -> Option<f64> {
        let widest = widest_block(query.criterion.precision);
        let is_narrow = |cutoff: f64| outline.extent.longest_side() <= widest * cutoff;
        if !query.rule().reads_sources() && !is_narrow(outline.least_positive_reach) {
            return None;
        }
        let least_source_reach = self.walk.find(query, &outline.surroundings(span, targets))?;
        Some(outline.finest_cutoff(query, least_source_reach)).filter(|&cutoff| is_narrow(cutoff))
    }

    /// Packs the lists of `targets`. A lone target with very many candidates gets them in several blocks.
    fn pack_block(
        &mut self,
        query: &Query<'_>,
        span: Span,
        targets: &[ListTarget],
        frame: BlockFrame,
        visit: &mut dyn FnMut(Block<'_>),
    ) {
        plan_steps(&query.targets.tree, span, targets, &mut self.steps);
        let most = if targets.len() == 1 && query.splits_long_lists { MANY_CANDIDATES } else { usize::MAX };
        let width = query.width();
        let own = span.node.range();
        let own = own.start / width * width..own.end.next_multiple_of(width).min(query.targets.len());
        let mut rest = &self.walk.nearby[..];
        let mut continues = false;
        while !(continues && rest.is_empty()) {
            checkpoint();
            let mut candidates = 0;
            let fitting = rest.iter().take_while(|nearby| {
                candidates += nearby.sources.len();
                candidates <= most
            });
            let nearby;
            (nearby, rest) = rest.split_at(fitting.count());
            let packing = Packing { query, own: own.clone(), targets, frame, nearby, continues };
            visit(self.packer.pack(&packing, &self.steps));
            continues = true;
        }
    }
}
