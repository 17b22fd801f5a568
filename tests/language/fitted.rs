//! `Fitted`: its errors in every variant, what it does outside its range, and what it refuses.

use std::ops::RangeInclusive;

use pvl_runtime::__private::FilledCache;
use pvl_runtime::prelude::*;
use pvl_runtime::{Error, Fitted};

use crate::common;
use crate::sample::{Sample, check};

#[derive(Particle)]
struct Probe<T: Real> {
    #[pvl(position)]
    position: [f64; 3],
    x: T,
}

#[pair_kernel(cutoff = 0.5)]
fn evaluate<T: Real>(_: Pair<T>, _: &Probe<T>, j: &Probe<T>, fit: &Fitted<T>) -> [T; 3] {
    // The copy is varying, so the calls run in lanes and not as the cache is filled.
    let mut x = 0.0;
    x += j.x;
    let (value, derivative) = fit.value_and_derivative(x);
    [fit.value(x), value, derivative]
}

/// The value twice and the derivative at each argument, from the scalar calls and then from each variant.
fn results<T: Real>(fit: &Fitted<T>, arguments: &[T]) -> Vec<Vec<[T; 3]>> {
    let scalar = |&x: &T| [fit.value(x), fit.value_and_derivative(x).0, fit.value_and_derivative(x).1];
    let mut all = vec![arguments.iter().map(scalar).collect()];
    for isa in common::isas() {
        let mut found = Vec::new();
        for chunk in arguments.chunks(32) {
            // Each probe meets only itself, while its neighbours in the vector are masked off.
            let probe = |(k, &x)| Probe { position: [k as f64, 0.0, 0.0], x };
            let probes: Vec<_> = chunk.iter().enumerate().map(probe).collect();
            let mut sums = Vec::new();
            FilledCache::new(evaluate::kernel(fit), &probes).run::<false>(isa, &probes, &mut sums).unwrap();
            found.extend(sums);
        }
        all.push(found);
    }
    all
}

struct Case {
    function: fn(f64) -> f64,
    derivative: fn(f64) -> f64,
    range: RangeInclusive<f64>,
}

const WAVE: Case = Case { function: f64::sin, derivative: f64::cos, range: -1.0..=2.5 };
const CORE: Case = Case { function: |r| r.powi(-12), derivative: |r| -12.0 * r.powi(-13), range: 0.8..=2.5 };

/// Checks the reported errors at fresh points: they are neither too small nor needlessly large.
#[track_caller]
fn assert_fits<T: Real>(case: &Case, tolerance: f64) -> Fitted<T> {
    let within_range = |x: f64| {
        assert!(case.range.contains(&x), "the function was called at {x}");
        (case.function)(x)
    };
    let fit = Fitted::<T>::new(within_range, case.range.clone(), tolerance).unwrap();
    let mut random = fastrand::Rng::with_seed(5);
    let (start, end) = case.range.clone().into_inner();
    let inside = (0..300).map(|_| start + (end - start) * random.f64());
    let arguments: Vec<T> = inside.chain([start, end]).map(T::of).collect();
    let mut worst = [0.0_f64; 2];
    for found in results(&fit, &arguments) {
        for (x, [alone, value, derivative]) in arguments.iter().zip(found) {
            assert_eq!(alone, value);
            let error = (value.to_f64() - (case.function)(x.to_f64())).abs();
            let derivative_error = (derivative.to_f64() - (case.derivative)(x.to_f64())).abs();
            assert!(error <= tolerance.min(1.5 * fit.error()), "{error:e} at {x}, for {:e}", fit.error());
            assert!(derivative_error <= 1.5 * fit.derivative_error(), "{derivative_error:e} at {x}");
            worst = [worst[0].max(error), worst[1].max(derivative_error)];
        }
    }
    assert!(fit.error() <= 4.0 * worst[0], "{:e} for {:e}", fit.error(), worst[0]);
    assert!(fit.derivative_error() <= 100.0 * worst[1], "{:e} for {:e}", fit.derivative_error(), worst[1]);
    fit
}

#[test]
fn a_gentle_function_is_one_polynomial_whose_length_follows_the_tolerance() {
    // The Chebyshev coefficient of degree k is about 2 Jₖ(1.75), times 0.7.
    for (tolerance, terms) in [(1e-1, 4), (1e-2, 6), (1e-4, 8), (2e-6, 10)] {
        let fit = assert_fits::<f32>(&WAVE, tolerance);
        assert_eq!((fit.pieces(), fit.terms()), (1, terms), "{tolerance:e}");
    }
    for (tolerance, terms) in [(1e-8, 12), (1e-11, 14), (1e-13, 16), (5e-15, 18)] {
        let fit = assert_fits::<f64>(&WAVE, tolerance);
        assert_eq!((fit.pieces(), fit.terms()), (1, terms), "{tolerance:e}");
    }
    let decay = Case { function: |x| (-x).exp(), derivative: |x| -(-x).exp(), range: 0.0..=12.0 };
    for (tolerance, terms) in [(1e-10, 20), (2e-12, 22), (5e-14, 24)] {
        let fit = assert_fits::<f64>(&decay, tolerance);
        assert_eq!((fit.pieces(), fit.terms()), (1, terms), "{tolerance:e}");
    }
}

#[test]
fn a_steep_or_wavy_function_is_cut_into_pieces() {
    assert!(assert_fits::<f32>(&CORE, 5e-6).pieces() > 1);
    assert!(assert_fits::<f64>(&CORE, 1e-11).pieces() > 1);
    let long_wave = Case { range: -70.3..=45.1, ..WAVE };
    assert!(assert_fits::<f32>(&long_wave, 1e-4).pieces() > 1);
    assert!(assert_fits::<f64>(&long_wave, 1e-9).pieces() > 1);
}

#[test]
fn the_units_and_the_place_of_the_range_do_not_matter() {
    assert_fits::<f32>(&Case { range: 1000.1..=1003.3, ..WAVE }, 1e-6);
    let in_metres = Case {
        function: |r| 1e-20 * (-1e10 * r).exp(),
        derivative: |r| -1e-10 * (-1e10 * r).exp(),
        range: 1e-10..=9e-10,
    };
    assert_eq!(assert_fits::<f32>(&in_metres, 1e-26).pieces(), 1);
}

#[test]
fn outside_the_range_the_polynomial_goes_on_and_nothing_panics() {
    let cubic = Fitted::<f32>::new(|x| x * x * x - x, 0.0..=2.0, 1e-5).unwrap();
    for found in results(&cubic, &[-1.0, 3.0]) {
        let expected = [0.0, 0.0, 2.0, 24.0, 24.0, 26.0];
        assert!(found.as_flattened().iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4), "{found:?}");
    }
    let core = Fitted::<f32>::new(CORE.function, CORE.range, 5e-6).unwrap();
    let wild = [1.0, f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e30, -1e30, 5e9, -1.0];
    for fit in [&cubic, &core] {
        for found in results(fit, &wild) {
            assert!((found[0][0] - fit.value(1.0)).abs() < 1e-6);
            assert!(found[1].iter().all(|result| result.is_nan()));
        }
    }
    for found in results(&core, &[0.799, 2.501]) {
        assert!((found[0][0] - 0.799_f32.powi(-12)).abs() < 1e-4 && found[1][0].abs() < 1e-4, "{found:?}");
    }
}

#[lanewise]
fn slope_of(fit: &Fitted, x: f32) -> f32 {
    fit.value_and_derivative(x).1
}

#[pair_kernel(cutoff = 1.0)]
fn mixed(pair: Pair, i: &Sample, j: &Sample, fits: &[Fitted; 2]) -> f32 {
    let own = &fits[usize::from(i.is_fixed)];
    let near = if pair.r < 0.5 { slope_of(own, pair.r + 1.0) } else { 0.0 };
    own.value(i.mass + 0.5) + fits[1].value(j.mass + 0.5) + fits[0].value(pair.r2) + near * near
}

#[test]
fn it_serves_helpers_branches_and_uniform_arguments() {
    let fits = [Fitted::new(f64::exp, 0.0..=2.0, 1e-5), Fitted::new(CORE.function, CORE.range, 5e-6)];
    check(mixed::kernel(&fits.map(Result::unwrap)));
}

fn refusal(function: fn(f64) -> f64, range: RangeInclusive<f64>, tolerance: f64) -> String {
    let error = Fitted::<f32>::new(function, range, tolerance).unwrap_err();
    assert!(matches!(error, Error::BadParameter { .. }));
    error.to_string()
}

#[test]
fn bad_input_is_named() {
    for (message, expected) in [
        (refusal(f64::sin, 1.0..=1.0, 1e-3), "the end of the fit's range is 1.0; it must be above its start"),
        (refusal(f64::sin, 1.0..=1.000_000_001, 1e-3), "above its start, 1.0, in this precision"),
        (refusal(f64::sin, RangeInclusive::new(2.0, 1.0), 1e-3), "above its start"),
        (refusal(f64::sin, f64::NAN..=1.0, 1e-3), "the start of the fit's range is NaN"),
        (refusal(f64::sin, 0.0..=1e39, 1e-3), "the end of the fit's range is 1e39"),
        (refusal(f64::sin, 0.0..=1e-40, 1e-3), "the width of the fit's range"),
        (refusal(f64::sin, 0.0..=1.0, 0.0), "the tolerance of the fit is 0.0; it must be positive"),
        (refusal(f64::sin, 0.0..=1.0, f64::NAN), "the tolerance of the fit is NaN"),
        (refusal(f64::sqrt, -1.0..=1.0, 1e-3), "the function to fit is NaN; it must be finite at -0.0"),
        (refusal(f64::recip, 0.0..=1.0, 1e-3), "the function to fit is inf; it must be finite at 0.0"),
        (refusal(|x| 1e50 * x, 0.0..=1.0, f64::INFINITY), "too large for f32"),
        (refusal(|x| (3.0 * x).floor(), 0.0..=0.9, 1e-3), "it must be at least"),
    ] {
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_tolerance_out_of_reach_is_refused_with_one_that_can_be_met() {
    let message = refusal(f64::sin, WAVE.range, 1e-9);
    let advice = message.strip_prefix("the tolerance of the fit is 1e-9; it must be at least ").unwrap();
    let within_reach: f64 = advice.split(' ').next().unwrap().parse().unwrap();
    assert!(within_reach < 3e-7, "{message}");
    assert!(Fitted::<f32>::new(f64::sin, WAVE.range, within_reach).is_ok());
}
