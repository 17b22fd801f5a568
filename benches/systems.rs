//! Whole systems: instruction sets, size, clustering, threads, memory and the use of lanes.
//!
//! `cargo bench --bench systems -- SECTION..` runs only the named sections.

mod support;

use fastrand::Rng;
use pvl_kernels::sph::{CubicSpline, Gas, Spline, density};
use pvl_kernels::statistics::{Bins, pair_counts};
use pvl_runtime::__private::CellGrid;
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
    let [a, b, c, d] = [
        System::uniform(MILLION),
        System::uniform(10 * MILLION),
        System::plummer(MILLION),
        System::plummer(10 * MILLION),
    ];
    let isa = Isa::widest();
    // Ten small runs count as one, so that both sizes average over as much of the machine's noise.
    let ten_runs = |system: &System| (0..10).map(|_| system.density_ns(isa)).sum::<f64>() / 10.0;
    let [a, b, c, d] = best_of(
        4,
        [&mut || ten_runs(&a), &mut || b.density_ns(isa), &mut || ten_runs(&c), &mut || d.density_ns(isa)],
    );
    println!(
        "density, ns per particle: uniform {a:.0} at 1e6, {b:.0} at 1e7; Plummer {c:.0} at 1e6, {d:.0} at 1e7"
    );
    println!(
        "1e7 over 1e6: uniform {:.1}x, Plummer {:.1}x; Plummer over uniform: {:.2}x, {:.2}x",
        10.0 * b / a,
        10.0 * d / c,
        c / a,
        d / b
    );
}

fn threads() {
    let system = System::plummer(MILLION);
    let time = |threads: usize| on_threads(threads, || system.density_ns(Isa::widest()));
    let [one, two] = best_of(30, [&mut || time(1), &mut || time(2)]);
    println!("Plummer density: {one:.0} ns on one thread, {two:.0} ns on two: {:.2}x", one / two);
}

fn memory() {
    for (name, system) in [("uniform", System::uniform(MILLION)), ("Plummer", System::plummer(MILLION))] {
        let mut sums = vec![Default::default(); MILLION];
        let used = allocation_counter::measure(|| {
            Search::new(system.domain).run_into(density::kernel(CubicSpline), &system.gas, &mut sums).unwrap()
        });
        println!(
            "peak working memory of {name} density: {:.0} bytes per particle",
            used.bytes_max as f64 / MILLION as f64
        );
    }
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

fn traversals() {
    let System { domain, gas } = System::uniform(MILLION);
    let (kernel, mut search, mut grid) =
        (density::kernel(CubicSpline), Search::new(domain), CellGrid::new(domain));
    let [new_search, new_grid, search, grid] = best_of(
        3,
        [
            &mut || ns_per(MILLION, || Search::new(domain).run(kernel, &gas)),
            &mut || ns_per(MILLION, || CellGrid::new(domain).run(kernel, &gas)),
            &mut || ns_per(MILLION, || search.run(kernel, &gas)),
            &mut || ns_per(MILLION, || grid.run(kernel, &gas)),
        ],
    );
    println!(
        "density, ns per particle: Search {new_search:.0}, CellGrid {new_grid:.0}; with sorts reused {search:.0} and {grid:.0}"
    );
}

fn main() {
    let sections: [(&str, fn()); 6] = [
        ("isas", instruction_sets),
        ("scaling", scaling),
        ("threads", threads),
        ("memory", memory),
        ("lanes", lanes),
        ("traversals", traversals),
    ];
    for (_, section) in sections.into_iter().filter(|(name, _)| is_wanted(name)) {
        on_threads(1, section);
    }
}
