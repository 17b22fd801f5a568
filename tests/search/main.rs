//! The searches find exactly the pairs that brute force finds.

#[path = "../common/mod.rs"]
mod common;

mod bad_input;
mod cells;
mod changing_answers;
mod geometry;
mod histograms;
mod interrupts;
mod links;
mod nearest;
mod pair_lists;
mod pair_outputs;
mod random_systems;
mod roles;
mod sequences;
mod stepping;
mod supports;
mod threads;
mod traversals;
mod types;
mod verify;
