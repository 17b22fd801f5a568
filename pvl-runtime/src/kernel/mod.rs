//! The contract between a generated kernel, which knows physics, and a traversal, which knows geometry.
//!
//! A kernel implements `PairKernel`. That is a safe trait, so a traversal asks it each question once, and
//! keeps the checked answers in a `Description`. Whatever a kernel returns becomes `terms`, which its loop adds
//! to `sums`, which `collect` takes to the caller's `sink`.

pub mod candidates;
pub mod collect;
pub mod cutoff;
pub mod cutoff_table;
pub mod description;
pub mod extremes;
pub mod histograms;
pub mod noise;
pub mod output;
pub mod pair;
pub mod pair_kernel;
pub mod pair_memory;
pub mod pair_outputs;
pub mod pair_results;
pub mod pair_type;
pub mod pair_value;
pub mod pair_words;
pub mod positions;
pub mod potential;
pub mod results;
pub mod rows;
pub mod sink;
pub mod source;
pub mod steps;
pub mod sums;
pub mod target;
pub mod terms;
