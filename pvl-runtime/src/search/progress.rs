//! Tells the caller how far a call has got.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::lists::query::Query;

/// How far a call has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The particles that are finished.
    pub done: usize,
    /// The particles in all.
    pub total: usize,
}

pub(crate) type ProgressReport = dyn Fn(Progress) + Send + Sync;

/// Counts the particles of finished tiles.
pub(crate) struct ProgressCounter<'a> {
    query: &'a Query<'a>,
    report: Option<&'a ProgressReport>,
    done: AtomicUsize,
}

impl<'a> ProgressCounter<'a> {
    pub fn new(query: &'a Query<'a>, report: Option<&'a ProgressReport>) -> Self {
        Self { query, report, done: AtomicUsize::new(0) }
    }

    pub fn finished(&self, tile: usize) {
        if let Some(report) = self.report {
            let count = self.query.tile(tile).node.len();
            let done = self.done.fetch_add(count, Ordering::Relaxed) + count;
            report(Progress { done, total: self.query.targets.len() });
        }
    }
}
