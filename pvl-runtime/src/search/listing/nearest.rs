//! Each target's nearest sources.
//!
//! Targets get lists within a radius that should hold somewhat more than are wanted, and those are ranked. The few
//! whose list falls short, or would be very long, descend the tree instead.

use super::descent::{Descent, Goal};
use super::images::{SourceImage, Wraps};
use super::neighbour_list::{NeighbourCount, NeighbourList, TileNeighbours};
use super::ranking::{Candidate, Ranking};
use crate::algebra::types::Vec3;
use crate::error::Error;
use crate::kernel::cutoff::{Criterion, CutoffRule, Precision};
use crate::lists::block::{Block, slot_of};
use crate::lists::planner::Planner;
use crate::lists::query::{ListTarget, Pairing, Query};
use crate::search::engine::Streaming;
use crate::search::estimate::{Ball, Estimate};
use crate::search::progress::ProgressCounter;
use crate::search::reading::Reading;
use crate::simd::dispatch::{Dispatch, Job, stage};
use crate::simd::instruction_set::Simd;
use crate::space::domain::Domain;
use crate::space::positions::point_at;
use crate::threads::interrupt::checkpoint;

const MOST_NEAREST: f64 = 1e6;
/// The radius is to hold this many standard deviations of a random distribution more than are wanted.
const SPARE_DEVIATIONS: f64 = 3.0;
/// A list is refused if it would take more candidates than this for each neighbour that it is to hold.
const CANDIDATES_PER_NEIGHBOUR: f64 = 48.0;

/// What stays the same for all tiles.
struct Problem<'a> {
    query: &'a Query<'a>,
    wraps: Wraps<'a>,
    count: usize,
    /// In terms of the targets, since the guess is made from their tree.
    ball: Ball,
    most_candidates: u32,
}

/// The memory that one thread works in.
#[derive(Clone, Default)]
struct Workspace {
    targets: Vec<ListTarget>,
    /// Whether each of the targets has its neighbours.
    is_done: Vec<bool>,
    slots: Vec<SourceImage>,
    candidates: Vec<Candidate>,
    ranking: Ranking,
    descent: Descent,
}

/// Lists the `count` nearest sources of each target.
pub fn list_nearest(
    streaming: Streaming<'_>,
    reading: &Reading<'_>,
    count: usize,
    domain: &Domain,
) -> Result<NeighbourList, Error> {
    let criterion = Criterion { rule: CutoffRule::Target, ..streaming.query.criterion };
    let query = &Query { criterion, splits_long_lists: false, ..streaming.query };
    Error::check_limit("the number of nearest neighbours", count as f64, MOST_NEAREST)?;
    let has_targets = (0..query.tile_count()).any(|tile| query.targets_in(tile).next().is_some());
    if count == 0 || !has_targets {
        return Ok(NeighbourList::of_tiles(Vec::new(), reading.output_count));
    }
    let sources = query.sources.len();
    let others = sources - usize::from(query.pairing != Pairing::TwoSets);
    if sources == 0 || query.lattice.is_open() && others < count {
        return Err(Error::TooFewParticles { count: sources, neighbours: count as f64 });
    }

    let listed = count as f64 + SPARE_DEVIATIONS * (count as f64).sqrt() + 1.0;
    let problem = Problem {
        query,
        wraps: Wraps::new(query, reading)?,
        count,
        ball: Ball {
            neighbours: listed * query.targets.len() as f64 / sources as f64,
            dimensions: reading.dimensions.max(domain.dimensions()),
        },
        most_candidates: (CANDIDATES_PER_NEIGHBOUR * listed.max(20.0)) as u32,
    };
    let progress = ProgressCounter::new(query, streaming.progress);
    let mut workspaces = vec![Workspace::default(); query.threads()];
    let mut tiles = vec![Ok(TileNeighbours::default()); query.tile_count()];
    let items = tiles.iter_mut().enumerate();
    streaming.planners.for_each(&mut workspaces, items, |planner, workspace, (tile, listed)| {
        *listed = problem.list_tile(tile, planner, workspace);
        progress.finished(tile);
    });
    Ok(NeighbourList::of_tiles(tiles.into_iter().collect::<Result<_, _>>()?, reading.output_count))
}

impl Problem<'_> {
    fn list_tile(
        &self,
        tile: usize,
        planner: &mut Planner,
        workspace: &mut Workspace,
    ) -> Result<TileNeighbours, Error> {
        let Self { query, wraps, count, .. } = self;
        self.guess_radii(tile, &mut workspace.targets);
        let targets = std::mem::take(&mut workspace.targets);
        workspace.is_done.clear();
        workspace.is_done.resize(targets.len(), false);
        let mut listed = TileNeighbours {
            neighbours: Vec::with_capacity(count * targets.len()),
            distances: Vec::with_capacity(count * targets.len()),
            counts: Vec::with_capacity(targets.len()),
        };
        planner.plan(query, tile, targets.iter().copied(), &mut |block| {
            wraps.fill_slots(&block, &mut workspace.slots);
            let first = targets.partition_point(|target| target.index < block.targets[0].target);
            let job =
                RankJob { problem: self, block, targets: &targets, first, workspace, listed: &mut listed };
            RankNearest.dispatch(Some(query.isa), job);
        });

        for (target, _) in targets.iter().zip(&workspace.is_done).filter(|(_, is_done)| !**is_done) {
            checkpoint();
            let goal = Goal { target: target.index as usize, count: *count, radius: 2.0 * target.reach };
            let wrap = wraps.of_target(goal.target);
            for found in workspace.descent.nearest(query, goal)? {
                listed
                    .neighbours
                    .push(wraps.neighbour(found.source, wraps.shift_of(found.image)).shifted(wrap));
                listed.distances.push(found.distance());
            }
            listed.counts.push(self.count_of(goal.target));
        }
        workspace.targets = targets;
        Ok(listed)
    }

    fn guess_radii(&self, tile: usize, targets: &mut Vec<ListTarget>) {
        let range = Precision::Double.cutoff_range();
        let widest = self.query.lattice.widest_guess();
        let mut estimate = Estimate::default();
        targets.clear();
        targets.extend(self.query.targets_in(tile).map(|target| {
            let index = target as u32;
            let radius = estimate.radius_at(&self.query.targets.tree, index, self.ball);
            let reach = radius.min(widest).clamp(range.lowest, range.highest);
            ListTarget { index, reach, most_candidates: self.most_candidates }
        }));
    }

    fn count_of(&self, target: usize) -> NeighbourCount {
        NeighbourCount { target: self.query.targets.order[target], len: self.count as u32 }
    }
}

stage!(RankNearest);

struct RankJob<'a> {
    problem: &'a Problem<'a>,
    block: Block<'a>,
    /// Those of the tile, and where the block's start among them.
    targets: &'a [ListTarget],
    first: usize,
    workspace: &'a mut Workspace,
    listed: &'a mut TileNeighbours,
}

impl Job<RankNearest> for RankJob<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &RankNearest) {
        let Self { problem, block, targets, first, workspace, listed } = self;
        let Workspace { is_done, slots, candidates, ranking, .. } = workspace;
        for ((target, list), number) in block.lists().zip(first..) {
            if candidates.len() < list.len() {
                candidates.resize(list.len(), Candidate::default());
            }
            let position = Vec3::from(point_at(&problem.query.targets.positions, target)) - block.origin;
            // The list has some sources beyond the reach, but not all that are as near as those.
            let limit = targets[number].reach * targets[number].reach;
            let mut len = 0;
            for &entry in &block.entries[list] {
                let slot = slot_of(entry);
                let squared_distance = (position - slots[slot].position).norm_squared();
                candidates[len] = Candidate { squared_distance, slot: slot as u32 };
                len += usize::from(squared_distance < limit);
            }
            if len < problem.count {
                continue;
            }
            let nearest = ranking.nearest(simd, &mut candidates[..len], problem.count, limit);
            let wrap = problem.wraps.of_target(target);
            listed
                .neighbours
                .extend(nearest.iter().map(|near| slots[near.slot as usize].neighbour.shifted(wrap)));
            listed.distances.extend(nearest.iter().map(|near| near.squared_distance.sqrt()));
            listed.counts.push(problem.count_of(target));
            is_done[number] = true;
        }
    }
}
