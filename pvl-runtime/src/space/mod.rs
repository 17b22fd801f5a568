//! Where particles are: the box, and each set in spatial order under a tree.
//!
//! A set is sorted once, and then *followed*: while its particles stay near where they were, each call copies
//! them in the same order and refits the tree's bounds.

pub mod chunk;
pub mod domain;
pub mod extent;
pub mod labels;
pub mod lattice;
pub mod median;
pub mod morton;
pub mod place;
pub mod positions;
pub mod sorted;
pub mod tree;
