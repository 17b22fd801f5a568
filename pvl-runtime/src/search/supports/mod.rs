//! Solves each particle's support radius for a given number of neighbours, as SPH codes do.
//!
//! Each tile lists its targets' candidates a little beyond a guess, and iterates on those distances
//! alone. Only a target whose solution lies outside its list is searched again.

mod block;
mod trial;

use std::sync::atomic::{AtomicUsize, Ordering};

use block::{BlockJob, Scratch};
use trial::{Equation, State, Trial};

use super::Search;
use super::plan::{Member, Planner, Query};
use super::prepare::{Reader, Request};
use super::schedule::{Meter, share};
use super::tree::{BOUNDED_LEAF, Tree};
use crate::kernel::{CutoffRange, CutoffRule};
use crate::simd::{Dispatch, NoKernel};
use crate::{Error, Input, Particle, Particles, Real, lanewise};

/// The shape of a smoothing kernel, for [`Search::solve_supports`]. Put `#[lanewise]` on the `impl`.
///
/// ```
/// use pvl_runtime::prelude::*;
///
/// struct Parabola;
///
/// #[lanewise]
/// impl pvl_runtime::Profile for Parabola {
///     fn value_and_slope<T: Real>(&self, q: T) -> (T, T) {
///         (1.0 - q * q, -2.0 * q)
///     }
/// }
///
/// let lattice = pvl_runtime::from_fn(1000, |k| [k / 100, k / 10 % 10, k % 10].map(|n| n as f64));
/// let mut supports = vec![0.0; 1000];
/// Search::new(Domain::periodic([10.0; 3])?).solve_supports(Parabola, &lattice, 48.0, &mut supports)?;
/// assert!((supports[0] - 2.25).abs() < 0.05);
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
#[lanewise]
pub trait Profile: Sync {
    /// `f(q)` and `f′(q)` at `q = r / support`, for `0 ≤ q < 1`. It falls to zero; its scale does not matter.
    fn value_and_slope<T: Real>(&self, q: T) -> (T, T);
}

/// How far beyond a radius candidates are listed, if it is estimated from the tree or is nearly right.
const ROUGH_MARGIN: f64 = 1.16;
const FINE_MARGIN: f64 = 1.08;
/// A list is at first refused if it would take more candidates than this for each neighbour wanted.
const CANDIDATES_PER_NEIGHBOUR: f64 = 64.0;

/// The radius that would hold the neighbours at the mean density of the smallest fitting node around a
/// sorted particle, and where the particles with that same node end.
fn estimate(tree: &Tree, particle: u32, equation: &Equation) -> (f64, u32) {
    let (mut id, mut fitting) = (0, 0);
    while tree.nodes[id].len() > BOUNDED_LEAF {
        let right = tree.nodes[id].right as usize;
        id = if particle < tree.nodes[right].start { id + 1 } else { right };
        if tree.nodes[id].len() >= 12 && tree.bounds[id].extent.longest_side() > 0.0 {
            fitting = id;
        }
    }
    let (count, sides) = (tree.nodes[fitting].len() as f64, tree.bounds[fitting].extent.sides().to_array());
    // Random points fall short of their cell's walls, and a flat cell is as thick as the radius.
    let (stretch, ball) = (
        (count + 1.0) / (count - 1.0).max(1.0),
        if equation.dimensions == 2 { std::f64::consts::PI } else { 4.188_79 },
    );
    let mut radius = 0.25 * tree.bounds[fitting].extent.longest_side();
    for _ in 0..3 {
        let per_side = |side: &f64| (side * stretch / radius).max(1.0);
        let volume: f64 = sides[..equation.dimensions].iter().map(per_side).product();
        radius *= (equation.neighbours * volume / (count * ball)).powf(1.0 / equation.dimensions as f64);
    }
    (if radius > 0.0 { radius } else { 1.0 }, tree.nodes[id].end)
}

struct NoReaches;

impl<T, S> Reader<T, S> for NoReaches {
    fn target_reach(&self, _target: &T, _index: usize) -> f64 {
        0.0
    }

    fn source_reach(&self, _source: &S, _index: usize) -> f64 {
        0.0
    }
}

/// Solves one tile, and returns the sorted index and support of each target; or a coincident one.
fn solve_tile<P: Profile>(
    query: &Query<'_>,
    tile: usize,
    (profile, equation): (&P, Equation),
    guesses: &[f64],
    planner: &mut Planner,
    scratch: &mut Scratch,
) -> Result<Vec<(u32, f64)>, u32> {
    let range = CutoffRange::of::<f64>();
    // A first guess beyond a few boxes could reach very many images; growing to the answer never does.
    let widest = 2.0 / query.lattice.spans(1.0).into_iter().fold(0.0, f64::max);
    let (mut estimated, most_candidates) =
        ((0.0, 0), (CANDIDATES_PER_NEIGHBOUR * equation.neighbours) as u32);
    let mut trials: Vec<Trial> = (query.members(tile))
        .map(|Member { index, .. }| {
            let guess = guesses[query.targets.order[index as usize] as usize];
            if guess == 0.0 && index >= estimated.1 {
                estimated = estimate(&query.targets.tree, index, &equation);
            }
            let (support, margin) =
                if guess == 0.0 { (estimated.0, ROUGH_MARGIN) } else { (guess, FINE_MARGIN) };
            let support = support.min(widest).clamp(range.lowest, range.highest);
            Trial {
                member: Member { index, reach: support * margin, most_candidates },
                support,
                too_small: 0.0,
                too_large: f64::INFINITY,
                state: State::Waiting,
            }
        })
        .collect();
    let mut solved = Vec::with_capacity(trials.len());
    while !trials.is_empty() {
        let members: Vec<Member> = trials.iter().map(|trial| trial.member).collect();
        let (mut rest, mut is_stuck) = (&mut trials[..], false);
        planner.plan(query, tile, members.into_iter(), &mut |block| {
            let declined = rest.partition_point(|trial| trial.member.index < block.targets[0].target);
            rest = &mut std::mem::take(&mut rest)[declined..];
            let trials = rest.split_off_mut(..block.targets.len()).unwrap_or_default();
            if !is_stuck {
                NoKernel
                    .dispatch(Some(query.isa), BlockJob { query, block, profile, equation, trials, scratch });
                is_stuck = trials.iter().any(|trial| trial.state == State::Coincident);
            }
        });
        if let Some(trial) =
            trials.iter().find(|trial| trial.state == State::Coincident || !range.holds(trial.support))
        {
            return Err(trial.member.index);
        }
        solved.extend(
            trials
                .iter()
                .filter(|trial| trial.state == State::Solved)
                .map(|trial| (trial.member.index, trial.support)),
        );
        trials.retain(|trial| trial.state != State::Solved);
        for trial in &mut trials {
            if std::mem::replace(&mut trial.state, State::Waiting) == State::Waiting {
                trial.back_off(|member| planner.accepts(query, tile, member));
            } else {
                trial.member.reach = (trial.support * ROUGH_MARGIN).min(trial.too_large);
            }
        }
    }
    Ok(solved)
}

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
        let (input, range) = (input.into(), CutoffRange::of::<f64>());
        Error::check_length("the slice of supports", input.output_count()?, supports.len())?;
        supports
            .iter()
            .enumerate()
            .try_for_each(|(index, &guess)| range.check(Some(index), guess).map(drop))?;
        let dimensions = T::Particle::DIMENSIONS.max(S::Particle::DIMENSIONS).max(self.domain.dimensions());
        let equation =
            Equation::new(&profile, neighbours, dimensions, input.roles != crate::particles::Roles::TwoSets)?;

        let request = Request {
            rule: CutoffRule::Fixed,
            fixed_cutoff: 0.0,
            is_symmetric: false,
            is_single_precision: true,
            range,
            may_keep_lists: false,
            row_quads: 0,
        };
        let prepared = self.prepare(input, request, &NoReaches)?;
        let query = Query {
            rule: CutoffRule::Target,
            splits_long_lists: false,
            ..prepared.query(&self.sources, &self.separate_targets, (&self.domain, self.isa()))
        };
        let count = query.sources.len();
        let is_enough = if query.lattice.is_open() {
            count as f64 * equation.peak > equation.wanted * 1.001
        } else {
            count > 0
        };
        if !is_enough && (0..query.tile_count()).any(|tile| query.members(tile).next().is_some()) {
            return Err(Error::TooFewParticles { count, neighbours });
        }

        let meter = Meter::new(&query, self.progress.as_deref());
        let mut solvers: Vec<_> = self
            .crew
            .hire(&query)
            .iter_mut()
            .map(|worker| (&mut worker.planner, Scratch::default()))
            .collect();
        let (mut tiles, first_failure) =
            (vec![Ok(Vec::new()); query.tile_count()], AtomicUsize::new(usize::MAX));
        share(&mut solvers, tiles.iter_mut().enumerate(), |(planner, scratch), (tile, solved)| {
            // Earlier tiles still finish, so the particle that the error names does not depend on timing.
            if tile < first_failure.load(Ordering::Relaxed) {
                *solved = solve_tile(&query, tile, (&profile, equation), supports, planner, scratch);
                first_failure.fetch_min(if solved.is_err() { tile } else { usize::MAX }, Ordering::Relaxed);
                meter.finished(tile);
            }
        });
        let index = |sorted: u32| query.targets.order[sorted as usize] as usize;
        let tiles: Vec<_> = tiles
            .into_iter()
            .collect::<Result<_, _>>()
            .map_err(|sorted| Error::CoincidentParticles { particle: index(sorted), neighbours })?;
        for (sorted, support) in tiles.into_iter().flatten() {
            supports[index(sorted)] = support;
        }
        Ok(())
    }
}
