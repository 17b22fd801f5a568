//! What each of MPI's thread levels allows. MPI starts once in a process, so each case needs its own.

use pvl_mpi::mpi::environment::Universe;
use pvl_mpi::mpi::traits::Communicator;
use pvl_mpi::mpi::{self, Threading};
use pvl_mpi::{DistributedSearch, Error};
use pvl_runtime::prelude::*;
use rayon::ThreadPoolBuilder;

use crate::common::in_pool;
use crate::common::pairs::{Point, Tally, fixed};
use crate::world::World;

pub const CASES: [(&str, fn()); 6] = [
    ("single_refuses_only_what_would_use_threads", single_refuses_only_what_would_use_threads),
    ("single_works_on_one_thread", single_works_on_one_thread),
    ("funneled_refuses_other_threads", funneled_refuses_other_threads),
    ("funneled_works_in_a_pool_that_it_has_joined", funneled_works_in_a_pool_that_it_has_joined),
    ("funneled_works_where_it_was_started", funneled_works_where_it_was_started),
    ("serialized_works_on_any_thread", serialized_works_on_any_thread),
];

/// Enough particles for threads, and the most that are not.
const MANY: usize = 2048;
const FEW: usize = MANY - 1;

fn start(level: Threading) -> Universe {
    let (universe, provided) = mpi::initialize_with_threading(level).unwrap();
    assert_eq!(provided, level, "this MPI library cannot run the case");
    universe
}

/// Runs a row of points on each rank, with the rows `gap` apart. Each must find its neighbours.
fn run_rows(search: &mut DistributedSearch, world: &World, count: usize, gap: f64) -> Result<(), Error> {
    let point = |k: usize| Point { position: [k as f64, gap * world.rank as f64, 0.0], reach: 0.0 };
    let points: Vec<_> = (0..count).map(point).collect();
    let mut tallies: Vec<Tally> = Vec::new();
    let result = search.run_into(fixed::<f64>::kernel(1.1), &points[..], &mut tallies);
    let expected = if result.is_ok() { 2 * (count - 1) } else { 0 };
    assert_eq!(tallies.iter().map(|tally| tally.count as usize).sum::<usize>(), expected);
    result
}

fn run_new(universe: &Universe, count: usize) -> Result<(), Error> {
    let world = World::new(universe.world());
    run_rows(&mut world.search(Domain::open()), &world, count, 10.0)
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Error>, words: &str) {
    let error = result.err().expect("the call must be refused");
    assert!(error.to_string().contains(words), "{error}");
}

fn single_refuses_only_what_would_use_threads() {
    const WORDS: &str = "would run on 2 threads; call `mpi::initialize_with_threading(Threading::Funneled)`";
    let universe = start(Threading::Single);
    let world = World::new(universe.world());
    let mut search = world.search(Domain::open());
    run_rows(&mut search, &world, FEW, 10.0).unwrap();
    ThreadPoolBuilder::new().num_threads(2).build_global().expect("no thread has been started");

    assert_refused(run_rows(&mut search, &world, MANY, 10.0), WORDS);
    assert_refused(run_rows(&mut search, &world, if world.is_last() { MANY } else { 10 }, 10.0), WORDS);
    if world.ranks > 1 {
        // Only with their ghosts are these many.
        assert_refused(run_rows(&mut search, &world, FEW, 1.0), WORDS);
    }
    run_rows(&mut search, &world, FEW, 10.0).unwrap();
}

fn single_works_on_one_thread() {
    ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
    run_new(&mpi::initialize().unwrap(), MANY).unwrap();
}

/// Stands in for an MPI library whose handles are integers, and so can be sent to other threads.
struct Sendable<T>(T);

// SAFETY: the only value is a search, whose handle belongs to the process and is used by one thread at a time.
unsafe impl<T> Send for Sendable<T> {}

fn funneled_refuses_other_threads() {
    const WORDS: &str = "thread level is Funneled, so only the thread that initialised MPI";
    ThreadPoolBuilder::new().num_threads(2).build_global().unwrap();
    let universe = start(Threading::Funneled);
    let use_everything = |mut search: DistributedSearch| {
        let points = [Point { position: [0.0; 3], reach: 0.0 }];
        assert_refused(search.run(fixed::<f64>::kernel(1.0), &points[..]), WORDS);
        assert_refused(search.balance(&points[..]), WORDS);
        assert_refused(search.agree(Ok::<_, Error>(())), WORDS);
        assert_refused(search.with_isa(Isa::widest()), WORDS);
    };
    in_pool(2, || use_everything(DistributedSearch::new(&universe.world(), Domain::open())));

    let made_here = Sendable(DistributedSearch::new(&universe.world(), Domain::open()));
    in_pool(2, move || use_everything({ made_here }.0));

    run_new(&universe, MANY).unwrap();
}

/// Only the last rank is on a forbidden thread, so the others wait for it. It does what its error says, and the
/// whole job must end with the status 3.
pub fn follow_the_advice_to_abort() {
    let universe = start(Threading::Funneled);
    if !World::new(universe.world()).is_last() {
        let outcome = run_new(&universe, 10);
        panic!("a rank went on without the last one: {outcome:?}");
    }
    let outcome = in_pool(1, || {
        let search = DistributedSearch::new(&universe.world(), Domain::open());
        search.agree(Ok::<_, Error>(()))
    });
    assert_refused(outcome, "call `abort` on the communicator from the thread that initialised MPI");
    universe.world().abort(3);
}

fn funneled_works_in_a_pool_that_it_has_joined() {
    let universe = start(Threading::Funneled);
    ThreadPoolBuilder::new().num_threads(2).use_current_thread().build_global().unwrap();
    assert_eq!(rayon::current_thread_index(), Some(0));
    run_new(&universe, MANY).unwrap();
}

fn funneled_works_where_it_was_started() {
    in_pool(2, || run_new(&start(Threading::Funneled), MANY)).unwrap();
}

fn serialized_works_on_any_thread() {
    let universe = start(Threading::Serialized);
    in_pool(2, || run_new(&universe, MANY)).unwrap();
}
