//! Whether to keep lists, and with what skin.
//!
//! The choice follows from the particles' motion alone, never from timing, so that results are reproducible.
//! No choice here can lose a pair: a kept list is used only while its proof holds.

use super::query::{Query, Traversal};
use crate::kernel::cutoff::CutoffRule;

/// Longer lists take much memory and save little, since the kernel dominates.
const MOST_ENTRIES_PER_TARGET: f64 = 600.0;
/// Lists that are pruned at each step pay little for their skin. It is this many times the usual one.
const PRUNED_SKINS: f64 = 2.0;
/// Finding each pair's memory makes a build about four times as dear, and the best skin grows with the root of that.
const SKINS_WITH_MEMORY: f64 = 2.0;
/// Neither widens a skin beyond this share of the cut-off.
const WIDEST_SKIN: f64 = 0.3;
const STRETCH: f64 = 0.02;
/// The first steps of a simulation find no lists, whatever its reaches do.
const FREE_TRIES: u32 = 4;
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
    /// Whether new lists must find what their pairs remember.
    pub has_pair_memory: bool,
}

/// A wider skin means fewer builds and more wasted lanes. This balances the two for a light kernel.
pub fn skin_for(step: f64, cutoff: f64) -> f64 {
    (step * cutoff).sqrt().max(0.02 * cutoff)
}

/// How often in a row each rule's lists have not lasted.
#[derive(Debug, Default)]
pub struct Misses([u32; 5]);

impl Misses {
    pub fn note(&mut self, rule: CutoffRule, found_lists: bool) {
        let misses = &mut self.0[rule as usize];
        *misses = if found_lists { 0 } else { misses.wrapping_add(1) };
    }

    /// Nothing tells how fast reaches change but whether their lists last, so those are tried ever less often.
    pub fn allow_a_try(&self, rule: CutoffRule) -> bool {
        let misses = self.0[rule as usize];
        stretch_for(rule) == 0.0 || misses <= FREE_TRIES || misses.is_power_of_two()
    }
}

/// The share by which reaches may grow in a kept list. Fixed cut-offs and radii seldom do.
pub fn stretch_for(rule: CutoffRule) -> f64 {
    if matches!(rule, CutoffRule::Fixed | CutoffRule::Sum) { 0.0 } else { STRETCH }
}

impl ListPolicy {
    /// The skin to build the lists of `query` with, if keeping them pays.
    pub(crate) fn skin_to_keep(&self, query: &Query<'_>, history: History) -> Option<f64> {
        let cutoff = query.smallest_cutoff();
        let skin = self.skin.unwrap_or_else(|| skin_for(history.step, cutoff));
        let pays = history.step > 0.0
            && NARROWEST_SKIN_IN_STEPS * history.step <= skin
            && skin.is_finite()
            && history.lanes_per_target / query.width() as f64 <= MOST_ENTRIES_PER_TARGET;
        let is_pruned = query.traversal == Traversal::Clusters && self.skin.is_none();
        let skins = match (is_pruned, history.has_pair_memory) {
            (true, _) => PRUNED_SKINS,
            (_, true) => SKINS_WITH_MEMORY,
            _ => 1.0,
        };
        pays.then_some((skins * skin).min(WIDEST_SKIN * cutoff).max(skin))
    }
}
