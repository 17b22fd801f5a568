//! The public face of a whole-system search, its threads and its ordered sums.
//!
//! `reading` copies the caller's particles into the sorted `sets`. `engine` finds or builds their lists, and
//! `tiles` runs a kernel over those on all threads. `listing` and `supports` use the same lists for other ends.

pub mod api;
pub mod batch;
pub mod engine;
pub mod estimate;
pub mod listing;
pub mod merge;
pub mod pairs;
pub mod progress;
pub mod reading;
pub mod sets;
pub mod statistics;
pub mod supports;
pub mod tiles;
