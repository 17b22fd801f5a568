//! Compares distributed runs with single-process ones and with brute force.
//! `.ci/mpi` starts it on one to four ranks.
//!
//! Arguments select the tests whose names contain them. `--thread-cases` lists the cases that start MPI in
//! their own way, and `--thread-case=NAME` runs one. `--abort-case` runs the one that ends the job.

mod bad_input;
mod balance;
#[path = "../../../tests/common/mod.rs"]
mod common;
mod dots;
mod ghosts;
mod identity;
mod melt;
#[path = "../../../tests/search/sequences/model/mod.rs"]
#[allow(dead_code, unused_imports, reason = "roles, lists and cells have no distributed form")]
mod model;
mod physics;
mod sequences;
mod stepping;
mod supports;
mod thread_levels;
mod world;

use std::panic::{AssertUnwindSafe, catch_unwind};

use pvl_mpi::mpi::traits::{Communicator, CommunicatorCollectives};
use pvl_mpi::mpi::{self, Threading};
use world::World;

struct Test {
    name: &'static str,
    fewest_ranks: usize,
    run: fn(&World),
}

macro_rules! tests {
    ($($fewest_ranks:literal: $test:path,)*) => {
        [$(Test { name: stringify!($test), fewest_ranks: $fewest_ranks, run: $test }),*]
    };
}

fn main() {
    let tests = tests![
        1: physics::lennard_jones_forces,
        1: physics::clustered_densities_then_forces,
        1: physics::pair_counts_are_exact,
        1: physics::weighted_pair_counts_in_a_plane,
        1: physics::melt_follows_the_energy,
        1: ghosts::every_rule_in_every_geometry,
        1: ghosts::every_instruction_set,
        2: ghosts::an_outlier_draws_in_only_its_neighbours,
        2: ghosts::only_a_shell_and_the_fields_read_are_sent,
        1: identity::chains_match_lammps,
        1: identity::links_follow_the_ids_through_any_change,
        1: identity::bad_links_are_named_on_every_rank,
        1: identity::types_images_and_indices_are_those_of_one_process,
        1: stepping::any_change_between_runs,
        2: stepping::pairs_that_close_in_are_never_missed,
        2: stepping::the_skin_follows_the_latest_speed,
        2: stepping::kernels_in_turn_keep_their_ghosts,
        1: supports::radii_hold_their_neighbours,
        1: supports::radii_in_a_plane,
        1: supports::no_solution_is_an_error_on_all_ranks,
        1: balance::counts_are_even_and_columns_stay_together,
        1: bad_input::bad_values_on_one_rank,
        2: bad_input::ranks_that_differ,
        2: bad_input::failed_migrations_move_nothing,
        1: bad_input::a_panic_reaches_every_rank,
        1: sequences::calls_on_small_systems,
        1: sequences::calls_on_dense_systems,
        1: sequences::calls_on_large_systems,
    ];
    let first = std::env::args().nth(1).unwrap_or_default();
    if first == "--thread-cases" {
        return thread_levels::CASES.iter().for_each(|(name, _)| println!("{name}"));
    }
    if first == "--abort-case" {
        return thread_levels::follow_the_advice_to_abort();
    }
    if let Some(wanted) = first.strip_prefix("--thread-case=") {
        let (_, case) = thread_levels::CASES.iter().find(|(name, _)| *name == wanted).expect("a known case");
        return case();
    }
    let (universe, _) = mpi::initialize_with_threading(Threading::Funneled).expect("MPI starts once");
    let world = World::new(universe.world());
    let filters: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for Test { name, fewest_ranks, run } in tests {
        if !filters.is_empty() && !filters.iter().any(|filter| name.contains(filter)) {
            continue;
        }
        let can_run = world.ranks >= fewest_ranks;
        if can_run && catch_unwind(AssertUnwindSafe(|| run(&world))).is_err() {
            eprintln!("{name} FAILED on rank {} of {}", world.rank, world.ranks);
            // The other ranks may be waiting for this one.
            world.communicator.abort(1);
        }
        world.communicator.barrier();
        if world.rank == 0 {
            let verdict = if can_run { "ok" } else { "NOT RUN, since it needs more ranks" };
            println!("{name} on {} ... {verdict}", world.ranks);
        }
    }
}
