//! Velocity Verlet for frictional spheres of density one.

use std::f64::consts::PI;

use pvl_kernels::granular::{Contact, Grain, frictional_hertz};
use pvl_runtime::prelude::*;
use pvl_runtime::{Error, PairMemory};

pub const TIME_STEP: f64 = 1e-4;

pub fn contact() -> Result<Contact<f64>, Error> {
    Contact::new([2e5, 2e5 * 2.0 / 7.0], [50.0, 25.0], 0.5)
}

/// A grain with no spin, from its position, velocity and diameter.
pub fn grain(id: u64, [x, y, z, vx, vy, vz, diameter]: [f64; 7]) -> Grain<f64> {
    let mass = PI / 6.0 * diameter.powi(3);
    Grain {
        position: [x, y, z],
        velocity: Vec3::new(vx, vy, vz),
        spin: Vec3::ZERO,
        radius: 0.5 * diameter,
        mass,
        id,
    }
}

/// The position, velocity and angular velocity.
pub fn state(grain: &Grain<f64>) -> [[f64; 3]; 3] {
    [grain.position, grain.velocity.to_array(), grain.spin.to_array()]
}

pub struct Simulation {
    pub search: Search,
    pub grains: Vec<Grain<f64>>,
    pub springs: PairMemory<Vec3<f64>>,
    pub forces: Vec<Vec3<f64>>,
    pub torques: Vec<Vec3<f64>>,
    contact: Contact<f64>,
}

impl Simulation {
    pub fn new(mut search: Search, grains: Vec<Grain<f64>>) -> Result<Self, Error> {
        let contact = contact()?;
        let (forces, torques, springs) = search.run(frictional_hertz::kernel(contact, 0.0), &grains)?;
        Ok(Self { search, grains, springs, contact, forces, torques })
    }

    pub fn step(&mut self) -> Result<(), Error> {
        self.half_kick();
        for grain in &mut self.grains {
            grain.position = (Vec3::from(grain.position) + grain.velocity * TIME_STEP).to_array();
        }
        let outputs = (&mut self.forces, &mut self.torques, &mut self.springs);
        self.search.run_into(frictional_hertz::kernel(self.contact, TIME_STEP), &self.grains, outputs)?;
        self.half_kick();
        Ok(())
    }

    fn half_kick(&mut self) {
        for ((grain, &force), &torque) in self.grains.iter_mut().zip(&self.forces).zip(&self.torques) {
            let inertia = 0.4 * grain.mass * grain.radius * grain.radius;
            grain.velocity += force * (0.5 * TIME_STEP / grain.mass);
            grain.spin += torque * (0.5 * TIME_STEP / inertia);
        }
    }
}
