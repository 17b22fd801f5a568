//! Threads of pvl's own, which survive a `fork` and pass an interruption on.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, sync_channel};

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use super::interrupt::{TIME_BETWEEN_QUESTIONS, is_told_to_stop, is_watched, obey, stop};

/// A rayon pool that serves one call at a time.
#[derive(Debug)]
pub struct Pool {
    /// Absent only while it is dropped.
    threads: Option<ThreadPool>,
    stack_size: Option<usize>,
    /// The process that has the threads. Its children have only their locks, in any state.
    process: u32,
    stop: Arc<AtomicBool>,
}

impl Pool {
    /// Starts this many threads, or for zero one on each core.
    pub fn new(threads: usize) -> Result<Self, ThreadPoolBuildError> {
        Self::with_stacks(threads, None)
    }

    pub(super) fn with_stacks(
        threads: usize,
        stack_size: Option<usize>,
    ) -> Result<Self, ThreadPoolBuildError> {
        let stop = Arc::new(AtomicBool::new(false));
        let for_threads = Arc::clone(&stop);
        let mut builder = ThreadPoolBuilder::new()
            .num_threads(threads)
            .start_handler(move |_| obey(Arc::clone(&for_threads)));
        if let Some(size) = stack_size {
            builder = builder.stack_size(size);
        }
        Ok(Self { threads: Some(builder.build()?), stack_size, process: std::process::id(), stop })
    }

    /// How many threads it has.
    #[must_use]
    pub fn thread_count(&self) -> usize {
        self.threads().current_num_threads()
    }

    /// Runs `work` on the threads. After a `fork` it first starts new ones, which can fail.
    pub fn run<R: Send>(&mut self, work: impl FnOnce() -> R + Send) -> Result<R, ThreadPoolBuildError> {
        if self.is_inherited() {
            *self = Self::with_stacks(self.thread_count(), self.stack_size)?;
        }
        let mut work = Some(work);
        let mut result = None;
        self.install(&mut || result = work.take().map(|work| work()));
        Ok(result.expect("the work has run"))
    }

    pub(super) fn is_inherited(&self) -> bool {
        self.process != std::process::id()
    }

    pub(super) fn install(&self, work: &mut (dyn FnMut() + Send)) {
        debug_assert!(!self.is_inherited());
        self.stop.store(false, Ordering::Relaxed);
        if !is_watched() {
            return self.threads().install(work);
        }
        let (running, has_ended) = sync_channel::<()>(0);
        self.threads().in_place_scope(|scope| {
            scope.spawn(move |_| {
                let _running = running;
                work();
            });
            // The first question starts the clock.
            while !is_told_to_stop() {
                if has_ended.recv_timeout(TIME_BETWEEN_QUESTIONS) != Err(RecvTimeoutError::Timeout) {
                    return;
                }
            }
            self.stop.store(true, Ordering::Relaxed);
            stop();
        });
    }

    fn threads(&self) -> &ThreadPool {
        self.threads.as_ref().expect("a pool has its threads until it is dropped")
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        if self.is_inherited() {
            // Ending the threads would take their locks.
            std::mem::forget(self.threads.take());
        }
    }
}
