//! The inputs that are known to break neighbour searches.

use fastrand::Rng;
use pvl_runtime::Error;
use pvl_runtime::prelude::*;

use crate::common::pairs::{Bands, Oracle, Point, Rule, check_pairs, lists, tallies, with_reach};
use crate::common::{isas, jittered, search, uniform};

fn cube(length: f64) -> Domain {
    Domain::periodic([length; 3]).unwrap()
}

/// Every rule, with reaches from half of `cutoff` up to it.
#[track_caller]
fn check_all_rules(domain: Domain, positions: &[[f64; 3]], cutoff: f64, bands: Bands) -> usize {
    let points = with_reach(positions, |k| cutoff * (4 + k % 5) as f64 / 8.0);
    Rule::all(cutoff).map(|rule| check_pairs(domain, rule, &points, bands))[0]
}

#[test]
fn counts_around_every_vector_width() {
    let mut random = Rng::with_seed(1);
    for count in [0, 1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 18, 31, 32, 33, 34, 64, 65] {
        let positions = uniform(&mut random, count, 1.0);
        assert_eq!(
            check_all_rules(Domain::open(), &positions, 2.0, Bands::DOCUMENTED),
            count * count.saturating_sub(1)
        );
        check_all_rules(cube(1.0), &positions, 0.4, Bands::DOCUMENTED);
    }
}

#[test]
fn perfect_lattices_exclude_the_cut_off_exactly() {
    let lattice = jittered(&mut Rng::with_seed(0), 8, 0.0);
    assert_eq!(check_all_rules(cube(8.0), &lattice, 1.0, Bands::NONE), 0);
    assert_eq!(check_all_rules(cube(8.0), &lattice, 2.0, Bands::NONE), 512 * 26);
    assert_eq!(check_all_rules(Domain::open(), &lattice, 1.25, Bands::NONE), 6 * 7 * 64);
}

#[test]
fn particles_on_faces_and_the_centre() {
    let special = [0.0, -1e-17, 4.0, 2.0, -2.0, 4.0 - 4e-16];
    let positions: Vec<_> = (0..216).map(|k| [special[k % 6], special[k / 6 % 6], special[k / 36]]).collect();
    // Four of the six values are the face, and two the centre.
    let pairs = [(1, 64), (3, 32), (3, 16), (1, 8)].map(|(sites, crowd)| sites * crowd * (crowd - 1));
    assert_eq!(check_all_rules(cube(4.0), &positions, 0.7, Bands::DOCUMENTED), pairs.iter().sum());
}

#[test]
fn whole_box_shifts_change_no_pair() {
    let mut random = Rng::with_seed(2);
    let tilted = Domain::triclinic([[4.0, 0.0, 0.0], [1.5, 4.0, 0.0], [-1.0, 2.0, 4.0]]).unwrap();
    for domain in [cube(4.0), tilted] {
        let positions = uniform(&mut random, 150, 4.0);
        let mut shifted = |boxes: i32| -> Vec<[f64; 3]> {
            let shift = |position: &[f64; 3]| {
                Vec3::from(*position)
                    + Vec3::from(domain.displacement([0; 3].map(|_| random.i32(-boxes..=boxes))))
            };
            positions.iter().map(shift).map(Vec3::to_array).collect()
        };
        let pairs = check_all_rules(domain, &positions, 1.0, Bands::DOCUMENTED);
        assert_eq!(check_all_rules(domain, &shifted(2), 1.0, Bands::DOCUMENTED), pairs);
        assert_eq!(
            check_all_rules(domain, &shifted(3_000_000), 1.0, Bands { double: 1e-8, ..Bands::DOCUMENTED }),
            pairs
        );
    }
}

#[test]
fn positions_beyond_any_integer_number_of_boxes_still_wrap() {
    let points =
        with_reach(&[[0.25, 0.0, 0.0], [2f64.powi(200), 0.0, 0.0], [-3.0 * 2f64.powi(70), 0.0, 0.0]], |_| {
            0.0
        });
    for isa in isas() {
        let found = tallies::<f32>(&mut search(cube(4.0), isa), Rule::Fixed(1.0), points[..].into()).unwrap();
        assert_eq!(found.iter().map(|tally| tally.count).collect::<Vec<_>>(), [2, 2, 2]);
        assert!(matches!(search(cube(4.0), isa).half_list(&points, 1.0), Err(Error::LimitExceeded { .. })));
    }
}

#[test]
fn boxes_of_few_cut_offs_give_every_image_once() {
    let mut random = Rng::with_seed(3);
    for lengths in [[3.1, 3.1, 3.1], [2.05, 1.05, 3.0], [6.0, 6.0, 0.05], [0.4, 0.3, 0.5]] {
        let count = if lengths[2] < 1.0 { 12 } else { 80 };
        assert!(
            check_all_rules(
                Domain::periodic(lengths).unwrap(),
                &uniform(&mut random, count, 6.0),
                1.0,
                Bands::DOCUMENTED
            ) > count
        );
    }
    assert_eq!(check_all_rules(cube(1.0), &[[0.3; 3]], 1.5, Bands::DOCUMENTED), 18);
}

#[test]
fn tilted_left_handed_and_partly_periodic_boxes() {
    let mut random = Rng::with_seed(4);
    let domains = [
        Domain::triclinic([[4.0, 0.0, 0.0], [41.0, 4.0, 0.0], [-17.0, 30.0, 4.0]]),
        Domain::triclinic([[0.0, 4.0, 0.5], [4.0, 0.3, 0.0], [1.0, 1.0, 4.0]]),
        Domain::triclinic([[4.0, 0.0, 0.0], [-2.0, 3.46, 0.0], [-2.0, -3.46, 0.4]]),
        Domain::triclinic_along([Some([3.0, 1.0, 1.0]), None, Some([7.0, -1.0, 3.0])]),
        Domain::triclinic_along([None, Some([1.0, 1.0, 1.0]), None]),
        Domain::periodic_along([None, Some(2.5), Some(3.0)]),
    ];
    for domain in domains {
        assert!(
            check_all_rules(
                domain.unwrap(),
                &uniform(&mut random, 70, 4.0),
                1.2,
                Bands { double: 1e-12, ..Bands::DOCUMENTED }
            ) > 200
        );
    }
}

#[test]
fn collinear_coplanar_and_coincident_points() {
    let points = uniform::<3>(&mut Rng::with_seed(5), 200, 8.0);
    for domain in [Domain::open(), cube(8.0)] {
        check_all_rules(
            domain,
            &points.iter().map(|&[x, ..]| [x, x, x]).collect::<Vec<_>>(),
            0.5,
            Bands::DOCUMENTED,
        );
        check_all_rules(
            domain,
            &points.iter().map(|&[x, y, _]| [x, y, 1.0]).collect::<Vec<_>>(),
            1.0,
            Bands::DOCUMENTED,
        );
        assert_eq!(check_all_rules(domain, &[[1.0, 2.0, 3.0]; 70], 1.0, Bands::NONE), 70 * 69);
    }
}

#[pair_kernel(cutoff = 1.0)]
fn directions(pair: Pair, _: &[f64; 3], _: &[f64; 3]) -> Vec3 {
    pair.d * pair.inv_r
}

#[test]
fn coincident_points_get_no_nan() {
    for isa in isas() {
        assert_eq!(
            search(Domain::open(), isa).run(directions::kernel(), &[[1.0; 3]; 5]).unwrap(),
            [Vec3::ZERO; 5]
        );
    }
}

#[test]
fn vast_empty_space_costs_nothing() {
    let mut random = Rng::with_seed(6);
    let spread: Vec<_> = uniform::<3>(&mut random, 60, 1e9)
        .into_iter()
        .flat_map(|[x, y, z]| [[x, y, z], [x + 0.25, y, z - 0.5]])
        .collect();
    assert_eq!(check_all_rules(Domain::open(), &spread, 1.0, Bands::DOCUMENTED), 120);
    assert_eq!(check_all_rules(cube(2e9), &spread, 1.0, Bands::DOCUMENTED), 120);

    let cluster = uniform::<3>(&mut random, 200, 4.0);
    let pairs = check_all_rules(Domain::open(), &cluster, 1.0, Bands::DOCUMENTED);
    assert_eq!(
        check_all_rules(
            Domain::open(),
            &[&cluster[..], &[[1e30, -1e12, 0.0]]].concat(),
            1.0,
            Bands::DOCUMENTED
        ),
        pairs
    );
    let far: Vec<_> = cluster.iter().map(|position| position.map(|x| x + 1e9)).collect();
    assert_eq!(check_all_rules(Domain::open(), &far, 1.0, Bands::DOCUMENTED), pairs);
    let straddling: Vec<_> = cluster.iter().map(|position| position.map(|x| x - 2.0)).collect();
    assert_eq!(check_all_rules(cube(1e13), &straddling, 1.0, Bands::DOCUMENTED), pairs);
}

#[test]
fn the_unit_of_length_does_not_matter() {
    let positions = uniform::<3>(&mut Rng::with_seed(7), 150, 4.0);
    let pairs = check_all_rules(cube(4.0), &positions, 1.0, Bands::DOCUMENTED);
    for (scale, fits_f32) in [(1e-10, true), (1e15, true), (1e24, false), (1e-100, false)] {
        let scaled: Vec<_> = positions.iter().map(|position| position.map(|x| x * scale)).collect();
        let bands = Bands { single: Bands::DOCUMENTED.single.filter(|_| fits_f32), ..Bands::DOCUMENTED };
        assert_eq!(check_all_rules(cube(4.0 * scale), &scaled, scale, bands), pairs);
        let in_f32 =
            tallies::<f32>(&mut Search::default(), Rule::Target, with_reach(&scaled, |_| scale)[..].into());
        assert_eq!(matches!(in_f32, Err(Error::CutoffOutOfRange { particle: Some(0), .. })), !fits_f32);
    }
}

#[test]
fn cut_offs_of_every_size_side_by_side() {
    let mut random = Rng::with_seed(8);
    let clumps: Vec<_> = (0..400).map(|k| [0; 3].map(|_| random.f64() * 0.1_f64.powi(k % 4))).collect();
    let spanning = with_reach(&clumps, |_| 0.3 * 1e-3_f64.powf(random.f64()));
    let one_giant = with_reach(&clumps, |k| if k == 77 { 1e6 } else { 1e-4 });
    let some_zero = with_reach(&clumps, |k| if k % 3 == 0 { 0.0 } else { 0.01 });
    for rule in Rule::all(0.0) {
        check_pairs(cube(1.0), rule, &spanning, Bands { double: 1e-12, ..Bands::DOCUMENTED });
        check_pairs(Domain::open(), rule, &some_zero, Bands::DOCUMENTED);
        // The paper's grid rounds at the size of the largest cut-off.
        let pairs =
            check_pairs(Domain::open(), rule, &one_giant, Bands { double: 1e-11, ..Bands::DOCUMENTED });
        assert_eq!(pairs == 0, rule == Rule::Fixed(0.0));
    }
}

#[test]
fn one_giant_does_not_lengthen_the_other_lists() {
    let positions = uniform::<3>(&mut Rng::with_seed(9), 20_000, 27.0);
    for rule in [Rule::Target, Rule::Source, Rule::Larger, Rule::Sum] {
        let lanes = |giant: f64| {
            let mut search = Search::default();
            tallies::<f32>(
                &mut search,
                rule,
                with_reach(&positions, |k| if k == 5 { giant } else { 1.5 })[..].into(),
            )
            .unwrap();
            search.statistics().lanes
        };
        assert!(lanes(100.0) < lanes(1.5) + 3 * 20_000, "{rule:?}");
    }
}

#[test]
fn the_order_of_the_input_does_not_matter() {
    let mut random = Rng::with_seed(10);
    let points = with_reach(&uniform(&mut random, 1500, 8.0), |k| 0.5 + (k % 7) as f64 / 10.0);
    let mut order: Vec<usize> = (0..points.len()).collect();
    random.shuffle(&mut order);
    let shuffled: Vec<Point> = order.iter().map(|&k| points[k]).collect();
    let oracle = Oracle::new(&cube(8.0), Rule::Larger, &points, &points);
    for isa in isas() {
        for list in lists(&mut search(cube(8.0), isa), Rule::Larger, &shuffled) {
            oracle.check_list(
                &list.iter().map(|&(i, j, shift)| (order[i], order[j], shift)).collect::<Vec<_>>(),
                1e-13,
                isa.name(),
            );
        }
    }
}

#[pair_kernel(cutoff = 1.5)]
fn in_the_plane(pair: Pair<f32, 2>, _: &[f32; 2], _: &[f32; 2]) -> (u32, f32) {
    (1, pair.d.cross(Vec2::new(0.0, 1.0)).abs())
}

#[test]
fn two_dimensions() {
    let lattice: Vec<[f32; 2]> =
        jittered(&mut Rng::with_seed(0), 12, 0.0).iter().map(|position| position.map(|x| x as f32)).collect();
    for domain in [Domain::periodic([12.0; 2]), Domain::triclinic([[12.0, 0.0], [5.0, 12.0]])] {
        for isa in isas() {
            assert_eq!(
                search(domain.clone().unwrap(), isa).run(in_the_plane::kernel(), &lattice).unwrap(),
                (vec![8; 144], vec![6.0; 144])
            );
        }
    }
    assert!(matches!(
        Search::new(cube(12.0)).run(in_the_plane::kernel(), &lattice),
        Err(Error::DimensionMismatch { .. })
    ));
}

#[test]
fn a_flat_box_refuses_particles_in_space() {
    #[pair_kernel(cutoff = 2.0)]
    fn count(_: Pair, _: &[f64; 3], _: &[f64; 3]) -> u32 {
        1
    }

    let across_z = [[5.0, 5.0, 0.5], [5.0, 5.0, 9.5]];
    let mut flat = Search::new(Domain::periodic([10.0; 2]).unwrap());
    let outcomes = [
        flat.run(count::kernel(), &across_z).map(drop),
        flat.half_list(&across_z, 2.0).map(drop),
        flat.solve_supports(pvl_kernels::sph::CubicSpline, &across_z, 48.0, &mut [0.0; 2]),
        pvl_runtime::verify(count::kernel(), *flat.domain(), &across_z).map(drop),
    ];
    assert!(outcomes.iter().all(|outcome| matches!(outcome, Err(Error::DimensionMismatch { .. }))));
    let slab = Domain::periodic_along([Some(10.0), Some(10.0), None]).unwrap();
    assert_eq!(Search::new(slab).run(count::kernel(), &across_z).unwrap(), [0, 0]);
}

#[test]
fn a_list_too_long_for_one_block_is_still_whole() {
    const COUNT: usize = 40_000;
    const GIANT: usize = 12_345;
    let positions = uniform(&mut Rng::with_seed(9), COUNT, 1.0);
    let points = with_reach(&positions, |k| if k == GIANT { 2.0 } else { 0.0 });
    let reaches: Vec<f64> = points.iter().map(|point| point.reach).collect();
    for isa in isas() {
        let mut search = search(Domain::open(), isa);
        for (rule, others_get) in [(Rule::Target, 0), (Rule::Sum, 1)] {
            let found = tallies::<f32>(&mut search, rule, points[..].into()).unwrap();
            let expected = |k: usize| if k == GIANT { COUNT as u32 - 1 } else { others_get };
            assert!((0..COUNT).all(|k| found[k].count == expected(k)), "{isa}, {rule:?}");
        }
        let list = search.full_list(&points, pvl_runtime::Cutoff::Target(&reaches)).unwrap();
        let mut listed: Vec<usize> = list.of(GIANT).iter().map(|neighbour| neighbour.index()).collect();
        listed.sort_unstable();
        assert!(listed.into_iter().eq((0..COUNT).filter(|&k| k != GIANT)), "{isa}");
    }
}

#[test]
fn escapers_from_a_large_bulk_find_their_partners() {
    const CUTOFF: f64 = 0.04;
    let mut random = Rng::with_seed(10);
    let mut positions = uniform::<3>(&mut random, 9000, 1.0);
    // A chain of pairs leaves the bulk, so some straddle any wall that the sort draws around it.
    positions.extend((0..100).map(|link| [1.0 + 0.03 * f64::from(link), 0.5, 0.5]));
    positions.extend([[-1e9, 0.0, 0.0], [-1e9, 0.03, 0.0], [0.5, 1e4, 0.5]]);
    let mut expected = vec![0; positions.len()];
    for (i, a) in positions.iter().enumerate() {
        for (j, b) in positions[..i].iter().enumerate() {
            let [x, y, z] = [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
            if x * x + y * y + z * z < CUTOFF * CUTOFF {
                expected[i] += 1;
                expected[j] += 1;
            }
        }
    }
    for isa in isas() {
        let list = search(Domain::open(), isa).full_list(&positions, CUTOFF).unwrap();
        assert!((0..positions.len()).all(|k| list.of(k).len() == expected[k]), "{isa}");
    }
}
