//! Gay and Berne's ellipsoids: forces and torques from the energy alone.

use fastrand::Rng;
use pvl_runtime::prelude::*;

use crate::common::{isas, search};
use crate::{assert_close, assert_derived, liquid, slope};

#[derive(Clone, Copy, Particle)]
struct Ellipsoid {
    #[pvl(position)]
    position: [f64; 3],
    axis: Vec3<f64>,
}

const WIDTH: f64 = 0.55;
/// χ for an aspect ratio of 1.5, and χ′ for wells that differ fivefold, with μ = 2 and ν = 1.
const SHAPE: f64 = 1.25 / 3.25;
const WELL: f64 = 0.381_966;

#[lanewise]
fn anisotropy(chi: f64, a: f64, b: f64, cosine: f64) -> f64 {
    1.0 - 0.5 * chi * ((a + b).powi(2) / (1.0 + chi * cosine) + (a - b).powi(2) / (1.0 - chi * cosine))
}

#[pair_potential(cutoff = 1.9, derivative_by = i.axis: Vec3<f64>)]
fn gay_berne(pair: Pair<f64>, i: &Ellipsoid, j: &Ellipsoid) -> f64 {
    let direction = pair.d * pair.inv_r;
    let (a, b, cosine) = (i.axis.dot(direction), j.axis.dot(direction), i.axis.dot(j.axis));
    let contact = WIDTH / anisotropy(SHAPE, a, b, cosine).sqrt();
    let depth = anisotropy(WELL, a, b, cosine).powi(2) / (1.0 - (SHAPE * cosine).powi(2)).sqrt();
    let s6 = (WIDTH / (pair.r - contact + WIDTH)).powi(6);
    4.0 * depth * (s6 * s6 - s6)
}

/// The scalar function, summed over all pairs in an open box.
fn total_energy(ellipsoids: &[Ellipsoid]) -> f64 {
    let pairs = ellipsoids.iter().enumerate().flat_map(|(k, i)| ellipsoids[..k].iter().map(move |j| (i, j)));
    let energy = |(i, j): (&Ellipsoid, &Ellipsoid)| {
        let pair = Pair::new(Vec3::from(i.position) - Vec3::from(j.position));
        if pair.r < 1.9 { gay_berne(pair, i, j) } else { 0.0 }
    };
    pairs.map(energy).sum()
}

#[test]
fn forces_and_torques_match_finite_differences() {
    let mut random = Rng::with_seed(1);
    let ellipsoid =
        |position| Ellipsoid { position, axis: Vec3::from([0; 3].map(|_| random.f64() - 0.5)).normalize() };
    let ellipsoids: Vec<_> = liquid(3).1.into_iter().map(ellipsoid).collect();
    assert_derived(gay_berne::kernel(), Domain::open(), &ellipsoids);

    for isa in isas() {
        let (forces, .., by_axis) =
            search(Domain::open(), isa).run(gay_berne::kernel(), &ellipsoids).unwrap();
        let mut angular_momentum = Vec3::ZERO;
        for (k, ellipsoid) in ellipsoids.iter().enumerate() {
            let torque = by_axis[k].cross(ellipsoid.axis);
            angular_momentum += torque + Vec3::from(ellipsoid.position).cross(forces[k]);
            let energy_with =
                |changed| total_energy(&[&ellipsoids[..k], &[changed], &ellipsoids[k + 1..]].concat());
            for axis in 0..3 {
                let unit = Mat3::<f64>::IDENTITY[axis];
                let moved = |by: f64| Ellipsoid {
                    position: (Vec3::from(ellipsoid.position) + unit * by).into(),
                    ..*ellipsoid
                };
                let turned = |by: f64| Ellipsoid {
                    axis: ellipsoid.axis + unit.cross(ellipsoid.axis) * by,
                    ..*ellipsoid
                };
                assert_close(forces[k][axis], -slope(|by| energy_with(moved(by))), 1e-8);
                assert_close(torque[axis], -slope(|by| energy_with(turned(by))), 1e-8);
            }
        }
        assert!(by_axis.iter().any(|gradient| gradient.norm() > 0.1));
        assert_close(angular_momentum.norm(), 0.0, 1e-12);
    }
}
