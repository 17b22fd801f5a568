//! One planner for each thread.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::planner::Planner;

#[derive(Debug, Default)]
pub struct PlannerPool(Vec<Planner>);

impl PlannerPool {
    /// Hands out `items` one by one to a thread for each of `states`. Half of the threads start from the far
    /// end, since the slow tiles of outliers lie at both ends of the sorted order.
    pub fn for_each<State: Send, I: DoubleEndedIterator + Send>(
        &mut self,
        states: &mut [State],
        items: I,
        work: impl Fn(&mut Planner, &mut State, I::Item) + Sync,
    ) {
        if self.0.len() < states.len() {
            self.0.resize_with(states.len(), Planner::default);
        }
        let items = Mutex::new(items);
        let drain = |thread: usize, planner: &mut Planner, state: &mut State| {
            let next = || {
                let mut items = items.lock().unwrap_or_else(PoisonError::into_inner);
                if thread.is_multiple_of(2) { items.next() } else { items.next_back() }
            };
            std::iter::from_fn(next).for_each(|item| work(planner, state, item));
        };
        if let [only] = states {
            return drain(0, &mut self.0[0], only);
        }
        let threads = self.0.par_iter_mut().zip(states).enumerate().with_max_len(1);
        threads.for_each(|(thread, (planner, state))| drain(thread, planner, state));
    }
}
