//! Dissipative particle dynamics and its noise.

use fastrand::Rng;
use pvl_kernels::dpd::{Bead, Dpd, dpd, pair_noise, sheared_dpd};
use pvl_runtime::prelude::*;

use crate::common::{assert_verified, isas, search};
use crate::{assert_close, liquid};

fn beads<T: Real>(positions: &[[f64; 3]]) -> Vec<Bead<T>> {
    let mut random = Rng::with_seed(4);
    let bead = |(&position, id)| Bead { position, velocity: [0; 3].map(|_| T::of(random.f64())).into(), id };
    positions.iter().zip(0..).map(bead).collect()
}

#[test]
fn noisy_forces_conserve_momentum_in_any_order() {
    let ((domain, points), fluid) = (liquid(6), Dpd::<f64>::new(25.0, 4.5, 1.0, 0.01, 1.6).unwrap());
    let narrow = Dpd::<f32>::new(25.0, 4.5, 1.0, 0.01, 1.6).unwrap();
    assert_verified(dpd::kernel(narrow, 7), domain, &beads(&points));
    assert_verified(dpd::kernel(fluid, 7), domain, &beads(&points));
    for isa in isas() {
        let mut beads = beads(&points);
        let (forces, _) = search(domain, isa).run(dpd::kernel(fluid, 7), &beads).unwrap();
        assert_close(forces.iter().copied().sum::<Vec3<f64>>().norm(), 0.0, 1e-11);
        beads.reverse();
        let (reversed, _) = search(domain, isa).run(dpd::kernel(fluid, 7), &beads).unwrap();
        assert_close((reversed[beads.len() - 1] - forces[0]).norm(), 0.0, 1e-11);
        let (later, _) = search(domain, isa).run(dpd::kernel(fluid, 8), &beads).unwrap();
        assert!((later[0] - reversed[0]).norm() > 1.0);
    }
}

#[test]
fn without_friction_the_force_is_the_gradient_of_the_energy() {
    let kernel = dpd::kernel(Dpd::<f64>::new(25.0, 0.0, 1.0, 0.01, 1.6).unwrap(), 0);
    let at = |r: f64| Search::default().run(kernel, &beads(&[[0.0; 3], [r, 0.0, 0.0]])).unwrap();
    assert_close(at(0.4).0[1].x, 25.0 * 0.75, 1e-13);
    assert_close(at(0.4).0[1].x, (at(0.399).1 - at(0.401).1) / 0.002, 1e-9);
}

#[test]
fn noise_has_unit_variance_and_no_memory() {
    let triples = || (0..200_000_u32).map(|k| (k % 50, 50 + k / 50 % 50, k / 2500));
    let mean = |value: &dyn Fn(u32, u32, u32) -> f64| {
        triples().map(|(a, b, step)| value(a, b, step)).sum::<f64>() / 200_000.0
    };
    let noise = pair_noise::<f64>;
    // Four standard errors.
    let tolerance = 4.0 / 200_000.0_f64.sqrt();
    assert_close(mean(&noise), 0.0, tolerance);
    assert_close(mean(&|a, b, step| noise(a, b, step) * noise(b, a, step)), 1.0, tolerance);
    assert_close(mean(&|a, b, step| noise(a, b, step) * noise(a, b, step + 1)), 0.0, tolerance);
    assert_close(mean(&|a, b, step| noise(a, b, step) * noise(a, b + 1, step)), 0.0, tolerance);
}

#[test]
fn a_sheared_boundary_is_like_any_other_plane() {
    const RATE: f64 = 0.7;
    let fluid = Dpd::<f64>::new(25.0, 4.5, 1.0, 0.01, 1.6).unwrap();
    let domain = Domain::triclinic([[6.0, 0.0, 0.0], [4.0, 6.0, 0.0], [0.0, 0.0, 6.0]]).unwrap();
    let edge_velocities = [Vec3::ZERO, Vec3::new(6.0 * RATE, 0.0, 0.0), Vec3::ZERO];
    let kernel = sheared_dpd::kernel(fluid, 7, edge_velocities);
    let mut beads = beads::<f64>(&liquid(6).1);
    assert_verified(kernel, domain, &beads);

    // The same fluid in open space: the beads, and then their images with the velocities that those have.
    let image = |bead: &Bead<f64>, shift: [i32; 3]| Bead {
        position: (Vec3::from(bead.position) + Vec3::from(domain.displacement(shift))).to_array(),
        velocity: bead.velocity + edge_velocities[1] * f64::from(shift[1]),
        ..*bead
    };
    let offsets = |most: i32| (0..=most).chain(-most..0);
    let shifts = offsets(2).flat_map(|a| offsets(1).flat_map(move |b| offsets(1).map(move |c| [a, b, c])));
    let images: Vec<_> = shifts.flat_map(|shift| beads.iter().map(move |bead| image(bead, shift))).collect();
    let (expected, _) =
        Search::default().run(dpd::kernel(fluid, 7), Input::with_ghosts(&images, beads.len())).unwrap();

    let mut random = Rng::with_seed(6);
    for isa in isas() {
        let (forces, _) = search(domain, isa).run(kernel, &beads).unwrap();
        forces
            .iter()
            .zip(&expected)
            .for_each(|(&found, &expected)| assert_close((found - expected).norm(), 0.0, 1e-10));
        beads.iter_mut().for_each(|bead| *bead = image(bead, [0; 3].map(|_| random.i32(-2..=2))));
    }
}
