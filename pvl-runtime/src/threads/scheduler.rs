//! The two ways in which a step hands work to rayon's threads.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

pub fn thread_count() -> usize {
    rayon::current_num_threads()
}

/// Runs both, side by side if a thread is free.
pub fn fork<A: Send, B: Send>(a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    rayon::join(a, b)
}

/// Hands out `items` one by one to a thread for each pair of `tools` and `states`. Half of the threads start from
/// the far end, since the slow tiles of outliers lie at both ends of the sorted order.
pub fn share_out<Tool: Send, State: Send, I: DoubleEndedIterator + Send>(
    tools: &mut [Tool],
    states: &mut [State],
    items: I,
    work: impl Fn(&mut Tool, &mut State, I::Item) + Sync,
) {
    let items = Mutex::new(items);
    let threads = tools.par_iter_mut().zip(states).enumerate().with_max_len(1);
    threads.for_each(|(thread, (tool, state))| {
        let next = || {
            let mut items = items.lock().unwrap_or_else(PoisonError::into_inner);
            if thread.is_multiple_of(2) { items.next() } else { items.next_back() }
        };
        std::iter::from_fn(next).for_each(|item| work(tool, state, item));
    });
}
