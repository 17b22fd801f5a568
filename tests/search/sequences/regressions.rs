//! Short sequences that once went wrong.

use fastrand::Rng;
use pvl_runtime::Error;
use pvl_runtime::cells::{Cell, CellRunner};
use pvl_runtime::prelude::*;

use super::cells::capped;
use super::model::Chance;
use crate::common::pairs::{F32_BAND, Oracle, Point, Rule, tallies, with_reach};
use crate::common::{isas, uniform};

fn drift(points: &mut [Point], velocities: &[Vec3<f64>]) {
    for (point, &velocity) in points.iter_mut().zip(velocities) {
        point.position = (Vec3::from(point.position) + velocity).into();
    }
}

#[test]
fn fast_probes_miss_nothing_of_a_slow_fluid_that_has_its_own_lists() {
    let mut random = Rng::with_seed(1);
    let domain = Domain::periodic([10.0; 3]).unwrap();
    let rule = Rule::Fixed(1.5);
    let mut fluid = with_reach(&uniform(&mut random, 1000, 10.0), |_| 0.0);
    let mut probes = with_reach(&uniform(&mut random, 50, 10.0), |_| 0.0);
    let fluid_velocities: Vec<_> = fluid.iter().map(|_| random.direction() * 0.001 * random.f64()).collect();
    let probe_velocities: Vec<_> = probes.iter().map(|_| random.direction() * 0.03).collect();
    let mut search = Search::new(domain);
    for step in 0..60 {
        tallies::<f32>(&mut search, rule, fluid[..].into()).unwrap();
        let found = tallies::<f32>(&mut search, rule, Input::between(&probes, &fluid)).unwrap();
        let oracle = Oracle::new(&domain, rule, &probes, &fluid);
        oracle.check_tallies(&found, |_| true, F32_BAND, &format!("step {step}"));
        drift(&mut fluid, &fluid_velocities);
        drift(&mut probes, &probe_velocities);
    }
    assert!(search.statistics().list_builds > 0);
}

#[test]
fn cells_with_two_caps_get_the_pairs_of_the_first_or_an_error() {
    let a = [Point { position: [-0.8, 0.0, 0.0], reach: 0.1 }];
    // The caps agree on the corners of a cube, which end every sort, and differ on its centre.
    let corners: Vec<_> = (0..8).map(|k| [k / 4, k / 2 % 2, k % 2].map(|bit| f64::from(bit) - 0.5)).collect();
    let mut b = with_reach(&corners, |_| 0.1);
    b.push(Point { position: [0.0; 3], reach: 0.83 });
    for isa in isas() {
        let mut cell_a = Cell::new();
        let mut cell_b = Cell::new();
        let sorted_a = cell_a.update(capped::kernel(1.0), &a[..]).unwrap();
        let sorted_b = cell_b.update(capped::kernel(0.2), &b[..]).unwrap();
        let mut of_a = Vec::new();
        let mut of_b = Vec::new();
        let mut runner = CellRunner::new().with_isa(isa).unwrap();
        match runner.between(&sorted_a, &sorted_b, [0.0; 3], &mut of_a, &mut of_b) {
            Ok(()) => {
                let counts: Vec<_> = of_a.iter().chain(&of_b).map(|tally| tally.count).collect();
                assert_eq!(counts, [0, 0, 0, 0, 0, 0, 0, 0, 0, 1], "{isa}");
            }
            Err(error) => assert!(matches!(error, Error::AsymmetricCutoff { .. }), "{error}"),
        }
    }
}

#[test]
fn a_huge_coordinate_in_a_tilted_box_with_an_open_axis_is_wrapped_or_refused() {
    let domain = Domain::triclinic_along([None, Some([1.0, 3.0, 0.0]), None]).unwrap();
    let list = |x: f64| Search::new(domain).half_list(&with_reach(&[[x, 0.0, 0.0]], |_| 0.0)[..], 1.0);
    assert!(matches!(list(-1e200), Err(Error::BadPosition { particle: 0, .. })));
    for x in [1e24, 1e100] {
        assert!(matches!(list(x).map(|list| list.len()), Ok(0) | Err(Error::LimitExceeded { .. })));
    }
}
