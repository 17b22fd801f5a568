//! `#[lanewise]` functions, methods and traits, across modules and crates.

use pvl_kernels::sph::WendlandC2;
use pvl_runtime::Profile;
use pvl_runtime::prelude::*;

use crate::sample::{Sample, check};

mod linear {
    #[pvl_runtime::lanewise]
    #[inline(always)]
    pub fn shape(x: f32) -> f32 {
        2.0 - x
    }
}

mod stepped {
    #[pvl_runtime::lanewise]
    pub fn shape(x: f32, steps: &[f32]) -> f32 {
        for &step in steps {
            if x < step {
                return step;
            }
        }
        super::linear::shape(x)
    }
}

use linear::shape as renamed;

#[lanewise]
trait Spring: Copy + Sync {
    fn force(&self, stretch: f32) -> f32;

    fn energy(&self, stretch: f32) -> f32 {
        0.5 * stretch * self.force(stretch)
    }
}

#[derive(Clone, Copy)]
struct Hooke(f32);

#[lanewise]
impl Spring for Hooke {
    fn force(&self, stretch: f32) -> f32 {
        self.0 * stretch
    }

    #[cfg(any())]
    fn energy(&self, stretch: f32) -> f32 {
        configured_out(stretch)
    }
}

impl Sample {
    fn volume(&self) -> f32 {
        self.radius.powi(3) + self.history.iter().sum::<f32>()
    }

    #[lanewise]
    fn overlap(&self, r: f32) -> f32 {
        (self.radius - r).max(0.0)
    }
}

#[lanewise]
fn ordered((a, b): (f32, f32), mut scale: f32) -> (f32, f32) {
    scale += 1.0;
    (scale * a.min(b), scale * a.max(b))
}

#[lanewise]
fn factorial(n: u32) -> u32 {
    if n == 0 { 1 } else { n * factorial(n - 1) }
}

#[pair_kernel(cutoff = 1.0)]
fn calls<S: Spring>(pair: Pair, i: &Sample, j: &Sample, spring: S) -> ([f32; 9], u32) {
    let (force, ..) = pvl_kernels::central_force(pair.d, j.mass, pair.r);
    let results = [
        linear::shape(pair.r) + renamed(j.mass),
        stepped::shape(j.mass, &[0.7, 1.1]),
        spring.energy(pair.r),
        i.overlap(pair.r),
        j.volume(),
        ordered((i.mass, j.mass), 2.0).1,
        force.0.x,
        WendlandC2::value_and_slope(0.5 * pair.r).0,
        erfc(pair.r) + f32::sqrt(j.mass),
    ];
    (results, factorial(j.kind.into()))
}

#[test]
fn functions_methods_and_traits() {
    check(calls::kernel(Hooke(3.0)));
}
