//! A kernel's outputs, and what brute force expects of them.

use std::ops::Range;

use pvl_runtime::Vec3;

use super::kernels::{BINS, Body, bond, charge};
use super::oracle::Blur;
use super::{Kernel, Near, Precision, Scene};
use crate::common::pairs::{Tally, tally};

/// What every output holds before a call.
const MARK: u8 = 7;
/// How many pairs are added up apart, before they join a total.
const TERMS_PER_PART: usize = 512;

/// A buffer for each kind of output. A kernel uses some of them.
#[derive(Clone, Debug, PartialEq)]
pub struct Outputs {
    pub tallies: Vec<Tally>,
    pub singles: Vec<Vec3<f32>>,
    pub doubles: Vec<Vec3<f64>>,
    pub total: f64,
    pub counts: Vec<u64>,
    pub weights: Vec<f64>,
}

impl Outputs {
    pub fn marked(particles: usize) -> Self {
        Self {
            tallies: vec![Tally { count: MARK.into(), hash: MARK.into() }; particles],
            singles: vec![[f32::from(MARK); 3].into(); particles],
            doubles: vec![[f64::from(MARK); 3].into(); particles],
            total: MARK.into(),
            counts: vec![MARK.into(); BINS],
            weights: vec![MARK.into(); BINS],
        }
    }

    /// The numbers of each particle in turn.
    fn of_particles(&self, kernel: Kernel) -> Vec<f64> {
        match (kernel.body, kernel.precision) {
            (Body::Tally, _) => {
                self.tallies.iter().flat_map(|tally| [tally.count.into(), tally.hash as f64]).collect()
            }
            (Body::Census, _) => Vec::new(),
            (_, Precision::Single) => {
                self.singles.iter().flat_map(|sum| sum.to_array().map(f64::from)).collect()
            }
            (_, Precision::Double) => self.doubles.iter().flat_map(|sum| sum.to_array()).collect(),
        }
    }

    fn of_system(&self, kernel: Kernel) -> Vec<f64> {
        match kernel.body {
            Body::Tally => Vec::new(),
            Body::Pull | Body::Push => vec![self.total],
            Body::Census => {
                self.counts.iter().map(|&count| count as f64).chain(self.weights.clone()).collect()
            }
        }
    }
}

/// The values that a sum may have. There is just one, unless it rounds or has a pair on an edge.
#[derive(Clone, Copy, Debug)]
struct Interval {
    low: f64,
    high: f64,
}

impl Interval {
    fn at(value: f64) -> Self {
        Self { low: value, high: value }
    }

    /// Adds a term that lies between `low` and `high`, or may be absent unless `is_sure`.
    #[inline(always)]
    fn add(&mut self, [low, high]: [f64; 2], is_sure: bool, tolerance: f64) {
        self.low += if is_sure { low } else { low.min(0.0) } - tolerance * low.abs();
        self.high += if is_sure { high } else { high.max(0.0) } + tolerance * high.abs();
    }

    fn holds(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }
}

/// In the order of [`Outputs::of_particles`] and [`Outputs::of_system`].
pub struct Expected {
    kernel: Kernel,
    tolerance: f64,
    per_particle: usize,
    particles: Vec<Interval>,
    system: Vec<Interval>,
    /// The part of `system` from the latest pairs. One long sum would round by more than the tolerance.
    recent: Vec<Interval>,
    /// The number of ordered pairs.
    pub pairs: usize,
}

impl Expected {
    /// Outputs that nothing has been written to.
    pub fn untouched(kernel: Kernel, particles: usize) -> Self {
        let one = Outputs::marked(1);
        let per_particle = one.of_particles(kernel).len();
        let mark = Interval::at(MARK.into());
        Self {
            kernel,
            tolerance: if kernel.slope == 0.0 { 0.0 } else { kernel.precision.tolerance() },
            per_particle,
            particles: vec![mark; particles * per_particle],
            system: vec![mark; one.of_system(kernel).len()],
            recent: vec![Interval::at(0.0); one.of_system(kernel).len()],
            pairs: 0,
        }
    }

    /// The outputs of a search, which overwrites those of its targets.
    pub fn of_search(kernel: Kernel, scene: &Scene) -> Self {
        let mut expected = Self::untouched(kernel, scene.output_count());
        let is_target = scene.target_flags();
        for index in (0..scene.output_count()).filter(|&index| is_target[index]) {
            expected.particles[index * expected.per_particle..][..expected.per_particle]
                .fill(Interval::at(0.0));
        }
        expected.system.fill(Interval::at(0.0));

        let identity = |index: usize| (scene.sources[index].position, index);
        scene.for_each_pair(kernel.rule, scene.blur(kernel.precision.band()), |near| {
            let share = if !kernel.has_symmetric_totals() || scene.has_two_sets() {
                1.0
            } else if is_target[near.j] {
                0.5
            } else {
                f64::from(identity(near.i) < identity(near.j))
            };
            expected.add_to_target(scene, near);
            expected.add_to_system(scene, near, share);
            if expected.pairs.is_multiple_of(TERMS_PER_PART) {
                expected.take_in_recent();
            }
        });
        expected.take_in_recent();
        expected
    }

    /// Adds the pairs of a scene to these outputs, but their totals to `other`'s if there is one.
    pub fn add(&mut self, scene: &Scene, blur: Blur, mut other: Option<&mut Self>) {
        let share = if self.kernel.has_symmetric_totals() { 0.5 } else { 1.0 };
        for sum in &mut self.particles {
            // The old value is one more term that rounds.
            sum.low -= self.tolerance * f64::from(MARK);
            sum.high += self.tolerance * f64::from(MARK);
        }
        scene.for_each_pair(self.kernel.rule, blur, |near| {
            self.add_to_target(scene, near);
            let ends_part = self.pairs.is_multiple_of(TERMS_PER_PART);
            let owner = other.as_deref_mut().unwrap_or(self);
            owner.add_to_system(scene, near, share);
            if ends_part {
                owner.take_in_recent();
            }
        });
        other.unwrap_or(self).take_in_recent();
    }

    fn take_in_recent(&mut self) {
        for (sum, recent) in self.system.iter_mut().zip(&mut self.recent) {
            sum.add([recent.low, recent.high], true, 0.0);
            *recent = Interval::at(0.0);
        }
    }

    fn add_to_target(&mut self, scene: &Scene, near: Near) {
        self.pairs += 1;
        let first = near.i * self.per_particle;
        let sums = &mut self.particles[first..first + self.per_particle];
        match self.kernel.body {
            Body::Tally => {
                sums[0].add([1.0; 2], near.is_sure, 0.0);
                sums[1].add([tally(near.j).hash as f64; 2], near.is_sure, 0.0);
            }
            Body::Pull | Body::Push => {
                let charges = charges(scene, near);
                let force = |blur: f64| {
                    let d = Vec3::new(near.d[0] + blur, near.d[1] + blur, near.d[2] + blur);
                    bond(d, charges, self.kernel.slope).0
                };
                let least = force(-near.blur);
                let most = force(near.blur);
                sums[0].add([least.x, most.x], near.is_sure, self.tolerance);
                sums[1].add([least.y, most.y], near.is_sure, self.tolerance);
                sums[2].add([least.z, most.z], near.is_sure, self.tolerance);
            }
            Body::Census => {}
        }
    }

    /// `share` is the part of the pair that this direction of it stands for.
    fn add_to_system(&mut self, scene: &Scene, near: Near, share: f64) {
        let charges = charges(scene, near);
        let energy = [share * (f64::from(charges + 1) + self.kernel.slope); 2];
        let bin = (charges & 3) as usize;
        match self.kernel.body {
            Body::Pull | Body::Push => self.recent[0].add(energy, near.is_sure, self.tolerance),
            Body::Census if bin < BINS => {
                self.recent[bin].add([share; 2], near.is_sure, 0.0);
                self.recent[BINS + bin].add(energy, near.is_sure, self.tolerance);
            }
            Body::Tally | Body::Census => {}
        }
    }

    /// Compares the outputs of some consecutive particles, and those of the whole system.
    pub fn check(&self, outputs: &Outputs, particles: Range<usize>) -> Result<(), String> {
        let width = self.per_particle;
        let expected = &self.particles[particles.start * width..particles.end * width];
        let found = outputs.of_particles(self.kernel);
        if found.len() != expected.len() {
            return Err(format!("there are {} numbers for {} particles", found.len(), particles.len()));
        }
        if let Some(at) = (0..found.len()).find(|&at| !expected[at].holds(found[at])) {
            let particle = particles.start + at / width;
            return Err(format!(
                "output {} of particle {particle} is {}, not {:?}",
                at % width,
                found[at],
                expected[at]
            ));
        }
        let found = outputs.of_system(self.kernel);
        let agrees = |(expected, &found): (&Interval, &f64)| expected.holds(found);
        if found.len() != self.system.len() || !self.system.iter().zip(&found).all(agrees) {
            return Err(format!("the totals are {found:?}, not {:?}", self.system));
        }
        Ok(())
    }
}

fn charges(scene: &Scene, near: Near) -> u32 {
    charge(near.i, scene.targets()[near.i].reach) + charge(near.j, scene.sources[near.j].reach)
}
