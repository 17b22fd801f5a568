//! Whole systems: instruction sets, size, clustering, threads and the use of lanes.
//!
//! `cargo bench --bench systems -- SECTION..` runs only the named sections.

#[path = "../tests/common/grid.rs"]
mod grid;
mod support;

use fastrand::Rng;
use grid::{Grid, Movable};
use pvl_kernels::sph::{CubicSpline, DensitySums, Gas, Spline, density};
use pvl_kernels::statistics::{Bins, pair_counts};
use pvl_runtime::prelude::*;
use support::{System, best_of, cube, is_wanted, ns_per, on_threads, radius_for};

const MILLION: usize = 1_000_000;

fn instruction_sets() {
    let (system, (points, side)) = (System::uniform(MILLION), cube(MILLION));
    let clustered = support::plummer(&mut Rng::with_seed(1), MILLION);
    let edges: Vec<f64> = (0..=20).map(|k| f64::from(k) / 20.0 * radius_for(400.0)).collect();
    let bins = Bins::<f32>::new(&edges).unwrap();
    println!(
        "ns per particle, 1e6 particles, one thread\n         density  h+density uniform  Plummer  pair counts  half list"
    );
    let mut best = vec![[f64::INFINITY; 5]; Isa::available().count()];
    for _ in 0..3 {
        for (isa, best) in
            Isa::available().zip(&mut best).filter(|(isa, _)| *isa != Isa::Scalar || is_wanted("scalar"))
        {
            let search = || Search::new(Domain::periodic([side; 3]).unwrap()).with_isa(isa).unwrap();
            let times = [
                system.density_ns(isa),
                support::solved_density_ns(&points, isa),
                support::solved_density_ns(&clustered, isa),
                ns_per(MILLION, || search().run(pair_counts::kernel(&bins), &points).unwrap()),
                ns_per(MILLION, || search().half_list(&points, radius_for(55.0)).unwrap()),
            ];
            best.iter_mut().zip(times).for_each(|(best, time)| *best = best.min(time));
        }
    }
    for (isa, [a, b, c, d, e]) in Isa::available().zip(best) {
        println!("{isa:<7} {a:8.0} {b:18.0} {c:8.0} {d:12.0} {e:10.0}");
    }
}

fn scaling() {
    let isa = Isa::widest();
    let [small_uniform, small_plummer] = [System::uniform(MILLION), System::plummer(MILLION)];
    let [uniform, plummer] = [System::uniform(10 * MILLION), System::plummer(10 * MILLION)];
    // Ten small runs count as one, so that both sizes average over as much of the machine's noise.
    let ten_runs = |system: &System| (0..10).map(|_| system.density_ns(isa)).sum::<f64>() / 10.0;
    // A hypervisor may take back memory that lies free for seconds. The small runs follow one another, so
    // they never wait for it, and only a repeated large run is like them.
    let [a, b, c, d, e, f] = best_of(
        4,
        [
            &mut || ten_runs(&small_uniform),
            &mut || uniform.density_ns(isa),
            &mut || uniform.density_ns(isa),
            &mut || ten_runs(&small_plummer),
            &mut || plummer.density_ns(isa),
            &mut || plummer.density_ns(isa),
        ],
    );
    println!("density, ns per particle\n         1e6   1e7, first   1e7, repeated");
    for (name, [small, first, repeated]) in [("uniform", [a, b, c]), ("Plummer", [d, e, f])] {
        let [first_ratio, ratio] = [first, repeated].map(|large| 10.0 * large / small);
        println!("{name} {small:4.0} {first:4.0} ({first_ratio:.1}x) {repeated:7.0} ({ratio:.1}x)");
    }
    println!("Plummer over uniform: {:.2}x at 1e6, {:.2}x at 1e7", d / a, f / c);
}

fn threads() {
    let system = System::plummer(MILLION);
    let time = |threads: usize| on_threads(threads, || system.density_ns(Isa::widest()));
    let [one, two] = best_of(30, [&mut || time(1), &mut || time(2)]);
    println!("Plummer density: {one:.0} ns on one thread, {two:.0} ns on two: {:.2}x", one / two);
}

#[pair_kernel(cutoff = CubicSpline.support_ratio::<3>() as f32 * i.h)]
fn pairs_in_range(_: Pair, i: &Gas<f32>, _: &Gas<f32>) -> Total<u32> {
    Total(1)
}

fn lanes() {
    let system = System::uniform(MILLION);
    for isa in Isa::available() {
        let mut search = Search::new(system.domain).with_isa(isa).unwrap();
        let pairs = search.run(pairs_in_range::kernel(), &system.gas).unwrap();
        println!(
            "{isa:<7} {:.0}% of the density loop's lanes are in range",
            100.0 * pairs as f64 / search.statistics().lanes as f64
        );
    }
}

impl Movable for Gas<f32> {
    fn moved_to(&self, position: [f64; 3]) -> Self {
        Self { position, ..*self }
    }
}

fn traversals() {
    let System { domain, gas } = System::uniform(MILLION);
    let kernel = density::kernel(CubicSpline);
    let greatest_h = gas.iter().map(|particle| particle.h).fold(0.0, f32::max);
    let cutoff = CubicSpline.support_ratio::<3>() * f64::from(greatest_h);
    let on_grid = |grid: &mut Grid| -> Vec<DensitySums<f32>> { grid.run(kernel, &gas, cutoff).unwrap() };
    let mut search = Search::new(domain);
    let mut grid = Grid::new(domain, Isa::widest());
    let [new_search, new_grid, search, grid] = best_of(
        3,
        [
            &mut || ns_per(MILLION, || Search::new(domain).run(kernel, &gas)),
            &mut || ns_per(MILLION, || on_grid(&mut Grid::new(domain, Isa::widest()))),
            &mut || ns_per(MILLION, || search.run(kernel, &gas)),
            &mut || ns_per(MILLION, || on_grid(&mut grid)),
        ],
    );
    println!(
        "density, ns per particle: Search {new_search:.0}, grid {new_grid:.0}; with sorts reused {search:.0} and {grid:.0}"
    );
}

fn main() {
    let sections: [(&str, fn()); 5] = [
        ("isas", instruction_sets),
        ("scaling", scaling),
        ("threads", threads),
        ("lanes", lanes),
        ("traversals", traversals),
    ];
    for (_, section) in sections.into_iter().filter(|(name, _)| is_wanted(name)) {
        on_threads(1, section);
    }
}
