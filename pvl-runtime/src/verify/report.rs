//! What `verify` found.

use std::fmt;

use super::interval::Interval;
use super::oracle::{Expected, Flat};
use crate::Isa;
use crate::kernel::Components;

/// The result of one variant that is farthest from brute force.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Deviation {
    /// The variant.
    pub isa: Isa,
    /// The target, unless the output is a total or a bin.
    pub particle: Option<usize>,
    /// Which number of the kernel's result, such as `result.0[2]` or `result.rho`.
    pub output: String,
    /// What brute force gives.
    pub expected: f64,
    /// What the variant gives.
    pub found: f64,
    /// The difference as a share of what is allowed. Above one, the variant is wrong.
    pub share_of_tolerance: f64,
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
}

fn worst_of(isa: Isa, expected: &[Interval], found: &Components, is_per_particle: bool) -> Option<Deviation> {
    let labels = found.labels.as_deref().unwrap_or_default();
    let shares = expected.iter().zip(&found.values).map(|(expected, &found)| expected.excess(found));
    let (at, share_of_tolerance) = shares.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(Deviation {
        isa,
        particle: is_per_particle.then_some(at / labels.len()),
        output: format!("result{}", labels[at % labels.len()].name),
        expected: expected[at].exact,
        found: found.values[at],
        share_of_tolerance,
    })
}

fn worst<'a>(deviations: impl IntoIterator<Item = &'a Deviation>) -> Option<&'a Deviation> {
    deviations.into_iter().max_by(|a, b| a.share_of_tolerance.total_cmp(&b.share_of_tolerance))
}

impl Report {
    pub(super) fn new(expected: &Expected, runs: &[(Isa, Flat)]) -> Self {
        let variants = runs.iter().map(|&(isa, ref flat)| {
            let candidates = [
                worst_of(isa, &expected.system, &flat.system, false),
                worst_of(isa, &expected.particles, &flat.particles, true),
            ];
            let nothing = Deviation {
                isa,
                particle: None,
                output: "result".to_owned(),
                expected: 0.0,
                found: 0.0,
                share_of_tolerance: 0.0,
            };
            worst(candidates.iter().flatten()).cloned().unwrap_or(nothing)
        });
        Self { variants: variants.collect(), not_run: Isa::all().filter(|isa| !isa.is_available()).collect() }
    }

    /// Whether every variant that ran is within tolerance.
    #[must_use]
    pub fn passed(&self) -> bool {
        self.variants.iter().all(|variant| variant.share_of_tolerance <= 1.0)
    }

    /// The worst result of any variant.
    #[must_use]
    pub fn worst(&self) -> Option<&Deviation> {
        worst(&self.variants)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Deviation { isa, particle, output, expected, found, share_of_tolerance: share } in &self.variants
        {
            let verdict = if *share <= 1.0 { "agrees" } else { "WRONG" };
            let particle = particle.map(|particle| format!(" of particle {particle}")).unwrap_or_default();
            writeln!(
                f,
                "{isa:<7} {verdict:<7} worst: {output}{particle} is {found:.7e} for {expected:.7e} ({share:.2} of the tolerance)"
            )?;
        }
        self.not_run.iter().try_for_each(|isa| writeln!(f, "{isa:<7} not run: this CPU lacks it"))
    }
}
