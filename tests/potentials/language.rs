//! Derivatives go through all of the kernel language.

use pvl_kernels::sph::WendlandC2;
use pvl_runtime::prelude::*;
use pvl_runtime::{Fitted, Profile};

use crate::{assert_derived, liquid};

type Point = [f64; 3];

#[lanewise]
trait Shape: Copy + Sync {
    fn core(&self, r: f64) -> f64;

    fn softened(&self, r: f64) -> f64 {
        self.core(r + 0.25)
    }
}

#[derive(Clone, Copy)]
struct Power(i32);

#[lanewise]
impl Shape for Power {
    fn core(&self, r: f64) -> f64 {
        r.powi(-self.0)
    }
}

#[derive(Clone, Copy, Lanewise)]
struct Terms {
    near: f64,
    far: [f64; 3],
}

/// Newton's method, for as many rounds as each pair needs.
#[lanewise]
fn cube_root(x: f64) -> Option<f64> {
    let mut root = 1.0;
    loop {
        let step = (root - x / (root * root)) / 3.0;
        root -= step;
        if step.abs() < 1e-13 {
            return (x < 2.5).then_some(root);
        }
    }
}

#[pair_potential(cutoff = 1.8)]
fn controlled<P: Shape>(pair: Pair<f64>, _: &Point, _: &Point, shape: P, weights: &[f64]) -> f64 {
    let Some(root) = cube_root(pair.r2) else { return 1.0 / pair.r };
    let mut terms = Terms { near: shape.softened(pair.r), far: [root; 3] };
    terms.far[(pair.r * 3.0) as usize % 3] = pair.inv_r;
    'series: for (power, weight) in weights.iter().enumerate() {
        if pair.r * power as f64 > 2.6 {
            break 'series;
        }
        terms.near += weight * pair.r.powi(power as i32);
    }
    let tail = match (pair.r * 4.0) as u32 {
        3 => terms.far[0] * weights[(pair.r * 2.0) as usize],
        4 | 5 => pair.r2 % 0.3,
        _ => f64::from(pair.r as f32 > 1.55) * terms.far[(pair.r2 * 2.0) as usize % 3],
    };
    terms.near * tail + WendlandC2.value_and_slope(pair.r / 1.8).0
}

#[test]
fn branches_loops_tables_traits_and_another_crates_helpers() {
    let (domain, points) = liquid(4);
    assert_derived(controlled::kernel(Power(3), &[0.5, -0.3, 0.2, 0.1]), domain, &points);
}

#[pair_potential(cutoff = 1.8, reciprocal_estimate)]
fn fitted(pair: Pair, _: &Point, _: &Point, fit: &Fitted) -> f32 {
    fit.value(pair.r2) * pair.inv_r + 0.1 * fit.value_and_derivative(pair.r).1
}

#[test]
fn fitted_functions_of_one_piece_and_of_many() {
    let (domain, points) = liquid(4);
    let whole = Fitted::new(|x| 2.0 + (-x).exp(), 0.0..=3.3, 1e-5).unwrap();
    let pieces = Fitted::new(|x| 1.0 / (0.1 + x), 0.0..=3.3, 1e-5).unwrap();
    assert!(whole.pieces() == 1 && pieces.pieces() > 1);
    assert_derived(fitted::kernel(&whole), domain, &points);
    assert_derived(fitted::kernel(&pieces), domain, &points);
}

#[lanewise]
fn quadrupole(pair: Pair<f64>, tensor: Mat3<f64>) -> f64 {
    pair.d.dot(tensor * pair.d) * pair.inv_r.powi(5)
}

#[pair_potential(cutoff = 1.5)]
fn anisotropic(pair: Pair<f64>, _: &Point, _: &Point, tensor: Mat3<f64>) -> f64 {
    let across = pair.d.normalize().cross(Vec3::new(0.0, 0.6, 0.8));
    let shape = pair.d.outer(pair.d) + tensor;
    quadrupole(pair, tensor) + shape.determinant() * across.norm() + shape.inverse().trace()
}

#[pair_potential(cutoff = 1.5)]
fn of_the_vector_alone(pair: Pair<f32, 2>, _: &[f64; 2], _: &[f64; 2]) -> f32 {
    let wide = f64::from(pair.d.x * pair.d.y);
    pair.d.x.abs() + (wide * wide) as f32
}

#[test]
fn energies_of_the_vector_and_of_the_whole_pair() {
    let (domain, points) = liquid(3);
    let tensor = Mat3::IDENTITY + Vec3::new(1.0, 2.0, 0.5).outer(Vec3::new(0.3, -0.2, 0.1));
    assert_derived(anisotropic::kernel(tensor), domain, &points);
    let (domain, points) = liquid(6);
    assert_derived(of_the_vector_alone::kernel(), domain, &points);
}

#[derive(Clone, Copy, Lanewise)]
struct Turn(f64, f64);

#[lanewise]
impl std::ops::Mul for Turn {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0 - self.1 * other.1, self.0 * other.1 + self.1 * other.0)
    }
}

#[pair_potential(cutoff = 1.8)]
fn functional(pair: Pair<f64>, _: &Point, _: &Point, shapes: &[impl Shape], weights: &[f64]) -> f64 {
    let series = |x: f64| weights.iter().rev().fold(0.0, |sum, weight| sum * x + weight);
    let shape = &shapes[(pair.i + pair.j) % 2];
    let turn = Turn(pair.d.x, pair.d.y);
    let decays = [1.0, 2.0].map(|rate| (-rate * pair.r).exp());
    series(pair.inv_r) + shape.softened(pair.r) + (turn * turn).0 + decays.iter().sum::<f64>()
}

#[test]
fn chains_closures_entries_and_operators() {
    let (domain, points) = liquid::<3>(4);
    assert_derived(functional::kernel(&[Power(2), Power(3)], &[0.5, 1.0, 2.0]), domain, &points);
}

#[derive(Clone, Copy, Particle, Lanewise)]
#[pvl(not_summed)]
struct Bead {
    #[pvl(position)]
    position: Point,
    size: f64,
    kind: usize,
}

#[lanewise]
impl std::ops::Mul<f64> for Terms {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { near: self.near * factor, ..self }
    }
}

#[lanewise]
fn overlap(r: f64, i: Bead, j: Bead) -> f64 {
    (i.size + j.size - r).powi(3)
}

#[pair_potential(cutoff = 1.5, derivative_by = i.size)]
fn natural(pair: Pair<f64>, i: &Bead, j: &Bead, shapes: &[Power], tail: &impl Shape, weights: &[f64]) -> f64 {
    let series = |x: f64| weights.iter().rev().fold(0.0, |sum, weight| sum * x + weight);
    let terms =
        Terms { near: series(pair.r), far: std::array::from_fn(|k| series(i.size * j.size + k as f64)) };
    let cores = shapes[j.kind].core(pair.r) * shapes[i.kind].core(pair.r) + tail.core(pair.r);
    (terms * cores).near + terms.far.iter().map(|far| far.sin()).sum::<f64>() * overlap(pair.r, *i, *j)
}

#[test]
fn closures_iterators_operators_entries_and_whole_particles() {
    let (domain, points) = liquid(3);
    let bead = |(k, position)| Bead { position, size: [0.4, 0.7, 0.9][k % 3], kind: k % 2 };
    let beads: Vec<_> = points.into_iter().enumerate().map(bead).collect();
    assert_derived(natural::kernel(&[Power(1), Power(2)], &Power(4), &[0.5, -0.3, 0.2]), domain, &beads);
}

/// A shear that the boundary carries, as Lees and Edwards's does.
#[pair_potential(cutoff = 1.5, image = image, derivative_by = strain)]
fn sheared(pair: Pair<f64>, _: &Point, _: &Point, width: f64, image: [i32; 3], strain: f64) -> f64 {
    let stretch = pair.d.x + strain * f64::from(image[1]);
    (-pair.r2 / width).exp() * stretch * stretch
}

#[test]
fn an_energy_of_the_image() {
    let (domain, points) = liquid(3);
    assert_derived(sheared::kernel(2.0, 0.3), domain, &points);

    let mut search = Search::new(Domain::periodic([4.0; 3]).unwrap());
    let across = [[1.0, 0.5, 0.0], [1.0, 3.5, 0.0]];
    let (forces, _, energy, _, by_strain) = search.run(sheared::kernel(1.0, 0.25), &across).unwrap();
    let expected = [0.0625, 0.5, 0.5].map(|factor| factor * (-1.0_f64).exp());
    for (found, expected) in [energy, by_strain, forces[0].x].into_iter().zip(expected) {
        assert!((found - expected).abs() < 1e-12, "{found} is not {expected}");
    }
}

#[test]
fn a_generic_helper_that_a_function_declares() {
    #[lanewise]
    fn spring<T: Real, const D: usize>(d: Vector<T, D>) -> T {
        d.norm_squared()
    }

    #[pair_potential(cutoff = 1.5)]
    fn energy(pair: Pair<f64>, _: &Point, _: &Point, rest: f64) -> f64 {
        spring(pair.d) * rest.midpoint(pair.r)
    }

    let (domain, points) = liquid(3);
    assert_derived(energy::kernel(1.0), domain, &points);
}
