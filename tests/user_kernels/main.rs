//! Four kernels that pvl does not ship, written as a user would write them.

#[path = "../common/mod.rs"]
mod common;

mod boids;
mod embedded_atom;
mod morse;
mod water;

use pvl_runtime::prelude::*;

const PER_SIDE: usize = 6;

fn lattice<const D: usize>(per_side: usize) -> Vec<[f64; D]> {
    common::jittered(&mut fastrand::Rng::with_seed(4), per_side, 0.2)
}

fn periodic() -> Domain {
    Domain::periodic([PER_SIDE as f64; 3]).unwrap()
}

fn assert_force_is_minus_gradient(forces_and_energy: impl Fn(&[[f64; 3]]) -> (Vec<Vec3<f64>>, f64)) {
    const STEP: f64 = 1e-5;
    let positions = lattice(PER_SIDE);
    let (forces, _) = forces_and_energy(&positions);
    for (atom, axis) in [(0, 0), (77, 1), (200, 2)] {
        let [ahead, behind] = [STEP, -STEP].map(|step| {
            let mut moved = positions.clone();
            moved[atom][axis] += step;
            forces_and_energy(&moved).1
        });
        let (found, expected) = (forces[atom][axis], (behind - ahead) / (2.0 * STEP));
        assert!((found - expected).abs() < 1e-6 && expected.abs() > 1e-3, "{found} for {expected}");
    }
}

#[test]
fn morse_potential() {
    let kernel = morse::morse::kernel(&morse::BOND);
    common::assert_verified(kernel, periodic(), &morse::atoms(&lattice(PER_SIDE)));
    assert_force_is_minus_gradient(|positions| {
        Search::new(periodic()).run(kernel, &morse::atoms(positions)).unwrap()
    });
}

#[test]
fn embedded_atom_model() {
    use embedded_atom::{ALLOY, atoms, force, forces_and_energy, host_density};

    let mut alloy = atoms(&lattice(PER_SIDE));
    forces_and_energy(&mut Search::new(periodic()), &mut alloy).unwrap();
    common::assert_verified(host_density::kernel(&ALLOY), periodic(), &alloy);
    common::assert_verified(force::kernel(&ALLOY), periodic(), &alloy);
    assert_force_is_minus_gradient(|positions| {
        forces_and_energy(&mut Search::new(periodic()), &mut atoms(positions)).unwrap()
    });
}

#[test]
fn boids_see_only_their_field_of_view() {
    use boids::{Boid, SIGHT, flock, look};

    let flock = flock(&lattice(14));
    common::assert_verified(look::kernel(&SIGHT), Domain::open(), &flock);

    let sees = |boid: &Boid, other: &Boid| {
        let offset = other.position.as_dvec2() - boid.position.as_dvec2();
        offset.length() > 0.0
            && offset.length() < f64::from(SIGHT.range)
            && boid.velocity.as_dvec2().angle_to(offset).abs().to_degrees()
                < f64::from(SIGHT.field_of_view) / 2.0
    };
    for (boid, seen) in flock.iter().zip(Search::default().run(look::kernel(&SIGHT), &flock).unwrap()) {
        assert_eq!(seen.count as usize, flock.iter().filter(|other| sees(boid, other)).count());
    }
}

#[test]
fn walls_stay_put_and_hold_the_water_up() {
    use water::{Kind, WATER, rates, tank};

    let tank = tank(&lattice(PER_SIDE));
    common::assert_verified(rates::kernel(&WATER), Domain::open(), &tank);

    let mut lift = 0.0;
    for (parcel, rates) in tank.iter().zip(Search::default().run(rates::kernel(&WATER), &tank).unwrap()) {
        assert_eq!(rates.velocity == Vec3::ZERO, parcel.kind == Kind::Wall);
        if parcel.kind == Kind::Wall && parcel.position.z > 1.5 {
            assert!(rates.density > 0.0, "the top of the floor is compressed");
        }
        lift += rates.velocity.z;
    }
    assert!(lift > 1.0, "the forces within the water cancel, which leaves the floor's: {lift}");
}
