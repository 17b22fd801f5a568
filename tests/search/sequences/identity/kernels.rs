//! Kernels whose whole-numbered results show which link, image, type and memory each pair had.

use pvl_runtime::prelude::*;
use pvl_runtime::{ArgMin, CutoffTable, Error, PairMemory, PairValues, Particles, PerPair, Remember};

#[derive(Clone, Copy, Debug, Particle)]
pub struct Site {
    #[pvl(position)]
    pub position: [f64; 3],
    pub reach: f64,
    #[pvl(id)]
    pub id: u64,
    pub kind: u32,
}

/// From 0 to 1,023: what a target sees of an image of a source.
#[lanewise]
pub fn seen(id: u64, link: u32, image: [i32; 3]) -> u32 {
    let place = (image[0] * 101 + image[1] * 1009 + image[2] * 10_007) as u32;
    (id as u32).wrapping_add(link << 20).wrapping_add(place).wrapping_mul(0x9e37_79b9) >> 22
}

#[derive(Clone, Copy, Debug, PartialEq, Lanewise)]
pub struct Survey {
    pub sum: u32,
    pub least: ArgMin<u32>,
    /// Its bits show the order of the terms.
    pub distances: f32,
}

#[lanewise]
fn survey(value: u32, index: usize, distance: f32) -> Survey {
    Survey { sum: value, least: ArgMin { value, index }, distances: distance }
}

#[pair_kernel(cutoff = cutoffs.between(i.kind, j.kind), symmetric, image = image)]
fn look_both_ways(
    pair: Pair,
    i: &Site,
    j: &Site,
    image: [i32; 3],
    cutoffs: &CutoffTable,
) -> (Each<Survey>, PerPair<Each<u32>>) {
    let of_i = seen(j.id, pair.link, image);
    let of_j = seen(i.id, pair.link, [-image[0], -image[1], -image[2]]);
    (
        Each { i: survey(of_i, pair.j, pair.r), j: survey(of_j, pair.i, pair.r) },
        PerPair(Each { i: of_i, j: of_j }),
    )
}

#[pair_kernel(cutoff = cutoffs.between(i.kind, j.kind), image = image)]
fn look(
    pair: Pair<f64>,
    i: &Site,
    j: &Site,
    cutoffs: &CutoffTable,
    image: [i32; 3],
) -> (Survey, PerPair<u32>) {
    let value = seen(j.id, pair.link, image);
    (survey(value, pair.j, pair.r as f32), PerPair(value))
}

/// A new pair does not start from zeros.
#[derive(Clone, Copy, Debug, PartialEq, Lanewise)]
pub struct Age(pub u32);

impl Default for Age {
    fn default() -> Self {
        Self(7)
    }
}

/// How long a pair has lasted, and a sum that changes its sign with the side.
pub type History = (Age, f64);

/// `None` for a pair that forgets.
#[lanewise]
pub fn next(history: (Age, f64), i: u64, j: u64) -> Option<(Age, f64)> {
    let age = history.0.0 + 1;
    ((age ^ (i ^ j) as u32) & 31 != 0).then_some((Age(age), history.1 + (i as u32 as f64 - j as u32 as f64)))
}

#[pair_kernel(cutoff = 0.5 * (i.reach + j.reach), symmetric, memory = history)]
fn age_both_ways(
    _: Pair,
    i: &Site,
    j: &Site,
    history: History,
    victim: u64,
) -> Option<Remember<(Equal<Age>, Opposite<f64>)>> {
    assert!(j.id != victim && i.id != victim, "a planned panic in a kernel with memory");
    let history = next(history, i.id, j.id)?;
    Some(Remember((Equal(history.0), Opposite(history.1))))
}

#[pair_kernel(cutoff = cutoff, memory = history)]
fn age(_: Pair<f64>, i: &Site, j: &Site, cutoff: f64, history: History) -> Option<Remember<History>> {
    let history = next(history, i.id, j.id)?;
    Some(Remember(history))
}

#[derive(Clone, Debug)]
pub enum Kernel {
    Look { cutoffs: CutoffTable, is_symmetric: bool, wants_pairs: bool },
    AgeBothWays { victim: u64 },
    Age { cutoff: f64, is_read_only: bool },
}

/// All that a call can write to.
#[derive(Clone, Debug, Default)]
pub struct Outputs {
    pub surveys: Vec<Survey>,
    pub pairs: PairValues<u32>,
    pub pairs_both_ways: PairValues<Each<u32>>,
    pub memory: PairMemory<History>,
}

impl PartialEq for Outputs {
    fn eq(&self, other: &Self) -> bool {
        (&self.surveys, &self.pairs, &self.pairs_both_ways, self.memory.rows())
            == (&other.surveys, &other.pairs, &other.pairs_both_ways, other.memory.rows())
    }
}

impl Kernel {
    pub fn is_symmetric(&self) -> bool {
        matches!(self, Self::Look { is_symmetric: true, .. } | Self::AgeBothWays { .. })
    }

    pub fn run<P: Particles<Particle = Site>>(
        &self,
        search: &mut Search,
        input: Input<'_, P>,
        outputs: &mut Outputs,
    ) -> Result<(), Error> {
        let Outputs { surveys, pairs, pairs_both_ways, memory } = outputs;
        match *self {
            Self::Look { ref cutoffs, is_symmetric, wants_pairs } => match (is_symmetric, wants_pairs) {
                (true, true) => {
                    search.run_into(look_both_ways::kernel(cutoffs), input, (surveys, pairs_both_ways))
                }
                (true, false) => search.run_into(look_both_ways::kernel(cutoffs), input, (surveys, Skip)),
                (false, true) => search.run_into(look::kernel(cutoffs), input, (surveys, pairs)),
                (false, false) => search.run_into(look::kernel(cutoffs), input, (surveys, Skip)),
            },
            Self::AgeBothWays { victim } => search.run_into(age_both_ways::kernel(victim), input, memory),
            Self::Age { cutoff, is_read_only: true } => search.run_into(age::kernel(cutoff), input, &*memory),
            Self::Age { cutoff, .. } => search.run_into(age::kernel(cutoff), input, memory),
        }
    }
}
