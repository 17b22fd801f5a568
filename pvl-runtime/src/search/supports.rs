//! Solves each particle's support radius for a given number of neighbours, as SPH codes do.
//!
//! Each tile lists its targets' candidates a little beyond a guess, and iterates on those distances
//! alone. Only a target whose solution lies outside its list is searched again.

use std::marker::PhantomData;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::Search;
use super::blocks::Block;
use super::interact::fill_rows;
use super::plan::{Member, Planner, Query};
use super::prepare::{Reader, Request};
use super::schedule::{Meter, share};
use super::tree::{BOUNDED_LEAF, Tree, point_at};
use crate::cache::{BatchCache, Batches, Candidates, Columns, Credits, Lists, Part, fold, slot_of};
use crate::extent::power_of_two_below;
use crate::kernel::{CutoffRange, CutoffRule};
use crate::lanes::{Number, Varying};
use crate::simd::{AlignedQuads, Dispatch, Job, MAX_LANES, NoKernel, Register, Simd};
use crate::{Error, Input, Lanewise, Particle, Particles, Real, Vec3, lanewise};

/// The shape of a smoothing kernel, for [`Search::solve_supports`]. Put `#[lanewise]` on the `impl`.
///
/// ```
/// use pvl_runtime::prelude::*;
///
/// struct Parabola;
///
/// #[lanewise]
/// impl pvl_runtime::Profile for Parabola {
///     fn value_and_slope<T: Real>(q: T) -> (T, T) {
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
pub trait Profile {
    /// `f(q)` and `f′(q)` at `q = r / support`, for `0 ≤ q < 1`. It falls to zero; its scale does not matter.
    fn value_and_slope<T: Real>(q: T) -> (T, T);
}

const MAX_NEIGHBOURS: f64 = 1e6;
/// Newton's method converges quadratically, so the step after one this small would be below rounding.
const LAST_STEP: f64 = 3e-4;
/// A bracket this narrow ends the iteration even where the neighbour count has a kink.
const NARROWEST_BRACKET: f64 = 2e-6;
/// How far beyond a radius candidates are listed, if it is estimated from the tree or is nearly right.
const ROUGH_MARGIN: f64 = 1.16;
const FINE_MARGIN: f64 = 1.08;
/// A list this many times too wide is made again, since its distances are too coarse.
const TOO_WIDE: f64 = 4.0;
const ITERATED_TOGETHER: usize = 32;
/// A list is at first refused if it would take more candidates than this for each neighbour wanted.
const CANDIDATES_PER_NEIGHBOUR: f64 = 64.0;

/// The equation `own_weight + Σ f(r / support) = wanted`.
#[derive(Clone, Copy)]
struct Equation {
    wanted: f64,
    /// `f(0)`, what a particle at the target's position adds.
    peak: f64,
    own_weight: f64,
    neighbours: f64,
    dimensions: usize,
}

/// One target's iteration.
#[derive(Clone, Copy, Debug)]
struct Trial {
    member: Member,
    support: f64,
    too_small: f64,
    too_large: f64,
    state: State,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    /// The planner has not given it a list yet.
    Waiting,
    NeedsList,
    Solved,
    Coincident,
}

impl Trial {
    /// Takes a step from the sums of `f` and `q f′`. Returns whether the same list can take another.
    #[inline(always)]
    fn advance(&mut self, equation: &Equation, [weight, slope]: [f32; 2]) -> bool {
        let shortfall = equation.wanted - equation.own_weight - f64::from(weight);
        *(if shortfall > 0.0 { &mut self.too_small } else { &mut self.too_large }) = self.support;
        // Newton's step in ln(support), bent to suit a count that grows like the volume.
        let step = if shortfall == 0.0 { 0.0 } else { (shortfall / f64::from(slope).abs()).clamp(-0.4, 1e3) };
        let next = self.support * (1.0 + if step > 0.0 { step / (1.0 + step) } else { step - step * step });
        if step.abs() < LAST_STEP || self.too_large < self.too_small * (1.0 + NARROWEST_BRACKET) {
            (self.support, self.state) = (next.max(self.too_small).min(self.too_large), State::Solved);
            return false;
        }
        // Staying off the bracket's ends makes it shrink by a fixed factor at worst.
        let gap = 0.02 * (self.too_large - self.too_small);
        let is_safe = self.too_small == 0.0
            || gap.is_infinite()
            || (self.too_small + gap..self.too_large - gap).contains(&next);
        let ratio = self.support / next;
        self.support =
            if is_safe || (ratio - 1.0).abs() < 0.02 && (self.too_small..self.too_large).contains(&next) {
                next
            } else {
                self.too_small.sqrt() * self.too_large.sqrt()
            };
        (self.member.reach / TOO_WIDE..=self.member.reach).contains(&self.support)
    }

    /// Allows a longer list than the one refused, and shrinks the reach until it fits. A particle far
    /// from a dense clump thus feels its way into it, and never lists many times more than it needs.
    fn back_off(&mut self, mut fits: impl FnMut(Member) -> bool) {
        self.member.most_candidates = self.member.most_candidates.saturating_mul(6);
        if fits(self.member) {
            return;
        }
        let (mut low, mut high) = (self.too_small.max(self.member.reach / TOO_WIDE), self.member.reach);
        for _ in 0..12 {
            let reach = low.sqrt() * high.sqrt();
            *(if fits(Member { reach, ..self.member }) { &mut low } else { &mut high }) = reach;
        }
        (self.member.reach, self.support) = (low, self.support.min(low));
    }
}

#[derive(Default)]
struct Scratch {
    rows: AlignedQuads,
    batches: BatchCache,
    /// The distances in each list over its reach, padded to whole vectors, and where each list ends.
    distances: Vec<f32>,
    ends: Vec<usize>,
}

struct BlockJob<'a, P> {
    query: &'a Query<'a>,
    block: Block<'a>,
    equation: Equation,
    trials: &'a mut [Trial],
    scratch: &'a mut Scratch,
    profile: PhantomData<P>,
}

impl<P: Profile> Job<NoKernel> for BlockJob<'_, P> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &NoKernel) {
        let Self { query, block, equation, trials, scratch, .. } = self;
        // In units of the smallest radius, `f32` serves at any scale.
        let scale = 1.0
            / power_of_two_below(
                trials.iter().fold(f64::INFINITY, |least, trial| least.min(trial.member.reach)),
            );
        let layout = <[f32; 3]>::LAYOUT;
        fill_rows::<f32>(query, &block, (layout, 3), scale, &mut scratch.rows);
        let Scratch { rows, batches, distances, ends } = scratch;
        let lists = Lists {
            lists: block.targets,
            entries: block.entries,
            rows,
            layout,
            sums: &mut [],
            credits: &Credits::default(),
        };
        // SAFETY: every slot of the block has a row.
        let mut batches = unsafe { Batches::<S, f32>::new(simd, lists, false, batches) };
        // Each list is padded, and so is each cut between batches.
        let (mut len, capacity) = (0, 2 * block.entries.len() + MAX_LANES * trials.len());
        if distances.len() < capacity {
            distances.resize(capacity, 0.0);
        }
        ends.clear();
        ends.resize(1 + trials.len(), 0);
        while batches.advance() {
            while let Some(Part { number, target, window, .. }) = batches.take() {
                let trial = &mut trials[number];
                let position = Vec3::from(point_at(&query.targets.positions, target));
                let centre = Varying::splat(simd, ((position - block.origin) * scale).to_precision::<f32>());
                let unit = Varying::splat(simd, (scale * trial.member.reach).recip() as f32);
                for at in window.bounds().step_by(S::LANES) {
                    let mut columns = window.load(at);
                    let separation = (centre - columns.field(|source: &Vec3| *source)) * unit;
                    let distance = (separation.norm_squared() + columns.absence::<f32>()).sqrt();
                    // SAFETY: the slice is one vector long.
                    unsafe { distance.lanes.store(distances[len..][..S::LANES].as_mut_ptr()) };
                    len += S::LANES;
                }
                (trial.state, ends[1 + number]) = (State::NeedsList, len);
            }
        }
        for (trials, group) in trials.chunks_mut(ITERATED_TOGETHER).zip(0..) {
            iterate::<P, S>(simd, trials, &equation, distances, &ends[group * ITERATED_TOGETHER..]);
        }
        for ((target, list), trial) in block.lists().zip(trials) {
            let keeps_shrinking = trial.state == State::NeedsList && trial.too_small == 0.0;
            if keeps_shrinking
                && is_crowded(
                    query,
                    &block,
                    &block.entries[list],
                    point_at(&query.targets.positions, target),
                    &equation,
                )
            {
                trial.state = State::Coincident;
            }
        }
    }
}

/// Steps some trials until none can go on with its list. Taking turns overlaps their long chains of
/// dependent instructions.
#[inline(always)]
fn iterate<P: Profile, S: Simd>(
    simd: S,
    trials: &mut [Trial],
    equation: &Equation,
    distances: &[f32],
    ends: &[usize],
) {
    let mut turns: [(usize, [f32; 2]); ITERATED_TOGETHER] = std::array::from_fn(|number| (number, [0.0; 2]));
    let mut count = trials.len();
    while count > 0 {
        for (number, sums) in &mut turns[..count] {
            let factor = (trials[*number].member.reach / trials[*number].support) as f32;
            *sums = weigh::<P, S>(simd, &distances[ends[*number]..ends[*number + 1]], factor);
        }
        for turn in 0..std::mem::take(&mut count) {
            let (number, sums) = turns[turn];
            turns[count].0 = number;
            count += usize::from(trials[number].advance(equation, sums));
        }
    }
}

/// Whether the sources at the target's own position, not their other images, outweigh the equation.
#[cold]
fn is_crowded(
    query: &Query<'_>,
    block: &Block<'_>,
    entries: &[u32],
    position: [f64; 3],
    equation: &Equation,
) -> bool {
    let home: Vec<_> =
        block.images().filter(|(_, image)| *image == [0.0; 3]).map(|(slots, _)| slots).collect();
    let slots = entries
        .iter()
        .map(|&entry| slot_of(entry))
        .filter(|slot| home.iter().any(|slots| slots.contains(slot)));
    let crowd = slots
        .filter(|&slot| point_at(&query.sources.positions, block.slots[slot] as usize) == position)
        .count();
    crowd as f64 * equation.peak + equation.own_weight >= equation.wanted
}

/// The sums of `f(q)` and `q f′(q)`, with `q = distance * factor`.
#[inline(always)]
fn weigh<P: Profile, S: Simd>(simd: S, distances: &[f32], factor: f32) -> [f32; 2] {
    let mut sums = Varying::<[f32; 2], S>::blank(simd);
    for distances in distances.chunks_exact(S::LANES) {
        // SAFETY: the chunk is one vector long.
        let q = Varying::<f32, S>::new(simd, unsafe { Register::load(simd, distances.as_ptr()) })
            * Varying::splat(simd, factor);
        let inside = q.lt(q.constant(1.0));
        if inside.any() {
            let (value, slope) = P::value_and_slope_marked_lanewise(inside, (q,)).into_parts();
            sums[0] = f32::add_where(inside, sums[0], value);
            sums[1] = f32::add_where(inside, sums[1], q * slope);
        }
    }
    fold(sums)
}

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
    equation: Equation,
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
                NoKernel.dispatch(
                    Some(query.isa),
                    BlockJob::<P> { query, block, equation, trials, scratch, profile: PhantomData },
                );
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
        _profile: P,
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
            Equation::new::<P>(neighbours, dimensions, input.roles != crate::particles::Roles::TwoSets)?;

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
                *solved = solve_tile::<P>(&query, tile, equation, supports, planner, scratch);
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

impl Equation {
    fn new<P: Profile>(neighbours: f64, dimensions: usize, counts_itself: bool) -> Result<Self, Error> {
        /// The midpoint rule is good to 1e-7 with this many.
        const STEPS: usize = 4096;
        let shell = |step: usize| {
            let q = (step as f64 + 0.5) / STEPS as f64;
            P::value_and_slope(q).0 * dimensions as f64 * q.powi(dimensions as i32 - 1) / STEPS as f64
        };
        let (mean, peak): (f64, f64) = ((0..STEPS).map(shell).sum(), P::value_and_slope(0.0).0);
        if !(mean > 0.0 && peak > mean && peak.is_finite()) {
            return Err(Error::bad_parameter(
                "the mean of the profile",
                mean,
                "positive, and below its finite value at zero",
            ));
        }
        let equation = Self {
            wanted: neighbours * mean,
            peak,
            own_weight: if counts_itself { peak } else { 0.0 },
            neighbours,
            dimensions,
        };
        if equation.wanted.partial_cmp(&equation.own_weight) != Some(std::cmp::Ordering::Greater) {
            return Err(Error::bad_parameter(
                "the number of neighbours",
                neighbours,
                "above what a particle counts for by itself (10.7 for the cubic spline)",
            ));
        }
        Error::check_limit("the number of neighbours", neighbours, MAX_NEIGHBOURS).map(|()| equation)
    }
}
