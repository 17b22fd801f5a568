//! Boids in two dimensions, on `glam` vectors. Each sees only the others within its field of view.

use pvl_runtime::prelude::*;

#[derive(Particle)]
pub struct Boid {
    #[pvl(position)]
    pub position: glam::Vec2,
    pub velocity: glam::Vec2,
}

pub struct Sight {
    pub range: f32,
    /// The whole angle, in degrees.
    pub field_of_view: f32,
    pub personal_space: f32,
}

pub const SIGHT: Sight = Sight { range: 4.0, field_of_view: 220.0, personal_space: 1.2 };

/// Sums over the boids in view.
#[derive(Clone, Copy, Debug, Default, Lanewise)]
pub struct Seen {
    pub count: u32,
    pub offset: Vec2,
    pub velocity: Vec2,
    pub avoidance: Vec2,
}

#[pair_kernel(cutoff = sight.range)]
pub fn look(pair: Pair<f32, 2>, boid: &Boid, other: &Boid, sight: &Sight) -> Seen {
    let (offset, heading) = (-pair.d, Vec2::of(boid.velocity.normalize_or_zero()));
    if offset.dot(heading) < pair.r * (sight.field_of_view / 2.0).to_radians().cos() {
        return Seen::default();
    }
    let mut seen = Seen { count: 1, offset, velocity: Vec2::of(other.velocity), ..Default::default() };
    if pair.r < sight.personal_space {
        seen.avoidance -= offset / pair.r2;
    }
    seen
}

pub fn flock(positions: &[[f64; 2]]) -> Vec<Boid> {
    let mut random = fastrand::Rng::with_seed(1);
    let boid = |&position| Boid {
        position: glam::DVec2::from_array(position).as_vec2(),
        velocity: glam::Vec2::new(random.f32() - 0.5, random.f32() - 0.5),
    };
    positions.iter().map(boid).collect()
}
