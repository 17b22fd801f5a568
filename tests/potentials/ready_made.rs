//! The ready-made kernels, whose forces were derived by hand, written again as energies.

use pvl_kernels::coulomb::{Charge, Ewald, ReactionField, ewald, reaction_field};
use pvl_kernels::hertz::{Hertz, Sphere, hertz};
use pvl_kernels::lennard_jones::{LennardJones, lennard_jones};
use pvl_kernels::tabulated::{Table, tabulated};
use pvl_runtime::prelude::*;

use crate::common::{isas, search};
use crate::{assert_close, assert_derived, liquid};

#[pair_potential(cutoff = cutoff)]
pub fn derived_lennard_jones<T: Real, const D: usize>(
    pair: Pair<T, D>,
    _: &[f64; D],
    _: &[f64; D],
    epsilon: T,
    sigma: T,
    cutoff: T,
) -> T {
    let s6 = (sigma * sigma / pair.r2).powi(3);
    4.0 * epsilon * (s6 * s6 - s6)
}

#[pair_potential(cutoff = 2.4)]
fn derived_reaction_field(pair: Pair<f64>, i: &Charge<f64>, j: &Charge<f64>) -> Option<f64> {
    if i.molecule == j.molecule {
        return None;
    }
    Some(3.0 * i.charge * j.charge * (pair.inv_r + 0.5 * pair.r2 / 2.4_f64.powi(3) - 1.5 / 2.4))
}

#[pair_potential(cutoff = 2.4)]
fn derived_ewald(pair: Pair<f64>, i: &Charge<f64>, j: &Charge<f64>) -> f64 {
    if i.molecule == j.molecule { 0.0 } else { 3.0 * i.charge * j.charge * erfc(0.8 * pair.r) / pair.r }
}

#[pair_potential(cutoff = i.radius + j.radius)]
fn derived_hertz(pair: Pair<f64>, i: &Sphere<f64>, j: &Sphere<f64>, modulus: f64) -> f64 {
    let overlap = (i.radius + j.radius - pair.r).max(0.0);
    let reduced_radius = i.radius * j.radius / (i.radius + j.radius);
    8.0 / 15.0 * modulus * reduced_radius.sqrt() * overlap.powf(2.5)
}

const SHORTEST: f64 = 0.5;
const SPACING: f64 = 0.01;

/// Cubic Hermite pieces through samples of the energy and the force.
#[pair_potential(cutoff = 2.5)]
fn derived_table(pair: Pair<f64>, _: &[f64; 3], _: &[f64; 3], samples: &[(f64, f64)]) -> f64 {
    let place = (pair.r - SHORTEST) / SPACING;
    let (before, after) = (samples[place as usize], samples[place as usize + 1]);
    let t = place.fract();
    let left = 1.0 - t;
    left * left * ((1.0 + 2.0 * t) * before.0 - t * SPACING * before.1)
        + t * t * ((1.0 + 2.0 * left) * after.0 + left * SPACING * after.1)
}

type Outputs<T, const D: usize> = (Vec<Vector<T, D>>, Vec<T>, f64, Matrix<f64, D>);

/// Compares all four outputs, each by its largest number.
#[track_caller]
fn assert_same<T: Real, const D: usize>(found: &Outputs<T, D>, expected: &Outputs<T, D>, tolerance: f64) {
    let numbers = |(forces, energies, energy, virial): &Outputs<T, D>| -> [Vec<f64>; 4] {
        [
            forces.iter().flat_map(|force| force.to_array()).map(T::to_f64).collect(),
            energies.iter().copied().map(T::to_f64).collect(),
            vec![*energy],
            virial.to_array().concat(),
        ]
    };
    for (found, expected) in numbers(found).into_iter().zip(numbers(expected)) {
        let largest = expected.iter().fold(0.0, |largest, number| number.abs().max(largest));
        assert!(largest > 0.0 && found.len() == expected.len());
        found
            .iter()
            .zip(expected)
            .for_each(|(&found, expected)| assert_close(found, expected, tolerance * largest));
    }
}

macro_rules! assert_same_kernel {
    ($derived:expr, $by_hand:expr, $domain:expr, $particles:expr, $tolerance:expr) => {
        for isa in isas() {
            let found = search($domain, isa).run($derived, $particles).unwrap();
            assert_same(&found, &search($domain, isa).run($by_hand, $particles).unwrap(), $tolerance);
        }
        assert_derived($derived, $domain, $particles);
    };
}

#[test]
fn lennard_jones_in_both_precisions_and_dimensions() {
    let (domain, points) = liquid::<3>(5);
    let by_hand = lennard_jones::kernel(LennardJones::<f64>::new(1.3, 0.9, 2.5).unwrap());
    assert_same_kernel!(derived_lennard_jones::kernel(1.3_f64, 0.9, 2.5), by_hand, domain, &points, 1e-12);

    let (domain, points) = liquid::<2>(10);
    let by_hand = lennard_jones::kernel(LennardJones::<f32>::new(1.3, 0.9, 2.5).unwrap());
    assert_same_kernel!(derived_lennard_jones::kernel(1.3_f32, 0.9, 2.5), by_hand, domain, &points, 1e-5);
}

#[test]
fn the_reaction_field_and_the_ewald_sum() {
    let (domain, points) = liquid(5);
    let charge =
        |(&position, k): (_, u32)| Charge { position, charge: [2.0, -1.5][k as usize % 2], molecule: k / 3 };
    let charges: Vec<_> = points.iter().zip(0..).map(charge).collect();
    let field = reaction_field::kernel(ReactionField::new(3.0, f64::INFINITY, 2.4).unwrap());
    assert_same_kernel!(derived_reaction_field::kernel(), field, domain, &charges, 1e-12);
    let sum = ewald::kernel(Ewald::new(3.0, 0.8, 2.4).unwrap());
    assert_same_kernel!(derived_ewald::kernel(), sum, domain, &charges, 1e-12);
}

#[test]
fn hertz_contact_with_a_cut_off_per_particle() {
    let (domain, points) = liquid(5);
    let sphere = |(k, &position)| Sphere { position, radius: [0.3, 0.6, 0.9][k % 3] };
    let spheres: Vec<_> = points.iter().enumerate().map(sphere).collect();
    let by_hand = hertz::kernel(Hertz::new(75.0).unwrap());
    assert_same_kernel!(derived_hertz::kernel(75.0), by_hand, domain, &spheres, 1e-12);
}

#[test]
fn a_table_of_samples() {
    let (domain, points) = liquid::<3>(5);
    let sample = |k: i32| {
        let r = SHORTEST + SPACING * f64::from(k);
        ((-r * r).exp(), 2.0 * r * (-r * r).exp())
    };
    let samples: Vec<_> = (0..=200).map(sample).collect();
    let table = Table::<f64>::new(SHORTEST, 2.5, &samples).unwrap();
    assert_same_kernel!(derived_table::kernel(&samples), tabulated::kernel(&table), domain, &points, 1e-12);
}
