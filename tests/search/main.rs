//! The searches find exactly the pairs that brute force finds.

#[path = "../common/mod.rs"]
mod common;

mod bad_input;
mod cells;
mod geometry;
mod random_systems;
mod roles;
mod stepping;
mod supports;
mod threads;
