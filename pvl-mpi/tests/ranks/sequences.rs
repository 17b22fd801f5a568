//! Seeded sequences of calls on one `DistributedSearch`, each compared with brute force.
//!
//! They share their systems, kernels and variables with those of `tests/search/sequences`. Every rank draws
//! the same random numbers and knows the whole system, in rank order.

use std::ops::Range;

use fastrand::Rng;
use pvl_mpi::{DistributedSearch, Error};
use pvl_runtime::prelude::*;
use pvl_runtime::{Sink, TermsOf};

use crate::common::isas;
use crate::common::pairs::Point;
use crate::model::{
    Chance, Expected, Failure, Fault, Kernel, Outputs, Plan, Record, Roles, Scene, Size, System, Traversal,
    catch_planned_panic,
};
use crate::world::World;

struct OnRank<'a>(&'a mut DistributedSearch, &'a [Point]);

impl Traversal for OnRank<'_> {
    type Error = Error;

    fn run_into<K>(self, kernel: K, outputs: impl Sink<TermsOf<K>>) -> Result<(), Error>
    where
        K: PairKernel<Target = Point, Source = Point>,
    {
        self.0.run_into(kernel, self.1, outputs)
    }
}

struct Simulation<'a> {
    world: &'a World,
    random: &'a mut Rng,
    record: &'a mut Record,
    system: System,
    search: DistributedSearch,
    /// The index of each rank's first particle. The last rank has all from there on.
    starts: Vec<usize>,
}

impl Simulation<'_> {
    fn part_of(&self, rank: usize) -> Range<usize> {
        let count = self.system.sets[0].movers.len();
        let start = |rank: usize| self.starts.get(rank).map_or(count, |&start| start.min(count));
        start(rank)..start(rank + 1)
    }

    /// Gives the ranks any shares, empty ones too, without telling the search.
    fn deal(&mut self) {
        let count = self.system.sets[0].movers.len();
        self.starts = (0..self.world.ranks).map(|_| self.random.usize(..=count)).collect();
        self.starts[0] = 0;
        self.starts.sort_unstable();
    }

    /// Balances, and usually migrates.
    fn balance(&mut self) {
        let own = self.part_of(self.world.rank);
        let points = self.system.sets[0].points();
        self.search.set_domain(self.system.domain());
        let migration = self.search.balance(&points[own.clone()]).unwrap();
        if self.random.chance(0.2) {
            return;
        }
        let mut indices: Vec<usize> = own.clone().collect();
        let mut positions: Vec<_> = points[own].iter().map(|point| point.position).collect();
        migration.apply(&mut indices).unwrap();
        migration.apply(&mut positions).unwrap();
        assert!(indices.iter().map(|&index| points[index].position).eq(positions), "the columns have parted");

        let mut counts = vec![0; self.world.ranks];
        counts[self.world.rank] = indices.len();
        let counts = self.world.sums(&counts);
        assert!(counts.iter().all(|count| count.abs_diff(indices.len()) <= 1), "uneven counts: {counts:?}");
        self.starts = (0..self.world.ranks).map(|rank| counts[..rank].iter().sum()).collect();

        let mut order = vec![0; points.len()];
        order[self.starts[self.world.rank]..][..indices.len()].copy_from_slice(&indices);
        let mut order = self.world.sums(&order);
        let movers = &mut self.system.sets[0].movers;
        *movers = order.iter().map(|&index| movers[index]).collect();
        order.sort_unstable();
        assert!(order.into_iter().eq(0..points.len()), "a particle is lost or doubled");
        self.record.note("migrations");
    }

    fn run(&mut self, kernel: Kernel) {
        let mut kernel = kernel.scaled(self.system.cutoff_scale);
        let mut scene =
            Scene { domain: self.system.domain(), sources: self.system.sets[0].points(), roles: Roles::All };
        let mut failure = None;
        if self.random.chance(2.0 * self.system.unrest) {
            failure = Fault::random(self.random).spoil(self.random, &mut kernel, &mut scene);
        }

        self.record.calls += 1;
        let own = self.part_of(self.world.rank);
        let rebuilds = self.search.statistics().rebuilds;
        let mut outputs = Outputs::marked(own.len());
        self.search.set_domain(scene.domain);
        let traversal = OnRank(&mut self.search, &scene.sources[own.clone()]);
        let result = catch_planned_panic(|| kernel.run(traversal, &mut outputs));

        let context = || format!("{kernel:?} on {scene:?}\nwith {:?} and {:?}", self.starts, self.search);
        match (result, failure) {
            (Some(Ok(())), None) => {
                let expected = Expected::of_search(kernel, &scene);
                expected.check(&outputs, own).unwrap_or_else(|why| panic!("{why}\n{}", context()));
                let statistics = self.search.statistics();
                if statistics.rebuilds == rebuilds && statistics.skin > 0.0 {
                    self.record.note("kept ghosts");
                }
            }
            (Some(Err(error)), Some(Failure::Error { words, particle })) => {
                let in_system = |index: usize| self.part_of(error.rank().unwrap()).start + index;
                let is_right =
                    error.to_string().contains(words) && error.particle().map(in_system) == particle;
                assert!(is_right, "it gave {error:?}, not {failure:?}\n{}", context());
                assert!(outputs == Outputs::marked(own.len()), "an error changed the outputs\n{}", context());
                self.record.note("errors");
            }
            (None, Some(Failure::Panic)) => self.record.note("panics"),
            (result, _) => panic!("it gave {result:?}, not {failure:?}\n{}", context()),
        }
    }
}

fn sequence(world: &World, random: &mut Rng, size: Size, record: &mut Record) {
    let mut system = System::new(random, size);
    // Ghosts outlast no change of the box or of a fixed cut-off.
    if size != Size::Small || random.bool() {
        system.settle();
    }
    let unrest = system.unrest;
    let kernels = if size == Size::Small { random.pick(&[1, 1, 2, 2, 3, 6]) } else { random.usize(1..3) };
    let mut routine: Vec<_> = (0..kernels).map(|_| Kernel::random(random)).collect();
    let search = world.search(system.domain()).with_isa(random.pick(&isas())).unwrap();
    let mut simulation = Simulation { world, random, record, system, search, starts: Vec::new() };
    simulation.deal();
    if simulation.random.chance(0.9) {
        simulation.balance();
    }

    for turn in (0..kernels).cycle().take(size.calls_per_sequence() as usize) {
        if turn == 0 || simulation.random.chance(unrest) {
            simulation.system.advance(simulation.random);
        }
        while simulation.random.chance(2.0 * unrest) {
            match simulation.random.u8(..12) {
                0 => simulation.search = simulation.search.with_isa(simulation.random.pick(&isas())).unwrap(),
                1 => routine[turn] = Kernel::random(simulation.random),
                2 => simulation.deal(),
                3..6 => simulation.balance(),
                _ => simulation.system.upset(simulation.random),
            }
        }
        simulation.run(routine[turn]);
    }
}

fn run(world: &World, test: &str, size: Size) -> Record {
    // Few calls are on large systems, and a single sequence of them may keep no ghosts.
    let default_calls = if size == Size::Large { 20_000 } else { 4000 };
    let plan = Plan::new(size, default_calls, format!(".ci/mpi {test}"));
    let mut record = plan.record();
    for seed in plan.seeds.clone() {
        let outcome =
            plan.attempt(seed, &mut record, |random, size, record| sequence(world, random, size, record));
        outcome.unwrap_or_else(|message| panic!("{message}"));
    }
    if world.rank == 0 {
        println!("{test}: {record}");
    }
    // One rank has no ghosts.
    if world.ranks > 1 {
        record.require("kept ghosts", 0.05);
    }
    record
}

pub fn calls_on_small_systems(world: &World) {
    let record = run(world, "calls_on_small_systems", Size::Small);
    for what in ["migrations", "errors", "panics"] {
        record.require(what, 0.002);
    }
}

pub fn calls_on_dense_systems(world: &World) {
    run(world, "calls_on_dense_systems", Size::Dense);
}

pub fn calls_on_large_systems(world: &World) {
    run(world, "calls_on_large_systems", Size::Large);
}
