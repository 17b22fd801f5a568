//! Pair potentials: equivalence, momentum, the gradient of the energy, and values worked out by hand.

use pvl_kernels::coulomb::{Charge, Ewald, ReactionField, ewald, reaction_field};
use pvl_kernels::hertz::{Hertz, Sphere, hertz};
use pvl_kernels::lennard_jones::{Atom, Kind, LennardJones, Mixture, lennard_jones, lennard_jones_mixture};
use pvl_kernels::tabulated::{Table, tabulated};
use pvl_runtime::prelude::*;

use crate::common::{assert_verified, isas, search};
use crate::{assert_close, liquid};

/// Checks that the forces sum to zero and are minus the gradient of the energy, on every instruction set.
fn assert_conservative<const D: usize>(
    evaluate: impl Fn(&mut Search, &[[f64; D]]) -> (Vec<Vector<f64, D>>, f64),
) {
    const STEP: f64 = 1e-6;
    let (domain, positions) = liquid::<D>(5);
    for isa in isas() {
        let (forces, _) = evaluate(&mut search(domain, isa), &positions);
        let largest = forces.iter().map(|force| force.norm()).fold(0.0, f64::max);
        assert!(largest > 0.1);
        assert_close(forces.iter().copied().sum::<Vector<f64, D>>().norm(), 0.0, 1e-13 * largest);
        for (particle, axis) in [(0, 0), (7, 1), (23, D - 1)] {
            let energy_at = |shift: f64| {
                let mut moved = positions.clone();
                moved[particle][axis] += shift;
                evaluate(&mut search(domain, isa), &moved).1
            };
            let slope = (energy_at(STEP) - energy_at(-STEP)) / (2.0 * STEP);
            assert_close(forces[particle][axis], -slope, 1e-6 * largest);
        }
    }
}

/// The force on the second of two particles at the distance `r`, and their energy.
fn dimer(r: f64, evaluate: impl Fn(&mut Search, &[[f64; 3]]) -> (Vec<Vec3<f64>>, f64)) -> (f64, f64) {
    let (forces, energy) = evaluate(&mut Search::default(), &[[0.0; 3], [r, 0.0, 0.0]]);
    (forces[1].x, energy)
}

/// What `assert_conservative` and `dimer` need of a kernel whose particles `$make` builds from positions.
macro_rules! forces_and_energy {
    ($kernel:expr, $make:expr) => {
        |search: &mut Search, positions: &[_]| {
            let (forces, _, energy, _) = search.run($kernel, &$make(positions)).unwrap();
            (forces, energy)
        }
    };
}

#[test]
fn lennard_jones_in_two_and_three_dimensions() {
    let (domain, points) = liquid::<3>(6);
    assert_verified(lennard_jones::kernel(LennardJones::<f32>::new(1.3, 0.9, 2.5).unwrap()), domain, &points);
    let potential = LennardJones::<f64>::new(1.3, 0.9, 2.5).unwrap();
    assert_verified(lennard_jones::kernel(potential), domain, &points);
    let evaluate = forces_and_energy!(lennard_jones::kernel(potential), <[[f64; 3]]>::to_vec);
    assert_conservative(evaluate);
    let (force, energy) = dimer(0.9 * 2.0_f64.powf(1.0 / 6.0), evaluate);
    assert_close(force, 0.0, 1e-13);
    assert_close(energy, -1.3, 1e-14);

    let (domain, points) = liquid::<2>(12);
    assert_verified(lennard_jones::kernel(potential), domain, &points);
    assert_conservative(forces_and_energy!(lennard_jones::kernel(potential), <[[f64; 2]]>::to_vec));
}

#[test]
fn a_mixture_has_a_potential_and_a_cut_off_per_pair_of_kinds() {
    let mixture = Mixture::new(3, |a, b| {
        LennardJones::<f64>::new(1.0 + a as f64, 0.9 - 0.05 * b as f64, 2.4 - 0.3 * (a + b) as f64)
    })
    .unwrap();
    assert_eq!((mixture.kind(2).map(Kind::number), mixture.kind(3)), (Some(2), None));
    let atoms = |positions: &[[f64; 3]]| -> Vec<Atom> {
        let atom = |(k, &position)| Atom { position, kind: mixture.kind((k + 1) % 3).unwrap() };
        positions.iter().enumerate().map(atom).collect()
    };
    let (domain, points) = liquid(6);
    assert_verified(lennard_jones_mixture::kernel(&mixture), domain, &atoms(&points));
    let evaluate = |search: &mut Search, positions: &[[f64; 3]]| {
        let ((forces, _, energy, _), _) =
            search.run(lennard_jones_mixture::kernel(&mixture), &atoms(positions)).unwrap();
        (forces, energy)
    };
    assert_conservative(evaluate);
    // Kinds 1 and 2: ε = 2, σ = 0.8, cut-off 1.5.
    assert_close(dimer(0.8, evaluate).0, 24.0 * 2.0 / 0.8, 1e-12);
    assert_eq!(dimer(1.6, evaluate), (0.0, 0.0));
    assert_eq!(mixture.kind(3), None);
}

fn gaussian_table<T: Real>() -> Table<T> {
    let sample = |k: i32| {
        let r = 0.5 + 0.01 * f64::from(k);
        ((-r * r).exp(), 2.0 * r * (-r * r).exp())
    };
    Table::new(0.5, 2.5, &(0..=200).map(sample).collect::<Vec<_>>()).unwrap()
}

#[test]
fn a_table_follows_the_potential_that_was_sampled() {
    let ((domain, points), table) = (liquid::<3>(6), gaussian_table::<f64>());
    assert_verified(tabulated::kernel(&gaussian_table::<f32>()), domain, &points);
    assert_verified(tabulated::kernel(&table), domain, &points);
    let evaluate = forces_and_energy!(tabulated::kernel(&table), <[[f64; 3]]>::to_vec);
    assert_conservative(evaluate);
    for r in [0.5, 0.503, 1.234, 2.4999] {
        let (force, energy) = dimer(r, evaluate);
        assert_close(energy, (-r * r).exp(), 1e-9);
        assert_close(force, 2.0 * r * (-r * r).exp(), 1e-7);
    }
}

/// Alternating charges. The first is a molecule by itself, and the others form molecules of two.
fn charges<T: Real>(positions: &[[f64; 3]]) -> Vec<Charge<T>> {
    let charge = |(&position, k): (_, u32)| Charge {
        position,
        charge: T::of(if k % 2 == 0 { 2.0 } else { -1.5 }),
        molecule: k.div_ceil(2),
    };
    positions.iter().zip(0..).map(charge).collect()
}

#[test]
fn the_reaction_field_vanishes_at_the_cut_off_and_within_molecules() {
    let ((domain, points), field) = (liquid(6), ReactionField::<f64>::new(3.0, f64::INFINITY, 2.4).unwrap());
    let narrow = ReactionField::<f32>::new(3.0, 78.0, 2.4).unwrap();
    assert_verified(reaction_field::kernel(narrow), domain, &charges(&points));
    assert_verified(reaction_field::kernel(field), domain, &charges(&points));
    let evaluate = forces_and_energy!(reaction_field::kernel(field), charges);
    assert_conservative(evaluate);
    assert_close(dimer(1.2, evaluate).1, -9.0 * (2.0 + 0.125 - 1.5) / 2.4, 1e-14);
    let (force, energy) = dimer(2.4 - 1e-12, evaluate);
    assert_close(force.abs() + energy.abs(), 0.0, 1e-11);

    let (forces, energy) = evaluate(&mut Search::default(), &[[9.0; 3], [0.0; 3], [1.0; 3]]);
    assert_eq!((forces, energy), (vec![Vec3::ZERO; 3], 0.0));
}

#[test]
fn the_ewald_sum_screens_each_charge() {
    const ERFC_OF_ONE: f64 = 0.157_299_207_050_285_13;
    let ((domain, points), sum) = (liquid(6), Ewald::<f64>::new(3.0, 0.8, 2.4).unwrap());
    assert_verified(ewald::kernel(Ewald::<f32>::new(3.0, 0.8, 2.4).unwrap()), domain, &charges(&points));
    assert_verified(ewald::kernel(sum), domain, &charges(&points));
    let evaluate = forces_and_energy!(ewald::kernel(sum), charges);
    assert_conservative(evaluate);
    assert_close(dimer(1.25, evaluate).1, -9.0 * ERFC_OF_ONE / 1.25, 1e-14);
}

fn spheres<T: Real>(positions: &[[f64; 3]]) -> Vec<Sphere<T>> {
    let sphere = |(k, &position)| Sphere { position, radius: T::of([0.3, 0.6, 0.9][k % 3]) };
    positions.iter().enumerate().map(sphere).collect()
}

#[test]
fn spheres_of_mixed_radii_repel_where_they_overlap() {
    let (domain, points) = liquid(7);
    assert_verified(hertz::kernel(Hertz::<f32>::new(75.0).unwrap()), domain, &spheres(&points));
    assert_verified(hertz::kernel(Hertz::<f64>::new(75.0).unwrap()), domain, &spheres(&points));
    let evaluate = forces_and_energy!(hertz::kernel(Hertz::<f64>::new(75.0).unwrap()), spheres);
    assert_conservative(evaluate);
    // R = 0.2 and δ = 0.05.
    assert_close(dimer(0.85, evaluate).0, 100.0 * 0.1 * 0.05, 1e-13);
    assert_eq!(dimer(0.91, evaluate), (0.0, 0.0));
}

#[test]
fn bad_parameters_are_named() {
    let cases = [
        (LennardJones::<f32>::new(1.0, 0.0, 2.5).err(), "sigma"),
        (LennardJones::<f32>::new(1e39, 1.0, 2.5).err(), "epsilon"),
        (LennardJones::<f64>::new(1.0, 1.0, f64::NAN).err(), "cut-off"),
        (Mixture::<f64>::new(2, |a, _| LennardJones::new(1.0, a as f64, 2.5)).err(), "sigma"),
        (Mixture::<f64>::new(usize::MAX, |_, _| LennardJones::new(1.0, 1.0, 2.5)).err(), "kinds"),
        (Hertz::<f64>::new(f64::NAN).err(), "modulus"),
        (ReactionField::<f64>::new(1.0, 0.5, 1.0).err(), "permittivity"),
        (Ewald::<f64>::new(1.0, -1.0, 1.0).err(), "splitting"),
        (Table::<f64>::new(1.0, 2.0, &[(0.0, 0.0)]).err(), "samples"),
        (Table::<f64>::new(2.0, 1.0, &[(0.0, 0.0); 2]).err(), "spacing"),
    ];
    for (error, name) in cases {
        assert!(error.is_some_and(|error| error.to_string().contains(name)), "{name}");
    }
}
