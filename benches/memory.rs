//! The peak working memory of a search.
//!
//! This is a program of its own because the counting allocator clears new memory itself, in small pages,
//! which would slow a timed run.

mod support;

use pvl_kernels::sph::{CubicSpline, density};
use pvl_runtime::prelude::*;
use support::{System, on_threads};

const PARTICLES: usize = 1_000_000;

fn peak_bytes(system: &System) -> u64 {
    let mut sums = vec![Default::default(); system.gas.len()];
    let run = || {
        Search::new(system.domain).run_into(density::kernel(CubicSpline), &system.gas, &mut sums).unwrap();
    };
    // The allocator counts only the thread that measures.
    on_threads(1, || allocation_counter::measure(run).bytes_max)
}

fn main() {
    for (name, system) in [("uniform", System::uniform(PARTICLES)), ("Plummer", System::plummer(PARTICLES))] {
        let bytes = peak_bytes(&system) as f64 / PARTICLES as f64;
        println!("peak working memory of {name} density: {bytes:.0} bytes per particle");
    }
}
