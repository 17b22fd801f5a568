//! Sorts and lists are reused, and never go stale.

use fastrand::Rng;
use pvl_runtime::prelude::*;

use crate::common::pairs::{F32_BAND, Oracle, Point, Rule, fixed, tallies, with_reach};
use crate::common::{in_pool, isas, jittered, search};

fn liquid(per_side: usize) -> (Domain, Vec<Point>, Vec<[f64; 3]>) {
    let mut random = Rng::with_seed(1);
    let points = with_reach(&jittered(&mut random, per_side, 0.5), |k| 0.6 + 0.1 * (k % 4) as f64);
    let velocities = points.iter().map(|_| [0; 3].map(|_| 0.01 * (random.f64() - 0.5))).collect();
    (Domain::periodic([per_side as f64; 3]).unwrap(), points, velocities)
}

fn drift(points: &mut [Point], velocities: &[[f64; 3]]) {
    for (point, velocity) in points.iter_mut().zip(velocities) {
        point.position = std::array::from_fn(|axis| point.position[axis] + velocity[axis]);
    }
}

#[test]
fn several_kernels_share_sorts_and_keep_their_lists() {
    for isa in isas() {
        let (domain, mut points, velocities) = liquid(6);
        let mut search = search(domain, isa);
        for step in 0..40 {
            for rule in [Rule::Fixed(1.5), Rule::Fixed(0.9), Rule::Sum, Rule::Target] {
                let found = tallies::<f32>(&mut search, rule, points[..].into()).unwrap();
                Oracle::new(&domain, rule, &points, &points).check_tallies(
                    &found,
                    |_| true,
                    F32_BAND,
                    &format!("{isa}, step {step}"),
                );
            }
            drift(&mut points, &velocities);
        }
        let statistics = search.statistics();
        assert!(
            (1..=12).contains(&statistics.sorts) && (6..=36).contains(&statistics.list_builds),
            "{statistics:?}"
        );
    }
}

#[test]
fn a_pair_that_approaches_head_on_is_caught_at_once() {
    for isa in isas() {
        let mut search = search(Domain::periodic([5.0; 3]).unwrap(), isa);
        for step in 0..400 {
            let moved = f64::from(step) * 0.0031;
            let points = with_reach(&[[1.0 - moved, 0.0, 0.0], [4.0 + moved, 0.0, 0.0]], |_| 0.0);
            let found = tallies::<f64>(&mut search, Rule::Fixed(0.4), points[..].into()).unwrap();
            assert_eq!(found[0].count, u32::from((2.0 - 2.0 * moved).abs() < 0.4), "{isa}, step {step}");
        }
        assert!((5..100).contains(&search.statistics().list_builds));
    }
}

#[test]
fn a_shrinking_box_and_growing_radii_bring_in_pairs_though_nothing_moves() {
    let (_, mut points, velocities) = liquid(5);
    for isa in isas() {
        let mut search = search(Domain::open(), isa);
        for step in 0..30 {
            if step < 3 {
                drift(&mut points, &velocities);
            }
            let domain = Domain::periodic([5.5 - 0.02 * f64::from(step); 3]).unwrap();
            let grown: Vec<_> = points
                .iter()
                .map(|point| Point { reach: point.reach + 0.004 * f64::from(step), ..*point })
                .collect();
            search.set_domain(domain);
            for rule in [Rule::Sum, Rule::Fixed(1.0 + 0.01 * f64::from(step))] {
                let found = tallies::<f32>(&mut search, rule, grown[..].into()).unwrap();
                Oracle::new(&domain, rule, &grown, &grown).check_tallies(
                    &found,
                    |_| true,
                    F32_BAND,
                    &format!("{isa}, step {step}"),
                );
            }
        }
    }
}

#[test]
fn particles_may_be_added_removed_swapped_and_teleported() {
    for isa in isas() {
        let (domain, mut points, velocities) = liquid(6);
        let mut search = search(domain, isa);
        for step in 0..25 {
            match step {
                5 => points.push(Point { position: [1.1; 3], reach: 1.0 }),
                9 => drop(points.swap_remove(3)),
                13 => points.reverse(),
                17 => points[7].position = [2.9, 0.1, 4.4],
                21 => points.truncate(1),
                _ => drift(&mut points, &velocities),
            }
            let found = tallies::<f32>(&mut search, Rule::Fixed(1.3), points[..].into()).unwrap();
            Oracle::new(&domain, Rule::Fixed(1.3), &points, &points).check_tallies(
                &found,
                |_| true,
                F32_BAND,
                &format!("{isa}, step {step}"),
            );
        }
    }
}

#[test]
fn a_steady_step_allocates_nothing() {
    let (domain, mut points, velocities) = liquid(15);
    in_pool(1, || {
        let (mut search, mut symmetric, mut one_sided) = (Search::new(domain), Vec::new(), Vec::new());
        let mut step = |search: &mut Search| {
            drift(&mut points, &velocities);
            search.run_into(fixed::<f32>::kernel(1.5), &points[..], &mut symmetric).unwrap();
            search
                .run_into(crate::common::pairs::of_target::<f32>::kernel(), &points[..], &mut one_sided)
                .unwrap();
        };
        (0..30).for_each(|_| step(&mut search));
        let before = search.statistics();
        assert_eq!(allocation_counter::measure(|| (0..150).for_each(|_| step(&mut search))).count_total, 0);
        let after = search.statistics();
        assert!(
            after.sorts > before.sorts && after.list_builds > before.list_builds + 3,
            "no rebuilds: {after:?}"
        );
    });
}
