//! The kernels of the sequences. Their terms are whole numbers, so even sums of floats are exact.
//!
//! Each pairing of a kernel and a sink is slow to compile, so not every kernel runs in both precisions.

use fastrand::Rng;
use pvl_runtime::prelude::*;
use pvl_runtime::{Sink, TermsOf};

use super::{Chance, Outputs};
use crate::common::pairs::{
    F32_BAND, F64_BAND, Point, Rule, Tally, fixed, larger, of_source, of_target, sum,
};

pub const BINS: usize = 3;
/// The cut-off of `push_by_sum` panics at this reach.
pub const POISON: f64 = 0.123_456;

/// From 0 to 7. It shows which particle a kernel saw, and whether its cached field was current.
#[lanewise]
pub fn charge(index: usize, reach: f64) -> u32 {
    (index as u32).wrapping_mul(0x9e37_79b9).wrapping_add(reach.to_bits() as u32) >> 29
}

#[lanewise]
fn side<T: Real>(x: T) -> T {
    if x > 0.25 {
        1.0
    } else if x < -0.25 {
        -1.0
    } else {
        0.0
    }
}

/// A force and an energy, which are whole numbers if `slope` is zero. No component falls as `d` rises.
#[lanewise]
pub fn bond<T: Real>(d: Vec3<T>, charges: u32, slope: T) -> (Vec3<T>, T) {
    let strength = (charges + 1) as T;
    (Vec3::new(side(d.x), side(d.y), side(d.z)) * strength + d * slope, strength + slope)
}

#[pair_kernel(cutoff = cutoff, symmetric)]
fn pull<T: Real>(
    pair: Pair<T>,
    i: &Point,
    j: &Point,
    cutoff: f64,
    slope: T,
) -> (Opposite<Vec3<T>>, Total<T>) {
    let (force, energy) = bond(pair.d, charge(pair.i, i.reach) + charge(pair.j, j.reach), slope);
    (Opposite(force), Total(energy))
}

#[pair_kernel(cutoff = cutoff)]
pub fn push(pair: Pair, i: &Point, j: &Point, cutoff: f64, slope: f32, victim: usize) -> (Vec3, Total<f32>) {
    assert!(pair.j != victim, "a planned panic in a kernel");
    let (force, energy) = bond(pair.d, charge(pair.i, i.reach) + charge(pair.j, j.reach), slope);
    (force, Total(energy))
}

#[pair_kernel(cutoff = i.reach.max(j.reach))]
fn push_by_larger(pair: Pair, i: &Point, j: &Point, slope: f32) -> (Vec3, Total<f32>) {
    let (force, energy) = bond(pair.d, charge(pair.i, i.reach) + charge(pair.j, j.reach), slope);
    (force, Total(energy))
}

fn unless_poisoned(reach: f64) -> f64 {
    assert!(reach != POISON, "a planned panic in a cut-off");
    reach
}

#[pair_kernel(cutoff = unless_poisoned(i.reach) + unless_poisoned(j.reach))]
fn push_by_sum(pair: Pair<f64>, i: &Point, j: &Point, slope: f64) -> (Vec3<f64>, Total<f64>) {
    let (force, energy) = bond(pair.d, charge(pair.i, i.reach) + charge(pair.j, j.reach), slope);
    (force, Total(energy))
}

/// Some pairs fall beyond the last bin.
#[pair_kernel(cutoff = cutoff, symmetric, bins = BINS)]
pub fn census(pair: Pair, i: &Point, j: &Point, cutoff: f64, slope: f64) -> (Bin, WeightedBin<f64>) {
    let charges = charge(pair.i, i.reach) + charge(pair.j, j.reach);
    let bin = (charges & 3) as usize;
    (Bin(bin), WeightedBin { bin, weight: (charges + 1) as f64 + slope })
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Body {
    /// Integer hashes of the neighbours, from `common::pairs`.
    Tally,
    /// A symmetric force and a total.
    Pull,
    /// A one-sided force and a total.
    Push,
    /// Histograms alone.
    Census,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Precision {
    Single,
    Double,
}

impl Precision {
    pub fn band(self) -> f64 {
        if self == Self::Single { F32_BAND } else { F64_BAND }
    }

    /// The documented tolerance of a sum, as a share of its terms' magnitudes.
    pub fn tolerance(self) -> f64 {
        if self == Self::Single { 1e-5 } else { 1e-12 }
    }
}

/// A kernel and its parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kernel {
    pub body: Body,
    pub rule: Rule,
    pub precision: Precision,
    /// Unless it is zero, sums round, so that their bits show the order of the terms.
    pub slope: f64,
    /// The source at which `push` panics.
    pub victim: usize,
}

/// Whatever runs a kernel on a scene.
pub trait Traversal {
    type Error;

    fn run_into<K>(self, kernel: K, outputs: impl Sink<TermsOf<K>>) -> Result<(), Self::Error>
    where
        K: PairKernel<Target = Point, Source = Point>;
}

impl Kernel {
    pub fn new(body: Body, rule: Rule, precision: Precision) -> Self {
        Self { body, rule, precision, slope: 0.0, victim: usize::MAX }
    }

    pub fn random(random: &mut Rng) -> Self {
        use Precision::{Double, Single};
        // Kernels often have the same cut-off, and may then share a list.
        let any_cutoff = random.uniform(0.5..1.2);
        let fixed = Rule::Fixed(random.pick(&[1.0, 1.0, 0.97, any_cutoff]));
        let any_rule = random.pick(&Rule::all(any_cutoff));
        let either = random.pick(&[Single, Double]);
        let kernel = random.pick(&[
            Self::new(Body::Tally, fixed, either),
            Self::new(Body::Tally, any_rule, either),
            Self::new(Body::Tally, any_rule, either),
            Self::new(Body::Tally, any_rule, either),
            Self::new(Body::Pull, fixed, either),
            Self::new(Body::Pull, fixed, either),
            Self::new(Body::Push, fixed, Single),
            Self::new(Body::Push, Rule::Larger, Single),
            Self::new(Body::Push, Rule::Sum, Double),
            Self::new(Body::Census, fixed, Single),
        ]);
        let rounds = kernel.body != Body::Tally && random.chance(0.3);
        Self { slope: if rounds { 0.1 } else { 0.0 }, ..kernel }
    }

    pub fn scaled(self, scale: f64) -> Self {
        let Rule::Fixed(cutoff) = self.rule else { return self };
        Self { rule: Rule::Fixed(cutoff * scale), ..self }
    }

    /// Whether its totals count each pair once.
    pub fn has_symmetric_totals(self) -> bool {
        matches!(self.body, Body::Pull | Body::Census)
    }

    pub fn run<T: Traversal>(self, traversal: T, outputs: &mut Outputs) -> Result<(), T::Error> {
        use Precision::{Double, Single};
        let Self { slope, victim, .. } = self;
        let Outputs { tallies, singles, doubles, total, counts, weights } = outputs;
        match (self.body, self.rule, self.precision) {
            (Body::Tally, rule, Single) => run_tally::<f32, T>(traversal, rule, tallies),
            (Body::Tally, rule, Double) => run_tally::<f64, T>(traversal, rule, tallies),
            (Body::Pull, Rule::Fixed(cutoff), Single) => {
                traversal.run_into(pull::<f32>::kernel(cutoff, slope as f32), (singles, total))
            }
            (Body::Pull, Rule::Fixed(cutoff), Double) => {
                traversal.run_into(pull::<f64>::kernel(cutoff, slope), (doubles, total))
            }
            (Body::Push, Rule::Fixed(cutoff), Single) => {
                traversal.run_into(push::kernel(cutoff, slope as f32, victim), (singles, total))
            }
            (Body::Push, Rule::Larger, Single) => {
                traversal.run_into(push_by_larger::kernel(slope as f32), (singles, total))
            }
            (Body::Push, Rule::Sum, Double) => {
                traversal.run_into(push_by_sum::kernel(slope), (doubles, total))
            }
            (Body::Census, Rule::Fixed(cutoff), Single) => {
                traversal.run_into(census::kernel(cutoff, slope), (counts, weights))
            }
            _ => unreachable!("there is no {self:?}"),
        }
    }
}

fn run_tally<R: Real, T: Traversal>(
    traversal: T,
    rule: Rule,
    tallies: &mut Vec<Tally>,
) -> Result<(), T::Error> {
    match rule {
        Rule::Fixed(cutoff) => traversal.run_into(fixed::<R>::kernel(cutoff), tallies),
        Rule::Target => traversal.run_into(of_target::<R>::kernel(), tallies),
        Rule::Source => traversal.run_into(of_source::<R>::kernel(), tallies),
        Rule::Larger => traversal.run_into(larger::<R>::kernel(), tallies),
        Rule::Sum => traversal.run_into(sum::<R>::kernel(), tallies),
    }
}
