//! Both traversals find every pair, and a search chooses between them from the particles and the kernel.

use fastrand::Rng;
use pvl_runtime::Traversal;
use pvl_runtime::prelude::*;

use crate::common::pairs::{F32_BAND, Oracle, Point, Rule, tallies, with_reach};
use crate::common::{isas, jittered, uniform};

fn vector_isas() -> impl Iterator<Item = Isa> {
    isas().into_iter().filter(|&isa| isa != Isa::Scalar)
}

fn on_clusters(domain: Domain, isa: Isa) -> Search {
    Search::new(domain).with_isa(isa).unwrap().with_traversal(Traversal::Clusters)
}

/// Runs `steps` on particles that fly straight, and checks each against brute force.
fn fly(search: &mut Search, rule: Rule, steps: usize, change: impl Fn(&mut Point)) {
    let mut random = Rng::with_seed(3);
    let mut points = with_reach(&jittered(&mut random, 7, 0.5), |k| 1.0 + 0.1 * (k % 5) as f64);
    let velocities: Vec<_> = points.iter().map(|_| [0; 3].map(|_| 0.01 * (random.f64() - 0.5))).collect();
    for step in 0..steps {
        let found = tallies::<f32>(search, rule, points[..].into()).unwrap();
        let oracle = Oracle::new(search.domain(), rule, &points, &points);
        oracle.check_tallies(&found, |_| true, F32_BAND, &format!("{}, step {step}", search.isa()));
        for (point, velocity) in points.iter_mut().zip(&velocities) {
            point.position = std::array::from_fn(|axis| point.position[axis] + velocity[axis]);
            change(point);
        }
    }
}

#[test]
fn lists_of_clusters_outlast_lists_of_rows() {
    let domain = Domain::periodic([7.0; 3]).unwrap();
    for isa in vector_isas() {
        let [rows, clusters] = [Traversal::Rows, Traversal::Clusters].map(|traversal| {
            let mut search = Search::new(domain).with_isa(isa).unwrap().with_traversal(traversal);
            fly(&mut search, Rule::Fixed(1.6), 45, |_| ());
            assert_eq!(search.statistics().traversal, traversal);
            search.statistics().list_builds
        });
        assert!(clusters >= 2 && 3 * clusters <= 2 * rows, "{isa}: {clusters} builds against {rows}");
    }
}

#[test]
fn lists_are_kept_while_reaches_change_slowly_and_not_while_they_jump() {
    for rule in [Rule::Target, Rule::Source, Rule::Larger] {
        let builds = |growth: f64| {
            let mut search = Search::new(Domain::periodic([7.0; 3]).unwrap());
            fly(&mut search, rule, 30, |point| {
                point.reach = 0.9 + (point.reach * growth - 0.9) % 1.3;
            });
            search.statistics().list_builds
        };
        assert!((4..=8).contains(&builds(1.004)), "{rule:?}: {}", builds(1.004));
        assert!(builds(1.2) <= 7, "{rule:?}: {}", builds(1.2));
    }
}

#[pair_kernel(cutoff = cutoff)]
fn count(_: Pair, _: &[f64; 3], _: &[f64; 3], cutoff: f64) -> u32 {
    1
}

#[test]
fn many_neighbours_take_clusters_and_few_take_rows() {
    let points = uniform::<3>(&mut Rng::with_seed(4), 4096, 16.0);
    for isa in vector_isas() {
        for (cutoff, expected) in [(1.0, Traversal::Rows), (6.0, Traversal::Clusters)] {
            let mut search = Search::new(Domain::periodic([16.0; 3]).unwrap()).with_isa(isa).unwrap();
            search.run(count::kernel(cutoff), &points).unwrap();
            assert_eq!(search.statistics().traversal, expected, "{isa}");
        }
    }
}

#[test]
fn a_list_of_clusters_may_span_batches_and_blocks() {
    let sources = uniform::<3>(&mut Rng::with_seed(5), 70_001, 1.0);
    let probes = [[0.5; 3], [90.0; 3]];
    for isa in vector_isas() {
        let mut search = on_clusters(Domain::open(), isa);
        assert_eq!(search.run(count::kernel(2.0), Input::between(&probes, &sources)).unwrap(), [70_001, 0]);
        assert_eq!(search.run(count::kernel(2.0), Input::active(&sources, &[9])).unwrap()[9], 70_000);
    }
}

#[derive(Clone, Copy, Particle)]
struct Member {
    #[pvl(position)]
    position: [f64; 3],
    partners: u32,
}

#[pair_kernel(cutoff = 1.0)]
fn share(_: Pair, i: &Member, _: &Member) -> u32 {
    12 / i.partners
}

#[test]
fn the_body_does_not_run_for_a_target_without_pairs() {
    let members =
        [(0.0, 1), (0.5, 1), (1.6, 0)].map(|(x, partners)| Member { position: [x, 0.0, 0.0], partners });
    for isa in vector_isas() {
        assert_eq!(on_clusters(Domain::open(), isa).run(share::kernel(), &members).unwrap(), [12, 12, 0]);
    }
}

#[test]
fn kept_lists_survive_a_change_of_instruction_set() {
    let mut random = Rng::with_seed(6);
    let mut points = with_reach(&jittered(&mut random, 7, 0.5), |_| 0.0);
    let rule = Rule::Fixed(1.6);
    let mut search = on_clusters(Domain::periodic([7.0; 3]).unwrap(), Isa::Scalar);
    for isa in isas().into_iter().chain(isas().into_iter().rev()) {
        search = search.with_isa(isa).unwrap();
        for _ in 0..2 {
            let found = tallies::<f32>(&mut search, rule, points[..].into()).unwrap();
            let oracle = Oracle::new(search.domain(), rule, &points, &points);
            oracle.check_tallies(&found, |_| true, F32_BAND, isa.name());
            points.iter_mut().for_each(|point| point.position[0] += 1e-3 * (random.f64() - 0.5));
        }
    }
    assert!((2..=2 * isas().len() as u64).contains(&search.statistics().list_builds));
}
