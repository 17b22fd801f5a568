//! Frictional contact, with the integrator of the `grains` example.

#[path = "../../examples/grains/simulation.rs"]
mod simulation;

use fastrand::Rng;
use pvl_kernels::granular::{Contact, Grain, frictional_hertz};
use pvl_runtime::PairMemory;
use pvl_runtime::prelude::*;
use simulation::{Simulation, grain, state};

use crate::common::{assert_verified, reference_rows};
use crate::liquid;

#[test]
fn grains_end_where_lammps_has_them_through_shuffles_and_a_restart() {
    let Some(start) = reference_rows::<7>("lammps/grains_start.csv") else { return };
    let end = reference_rows::<9>("lammps/grains_end.csv").unwrap();
    let domain = Domain::periodic([7.6; 3]).unwrap();
    let grains = (0..).zip(start).map(|(id, row)| grain(id, row)).collect();
    let mut simulation = Simulation::new(Search::new(domain), grains).unwrap();
    for step in 0..400 {
        if step == 250 {
            simulation.search = Search::new(domain);
            simulation.springs = PairMemory::from_rows(simulation.springs.rows()).unwrap();
        }
        if step % 100 == 30 {
            // One seed gives all three the same order.
            Rng::with_seed(step).shuffle(&mut simulation.grains);
            Rng::with_seed(step).shuffle(&mut simulation.forces);
            Rng::with_seed(step).shuffle(&mut simulation.torques);
        }
        simulation.step().unwrap();
    }
    for grain in &simulation.grains {
        for (found, expected) in state(grain).as_flattened().iter().zip(end[grain.id as usize]) {
            assert!((found - expected).abs() <= 1e-8, "grain {} has {found}, not {expected}", grain.id);
        }
    }
}

#[test]
fn every_variant_agrees_on_contacts_that_stick_and_slip() {
    let (domain, positions) = liquid::<3>(5);
    let mut random = Rng::with_seed(5);
    let mut grain = |(&position, id): (&[f64; 3], u64)| {
        let [velocity, spin] = [0; 2].map(|_| [0; 3].map(|_| random.f32() - 0.5).into());
        Grain { position, velocity, spin, radius: 0.5 + 0.1 * random.f32(), mass: 1.0 + random.f32(), id }
    };
    let grains: Vec<_> = positions.iter().zip(0..).map(&mut grain).collect();
    let contact = Contact::new([200.0, 60.0], [5.0, 2.0], 0.3).unwrap();
    assert_verified(frictional_hertz::kernel(contact, 0.1), domain, &grains);
}
