//! Lennard-Jones plus a fitted Ewald sum, against brute force in `f64` with a true `erfc`.

use std::f64::consts::FRAC_2_SQRT_PI;

use pvl_kernels::lennard_jones_ewald::{
    FittedEwald, Site, Well, lennard_jones_ewald, lennard_jones_ewald_estimated,
};
use pvl_runtime::prelude::*;

use crate::common::{assert_verified, isas, search};
use crate::{assert_close, liquid};

const PER_SIDE: usize = 7;
const COULOMB_CONSTANT: f64 = 40.0;
/// No pair of the liquid is within rounding of it.
const CUTOFF: f64 = 3.2;
/// Each molecule has these sites: a charge, ε and σ.
const SITES: [[f64; 3]; 3] = [[-0.8, 0.65, 0.8], [0.5, 0.0, 0.0], [0.3, 0.2, 0.6]];

fn sites<T: Real>(positions: &[[f64; 3]]) -> Vec<Site<T>> {
    let site = |(k, &position): (usize, _)| {
        let [charge, epsilon, sigma] = SITES[k % 3];
        let well = Well::new(epsilon, sigma).unwrap();
        Site { position, charge: T::of(charge), well, molecule: k as u32 / 3 }
    };
    positions.iter().enumerate().map(site).collect()
}

/// Each site's force and its half of the energy.
fn brute_force(positions: &[[f64; 3]], splitting: f64) -> Vec<(Vec3<f64>, f64)> {
    let side = PER_SIDE as f64;
    let mut sums = vec![(Vec3::ZERO, 0.0); positions.len()];
    for (i, (force, energy)) in sums.iter_mut().enumerate() {
        for j in (0..positions.len()).filter(|j| j / 3 != i / 3) {
            let gaps = [0, 1, 2].map(|axis| positions[i][axis] - positions[j][axis]);
            let d = Vec3::from(gaps.map(|gap| gap - side * (gap / side).round()));
            let r = d.norm();
            assert!((r / CUTOFF - 1.0).abs() > 2e-6);
            if r < CUTOFF {
                let [a, b] = [SITES[i % 3], SITES[j % 3]];
                let charges = COULOMB_CONSTANT * a[0] * b[0];
                let epsilon = (a[1] * b[1]).sqrt();
                let s6 = (0.5 * (a[2] + b[2]) / r).powi(6);
                let screened = erfc(splitting * r) / r;
                let gaussian = FRAC_2_SQRT_PI * splitting * (-(splitting * r).powi(2)).exp();
                *force += d
                    * ((charges * (screened + gaussian) + 24.0 * epsilon * (2.0 * s6 - 1.0) * s6) / (r * r));
                *energy += 0.5 * (charges * screened + 4.0 * epsilon * (s6 - 1.0) * s6);
            }
        }
    }
    sums
}

/// The root mean square of the errors is within `tolerance` of that of the forces, and so for the energies.
fn assert_matches<T: Real>(splitting: f64, tolerance: f64) {
    let (domain, positions) = liquid(PER_SIDE);
    let expected = brute_force(&positions, splitting);
    let sum = FittedEwald::<T>::new(COULOMB_CONSTANT, splitting, CUTOFF).unwrap();
    let size = |of: &dyn Fn(usize) -> f64| (0..positions.len()).map(|k| of(k).powi(2)).sum::<f64>().sqrt();
    for isa in isas() {
        let exact = search(domain, isa).run(lennard_jones_ewald::kernel(&sum), &sites(&positions));
        let estimated =
            search(domain, isa).run(lennard_jones_ewald_estimated::kernel(&sum), &sites(&positions));
        for (forces, energies, ..) in [exact.unwrap(), estimated.unwrap()] {
            let force_error = size(&|k| (forces[k].to_precision() - expected[k].0).norm());
            assert_close(force_error / size(&|k| expected[k].0.norm()), 0.0, tolerance);
            let energy_error = size(&|k| energies[k].to_f64() - expected[k].1);
            assert_close(energy_error / size(&|k| expected[k].1), 0.0, tolerance);
        }
    }
}

#[test]
fn forces_and_energies_match_a_true_erfc() {
    // erfc(αR) is about 5e-3, 1e-5 and 1e-6.
    for product in [2.0, 3.123, 3.459] {
        assert_matches::<f32>(product / CUTOFF, 1e-5);
        assert_matches::<f64>(product / CUTOFF, 1e-12);
    }
}

#[test]
fn every_variant_agrees_with_the_function() {
    let (domain, positions) = liquid(5);
    let sum = FittedEwald::<f32>::new(COULOMB_CONSTANT, 1.3, 2.4).unwrap();
    assert_verified(lennard_jones_ewald::kernel(&sum), domain, &sites(&positions));
    assert_verified(lennard_jones_ewald_estimated::kernel(&sum), domain, &sites(&positions));
    let sum = FittedEwald::<f64>::new(COULOMB_CONSTANT, 1.3, 2.4).unwrap();
    assert_verified(lennard_jones_ewald::kernel(&sum), domain, &sites(&positions));
}

#[test]
fn any_allowed_splitting_can_be_fitted_in_any_units() {
    for product in [1e-3, 0.5, 1.0, 4.0, 5.0, 10.0] {
        for cutoff in [1.0, 1.2e-9] {
            let splitting = 0.999 * product / cutoff;
            assert_eq!(FittedEwald::<f32>::new(1.0, splitting, cutoff).err(), None);
            assert_eq!(FittedEwald::<f64>::new(1.0, splitting, cutoff).err(), None);
        }
    }
}

#[test]
fn bad_parameters_are_named() {
    for (error, name) in [
        (Well::<f32>::new(-1.0, 1.0).err(), "epsilon"),
        (Well::<f32>::new(1.0, f64::NAN).err(), "sigma"),
        (FittedEwald::<f32>::new(f64::NAN, 1.0, 1.0).err(), "Coulomb constant"),
        (FittedEwald::<f32>::new(1.0, 0.0, 1.0).err(), "splitting"),
        (FittedEwald::<f32>::new(1.0, 1.0, -1.0).err(), "cut-off"),
        (FittedEwald::<f32>::new(1.0, 3.0, 12.0).err(), "times the cut-off"),
    ] {
        assert!(error.is_some_and(|error| error.to_string().contains(name)), "{name}");
    }
}
