//! The counters of a search.

use crate::lists::query::Traversal;

/// What a [`Search`](crate::Search) has done since it was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// How often it has sorted a set of particles.
    pub sorts: u64,
    /// How often it has built neighbour lists to keep for later steps.
    pub list_builds: u64,
    /// How many lanes kernels have run on, those out of range too.
    pub lanes: u64,
    /// How the last kernel reached its sources.
    pub traversal: Traversal,
}
