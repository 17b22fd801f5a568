//! The kernel language: each construct, on every instruction set, against the scalar function.

#[path = "../common/mod.rs"]
mod common;

mod algebra;
mod bare_loop;
mod control_flow;
mod estimates;
mod fitted;
mod helpers;
mod hidden_methods;
mod hoisting;
mod inference;
mod integers;
mod interaction;
mod items;
mod iterators;
mod masking;
mod methods;
mod names;
mod namesakes;
mod noise;
mod operators;
mod receivers;
mod references;
mod sample;
mod tables;
mod target_branches;
mod wrong_variant;
