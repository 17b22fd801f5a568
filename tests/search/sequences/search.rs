//! One sequence of calls on a `Search`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fastrand::Rng;
use pvl_runtime::Traversal;
use pvl_runtime::prelude::*;
use pvl_runtime::{Error, Statistics};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::calls::{Answer, Call, Task};
use super::model::{Chance, Failure, Fault, Kernel, Record, Roles, Scene, Size, System, catch_planned_panic};
use crate::common::isas;
use crate::common::pairs::Rule;

/// Which particles are targets.
#[derive(Clone, Copy, Debug)]
enum Targets {
    All,
    /// This share of them, drawn anew for each call.
    Active(f64),
    /// This share of them, from the first on.
    Owned(f64),
    /// Those of this set, which may be the sources again.
    Set(usize),
}

/// A call that a simulation makes step after step.
#[derive(Clone, Copy, Debug)]
struct Habit {
    task: Task,
    kernel: Kernel,
    sources: usize,
    targets: Targets,
    /// The share of the steps that make it.
    frequency: f64,
    /// The search's count of sorts when this call last built lists, unless something has been upset since.
    built_at: Option<u64>,
}

impl Habit {
    fn random(random: &mut Rng) -> Self {
        let supports = Task::Supports {
            neighbours: random.uniform(20.0..50.0),
            guess: random.pick(&[0.0, 0.1, 2.0, 20.0]),
        };
        let task = if random.chance(0.85) {
            Task::Run
        } else {
            let nearest = Task::Nearest(random.usize(1..20));
            random.pick(&[Task::FullList, Task::HalfList, nearest, supports])
        };
        let targets = match random.u8(..10) {
            _ if task == Task::HalfList => Targets::All,
            0..4 => Targets::All,
            4 => Targets::Active(random.pick(&[0.05, 0.5, 1.0])),
            5 | 6 => Targets::Owned(random.pick(&[0.3, 0.7, 0.7, 1.0])),
            _ => Targets::Set(random.pick(&[0, 1, 1, 1, 1, 2])),
        };
        Self {
            task,
            kernel: Kernel::random(random),
            sources: if random.chance(0.92) { 0 } else { random.usize(1..3) },
            targets,
            frequency: if task == Task::Run { random.pick(&[1.0, 1.0, 1.0, 0.5, 0.3]) } else { 0.4 },
            built_at: None,
        }
    }

    fn suits_kept_lists(&self) -> bool {
        let has_same_particles = self.sources == 0 && !matches!(self.targets, Targets::Active(_));
        self.task == Task::Run && has_same_particles && matches!(self.kernel.rule, Rule::Fixed(_) | Rule::Sum)
    }

    fn call(&self, random: &mut Rng, system: &System) -> Call {
        let sources = system.sets[self.sources].points();
        let roles = match self.targets {
            Targets::All => Roles::All,
            Targets::Active(share) => {
                Roles::Active((0..sources.len()).filter(|_| random.chance(share)).collect())
            }
            Targets::Owned(share) => Roles::Owned((share * sources.len() as f64) as usize),
            Targets::Set(set) => Roles::Between(system.sets[set].points()),
        };
        let scene = Scene { domain: system.domain(), sources, roles };
        Call { task: self.task, kernel: self.kernel.scaled(system.cutoff_scale), scene }
    }
}

/// A search under test, and the threads that it runs on.
struct Subject {
    search: Search,
    /// `None` for systems too small to use one.
    pool: Option<ThreadPool>,
    /// Makes the next report of progress panic, and is then cleared.
    is_trapped: Arc<AtomicBool>,
}

struct Outcome {
    /// `None` after a panic.
    result: Option<Result<(), Error>>,
    answer: Answer,
    met_trap: bool,
}

impl Subject {
    fn new(threads: Option<usize>, traversal: Option<Traversal>) -> Self {
        let is_trapped = Arc::new(AtomicBool::new(false));
        let trap = Arc::clone(&is_trapped);
        let search = Search::default().with_progress(move |_| {
            assert!(!trap.swap(false, Ordering::Relaxed), "a planned panic in a report of progress");
        });
        let search = match traversal {
            Some(traversal) => search.with_traversal(traversal),
            None => search,
        };
        let pool = threads.map(|threads| ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
        Self { search, pool, is_trapped }
    }

    fn make(&mut self, call: &Call, sets_trap: bool) -> Outcome {
        let mut answer = call.blank_answer();
        self.is_trapped.store(sets_trap, Ordering::Relaxed);
        let mut make = || catch_planned_panic(|| call.make(&mut self.search, &mut answer));
        let result = match &self.pool {
            Some(pool) => pool.install(make),
            None => make(),
        };
        Outcome { result, answer, met_trap: sets_trap && !self.is_trapped.load(Ordering::Relaxed) }
    }
}

impl Outcome {
    fn is_like(&self, other: &Self) -> bool {
        match (&self.result, &other.result) {
            (None, None) => true,
            (Some(Ok(())), Some(Ok(()))) => self.answer == other.answer,
            // An error may hold a NaN.
            (Some(Err(a)), Some(Err(b))) => a.to_string() == b.to_string(),
            _ => false,
        }
    }

    /// Returns the number of ordered pairs, if the call had an answer.
    fn check(&self, call: &Call, failure: Option<Failure>) -> Result<Option<usize>, String> {
        let failure = failure.or(self.met_trap.then_some(Failure::Panic));
        let is_right = match (&self.result, failure) {
            (Some(Ok(())), None) => return call.check(&self.answer).map(Some),
            (Some(Err(_)), _) if self.answer != call.blank_answer() => {
                return Err("an error changed the outputs".into());
            }
            (Some(Err(error)), _) if call.deserves(error) => true,
            (Some(Err(error)), Some(Failure::Error { words, particle })) => {
                error.to_string().contains(words) && error.particle() == particle
            }
            (None, Some(Failure::Panic)) => true,
            _ => false,
        };
        if is_right { Ok(None) } else { Err(format!("it gave {:?}, not {failure:?}", self.result)) }
    }
}

fn spoil(random: &mut Rng, call: &mut Call) -> Option<Failure> {
    let Call { task, kernel, scene } = call;
    if !scene.sources.is_empty() && random.chance(0.15) {
        *task = Task::UnreadableList;
        return Some(Failure::Panic);
    }
    if let Roles::Active(indices) = &mut scene.roles
        && random.chance(0.3)
    {
        indices.push(scene.sources.len());
        return Some(Failure::Error { words: "is beyond", particle: None });
    }
    let fault = Fault::random(random);
    let applies = match task {
        Task::Run => true,
        Task::Supports { .. } | Task::Nearest(_) => matches!(fault, Fault::BadPosition),
        _ => !matches!(fault, Fault::Panic),
    };
    if applies { fault.spoil(random, kernel, scene) } else { None }
}

struct Simulation<'a> {
    random: &'a mut Rng,
    record: &'a mut Record,
    system: System,
    /// They get the same calls, on different numbers of threads.
    subjects: Vec<Subject>,
}

impl Simulation<'_> {
    fn choose_isa(&mut self) {
        let isa = self.random.pick(&isas());
        for Subject { search, .. } in &mut self.subjects {
            *search = std::mem::take(search).with_isa(isa).unwrap();
        }
    }

    fn make(&mut self, habit: &mut Habit) {
        let Self { random, record, system, subjects } = self;
        let mut call = habit.call(random, system);
        let failure = if random.chance(system.unrest) { spoil(random, &mut call) } else { None };
        let sets_trap = failure.is_none() && random.chance(0.2 * system.unrest);

        record.calls += 1;
        let before = subjects[0].search.statistics();
        let outcomes: Vec<_> = subjects.iter_mut().map(|subject| subject.make(&call, sets_trap)).collect();
        let search = &subjects[0].search;
        let context = || format!("{:?} in {call:?}\non {}, after {before:?}", habit.targets, search.isa());
        let pairs = outcomes[0].check(&call, failure).unwrap_or_else(|why| panic!("{why}\n{}", context()));
        assert!(
            outcomes.iter().skip(1).all(|other| other.is_like(&outcomes[0])),
            "the threads matter\n{}",
            context()
        );

        match (pairs, call.task) {
            (None, _) => record.note(if outcomes[0].result.is_none() { "panics" } else { "errors" }),
            (Some(pairs), Task::Run) => {
                if has_kept_lists(habit, before, search.statistics()) {
                    note_kept_lists(record, &call.scene, pairs);
                    if search.statistics().traversal == Traversal::Clusters {
                        record.note("kept clusters");
                    }
                } else if search.statistics().traversal == Traversal::Clusters {
                    record.note("new clusters");
                }
            }
            (_, Task::Supports { .. }) => record.note("supports"),
            _ => record.note("neighbour lists"),
        }
    }
}

/// Whether a call that built lists earlier has now done without a build, with no sort in between.
fn has_kept_lists(habit: &mut Habit, before: Statistics, after: Statistics) -> bool {
    let has_built = after.list_builds > before.list_builds;
    if has_built {
        habit.built_at = Some(after.sorts);
    }
    !has_built && habit.built_at == Some(after.sorts)
}

fn note_kept_lists(record: &mut Record, scene: &Scene, pairs: usize) {
    record.note("kept lists");
    record.note(match scene.roles {
        Roles::All | Roles::Active(_) => "kept lists of one set",
        Roles::Owned(_) => "kept lists with ghosts",
        Roles::Between(_) => "kept lists of two sets",
    });
    if pairs > 100 * scene.output_count() {
        record.note("kept lists with over 100 neighbours");
    }
}

pub fn sequence(random: &mut Rng, size: Size, record: &mut Record) {
    let traversal = random.pick(&[None, Some(Traversal::Rows), Some(Traversal::Clusters)]);
    let subjects = match size {
        Size::Large => {
            [1, 2, random.usize(3..8)].map(|threads| Subject::new(Some(threads), traversal)).into()
        }
        Size::Small | Size::Dense => vec![Subject::new(None, traversal)],
    };
    let system = System::new(random, size);
    // A short sequence needs a short routine, to last for enough steps.
    let lengths: &[usize] = if size == Size::Small { &[1, 2, 2, 3, 3, 3, 4, 7] } else { &[1, 2, 3] };
    let habits = random.pick(lengths);
    let mut routine = Vec::new();
    while routine.len() < habits {
        let habit = Habit::random(random);
        if habit.suits_kept_lists() || !system.is_focused || random.chance(0.15) {
            routine.push(habit);
        }
    }
    let is_shuffled = random.chance(0.3);
    let unrest = system.unrest;
    let last_call = record.calls + size.calls_per_sequence();
    let mut simulation = Simulation { random, record, system, subjects };
    simulation.choose_isa();

    loop {
        for habit in &mut routine {
            if simulation.record.calls == last_call {
                return;
            }
            if simulation.random.chance(unrest) {
                let mut stray = Habit::random(simulation.random);
                simulation.make(&mut stray);
            } else if simulation.random.chance(habit.frequency) {
                simulation.make(habit);
            }
            if simulation.random.chance(unrest) {
                simulation.system.advance(simulation.random);
            }
        }
        simulation.system.advance(simulation.random);
        while simulation.random.chance(2.0 * unrest) {
            routine.iter_mut().for_each(|habit| habit.built_at = None);
            match simulation.random.u8(..8) {
                0 => simulation.choose_isa(),
                1 => routine[simulation.random.usize(..habits)] = Habit::random(simulation.random),
                _ => simulation.system.upset(simulation.random),
            }
        }
        if is_shuffled {
            simulation.random.shuffle(&mut routine);
        }
    }
}
