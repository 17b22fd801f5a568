//! The less common methods of numbers and matrices, in each way to call them. `tests/math.rs` has their errors.

use pvl_runtime::erf;
use pvl_runtime::prelude::*;

use crate::sample::{Sample, check, check_exactly};

#[lanewise]
fn rare<T: Real>(x: T, y: T) -> [T; 8] {
    [
        (-x).cbrt() + x.hypot(y),
        (1e-9 * x).exp_m1() * 1e9 + T::ln_1p(1e-9 * x) * 1e9,
        x.sinh() + x.cosh(),
        x.asinh() + (x + 2.0).acosh() + (0.5 * x).atanh(),
        x.log(y + 2.0) + erf(2.0 * x),
        x.to_degrees() + y.to_radians(),
        x.midpoint(y).next_up() + y.next_down(),
        if y.is_normal() && !y.is_subnormal() { (-y).rem_euclid(0.3) + (-y).div_euclid(0.3) } else { 0.0 },
    ]
}

#[test]
fn every_float_method() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, i: &Sample, j: &Sample) -> ([f32; 8], f32) {
        let on_uniform_values = i.mass.hypot(pair.r) + i.mass.midpoint(j.mass) + f32::midpoint(pair.r, 1.0);
        (rare(pair.r, j.mass), on_uniform_values + j.mass.cbrt())
    }

    check(kernel::kernel());
}

#[test]
fn euclidean_division_of_integers_under_a_guard() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(_: Pair, i: &Sample, j: &Sample) -> [i32; 2] {
        let dividend = i32::from(i.kind) * 7 - 30 + i32::from(j.kind);
        let divisor = i32::from(j.kind) - 3;
        if divisor == 0 { [0, 0] } else { [dividend.div_euclid(divisor), dividend.rem_euclid(divisor)] }
    }

    check_exactly(kernel::kernel());
}

#[test]
fn inverses() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, _: &Sample, j: &Sample) -> (Mat3, Mat2) {
        let flat = Vec2::new(pair.d.x, pair.d.y).outer(Vec2::new(j.mass, 1.0));
        (
            (pair.d.outer(j.velocity) + Mat3::<f32>::IDENTITY * 3.0).inverse(),
            (flat + Mat2::<f32>::IDENTITY * 4.0).inverse(),
        )
    }

    check(kernel::kernel());
    let rows = [[1.0, 2.0, 3.0], [0.0, 1.0, 4.0], [5.0, 6.0, 0.0]];
    let inverse = Mat3::<f64>::from_rows(rows.map(Vec3::of)).inverse();
    assert_eq!(inverse.to_array(), [[-24.0, 18.0, 5.0], [20.0, -15.0, -4.0], [-5.0, 4.0, 1.0]]);
    let inverse = Mat2::<f64>::from_rows([[1.0, 2.0], [3.0, 4.0]].map(Vec2::of)).inverse();
    assert_eq!(inverse.to_array(), [[-2.0, 1.0], [1.5, -0.5]]);
    assert!(!Mat2::<f32>::ZERO.inverse()[0][0].is_finite());
}

struct Interval(f32);

#[lanewise]
impl Interval {
    fn midpoint(&self, end: f32) -> f32 {
        0.25 * (self.0 + end)
    }

    fn inverse(&self, x: f32) -> f32 {
        self.0 - x
    }
}

#[test]
fn a_users_method_can_have_the_name_of_an_unreserved_one() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, _: &Sample, _: &Sample, interval: &Interval) -> f32 {
        interval.midpoint(pair.r) + interval.inverse(pair.r2)
    }

    check(kernel::kernel(&Interval(2.0)));
}

/// What the errors for the remaining methods advise.
#[test]
fn the_spellings_of_the_other_float_methods() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(_: Pair, i: &Sample, j: &Sample) -> [u32; 3] {
        let gap = j.mass - i.mass;
        [(100.0 * (gap - 0.1).max(0.0)) as u32, u32::from(gap < 0.0), u32::from((gap.to_bits() >> 8) as u8)]
    }

    check_exactly(kernel::kernel());
}
