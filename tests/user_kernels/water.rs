//! Weakly compressible SPH on `nalgebra` vectors, with Tait's equation of state and Monaghan's viscosity.
//! Wall particles follow the continuity equation and push back, but do not move.

use std::f32::consts::PI;

use nalgebra::Vector3;
use pvl_runtime::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Lanewise)]
pub enum Kind {
    Fluid,
    Wall,
}

#[derive(Particle)]
pub struct Parcel {
    #[pvl(position)]
    pub position: Vector3<f32>,
    pub velocity: Vector3<f32>,
    pub density: f32,
    pub kind: Kind,
}

pub struct Water {
    h: f32,
    mass: f32,
    rest_density: f32,
    sound_speed: f32,
    viscosity: f32,
}

pub const WATER: Water =
    Water { h: 1.2, mass: 1000.0, rest_density: 1000.0, sound_speed: 20.0, viscosity: 0.1 };

#[lanewise]
impl Water {
    fn pressure(&self, density: f32) -> f32 {
        let stiffness = self.rest_density * self.sound_speed.powi(2) / 7.0;
        stiffness * ((density / self.rest_density).powi(7) - 1.0)
    }

    /// The gradient of Wendland's C2 function.
    fn gradient(&self, d: Vec3, r: f32) -> Vec3 {
        -105.0 / (16.0 * PI * self.h.powi(5)) * (1.0 - 0.5 * r / self.h).powi(3) * d
    }
}

#[derive(Clone, Copy, Debug, Lanewise)]
pub struct Rates {
    pub density: f32,
    pub velocity: Vec3,
}

#[pair_kernel(cutoff = 2.0 * water.h)]
pub fn rates(pair: Pair, a: &Parcel, b: &Parcel, water: &Water) -> Option<Rates> {
    if a.kind == Kind::Wall && b.kind == Kind::Wall {
        return None;
    }
    let (velocity, gradient) = (Vec3::of(a.velocity) - Vec3::of(b.velocity), water.gradient(pair.d, pair.r));
    let pressure = match b.kind {
        Kind::Fluid => water.pressure(b.density),
        Kind::Wall => water.pressure(b.density).max(0.0),
    };
    let mut push = (water.pressure(a.density) + pressure) / (a.density * b.density);
    let approach = velocity.dot(pair.d);
    if approach < 0.0 {
        let mu = water.h * approach / (pair.r2 + 0.01 * water.h * water.h);
        push -= water.viscosity * water.sound_speed * mu / (0.5 * (a.density + b.density));
    }
    Some(Rates {
        density: water.mass * velocity.dot(gradient),
        velocity: if a.kind == Kind::Fluid { -water.mass * push * gradient } else { Vec3::ZERO },
    })
}

/// Compressed water that sinks onto a floor three particles deep.
pub fn tank(positions: &[[f64; 3]]) -> Vec<Parcel> {
    let mut random = fastrand::Rng::with_seed(1);
    let parcel = |&position: &[f64; 3]| {
        let sinking = Vector3::new(random.f32() - 0.5, random.f32() - 0.5, -1.0);
        let (kind, velocity) =
            if position[2] < 2.5 { (Kind::Wall, Vector3::zeros()) } else { (Kind::Fluid, sinking) };
        Parcel {
            position: position.map(|x| x as f32).into(),
            velocity,
            density: 1020.0 + 20.0 * random.f32(),
            kind,
        }
    };
    positions.iter().map(parcel).collect()
}
