//! Solves the supports of one tile.

use super::block::{Iterate, Iteration};
use super::distances::Distances;
use super::trial::{Equation, State, Trial};
use crate::kernel::cutoff::Precision;
use crate::lists::block::{Block, slot_of};
use crate::lists::planner::Planner;
use crate::lists::query::{ListTarget, Query};
use crate::search::estimate::{Ball, Estimate};
use crate::space::positions::point_at;

/// How far beyond a radius candidates are listed, if it is estimated from the tree or is nearly right.
const ROUGH_MARGIN: f64 = 1.16;
const FINE_MARGIN: f64 = 1.08;
/// A list is at first refused if it would take more candidates than this for each neighbour wanted.
const CANDIDATES_PER_NEIGHBOUR: f64 = 64.0;

/// A target, by its sorted index, and its support.
#[derive(Clone, Copy, Debug)]
pub struct Solution {
    pub target: u32,
    pub support: f64,
}

/// What stays the same for all tiles.
pub struct Problem<'a> {
    pub query: &'a Query<'a>,
    pub equation: Equation,
    pub profile: &'a dyn Iterate,
    /// In input order; zero where there is none.
    pub guesses: &'a [f64],
}

impl Problem<'_> {
    /// Returns the supports of a tile's targets, or the sorted index of one that has none.
    pub fn solve_tile(
        &self,
        tile: usize,
        planner: &mut Planner,
        distances: &mut Distances,
    ) -> Result<Vec<Solution>, u32> {
        let range = Precision::Double.cutoff_range();
        let mut trials = self.first_trials(tile);
        let mut solved = Vec::with_capacity(trials.len());
        while !trials.is_empty() {
            self.list_and_iterate(tile, planner, distances, &mut trials);
            let has_failed = |trial: &&Trial| trial.state == State::Coincident || !range.holds(trial.support);
            if let Some(trial) = trials.iter().find(has_failed) {
                return Err(trial.target.index);
            }
            let finished = trials.extract_if(.., |trial| trial.state == State::Solved);
            solved.extend(
                finished.map(|trial| Solution { target: trial.target.index, support: trial.support }),
            );
            for trial in &mut trials {
                if std::mem::replace(&mut trial.state, State::Waiting) == State::Waiting {
                    trial.back_off(|target| planner.accepts(self.query, tile, target));
                } else {
                    trial.target.reach = (trial.support * ROUGH_MARGIN).min(trial.too_large);
                }
            }
        }
        Ok(solved)
    }

    fn first_trials(&self, tile: usize) -> Vec<Trial> {
        let range = Precision::Double.cutoff_range();
        let widest = self.query.lattice.widest_guess();
        let ball = Ball { neighbours: self.equation.neighbours, dimensions: self.equation.dimensions };
        let most_candidates = (CANDIDATES_PER_NEIGHBOUR * self.equation.neighbours) as u32;
        let mut estimate = Estimate::default();
        let trial = |target: usize| {
            let index = target as u32;
            let guess = self.guesses[self.query.targets.order[target] as usize];
            let (support, margin) = if guess == 0.0 {
                (estimate.radius_at(&self.query.targets.tree, index, ball), ROUGH_MARGIN)
            } else {
                (guess, FINE_MARGIN)
            };
            let support = support.min(widest).clamp(range.lowest, range.highest);
            Trial {
                target: ListTarget { index, reach: support * margin, most_candidates },
                support,
                too_small: 0.0,
                too_large: f64::INFINITY,
                state: State::Waiting,
            }
        };
        self.query.targets_in(tile).map(trial).collect()
    }

    /// Steps each trial as far as one list takes it. Those that the planner refuses stay `Waiting`.
    fn list_and_iterate(
        &self,
        tile: usize,
        planner: &mut Planner,
        distances: &mut Distances,
        trials: &mut [Trial],
    ) {
        let Self { query, equation, profile, .. } = self;
        let targets: Vec<ListTarget> = trials.iter().map(|trial| trial.target).collect();
        let mut rest = trials;
        let mut is_stuck = false;
        planner.plan(query, tile, targets.into_iter(), &mut |block| {
            let refused = rest.partition_point(|trial| trial.target.index < block.targets[0].target);
            rest = &mut std::mem::take(&mut rest)[refused..];
            let trials = rest.split_off_mut(..block.targets.len()).unwrap_or_default();
            if is_stuck {
                return;
            }
            distances.measure(query, &block, trials);
            trials.iter_mut().for_each(|trial| trial.state = State::NeedsList);
            profile.iterate(query.isa, Iteration { equation, trials, distances });
            for ((target, list), trial) in block.lists().zip(trials) {
                let keeps_shrinking = trial.state == State::NeedsList && trial.too_small == 0.0;
                if keeps_shrinking && equation.is_outweighed_by(count_at_target(query, &block, target, list))
                {
                    trial.state = State::Coincident;
                    is_stuck = true;
                }
            }
        });
    }
}

/// How many of the sources in a target's `list` are at its own position, not counting their other images.
#[cold]
fn count_at_target(
    query: &Query<'_>,
    block: &Block<'_>,
    target: usize,
    list: std::ops::Range<usize>,
) -> usize {
    let position = point_at(&query.targets.positions, target);
    let home: Vec<_> = block.images().filter(|(_, image)| *image == [0; 3]).map(|(slots, _)| slots).collect();
    let slots = block.entries[list].iter().map(|&entry| slot_of(entry));
    slots
        .filter(|slot| home.iter().any(|slots| slots.contains(slot)))
        .filter(|&slot| point_at(&query.sources.positions, block.slots[slot] as usize) == position)
        .count()
}
