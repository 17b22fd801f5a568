//! Work in the caller's rayon pool.

pub mod interrupt;
pub mod pool;
// The benchmark of many cores puts its model of them here.
#[cfg_attr(pvl_modelled_cores, path = "../../../benches/cores/scheduler.rs")]
pub mod scheduler;

use std::cell::Cell;
use std::ops::Range;
use std::panic::AssertUnwindSafe;

use self::pool::Pool;
use crate::error::Error;

/// With fewer particles, waking other threads takes longer than the work.
pub const FEWEST_PARTICLES_FOR_THREADS: usize = 2048;

/// How many threads work on a set of this size.
pub fn threads_for(particles: usize) -> usize {
    if particles < FEWEST_PARTICLES_FOR_THREADS || IS_ALONE.get() { 1 } else { scheduler::thread_count() }
}

thread_local! {
    static IS_ALONE: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`, whose searches then stay on this thread and start no pool.
pub fn alone<R>(work: impl FnOnce() -> R) -> R {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            IS_ALONE.set(self.0);
        }
    }
    let _restore = Restore(IS_ALONE.replace(true));
    work()
}

/// Runs both, side by side if `parallel`.
#[inline]
pub fn join<A: Send, B: Send>(
    parallel: bool,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if parallel { scheduler::fork(a, b) } else { (a(), b()) }
}

/// Calls `work` on each of `items`, on a thread for each pair of `tools` and `states`.
pub fn share_out<Tool: Send, State: Send, I: DoubleEndedIterator + Send>(
    tools: &mut [Tool],
    states: &mut [State],
    items: I,
    work: impl Fn(&mut Tool, &mut State, I::Item) + Sync,
) {
    match states {
        [] => {}
        [only] => items.for_each(|item| work(&mut tools[0], only, item)),
        _ => scheduler::share_out(tools, states, items, work),
    }
}

/// How many particles one thread takes at a time, in a pass that does little for each.
const PARTICLES_PER_TASK: usize = 2048;

/// Combines what `measure` finds in the parts of a range of `particles`. The parts depend on the threads, so
/// `combine` must not round.
pub fn measure_in_parts<M: Send>(
    particles: Range<usize>,
    parallel: bool,
    measure: &(impl Fn(Range<usize>) -> M + Sync),
    combine: fn(M, M) -> M,
) -> M {
    if !parallel || particles.len() <= PARTICLES_PER_TASK {
        return measure(particles);
    }
    let middle = particles.start.midpoint(particles.end);
    let (before, after) = scheduler::fork(
        || measure_in_parts(particles.start..middle, true, measure, combine),
        || measure_in_parts(middle..particles.end, true, measure, combine),
    );
    combine(before, after)
}

/// Calls `write` with parts of `values`, and the place where each starts. Those start at `first`.
pub fn write_in_parts<T: Send>(
    values: &mut [T],
    first: usize,
    parallel: bool,
    write: &(impl Fn(&mut [T], usize) + Sync),
) {
    if !parallel || values.len() <= 4 * PARTICLES_PER_TASK {
        return write(values, first);
    }
    let middle = values.len() / 2;
    let (before, after) = values.split_at_mut(middle);
    scheduler::fork(
        || write_in_parts(before, first, true, write),
        || write_in_parts(after, first + middle, true, write),
    );
}

/// Values of up to this many bytes per lane fit on any thread's stack.
const LARGEST_VALUE_ON_ANY_STACK: usize = 512;
/// A loop holds a value in up to 16 lanes, and an unoptimised build keeps some hundred copies of it.
const STACK_PER_BYTE_OF_VALUE: usize = 16 * 1024;

/// Threads with stacks of their own, for kernels whose values would overflow an ordinary stack.
#[derive(Debug, Default)]
pub struct LargeStacks {
    /// Work that panics leaves a pool sound.
    pool: Option<AssertUnwindSafe<Pool>>,
    value_size: usize,
}

impl LargeStacks {
    /// A pool of `threads` for a loop that holds `value_size` bytes per lane, unless any thread will do.
    pub fn pool_for(&mut self, value_size: usize, threads: usize) -> Result<Option<&Pool>, Error> {
        if value_size <= LARGEST_VALUE_ON_ANY_STACK {
            return Ok(None);
        }
        let has_threads =
            self.pool.as_ref().is_some_and(|pool| pool.thread_count() == threads && !pool.is_inherited());
        if !has_threads || self.value_size < value_size {
            let pool =
                Pool::with_stacks(threads, Some(value_size * STACK_PER_BYTE_OF_VALUE)).map_err(|cause| {
                    let expected = format!("small enough to start threads with stacks for it ({cause})");
                    Error::bad_parameter(
                        "the size of the kernel's outputs in bytes",
                        value_size as f64,
                        expected,
                    )
                })?;
            self.pool = Some(AssertUnwindSafe(pool));
            self.value_size = value_size;
        }
        Ok(self.pool.as_deref())
    }
}

/// Runs `work` in `pool`, or without one on this thread.
pub fn run_in(pool: Option<&Pool>, work: &mut (dyn FnMut() + Send)) {
    match pool {
        Some(pool) => pool.install(work),
        None => work(),
    }
}
