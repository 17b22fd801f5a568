//! Smoothing lengths from positions alone.

use fastrand::Rng;
use pvl_kernels::sph::{CubicSpline, Spline, WendlandC2, WendlandC6};
use pvl_runtime::Error;
use pvl_runtime::prelude::*;

use crate::common::{isas, jittered, plummer, search, uniform};

/// The weighted number of neighbours within `support` of a point, in an open box or a cube.
fn neighbours<W: Spline + Default, const D: usize>(
    points: &[[f64; D]],
    centre: [f64; D],
    support: f64,
    period: Option<f64>,
) -> f64 {
    let ball = if D == 2 { std::f64::consts::PI } else { 4.0 * std::f64::consts::FRAC_PI_3 };
    let gap = |x: f64| period.map_or(x, |period| x - period * (x / period).round());
    let distances = points
        .iter()
        .map(|point| (0..D).map(|axis| gap(point[axis] - centre[axis]).powi(2)).sum::<f64>().sqrt());
    ball * W::default().normalisation::<D>()
        * distances.filter(|&r| r < support).map(|r| W::default().value_and_slope(r / support).0).sum::<f64>()
}

/// The true radius must lie within 2e-5 of each solved one, from no guess and from a poor one.
#[track_caller]
fn check<W: Spline + Default, const D: usize>(points: &[[f64; D]], wanted: f64, period: Option<f64>) {
    let domain = Domain::periodic_along([period; D]).unwrap();
    for isa in isas() {
        let (mut search, mut supports) = (search(domain, isa), vec![0.0; points.len()]);
        for _ in 0..2 {
            search.solve_supports(W::default(), points, wanted, &mut supports).unwrap();
            for (k, (&point, support)) in points.iter().zip(&mut supports).enumerate().step_by(7) {
                let [below, above] = [1.0 - 2e-5, 1.0 + 2e-5]
                    .map(|factor| neighbours::<W, D>(points, point, *support * factor, period));
                assert!(
                    below <= wanted && wanted <= above,
                    "{isa}: particle {k} has {below} to {above} neighbours within {support}"
                );
                *support *= [1e-3, 1.1, 30.0][k % 3];
            }
        }
    }
}

#[test]
fn uniform_clustered_and_degenerate_points() {
    let mut random = Rng::with_seed(1);
    check::<CubicSpline, 3>(&uniform(&mut random, 1500, 1.0), 48.0, Some(1.0));
    check::<CubicSpline, 3>(&jittered(&mut random, 8, 0.0), 57.3, Some(8.0));
    check::<WendlandC6, 3>(&plummer(&mut random, 1500), 200.0, None);
    check::<CubicSpline, 2>(&uniform(&mut random, 900, 1e24), 18.0, Some(1e24));
    check::<CubicSpline, 3>(
        &uniform::<1>(&mut random, 200, 1e-10).iter().map(|&[x]| [x, -x, 0.0]).collect::<Vec<_>>(),
        48.0,
        None,
    );
    check::<CubicSpline, 3>(&uniform(&mut random, 5, 1.0), 48.0, None);
    check::<CubicSpline, 3>(&uniform(&mut random, 100, 1.0).repeat(4), 48.0, None);
}

#[test]
fn outliers_feel_their_way_into_a_large_clump() {
    let mut points = uniform::<3>(&mut Rng::with_seed(3), 8000, 1.0);
    let outliers = [[3.0, 0.0, 0.0], [0.0, 30.0, 0.0], [0.0, 31.0, 0.0], [0.0, 0.0, -1e4]];
    points.splice(0..0, outliers);
    for (isa, guess) in isas().into_iter().flat_map(|isa| [(isa, 0.0), (isa, 1e6)]) {
        let mut supports = vec![guess; outliers.len()];
        let input = Input::with_ghosts(&points, outliers.len());
        search(Domain::open(), isa).solve_supports(CubicSpline, input, 48.0, &mut supports).unwrap();
        for (outlier, support) in outliers.into_iter().zip(supports) {
            let count = |factor: f64| neighbours::<CubicSpline, 3>(&points, outlier, support * factor, None);
            assert!(count(1.0 - 2e-5) <= 48.0 && 48.0 <= count(1.0 + 2e-5), "{isa}: {outlier:?}, {support}");
        }
    }
}

#[test]
fn densities_that_span_twelve_orders_and_a_far_outlier() {
    let mut random = Rng::with_seed(2);
    let mut points: Vec<[f64; 3]> =
        (0..1000).map(|k| [0; 3].map(|_| 0.5 + random.f64() * 0.1_f64.powi(k % 5))).collect();
    points[0] = [1e9, 0.0, 0.0];
    check::<CubicSpline, 3>(&points, 48.0, None);
}

#[test]
fn one_particle_in_a_box_finds_its_own_images() {
    let (mut alone, mut on_lattice) = ([0.0], [0.0; 512]);
    Search::new(Domain::periodic([1.0; 3]).unwrap())
        .solve_supports(CubicSpline, &[[0.2; 3]], 48.0, &mut alone)
        .unwrap();
    let lattice = jittered::<3>(&mut Rng::with_seed(0), 8, 0.0);
    Search::new(Domain::periodic([8.0; 3]).unwrap())
        .solve_supports(CubicSpline, &lattice, 48.0, &mut on_lattice)
        .unwrap();
    assert!((alone[0] / on_lattice[0] - 1.0).abs() < 1e-5 && (alone[0] - 2.25).abs() < 0.01);
}

#[test]
fn what_has_no_solution_is_an_error() {
    let solve = |points: &[[f64; 3]], neighbours: f64| {
        let mut supports = vec![0.0; points.len()];
        let outcome = Search::default().solve_supports(CubicSpline, points, neighbours, &mut supports);
        assert!(outcome.is_ok() || supports.iter().all(|&support| support == 0.0));
        outcome
    };
    let mut points = uniform::<3>(&mut Rng::with_seed(3), 300, 1.0);
    assert_eq!(solve(&[], 48.0), Ok(()));
    assert!(matches!(solve(&points[..4], 48.0), Err(Error::TooFewParticles { count: 4, .. })));
    for neighbours in [10.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(solve(&points, neighbours).unwrap_err().to_string().contains("number of neighbours"));
    }
    let too_few = Search::default().solve_supports(WendlandC2, &points, 12.0, &mut [0.0; 300]);
    assert!(too_few.unwrap_err().to_string().contains("above the 14.00 that"));
    points[100..105].fill([0.5; 3]);
    assert!(matches!(solve(&points, 48.0), Err(Error::CoincidentParticles { particle: 100..105, .. })));
    assert!(matches!(solve(&vec![[1.0; 3]; 50_000], 48.0), Err(Error::CoincidentParticles { .. })));
}
