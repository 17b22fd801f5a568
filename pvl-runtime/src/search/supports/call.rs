//! The call that solves the supports of a whole system.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::block::Iterate;
use super::distances::Distances;
use super::profile::Profile;
use super::tile::{Problem, Solution};
use super::trial::Equation;
use crate::error::Error;
use crate::kernel::cutoff::{Criterion, CutoffRule, Precision};
use crate::lanes::words::Layout;
use crate::lists::query::Query;
use crate::particles::collection::Particles;
use crate::particles::input::{Input, Roles};
use crate::search::api::Search;
use crate::search::engine::Streaming;
use crate::search::progress::ProgressCounter;
use crate::search::reading::{InputReader, ListedReaches};

impl Search {
    /// Solves each target's support radius `H` for `neighbours`: the volume within `H`, times the number
    /// density that `profile` smooths out, the particle itself included.
    ///
    /// `supports` has an entry per output, as for [`run`](Self::run). On entry it holds first guesses,
    /// such as the last step's radii, or zeros. On return it holds the radii, to about 1e-5.
    ///
    /// # Errors
    /// If there is no solution, because the particles are too few or too many of them coincide; or if a
    /// position, a guess or `neighbours` is bad. `supports` is then untouched.
    pub fn solve_supports<'a, P, T, S>(
        &mut self,
        profile: P,
        input: impl Into<Input<'a, T, S>>,
        neighbours: f64,
        supports: &mut [f64],
    ) -> Result<(), Error>
    where
        P: Profile,
        T: Particles + ?Sized + 'a,
        S: Particles + ?Sized + 'a,
    {
        let criterion = Criterion {
            rule: CutoffRule::Fixed,
            fixed_cutoff: 0.0,
            is_symmetric: false,
            precision: Precision::Single,
        };
        let reader = InputReader::new(input.into(), ListedReaches::default());
        let reading = reader.reading(criterion, Layout::EMPTY)?;
        check_guesses(supports, reading.output_count)?;
        let dimensions = reading.dimensions.max(self.domain().dimensions());
        let equation = Equation::new(&profile, neighbours, dimensions, reading.roles != Roles::TwoSets)?;
        solve(self.engine.streaming(&reading)?, equation, &profile, supports)
    }
}

/// Refuses first guesses that are not this many valid radii.
pub fn check_guesses(guesses: &[f64], count: usize) -> Result<(), Error> {
    Error::check_length("the slice of supports", count, guesses.len())?;
    for (index, &guess) in guesses.iter().enumerate() {
        Precision::Double.cutoff_range().check(Some(index), guess)?;
    }
    Ok(())
}

fn solve(
    streaming: Streaming<'_>,
    equation: Equation,
    profile: &dyn Iterate,
    supports: &mut [f64],
) -> Result<(), Error> {
    let criterion = Criterion { rule: CutoffRule::Target, ..streaming.query.criterion };
    let query = &Query { criterion, splits_long_lists: false, ..streaming.query };
    let neighbours = equation.neighbours;
    let count = query.sources.len();
    let is_enough = if query.lattice.is_open() {
        count as f64 * equation.peak > equation.wanted * 1.001
    } else {
        count > 0
    };
    if !is_enough && (0..query.tile_count()).any(|tile| query.targets_in(tile).next().is_some()) {
        return Err(Error::TooFewParticles { count, neighbours });
    }

    let problem = Problem { query, equation, profile, guesses: supports };
    let progress = ProgressCounter::new(query, streaming.progress);
    let first_failure = AtomicUsize::new(usize::MAX);
    let mut distances: Vec<Distances> = (0..query.threads()).map(|_| Distances::default()).collect();
    let mut tiles = vec![Ok(Vec::new()); query.tile_count()];
    streaming.planners.for_each(
        &mut distances,
        tiles.iter_mut().enumerate(),
        |planner, distances, (tile, solved)| {
            // Earlier tiles still finish, so the particle that the error names does not depend on timing.
            if tile < first_failure.load(Ordering::Relaxed) {
                *solved = problem.solve_tile(tile, planner, distances);
                if solved.is_err() {
                    first_failure.fetch_min(tile, Ordering::Relaxed);
                }
                progress.finished(tile);
            }
        },
    );
    let index = |sorted: u32| query.targets.order[sorted as usize] as usize;
    let tiles: Result<Vec<_>, u32> = tiles.into_iter().collect();
    let tiles = tiles.map_err(|sorted| Error::CoincidentParticles { particle: index(sorted), neighbours })?;
    for Solution { target, support } in tiles.into_iter().flatten() {
        supports[index(target)] = support;
    }
    Ok(())
}
