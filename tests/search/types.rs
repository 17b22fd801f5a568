//! Cut-offs by pair of types.

use fastrand::Rng;
use pvl_runtime::CutoffTable;
use pvl_runtime::cells::{Cell, CellRunner};
use pvl_runtime::prelude::*;

use crate::common::{assert_verified, uniform};

#[derive(Clone, Copy, Particle)]
struct Body {
    #[pvl(position)]
    position: [f64; 3],
    kind: i32,
}

#[pair_kernel(cutoff = cutoffs.between(i.kind, j.kind), symmetric, reciprocal_estimate)]
fn count(pair: Pair, i: &Body, j: &Body, cutoffs: &CutoffTable) -> (Equal<u32>, Equal<Max<f32>>) {
    (Equal(1), Equal(Max(pair.r)))
}

#[pair_potential(cutoff = cutoffs.between(i.kind, j.kind))]
fn bowl(pair: Pair<f64>, i: &Body, j: &Body, cutoffs: &CutoffTable) -> f64 {
    pair.r2
}

/// The first `large` have the type one.
fn bodies(count: usize, side: f64, large: usize) -> Vec<Body> {
    let positions = uniform(&mut Rng::with_seed(1), count, side).into_iter().enumerate();
    positions.map(|(index, position)| Body { position, kind: (index < large).into() }).collect()
}

fn table(cutoffs: [f64; 3]) -> CutoffTable {
    CutoffTable::new(2, |a, b| cutoffs[a + b]).unwrap()
}

#[test]
fn every_variant_keeps_to_each_pairs_cut_off() {
    let bodies = bodies(200, 5.0, 20);
    let domain = Domain::periodic([5.0; 3]).unwrap();
    for cutoffs in [[1.0, 0.9, 1.1], [0.5, 0.7, 6.0], [0.0, 2.0, 0.0]] {
        assert_verified(count::kernel(&table(cutoffs)), domain, &bodies);
    }
    assert_verified(
        count::kernel(&table([0.5, 2.0, 3.0])),
        domain,
        Input::between(&bodies, &bodies[15..].to_vec()),
    );
}

#[test]
fn a_potential_takes_them_too() {
    assert_verified(bowl::kernel(&table([0.5, 0.9, 2.0])), Domain::open(), &bodies(60, 3.0, 10));
}

#[test]
fn the_lanes_follow_the_pairs() {
    let bodies = bodies(8000, 20.0, 10);
    let lanes = |cutoffs: [f64; 3]| {
        let mut search = Search::new(Domain::periodic([20.0; 3]).unwrap()).with_isa(Isa::Scalar).unwrap();
        let (counts, _) = search.run(count::kernel(&table(cutoffs)), &bodies).unwrap();
        (search.statistics().lanes, u64::from(counts.iter().sum::<u32>() / 2))
    };
    for cutoffs in [[1.5, 1.5, 9.0], [1.5, 5.0, 9.0], [1.5, 9.0, 0.0], [0.0, 3.0, 3.0]] {
        let (lanes, pairs) = lanes(cutoffs);
        assert!(pairs > 1000 && lanes <= pairs + pairs / 100, "{lanes} lanes for {pairs} pairs");
    }
}

#[test]
fn cells_keep_to_them_too() {
    let bodies = bodies(60, 2.0, 20);
    let cutoffs = table([0.5, 0.8, 1.5]);
    let mut counts = Vec::new();
    let mut cell = Cell::new();
    CellRunner::new()
        .within(&cell.update(count::kernel(&cutoffs), &bodies).unwrap(), (&mut counts, Skip))
        .unwrap();
    let is_near = |i: &Body, j: &Body| {
        (Vec3::from(i.position) - Vec3::from(j.position)).norm() < cutoffs.between(i.kind, j.kind)
    };
    let exact = bodies.iter().map(|i| bodies.iter().filter(|j| is_near(i, j)).count() as u32 - 1);
    assert_eq!(counts, exact.collect::<Vec<_>>());
}

#[test]
fn bad_types_and_tables_are_named() {
    let mut bodies = bodies(9, 2.0, 2);
    bodies[4].kind = -1;
    let cutoffs = table([1.0; 3]);
    let error = Search::default().run(count::kernel(&cutoffs), &bodies).unwrap_err();
    assert_eq!(error.to_string(), "particle 4 has the type -1, beyond the 2 types of the table of cut-offs");
    assert_eq!(Cell::new().update(count::kernel(&cutoffs), &bodies).err(), Some(error));

    let error = CutoffTable::new(3, |a, b| if a < b { f64::NAN } else { 1.0 }).unwrap_err();
    assert!(error.to_string().contains("between the types 0 and 1"));
    let error = Search::default().run(count::kernel(&table([1.0, 1e-30, 1.0])), &bodies).unwrap_err();
    assert!(error.to_string().contains("use f64"));
}
