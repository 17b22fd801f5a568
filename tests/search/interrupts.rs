//! A call that another language has stopped leaves its search sound, wherever it was.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use fastrand::Rng;
use pvl_runtime::__private::export::{Interrupted, Pool, alone, interruptible};
use pvl_runtime::prelude::*;

use crate::common::pairs::{F32_BAND, Oracle, Rule, tallies, with_reach};
use crate::common::{search, uniform};

extern "C" fn at_once() -> bool {
    true
}

/// Longer than a caller goes without being asked.
fn wait() {
    std::thread::sleep(Duration::from_millis(60));
}

/// Starts the clock of an interruptible call and waits, so that its next checkpoint stops it.
fn become_overdue() {
    alone(|| Search::default().half_list(&[[0.0, 0.0], [0.5, 0.0]], 1.0)).unwrap();
    wait();
}

#[test]
fn a_search_is_sound_after_any_sequence_of_interruptions() {
    for mut pool in [None, Some(Pool::new(2).unwrap())] {
        let mut random = Rng::with_seed(5);
        let domain = Domain::periodic([10.0; 3]).unwrap();
        let mut points = with_reach(&uniform(&mut random, 2100, 10.0), |_| 1.0);
        let is_slow = Arc::new(AtomicBool::new(false));
        let slows = Arc::clone(&is_slow);
        let mut search = search(domain, Isa::widest()).with_progress(move |_| {
            if slows.load(Ordering::Relaxed) {
                wait();
            }
        });
        let mut stopped_builds = 0;
        let mut stopped_runs = 0;
        for step in 0..12 {
            for coordinate in points.iter_mut().flat_map(|point| &mut point.position) {
                *coordinate += 0.02 * (random.f64() - 0.5);
            }
            let mut run = |search: &mut Search| {
                let mut work = || tallies::<f32>(search, Rule::Fixed(1.0), points[..].into()).unwrap();
                match &mut pool {
                    Some(pool) => pool.run(work).unwrap(),
                    None => alone(&mut work),
                }
            };
            let stops_after_a_tile = step > 2 && random.bool();
            is_slow.store(stops_after_a_tile, Ordering::Relaxed);
            let builds = search.statistics().list_builds;
            let outcome = interruptible(at_once, || {
                if !stops_after_a_tile {
                    become_overdue();
                }
                run(&mut search)
            });
            // On a busy machine, a pool may finish before its caller wakes.
            assert!(stops_after_a_tile || outcome.is_err());
            stopped_runs += usize::from(stops_after_a_tile && outcome.err() == Some(Interrupted));
            stopped_builds += usize::from(!stops_after_a_tile && search.statistics().list_builds > builds);

            is_slow.store(false, Ordering::Relaxed);
            let oracle = Oracle::new(&domain, Rule::Fixed(1.0), &points, &points);
            oracle.check_tallies(&run(&mut search), |_| true, F32_BAND, &format!("step {step}"));
        }
        assert!(stopped_builds > 0 && stopped_runs > 0);
    }
}

#[test]
#[should_panic = "not an interruption"]
fn a_panic_passes_through() {
    extern "C" fn never() -> bool {
        false
    }
    let _ = interruptible(never, || Pool::new(2).unwrap().run::<()>(|| panic!("not an interruption")));
}
