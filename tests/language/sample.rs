//! Particles with a field of every kind.

use std::fmt::Debug;

use pvl_runtime::Reduce;
use pvl_runtime::prelude::*;

use crate::{bare_loop, common};

const WIDTH: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq, Lanewise)]
pub enum Phase {
    Solid = -3,
    Liquid,
    Vapour = 40,
}

#[derive(Clone, Debug, Particle)]
pub struct Sample {
    #[pvl(position)]
    pub position: [f64; 3],
    pub velocity: Vec3,
    /// From 0.5 to 1.5.
    pub mass: f32,
    /// From 0.3 to 1.
    pub radius: f32,
    /// From 0 to 7.
    pub kind: u8,
    /// Random, in runs of equal bits, so that the ends of each integer range turn up.
    pub bits: u64,
    /// Of any size, and sometimes not finite.
    pub wild: f64,
    pub is_fixed: bool,
    pub phase: Phase,
    pub charge: Option<f32>,
    pub history: Vec<f32>,
}

pub fn domain() -> Domain {
    Domain::periodic([WIDTH; 3]).unwrap()
}

/// Each has about 25 others within a distance of one.
pub fn samples() -> Vec<Sample> {
    let mut random = fastrand::Rng::with_seed(1);
    let edges =
        [f64::NAN, f64::INFINITY, -0.0, 127.5, 255.9, 2_147_483_647.5, 2_147_483_648.0, 4_294_967_296.0];
    let positions = common::uniform(&mut random, 160, WIDTH);
    let sample = |(index, position): (usize, _)| {
        let sign = if index / edges.len() == 1 || index > 16 && random.bool() { -1.0 } else { 1.0 };
        let largest_exponent = if index < 100 { 20.0 } else { 70.0 };
        let size = if index < 16 { edges[index % 8] } else { (largest_exponent * random.f64() - 2.0).exp2() };
        let bits = if index % 4 == 0 { 1 << random.u32(..64) } else { random.u64(..) >> random.u32(..64) };
        Sample {
            position,
            velocity: Vec3::new(random.f32() - 0.5, random.f32() - 0.5, random.f32() - 0.5),
            mass: 0.5 + random.f32(),
            radius: 0.3 + 0.7 * random.f32(),
            kind: random.u8(..8),
            bits: if random.bool() { bits } else { !bits },
            wild: sign * size,
            is_fixed: random.bool(),
            phase: [Phase::Solid, Phase::Liquid, Phase::Vapour][random.usize(..3)],
            charge: random.bool().then(|| random.f32()),
            history: (0..random.usize(..3)).map(|_| random.f32()).collect(),
        }
    };
    positions.into_iter().enumerate().map(sample).collect()
}

#[track_caller]
pub fn check(kernel: impl PairKernel<Target = Sample, Source = Sample>) {
    common::assert_verified(kernel, domain(), &samples());
}

/// For a kernel with integer results and a cut-off of one.
#[track_caller]
pub fn check_exactly<V: Reduce + PartialEq + Debug>(
    kernel: impl PairKernel<Target = Sample, Source = Sample, Output = V>,
) {
    assert_eq!(bare_loop::compare(kernel, &samples(), |_, _| 1.0), Ok(()));
}
