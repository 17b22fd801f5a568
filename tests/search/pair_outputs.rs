//! Images, memory, results per pair and extremes with their indices: `verify` passes the right ones and fails the
//! wrong ones, and their limits are named.

use fastrand::Rng;
use pvl_runtime::prelude::*;
use pvl_runtime::{ArgMax, ArgMin, PairMemory, PerPair, Remember, verify};

use crate::common::{assert_verified, isas, search, uniform};

type Point = [f64; 3];
type Everything = (
    Opposite<Vec3>,
    Each<ArgMax<f32>>,
    Option<PerPair<(Opposite<f32>, Equal<u32>)>>,
    Remember<Opposite<Vec3>>,
);

/// The rule for swapping `i` and `j` is wrong for the result or the memory, if its `faults` entry is not zero.
#[pair_kernel(cutoff = 0.9, symmetric, image = image, memory = spring)]
fn springs(pair: Pair, _: &Point, _: &Point, spring: Vec3, faults: [f32; 2], image: [i32; 3]) -> Everything {
    let lopsided = if pair.i < pair.j { 0.0 } else { 1.0 };
    let result =
        (Opposite(image[1] as f32 + pair.d.x + faults[0] * lopsided), Equal((pair.i + pair.j) as u32));
    (
        Opposite(spring),
        Each { i: ArgMax { value: pair.r, index: pair.j }, j: ArgMax { value: pair.r, index: pair.i } },
        (pair.r < 0.7).then_some(PerPair(result)),
        Remember(Opposite(spring + pair.d * (1.0 + faults[1] * lopsided))),
    )
}

/// Unless `is_right`, `j` gets its own index.
#[pair_kernel(cutoff = 1.5, symmetric)]
fn nearest(pair: Pair, _: &Point, _: &Point, is_right: bool) -> Each<ArgMin<f32>> {
    let index = if is_right { pair.i } else { pair.j };
    Each { i: ArgMin { value: pair.r, index: pair.j }, j: ArgMin { value: pair.r, index } }
}

fn scattered() -> (Domain, Vec<Point>) {
    let tilted = Domain::triclinic([[3.0, 0.0, 0.0], [4.0, 3.0, 0.0], [0.0, 1.0, 2.5]]).unwrap();
    (tilted, uniform(&mut Rng::with_seed(1), 120, 9.0))
}

#[test]
fn every_variant_agrees_in_every_role() {
    let (domain, points) = scattered();
    let inputs = [
        Input::from(&points[..]),
        Input::active(&points, &[3, 5, 80]),
        Input::with_ghosts(&points, 50),
        Input::between(&points[..40], &points[40..]),
    ];
    for input in inputs {
        assert_verified(springs::kernel([0.0; 2]), domain, input);
        assert_verified(nearest::kernel(true), domain, input);
    }
}

#[test]
fn verify_finds_a_wrong_rule_for_swapping_and_a_wrong_index() {
    let (domain, points) = scattered();
    let cases = [
        (verify(springs::kernel([1.0, 0.0]), domain, &points), "result.2.0 of particle"),
        (verify(springs::kernel([0.0, 1.0]), domain, &points), "of the pair of the ids"),
        (verify(nearest::kernel(false), domain, &points), "result.index"),
    ];
    for (report, words) in cases {
        let report = report.unwrap();
        assert!(!report.passed() && report.to_string().contains(words), "{report}");
    }
}

#[test]
fn of_equal_extremes_the_lowest_index_wins() {
    let mut lattice: Vec<Point> = (0..64).map(|k| [k / 16, k / 4 % 4, k % 4].map(f64::from)).collect();
    Rng::with_seed(2).shuffle(&mut lattice);
    lattice.push([50.0; 3]);
    let lowest = |&i: &Point| lattice.iter().position(|&j| (Vec3::from(i) - Vec3::from(j)).norm() == 1.0);
    let expected =
        lattice.iter().map(|i| lowest(i).map_or(ArgMin::default(), |index| ArgMin { value: 1.0, index }));
    let expected: Vec<_> = expected.collect();
    assert_eq!(expected[64], ArgMin { value: f32::INFINITY, index: usize::MAX });
    for isa in isas() {
        assert_eq!(search(Domain::open(), isa).run(nearest::kernel(true), &lattice).unwrap(), expected);
    }
}

#[test]
fn a_row_of_memory_may_come_from_either_side() {
    let dimer = [[0.0; 3], [0.5, 0.0, 0.0]];
    let mut memory =
        PairMemory::from_rows([([1, 0], Vec3::new(0.0, 2.0, 0.0)), ([7, 8], Vec3::ZERO)]).unwrap();
    Search::default()
        .run_into(springs::kernel([0.0; 2]), &dimer[..], (Skip, Skip, Skip, &mut memory))
        .unwrap();
    assert_eq!(memory.rows(), [([0, 1], Vec3::new(-0.5, -2.0, 0.0))]);
}

#[test]
fn the_limits_are_named() {
    let twice = PairMemory::from_rows([([1, 2], 0.5), ([1, 2], 0.5)]).unwrap_err();
    assert_eq!(twice.to_string(), "the pair of the ids 1 and 2 has two rows");
    let refusal = |side: f64, x: f64| {
        let mut search = Search::new(Domain::periodic([side; 3]).unwrap());
        let outputs = (Skip, Skip, Skip, &mut PairMemory::new());
        search
            .run_into(springs::kernel([0.0; 2]), &[[0.0; 3], [x, 0.0, 0.0]][..], outputs)
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(1.5, 0.5).contains("less than half the box, 0.75"));
    assert!(refusal(2.0, 1e10).contains("whose image is read"));
}
