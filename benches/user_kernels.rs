//! The speed-up over the scalar variant of the kernels in `tests/user_kernels`.

mod support;

#[path = "../tests/user_kernels/boids.rs"]
mod boids;
#[path = "../tests/user_kernels/embedded_atom.rs"]
mod embedded_atom;
#[path = "../tests/user_kernels/morse.rs"]
mod morse;
#[path = "../tests/user_kernels/water.rs"]
mod water;

use fastrand::Rng;
use pvl_runtime::prelude::*;
use support::{jittered, ns_per, on_threads};

const SIDE_IN_3D: usize = 25;
const SIDE_IN_2D: usize = 125;
const PARTICLES: usize = SIDE_IN_3D.pow(3);
const ROUNDS: usize = 12;

/// The instruction sets take turns, each with a search that it keeps, as a simulation does.
fn print_row<R>(name: &str, domain: Domain, mut step: impl FnMut(&mut Search) -> R) {
    let contestant = |isa| (Search::new(domain).with_isa(isa).unwrap(), f64::INFINITY);
    let mut contestants: Vec<_> = Isa::available().map(contestant).collect();
    for _ in 0..ROUNDS {
        for (search, best) in &mut contestants {
            *best = best.min(ns_per(PARTICLES, || step(search)));
        }
    }
    let scalar = contestants[0].1;
    print!("{name:<14}");
    for (search, ns) in contestants {
        print!("  {} {ns:4.0} ({:.1}x)", search.isa(), scalar / ns);
    }
    println!();
}

fn main() {
    let mut random = Rng::with_seed(1);
    let (cube, square) = (jittered(&mut random, SIDE_IN_3D, 0.2), jittered(&mut random, SIDE_IN_2D, 0.5));
    let periodic = Domain::periodic([SIDE_IN_3D as f64; 3]).unwrap();
    let (atoms, mut alloy) = (morse::atoms(&cube), embedded_atom::atoms(&cube));
    let (flock, tank) = (boids::flock(&square), water::tank(&cube));

    println!("ns per particle and speed-up, {PARTICLES} particles, one thread");
    on_threads(1, || {
        print_row("Morse", periodic, |search| {
            search.run(morse::morse::kernel(&morse::BOND), &atoms).unwrap()
        });
        print_row("boids", Domain::open(), |search| {
            search.run(boids::look::kernel(&boids::SIGHT), &flock).unwrap()
        });
        print_row("embedded atom", periodic, |search| {
            embedded_atom::forces_and_energy(search, &mut alloy).unwrap()
        });
        print_row("water", Domain::open(), |search| {
            search.run(water::rates::kernel(&water::WATER), &tank).unwrap()
        });
    });
}
