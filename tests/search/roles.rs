//! Active subsets, ghosts, two sets and columns.

use fastrand::Rng;
use pvl_runtime::prelude::*;
use pvl_runtime::{columns, from_fn};

use crate::common::pairs::{F32_BAND, Oracle, Point, Rule, Tally, of_target, tallies, with_reach};
use crate::common::{assert_verified, isas, search, uniform};

fn system(seed: u64, count: usize) -> (Domain, Vec<Point>) {
    let mut random = Rng::with_seed(seed);
    (
        Domain::periodic([7.0, 7.0, 1.7]).unwrap(),
        with_reach(&uniform(&mut random, count, 7.0), |_| 0.2 + 0.7 * random.f64()),
    )
}

#[test]
fn only_active_particles_and_owners_get_results() {
    let (domain, points) = system(1, 1300);
    for rule in Rule::all(1.0) {
        let oracle = Oracle::new(&domain, rule, &points, &points);
        for isa in isas() {
            let (mut search, context) = (search(domain, isa), format!("{isa}, {rule:?}"));
            for stride in [2, 97, 5000] {
                let active: Vec<usize> = (1..points.len()).filter(|k| k % stride == 0).rev().collect();
                let found = tallies::<f32>(&mut search, rule, Input::active(&points, &active)).unwrap();
                oracle.check_tallies(&found, |k| k > 0 && k % stride == 0, F32_BAND, &context);
            }
            for owned in [0, 700, 1300] {
                let found = tallies::<f32>(&mut search, rule, Input::with_ghosts(&points, owned)).unwrap();
                assert_eq!(found.len(), owned);
                oracle.check_tallies(&found, |k| k < owned, F32_BAND, &context);
            }
        }
    }
}

#[test]
fn inactive_outputs_and_cut_offs_are_left_alone() {
    let (domain, mut points) = system(2, 50);
    points[1].reach = f64::NAN;
    let marker = Tally { count: 99, hash: 1 };
    let mut found = vec![marker; 50];
    Search::new(domain)
        .run_into(of_target::<f32>::kernel(), Input::active(&points[..], &[4, 4]), &mut found)
        .unwrap();
    assert!((0..50).all(|k| (found[k] == marker) == (k != 4)));
}

#[test]
fn two_sets_pair_the_same_either_way_round() {
    let ((domain, mut a), (_, mut b)) = (system(3, 300), system(4, 90));
    b[0] = a[0];
    for isa in isas() {
        let mut searches = [search(domain, isa), search(domain, isa)];
        for step in 0..6 {
            for rule in Rule::all(1.0) {
                for (search, (targets, sources)) in searches.iter_mut().zip([(&a, &b), (&b, &a)]) {
                    let found = tallies::<f32>(search, rule, Input::between(targets, sources)).unwrap();
                    Oracle::new(&domain, rule, targets, sources).check_tallies(
                        &found,
                        |_| true,
                        F32_BAND,
                        &format!("{isa}, {rule:?}, {step}"),
                    );
                }
            }
            a.iter_mut().for_each(|point| point.position[0] += 0.02);
        }
        assert_eq!(
            tallies::<f32>(&mut searches[0], Rule::Sum, Input::between(&a, &[])).unwrap(),
            [Tally::default(); 300]
        );
    }
}

#[pair_kernel(cutoff = 1.0, symmetric, bins = 4)]
fn census(pair: Pair<f64>, _: &Point, _: &Point) -> (Total<u32>, Total<f64>, Bin) {
    (Total(1), Total(pair.r), Bin((4.0 * pair.r) as usize))
}

#[test]
fn the_totals_of_complementary_subsets_add_up_to_the_whole() {
    let (domain, points) = system(5, 400);
    let (pairs, length, bins) = Search::new(domain).run(census::kernel(), &points).unwrap();
    assert_eq!(
        2 * pairs as usize,
        Oracle::new(&domain, Rule::Fixed(1.0), &points, &points).within(1.0).count()
    );
    let swapped = [&points[150..], &points[..150]].concat();
    let (even, odd): (Vec<usize>, Vec<usize>) = (0..400).partition(|k| k % 2 == 0);
    for parts in [
        [Input::with_ghosts(&points, 150), Input::with_ghosts(&swapped, 250)],
        [Input::active(&points, &even), Input::active(&points, &odd)],
    ] {
        assert_verified(census::kernel(), domain, parts[0]);
        let [a, b] = parts.map(|part| Search::new(domain).run(census::kernel(), part).unwrap());
        assert_eq!(
            (a.0 + b.0, a.2.iter().zip(&b.2).map(|(a, b)| a + b).collect::<Vec<_>>()),
            (pairs, bins.clone())
        );
        assert!((a.1 + b.1 - length).abs() < 1e-12 * length);
    }
}

#[derive(Particle)]
struct Probe {
    #[pvl(position)]
    x: f32,
    #[pvl(position)]
    y: f32,
    #[pvl(position)]
    z: f32,
    gain: f32,
}

#[pair_kernel(cutoff = j.reach)]
fn sample(pair: Pair, i: &Probe, j: &Point) -> f32 {
    i.gain * (j.reach as f32 - pair.r)
}

#[test]
fn probes_of_another_type_read_columns() {
    let (domain, points) = system(6, 300);
    let (positions, reaches): (Vec<_>, Vec<_>) =
        points.iter().map(|point| (point.position, point.reach)).unzip();
    let sources = columns((&positions, &reaches[..]), |(position, reach)| Point { position, reach }).unwrap();
    let probes = from_fn(40, |k| Probe { x: k as f32 / 6.0, y: 1.0, z: 0.5, gain: k as f32 });
    assert_verified(sample::kernel(), domain, Input::between(&probes, &sources));
    let from_structs = Search::new(domain).run(sample::kernel(), Input::between(&probes, &points)).unwrap();
    assert!(from_structs.iter().sum::<f32>() > 10.0);
    assert_eq!(
        Search::new(domain).run(sample::kernel(), Input::between(&probes, &sources)).unwrap(),
        from_structs
    );
}
