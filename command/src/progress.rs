//! A progress bar on standard error, shown only on a terminal and only once work has lasted a while.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// An activity that ends sooner is not shown. So the bar follows the file through many short frames.
const PATIENCE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(200);

/// Clears itself when it and all its reporters are dropped.
pub struct ProgressBar(Option<indicatif::ProgressBar>);

impl ProgressBar {
    pub fn on_terminal() -> Self {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%").ok();
        Self(style.filter(|_| io::stderr().is_terminal()).map(|style| {
            indicatif::ProgressBar::hidden().with_style(style).with_finish(ProgressFinish::AndClear)
        }))
    }

    pub fn is_on_terminal(&self) -> bool {
        self.0.is_some()
    }

    /// Starts an activity, and returns the function that takes how much of it is done, and its total.
    pub fn reporter(&self, activity: &'static str) -> impl Fn(usize, usize) + Send + Sync + use<> {
        let (bar, start) = (self.0.clone(), Instant::now());
        move |done, total| {
            let Some(bar) = bar.as_ref().filter(|_| start.elapsed() >= PATIENCE) else { return };
            bar.update(|state| {
                state.set_len(total as u64);
                state.set_pos(done as u64);
            });
            if bar.is_hidden() {
                bar.set_draw_target(ProgressDrawTarget::stderr());
            }
            if bar.message() != activity {
                bar.set_message(activity);
            }
        }
    }

    /// Follows the clock during work that reports nothing, but whose duration is known.
    pub fn during<R>(activity: &'static str, duration: Duration, work: impl FnOnce() -> R) -> R {
        let bar = Self::on_terminal();
        if !bar.is_on_terminal() {
            return work();
        }
        let (report, start) = (bar.reporter(activity), Instant::now());
        std::thread::scope(|scope| {
            // Dropped when the work ends, which stops the thread.
            let (_working, finished) = mpsc::channel::<()>();
            scope.spawn(move || {
                while finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    report(start.elapsed().as_millis() as usize, duration.as_millis() as usize);
                }
            });
            work()
        })
    }
}
