//! One sequence of calls whose pairs have links, types, images, memory and results.

mod kernels;
mod oracle;

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use kernels::{Kernel, Outputs, Site};
use oracle::Call;
use pvl_runtime::prelude::*;
use pvl_runtime::{CutoffTable, Error, Links, PairMemory, Traversal, linked};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::model::{Chance, Failure, Record, Roles, Scene, Size, System, catch_planned_panic};
use crate::common::isas;
use crate::common::pairs::Point;

/// More than a search tells apart.
const TYPES: usize = 12;

/// A call that a simulation makes step after step.
struct Habit {
    kernel: Kernel,
    /// The share of the particles that are active, or owned.
    active: Option<f64>,
    owned: Option<f64>,
    has_two_sets: bool,
    /// Those of each subject.
    outputs: Vec<Outputs>,
}

fn random_table(random: &mut Rng) -> CutoffTable {
    let sizes: Vec<f64> = (0..TYPES).map(|_| random.log_uniform(0.1..1.5)).collect();
    let style = random.u8(..5);
    let cutoff = |a: usize, b: usize| match style {
        0 | 1 => random.uniform(0.9..1.0),
        2 => 0.5 * (sizes[a] + sizes[b]),
        3 if a == 0 || b < TYPES - 4 => 0.6,
        _ => random.pick(&[0.0, 0.2, 0.6, 1.0, 1.7]),
    };
    CutoffTable::new(TYPES, cutoff).unwrap()
}

impl Habit {
    fn random(random: &mut Rng, subjects: usize) -> Self {
        let kernel = match random.u8(..5) {
            0 => Kernel::AgeBothWays { victim: u64::MAX },
            1 => Kernel::Age { cutoff: random.uniform(0.3..0.8), is_read_only: false },
            _ => Kernel::Look {
                cutoffs: random_table(random),
                is_symmetric: random.bool(),
                wants_pairs: random.chance(0.3),
            },
        };
        let role = random.u8(..8);
        Self {
            kernel,
            active: (role == 0).then(|| random.pick(&[0.2, 0.7])),
            owned: (role == 1).then(|| random.pick(&[0.3, 0.7])),
            has_two_sets: role == 2,
            outputs: vec![Outputs::default(); subjects],
        }
    }
}

/// A search under test, and the threads that it runs on.
struct Subject {
    search: Search,
    pool: Option<ThreadPool>,
}

impl Subject {
    /// `None` after a panic.
    fn make(&mut self, call: &Call, links: &Links, outputs: &mut Outputs) -> Option<Result<(), Error>> {
        let targets = linked(&call.targets, links);
        let sources = linked(&call.sources, links);
        let input = match &call.scene.roles {
            Roles::All => Input::from(&sources),
            Roles::Active(indices) => Input::active(&sources, indices),
            Roles::Owned(owned) => Input::with_ghosts(&sources, *owned),
            Roles::Between(_) => Input::between(&targets, &sources),
        };
        self.search.set_domain(call.scene.domain);
        let mut make = || catch_planned_panic(|| call.kernel.run(&mut self.search, input, outputs));
        match &self.pool {
            Some(pool) => pool.install(make),
            None => make(),
        }
    }
}

struct Simulation<'a> {
    random: &'a mut Rng,
    record: &'a mut Record,
    system: System,
    /// They get the same calls, on different numbers of threads.
    subjects: Vec<Subject>,
    last_id: u64,
    /// The type of each id is drawn from these.
    types: Vec<u32>,
    links: BTreeMap<[u64; 2], u32>,
}

impl Simulation<'_> {
    /// Gives ids to the particles that are new, and drops the links of those that are gone.
    fn take_census(&mut self) {
        for (number, set) in self.system.sets.iter_mut().enumerate() {
            let mut ids = BTreeSet::from([0]);
            for mover in &mut set.movers {
                while !ids.insert(mover.id) {
                    self.last_id += self.random.pick(&[1, 1, 1, 3, 1 << 33]);
                    mover.id = self.last_id;
                }
            }
            if number == 0 {
                self.links.retain(|pair, _| pair.iter().all(|id| ids.contains(id)));
            }
        }
    }

    fn choose_types(&mut self) {
        let count = self.random.pick(&[1, 2, 2, 3, 40]);
        self.types = (0..count).map(|_| self.random.u32(..TYPES as u32)).collect();
        let common = self.random.pick(&[0, 0, 30]);
        self.types.extend(std::iter::repeat_n(0, common));
    }

    /// Links each particle to a few of the nearest among some others.
    fn choose_links(&mut self) {
        let movers = &self.system.sets[0].movers;
        self.links.clear();
        for _ in 0..movers.len() * self.random.pick(&[0, 1, 1, 5]) {
            let one = self.random.pick(movers);
            let others = (0..20).map(|_| self.random.pick(movers)).filter(|other| other.id != one.id);
            if let Some(other) =
                others.min_by_key(|other| (other.position - one.position).norm_squared().to_bits())
            {
                self.links.insert([one.id.min(other.id), one.id.max(other.id)], self.random.u32(1..6));
            }
        }
    }

    fn sites(&self, set: usize) -> Vec<Site> {
        let kind = |id: u64| self.types[id as usize % self.types.len()];
        let movers = self.system.sets[set].movers.iter();
        movers
            .map(|mover| Site {
                position: mover.position.into(),
                reach: mover.reach,
                id: mover.id,
                kind: kind(mover.id),
            })
            .collect()
    }

    fn call(&mut self, habit: &Habit) -> Call {
        let points = |sites: &[Site]| {
            sites.iter().map(|&Site { position, reach, .. }| Point { position, reach }).collect()
        };
        let sources = self.sites(0);
        let targets = self.sites(usize::from(habit.has_two_sets));
        let roles = match (habit.active, habit.owned) {
            (Some(share), _) => {
                Roles::Active((0..sources.len()).filter(|_| self.random.chance(share)).collect())
            }
            (_, Some(share)) => Roles::Owned((share * sources.len() as f64) as usize),
            _ if habit.has_two_sets => Roles::Between(points(&targets)),
            _ => Roles::All,
        };
        let scene = Scene { domain: self.system.domain(), sources: points(&sources), roles };
        let links = if habit.has_two_sets { BTreeMap::new() } else { self.links.clone() };
        let mut kernel = habit.kernel.clone();
        if let Kernel::Age { is_read_only, .. } = &mut kernel {
            *is_read_only = self.random.chance(0.1);
        }
        Call { kernel, scene, targets, sources, links }
    }

    fn make(&mut self, habit: &mut Habit) {
        let mut call = self.call(habit);
        let Self { random, record, system, subjects, .. } = self;
        let failure = if random.chance(system.unrest) { spoil(random, &mut call) } else { None };
        if random.chance(system.unrest) {
            for outputs in &mut habit.outputs {
                outputs.memory = PairMemory::from_rows(outputs.memory.rows().into_iter().rev()).unwrap();
            }
        }

        record.calls += 1;
        let links = Links::new(call.links.clone()).unwrap();
        let before = habit.outputs[0].clone();
        let statistics = subjects[0].search.statistics();
        let turns = subjects.iter_mut().zip(&mut habit.outputs);
        let results: Vec<_> = turns.map(|(subject, outputs)| subject.make(&call, &links, outputs)).collect();
        let search = &subjects[0].search;
        let context = || format!("{:?} on {:?}\nwith {links:?}, in {search:?}", call.kernel, call.scene);
        assert!(
            habit.outputs.iter().skip(1).all(|other| *other == habit.outputs[0]),
            "the threads matter\n{}",
            context()
        );

        let is_refused_rightly = match (&results[0], failure) {
            (Some(Ok(())), None) => {
                let pairs = call
                    .check(&before, &habit.outputs[0])
                    .unwrap_or_else(|why| panic!("{why}\n{}", context()));
                let now = search.statistics();
                let has_kept_lists = now.list_builds > 0
                    && (now.list_builds, now.sorts) == (statistics.list_builds, statistics.sorts);
                if pairs > 0 && has_kept_lists {
                    note_kept_lists(record, &call, now.traversal);
                }
                return;
            }
            (Some(Err(error)), _) if error.to_string().contains("half the box") => {
                call.reaches_half_the_box()
            }
            (Some(Err(error)), Some(Failure::Error { words, particle })) => {
                error.to_string().contains(words) && error.particle() == particle
            }
            (None, Some(Failure::Panic)) => true,
            _ => false,
        };
        assert!(is_refused_rightly, "it gave {:?}, not {failure:?}\n{}", results[0], context());
        assert!(before == habit.outputs[0], "the outputs have changed\n{}", context());
        record.note(if results[0].is_none() { "panics" } else { "errors" });
    }
}

fn note_kept_lists(record: &mut Record, call: &Call, traversal: Traversal) {
    record.note("kept lists");
    record.note(match call.kernel {
        Kernel::Look { wants_pairs: true, .. } => "kept lists with results per pair",
        Kernel::Look { .. } if traversal == Traversal::Clusters && !call.links.is_empty() => {
            "kept clusters with links"
        }
        Kernel::Look { .. } => "kept lists with types",
        Kernel::Age { .. } | Kernel::AgeBothWays { .. } => "kept lists with memory",
    });
}

fn spoil(random: &mut Rng, call: &mut Call) -> Option<Failure> {
    let last = call.sources.len().checked_sub(1).filter(|&last| last > 0 && !call.scene.has_two_sets())?;
    let has_types = matches!(call.kernel, Kernel::Look { .. });
    match random.u8(..4) {
        0 if !has_types || !call.links.is_empty() => {
            call.sources[last].id = call.sources[0].id;
            Some(Failure::Error { words: "both have the id", particle: Some(last) })
        }
        1 if has_types => {
            call.sources[last].kind = TYPES as u32;
            Some(Failure::Error { words: "has the type 12", particle: Some(last) })
        }
        2 if !matches!(call.scene.roles, Roles::Owned(_)) => {
            call.links.insert([0, call.sources[0].id], 1);
            Some(Failure::Error { words: "no particle has the id 0", particle: None })
        }
        _ if matches!(call.kernel, Kernel::AgeBothWays { .. }) => {
            let contacts: Vec<_> = call.contacts().into_iter().filter(|near| near.is_sure).collect();
            call.kernel = Kernel::AgeBothWays { victim: call.sources[random.choice(contacts)?.j].id };
            Some(Failure::Panic)
        }
        _ => None,
    }
}

pub fn sequence(random: &mut Rng, size: Size, record: &mut Record) {
    let isa = random.pick(&isas());
    let traversal = random.pick(&[Traversal::Rows, Traversal::Clusters, Traversal::Clusters]);
    let subject = |threads: Option<usize>| Subject {
        search: Search::default().with_isa(isa).unwrap().with_traversal(traversal),
        pool: threads.map(|threads| ThreadPoolBuilder::new().num_threads(threads).build().unwrap()),
    };
    let threads: &[_] = if size == Size::Large { &[Some(1), Some(2), Some(5)] } else { &[None] };
    let subjects = threads.iter().copied().map(subject).collect();
    let system = System::new(random, size);
    let unrest = system.unrest;
    let mut routine: Vec<_> = (0..random.usize(1..4)).map(|_| Habit::random(random, threads.len())).collect();
    let mut simulation = Simulation {
        random,
        record,
        system,
        subjects,
        last_id: 0,
        types: Vec::new(),
        links: BTreeMap::new(),
    };
    simulation.take_census();
    simulation.choose_types();
    simulation.choose_links();

    for turn in (0..routine.len()).cycle().take(size.calls_per_sequence() as usize) {
        if turn == 0 {
            simulation.system.advance(simulation.random);
        }
        while simulation.random.chance(unrest) {
            match simulation.random.u8(..10) {
                0 => routine[turn] = Habit::random(simulation.random, threads.len()),
                1 => simulation.choose_types(),
                2 => simulation.choose_links(),
                3 => {
                    routine[turn].active =
                        routine[turn].active.xor(Some(0.5)).filter(|_| !routine[turn].has_two_sets)
                }
                // Two particles change their ids, and stay where they are.
                4 => {
                    if let [first, .., last] = &mut simulation.system.sets[0].movers[..] {
                        std::mem::swap(&mut first.id, &mut last.id);
                    }
                }
                _ => simulation.system.upset(simulation.random),
            }
            simulation.take_census();
        }
        simulation.make(&mut routine[turn]);
    }
}
