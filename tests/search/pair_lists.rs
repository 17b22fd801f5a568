//! Lists as flat columns, of one system and of a batch.

use fastrand::Rng;
use pvl_runtime::prelude::*;
use pvl_runtime::{Cutoff, Error, Listing, PairList};

use crate::common::pairs::{F64_BAND, Listed, Oracle, Point, Rule, with_reach};
use crate::common::{in_pool, isas, search, uniform};

fn with_all_columns(listing: Listing<'_>) -> Listing<'_> {
    listing.with_shifts().with_distances().with_vectors()
}

/// The pairs of the system whose `points` start at the index `first`, after checking their vectors.
fn pairs_of(list: &PairList, first: usize, points: &[Point], domain: &Domain) -> Vec<Listed> {
    assert!(list.i.is_sorted());
    let rows = (0..list.len()).filter(|&at| (first..first + points.len()).contains(&list.i[at]));
    let pair = |at: usize| {
        let (i, j, shift) = (list.i[at] - first, list.j[at] - first, list.shifts[at]);
        let image = Vec3::from(points[j].position) + Vec3::from(domain.displacement(shift));
        let vector = image - Vec3::from(points[i].position);
        assert!((vector - Vec3::from(list.vectors[at])).norm() < 1e-12);
        assert!((vector.norm() - list.distances[at]).abs() < 1e-12);
        (i, j, shift)
    };
    rows.map(pair).collect()
}

/// Small systems in open, tilted and partly periodic boxes, some of them empty.
fn cells(random: &mut Rng, count: usize) -> Vec<(Vec<Point>, Domain)> {
    let cell = |k: usize| {
        let side = 2.0 + 3.0 * random.f64();
        let domain = match k % 3 {
            0 => Ok(Domain::open()),
            1 => Domain::triclinic([[side, 0.0, 0.0], [1.3, side, 0.0], [-0.7, 2.9, side]]),
            _ => Domain::periodic_along([Some(side), None, Some(1.1)]),
        };
        let size = random.usize(..40);
        (with_reach(&uniform(random, size, 2.0 * side), |_| 0.5 + random.f64()), domain.unwrap())
    };
    (0..count).map(cell).collect()
}

fn systems(cells: &[(Vec<Point>, Domain)]) -> impl Iterator<Item = (&Vec<Point>, Domain)> {
    cells.iter().map(|(points, domain)| (points, *domain))
}

#[test]
fn columns_have_every_pair_with_its_vector() {
    let domain = Domain::triclinic([[12.0, 0.0, 0.0], [15.0, 13.0, 0.0], [1.0, -2.0, 14.0]]).unwrap();
    let points = with_reach(&uniform(&mut Rng::with_seed(1), 2500, 30.0), |_| 0.0);
    let oracle = Oracle::new(&domain, Rule::Fixed(1.4), &points, &points);
    for isa in isas() {
        let list = |listing| search(domain, isa).list(&points, with_all_columns(listing)).unwrap();
        let [full, on_threads] = [1, 3].map(|threads| in_pool(threads, || list(Listing::full(1.4))));
        oracle.check_list(&pairs_of(&full, 0, &points, &domain), F64_BAND, "full");
        assert!(full == on_threads);

        let half = pairs_of(&list(Listing::half(1.4)), 0, &points, &domain);
        let both_ways = |&(i, j, shift): &Listed| [(i, j, shift), (j, i, shift.map(|boxes| -boxes))];
        oracle.check_list(&half.iter().flat_map(both_ways).collect::<Vec<_>>(), F64_BAND, "half");
    }
}

#[test]
fn a_column_that_is_not_asked_for_is_empty() {
    let (probes, points) = ([[0.0, 1.0]], [[9.0, 9.0], [0.0, 3.0]]);
    let list = Search::default()
        .list(Input::between(&probes, &points), Listing::full(2.5).with_distances())
        .unwrap();
    assert_eq!((list.i, list.j, list.distances), (vec![0], vec![1], vec![2.0]));
    assert!(list.shifts.is_empty() && list.vectors.is_empty());
}

#[test]
fn a_batch_lists_each_system_in_its_own_box() {
    let cells = cells(&mut Rng::with_seed(2), 150);
    let radii: Vec<f64> = cells.iter().flat_map(|(points, _)| points).map(|point| point.reach).collect();
    for (cutoff, rule) in [(Cutoff::Fixed(2.3), Rule::Fixed(2.3)), (Cutoff::Sum(&radii, &radii), Rule::Sum)] {
        let listing = with_all_columns(Listing::full(cutoff));
        let list =
            |threads| in_pool(threads, || Search::default().list_batch(systems(&cells), listing).unwrap());
        let [list, on_threads] = [1, 3].map(list);
        assert!(list == on_threads);
        let mut first = 0;
        for (points, domain) in &cells {
            let pairs = pairs_of(&list, first, points, domain);
            Oracle::new(domain, rule, points, points).check_list(&pairs, F64_BAND, "in a batch");
            first += points.len();
        }
    }
    assert!(Search::default().list_batch(systems(&[]), Listing::half(1.0)).unwrap().is_empty());
}

#[pair_kernel(cutoff = 2.3, symmetric)]
fn springs(pair: Pair<f64>, _: &Point, _: &Point) -> (Opposite<Vec3<f64>>, Total<u32>) {
    (Opposite(pair.d), Total(1))
}

#[test]
fn a_kernel_runs_on_each_system_of_a_batch_as_if_alone() {
    let cells = cells(&mut Rng::with_seed(3), 150);
    let results = in_pool(3, || Search::default().run_batch(springs::kernel(), systems(&cells)).unwrap());
    assert_eq!(results.len(), cells.len());
    for ((points, domain), result) in cells.iter().zip(&results) {
        let pairs = Oracle::new(domain, Rule::Fixed(2.3), points, points).within(1.0).count();
        assert_eq!(2 * result.1, pairs as u64);
        assert_eq!(*result, Search::new(*domain).run(springs::kernel(), points).unwrap());
    }
}

#[test]
fn an_error_names_its_system_and_cause() {
    let (sound, bad) = ([[0.0; 3], [1.0; 3]], [[0.0; 3], [f64::NAN; 3]]);
    let batch = [&sound, &bad, &bad].map(|points| (points, Domain::open()));
    let error = Search::default().list_batch(batch, Listing::full(1.0)).unwrap_err();
    assert!(error.to_string().starts_with("in system 1, particle 1 is at"), "{error}");

    let error = Search::default().list_batch(batch, Listing::full(Cutoff::Target(&[1.0; 2]))).unwrap_err();
    assert!(matches!(error, Error::LengthMismatch { expected: 6, found: 2, .. }), "{error}");
    let error = Search::default().list(Input::with_ghosts(&sound, 1), Listing::half(1.0)).unwrap_err();
    assert!(error.to_string().contains("ask for a full list"), "{error}");
}
