//! Who is near whom.
//!
//! The `planner` cuts each tile of targets into compact blocks, `nearby` walks the tree for the sources around
//! each, and `pack` filters those down to a list per target. A list may have a pair too many, which the
//! kernel's own test drops, but never one too few. Lists are either *streamed*, block by block, or `kept` with
//! the `proof` that they are still complete; `policy` decides which.
//!
//! A list names single sources or whole clusters of them, by the `choice` of traversal. Kept lists of clusters
//! record their `gaps`, and each step uses only the entries that can have come into range.
//!
//! `links` marks the entries that are linked pairs, and `classes` prunes by the cut-offs of pairs of types.

pub mod block;
pub mod choice;
pub mod classes;
pub mod gaps;
pub mod kept;
pub mod links;
pub mod nearby;
pub mod pack;
pub mod planner;
pub mod policy;
pub mod pool;
pub mod proof;
pub mod query;
pub mod store;
