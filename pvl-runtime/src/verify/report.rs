//! What `verify` found.

use std::fmt;

use super::derivatives::Derivatives;
use super::interval::Interval;
use super::oracle::{Expected, System};
use super::pairs::PairName;
use super::rehearsal::SearchState;
use super::sample::Numbers;
use crate::isa::Isa;
use crate::kernel::pair_type::PairOutput;
use crate::lanes::components::{Components, Label};
use crate::lists::query::Traversal;

/// The result of one variant that is farthest from brute force.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Deviation {
    /// The variant.
    pub isa: Isa,
    /// The target, if the output belongs to one.
    pub particle: Option<usize>,
    /// Which number of the kernel's result, such as `result.0[2]` or `result.rho`.
    pub output: String,
    /// What brute force gives.
    pub expected: f64,
    /// What the variant gives.
    pub found: f64,
    /// The difference as a share of what is allowed. Above one, the variant is wrong.
    pub share_of_tolerance: f64,
    state: SearchState,
}

/// How each variant of a kernel compares with brute force. It prints as a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use = "a wrong variant shows only in `passed`"]
pub struct Report {
    /// The worst result of each variant that ran.
    pub variants: Vec<Deviation>,
    /// The variants that this CPU cannot run.
    pub not_run: Vec<Isa>,
    /// How many pairs brute force found, counting each once for every target in it. With none, a pass
    /// says nothing about the kernel.
    pub pairs: u64,
    /// How many derivatives of a potential were compared with finite differences: one for each pair and each
    /// component of its force and of `derivative_by`, unless the differences do not settle.
    pub derivatives: u64,
    differences: Derivatives,
    /// The outputs that brute force gives as NaN wherever there is a pair.
    always_nan: Vec<String>,
    is_repeatable: bool,
}

/// The results of one run.
pub(super) struct Outcome {
    pub isa: Isa,
    pub state: SearchState,
    pub numbers: Numbers,
}

/// What an output belongs to.
#[derive(Clone, Copy)]
enum Owner {
    System,
    Particle(usize),
    Pair(PairName),
}

impl Owner {
    /// What follows the name of the output.
    fn suffix(self) -> String {
        match self {
            Self::System | Self::Particle(_) => String::new(),
            Self::Pair(PairName { output: PairOutput::Results, particles: [i, j], shift }) => {
                format!(" of particle {i} with the image {shift:?} of particle {j}")
            }
            Self::Pair(PairName { particles: [i, j], .. }) => format!(" of the pair of the ids {i} and {j}"),
        }
    }
}

impl Outcome {
    /// Its worst result.
    fn deviation(&self, expected: &Expected) -> Deviation {
        let mut worst = Deviation {
            isa: self.isa,
            particle: None,
            output: "result".to_owned(),
            expected: 0.0,
            found: 0.0,
            share_of_tolerance: 0.0,
            state: self.state,
        };
        let mut compare = |owner: Owner, expected: &[Interval], found: &[f64], labels: &[Label]| {
            for ((expected, &found), label) in expected.iter().zip(found).zip(labels) {
                let share_of_tolerance = expected.excess(found);
                if share_of_tolerance >= worst.share_of_tolerance {
                    let output = output_name(label) + &owner.suffix();
                    let particle = if let Owner::Particle(particle) = owner { Some(particle) } else { None };
                    worst = Deviation {
                        particle,
                        output,
                        expected: expected.exact,
                        found,
                        share_of_tolerance,
                        ..worst
                    };
                }
            }
        };
        let Numbers { particles, system, pairs, blank_pairs } = &self.numbers;
        compare(Owner::System, &expected.system, &system.values, labels(system));
        for (particle, sums) in expected.particles.iter().enumerate() {
            let found = &particles.values[particle * sums.values.len()..];
            let mut values = sums.values.clone();
            for contender in
                sums.contenders.iter().filter(|contender| contender.index == found[contender.component])
            {
                values[contender.component] = Interval::at(contender.index);
            }
            compare(Owner::Particle(particle), &values, found, labels(particles));
        }
        pairs.compare(expected.particles.iter().flat_map(|sums| &sums.of_pairs), |name, expected, found| {
            compare(Owner::Pair(name), expected, found, labels(&blank_pairs[name.output as usize]));
        });
        worst
    }
}

fn labels(components: &Components) -> &[Label] {
    components.labels.as_deref().unwrap_or_default()
}

fn output_name(label: &Label) -> String {
    format!("result{}", label.name)
}

/// NaN equals NaN in a comparison of variants, so these outputs are not checked at all.
fn always_nan(expected: &Expected, numbers: &Numbers) -> Vec<String> {
    let with_pairs = || expected.particles.iter().filter(|sums| sums.pairs > 0);
    let of_particles = labels(&numbers.particles).iter().enumerate().filter(|&(component, _)| {
        with_pairs().next().is_some() && with_pairs().all(|sums| sums.values[component].exact.is_nan())
    });
    let of_system =
        labels(&numbers.system).iter().enumerate().filter(|&(at, _)| expected.system[at].exact.is_nan());
    of_particles.chain(of_system).map(|(_, label)| output_name(label)).collect()
}

fn worst<'a>(deviations: impl IntoIterator<Item = &'a Deviation>) -> Option<&'a Deviation> {
    deviations.into_iter().max_by(|a, b| a.share_of_tolerance.total_cmp(&b.share_of_tolerance))
}

impl Report {
    /// The runs of one variant are consecutive.
    pub(super) fn new(system: &System<'_>, expected: &Expected, runs: &[Outcome]) -> Self {
        let differences = Derivatives::check(system, expected, &runs[0].numbers);
        // Of two equal deviations the last is taken, and that of a new search is the plainer.
        let deviations: Vec<Deviation> = runs.iter().map(|run| run.deviation(expected)).collect();
        let variants = deviations.chunk_by(|a, b| a.isa == b.isa).filter_map(|runs| worst(runs.iter().rev()));
        Self {
            variants: variants.cloned().collect(),
            not_run: Isa::all().filter(|isa| !isa.is_available()).collect(),
            pairs: expected.particles.iter().map(|sums| sums.pairs).sum(),
            derivatives: differences.compared,
            differences,
            always_nan: always_nan(expected, &runs[0].numbers),
            is_repeatable: expected.particles.iter().all(|sums| sums.is_repeatable),
        }
    }

    /// Whether every variant that ran is within tolerance. It is false too if an output is NaN wherever there
    /// is a pair, if the function gives different results for the same arguments, or if a potential has a wrong derivative.
    #[must_use]
    pub fn passed(&self) -> bool {
        self.is_repeatable
            && self.differences.passed()
            && self.always_nan.is_empty()
            && self.variants.iter().all(|variant| variant.share_of_tolerance <= 1.0)
    }

    /// The worst result of any variant.
    #[must_use]
    pub fn worst(&self) -> Option<&Deviation> {
        worst(&self.variants)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Deviation { isa, particle, output, expected, found, share_of_tolerance: share, state } in
            &self.variants
        {
            let verdict = if *share <= 1.0 { "agrees" } else { "WRONG" };
            let particle = particle.map(|particle| format!(" of particle {particle}")).unwrap_or_default();
            let clusters = if state.traversal == Traversal::Clusters { ", by clusters" } else { "" };
            let lists = if state.has_kept_lists { ", on kept lists" } else { "" };
            writeln!(
                f,
                "{isa:<7} {verdict:<7} worst: {output}{particle} is {found:.7e} for {expected:.7e} ({share:.2} of the tolerance{clusters}{lists})"
            )?;
        }
        self.not_run.iter().try_for_each(|isa| writeln!(f, "{isa:<7} not run: this CPU lacks it"))?;
        match self.pairs {
            0 => writeln!(
                f,
                "NO PAIRS are in range, so the kernel was not checked; use closer particles or a longer cut-off"
            )?,
            pairs => writeln!(f, "compared {pairs} pairs")?,
        }
        write!(f, "{}", self.differences)?;
        if let [first, more @ ..] = &self.always_nan[..] {
            let more =
                if more.is_empty() { String::new() } else { format!(", as are {} more outputs", more.len()) };
            writeln!(f, "FAILED: the function's own {first} is NaN wherever there is a pair{more}")?;
        }
        if !self.is_repeatable {
            writeln!(
                f,
                "FAILED: the function gives different results for the same pair. A call such as `random()`, which takes \
                 nothing from the pair, runs once for many pairs; draw noise with `Pair::noise` instead"
            )?;
        }
        Ok(())
    }
}
