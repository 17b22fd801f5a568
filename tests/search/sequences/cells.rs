//! One sequence of calls on a `CellRunner` and three cells.

use fastrand::Rng;
use pvl_runtime::cells::{Cell, CellRunner};
use pvl_runtime::prelude::*;
use pvl_runtime::{Error, Sink, TermsOf};

use super::model::kernels::{Body, census, push};
use super::model::{
    Chance, Expected, Failure, Fault, Kernel, Outputs, Precision, Record, Roles, Scene, Size, System,
    catch_planned_panic,
};
use crate::common::isas;
use crate::common::pairs::{Point, Rule, Tally, larger, of_source, tally};

#[pair_kernel(cutoff = i.reach.min(cap))]
pub fn capped(pair: Pair, i: &Point, _: &Point, cap: f64) -> Tally {
    tally(pair.j)
}

#[pair_kernel(cutoff = i.reach.min(cap) + j.reach.min(cap), symmetric)]
fn capped_sum(pair: Pair, i: &Point, j: &Point, cap: f64) -> Each<Tally> {
    Each { i: tally(pair.j), j: tally(pair.i) }
}

/// What a cell is updated with.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Capped {
    kernel: Kernel,
    /// The longest reach that counts. It is infinite for a kernel without a cap.
    cap: f64,
}

impl Capped {
    fn random(random: &mut Rng) -> Self {
        let cutoff = random.uniform(0.5..1.2);
        let cap = random.uniform(0.2..1.6);
        let with_cap = |rule| Self { kernel: Kernel::new(Body::Tally, rule, Precision::Single), cap };
        let plain =
            |body, rule, precision| Self { kernel: Kernel::new(body, rule, precision), cap: f64::INFINITY };
        random.pick(&[
            with_cap(Rule::Target),
            with_cap(Rule::Target),
            with_cap(Rule::Sum),
            with_cap(Rule::Sum),
            plain(Body::Tally, Rule::Source, Precision::Double),
            plain(Body::Tally, Rule::Larger, Precision::Single),
            plain(Body::Push, Rule::Fixed(cutoff), Precision::Single),
            plain(Body::Census, Rule::Fixed(cutoff), Precision::Single),
        ])
    }

    /// The same kernel with other parameters.
    fn varied(self, random: &mut Rng) -> Self {
        let factor = random.pick(&[1.0, 0.2, 0.3, 0.5, 0.95, 2.0]);
        Self { kernel: Kernel { slope: 0.5, ..self.kernel.scaled(factor) }, cap: self.cap * factor }
    }

    fn cutoff(self) -> f64 {
        if let Rule::Fixed(cutoff) = self.kernel.rule { cutoff } else { f64::NAN }
    }
}

#[derive(Debug)]
struct Call {
    kernels: [Capped; 2],
    /// The targets are `a`. The sources are `b` before its shift, or `a` again for a cell with itself.
    scene: Scene,
    shift: [f64; 3],
}

/// A call, and what it is made on.
struct Attempt<'a> {
    call: &'a Call,
    runner: &'a mut CellRunner,
    cells: [&'a mut Cell; 2],
}

impl Attempt<'_> {
    /// Returns how far `a`'s particles have moved since they were sorted.
    fn make(self, outputs: &mut [Outputs; 2]) -> Result<f64, Error> {
        let kernel = self.call.kernels[0].kernel;
        let outputs = outputs.each_mut();
        match (kernel.body, kernel.rule) {
            (Body::Push, _) => self.run(
                |k| push::kernel(k.cutoff(), k.kernel.slope as f32, k.kernel.victim),
                outputs.map(|outputs| (&mut outputs.singles, &mut outputs.total)),
            ),
            (Body::Census, _) => self.run(
                |k| census::kernel(k.cutoff(), k.kernel.slope),
                outputs.map(|outputs| (&mut outputs.counts, &mut outputs.weights)),
            ),
            (_, rule) => {
                let tallies = outputs.map(|outputs| &mut outputs.tallies);
                match rule {
                    Rule::Target => self.run(|k| capped::kernel(k.cap), tallies),
                    Rule::Sum => self.run(|k| capped_sum::kernel(k.cap), tallies),
                    Rule::Source => self.run(|_| of_source::<f64>::kernel(), tallies),
                    Rule::Larger => self.run(|_| larger::<f32>::kernel(), tallies),
                    Rule::Fixed(_) => unreachable!("no cell runs {kernel:?}"),
                }
            }
        }
    }

    fn run<K, O>(self, make: impl Fn(Capped) -> K, [of_a, of_b]: [O; 2]) -> Result<f64, Error>
    where
        K: PairKernel<Target = Point, Source = Point>,
        O: Sink<TermsOf<K>>,
    {
        let Self { call, runner, cells: [cell_a, cell_b] } = self;
        let a = cell_a.update(make(call.kernels[0]), call.scene.targets())?;
        if call.scene.has_two_sets() {
            let b = cell_b.update(make(call.kernels[1]), &call.scene.sources[..])?;
            runner.between(&a, &b, call.shift, of_a, of_b)?;
        } else {
            runner.within(&a, of_a)?;
        }
        Ok(a.max_dx())
    }
}

impl Call {
    fn blank_outputs(&self) -> [Outputs; 2] {
        [self.scene.targets().len(), self.scene.sources.len()].map(Outputs::marked)
    }

    fn has_two_cutoffs(&self) -> bool {
        let [a, b] = self.kernels;
        self.scene.has_two_sets() && (a.cap != b.cap || a.kernel.rule != b.kernel.rule)
    }

    /// The pairs from `b` to `a`, as `a`'s kernel sees them.
    fn as_seen(&self) -> Scene {
        let mut scene = self.scene.clone();
        let cap = |point: &mut Point| point.reach = point.reach.min(self.kernels[0].cap);
        scene.targets_mut().iter_mut().for_each(cap);
        for point in &mut scene.sources {
            cap(point);
            point.position = (Vec3::from(point.position) + Vec3::from(self.shift)).into();
        }
        scene
    }

    fn check(&self, outputs: &[Outputs; 2]) -> Result<(), String> {
        let kernel = self.kernels[0].kernel;
        let scene = self.as_seen();
        let counts = [scene.targets().len(), scene.sources.len()];
        let mut blur = scene.blur(kernel.precision.band());
        if kernel.precision == Precision::Single {
            // Distances are as accurate as a coordinate within the two cells.
            blur.length += 2.0 * f64::from(f32::EPSILON) * width(&scene);
        }
        let [mut of_a, mut of_b] = counts.map(|count| Expected::untouched(kernel, count));
        of_a.add(&scene, blur, None);
        if let Roles::Between(a) = scene.roles {
            let reverse = Scene { domain: scene.domain, sources: a, roles: Roles::Between(scene.sources) };
            of_b.add(&reverse, blur, Some(&mut of_a));
        }
        of_a.check(&outputs[0], 0..counts[0]).map_err(|why| format!("in a, {why}"))?;
        of_b.check(&outputs[1], 0..counts[1]).map_err(|why| format!("in b, {why}"))
    }

    fn spoil(&mut self, random: &mut Rng) -> Option<Failure> {
        if self.scene.has_two_sets() && random.chance(0.1) {
            self.shift[0] = f64::NAN;
            return Some(Failure::Error { words: "the length of the shift", particle: None });
        }
        let mut seen = self.as_seen();
        let Capped { kernel, cap } = &mut self.kernels[0];
        let can_panic = kernel.body == Body::Push;
        match if can_panic && random.bool() { Fault::Panic } else { Fault::random(random) } {
            fault @ Fault::Panic => fault.spoil(random, kernel, &mut seen),
            // A cap would mend most bad reaches.
            Fault::BadCutoff if cap.is_finite() => None,
            fault => fault.spoil(random, kernel, &mut self.scene),
        }
    }
}

/// The longest side of the box around all particles.
fn width(scene: &Scene) -> f64 {
    let side = |axis: usize| {
        let coordinates = || scene.targets().iter().chain(&scene.sources).map(|point| point.position[axis]);
        coordinates().fold(f64::MIN, f64::max) - coordinates().fold(f64::MAX, f64::min)
    };
    (0..3).map(side).fold(0.0, f64::max)
}

fn random_call(random: &mut Rng, system: &System, [a, b]: [usize; 2], routine: &[Capped]) -> Call {
    let mut own = random.pick(routine);
    own.kernel = own.kernel.scaled(system.cutoff_scale);
    let kernels = [own, if random.chance(0.4) { own.varied(random) } else { own }];
    let mut scene = Scene { domain: Domain::open(), sources: system.sets[a].points(), roles: Roles::All };
    let mut shift = Vec3::ZERO;
    if random.chance(0.75) {
        scene.roles = Roles::Between(std::mem::replace(&mut scene.sources, system.sets[b].points()));
        // Side by side, overlapping or with a gap.
        let spacing = random.pick(&[1.0, 1.0, 0.5, 1.1]);
        let steps = [-spacing, 0.0, 0.0, spacing];
        shift = system.edges.into_iter().map(|edge| edge * random.pick(&steps)).sum();
    }
    Call { kernels, scene, shift: shift.into() }
}

pub fn sequence(random: &mut Rng, size: Size, record: &mut Record) {
    let mut system = System::new(random, size);
    let routine: Vec<_> = (0..random.usize(1..4)).map(|_| Capped::random(random)).collect();
    let mut runner = CellRunner::new().with_isa(random.pick(&isas())).unwrap();
    let mut cells = [Cell::new(), Cell::new(), Cell::new()];
    for _ in 0..size.calls_per_sequence() {
        if random.bool() {
            system.advance(random);
        }
        while random.chance(system.unrest) {
            match random.u8(..8) {
                0 => runner = runner.with_isa(random.pick(&isas())).unwrap(),
                1 => cells.swap(random.usize(..2), 2),
                _ => system.upset(random),
            }
        }
        let a = random.usize(..3);
        let pair = [a, (a + random.usize(1..3)) % 3];
        let mut call = random_call(random, &system, pair, &routine);
        let failure = if random.chance(0.08) { call.spoil(random) } else { None };

        record.calls += 1;
        let mut outputs = call.blank_outputs();
        let attempt =
            Attempt { call: &call, runner: &mut runner, cells: cells.get_disjoint_mut(pair).unwrap() };
        let result = catch_planned_panic(|| attempt.make(&mut outputs));
        let context = || format!("{call:?}\non {}", runner.isa());
        if call.has_two_cutoffs() {
            record.note("different cut-offs");
        }
        if let Some(Err(_)) = result {
            assert!(outputs == call.blank_outputs(), "an error changed the outputs\n{}", context());
        }
        match (result, failure) {
            (Some(Ok(max_dx)), None) => {
                call.check(&outputs).unwrap_or_else(|why| panic!("{why}\n{}", context()));
                if max_dx > 1e-6 {
                    record.note("kept sorts");
                }
            }
            (Some(Err(Error::AsymmetricCutoff { .. })), _) if call.has_two_cutoffs() => {}
            (Some(Err(error)), Some(Failure::Error { words, particle }))
                if error.to_string().contains(words) && error.particle() == particle =>
            {
                record.note("errors");
            }
            (None, Some(Failure::Panic)) => record.note("panics"),
            (result, _) => panic!("it gave {result:?}, not {failure:?}\n{}", context()),
        }
    }
}
