//! Brute force: every target against every image of every source, with the user's scalar function.

use rayon::prelude::*;

use super::interval::Interval;
use super::pairs::{ExpectedPair, PairName};
use super::sample::{Numbers, Sample};
use crate::algebra::types::{Mat3, Vec3};
use crate::derivatives::nudge::Nudge;
use crate::kernel::cutoff::Precision;
use crate::kernel::cutoff_table::CutoffTable;
use crate::kernel::description::Description;
use crate::kernel::pair_results::PairKey;
use crate::lanes::components::{Label, Reduction};
use crate::particles::input::{Identity, Roles};
use crate::particles::links::Links;
use crate::space::lattice::{Lattice, images_between};

/// A particle's position and its part of the cut-off.
#[derive(Clone, Copy)]
pub struct Ball {
    pub centre: [f64; 3],
    pub reach: f64,
    pub kind: u64,
    pub id: u64,
}

/// The arguments of one call of the scalar function.
#[derive(Clone, Copy)]
pub struct ScalarPair {
    pub i: usize,
    pub j: usize,
    pub d: Vec3<f64>,
    pub link: u32,
    pub image: [i32; 3],
    /// If not, the result is dropped.
    pub is_in_range: bool,
}

#[derive(Clone, Copy)]
pub struct PairInRange {
    pub pair: ScalarPair,
    pub cutoff: f64,
}

/// The particles and the kernel, whatever their types.
pub struct System<'a> {
    pub description: &'a Description,
    pub lattice: &'a Lattice,
    pub roles: Roles<'a>,
    pub output_count: usize,
    pub source_count: usize,
    pub target: &'a (dyn Fn(usize) -> Ball + Sync),
    pub source: &'a (dyn Fn(usize) -> Ball + Sync),
    pub links: Option<&'a Links>,
    pub cutoff_table: Option<&'a CutoffTable>,
    /// Sets a sample to a pair's contributions, or with no pair to nothing.
    pub evaluate: &'a (dyn Fn(Option<ScalarPair>, &mut Sample) + Sync),
    /// Calls the function of a potential, with a field or parameter moved.
    pub energy: Option<EnergyOf<'a>>,
}

pub type EnergyOf<'a> = &'a (dyn Fn(ScalarPair, &mut Nudge) -> f64 + Sync);

/// One pair's index, and the value that it comes with.
#[derive(Clone, Copy)]
pub struct Contender {
    /// That of the index.
    pub component: usize,
    pub index: f64,
    value: Interval,
    /// Whether it is the pair as it is, and not as rounding could make it.
    is_exact: bool,
}

/// What brute force gives for one target.
#[derive(Clone)]
pub struct TargetSums {
    pub values: Vec<Interval>,
    /// The indices that may come with its extremes. Until all pairs are in, those of every pair.
    pub contenders: Vec<Contender>,
    pub of_pairs: Vec<ExpectedPair>,
    pub pairs: u64,
    /// Whether the function gave the same result whenever it was called twice on one pair.
    pub is_repeatable: bool,
    /// The pairs themselves, if the kernel is a potential.
    pub in_range: Vec<PairInRange>,
}

pub struct Expected {
    pub particles: Vec<TargetSums>,
    pub system: Vec<Interval>,
}

struct Oracle<'a> {
    system: &'a System<'a>,
    sources: Vec<Ball>,
    is_target: Vec<bool>,
    particle_labels: &'a [Label],
    system_labels: &'a [Label],
    pair_labels: [&'a [Label]; 2],
    bins: usize,
    is_f32: bool,
}

impl Oracle<'_> {
    /// The first sample is exact, and the others are what rounding could make of it.
    fn term(&self, label: &Label, samples: &[Sample], value: impl Fn(&Sample) -> f64) -> Interval {
        let mut term = Interval::at(value(&samples[0]));
        samples.iter().for_each(|sample| term.allow(value(sample)));
        term.widened(match label {
            Label { is_integer: true, .. } => 0.0,
            _ if self.is_f32 || label.is_f32 => 1e-5,
            _ => 1e-12,
        })
    }

    fn add_pair(&self, samples: &[Sample], weight: f64, particle: &mut [Interval], system: &mut [Interval]) {
        for (component, (sum, label)) in particle.iter_mut().zip(self.particle_labels).enumerate() {
            sum.combine(
                label.reduction,
                self.term(label, samples, |sample| sample.particle.values[component]),
            );
        }
        if weight == 0.0 {
            return;
        }
        let totals = samples[0].totals.values.len();
        for (component, (sum, label)) in system.iter_mut().zip(self.system_labels).enumerate().take(totals) {
            sum.combine(
                Reduction::Sum,
                self.term(label, samples, |sample| sample.totals.values[component]).scaled(weight),
            );
        }
        for histogram in 0..samples[0].bins.len() {
            for (number, bin) in samples.iter().map(|sample| sample.bins[histogram].0).enumerate() {
                if bin < self.bins && samples[..number].iter().all(|earlier| earlier.bins[histogram].0 != bin)
                {
                    let at = totals + histogram * self.bins + bin;
                    let added = |sample: &Sample| {
                        if sample.bins[histogram].0 == bin { sample.bins[histogram].1 } else { 0.0 }
                    };
                    system[at].combine(
                        Reduction::Sum,
                        self.term(&self.system_labels[at], samples, added).scaled(weight),
                    );
                }
            }
        }
    }

    fn add_contenders(&self, samples: &[Sample], contenders: &mut Vec<Contender>) {
        for component in self.index_components() {
            for (number, sample) in samples.iter().enumerate() {
                let label = &self.particle_labels[component - 1];
                let value = self
                    .term(label, &samples[number..=number], |sample| sample.particle.values[component - 1]);
                contenders.push(Contender {
                    component,
                    index: sample.particle.values[component],
                    value,
                    is_exact: number == 0,
                });
            }
        }
    }

    fn index_components(&self) -> impl Iterator<Item = usize> {
        (0..self.particle_labels.len()).filter(|&at| self.particle_labels[at].reduction == Reduction::Index)
    }

    /// Drops the contenders that cannot win, and expects the one that does without rounding.
    fn settle_contenders(&self, TargetSums { values, contenders, .. }: &mut TargetSums) {
        contenders.retain(|contender| contender.value.overlaps(values[contender.component - 1]));
        for contender in contenders.iter().filter(|contender| contender.is_exact) {
            let index = values[contender.component].exact;
            if contender.value.exact == values[contender.component - 1].exact {
                values[contender.component] = Interval::at(index.min(contender.index));
            }
        }
    }

    /// A pair on the cut-off may have no value. That widens only the count of its values.
    fn add_pair_values(&self, samples: &[Sample], names: [PairName; 2], expected: &mut Vec<ExpectedPair>) {
        for (output, labels) in self.pair_labels.iter().enumerate().filter(|(_, labels)| !labels.is_empty()) {
            let has_value = |sample: &&Sample| sample.pairs[output].values[0] > 0.0;
            let with_value = samples.iter().find(has_value).unwrap_or(&samples[0]);
            let number = |(component, label): (usize, &Label)| {
                self.term(label, samples, |sample| {
                    let sample = if component == 0 || has_value(&sample) { sample } else { with_value };
                    sample.pairs[output].values[component]
                })
            };
            expected.push(ExpectedPair {
                name: names[output],
                values: labels.iter().enumerate().map(number).collect(),
            });
        }
    }

    fn add_target(&self, i: usize, sums: &mut TargetSums, system_sums: &mut [Interval]) {
        let System { description, lattice, roles, .. } = self.system;
        let target = (self.system.target)(i);
        let spans = lattice.spans(1.0);
        let mut samples = Vec::new();
        let mut repeated = Sample::default();
        for (j, source) in self.sources.iter().enumerate() {
            let longest = description.criterion.rule.cutoff(target.reach, source.reach);
            let cutoff =
                self.system.cutoff_table.map_or(longest, |table| table.between(target.kind, source.kind));
            let band = self.band(longest, target.centre, source.centre);
            let direct = Vec3::from(target.centre) - Vec3::from(source.centre);
            let boxes = lattice.fractions(direct);
            let nearest = boxes.map(|boxes| (boxes + 0.5_f64.copysign(boxes)) as i64 as f64);
            let widths = [0, 1, 2].map(|axis| spans[axis] * (cutoff + band) + 1e-9);
            if cutoff == 0.0 || (0..3).any(|axis| (boxes[axis] - nearest[axis]).abs() > widths[axis]) {
                continue;
            }
            let farthest = widths.map(|width| (width + 0.5) as i32);
            for step in images_between(farthest.map(|boxes| -boxes), farthest) {
                let image = [0, 1, 2].map(|axis| nearest[axis] + f64::from(step[axis]));
                let d = direct - lattice.displacement(image);
                let is_itself = *roles != Roles::TwoSets && i == j && image == [0.0; 3];
                if d.norm_squared() >= (cutoff + band).powi(2) || is_itself {
                    continue;
                }
                let link = self.system.links.map(|links| links.between(target.id, source.id));
                let link = link.filter(|&link| link != 0 && lattice.is_shortest(d));
                let image = lattice.shift(image).map(|boxes| boxes as i32);
                let pair =
                    ScalarPair { i, j, d, link: link.unwrap_or(0), image, is_in_range: d.norm() < cutoff };
                self.sample_around(pair, cutoff, band, &mut samples);
                (self.system.evaluate)(Some(self.just_inside(pair, cutoff)), &mut repeated);
                sums.is_repeatable &= repeated.is_same_as(&samples[0]);
                sums.pairs += u64::from(pair.is_in_range);
                if pair.is_in_range && self.system.energy.is_some() {
                    sums.in_range.push(PairInRange { pair: self.just_inside(pair, cutoff), cutoff });
                }
                self.add_pair(&samples, self.weight(pair, target.centre), &mut sums.values, system_sums);
                self.add_contenders(&samples, &mut sums.contenders);
                let key = PairKey { i: i as u32, j: j as u32, shift: image };
                let names = [PairName::of_result(key), PairName::of_memory([target.id, source.id])];
                self.add_pair_values(&samples, names, &mut sums.of_pairs);
            }
        }
        self.settle_contenders(sums);
    }

    /// How far rounding can move a pair.
    fn band(&self, cutoff: f64, target: [f64; 3], source: [f64; 3]) -> f64 {
        let lattice = self.system.lattice;
        // Wrapping rounds at the size of the box and of the coordinates.
        let wrapping = if lattice.is_open() {
            0.0
        } else {
            let edges = lattice.edges.iter().map(|edge| edge.norm());
            edges.chain(target).chain(source).map(f64::abs).sum()
        };
        cutoff * if self.is_f32 { 2e-6 } else { 1e-13 } + f64::EPSILON * wrapping
    }

    /// The function need not be defined beyond the cut-off, so it is asked just inside.
    fn just_inside(&self, pair: ScalarPair, cutoff: f64) -> ScalarPair {
        let inside = cutoff * (1.0 - 4.0 * if self.is_f32 { f32::EPSILON.into() } else { f64::EPSILON });
        let d = if pair.d.norm() > inside { pair.d * (inside / pair.d.norm()) } else { pair.d };
        ScalarPair { d, ..pair }
    }

    /// The pair as it is, and then as rounding could make it.
    fn sample_around(&self, pair: ScalarPair, cutoff: f64, band: f64, samples: &mut Vec<Sample>) {
        let nudges = (0..self.system.description.dimensions)
            .flat_map(|axis| [band, -band].map(|nudge| Mat3::<f64>::IDENTITY[axis] * nudge));
        let nudged = nudges.map(|nudge| ScalarPair { d: pair.d + nudge, is_in_range: true, ..pair });
        let inside = std::iter::once(pair).chain(nudged).map(|pair| Some(self.just_inside(pair, cutoff)));
        let beyond = (pair.d.norm() > cutoff - band).then_some(None);
        let pairs = inside.chain(beyond);
        samples.resize_with(pairs.clone().count(), Sample::default);
        pairs.zip(samples).for_each(|(pair, sample)| (self.system.evaluate)(pair, sample));
    }

    /// How much of a pair this side adds to the totals.
    fn weight(&self, pair: ScalarPair, position: [f64; 3]) -> f64 {
        let is_half = self.system.description.criterion.is_symmetric && self.system.roles != Roles::TwoSets;
        match (is_half, self.is_target.get(pair.j)) {
            (false, _) => 1.0,
            (true, Some(true)) => 0.5,
            (true, _) => {
                let source = Identity { position: self.sources[pair.j].centre, precedence: pair.j };
                f64::from(Identity { position, precedence: pair.i }.counts_pair_with(source))
            }
        }
    }
}

/// `labelled` is any run's results, for their labels.
pub fn brute_force(system: &System<'_>, labelled: &Numbers) -> Expected {
    let mut is_target = vec![!matches!(system.roles, Roles::Active(_)); system.output_count];
    if let Roles::Active(indices) = system.roles {
        indices.iter().for_each(|&index| is_target[index] = true);
    }
    let oracle = Oracle {
        system,
        sources: (0..system.source_count).map(system.source).collect(),
        is_target,
        particle_labels: labelled.particles.labels.as_deref().unwrap_or_default(),
        system_labels: labelled.system.labels.as_deref().unwrap_or_default(),
        pair_labels: labelled.blank_pairs.each_ref().map(|blank| blank.labels.as_deref().unwrap_or_default()),
        bins: system.description.bins,
        is_f32: system.description.criterion.precision == Precision::Single,
    };
    let mut nothing = Sample::default();
    (system.evaluate)(None, &mut nothing);
    let values = nothing.particle.values.iter().copied().map(Interval::at).collect();
    let mut contenders = Vec::new();
    oracle.add_contenders(&[nothing], &mut contenders);
    let blank = TargetSums {
        values,
        contenders,
        of_pairs: Vec::new(),
        pairs: 0,
        is_repeatable: true,
        in_range: Vec::new(),
    };
    let mut particles = vec![blank; system.output_count];
    let no_system = || vec![Interval::at(0.0); oracle.system_labels.len()];
    let system = (particles.par_iter_mut().enumerate().filter(|(i, _)| oracle.is_target[*i]))
        .fold(no_system, |mut system, (i, sums)| {
            oracle.add_target(i, sums, &mut system);
            system
        })
        .reduce(no_system, |mut sums, terms| {
            sums.iter_mut().zip(terms).for_each(|(sum, term)| sum.combine(Reduction::Sum, term));
            sums
        });
    Expected { particles, system }
}
