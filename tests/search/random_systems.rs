//! Seeded random boxes, cut-off rules, clustering and drift.

use fastrand::Rng;
use pvl_runtime::prelude::*;

use crate::common::grid::Grid;
use crate::common::pairs::{F32_BAND, Oracle, Point, Rule, grid_tallies, lists, tallies, with_reach};
use crate::common::{isas, search};

fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

fn random_edges(random: &mut Rng, size: f64) -> [Option<[f64; 3]>; 3] {
    let tilt = if random.bool() { 0.0 } else { size };
    std::array::from_fn(|axis| {
        let edge = std::array::from_fn(|other| match other.cmp(&axis) {
            std::cmp::Ordering::Less => between(random, -tilt, tilt),
            std::cmp::Ordering::Equal => size * between(random, 0.4, 1.2),
            std::cmp::Ordering::Greater => 0.0,
        });
        (random.u8(..4) > 0).then_some(edge)
    })
}

fn random_points(random: &mut Rng, count: usize, size: f64) -> Vec<Point> {
    let clumps: Vec<([f64; 3], f64)> = (0..random.usize(1..5))
        .map(|k| ([0; 3].map(|_| between(random, -size, size)), size * 0.3_f64.powi(k as i32)))
        .collect();
    let positions: Vec<_> = (0..count)
        .map(|k| clumps[k % clumps.len()])
        .map(|(centre, width)| centre.map(|x| x + width * random.f64()))
        .collect();
    let spread = [1.0, 3.0, 100.0][random.usize(..3)];
    with_reach(&positions, |k| clumps[k % clumps.len()].1 / size / f64::powf(spread, random.f64()))
}

#[test]
fn pair_sets_equal_brute_force_while_everything_drifts() {
    let rounds = std::env::var("PVL_RANDOM_ROUNDS").map_or(40, |rounds| rounds.parse().unwrap());
    let mut list_builds = 0;
    for seed in 0..rounds {
        let mut random = Rng::with_seed(seed);
        let count = if seed % 8 == 0 { 1100 } else { random.usize(1..250) };
        let size = (count as f64).cbrt() * between(&mut random, 0.6, 1.5);
        let (mut edges, mut points) =
            (random_edges(&mut random, size), random_points(&mut random, count, size));
        let rule = Rule::all(between(&mut random, 0.1, 1.0))[seed as usize % 5];
        let speed = 0.1_f64.powf(between(&mut random, 1.0, 4.0));
        let velocities: Vec<_> =
            (0..count).map(|_| [0; 3].map(|_| between(&mut random, -speed, speed))).collect();
        let strain = if random.bool() { 1.0 } else { 1.0 - speed / size };

        let domain = |edges| Domain::triclinic_along(edges).unwrap();
        let mut traversals: Vec<_> = (isas().into_iter())
            .map(|isa| {
                (search(domain(edges), isa), search(domain(edges), isa), Grid::new(domain(edges), isa))
            })
            .collect();
        for step in 0..if count > 1000 { 3 } else { 10 } {
            let oracle = Oracle::new(&domain(edges), rule, &points, &points);
            for (single, double, grid) in &mut traversals {
                let context = format!("seed {seed}, step {step}, {}", single.isa());
                single.set_domain(domain(edges));
                double.set_domain(domain(edges));
                oracle.check_tallies(
                    &tallies::<f32>(single, rule, points[..].into()).unwrap(),
                    |_| true,
                    F32_BAND,
                    &context,
                );
                oracle.check_tallies(
                    &tallies::<f64>(double, rule, points[..].into()).unwrap(),
                    |_| true,
                    1e-10,
                    &context,
                );
                if step % 5 == 2 {
                    lists(double, rule, &points)
                        .iter()
                        .for_each(|list| oracle.check_list(list, 1e-10, &context));
                }
                if strain == 1.0 {
                    oracle.check_tallies(
                        &grid_tallies(grid, rule, &points).unwrap(),
                        |_| true,
                        1e-10,
                        &context,
                    );
                }
            }
            edges = edges.map(|edge| edge.map(|edge| edge.map(|x| x * strain)));
            for (point, velocity) in points.iter_mut().zip(&velocities) {
                // Now and then a particle is wrapped, as simulation codes do.
                let jump = domain(edges)
                    .displacement([0; 3].map(|_| if random.u8(..) == 0 { random.i32(-2..=2) } else { 0 }));
                point.position =
                    std::array::from_fn(|axis| point.position[axis] + velocity[axis] + jump[axis]);
                point.reach *= 1.0 + 0.3 * velocity[0];
            }
        }
        list_builds += traversals[0].0.statistics().list_builds;
    }
    assert!(list_builds > rounds / 10, "the runs must exercise kept lists");
}
