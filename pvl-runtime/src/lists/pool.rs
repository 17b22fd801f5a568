//! One planner for each thread.

use super::planner::Planner;
use crate::threads::share_out;

#[derive(Debug, Default)]
pub struct PlannerPool(Vec<Planner>);

impl PlannerPool {
    /// Hands out `items` one by one to a thread for each of `states`.
    pub fn for_each<State: Send, I: DoubleEndedIterator + Send>(
        &mut self,
        states: &mut [State],
        items: I,
        work: impl Fn(&mut Planner, &mut State, I::Item) + Sync,
    ) {
        if self.0.len() < states.len() {
            self.0.resize_with(states.len(), Planner::default);
        }
        share_out(&mut self.0, states, items, work);
    }
}
