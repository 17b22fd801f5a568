//! The error of each float method in vector lanes, on every instruction set.
//!
//! `f32` is measured against `f64`. `f64` is measured against `libm`, whose own error is within its bounds.
//! `cargo test --test math -- --nocapture` prints the largest errors.

mod common;

use std::marker::PhantomData;

use pvl_runtime::__private::{Dispatch, Job, Simd, Varying, cast};
use pvl_runtime::{Isa, Real};

const SAMPLES: usize = 20_000;

trait Precision: Real {
    const MANTISSA_DIGITS: i32;
    /// The exponent of the smallest subnormal number.
    const LOWEST_EXPONENT: i32;
    const LARGEST: f64;
    /// Which of a function's two bounds applies.
    const BOUND: usize;
}

macro_rules! precisions {
    ($($type:ident $bound:literal),*) => {$(
        impl Precision for $type {
            const MANTISSA_DIGITS: i32 = $type::MANTISSA_DIGITS as i32;
            const LOWEST_EXPONENT: i32 = $type::MIN_EXP - $type::MANTISSA_DIGITS as i32;
            const LARGEST: f64 = $type::MAX as f64;
            const BOUND: usize = $bound;
        }
    )*};
}

precisions!(f32 0, f64 1);

trait Function {
    fn in_lanes<T: Real, S: Simd>(x: Varying<T, S>, y: Varying<T, S>) -> Varying<T, S>;
    fn reference(x: f64, y: f64) -> f64;
}

struct Apply<'a, F, T> {
    arguments: &'a [(T, T)],
    results: &'a mut Vec<T>,
    function: PhantomData<F>,
}

struct Maths;

impl Dispatch for Maths {
    fn dispatch(&self, forced: Option<Isa>, job: impl Job<Self>) {
        pvl_runtime::__with_targets!(pvl_runtime::__entry_points);
        dispatch(self, forced, job);
    }
}

impl<F: Function, T: Real> Job<Maths> for Apply<'_, F, T> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &Maths) {
        for chunk in self.arguments.chunks(S::LANES) {
            let arguments = Varying::from_fn(simd, |lane| chunk[lane % chunk.len()]);
            let results = F::in_lanes(arguments.0, arguments.1);
            self.results.extend((0..chunk.len()).map(|lane| results.lane(lane)));
        }
    }
}

fn apply<F: Function, T: Real>(isa: Isa, arguments: &[(T, T)]) -> Vec<T> {
    let mut results = Vec::new();
    Maths.dispatch(Some(isa), Apply { arguments, results: &mut results, function: PhantomData::<F> });
    results
}

/// All pairs of special values, then random ones: within `range`, near one, and of every size.
fn arguments<T: Precision>(range: f64) -> Vec<(T, T)> {
    let smallest = libm::ldexp(1.0, T::LOWEST_EXPONENT);
    let (normal, whole) = (libm::ldexp(smallest, T::MANTISSA_DIGITS - 1), T::EPSILON.to_f64().recip());
    let sizes =
        [0.0, smallest, 7.0 * smallest, normal, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, whole - 0.5, whole + 1.0];
    let special: Vec<f64> = (sizes.into_iter())
        .chain([T::PI.to_f64(), T::PI.to_f64() / 2.0, T::LARGEST, f64::INFINITY, f64::NAN])
        .flat_map(|size| [size, -size])
        .collect();
    let mut random = fastrand::Rng::with_seed(3);
    let mut draw = || {
        let centred = 2.0 * random.f64() - 1.0;
        match random.u8(..5) {
            0 | 1 => range * centred,
            2 => 1.0 + libm::ldexp(centred, random.i32(-20..=0)),
            3 => libm::ldexp(centred, random.i32(-25..25)),
            _ => libm::ldexp(centred, random.i32(T::LOWEST_EXPONENT..=T::LARGEST.log2() as i32)),
        }
    };
    (special.iter().flat_map(|&x| special.iter().map(move |&y| (x, y))))
        .chain((0..SAMPLES).map(|_| (draw(), draw())))
        .map(|(x, y)| (T::of(x), T::of(y)))
        .collect()
}

/// NaN, infinity and the sign of zero must match exactly.
fn error_in_ulp<T: Precision>(found: T, exact: f64) -> f64 {
    let (found, rounded) = (found.to_f64(), T::of(exact).to_f64());
    if !found.is_finite() || !rounded.is_finite() || exact == 0.0 {
        let is_same = found.to_bits() == rounded.to_bits() || found.is_nan() && rounded.is_nan();
        return if is_same { 0.0 } else { f64::INFINITY };
    }
    let exponent = (libm::frexp(exact).1 - T::MANTISSA_DIGITS).max(T::LOWEST_EXPONENT);
    libm::ldexp((found - exact).abs(), -exponent)
}

fn assert_bound<F: Function, T: Precision>(name: &str, range: f64, bounds: [f64; 2]) {
    let (arguments, precision) = (arguments::<T>(range), std::any::type_name::<T>());
    let mut worst = (0.0, String::new());
    for isa in common::isas() {
        for (found, &(x, y)) in apply::<F, T>(isa, &arguments).into_iter().zip(&arguments) {
            let exact = F::reference(x.to_f64(), y.to_f64());
            let error = error_in_ulp(found, exact);
            if error > worst.0 {
                worst = (error, format!("on {isa} at ({x:?}, {y:?}): {found:?} for {exact:?}"));
            }
        }
    }
    println!("{name} in {precision}: {:.2} ulp {}", worst.0, worst.1);
    assert!(worst.0 <= bounds[T::BOUND], "{name} in {precision} is off by {} ulp {}", worst.0, worst.1);
}

/// Defines the [`Function`] named `Tested`, from its lanes and its reference.
macro_rules! tested {
    (|$x:pat_param, $y:pat_param| $lanes:expr, |$a:pat_param, $b:pat_param| $reference:expr) => {
        struct Tested;

        impl Function for Tested {
            #[inline(always)]
            fn in_lanes<T: Real, S: Simd>($x: Varying<T, S>, $y: Varying<T, S>) -> Varying<T, S> {
                $lanes
            }

            fn reference($a: f64, $b: f64) -> f64 {
                $reference
            }
        }
    };
}

/// Each line has the range of typical arguments, the bounds in `f32` and `f64`, and the two forms.
macro_rules! bounds {
    ($($name:ident: $range:literal, $bounds:expr, |$x:pat_param, $y:pat_param| $lanes:expr, $reference:expr;)*) => {$(
        #[test]
        fn $name() {
            tested!(|$x, $y| $lanes, |$x, $y| $reference);

            assert_bound::<Tested, f32>(stringify!($name), $range, $bounds);
            assert_bound::<Tested, f64>(stringify!($name), $range, $bounds);
        }
    )*};
}

const EXACT: [f64; 2] = [0.0, 0.0];
/// The `f64` reference is rounded too, and in the same way.
const ROUNDED: [f64; 2] = [0.5, 0.0];

#[inline(always)]
fn constant<T: Real, S: Simd>(like: Varying<T, S>, value: f64) -> Varying<T, S> {
    Varying::splat(like.instruction_set(), T::of(value))
}

/// The predicates, as the bits of one number.
#[inline(always)]
fn classes<T: Real, S: Simd>(x: Varying<T, S>) -> Varying<T, S> {
    let mut sum = constant(x, 0.0);
    for holds in [x.is_nan(), x.is_finite(), x.is_infinite(), x.is_sign_negative(), x.is_sign_positive()] {
        sum = sum + sum + holds.cast(holds | !holds);
    }
    sum
}

fn reference_classes(x: f64) -> f64 {
    let classes = [x.is_nan(), x.is_finite(), x.is_infinite(), x.is_sign_negative(), x.is_sign_positive()];
    classes.into_iter().fold(0.0, |sum, holds| sum + sum + cast::<f64>(holds))
}

bounds! {
    abs: 9.0, EXACT, |x, _| x.abs(), x.abs();
    signum: 9.0, EXACT, |x, _| x.signum(), x.signum();
    copysign: 9.0, EXACT, |x, y| x.copysign(y), x.copysign(y);
    // Rust leaves open which of two zeros is the smaller, and adding zero hides that.
    min: 9.0, EXACT, |x, y| x.min(y) + constant(x, 0.0), x.min(y) + 0.0;
    max: 9.0, EXACT, |x, y| x.max(y) + constant(x, 0.0), x.max(y) + 0.0;
    clamp: 9.0, EXACT, |x, _| x.clamp(constant(x, -1.5), constant(x, 2.0)), x.clamp(-1.5, 2.0);
    floor: 9.0, EXACT, |x, _| x.floor(), x.floor();
    ceil: 9.0, EXACT, |x, _| x.ceil(), x.ceil();
    trunc: 9.0, EXACT, |x, _| x.trunc(), x.trunc();
    fract: 9.0, EXACT, |x, _| x.fract(), x.fract();
    round: 9.0, EXACT, |x, _| x.round(), x.round();
    round_ties_even: 9.0, EXACT, |x, _| x.round_ties_even(), x.round_ties_even();
    remainder: 9.0, EXACT, |x, y| x % y, x % y;
    predicates: 9.0, EXACT, |x, _| classes(x), reference_classes(x);
    rem_euclid: 9.0, ROUNDED, |x, y| x.rem_euclid(y), x.rem_euclid(y);
    midpoint: 9.0, ROUNDED, |x, y| x.midpoint(y), x.midpoint(y);
    to_radians: 400.0, [1.5, 0.0], |x, _| x.to_radians(), x.to_radians();
    to_degrees: 9.0, [1.5, 0.0], |x, _| x.to_degrees(), x.to_degrees();
    cbrt: 9.0, [1.0, 1.0], |x, _| x.cbrt(), libm::cbrt(x);
    hypot: 9.0, [1.5, 1.5], |x, y| x.hypot(y), libm::hypot(x, y);
    exp_m1: 3.0, [2.5, 2.5], |x, _| x.exp_m1(), libm::expm1(x);
    exp_m1_far: 750.0, [2.5, 2.5], |x, _| x.exp_m1(), libm::expm1(x);
    ln_1p: 2.0, [2.0, 2.0], |x, _| x.ln_1p(), libm::log1p(x);
    log: 9.0, [3.0, 3.0], |x, y| x.log(y), libm::log(x) / libm::log(y);
    sinh: 3.0, [3.0, 3.0], |x, _| x.sinh(), libm::sinh(x);
    sinh_far: 750.0, [3.0, 3.0], |x, _| x.sinh(), libm::sinh(x);
    cosh: 3.0, [2.5, 2.5], |x, _| x.cosh(), libm::cosh(x);
    cosh_far: 750.0, [2.5, 2.5], |x, _| x.cosh(), libm::cosh(x);
    asinh: 9.0, [3.0, 3.0], |x, _| x.asinh(), libm::asinh(x);
    acosh: 9.0, [3.0, 3.0], |x, _| x.acosh(), if x < 1.0 { f64::NAN } else { libm::acosh(x) };
    atanh: 1.0, [3.0, 3.0], |x, _| x.atanh(), libm::atanh(x);
    erf: 4.0, [3.0, 3.0], |x, _| x.erf(), libm::erf(x);
    sqrt: 9.0, ROUNDED, |x, _| x.sqrt(), x.sqrt();
    recip: 9.0, ROUNDED, |x, _| x.recip(), x.recip();
    powi_3: 9.0, [2.0, 2.0], |x, _| x.powi(3), libm::pow(x, 3.0);
    powi_12: 9.0, [11.0, 11.0], |x, _| x.powi_varying(Varying::splat(x.instruction_set(), 12)), libm::pow(x, 12.0);
    exp: 750.0, [1.5, 1.5], |x, _| x.exp(), libm::exp(x);
    exp2: 160.0, [1.5, 1.5], |x, _| x.exp2(), libm::exp2(x);
    ln: 9.0, [1.5, 1.5], |x, _| x.ln(), libm::log(x);
    log2: 9.0, [2.5, 2.5], |x, _| x.log2(), libm::log2(x);
    log10: 9.0, [2.5, 2.5], |x, _| x.log10(), libm::log10(x);
    powf: 40.0, [2.0, 2.0], |x, y| x.powf(y), libm::pow(x, y);
    sin: 30.0, [2.0, 2.0], |x, _| x.sin(), libm::sin(x);
    cos: 30.0, [2.0, 2.0], |x, _| x.sin_cos().1, libm::cos(x);
    tan: 30.0, [4.0, 4.0], |x, _| x.tan(), libm::tan(x);
    asin: 1.0, [4.0, 4.0], |x, _| x.asin(), libm::asin(x);
    acos: 1.0, [4.0, 4.0], |x, _| x.acos(), libm::acos(x);
    atan: 3.0, [3.0, 3.0], |x, _| x.atan(), libm::atan(x);
    atan2: 3.0, [3.0, 3.0], |x, y| x.atan2(y), libm::atan2(x, y);
    tanh: 5.0, [3.0, 3.0], |x, _| x.tanh(), libm::tanh(x);
    erfc: 28.0, [5.0, 5.0], |x, _| x.erfc(), libm::erfc(x);
}

/// For the methods whose result depends on the precision: each gives the bits that Rust's own does.
macro_rules! same_bits {
    ($($name:ident: |$x:pat_param, $y:pat_param| $lanes:expr, $scalar:expr;)*) => {$(
        #[test]
        fn $name() {
            tested!(|$x, $y| $lanes, |x, y| scalar(x, y));

            fn scalar<T: Real>($x: T, $y: T) -> T {
                $scalar
            }

            fn check<T: Precision>(isa: Isa) {
                let arguments = arguments::<T>(9.0);
                for (found, &(x, y)) in apply::<Tested, T>(isa, &arguments).into_iter().zip(&arguments) {
                    assert!(error_in_ulp(found, scalar(x, y).to_f64()) == 0.0, "{found:?} on {isa} at ({x:?}, {y:?})");
                }
            }

            for isa in common::isas() {
                check::<f32>(isa);
                check::<f64>(isa);
            }
        }
    )*};
}

same_bits! {
    next_up: |x, _| x.next_up(), x.next_up();
    next_down: |x, _| x.next_down(), x.next_down();
    div_euclid: |x, y| x.div_euclid(y), x.div_euclid(y);
    is_normal: |x, y| x.is_normal().select(x, y), if x.is_normal() { x } else { y };
    is_subnormal: |x, y| x.is_subnormal().select(x, y), if x.is_subnormal() { x } else { y };
}

#[test]
fn mul_add_is_fused_or_rounds_twice() {
    struct MulAdd;

    impl Function for MulAdd {
        #[inline(always)]
        fn in_lanes<T: Real, S: Simd>(x: Varying<T, S>, y: Varying<T, S>) -> Varying<T, S> {
            x.mul_add(y, -x)
        }

        fn reference(x: f64, y: f64) -> f64 {
            x.mul_add(y, -x)
        }
    }

    fn check<T: Precision>(isa: Isa) {
        let (arguments, is_fused) = (arguments::<T>(9.0), !matches!(isa, Isa::Scalar | Isa::Avx));
        for (found, &(x, y)) in apply::<MulAdd, T>(isa, &arguments).into_iter().zip(&arguments) {
            let matches = |expected: T| error_in_ulp(found, expected.to_f64()) == 0.0;
            let is_right = matches(Real::mul_add(x, y, -x)) || !is_fused && matches(x * y - x);
            assert!(is_right, "{found:?} on {isa} at ({x:?}, {y:?})");
        }
    }

    for isa in common::isas() {
        check::<f32>(isa);
        check::<f64>(isa);
    }
}
