//! Iterates a block's trials on the distances in their lists. Only this is compiled for each profile.

use super::distances::Distances;
use super::profile::Profile;
use super::trial::{Equation, Trial};
use crate::isa::Isa;
use crate::kernel::rows::fold;
use crate::lanes::number::Number;
use crate::lanes::varying::Varying;
use crate::simd::dispatch::{Dispatch, Job, stage};
use crate::simd::instruction_set::Simd;
use crate::simd::register::Register;

/// Taking turns overlaps the trials' long chains of dependent instructions.
const ITERATED_TOGETHER: usize = 32;

/// The trials of one block, each with its list.
pub struct Iteration<'a> {
    pub equation: &'a Equation,
    pub trials: &'a mut [Trial],
    pub distances: &'a Distances,
}

/// A [`Profile`], as the code that serves all profiles sees it.
pub trait Iterate: Sync {
    /// Steps the trials until none can go on with its list.
    fn iterate(&self, isa: Isa, iteration: Iteration<'_>);
}

impl<P: Profile> Iterate for P {
    fn iterate(&self, isa: Isa, iteration: Iteration<'_>) {
        IterateSupports.dispatch(Some(isa), IterationJob { profile: self, iteration });
    }
}

stage!(IterateSupports);

struct IterationJob<'a, 'b, P> {
    profile: &'a P,
    iteration: Iteration<'b>,
}

impl<P: Profile> Job<IterateSupports> for IterationJob<'_, '_, P> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &IterateSupports) {
        let Iteration { equation, trials, distances } = self.iteration;
        for first in (0..trials.len()).step_by(ITERATED_TOGETHER) {
            let mut unfinished: [usize; ITERATED_TOGETHER] = std::array::from_fn(|turn| first + turn);
            let mut sums = [[0.0; 2]; ITERATED_TOGETHER];
            let mut count = ITERATED_TOGETHER.min(trials.len() - first);
            while count > 0 {
                for (&number, sums) in unfinished[..count].iter().zip(&mut sums) {
                    let factor = (trials[number].target.reach / trials[number].support) as f32;
                    *sums = weigh(simd, self.profile, distances.of_list(number), factor);
                }
                for turn in 0..std::mem::take(&mut count) {
                    let number = unfinished[turn];
                    unfinished[count] = number;
                    count += usize::from(trials[number].advance(equation, sums[turn]));
                }
            }
        }
    }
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
