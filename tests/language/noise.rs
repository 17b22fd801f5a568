//! `Pair::noise`: its symmetry, its statistics and its values.

use pvl_runtime::prelude::*;

use crate::common;
use crate::sample::{Sample, check, domain, samples};

#[pair_kernel(cutoff = 1.0)]
fn kicks(pair: Pair, i: &Sample, j: &Sample, step: u32) -> Vec3 {
    pair.d * Pair::<f32>::noise(i.bits as u32, j.bits as u32, step)
}

#[test]
fn both_particles_draw_the_same_value_so_momentum_is_conserved() {
    check(kicks::kernel(7));
    for isa in common::isas() {
        let kicks = common::search(domain(), isa).run(kicks::kernel(7), &samples()).unwrap();
        let size: f32 = kicks.iter().map(|kick| kick.norm()).sum();
        assert!(size > 300.0, "{isa}: {size}");
        assert!(kicks.iter().sum::<Vec3>().norm() < 1e-6 * size, "{isa}");
    }
}

#[test]
fn it_is_symmetric_for_any_ids() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..10_000 {
        let [a, b, step] = [0; 3].map(|_| random.u32(..) >> random.u32(..32));
        assert_eq!(Pair::<f32>::noise(a, b, step), Pair::<f32>::noise(b, a, step));
    }
}

const DRAWS: u32 = 200_000;

/// The mean over small, consecutive ids and steps, which is the hardest case for a hash.
fn mean(value: impl Fn(u32, u32, u32) -> f64) -> f64 {
    (0..DRAWS).map(|k| value(k % 50, 50 + k / 50 % 50, k / 2500)).sum::<f64>() / f64::from(DRAWS)
}

/// Within four standard errors, for a quantity with this variance.
#[track_caller]
fn assert_mean(found: f64, expected: f64, variance: f64) {
    assert!((found - expected).abs() < 4.0 * (variance / f64::from(DRAWS)).sqrt(), "{found} for {expected}");
}

#[test]
fn it_is_uniform_with_zero_mean_and_unit_variance() {
    let noise = Pair::<f64>::noise;
    assert_mean(mean(noise), 0.0, 1.0);
    assert_mean(mean(|a, b, step| noise(a, b, step).powi(2)), 1.0, 0.8);
    for tenth in 0..10 {
        let tenth_of = |value: f64| (10.0 * (value / 12.0_f64.sqrt() + 0.5)).floor();
        assert_mean(mean(|a, b, step| f64::from(tenth_of(noise(a, b, step)) == f64::from(tenth))), 0.1, 0.09);
    }
}

#[test]
fn neighbouring_ids_and_steps_are_uncorrelated() {
    let noise = Pair::<f64>::noise;
    for [da, db, dstep] in [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, 0, 1], [0, 1, 1]] {
        assert_mean(mean(|a, b, step| noise(a, b, step) * noise(a + da, b + db, step + dstep)), 0.0, 1.0);
    }
}

/// A stored trajectory continues only if these stay.
#[test]
fn its_values_are_fixed() {
    for (a, b, step, expected) in [
        (0, 1, 0, 0.6899523225050216),
        (8, 3, 7, -0.16541104538487506),
        (4000000000, 12, 99, 0.3061582608452966),
    ] {
        assert_eq!(Pair::<f64>::noise(a, b, step), expected);
        assert_eq!(pvl_kernels::dpd::pair_noise::<f64>(a, b, step), expected);
    }
}
