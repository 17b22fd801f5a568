//! `reciprocal_estimate`: its errors, its edges, and all that it leaves correctly rounded.

use pvl_runtime::__private::FilledCache;
use pvl_runtime::prelude::*;

use crate::common;
use crate::sample::{Sample, check};

/// How far `pair.r` and `pair.inv_r` are from the exact values for `pair.r2`, relatively.
#[lanewise]
fn errors(pair: Pair) -> [Max<f64>; 2] {
    let r = f64::from(pair.r2).sqrt();
    let of_root = (f64::from(pair.r) / r - 1.0).abs();
    let of_reciprocal = (f64::from(pair.inv_r) * r - 1.0).abs();
    if pair.i == pair.j { [Max(0.0); 2] } else { [Max(of_root), Max(of_reciprocal)] }
}

#[pair_kernel(cutoff = cutoff, reciprocal_estimate)]
fn estimated_errors(pair: Pair, _: &[f64; 3], _: &[f64; 3], cutoff: f64) -> [Max<f64>; 2] {
    errors(pair)
}

#[pair_kernel(cutoff = cutoff)]
fn default_errors(pair: Pair, _: &[f64; 3], _: &[f64; 3], cutoff: f64) -> [Max<f64>; 2] {
    errors(pair)
}

fn largest_errors<K>(kernel: K, isa: Isa, points: &[[f64; 3]]) -> [f64; 2]
where
    K: PairKernel<Target = [f64; 3], Source = [f64; 3], Output = [Max<f64>; 2]>,
{
    let mut found = Vec::new();
    FilledCache::new(kernel, points).run::<false>(isa, points, &mut found).unwrap();
    [0, 1].map(|k| found.iter().map(|errors| errors[k].0).fold(0.0, f64::max))
}

#[test]
fn the_errors_are_within_their_bounds_at_any_scale() {
    let is_correctly_rounded = |[r, inv_r]: [f64; 2]| r < 6e-8 && inv_r < 1.2e-7;
    for width in [1e-12, 1.0, 1e12] {
        let points = common::uniform(&mut fastrand::Rng::with_seed(2), 200, width);
        for isa in common::isas() {
            let default = largest_errors(default_errors::kernel(2.0 * width), isa, &points);
            assert!(is_correctly_rounded(default), "{isa}: {default:?}");
            let estimated = largest_errors(estimated_errors::kernel(2.0 * width), isa, &points);
            assert!(estimated[0] < 4e-7 && estimated[1] < 4e-7, "{isa}: {estimated:?}");
            assert_eq!(is_correctly_rounded(estimated), isa == Isa::Scalar, "{isa}: {estimated:?}");
        }
    }
}

#[pair_kernel(cutoff = cutoff, reciprocal_estimate)]
fn distances<T: Real>(pair: Pair<T>, _: &[f64; 3], _: &[f64; 3], cutoff: T) -> [T; 3] {
    [pair.r, pair.inv_r, pair.r2]
}

/// What the origin gets from itself and a particle at `x`.
fn at<T: Real>(isa: Isa, x: f64, cutoff: T) -> [T; 3] {
    let points = [[0.0; 3], [x, 0.0, 0.0]];
    let mut found = Vec::new();
    FilledCache::new(distances::kernel(cutoff), &points).run::<false>(isa, &points, &mut found).unwrap();
    found[0]
}

#[test]
fn a_distance_of_zero_or_too_small_to_square_gives_zeros() {
    for isa in common::isas() {
        assert_eq!(at(isa, 0.0, 1.0_f32), [0.0; 3], "{isa}");
        if isa != Isa::Scalar {
            assert_eq!(at(isa, 1e-20, 1.0_f32)[..2], [0.0; 2], "{isa}");
        }
        assert!((at(isa, 2e-19, 1.0_f32)[1] / 5e18 - 1.0).abs() < 1e-6, "{isa}");
    }
}

#[test]
fn the_distance_never_passes_the_cut_off_and_f64_stays_exact() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..300 {
        let cutoff = 1.0 + random.f32();
        let x = f64::from(cutoff.next_down());
        for isa in common::isas() {
            let [r, ..] = at(isa, x, cutoff);
            assert!(0.999 * cutoff < r && r <= cutoff, "{isa}: {r} for {cutoff}");
            let [r, inv_r, r2] = at(isa, x, 2.0_f64);
            assert_eq!([r, inv_r], [r2.sqrt(), r2.sqrt().recip()], "{isa}");
        }
    }
}

#[pair_kernel(cutoff = i.radius + j.radius, symmetric, reciprocal_estimate)]
fn steep(pair: Pair, i: &Sample, j: &Sample) -> (Opposite<Vec3>, Equal<f32>, Total<f32>) {
    let overlap = i.radius + j.radius - pair.r;
    (Opposite(pair.d * pair.inv_r.powi(14)), Equal(overlap.sqrt()), Total(overlap * pair.inv_r))
}

#[test]
fn verify_passes_with_its_usual_tolerance() {
    check(steep::kernel());
}
