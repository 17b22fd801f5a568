//! Brute force: every target against every image of every source, with the user's scalar function.

use std::borrow::Borrow;

use rayon::prelude::*;

use super::interval::Interval;
use crate::domain::images;
use crate::kernel::{Components, Label, Reduction, Terms, TermsOf};
use crate::lanes::{Float, Mask, Varying};
use crate::particles::{Roles, is_credited, position_of};
use crate::simd::Scalar;
use crate::{Domain, Error, Input, Output, PairKernel, Particles, Vec3};

/// A run's results as numbers: the particles' one after another, and the totals followed by the bins.
pub struct Flat {
    pub particles: Components,
    pub system: Components,
}

pub struct Expected {
    pub particles: Vec<Interval>,
    pub system: Vec<Interval>,
}

/// One evaluation of the scalar function.
#[derive(Default)]
struct Sample {
    particle: Components,
    totals: Components,
    bins: Vec<(usize, f64)>,
}

impl Sample {
    /// With `is_present` false, the pair contributes nothing.
    fn set<K: PairKernel>(&mut self, output: K::Output, is_present: bool) {
        self.particle.values.clear();
        self.totals.values.clear();
        self.bins.clear();
        let terms =
            K::Output::to_terms(Varying::splat(Scalar, output), Mask::splat(Scalar, is_present)).lane(0);
        TermsOf::<K>::list_terms(terms, &mut self.particle, &mut self.totals, &mut self.bins);
    }

    fn nothing<K: PairKernel>() -> Self {
        let mut sample = Self::default();
        sample.set::<K>(Varying::<K::Output, _>::blank(Scalar).lane(0), false);
        sample
    }
}

struct Oracle<'a> {
    particle_labels: &'a [Label],
    system_labels: &'a [Label],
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
}

/// `layout` is any run's results, for their labels.
pub fn brute_force<K, T, S>(
    kernel: &K,
    domain: &Domain,
    input: Input<'_, T, S>,
    layout: &Flat,
) -> Result<Expected, Error>
where
    K: PairKernel,
    T: Particles<Particle = K::Target> + ?Sized,
    S: Particles<Particle = K::Source> + ?Sized,
{
    let (count, lattice, one_set) = (input.output_count()?, &domain.lattice, input.roles != Roles::TwoSets);
    let mut is_target = vec![!matches!(input.roles, Roles::Active(_)); count];
    if let Roles::Active(indices) = input.roles {
        indices.iter().for_each(|&index| is_target[index] = true);
    }
    let sources: Vec<_> = (0..input.sources.particle_count())
        .map(|index| {
            (position_of(input.sources, index), kernel.source_reach(input.sources.particle(index).borrow()))
        })
        .collect();
    let oracle = Oracle {
        particle_labels: layout.particles.labels.as_deref().unwrap_or_default(),
        system_labels: layout.system.labels.as_deref().unwrap_or_default(),
        bins: kernel.bins(),
        is_f32: K::Real::IS_F32,
    };
    let (spans, box_size) = (lattice.spans(1.0), lattice.edges.iter().map(|edge| edge.norm()).sum::<f64>());

    let add_target = |i: usize, particle: &mut [Interval], system: &mut [Interval]| {
        let (target, position) = (input.targets.particle(i), position_of(input.targets, i));
        let (reach, mut samples) = (kernel.target_reach(target.borrow()), Vec::new());
        for (j, &(other, source_reach)) in sources.iter().enumerate() {
            let (cutoff, direct) =
                (K::RULE.cutoff(reach, source_reach), Vec3::from(position) - Vec3::from(other));
            // Wrapping rounds at the size of the box and of the coordinates.
            let wrapping = if lattice.is_open() {
                0.0
            } else {
                box_size + position.iter().chain(&other).map(|x| x.abs()).sum::<f64>()
            };
            let band = cutoff * if K::Real::IS_F32 { 2e-6 } else { 1e-13 } + f64::EPSILON * wrapping;
            let boxes = lattice.fractions(direct);
            let nearest = boxes.map(|boxes| (boxes + 0.5_f64.copysign(boxes)) as i64 as f64);
            let widths = [0, 1, 2].map(|axis| spans[axis] * (cutoff + band) + 1e-9);
            if cutoff == 0.0 || (0..3).any(|axis| (boxes[axis] - nearest[axis]).abs() > widths[axis]) {
                continue;
            }
            let farthest = widths.map(|width| (width + 0.5) as i32);
            for step in images(farthest.map(|boxes| -boxes), farthest) {
                let image = [0, 1, 2].map(|axis| nearest[axis] + f64::from(step[axis]));
                let d = direct - lattice.displacement(image);
                if d.norm_squared() >= (cutoff + band).powi(2) || one_set && i == j && image == [0.0; 3] {
                    continue;
                }
                let source = input.sources.particle(j);
                let nudges = (0..K::DIMENSIONS)
                    .flat_map(|axis| [band, -band].map(|nudge| crate::Mat3::<f64>::IDENTITY[axis] * nudge));
                samples.resize_with(1 + 2 * K::DIMENSIONS, Sample::default);
                for (sample, nudge) in samples.iter_mut().zip(std::iter::once(Vec3::ZERO).chain(nudges)) {
                    // The function need not be defined beyond the cut-off, so it is asked just inside.
                    let (nudged, inside) = (
                        d + nudge,
                        cutoff * (1.0 - 4.0 * <K::Real as crate::Real>::to_f64(crate::Real::EPSILON)),
                    );
                    let is_present = nudge != Vec3::ZERO || d.norm() < cutoff;
                    let nudged =
                        if nudged.norm() > inside { nudged * (inside / nudged.norm()) } else { nudged };
                    sample.set::<K>(
                        kernel.call_scalar(nudged.into(), [i, j], target.borrow(), source.borrow()),
                        is_present,
                    );
                }
                if d.norm() > cutoff - band {
                    samples.push(Sample::nothing::<K>());
                }
                let weight = match (K::SYMMETRIC && one_set, is_target.get(j)) {
                    (false, _) => 1.0,
                    (true, Some(true)) => 0.5,
                    (true, _) => f64::from(is_credited((position, i), (other, j))),
                };
                oracle.add_pair(&samples, weight, particle, system);
            }
        }
    };

    let empty: Vec<_> = Sample::nothing::<K>().particle.values.into_iter().map(Interval::at).collect();
    let no_system = || vec![Interval::at(0.0); oracle.system_labels.len()];
    let mut particles = vec![empty; count];
    let system = (particles.par_iter_mut().enumerate().filter(|(i, _)| is_target[*i]))
        .fold(no_system, |mut system, (i, particle)| {
            add_target(i, particle, &mut system);
            system
        })
        .reduce(no_system, |mut sums, terms| {
            sums.iter_mut().zip(terms).for_each(|(sum, term)| sum.combine(Reduction::Sum, term));
            sums
        });
    Ok(Expected { particles: particles.concat(), system })
}
