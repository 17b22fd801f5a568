//! The nearest sources are those that brute force finds, on any distribution.

use std::collections::BTreeSet;

use fastrand::Rng;
use pvl_runtime::prelude::*;
use pvl_runtime::{Error, Listing, PairList};

use crate::common::pairs::{Oracle, Rule, with_reach};
use crate::common::{in_pool, isas, jittered, plummer, search, uniform};

pub fn listing(count: usize) -> Listing<'static> {
    Listing::nearest(count).with_shifts().with_distances().with_vectors()
}

/// What a list of the nearest must satisfy.
pub struct Nearest<'a> {
    pub domain: Domain,
    pub sources: &'a [[f64; 3]],
    /// `None` if they are the sources.
    pub separate_targets: Option<&'a [[f64; 3]]>,
    /// The targets that are to have neighbours, rising.
    pub listed: Vec<usize>,
    pub count: usize,
}

impl<'a> Nearest<'a> {
    fn of_all(domain: Domain, sources: &'a [[f64; 3]], count: usize) -> Self {
        Self { domain, sources, separate_targets: None, listed: (0..sources.len()).collect(), count }
    }

    #[track_caller]
    pub fn check(&self, list: &PairList) {
        let targets = self.separate_targets.unwrap_or(self.sources);
        let rows: Vec<_> = self.listed.iter().flat_map(|&i| std::iter::repeat_n(i, self.count)).collect();
        assert_eq!(list.i, rows);
        let mut reaches = vec![0.0; targets.len()];
        let mut found = BTreeSet::new();
        for at in 0..list.len() {
            let (i, j, shift, distance) = (list.i[at], list.j[at], list.shifts[at], list.distances[at]);
            let [target, source] = [targets[i], self.sources[j]].map(Vec3::from);
            let image = Vec3::from(self.domain.displacement(shift));
            let vector = source - target + image;
            let rounding = 1e-13 * (target.norm() + source.norm() + image.norm() + self.box_size());
            assert!((vector.norm() - distance).abs() <= rounding, "{i}, {j}: {distance} for {vector:?}");
            assert!((vector - Vec3::from(list.vectors[at])).norm() <= rounding);
            assert!(at % self.count == 0 || list.distances[at - 1] <= distance, "{i} is out of order");
            assert!(self.separate_targets.is_some() || (i, [0; 3]) != (j, shift), "{i} lists itself");
            assert!(found.insert((i, j, shift)), "{i} lists {j} twice");
            reaches[i] = (distance - 2.0 * rounding).max(0.0);
        }
        let targets = with_reach(targets, |i| reaches[i]);
        let sources = with_reach(self.sources, |_| 0.0);
        let sources = if self.separate_targets.is_some() { &sources } else { &targets };
        let oracle = Oracle::new(&self.domain, Rule::Target, &targets, sources);
        assert_eq!(oracle.within(1.0).find(|pair| !found.contains(pair)), None, "a nearer one is missed");
    }

    fn box_size(&self) -> f64 {
        self.domain.vectors().iter().flatten().map(|&edge| Vec3::from(edge).norm()).sum()
    }
}

#[track_caller]
fn check_all(domain: Domain, points: &[[f64; 3]], count: usize) {
    for isa in isas() {
        Nearest::of_all(domain, points, count)
            .check(&search(domain, isa).list(points, listing(count)).unwrap());
    }
}

#[test]
fn even_and_clustered_points_get_their_nearest() {
    let random = &mut Rng::with_seed(1);
    let cube = Domain::periodic([9.0; 3]).unwrap();
    for count in [1, 12, 150] {
        check_all(cube, &uniform(random, 700, 9.0), count);
        check_all(Domain::open(), &plummer(random, 700), count);
    }
    check_all(cube, &jittered(random, 9, 0.0), 20);
    let in_a_corner: Vec<[f64; 3]> =
        uniform(random, 500, 1e-6).into_iter().chain(uniform(random, 9, 40.0)).collect();
    check_all(cube, &in_a_corner, 12);
    let line: Vec<_> = (0..300).map(|k| [1.1_f64.powi(k), 0.0, 0.0]).collect();
    check_all(Domain::open(), &line, 5);
}

#[test]
fn few_points_find_their_neighbours_among_the_images() {
    let random = &mut Rng::with_seed(2);
    let tilted = Domain::triclinic([[3.0, 0.0, 0.0], [7.5, 2.0, 0.0], [-1.0, 0.9, 4.0]]).unwrap();
    let wire = Domain::periodic_along([None, Some(0.7), None]).unwrap();
    for (domain, points, count) in [(tilted, 1, 100), (tilted, 7, 60), (wire, 3, 9), (wire, 90, 12)] {
        check_all(domain, &uniform(random, points, 20.0), count);
    }
}

#[test]
fn roles_choose_the_targets() {
    let random = &mut Rng::with_seed(3);
    let domain = Domain::periodic_along([Some(8.0), Some(8.0), None]).unwrap();
    let (points, mut probes) = (uniform(random, 600, 8.0), uniform(random, 200, 8.0));
    probes.push([1.0, 1.0, 90.0]);
    probes.push(points[0]);
    let mut search = Search::new(domain);
    let all = || Nearest::of_all(domain, &points, 7);

    let list = search.list(Input::active(&points, &[500, 3, 77]), listing(7)).unwrap();
    Nearest { listed: vec![3, 77, 500], ..all() }.check(&list);
    let list = search.list(Input::with_ghosts(&points, 250), listing(7)).unwrap();
    Nearest { listed: (0..250).collect(), ..all() }.check(&list);
    let list = search.list(Input::between(&probes, &points), listing(7)).unwrap();
    Nearest { separate_targets: Some(&probes), listed: (0..202).collect(), ..all() }.check(&list);
    assert_eq!((list.j[7 * 201], list.distances[7 * 201]), (0, 0.0));
}

#[test]
fn a_large_pile_of_equal_points_has_neighbours_at_no_distance() {
    let mut points = vec![[1.0, 2.0, 3.0]; 50_000];
    points.push([1.0, 2.0, 7.0]);
    let list = Search::default().list(&points, Listing::nearest(3).with_distances()).unwrap();
    assert!(list.distances[..150_000].iter().all(|&distance| distance == 0.0));
    assert!(list.i.iter().zip(&list.j).all(|(i, j)| i != j));
    assert_eq!(list.distances[150_000..], [4.0; 3]);
}

#[test]
fn threads_change_nothing() {
    let points = plummer(&mut Rng::with_seed(4), 3000);
    let [one, three] =
        [1, 3].map(|threads| in_pool(threads, || Search::default().list(&points, listing(12)).unwrap()));
    Nearest::of_all(Domain::open(), &points, 12).check(&three);
    assert!(one == three);
}

#[test]
fn too_few_sources_are_an_error() {
    let points = [[0.0, 0.0], [1.0, 0.0], [3.0, 0.0]];
    let mut search = Search::default();
    assert_eq!(search.list(&points, Listing::nearest(2)).unwrap().j, [1, 2, 0, 2, 1, 0]);
    assert!(search.list(&points, Listing::nearest(0)).unwrap().is_empty());
    let error = search.list(&points, Listing::nearest(3)).unwrap_err();
    assert_eq!(error.to_string(), "3 particles are too few to give each 3 neighbours");
    search.set_domain(Domain::periodic([5.0; 2]).unwrap());
    let error = search.list(Input::between(&points, &points[..0]), Listing::nearest(1)).unwrap_err();
    assert!(matches!(error, Error::TooFewParticles { count: 0, .. }));
}
