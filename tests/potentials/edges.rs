//! Kinks, particles at one point, NaNs that no pair takes, and derivatives that would be lost.

use pvl_runtime::__private::{Argument, Mask, Simd, Varying};
use pvl_runtime::prelude::*;
use pvl_runtime::verify;

use crate::common::{isas, search};
use crate::{assert_derived, liquid};

type Point = [f64; 2];

/// The force along x on a particle at `r` from another, which must be the same on every variant.
fn force_at<K>(kernel: K, r: f64) -> f64
where
    K: PairKernel<Target = Point, Source = Point, Output = pvl_kernels::Forces<f64, 2>>,
{
    let force = |isa| search(Domain::open(), isa).run(kernel, &[[r, 0.0], [0.0; 2]]).unwrap().0[0].x;
    let forces: Vec<f64> = isas().into_iter().map(force).collect();
    assert!(forces.iter().all(|&force| force == forces[0]), "{forces:?}");
    forces[0]
}

#[pair_potential(cutoff = 1.8)]
fn guarded(pair: Pair<f64, 2>, _: &Point, _: &Point) -> f64 {
    let gap = pair.r - 1.0;
    let undefined = (gap - 0.1).sqrt() + gap.ln();
    let mut energy = if gap > 0.2 { undefined } else { pair.r };
    if gap < -0.05 {
        energy += (-gap).powf(1.5) + (1.0 + gap).acos();
    }
    energy + (gap - 0.3).max(0.0).sqrt() * gap + (gap - 0.3).max(0.0).powf(0.75) + (-pair.r).sqrt().max(gap)
}

#[test]
fn a_nan_that_is_not_taken_stays_out() {
    let (domain, points) = liquid(6);
    assert_derived(guarded::kernel(), domain, &points);
    assert_eq!(force_at(guarded::kernel(), 1.0), -2.0);
}

#[pair_potential(cutoff = 4.0)]
fn saturating(pair: Pair<f64, 2>, _: &Point, _: &Point) -> f64 {
    let fermi = 1.0 / (1.0 + (1000.0 * (pair.r - 1.0)).exp());
    let bump = (-1.0 / (1.5 - pair.r).max(0.0)).exp();
    fermi + bump + pair.r2
}

#[test]
fn a_function_that_has_flattened_out_has_no_slope() {
    // At the first, only the exponential's slope overflows.
    for r in [1.707_031_25, 2.0] {
        assert_eq!(force_at(saturating::kernel(), r), -2.0 * r);
    }
}

#[pair_potential(cutoff = 2.0)]
fn kinked(pair: Pair<f64, 2>, _: &Point, _: &Point, case: u32) -> f64 {
    let x = pair.r - 1.0;
    match case {
        0 => x.abs(),
        1 => x.max(3.0 * x),
        2 => (x + 0.0).clamp(0.0, 1.0),
        3 => x.sqrt(),
        4 => pair.r,
        5 => pair.r2.sqrt() + pair.d.norm() + pair.inv_r,
        _ => {
            if x < 0.0 {
                2.0 * x
            } else {
                5.0 * x
            }
        }
    }
}

#[test]
fn a_kink_has_the_slope_that_the_manual_gives() {
    let slopes = [0, 1, 2, 3, 6].map(|case| -force_at(kinked::kernel(case), 1.0));
    assert_eq!(slopes, [0.0, 3.0, 1.0, 0.0, 5.0]);
}

#[test]
fn particles_at_one_point_feel_no_force() {
    assert_eq!([4, 5].map(|case| force_at(kinked::kernel(case), 0.0)), [0.0; 2]);
}

/// A helper with a vector form of its own, which gets the value right and loses half of the slope.
fn square(x: f64) -> f64 {
    x * x
}

#[allow(non_camel_case_types)]
struct square {}

impl square {
    fn lanewise<S: Simd>(active: Mask<S>, (x,): (impl Argument<f64, S>,)) -> Varying<f64, S> {
        let x = x.into_lanes(active.instruction_set());
        x * x.without_slopes()
    }
}

#[pair_potential(cutoff = 1.5, derivative_by = stiffness)]
fn miswritten(pair: Pair<f64, 2>, _: &Point, _: &Point, stiffness: f64, is_force_wrong: bool) -> f64 {
    if is_force_wrong { stiffness * square(pair.r) } else { square(stiffness) * pair.r }
}

#[test]
fn verify_finds_a_wrong_derivative_that_all_variants_share() {
    let (domain, points) = liquid(4);
    for (is_force_wrong, output) in [(true, "result.0[0] is"), (false, "result.4 is")] {
        let report = verify(miswritten::kernel(2.0, is_force_wrong), domain, &points).unwrap();
        assert!(report.worst().unwrap().share_of_tolerance <= 1.0 && !report.passed(), "{report}");
        let text = report.to_string();
        assert!(text.lines().any(|line| line.starts_with("FAILED") && line.contains(output)), "{report}");
    }
}

#[lanewise]
fn truncated(x: f64) -> f64 {
    f64::from_bits(x.to_bits() & !0xff)
}

/// Shadows the prelude's, and so is called lane by lane.
fn erfc(x: f64) -> f64 {
    1.0 - x
}

#[pair_potential(cutoff = 2.0)]
fn opaque(pair: Pair<f64, 2>, _: &Point, _: &Point, case: u32) -> f64 {
    match case {
        0 => truncated(pair.r),
        1 => erfc(pair.r),
        2 => panic!("too close at {}", pair.r),
        _ => pair.r * (truncated(pair.r.floor()) + erfc(pair.r.ceil()) + ((pair.r * 1e10) as u64 % 7) as f64),
    }
}

#[test]
#[should_panic(expected = "goes through `to_bits` and `from_bits`")]
fn a_slope_is_not_lost_in_a_helpers_bits() {
    force_at(opaque::kernel(0), 1.5);
}

#[test]
#[should_panic(expected = "runs lane by lane")]
fn a_slope_is_not_lost_in_a_plain_function() {
    force_at(opaque::kernel(1), 1.5);
}

#[test]
#[should_panic(expected = "too close at 1.5")]
fn a_message_can_print_what_has_a_slope() {
    force_at(opaque::kernel(2), 1.5);
}

#[test]
fn what_has_no_slope_can_go_anywhere() {
    assert_eq!(force_at(opaque::kernel(3), 1.5), -((15_000_000_000_u64 % 7) as f64));
}
