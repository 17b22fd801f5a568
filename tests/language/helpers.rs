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

struct Weight;

/// Its name and types are those of a conversion.
#[lanewise]
impl Weight {
    fn of(mass: f32) -> f32 {
        9.81 * mass
    }
}

#[pair_kernel(cutoff = 1.0)]
#[allow(non_snake_case)]
fn calls<S: Spring>(pair: Pair, i: &Sample, j: &Sample, spring: S) -> ([f32; 10], u32) {
    let P = j.mass;
    let (P, T) = (P + pair.r, 2.0 * P);
    let (force, ..) = pvl_kernels::central_force(pair.d, j.mass, pair.r);
    let results = [
        linear::shape(pair.r) + renamed(j.mass),
        stepped::shape(j.mass, &[0.7, 1.1]),
        spring.energy(pair.r),
        i.overlap(pair.r),
        j.volume(),
        ordered((i.mass, j.mass), 2.0).1,
        force.0.x,
        WendlandC2.value_and_slope(0.5 * pair.r).0,
        erfc(pair.r) + f32::sqrt(j.mass),
        Weight::of(P) + f32::of(f64::from(T)) + Vec2::of([P, T]).y + ordered((P, T), i.kind.into()).0,
    ];
    (results, factorial(j.kind.into()))
}

#[test]
fn functions_methods_and_traits() {
    check(calls::kernel(Hooke(3.0)));
}

struct Ramp {
    name: String,
    slopes: Vec<f32>,
}

#[lanewise]
impl Ramp {
    fn new(slope: f32) -> Self {
        Self { name: "ramp".to_owned(), slopes: vec![slope] }
    }

    fn parse(slope: String) -> Option<Ramp> {
        slope.parse().ok().map(Self::new)
    }

    fn push(&mut self, slope: f32) {
        self.slopes.push(slope);
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn steepest(&self) -> f32 {
        self.slopes.iter().copied().fold(0.0, f32::max)
    }

    fn height(&self, r: f32) -> f32 {
        if r < 0.5 { self.slopes[0] * r } else { self.steepest() * r }
    }
}

#[pair_kernel(cutoff = 1.0)]
fn climbs(pair: Pair, _: &Sample, j: &Sample, ramp: &Ramp) -> f32 {
    if j.is_fixed { ramp.steepest() } else { ramp.height(pair.r) }
}

#[test]
fn constructors_and_getters_may_share_a_block_with_helpers() {
    let mut ramp = Ramp::parse("2".to_owned()).unwrap();
    ramp.push(3.0);
    assert_eq!(ramp.name(), "ramp");
    check(climbs::kernel(&ramp));
}

/// It is enough that this compiles: `tests/math.rs` measures the functions themselves.
#[lanewise]
#[allow(dead_code)]
#[rustfmt::skip]
fn every_float_method<T: Real>(x: T, n: i32) -> ([T; 30], [bool; 5]) {
    let values = [
        x.abs(), x.acos(), x.asin(), x.atan(), x.atan2(x), x.ceil(), x.clamp(0.0, 1.0), x.copysign(x), x.cos(),
        x.exp(), x.exp2(), x.floor(), x.fract(), x.ln(), x.log10(), x.log2(), x.max(x).min(x), x.mul_add(x, x),
        x.powf(x), x.powi(n), x.recip(), x.round(), x.round_ties_even(), x.signum(), x.sin(), x.sin_cos().0,
        T::sqrt(x), x.tan(), x.tanh(), x.trunc() % x,
    ];
    (values, [x.is_nan(), x.is_finite(), x.is_infinite(), x.is_sign_negative(), x.is_sign_positive()])
}
