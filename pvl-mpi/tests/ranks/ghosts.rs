//! Ghosts are enough in any geometry, and not many more than enough.

use fastrand::Rng;
use pvl_runtime::prelude::*;

use crate::common::{jittered, plummer, uniform};
use crate::dots::{Dot, Rule, dots};
use crate::world::{Dealt, LAYOUTS, Layout, World};

/// The name, the domain, the dots and a fixed cut-off.
type Case = (&'static str, Domain, Vec<Dot>, f64);

fn geometries() -> Vec<Case> {
    let random = &mut Rng::with_seed(1);
    let (open, cube) = (Domain::open(), Domain::periodic([10.0; 3]).unwrap());
    let cloud: Vec<[f64; 3]> = uniform(random, 600, 10.0);
    let mut moved = |change: &dyn Fn(f64, &mut Rng) -> f64| -> Vec<[f64; 3]> {
        cloud.iter().map(|position| position.map(|x| change(x, random))).collect()
    };
    let shifted = moved(&|x, random| x + 10.0 * f64::from(random.i32(-1000..1000)));
    let remote = moved(&|x, random| x + 1e14 * f64::from(random.i32(-3..3)));
    let corners = moved(&|x, _| 0.4 * x - 2.0);
    let (tiny, huge) = (moved(&|x, _| 1e-10 * x), moved(&|x, _| 1e24 * x));
    let lattice: Vec<[f64; 3]> = jittered(random, 6, 0.0);
    let tilted = Domain::triclinic([[10.0, 0.0, 0.0], [4.5, 9.0, 0.0], [24.0, -4.0, -8.0]]).unwrap();
    let sheet = Domain::triclinic_along([Some([7.0, 7.0, 1.0]), None, Some([0.0, 3.0, 9.0])]).unwrap();
    let mut extremes = dots(&cloud, 1.5, 1000.0);
    (extremes[0].reach, extremes[1].glow, extremes[2].position) = (30.0, 30.0, [1e20, 0.0, 0.0]);
    extremes[3..200].iter_mut().for_each(|dot| (dot.reach, dot.glow) = (0.0, 0.0));

    let case = |name: &'static str, domain: Domain, positions: &[[f64; 3]], reach: f64| {
        (name, domain, dots(positions, reach, 4.0), reach)
    };
    vec![
        case("none", cube, &[], 1.5),
        case("one", cube, &cloud[..1], 45.0),
        case("two", open, &cloud[..2], 80.0),
        case("open", open, &cloud, 1.5),
        case("periodic", cube, &cloud, 1.5),
        case("shifted by boxes", cube, &shifted, 1.5),
        case("shifted by very many boxes", cube, &remote, 1.5),
        case("across the corners", cube, &corners, 0.7),
        case("tilted", tilted, &cloud, 1.5),
        case("periodic on two tilted axes", sheet, &cloud, 1.5),
        case("smaller than the cut-off", Domain::periodic([1.0, 0.7, 10.0]).unwrap(), &cloud[..60], 1.5),
        case("a doubled lattice", Domain::periodic([6.0; 3]).unwrap(), &lattice.repeat(2), 2.0),
        case("one point", cube, &[[10.0, -1e-17, 5.0]; 40], 1.5),
        case("tiny", Domain::periodic([1e-9; 3]).unwrap(), &tiny, 1.5e-10),
        case("huge", Domain::periodic([1e25; 3]).unwrap(), &huge, 1.5e24),
        case("clustered", open, &plummer(random, 600), 1.0),
        ("extreme reaches", open, extremes, 1.5),
    ]
}

pub fn every_rule_in_every_geometry(world: &World) {
    for (name, domain, dots, radius) in geometries() {
        for layout in LAYOUTS {
            let mut search = world.search(domain);
            let dealt = world.deal(&mut search, &dots, layout);
            for rule in Rule::all(radius) {
                let pairs = rule.check(&mut search, &dealt, &format!("{name}, {layout:?}"));
                assert_eq!(pairs == 0, dots.is_empty(), "{name}, {rule:?}");
            }
        }
    }
}

pub fn every_instruction_set(world: &World) {
    let dots = dots(&uniform(&mut Rng::with_seed(2), 500, 8.0), 1.5, 3.0);
    for isa in Isa::all() {
        match world.search(Domain::periodic([8.0; 3]).unwrap()).with_isa(isa) {
            Ok(mut search) => {
                assert_eq!(search.isa(), isa);
                let dealt = world.deal(&mut search, &dots, Layout::Balanced);
                for rule in Rule::all(1.5) {
                    rule.check(&mut search, &dealt, isa.name());
                }
            }
            Err(error) => assert!(!isa.is_available() && error.to_string().contains("lacks"), "{error}"),
        }
    }
}

fn distance(a: &Dot, b: &Dot) -> f64 {
    (Vec3::from(a.position) - Vec3::from(b.position)).norm()
}

/// How many of the other ranks' dots are in range of one of this rank's, in open space.
fn needed_ghosts(dealt: &Dealt<Dot>, cutoff: impl Fn(&Dot, &Dot) -> f64) -> usize {
    let others = dealt.all[..dealt.own.start].iter().chain(&dealt.all[dealt.own.end..]);
    others.filter(|j| dealt.mine().iter().any(|i| distance(i, j) < cutoff(i, j))).count()
}

pub fn an_outlier_draws_in_only_its_neighbours(world: &World) {
    let mut dots = dots(&plummer(&mut Rng::with_seed(3), 4000), 1.0, 1.0);
    for dot in &mut dots {
        // As smoothing lengths do, reaches grow outwards, until they are nearly the way to the centre.
        let radius = Vec3::from(dot.position).norm();
        dot.reach = (0.1 * (1.0 + radius * radius).powf(0.8)).min(0.8 * radius + 0.1);
        dot.glow = dot.reach;
    }
    let mut search = world.search(Domain::open());
    let dealt = world.deal(&mut search, &dots, Layout::Balanced);
    Rule::Target.check(&mut search, &dealt, "outliers");
    let [fewest, most] = [1.0, 1.0001].map(|margin| needed_ghosts(&dealt, |i, _| margin * i.reach));
    assert!((fewest..=most).contains(&search.statistics().ghosts), "{fewest} are needed: {search:?}");

    // A source goes to every rank whose box it reaches, which is a little more than is needed.
    let others = dots.len() - dealt.own.len();
    for rule in [Rule::Source, Rule::Larger, Rule::Sum] {
        rule.check(&mut search, &dealt, "outliers");
        assert!(search.statistics().ghosts < 2 * others / 3, "{rule:?}: {search:?}");
    }
}

pub fn only_a_shell_and_the_fields_read_are_sent(world: &World) {
    let (count, side, radius) = (8000, 20.0, 1.0);
    let mut dots = dots(&uniform(&mut Rng::with_seed(4), count, side), radius, 1.0);
    let mut search = world.search(Domain::periodic([side; 3]).unwrap());
    let mut dealt = world.deal(&mut search, &dots, Layout::Balanced);
    // Some ranks now straddle the faces of the box.
    dealt.all.iter_mut().for_each(|dot| dot.position = dot.position.map(|x| x - 3.0));

    let ranks = world.ranks as f64;
    // The two faces of a half; the four of a quarter; or, on three ranks, at most as many.
    let shell = if world.ranks == 2 { 2.0 / side } else { (12.0 / side).powi(2) - 0.25 };
    // The position and the tag; then also the index; then the reach.
    for (rule, bytes) in [(Rule::Fixed(radius), 28), (Rule::Target, 32), (Rule::Source, 36)] {
        rule.check(&mut search, &dealt, "a shell");
        let own = search.statistics();
        let totals = world.sums(&[own.ghosts, own.bytes_sent]);
        assert!(totals[0] as f64 / ranks < 1.15 * shell * count as f64, "{rule:?}: {own:?}");
        assert_eq!(totals[1], totals[0] * bytes, "{rule:?}");
    }

    dots.iter_mut().enumerate().for_each(|(id, dot)| dot.position[0] += 100.0 * (id % world.ranks) as f64);
    search.set_domain(Domain::open());
    let dealt = world.deal(&mut search, &dots, Layout::Scattered);
    for rule in Rule::all(radius) {
        rule.check(&mut search, &dealt, "far apart");
        assert_eq!((search.statistics().ghosts, search.statistics().messages_sent), (0, 0));
    }
}
