//! Checks a potential's derivatives against finite differences of its scalar function, pair by pair.

use std::fmt;

use rayon::prelude::*;

use super::differences::{DOUBLE, Point, SINGLE, Verdict};
use super::oracle::{EnergyOf, Expected, PairInRange, ScalarPair, System};
use super::sample::{Numbers, Sample};
use crate::algebra::types::Vec3;
use crate::derivatives::nudge::{Nudge, Step, Variable};
use crate::kernel::cutoff::Precision;
use crate::lanes::components::Label;

/// What the check found.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Derivatives {
    pub compared: u64,
    /// Those for which finite differences do not settle.
    unknown: u64,
    wrong: u64,
    first_wrong: Option<WrongDerivative>,
}

#[derive(Clone, Debug, PartialEq)]
struct WrongDerivative {
    output: String,
    particles: [usize; 2],
    found: f64,
    expected: f64,
}

/// A number among a potential's outputs that is a derivative.
struct Derivative<'a> {
    variable: Variable,
    /// Its place among the per-particle numbers, or for a parameter among the totals.
    place: usize,
    label: &'a Label,
}

impl Derivative<'_> {
    fn read(&self, sample: &Sample) -> f64 {
        let is_total = matches!(self.variable, Variable::Parameter(_));
        if is_total { sample.totals.values[self.place] } else { sample.particle.values[self.place] }
    }

    /// The force is minus the slope.
    fn sign(&self) -> f64 {
        if let Variable::Separation(_) = self.variable { -1.0 } else { 1.0 }
    }
}

/// A particle's numbers are its force, its energy and the derivatives by its fields. The totals are the energy, the
/// virial and the derivatives by parameters.
fn derivatives(labelled: &Numbers, dimensions: usize) -> Vec<Derivative<'_>> {
    let of_particles = || labelled.particles.labels.iter().flatten().enumerate();
    let totals = labelled.system.labels.iter().flatten().enumerate();
    let forces = of_particles().take(dimensions).zip((0..).map(Variable::Separation));
    let by_fields = of_particles().skip(dimensions + 1).zip((0..).map(Variable::Field));
    let by_parameters = totals.skip(1 + dimensions * dimensions).zip((0..).map(Variable::Parameter));
    let all = forces.chain(by_fields).chain(by_parameters);
    all.map(|((place, label), variable)| Derivative { variable, place, label }).collect()
}

/// The median size of those that are not zero.
fn typical(values: &[f64]) -> f64 {
    let mut sizes: Vec<f64> =
        values.iter().filter(|value| value.is_normal()).map(|value| value.abs()).collect();
    let middle = sizes.len() / 2;
    if sizes.is_empty() { 0.0 } else { *sizes.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

struct Checker<'a> {
    energy: EnergyOf<'a>,
    is_f32: bool,
}

impl Checker<'_> {
    fn rounded(&self, coordinate: f64) -> f64 {
        if self.is_f32 { f64::from(coordinate as f32) } else { coordinate }
    }

    fn moved(
        &self,
        PairInRange { pair, cutoff }: PairInRange,
        variable: Variable,
        share: f64,
    ) -> Option<Point> {
        let mut nudge = Nudge::new(variable, share);
        let mut d = Vec3::from(pair.d.to_array().map(|coordinate| self.rounded(coordinate)));
        if let Variable::Separation(axis) = variable {
            let scale = d.norm();
            let before = d[axis];
            d[axis] = self.rounded(before + share * scale);
            nudge.step = Step { length: d[axis] - before, scale };
        }
        // The function need not be defined beyond the cut-off, nor where rounding can take it there.
        let is_inside = d.norm() < cutoff * (1.0 - 1e-6);
        let value = is_inside.then(|| (self.energy)(ScalarPair { d, ..pair }, &mut nudge))?;
        Some(Point { step: nudge.step, value })
    }
}

impl Derivatives {
    /// `labelled` is any run's results, for their labels.
    pub fn check(system: &System<'_>, expected: &Expected, labelled: &Numbers) -> Self {
        let Some(energy) = system.energy else { return Self::default() };
        let checker = Checker { energy, is_f32: system.description.criterion.precision == Precision::Single };
        let derivatives = derivatives(labelled, system.description.dimensions);
        let pairs: Vec<_> = expected.particles.iter().flat_map(|sums| &sums.in_range).copied().collect();
        let outputs = |sample: &mut Sample, in_range: &PairInRange| -> Vec<f64> {
            (system.evaluate)(Some(in_range.pair), sample);
            derivatives.iter().map(|derivative| derivative.read(sample)).collect()
        };
        let outputs: Vec<_> = pairs.par_iter().map_init(Sample::default, outputs).collect();

        let mut result = Self::default();
        for (number, derivative) in derivatives.iter().enumerate() {
            let scheme = if checker.is_f32 || derivative.label.is_f32 { SINGLE } else { DOUBLE };
            let found: Vec<f64> = outputs.iter().map(|outputs| outputs[number]).collect();
            let typical = typical(&found);
            let judge = |(&in_range, found): (&PairInRange, &f64)| {
                let at = |share| checker.moved(in_range, derivative.variable, share);
                scheme.judge(derivative.sign() * found, typical, at)
            };
            let verdicts: Vec<Verdict> = pairs.par_iter().zip(&found).map(judge).collect();
            for ((verdict, in_range), &found) in verdicts.into_iter().zip(&pairs).zip(&found) {
                result.add(verdict, derivative, in_range.pair, found);
            }
        }
        result
    }

    fn add(&mut self, verdict: Verdict, derivative: &Derivative<'_>, pair: ScalarPair, found: f64) {
        match verdict {
            Verdict::Agrees => self.compared += 1,
            Verdict::Unknown => self.unknown += 1,
            Verdict::Differs(slope) => {
                self.compared += 1;
                self.wrong += 1;
                self.first_wrong.get_or_insert_with(|| WrongDerivative {
                    output: format!("result{}", derivative.label.name),
                    particles: [pair.i, pair.j],
                    found,
                    expected: derivative.sign() * slope,
                });
            }
        }
    }

    pub fn passed(&self) -> bool {
        self.wrong == 0
    }
}

/// It is empty for a kernel that is no potential.
impl fmt::Display for Derivatives {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { compared, unknown, wrong, first_wrong } = self;
        if compared + unknown > 0 {
            writeln!(
                f,
                "compared {compared} derivatives with finite differences, which could not resolve {unknown} more"
            )?;
        }
        let Some(WrongDerivative { output, particles: [i, j], found, expected }) = first_wrong else {
            return Ok(());
        };
        writeln!(
            f,
            "FAILED: {wrong} derivatives are wrong. For particles {i} and {j}, {output} is {found:.7e}, and finite \
             differences give {expected:.7e}"
        )
    }
}
