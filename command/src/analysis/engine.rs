//! The search that does a command's work, with its clock and its progress bar.

use std::time::{Duration, Instant};

use pvl_runtime::{Isa, Search};

use super::System;
use crate::failure::Failure;
use crate::progress::ProgressBar;

pub struct Engine {
    search: Search,
    bar: ProgressBar,
    spent: Duration,
}

impl Engine {
    pub(super) fn new(isa: Option<Isa>, bar: ProgressBar) -> Result<Self, Failure> {
        let mut search = Search::default();
        if let Some(isa) = isa {
            search = search.with_isa(isa).map_err(Failure::new)?;
        }
        Ok(Self { search, bar, spent: Duration::ZERO })
    }

    /// Runs `work` in the system's box, on the clock. `activity` labels the progress bar.
    pub fn timed<R>(
        &mut self,
        activity: &'static str,
        system: &System,
        work: impl FnOnce(&mut Search) -> R,
    ) -> R {
        if self.bar.is_on_terminal() {
            let report = self.bar.reporter(activity);
            self.search = std::mem::take(&mut self.search)
                .with_progress(move |progress| report(progress.done, progress.total));
        }
        self.search.set_domain(system.domain);
        let start = Instant::now();
        let result = work(&mut self.search);
        self.spent += start.elapsed();
        result
    }

    pub(super) fn isa(&self) -> Isa {
        self.search.isa()
    }

    /// Lets go of the bar, and returns the time on the clock.
    pub(super) fn into_seconds(self) -> f64 {
        self.spent.as_secs_f64()
    }
}
