//! The search that does a command's work, with its clock and its progress bar.

use std::time::{Duration, Instant};

use pvl_runtime::{Isa, Search};

use super::System;
use crate::failure::Failure;
use crate::progress::ProgressBar;

pub struct Engine {
    search: Search,
    bar: Option<ProgressBar>,
    spent: Duration,
}

impl Engine {
    pub(super) fn new(isa: Option<Isa>) -> Result<Self, Failure> {
        let bar = ProgressBar::on_terminal();
        let mut search = Search::default();
        if let Some(isa) = isa {
            search = search.with_isa(isa).map_err(Failure::new)?;
        }
        if let Some(bar) = bar.clone() {
            search = search.with_progress(move |progress| bar.show(progress.done, progress.total));
        }
        Ok(Self { search, bar, spent: Duration::ZERO })
    }

    /// Runs `work` in the system's box, on the clock. `activity` labels the progress bar.
    pub fn timed<R>(&mut self, activity: &str, system: &System, work: impl FnOnce(&mut Search) -> R) -> R {
        if let Some(bar) = &self.bar {
            bar.label(activity);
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

    /// Clears the bar, and returns the time on the clock.
    pub(super) fn into_seconds(self) -> f64 {
        self.spent.as_secs_f64()
    }
}
