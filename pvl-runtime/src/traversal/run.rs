//! What stays the same for all blocks of a run.

use super::bound::{BoundKernel, OutputTypes};
use super::pairs::PairRun;
use super::sum_type::SumType;
use crate::kernel::description::Description;
use crate::lists::query::{Pairing, Query};
use crate::particles::input::Identity;

/// The identity of the particle at an input index.
pub(crate) type Identities<'a> = dyn Fn(usize) -> Identity + Sync + 'a;

#[derive(Clone, Copy)]
pub(crate) struct KernelRun<'a> {
    pub kernel: &'a dyn BoundKernel,
    pub description: &'a Description,
    pub outputs: &'a OutputTypes,
    pub identities: &'a Identities<'a>,
    /// Absent unless an output belongs to pairs.
    pub pairs: Option<PairRun<'a>>,
}

impl KernelRun<'_> {
    /// Whether the sources get sums of their own, which other tiles add to as well.
    pub fn has_source_sums(&self, query: &Query<'_>) -> bool {
        query.pairing == Pairing::Half && self.outputs.particle.quads() > 0
    }

    /// How the sums of the sources are stored.
    pub fn source_sums(&self, query: &Query<'_>) -> SumType {
        self.outputs.particle.with_width(query.width())
    }

    /// Whether a pair with a ghost is met from both its sides, and must add to the totals on one.
    pub fn shares_pairs_with_ghosts(&self, query: &Query<'_>) -> bool {
        query.pairing == Pairing::Half && query.is_partial() && self.outputs.has_system_sums()
    }

    /// Whether a sorted target's pair with a sorted source adds to the totals on this side.
    pub fn counts_pairs_of(&self, query: &Query<'_>, target: usize) -> impl Fn(usize) -> bool {
        let identity = |sorted: usize| (self.identities)(query.sources.order[sorted] as usize);
        let target = identity(target);
        move |source| query.sources.is_target[source] != 0 || target.counts_pair_with(identity(source))
    }
}
