//! Stops a long call when another language asks for it, as Python does after Ctrl-C.
//!
//! A thread that is watched unwinds from its next checkpoint, which leaves a search as usable as a panic in a
//! kernel does. On any other thread, a checkpoint only finds that there is no watch.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Python must take its lock to answer, which costs 5 ms if another thread has it.
pub(super) const TIME_BETWEEN_QUESTIONS: Duration = Duration::from_millis(50);

/// Says whether the call is to stop.
pub type ShouldStop = extern "C" fn() -> bool;

/// The call has stopped early, and may have written a part of its outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interrupted;

/// How a thread learns that it is to stop.
enum Watch {
    /// The thread that made the call asks. The clock starts at its first checkpoint.
    Caller { should_stop: ShouldStop, asked: Option<Instant> },
    /// A thread of a pool is told by the one that waits for it.
    Worker(Arc<AtomicBool>),
}

thread_local! {
    static WATCH: Cell<Option<Watch>> = const { Cell::new(None) };
    /// Unlike `WATCH`, it has no destructor to register, so threads that are never watched read only this.
    static IS_WATCHED: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`, and stops its searches soon after `should_stop` says so. That is called only on this thread.
///
/// Searches must run [`alone`](super::alone) or in a [`Pool`](super::pool::Pool).
pub fn interruptible<R>(should_stop: ShouldStop, work: impl FnOnce() -> R) -> Result<R, Interrupted> {
    let outer = replace_watch(Some(Watch::Caller { should_stop, asked: None }));
    let outcome = catch_unwind(AssertUnwindSafe(work));
    replace_watch(outer);
    outcome.map_err(|cause| if cause.is::<Interrupted>() { Interrupted } else { resume_unwind(cause) })
}

/// Makes this thread of a pool stop whenever `stop` is set.
pub(super) fn obey(stop: Arc<AtomicBool>) {
    replace_watch(Some(Watch::Worker(stop)));
}

fn replace_watch(watch: Option<Watch>) -> Option<Watch> {
    // A thread that is ending may have dropped it, and then goes unwatched.
    let replace = |place: &Cell<Option<Watch>>| {
        IS_WATCHED.set(watch.is_some());
        place.replace(watch)
    };
    WATCH.try_with(replace).ok().flatten()
}

#[inline]
pub(super) fn is_watched() -> bool {
    IS_WATCHED.get()
}

/// A place where a call can stop. Whatever is kept between calls must be sound here.
#[inline]
pub fn checkpoint() {
    if is_watched() && is_told_to_stop() {
        stop();
    }
}

pub(super) fn is_told_to_stop() -> bool {
    // The watch is taken out meanwhile, since `should_stop` may run searches of its own.
    let mut watch = replace_watch(None);
    let is_told = match &mut watch {
        None => false,
        Some(Watch::Worker(stop)) => stop.load(Ordering::Relaxed),
        Some(Watch::Caller { should_stop, asked }) => {
            let is_due = asked.get_or_insert_with(Instant::now).elapsed() >= TIME_BETWEEN_QUESTIONS;
            let is_told = is_due && should_stop();
            if is_due {
                *asked = Some(Instant::now());
            }
            is_told
        }
    };
    replace_watch(watch);
    is_told
}

/// Unwinds to [`interruptible`], with no message.
#[cold]
pub(super) fn stop() -> ! {
    resume_unwind(Box::new(Interrupted))
}
