//! The cell-pair calls, for codes with their own scheduler.

use fastrand::Rng;
use pvl_runtime::cells::{Cell, CellRunner};
use pvl_runtime::prelude::*;

use crate::common::pairs::{F32_BAND, Oracle, Point, Rule, Tally, larger, of_target, with_reach};
use crate::common::{isas, uniform};

/// Runs two cells towards each other, in every direction, without sorting them again.
fn check_drifting_pair<K: PairKernel<Target = Point, Source = Point>>(
    kernel: K,
    rule: Rule,
    between: impl Fn(
        &mut CellRunner,
        [&pvl_runtime::cells::SortedCell<'_, K, [Point]>; 2],
        [f64; 3],
    ) -> [Vec<Tally>; 2],
) {
    let mut random = Rng::with_seed(1);
    for direction in
        (0..27).filter(|&k| k != 13).map(|k| [k / 9, k / 3 % 3, k % 3].map(|step| f64::from(step - 1)))
    {
        // The cut-offs vary fourfold, and one of the cells is sometimes nearly or wholly empty.
        let counts = [60, [0, 1, 17, 70][random.usize(..4)]];
        let mut sets =
            counts.map(|count| with_reach(&uniform(&mut random, count, 1.0), |_| 0.2 + 0.6 * random.f64()));
        let mut cells = [Cell::new(), Cell::new()];
        for step in 0..3 {
            let [cell_a, cell_b] = &mut cells;
            let (a, b) =
                (cell_a.update(kernel, &sets[0][..]).unwrap(), cell_b.update(kernel, &sets[1][..]).unwrap());
            assert_eq!(a.max_dx() > 0.01, step > 0, "the sort must be reused");
            let moved: Vec<_> = sets[1]
                .iter()
                .map(|point| Point {
                    position: (Vec3::from(point.position) + Vec3::from(direction)).into(),
                    ..*point
                })
                .collect();
            for isa in isas() {
                let found = between(&mut CellRunner::new().with_isa(isa).unwrap(), [&a, &b], direction);
                Oracle::new(&Domain::open(), rule, &sets[0], &moved).check_tallies(
                    &found[0],
                    |_| true,
                    F32_BAND,
                    isa.name(),
                );
                Oracle::new(&Domain::open(), rule, &moved, &sets[0]).check_tallies(
                    &found[1],
                    |_| true,
                    F32_BAND,
                    isa.name(),
                );
            }
            for (set, speed) in sets.iter_mut().zip([0.03, -0.03]) {
                set.iter_mut().for_each(|point| {
                    point.position =
                        (Vec3::from(point.position) + Vec3::from(direction).normalize() * speed).into()
                });
            }
        }
    }
}

#[test]
fn cell_pairs_allow_for_the_drift_of_both_cells() {
    macro_rules! check {
        ($kernel:expr, $rule:expr) => {
            check_drifting_pair($kernel, $rule, |runner, [a, b], shift| {
                let (mut of_a, mut of_b) = (Vec::new(), Vec::new());
                runner.between(a, b, shift, &mut of_a, &mut of_b).unwrap();
                [of_a, of_b]
            })
        };
    }
    check!(of_target::<f32>::kernel(), Rule::Target);
    check!(larger::<f32>::kernel(), Rule::Larger);
}

#[test]
fn a_cell_with_itself_adds_to_its_outputs() {
    let points = with_reach(&uniform(&mut Rng::with_seed(2), 100, 1.0), |k| 0.1 + 0.004 * k as f64);
    let oracle = Oracle::new(&Domain::open(), Rule::Target, &points, &points);
    for isa in isas() {
        let (mut cell, mut runner, mut found) =
            (Cell::new(), CellRunner::new().with_isa(isa).unwrap(), Vec::new());
        let sorted = cell.update(of_target::<f32>::kernel(), &points[..]).unwrap();
        runner.within(&sorted, &mut found).unwrap();
        oracle.check_tallies(&found, |_| true, F32_BAND, isa.name());
        let once = found.clone();
        runner.within(&sorted, &mut found).unwrap();
        assert!(found.iter().zip(&once).all(|(twice, once)| twice.count == 2 * once.count));
    }
}

#[test]
fn two_cells_in_different_containers() {
    let probes = with_reach(&[[0.0; 3]], |_| 1.0);
    let group = with_reach(&[[0.5; 3], [2.0; 3]], |_| 1.0);
    let (mut first, mut second) = (Cell::new(), Cell::new());
    let a = first.update(of_target::<f32>::kernel(), &probes[..]).unwrap();
    let b = second.update(of_target::<f32>::kernel(), &group).unwrap();
    let (mut of_a, mut of_b) = (Vec::new(), Vec::new());
    CellRunner::new().between(&a, &b, [0.0; 3], &mut of_a, &mut of_b).unwrap();
    assert_eq!([of_a[0].count, of_b[0].count, of_b[1].count], [1, 1, 0]);
}
