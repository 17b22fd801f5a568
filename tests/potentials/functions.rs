//! The derivative of each maths function, against finite differences of the standard library's in `f64`.

use pvl_runtime::__private::FilledCache;
use pvl_runtime::erf;
use pvl_runtime::prelude::*;

use crate::common::isas;
use crate::slope;

/// Defines a test for each sum of functions. `x` is from −0.9 to 0.9.
macro_rules! functions {
    ($($name:ident: |$x:ident| $value:expr;)*) => {$(
        mod $name {
            use super::*;

            #[pair_potential(cutoff = 2.0, one_sided)]
            fn energy<T: Real>(pair: Pair<T, 2>, _: &[f64; 2], _: &[f64; 2]) -> T {
                let $x = pair.r - 1.0;
                $value
            }

            #[test]
            fn has_its_derivative() {
                let exact = |r: f64| slope(|by| energy(Pair::new([r + by, 0.0]), &[0.0; 2], &[0.0; 2]));
                check(energy::<f64>::kernel(), exact, 1e-8);
                check(energy::<f32>::kernel(), exact, 2e-5);
            }
        }
    )*};
}

fn check<T: Real, K>(kernel: K, exact: impl Fn(f64) -> f64, tolerance: f64)
where
    K: PairKernel<Target = [f64; 2], Source = [f64; 2], Output = (Vec2<T>, T, Total<T>, Total<Mat2<T>>)>,
{
    let targets: Vec<_> = (0..24).map(|k| [0.1037 + 0.078 * f64::from(k), 0.0]).collect();
    let mut cache = FilledCache::new(kernel, &[[0.0; 2]]);
    for isa in isas() {
        let mut forces = Vec::new();
        cache.run::<false>(isa, &targets, (&mut forces, Skip, Skip, Skip)).unwrap();
        for (force, &[r, _]) in forces.iter().zip(&targets) {
            let (found, expected) = (-force.x.to_f64(), exact(r));
            assert!(
                (found - expected).abs() <= tolerance * (1.0 + expected.abs()),
                "{isa} at {r}: {found}, not {expected}"
            );
        }
    }
}

functions! {
    algebraic: |x| (x + 1.5).sqrt() + (x + 2.0).recip() + x.mul_add(x, x) + x.powi(5) + (x + 2.0).powi(-3) + x.powi(0);
    piecewise: |x| x.abs() + 2.0 * x.min(0.3) + 3.0 * x.max(-0.2) + 5.0 * x.clamp(-0.5, 0.5) + 7.0 * x.copysign(x - 0.4);
    steps: |x| x * ((3.0 * x).floor() + (3.0 * x).ceil() + (3.0 * x).round() + (3.0 * x).trunc() + x.signum()) + (3.0 * x).fract();
    remainders: |x| (5.0 * x) % 0.7 + 7.3 % (x + 1.5) + (3.0 * x).rem_euclid(0.7) + x * (3.0 * x).div_euclid(0.7);
    exponential: |x| x.exp() + 2.0 * x.exp2() + 3.0 * x.tanh() + 5.0 * erfc(x);
    logarithmic: |x| (x + 1.5).ln() + 2.0 * (x + 1.5).log2() + 3.0 * (x + 1.5).log10();
    near_zero: |x| x.exp_m1() + 2.0 * x.ln_1p() + 3.0 * erf(2.0 * x) + (x + 1.5).log(x + 3.0);
    hyperbolic: |x| x.sinh() + 2.0 * x.cosh() + 3.0 * x.asinh() + 5.0 * (x + 2.0).acosh() + 7.0 * x.atanh();
    roots: |x| (x - 1.5).cbrt() + x.hypot(x * x - 2.0);
    linear: |x| x.to_degrees() + 7.0 * x.to_radians() + x.midpoint(x * x) + 2.0 * x.next_up() + 5.0 * x.next_down();
    powers: |x| (x + 1.5).powf(x) + (x - 1.5).powf(3.0);
    trigonometric: |x| (5.0 * x).sin() + 2.0 * (4.0 * x).cos() + x.tan() + x.sin_cos().0 * x.sin_cos().1;
    inverse_trigonometric: |x| x.asin() + 2.0 * x.acos() + 3.0 * x.atan() + 5.0 * (x + 2.0).atan2(x * x - 0.3);
}
