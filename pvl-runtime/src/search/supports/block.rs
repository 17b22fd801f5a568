//! Iterates a block's trials on the distances in their lists.

use super::Profile;
use super::trial::{Equation, State, Trial};
use crate::cache::{BatchCache, Batches, Candidates, Columns, Credits, Lists, Part, fold, slot_of};
use crate::extent::power_of_two_below;
use crate::lanes::{Layout, Number, Varying};
use crate::search::blocks::Block;
use crate::search::interact::fill_rows;
use crate::search::plan::Query;
use crate::search::tree::point_at;
use crate::simd::{AlignedQuads, Job, MAX_LANES, NoKernel, Register, Simd};
use crate::{Lanewise, Vec3};

const ITERATED_TOGETHER: usize = 32;

#[derive(Default)]
pub struct Scratch {
    rows: AlignedQuads,
    batches: BatchCache,
    /// The distances in each list over its reach, padded to whole vectors, and where each list ends.
    distances: Vec<f32>,
    ends: Vec<usize>,
}

pub struct BlockJob<'a, P> {
    pub query: &'a Query<'a>,
    pub block: Block<'a>,
    pub profile: &'a P,
    pub equation: Equation,
    pub trials: &'a mut [Trial],
    pub scratch: &'a mut Scratch,
}

impl<P: Profile> Job<NoKernel> for BlockJob<'_, P> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &NoKernel) {
        let Self { query, block, profile, equation, trials, scratch } = self;
        // In units of the smallest radius, `f32` serves at any scale.
        let scale = 1.0
            / power_of_two_below(
                trials.iter().fold(f64::INFINITY, |least, trial| least.min(trial.member.reach)),
            );
        let layout = <[f32; 3]>::LAYOUT;
        fill_rows::<f32>(query, &block, (3, Layout::EMPTY), scale, &mut scratch.rows);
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
            iterate(simd, profile, trials, &equation, distances, &ends[group * ITERATED_TOGETHER..]);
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
    profile: &P,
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
            *sums = weigh(simd, profile, &distances[ends[*number]..ends[*number + 1]], factor);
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
fn weigh<P: Profile, S: Simd>(simd: S, profile: &P, distances: &[f32], factor: f32) -> [f32; 2] {
    let mut sums = Varying::<[f32; 2], S>::blank(simd);
    for distances in distances.chunks_exact(S::LANES) {
        // SAFETY: the chunk is one vector long.
        let q = Varying::<f32, S>::new(simd, unsafe { Register::load(simd, distances.as_ptr()) })
            * Varying::splat(simd, factor);
        let inside = q.lt(q.constant(1.0));
        if inside.any() {
            let (value, slope) = profile.value_and_slope_marked_lanewise(inside, (q,)).into_parts();
            sums[0] = f32::add_where(inside, sums[0], value);
            sums[1] = f32::add_where(inside, sums[1], q * slope);
        }
    }
    fold(sums)
}
