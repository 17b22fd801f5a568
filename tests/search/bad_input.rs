//! Bad input gets an error that names it, and leaves the outputs and the search as they were.

use fastrand::Rng;
use pvl_runtime::cells::{Cell, CellRunner};
use pvl_runtime::prelude::*;
use pvl_runtime::{Cutoff, Error, columns};

use crate::common::grid::Grid;
use crate::common::pairs::{Point, Rule, Tally, fixed, grid_tallies, larger, of_target, tallies, with_reach};
use crate::common::{isas, search, uniform};

fn points() -> Vec<Point> {
    with_reach(&uniform(&mut Rng::with_seed(1), 100, 3.0), |_| 1.0)
}

fn cube() -> Domain {
    Domain::periodic([3.0; 3]).unwrap()
}

#[test]
fn a_bad_position_or_cut_off_names_its_particle() {
    let marker = Tally { count: 7, hash: 7 };
    for isa in isas() {
        let mut search = search(cube(), isa);
        let good = search.run(larger::<f32>::kernel(), &points()[..]).unwrap();
        for (position, reach) in [
            (f64::NAN, 1.0),
            (f64::NEG_INFINITY, 1.0),
            (1e200, 1.0),
            (0.0, -1.0),
            (0.0, f64::NAN),
            (0.0, f64::INFINITY),
        ] {
            let (mut bad, mut outputs) = (points(), vec![marker; 3]);
            bad[42] = Point { position: [1.0, position, 1.0], reach };
            bad[77] = bad[42];
            let error = search.run_into(larger::<f32>::kernel(), &bad[..], &mut outputs).unwrap_err();
            assert_eq!(matches!(error, Error::BadCutoff { .. }), position == 0.0, "{error}");
            assert!(error.particle() == Some(42) && error.to_string().contains("particle 42"), "{error}");
            assert_eq!(outputs, [marker; 3]);
            assert_eq!(
                grid_tallies(&mut Grid::new(cube(), isa), Rule::Larger, &bad).unwrap_err().particle(),
                Some(42)
            );
            assert_eq!(
                Cell::new().update(larger::<f64>::kernel(), &bad[..]).unwrap_err().particle(),
                Some(42)
            );
            assert_eq!(search.run(larger::<f32>::kernel(), &points()[..]).unwrap(), good);
        }
    }
}

#[test]
fn a_bad_fixed_cut_off_is_named() {
    for cutoff in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(
            tallies::<f32>(&mut Search::default(), Rule::Fixed(cutoff), points()[..].into()),
            Err(Error::BadCutoff { particle: None, .. })
        ));
        assert!(matches!(
            Search::default().half_list(&points(), cutoff),
            Err(Error::BadCutoff { particle: None, .. })
        ));
    }
}

#[test]
fn singular_boxes_are_refused() {
    for length in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(Domain::periodic([1.0, length, 1.0]).is_err());
    }
    assert!(matches!(
        Domain::triclinic([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]]),
        Err(Error::BadBox { .. })
    ));
    assert!(matches!(
        Domain::triclinic_along([Some([1.0, 2.0, 3.0]), Some([2.0, 4.0, 6.0]), None]),
        Err(Error::BadBox { .. })
    ));
}

#[test]
fn slices_of_the_wrong_length_are_refused() {
    let (points, mut search) = (points(), Search::default());
    let is_mismatch =
        |error: Option<Error>| matches!(error, Some(Error::LengthMismatch { expected: 100, found: 99, .. }));
    assert!(is_mismatch(
        search.run_into(of_target::<f32>::kernel(), &points[..], &mut [Tally::default(); 99][..]).err()
    ));
    assert!(is_mismatch(search.full_list(&points, Cutoff::Target(&[1.0; 99])).err()));
    assert!(is_mismatch(
        columns((&[[0.0; 3]; 100], &[1.0; 99]), |(position, reach)| Point { position, reach }).err()
    ));
    for input in [Input::active(&points[..], &[3, 100]), Input::with_ghosts(&points[..], 101)] {
        assert!(matches!(
            search.run(of_target::<f32>::kernel(), input),
            Err(Error::IndexOutOfRange { index: 100, count: 100, .. })
        ));
    }
    assert!(matches!(
        search.half_list(&points, Cutoff::Target(&[1.0; 100])),
        Err(Error::AsymmetricCutoff { .. })
    ));
}

#[test]
fn limits_are_refused_at_once_and_named() {
    let error = Search::new(cube()).run(fixed::<f32>::kernel(3e6), &points()[..]).unwrap_err();
    assert!(
        error.to_string().contains("periodic images") && error.to_string().contains("limit of 1e6"),
        "{error}"
    );
    assert_eq!(grid_tallies(&mut Grid::new(cube(), Isa::widest()), Rule::Fixed(3e6), &points()), Err(error));
    let error = Search::default().half_list(&pvl_runtime::from_fn(1 << 40, |_| [0.0; 3]), 1.0).unwrap_err();
    assert!(error.to_string().contains("number of particles"), "{error}");
}

#[pair_kernel(cutoff = 1.0)]
fn count(_: Pair, _: &[f64; 3], _: &[f64; 3]) -> u32 {
    1
}

#[test]
fn a_cell_runner_never_resizes_sums_that_it_adds_to() {
    let (dimer, mut cell, mut runner) = ([[0.0; 3], [0.5; 3]], Cell::new(), CellRunner::new());
    let sorted = cell.update(count::kernel(), &dimer).unwrap();
    let (mut of_another_cell, mut fresh) = (vec![7; 3], Vec::new());
    assert!(matches!(runner.within(&sorted, &mut of_another_cell), Err(Error::LengthMismatch { .. })));
    runner.within(&sorted, &mut fresh).unwrap();
    assert_eq!((of_another_cell, fresh), (vec![7; 3], vec![1; 2]));
}
