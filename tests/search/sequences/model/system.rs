//! Three sets of particles in a box that changes. Lengths are in units of a typical cut-off.

use fastrand::Rng;
use pvl_runtime::{Domain, Vec3};

use super::set::{LONGEST_REACH, Mover, Set};
use super::{Chance, Size};
use crate::common::pairs::duals;

/// What a simulation does about particles that leave the box.
#[derive(Clone, Copy)]
enum Wrapping {
    Never,
    Always,
    /// Now and then a particle is replaced by any of its images.
    Erratic,
}

/// Changes per step.
#[derive(Clone, Copy, Default)]
struct Rates {
    strain: [f64; 3],
    shear: f64,
    /// Whether the particles deform with the box.
    is_affine: bool,
    cutoff: f64,
}

pub struct System {
    /// A fluid, probes, and a near copy of one of those, which a search may take for it.
    pub sets: [Set; 3],
    /// What every fixed cut-off is multiplied by.
    pub cutoff_scale: f64,
    /// The chance of an upset, a stray call or a fault, at each opportunity.
    pub unrest: f64,
    /// Whether it starts with just one thing that brings pairs into range.
    pub is_focused: bool,
    pub edges: [Vec3<f64>; 3],
    is_periodic: [bool; 3],
    first_sides: [f64; 3],
    corner: Vec3<f64>,
    /// The direction of winds, head-on motion and rows of particles.
    axis: Vec3<f64>,
    wrapping: Wrapping,
    rates: Rates,
}

fn unit(axis: usize) -> Vec3<f64> {
    [0, 1, 2].map(|other| f64::from(other == axis)).into()
}

fn count_and_neighbours(random: &mut Rng, size: Size, is_focused: bool) -> (f64, f64) {
    match size {
        Size::Small if is_focused => (random.uniform(20.0..70.0), random.uniform(6.0..25.0)),
        Size::Small if random.chance(0.04) => (random.uniform(70.0..400.0), random.log_uniform(0.5..30.0)),
        Size::Small => (random.log_uniform(2.0..70.0), random.log_uniform(0.5..30.0)),
        Size::Dense => (random.log_uniform(60.0..500.0), random.log_uniform(120.0..600.0)),
        // Copying is shared among threads only above twice their threshold.
        Size::Large if random.chance(0.1) => (random.uniform(4100.0..4400.0), random.log_uniform(2.0..30.0)),
        Size::Large => (random.uniform(2050.0..2300.0), random.log_uniform(2.0..200.0)),
    }
}

impl System {
    pub fn new(random: &mut Rng, size: Size) -> Self {
        let is_focused = random.chance(0.5);
        let (count, neighbours) = count_and_neighbours(random, size, is_focused);
        let side = (4.19 * count / neighbours).cbrt();
        let aspect = random.pick(&[1.0, 1.0, 1.3, 2.0]);
        let first_sides = [side * aspect, side, side / aspect];
        let mut system = Self {
            sets: [0; 3].map(|_| Set::new(random, Vec::new())),
            cutoff_scale: 1.0,
            unrest: random.pick(&[0.005, 0.02, 0.05, 0.15]),
            is_focused,
            edges: [0, 1, 2].map(|axis| unit(axis) * first_sides[axis]),
            is_periodic: [true; 3],
            first_sides,
            corner: random.direction() * random.pick(&[0.0, side, 100.0]),
            axis: if random.bool() { unit(random.usize(..3)) } else { random.direction() },
            wrapping: random.pick(&[Wrapping::Never, Wrapping::Always, Wrapping::Erratic]),
            rates: Rates::default(),
        };
        if random.chance(0.3) {
            system.edges[1].x = random.uniform(-1.2..1.2) * first_sides[0];
            system.edges[2].y = random.uniform(-0.5..0.5) * first_sides[1];
        }
        if random.bool() {
            // Around the origin nothing needs wrapping, so a change of the box does not look like motion.
            system.corner = system.edges.into_iter().sum::<Vec3<f64>>() * -0.5;
        }
        system.choose_boundaries(random);
        system.choose_rates(random);

        let probes = count * random.pick(&[0.1, 0.5, 1.0]) + 1.0;
        for (set, count) in [count, probes].into_iter().enumerate() {
            let positions = system.scatter(random, count as usize, size);
            system.sets[set] = Set::new(random, positions);
        }
        system.sets[2] = system.sets[random.usize(..2)].clone();
        for set in &mut system.sets {
            set.stir(random, system.axis);
        }
        if is_focused {
            system.focus(random);
        }
        system
    }

    /// Leaves one cause of new pairs. A bound that overlooks it is then not saved by its slack for the others.
    fn focus(&mut self, random: &mut Rng) {
        // Lists are kept only for particles that have been seen to move.
        const CRAWL: f64 = 1e-5;
        self.settle();
        self.unrest = 0.01;
        let pace = random.log_uniform(2e-3..0.02);
        let mut speeds = [CRAWL; 3];
        let mut growth = 0.0;
        match random.u8(..12) {
            0 | 1 => self.rates.strain = self.first_sides.map(|side| -pace / side),
            2 => self.rates.shear = pace,
            3 => self.rates.cutoff = 0.5 * pace,
            4 | 5 => growth = 0.2 * pace,
            6..9 => speeds = [CRAWL, pace, pace],
            _ => speeds = [pace; 3],
        }
        let axis = random.chance(0.7).then_some(self.axis);
        for (set, speed) in self.sets.iter_mut().zip(speeds) {
            set.drive(random, axis, speed, growth);
        }
    }

    pub fn domain(&self) -> Domain {
        Domain::triclinic_along(self.periodic_edges()).unwrap()
    }

    fn periodic_edges(&self) -> [Option<[f64; 3]>; 3] {
        [0, 1, 2].map(|axis| self.is_periodic[axis].then(|| self.edges[axis].into()))
    }

    fn at(&self, fractions: [f64; 3]) -> Vec3<f64> {
        self.corner + (0..3).map(|axis| self.edges[axis] * fractions[axis]).sum::<Vec3<f64>>()
    }

    fn anywhere(&self, random: &mut Rng) -> Vec3<f64> {
        self.at([0; 3].map(|_| random.f64()))
    }

    fn scatter(&self, random: &mut Rng, count: usize, size: Size) -> Vec<Vec3<f64>> {
        let style = random.u8(..6);
        let per_side = (count as f64).cbrt().ceil() as usize;
        let place = |index: usize| match style {
            // A row, in which head-on motion closes every gap at full speed.
            0 | 1 if size == Size::Small && count < 70 => {
                self.corner + self.axis * (self.first_sides[0] * random.uniform(-1.0..1.0))
            }
            // A lattice, with particles on the faces.
            2 => self.at([1, per_side, per_side * per_side]
                .map(|row| (index / row % per_side) as f64 / per_side as f64)),
            // A clump around a corner of the box, in a thinner gas.
            3 if index.is_multiple_of(3) => self.at([0; 3].map(|_| random.uniform(-0.2..0.2))),
            _ => self.anywhere(random),
        };
        (0..count).map(place).collect()
    }

    fn choose_boundaries(&mut self, random: &mut Rng) {
        let mixed = [0; 3].map(|_| random.bool());
        self.is_periodic = random.pick(&[[true; 3], [true; 3], [true; 3], [false; 3], mixed]);
    }

    fn choose_rates(&mut self, random: &mut Rng) {
        let mut sometimes = |magnitudes| if random.chance(0.25) { random.rate(magnitudes) } else { 0.0 };
        let strain = sometimes(1e-4..0.01);
        let shear = sometimes(1e-3..0.05);
        let cutoff = sometimes(1e-4..0.01);
        let strain = random.pick(&[[strain; 3], [strain, 0.0, 0.0], [0.0, strain, -strain]]);
        self.rates = Rates { strain, shear, is_affine: random.bool(), cutoff };
    }

    /// Stops the steady change of the box and of fixed cut-offs, until an upset starts another.
    pub fn settle(&mut self) {
        self.rates = Rates::default();
    }

    /// One calm step.
    pub fn advance(&mut self, random: &mut Rng) {
        self.sets.iter_mut().for_each(|set| set.advance(random));
        self.cutoff_scale = (self.cutoff_scale + self.rates.cutoff).clamp(0.6, 1.3);
        self.deform(self.rates);

        let domain = self.domain();
        let duals = duals(self.periodic_edges()).map(Vec3::from);
        for mover in self.sets.iter_mut().flat_map(|set| &mut set.movers) {
            let home = || duals.map(|dual| -dual.dot(mover.position - self.corner).floor() as i32);
            let shift = match self.wrapping {
                Wrapping::Always => home(),
                Wrapping::Erratic if random.chance(0.03) => home().map(|boxes| boxes + random.i32(-3..=3)),
                _ => continue,
            };
            mover.position += Vec3::from(domain.displacement(shift));
        }
    }

    fn deform(&mut self, Rates { strain, shear, is_affine, .. }: Rates) {
        let stretch = [0, 1, 2].map(|axis| {
            let ratio = self.edges[axis][axis] * (1.0 + strain[axis]) / self.first_sides[axis];
            if (0.75..1.5).contains(&ratio) { 1.0 + strain[axis] } else { 1.0 }
        });
        let tilt = shear / self.edges[1].y;
        let deformed =
            |v: Vec3<f64>| Vec3::new(v.x * stretch[0] + tilt * v.y, v.y * stretch[1], v.z * stretch[2]);
        self.edges = self.edges.map(deformed);
        if is_affine && (stretch != [1.0; 3] || shear != 0.0) {
            for mover in self.sets.iter_mut().flat_map(|set| &mut set.movers) {
                mover.position = self.corner + deformed(mover.position - self.corner);
            }
        }
    }

    /// One sudden change.
    pub fn upset(&mut self, random: &mut Rng) {
        match random.u8(..16) {
            0 | 1 => self.choose_boundaries(random),
            2 => self.choose_rates(random),
            3 => {
                let strain = [0; 3].map(|_| random.rate(1e-3..0.25));
                let shear = random.rate(1e-3..1.0);
                self.deform(Rates { strain, shear, is_affine: random.bool(), cutoff: 0.0 });
            }
            // The same images from other edges, as when a sheared box is flipped back.
            4 => self.edges[1] -= self.edges[0] * self.edges[1].x.signum(),
            5 => self.cutoff_scale = (self.cutoff_scale + random.rate(0.01..0.4)).clamp(0.6, 1.3),
            _ => self.upset_a_set(random),
        }
    }

    fn upset_a_set(&mut self, random: &mut Rng) {
        let elsewhere = self.anywhere(random);
        let set = &mut self.sets[random.pick(&[0, 0, 0, 1, 1, 2])];
        let count = set.movers.len();
        if count == 0 {
            *set = Set::new(random, vec![elsewhere]);
            return set.stir(random, self.axis);
        }
        let one = random.usize(..count);
        let other = random.usize(..count);
        let nudge = random.direction() * random.log_uniform(0.01..1.0);
        let movers = &mut set.movers;
        match random.u8(..16) {
            0 => movers[one].position = elsewhere,
            1 => movers[one].position += nudge,
            2 => movers.iter_mut().for_each(|mover| mover.position += nudge),
            3 => movers[one].position = movers[other].position,
            4 => movers[one].velocity = nudge * 0.05,
            5 => movers[one].reach = random.pick(&[0.0, 0.01, 1.0, LONGEST_REACH]),
            6 => {
                let factor = 1.0 + random.rate(0.01..0.3);
                movers.iter_mut().for_each(|mover| mover.reach *= factor);
            }
            7 => movers.swap(one, other),
            8 => random.shuffle(movers),
            9 => movers.push(Mover { position: elsewhere, ..movers[one] }),
            10 => drop(movers.remove(one)),
            11 => movers.truncate(count - random.usize(..=count.min(10 + count / 8))),
            12 => {
                let copy = |mover: &Mover| Mover { position: mover.position + nudge, ..*mover };
                let newcomers: Vec<_> = movers.iter().step_by(8).map(copy).collect();
                movers.extend(newcomers);
            }
            13 => movers.iter_mut().for_each(|mover| mover.velocity = -mover.velocity),
            _ => set.stir(random, self.axis),
        }
    }
}
