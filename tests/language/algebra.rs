//! Arrays, tables, vectors and matrices.

use pvl_runtime::prelude::*;

use crate::common;
use crate::sample::{Sample, check};

static PRIMES: [f32; 8] = [2.0, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0, 19.0];

struct Material {
    name: String,
    stiffness: [f32; 2],
}

#[pair_kernel(cutoff = 1.0)]
fn indexing(_: Pair, i: &Sample, j: &Sample, by_pair: &[Vec<f32>], materials: &[Material]) -> [f32; 9] {
    let (own, other) = (usize::from(i.kind), usize::from(j.kind));
    let mut local = [j.mass, i.mass, 3.0, j.radius];
    local[own % 4] += 10.0;
    if j.is_fixed {
        local[other % 4] *= 2.0;
    }
    let mut weighted = 0.0;
    for k in 0..local.len() {
        weighted += local[k] * PRIMES[k];
    }
    [
        weighted,
        local[other / 2],
        PRIMES[other],
        by_pair[own][other],
        by_pair[other][(own + other) % 8],
        materials[other % 2].stiffness[own % 2] + materials[(own + other) % 2].name.len() as f32,
        i.velocity[other % 3],
        j.velocity[other % 3],
        Mat3::IDENTITY[other % 3][own % 3],
    ]
}

#[test]
fn arrays_and_tables_with_uniform_and_varying_indices() {
    let by_pair: Vec<Vec<f32>> = (0..8_u8).map(|a| (0..8).map(|b| f32::from(8 * a + b)).collect()).collect();
    let materials = [("lead", [1.0, 2.0]), ("tin", [4.0, 8.0])]
        .map(|(name, stiffness)| Material { name: name.to_owned(), stiffness });
    check(indexing::kernel(&by_pair, &materials));
}

#[pair_kernel(cutoff = 1.0)]
fn tensors(pair: Pair, i: &Sample, j: &Sample) -> ([Vec3; 4], [Mat3; 2], [f32; 3]) {
    let mut v = j.velocity - i.velocity;
    v += pair.d * 0.5;
    if j.is_fixed {
        v.y = 2.0;
        v *= j.mass;
    }
    let stress = pair.d.outer(v) + Mat3::IDENTITY * 4.0;
    let rows = Mat3::from_rows([v, pair.d, Vec3::new(1.0, j.mass, pair.r)]);
    (
        [v.cross(pair.d), -v.normalize() / j.mass, stress * v, 2.0 * rows[2] - Vec3::from([pair.r; 3])],
        [stress.transpose() - rows, stress * rows.to_precision::<f64>().to_precision::<f32>()],
        [
            v.dot(pair.d) + v.norm() + v.norm_squared(),
            stress.trace() + rows.to_array()[2][1],
            stress.determinant(),
        ],
    )
}

#[test]
fn vectors_and_matrices() {
    check(tensors::kernel());
}

#[pair_kernel(cutoff = 1.0)]
fn planar<T: Real>(pair: Pair<T, 2>, i: &[f64; 2], j: &[f64; 2], turn: Mat2<T>) -> (Vec2<T>, [T; 3], f64) {
    const TERMS: u8 = 3;
    let shift: f64 = -0.125;
    let turned = turn * Vec2::new(pair.d.x, 0.1 + pair.r);
    let mut powers = [1.5; TERMS as usize];
    for k in 0..TERMS {
        powers[usize::from(k)] *= pair.r.powi(k.into()) + (pair.j as T) / 3.0;
    }
    let [x, _] = *j;
    (turned * turned.cross(pair.d), powers, i[0] * j[1] + x + shift + pair.d.to_precision::<f64>().norm())
}

#[test]
fn one_source_serves_both_precisions_in_two_dimensions() {
    let points = common::uniform(&mut fastrand::Rng::with_seed(2), 100, 4.0);
    let turn = Mat2::from_rows([Vec2::new(0.6, -0.8), Vec2::new(0.8, 0.6)]);
    common::assert_verified(planar::kernel(turn * 1.0_f64), Domain::open(), &points);
    common::assert_verified(planar::kernel(Mat2::<f32>::IDENTITY), Domain::open(), &points);
}

#[pair_kernel(cutoff = 1.0)]
fn borrowed(pair: Pair, _: &Sample, _: &Sample, winds: &[Vec3]) -> Vec3 {
    let mut sum = winds.iter().sum::<Vec3>();
    for wind in winds {
        sum += wind;
        sum -= (pair.d - wind) * 0.5 + pair.r * wind + -wind / 2.0;
    }
    sum
}

#[test]
fn operators_take_references() {
    let winds = [Vec3::new(1.0, 2.0, 3.0), Vec3::new(0.0, -1.0, 5.0)];
    check(borrowed::kernel(&winds));
    let [a, b] = &winds;
    assert_eq!((a + b, 2.0 * a - b), (Vec3::new(1.0, 1.0, 8.0), Vec3::new(2.0, 5.0, 1.0)));
}
