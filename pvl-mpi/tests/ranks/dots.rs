//! A kernel per cut-off rule. Each sums its partners' random tags, so equal results mean equal pairs.

use fastrand::Rng;
use pvl_mpi::DistributedSearch;
use pvl_runtime::Results;
use pvl_runtime::prelude::*;

pub use crate::common::pairs::Rule;
use crate::world::Dealt;

#[derive(Clone, Debug, PartialEq, Particle)]
pub struct Dot {
    #[pvl(position)]
    pub position: [f64; 3],
    pub reach: f64,
    /// A reach that counts only for a source.
    pub glow: f64,
    pub tag: u32,
}

/// The tag at which `by_target` panics.
pub const POISON: u32 = u32::MAX;

/// Dots whose reaches go from `reach / spread` to `reach`.
pub fn dots(positions: &[[f64; 3]], reach: f64, spread: f64) -> Vec<Dot> {
    let mut random = Rng::with_seed(7);
    let dot = |&position: &[f64; 3]| {
        let [reach, glow] = [0; 2].map(|_| reach / spread.powf(random.f64()));
        Dot { position, reach, glow, tag: random.u32(..POISON) }
    };
    positions.iter().map(dot).collect()
}

#[pair_kernel(cutoff = radius, symmetric)]
pub fn fixed(_: Pair<f64>, i: &Dot, j: &Dot, radius: f64) -> (Each<u64>, Total<u32>) {
    (Each { i: j.tag as u64, j: i.tag as u64 }, Total(1))
}

#[pair_kernel(cutoff = i.reach)]
pub fn by_target(pair: Pair<f64>, i: &Dot, j: &Dot) -> (u64, Total<u32>) {
    assert!(j.tag != POISON, "a poisoned dot");
    (j.tag as u64 + pair.i as u64 * 3 + pair.j as u64 * 1000, Total(1))
}

#[pair_kernel(cutoff = j.glow)]
pub fn by_source(_: Pair<f64>, _i: &Dot, j: &Dot) -> (u64, Total<u32>) {
    (j.tag as u64, Total(1))
}

#[pair_kernel(cutoff = i.reach.max(j.glow))]
pub fn by_larger(_: Pair<f64>, i: &Dot, j: &Dot) -> (u64, Total<u32>) {
    (j.tag as u64, Total(1))
}

#[pair_kernel(cutoff = i.reach + j.reach, symmetric)]
pub fn by_sum(_: Pair<f64>, i: &Dot, j: &Dot) -> (Each<u64>, Total<u32>) {
    (Each { i: j.tag as u64, j: i.tag as u64 }, Total(1))
}

impl Rule {
    /// Checks a distributed run against a single process, and returns the number of pairs.
    pub fn check(self, search: &mut DistributedSearch, dealt: &Dealt<Dot>, case: &str) -> u64 {
        let case = format!("{self:?}, {case}");
        match self {
            Self::Fixed(radius) => check(fixed::kernel(radius), search, dealt, &case),
            Self::Target => check(by_target::kernel(), search, dealt, &case),
            Self::Source => check(by_source::kernel(), search, dealt, &case),
            Self::Larger => check(by_larger::kernel(), search, dealt, &case),
            Self::Sum => check(by_sum::kernel(), search, dealt, &case),
        }
    }
}

fn check<K>(kernel: K, search: &mut DistributedSearch, dealt: &Dealt<Dot>, case: &str) -> u64
where
    K: PairKernel<Target = Dot, Source = Dot>,
    Results<K>: Into<(Vec<u64>, u64)>,
{
    let (tags, pairs) = search.run(kernel, dealt.mine()).unwrap().into();
    let (all_tags, all_pairs) = Search::new(*search.domain()).run(kernel, &dealt.all).unwrap().into();
    assert_eq!(pairs, all_pairs, "{case}");
    assert!(tags == dealt.part(&all_tags), "{case}: the partners differ");
    pairs
}
