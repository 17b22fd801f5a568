//! A progress bar on standard error, shown only on a terminal and only once work has lasted a while.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// Work that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(200);

/// Clears itself when its last clone is dropped.
#[derive(Clone)]
pub struct ProgressBar(indicatif::ProgressBar);

impl ProgressBar {
    pub fn on_terminal() -> Option<Self> {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%").ok()?;
        let bar = indicatif::ProgressBar::hidden().with_style(style).with_finish(ProgressFinish::AndClear);
        io::stderr().is_terminal().then_some(Self(bar))
    }

    /// Follows the clock during work that reports nothing, but whose duration is known.
    pub fn during<R>(activity: &str, duration: Duration, work: impl FnOnce() -> R) -> R {
        let Some(bar) = Self::on_terminal() else { return work() };
        bar.label(activity);
        std::thread::scope(|scope| {
            // Dropped when the work ends, which stops the thread.
            let (_working, finished) = mpsc::channel::<()>();
            scope.spawn(move || {
                while finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    bar.show(bar.0.elapsed().as_millis() as usize, duration.as_millis() as usize);
                }
            });
            work()
        })
    }

    pub fn label(&self, activity: &str) {
        self.0.set_message(activity.to_owned());
    }

    pub fn show(&self, done: usize, total: usize) {
        if self.0.elapsed() < PATIENCE {
            return;
        }
        if self.0.is_hidden() {
            self.0.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.0.update(|state| {
            state.set_len(total as u64);
            state.set_pos(done as u64);
        });
    }
}
