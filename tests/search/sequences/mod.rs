//! Seeded sequences of calls on one long-lived search, each compared with brute force.
//!
//! Whatever a search keeps from one call must never change the result of another. So a sequence repeats a
//! routine of calls while its system drifts, calmly enough for lists to be kept, and now and then upsets it.
//!
//! `PVL_SEQUENCE_CALLS` sets the length of a run, and `PVL_SEQUENCE_SEED` its first seed.
//!
//! | A new | Joins at |
//! |---|---|
//! | kernel or output | `model/kernels.rs` and `model/outputs.rs`, for one process and for MPI at once |
//! | kind of motion or change | `Set::stir` or `System::upset` |
//! | error or panic | `Fault` |
//! | call on `Search` | `Task`, in `calls.rs` |
//! | thing that belongs to a pair | `identity/kernels.rs` and `identity/oracle.rs` |
//! | automatic choice | `Record::note` where `Statistics` shows it, and `Record::require` below |

mod calls;
mod cells;
mod identity;
mod model;
mod regressions;
mod search;
mod supports;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use fastrand::Rng;
use model::{Plan, Record, Size};

const DEFAULT_CALLS: u64 = 12_000;

/// Runs the plan's sequences on every core, and fails with the lowest seed that does.
fn run(test: &str, size: Size, sequence: fn(&mut Rng, Size, &mut Record)) -> Record {
    let plan = Plan::new(size, DEFAULT_CALLS, format!("cargo test --test search {test}"));
    let next_seed = AtomicU64::new(plan.seeds.start);
    let has_failed = AtomicBool::new(false);
    let work = || {
        let mut record = plan.record();
        while !has_failed.load(Ordering::Relaxed) {
            let seed = next_seed.fetch_add(1, Ordering::Relaxed);
            if !plan.seeds.contains(&seed) {
                break;
            }
            if let Err(message) = plan.attempt(seed, &mut record, sequence) {
                has_failed.store(true, Ordering::Relaxed);
                return Err((seed, message));
            }
        }
        Ok(record)
    };
    let outcomes: Vec<_> = std::thread::scope(|scope| {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().map(|worker| worker.join().unwrap()).collect()
    });
    if let Some((_, message)) = outcomes.iter().filter_map(|outcome| outcome.as_ref().err()).min() {
        panic!("{message}");
    }
    let record = outcomes.into_iter().flatten().fold(plan.record(), Record::and);
    println!("{test}: {record}");
    record
}

#[test]
fn calls_on_small_systems() {
    let record = run("calls_on_small_systems", Size::Small, search::sequence);
    record.require("kept lists of one set", 0.03);
    record.require("kept lists with ghosts", 0.01);
    record.require("kept lists of two sets", 0.02);
    for what in ["kept clusters", "new clusters", "neighbour lists", "supports", "errors", "panics"] {
        record.require(what, 0.002);
    }
}

#[test]
fn calls_on_dense_systems() {
    let record = run("calls_on_dense_systems", Size::Dense, search::sequence);
    record.require("kept lists", 0.05);
    record.require("kept lists with over 100 neighbours", 0.02);
}

#[test]
fn calls_on_large_systems_and_several_thread_counts() {
    run("calls_on_large_systems", Size::Large, search::sequence).require("kept lists", 0.05);
}

#[test]
fn identities_in_small_systems() {
    let record = run("identities_in_small_systems", Size::Small, identity::sequence);
    for what in [
        "kept lists with types",
        "kept lists with memory",
        "kept lists with results per pair",
        "kept clusters with links",
        "errors",
    ] {
        record.require(what, 0.01);
    }
    record.require("panics", 0.0005);
}

#[test]
fn identities_in_dense_systems() {
    run("identities_in_dense_systems", Size::Dense, identity::sequence).require("kept lists", 0.05);
}

#[test]
fn identities_in_large_systems_on_several_thread_counts() {
    run("identities_in_large_systems", Size::Large, identity::sequence).require("kept lists", 0.05);
}

#[test]
fn calls_on_cells() {
    let record = run("calls_on_cells", Size::Small, cells::sequence);
    record.require("kept sorts", 0.1);
    for what in ["different cut-offs", "errors", "panics"] {
        record.require(what, 0.002);
    }
}
