//! Whether to keep lists, and with what skin.
//!
//! The choice follows from the particles' motion alone, never from timing, so that results are reproducible.
//! No choice here can lose a pair: a kept list is used only while its proof holds.

use super::query::Query;
use crate::kernel::cutoff::CutoffRule;

/// Longer lists take much memory and save little, since the kernel dominates.
const MOST_LANES_PER_TARGET: f64 = 600.0;
/// A narrower skin would not last for two more steps.
pub const NARROWEST_SKIN_IN_STEPS: f64 = 5.0;

/// What a caller that knows more than one search does, such as a search across processes, asks of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ListPolicy {
    /// The skin of new lists, in place of the one that follows from the step.
    pub skin: Option<f64>,
    /// Retires all lists, and takes particles to move this far per run until they are seen to move.
    pub renew_at_step: Option<f64>,
    /// Whether the run has other particles than the last, so that their change of position is no motion.
    pub is_renumbered: bool,
}

/// What a search has seen of its particles.
#[derive(Clone, Copy, Debug, Default)]
pub struct History {
    /// The largest displacement in the last step in which anything moved.
    pub step: f64,
    /// The mean length of the last run's lists.
    pub lanes_per_target: f64,
}

/// A wider skin means fewer builds and more wasted lanes. This balances the two for a light kernel.
pub fn skin_for(step: f64, cutoff: f64) -> f64 {
    (step * cutoff).sqrt().max(0.02 * cutoff)
}

impl ListPolicy {
    /// The skin to build the lists of `query` with, if keeping them pays.
    pub(crate) fn skin_to_keep(&self, query: &Query<'_>, history: History) -> Option<f64> {
        let is_stable = matches!(query.rule(), CutoffRule::Fixed | CutoffRule::Sum);
        let skin = self.skin.unwrap_or_else(|| skin_for(history.step, query.smallest_cutoff()));
        let pays = history.step > 0.0
            && NARROWEST_SKIN_IN_STEPS * history.step <= skin
            && skin.is_finite()
            && history.lanes_per_target <= MOST_LANES_PER_TARGET;
        (is_stable && pays).then_some(skin)
    }
}
