//! What depends on the CPU: the choice of instruction set, and vectors at the ends of buffers.
//! `.ci/x86` also runs this on emulated older CPUs and under valgrind, and reads its machine code.

#[path = "../common/mod.rs"]
mod common;
#[cfg(unix)]
mod guard_pages;
mod large_outputs;

use common::{assert_verified, isas, jittered, search};
use fastrand::Rng;
use pvl_kernels::lennard_jones::{LennardJones, lennard_jones};
use pvl_kernels::sph::{CubicSpline, Gas, density};
use pvl_runtime::Error;
use pvl_runtime::cells::{Cell, CellRunner};
use pvl_runtime::prelude::*;

#[cfg(unix)]
#[global_allocator]
static ALLOCATOR: guard_pages::GuardPages = guard_pages::GuardPages;

#[test]
fn the_widest_variant_is_chosen_and_a_missing_one_is_refused() {
    assert_eq!(Search::default().isa(), *isas().last().unwrap());
    if let Ok(expected) = std::env::var("PVL_EXPECTED_ISA") {
        assert_eq!(Search::default().isa().name(), expected);
    }
    for isa in Isa::all().filter(|isa| !isa.is_available()) {
        assert!(Search::default().with_isa(isa).unwrap_err().to_string().contains(&format!("lacks {isa}")));
    }
    assert!(matches!("sse".parse::<Isa>(), Err(Error::UnknownIsa { .. })));
}

#[test]
fn density_and_forces_equal_brute_force() {
    let (mut random, domain) = (Rng::with_seed(1), Domain::periodic([5.0; 3]).unwrap());
    let points = jittered::<3>(&mut random, 5, 0.15);
    let particle = |&position| Gas {
        position,
        velocity: [0; 3].map(|_| random.f32()).into(),
        mass: 1.0,
        h: 1.0 + random.f32(),
    };
    assert_verified(density::kernel(CubicSpline), domain, &points.iter().map(particle).collect::<Vec<_>>());
    assert_verified(lennard_jones::kernel(LennardJones::<f64>::new(1.0, 1.0, 2.5).unwrap()), domain, &points);
}

#[derive(Particle)]
struct Ball {
    #[pvl(position)]
    position: [f64; 3],
    radius: f32,
    weights: [f64; 3],
}

/// Has rows of wide and narrow words, shares for the sources, and both kinds of histogram.
#[pair_kernel(cutoff = i.radius + j.radius, symmetric, bins = 1)]
fn tally(_: Pair, i: &Ball, j: &Ball) -> (Each<[f64; 3]>, Bin, WeightedBin<f32>) {
    (Each { i: j.weights, j: i.weights }, Bin(0), WeightedBin { bin: 0, weight: 2.0 })
}

/// Runs the paper's loops with the balls before `split` in one cell, and the rest in another.
fn tally_in_two_cells(isa: Isa, balls: &[Ball], split: usize) -> (Vec<[f64; 3]>, Vec<u64>, Vec<f64>) {
    let mut runner = CellRunner::new().with_isa(isa).unwrap();
    let [mut cell_a, mut cell_b] = [Cell::new(), Cell::new()];
    let a = cell_a.update(tally::kernel(), &balls[..split]).unwrap();
    let b = cell_b.update(tally::kernel(), &balls[split..]).unwrap();
    let [mut sums_a, mut sums_b] = [Vec::new(), Vec::new()];
    let mut counts = Vec::new();
    let mut weights = Vec::new();
    runner.within(&a, (&mut sums_a, &mut counts, &mut weights)).unwrap();
    runner.within(&b, (&mut sums_b, &mut counts, &mut weights)).unwrap();
    let outputs_a = (&mut sums_a, &mut counts, &mut weights);
    runner.between(&a, &b, [0.0; 3], outputs_a, (&mut sums_b, &mut Vec::new(), &mut Vec::new())).unwrap();
    ([sums_a, sums_b].concat(), counts, weights)
}

#[test]
fn every_tail_stays_within_its_buffers() {
    for (isa, count) in isas()
        .into_iter()
        .flat_map(|isa| (2..=35).chain([63, 64, 65, 513, 514]).map(move |count| (isa, count)))
    {
        let ball = |position| Ball { position, radius: 1.0, weights: [1.0, 2.0, 3.0] };
        let mut balls: Vec<_> =
            common::uniform(&mut Rng::with_seed(2), count, 1.0).into_iter().map(ball).collect();
        let (others, pairs) = ((count - 1) as f64, count * (count - 1) / 2);
        let expected =
            (vec![[others, 2.0 * others, 3.0 * others]; count], vec![pairs as u64], vec![2.0 * pairs as f64]);

        let mut search = search(Domain::open(), isa);
        // The second step builds lists, and the third reuses them.
        for _ in 0..3 {
            assert_eq!(search.run(tally::kernel(), &balls).unwrap(), expected, "{isa}, {count}");
            balls[0].position[0] += 1e-3;
        }
        assert_eq!(search.statistics().list_builds, 1);
        for split in [count, count / 2] {
            assert_eq!(tally_in_two_cells(isa, &balls, split), expected, "{isa}, {count}, {split}");
        }
        assert_eq!(search.half_list(&balls, 2.0).unwrap().len(), pairs);

        let mut supports = vec![0.0; count];
        search.solve_supports(CubicSpline, &balls, 16.0, &mut supports).unwrap();
        assert!(supports.iter().all(|&support| support > 0.0));
    }
}
