//! A model of many cores, which takes the place of the runtime's scheduler under `--cfg pvl_modelled_cores`.
//!
//! Every task runs on the calling thread and is timed. Tiles go to whichever modelled core is free first. Nested
//! forks take Brent's bound for a greedy scheduler: their longest chain, and an even share of the rest.

use std::cell::Cell;
use std::time::Instant;

/// The seconds that it takes to hand a task to an idle core, and to learn of its end.
const HANDOVER: f64 = 1e-6;

/// Where the time of some work went, in seconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timing {
    /// Measured outside all tasks.
    pub serial: f64,
    /// Measured in tasks.
    pub in_tasks: f64,
    /// The longest tile.
    pub longest_task: f64,
    /// The modelled time of the forks.
    pub forks: f64,
    /// The modelled time of the tiles.
    pub tiles: f64,
}

thread_local! {
    static CORES: Cell<usize> = const { Cell::new(1) };
    static TIMING: Cell<Timing> = Cell::default();
    /// Inside a fork, the work of its nested forks that lies off their longest chains.
    static OFF_CHAIN: Cell<Option<f64>> = const { Cell::new(None) };
}

/// Runs `work` as if on this many `cores`.
pub fn time_on(cores: usize, work: impl FnOnce()) -> Timing {
    CORES.set(cores);
    TIMING.take();
    let ((), seconds) = timed(work);
    let timing = TIMING.take();
    Timing { serial: seconds - timing.in_tasks, ..timing }
}

fn timed<R>(work: impl FnOnce() -> R) -> (R, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

/// Returns the result of `work`, and the seconds of its longest chain.
fn with_chain<R>(work: impl FnOnce() -> R) -> (R, f64) {
    OFF_CHAIN.set(Some(0.0));
    let (result, seconds) = timed(work);
    (result, seconds - OFF_CHAIN.get().unwrap_or(0.0))
}

/// The number of modelled cores.
pub fn thread_count() -> usize {
    CORES.get()
}

/// Runs both, and notes how long they would take side by side.
pub fn fork<A, B>(a: impl FnOnce() -> A, b: impl FnOnce() -> B) -> (A, B) {
    let enclosing = OFF_CHAIN.get();
    let (((a, chain_of_a), (b, chain_of_b)), seconds) = timed(|| (with_chain(a), with_chain(b)));
    let chain = chain_of_a.max(chain_of_b) + HANDOVER;
    OFF_CHAIN.set(enclosing.map(|off_chain| off_chain + seconds - chain));
    if enclosing.is_none() {
        TIMING.with(|timing| {
            let mut sums = timing.get();
            sums.in_tasks += seconds;
            sums.forks += chain + (seconds - chain) / thread_count() as f64;
            timing.set(sums);
        });
    }
    (a, b)
}

/// Runs each item with the tool and state of the core that is free first.
pub fn share_out<Tool, State, I: DoubleEndedIterator>(
    tools: &mut [Tool],
    states: &mut [State],
    mut items: I,
    work: impl Fn(&mut Tool, &mut State, I::Item),
) {
    let start = Instant::now();
    let mut timing = TIMING.get();
    let mut free_at = vec![HANDOVER * f64::from(states.len().ilog2()); states.len()];
    while let Some(core) = (0..states.len()).min_by(|&a, &b| free_at[a].total_cmp(&free_at[b])) {
        let Some(item) = (if core.is_multiple_of(2) { items.next() } else { items.next_back() }) else {
            break;
        };
        let ((), seconds) = timed(|| work(&mut tools[core], &mut states[core], item));
        free_at[core] += seconds;
        timing.longest_task = timing.longest_task.max(seconds);
    }
    timing.tiles += free_at.into_iter().fold(0.0, f64::max);
    timing.in_tasks += start.elapsed().as_secs_f64();
    TIMING.set(timing);
}
