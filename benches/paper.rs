//! The benchmark of Willis et al. (2017): each part, for each instruction set and the scalar listings.

#[allow(dead_code, unused_imports, reason = "the command and its tests use the rest")]
#[path = "../command/src/paper/mod.rs"]
mod paper;

use std::time::{Duration, Instant};

use criterion::{Criterion, criterion_group, criterion_main};
use paper::{Benchmark, Contestant, Part};
use pvl_runtime::Isa;

/// Each part, and how many of its calls one iteration stands for.
const PARTS: [(&str, Part, u32); 6] = [
    ("ideal 1 x 2560", Part::Ideal, 1),
    ("corner", Part::Corners, 1),
    ("edge", Part::Edges, 1),
    ("face", Part::Faces, 1),
    ("26 pairs", Part::AllPairs, 26),
    ("self", Part::Itself, 1),
];

fn parts(criterion: &mut Criterion) {
    let listings = [("naive", Contestant::Naive), ("pseudo-Verlet", Contestant::Baseline)];
    let generated = || Isa::available().map(|isa| (isa.name(), Contestant::Generated(isa)));
    Benchmark::with(|benchmark| {
        for (name, part, calls_per_iteration) in PARTS {
            let mut group = criterion.benchmark_group(name);
            for (name, contestant) in listings.into_iter().chain(generated()) {
                group.bench_function(name, |bencher| {
                    bencher.iter_custom(|iterations| {
                        let (start, mut calls) = (Instant::now(), 1);
                        for _ in 0..iterations {
                            calls = benchmark.run(contestant, part).unwrap();
                        }
                        start.elapsed() * calls_per_iteration / calls as u32
                    });
                });
            }
        }
        Ok(())
    })
    .unwrap();
}

criterion_group! {
    name = benches;
    config = Criterion::default().warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
    targets = parts
}
criterion_main!(benches);
