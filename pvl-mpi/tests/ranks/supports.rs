//! Support radii that are solved across ranks hold their neighbours, by brute force.

use fastrand::Rng;
use pvl_kernels::sph::CubicSpline;
use pvl_runtime::Profile;
use pvl_runtime::prelude::*;

use crate::common::pairs::{Oracle, Rule, with_reach};
use crate::common::{plummer, uniform};
use crate::world::{Dealt, LAYOUTS, Layout, World};

const NEIGHBOURS: f64 = 30.0;

/// `at_centre` is how many neighbours a particle counts for by itself.
fn check(dealt: &Dealt<[f64; 3]>, domain: &Domain, supports: &[f64], at_centre: f64) {
    let targets = with_reach(dealt.mine(), |index| supports[index]);
    let sources = with_reach(&dealt.all, |_| 0.0);
    let mut counts = vec![0.0; targets.len()];
    for (i, j, shift) in Oracle::new(domain, Rule::Target, &targets, &sources).within(1.0) {
        let image = Vec3::from(sources[j].position) + Vec3::from(domain.displacement(shift));
        let q = (image - Vec3::from(targets[i].position)).norm() / supports[i];
        counts[i] += at_centre * CubicSpline.value_and_slope(q).0 / CubicSpline.value_and_slope(0.0).0;
    }
    for (index, count) in counts.into_iter().enumerate() {
        assert!((count / NEIGHBOURS - 1.0).abs() < 1e-3, "particle {index} has {count} neighbours");
    }
}

pub fn radii_hold_their_neighbours(world: &World) {
    let random = &mut Rng::with_seed(1);
    let tilted = Domain::triclinic([[9.0, 0.0, 0.0], [4.0, 8.0, 0.0], [-3.0, 2.0, 7.0]]).unwrap();
    let systems = [
        (Domain::open(), plummer(random, 600)),
        (Domain::open(), uniform(random, 6, 1.0)),
        (tilted, uniform(random, 500, 20.0)),
        (tilted, uniform(random, 3, 20.0)),
    ];
    for ((domain, points), layout) in systems.iter().flat_map(|system| LAYOUTS.map(|layout| (system, layout)))
    {
        let mut search = world.search(*domain);
        let dealt = world.deal(&mut search, points, layout);
        let mut supports = vec![0.0; dealt.own.len()];
        // No guesses, then good ones, then some far too small and far too large.
        for factor in [1.0, 1.02, 0.1, 3.0] {
            supports.iter_mut().step_by(2).for_each(|support| *support *= factor);
            search.solve_supports(CubicSpline, dealt.mine(), NEIGHBOURS, &mut supports).unwrap();
            check(&dealt, domain, &supports, 32.0 / 3.0);
        }
    }
}

pub fn radii_in_a_plane(world: &World) {
    let domain = Domain::periodic([20.0; 2]).unwrap();
    let mut search = world.search(domain);
    let dealt = world.deal(&mut search, &uniform::<2>(&mut Rng::with_seed(2), 400, 20.0), Layout::Balanced);
    let mut supports = vec![0.0; dealt.own.len()];
    search.solve_supports(CubicSpline, dealt.mine(), NEIGHBOURS, &mut supports).unwrap();
    let in_space = Dealt { all: dealt.all.iter().map(|&[x, y]| [x, y, 0.0]).collect(), own: dealt.own };
    check(&in_space, &domain, &supports, 40.0 / 7.0);
}

pub fn no_solution_is_an_error_on_all_ranks(world: &World) {
    let mut search = world.search(Domain::open());
    let mut pile = uniform(&mut Rng::with_seed(3), 300, 5.0);
    // No rank of several has enough of these to fail by itself.
    pile[..4].fill([2.0; 3]);
    for (points, words) in [(&pile[..], "share the position"), (&pile[4..6], "2 particles are too few")] {
        let dealt = world.deal(&mut search, points, Layout::Scattered);
        let mut supports = vec![0.5; dealt.own.len()];
        let error = search.solve_supports(CubicSpline, dealt.mine(), NEIGHBOURS, &mut supports).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
        assert!(supports.iter().all(|&support| support == 0.5));
    }
}
