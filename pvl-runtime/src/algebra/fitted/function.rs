//! [`Fitted`]: the choice of a form, and the calls from kernels.

use std::ops::RangeInclusive;

use super::pieces::{Division, PIECE_TERMS, Pieces};
use super::polynomial::{FEWEST_TERMS, MOST_TERMS, Polynomial, power_of_two_near};
use super::series::{Function, Interval, Series};
use super::trial::{Errors, Trial};
use crate::algebra::real::Real;
use crate::error::Error;
use crate::lanes::control::seldom;
use crate::lanes::making::Argument;
use crate::lanes::namesake::Harmless;
use crate::lanes::varying::{Mask, Varying};
use crate::simd::instruction_set::Simd;
use crate::simd::scalar::Scalar;

/// The fewest points at which a fit's errors are measured.
const SAMPLES: usize = 4096;
/// The tolerance must be this many times the measured error, since rounding can do worse between samples.
const HEADROOM: f64 = 1.5;
/// The finest table has about 2¹⁰ pieces, which take 64 kB in `f64`.
const MOST_HALVINGS: i32 = 10;

/// A smooth function that a kernel calls at the cost of a short polynomial. Pass it by reference.
///
/// It is one polynomial of up to 24 terms if that meets the tolerance. Otherwise it is a table of pieces with
/// eight terms each, which costs a look-up too.
///
/// Outside its range, the nearest polynomial is continued, and is soon far from the function; `clamp` an argument
/// that can get there. No argument panics, and NaN gives NaN.
///
/// ```
/// use pvl_runtime::Fitted;
/// use pvl_runtime::prelude::*;
///
/// #[pair_kernel(cutoff = 2.0, symmetric)]
/// fn soft(pair: Pair, _: &Vec3, _: &Vec3, potential: &Fitted) -> (Opposite<Vec3>, Total<f32>) {
///     let (energy, slope) = potential.value_and_derivative(pair.r);
///     (Opposite(pair.d * (-slope * pair.inv_r)), Total(energy))
/// }
///
/// let potential = Fitted::new(|r| 1.0 / r.cosh(), 0.0..=2.0, 1e-6)?;
/// assert!(potential.error() < 1e-6 && potential.derivative_error() < 1e-3);
/// let dimer = [Vec3::ZERO, Vec3::new(1.0, 0.0, 0.0)];
/// let (_, energy) = Search::default().run(soft::kernel(&potential), &dimer)?;
/// assert!((energy - 1.0 / 1.0_f64.cosh()).abs() < 1e-6);
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Fitted<T = f32> {
    form: Form<T>,
    errors: Errors,
}

#[derive(Clone, Debug, PartialEq)]
#[repr(u8)]
enum Form<T> {
    Whole(Polynomial<T>),
    Pieces(Pieces<T>),
}

impl<T: Real> Fitted<T> {
    /// The cheapest fit whose values are within `tolerance` of `function` all over `range`. The tolerance is
    /// absolute. `function` is called only within the range, some thousands of times.
    ///
    /// # Errors
    /// If the range does not rise or is not finite, or the function is not finite in it. If the tolerance is not
    /// positive or cannot be met; the error then gives one that can.
    pub fn new(
        function: impl Fn(f64) -> f64,
        range: RangeInclusive<f64>,
        tolerance: f64,
    ) -> Result<Self, Error> {
        let range = checked_range::<T>(range)?;
        if tolerance.is_nan() || tolerance <= 0.0 {
            return Err(Error::bad_parameter("the tolerance of the fit", tolerance, "positive"));
        }
        Self::cheapest(Function(&function), range, tolerance)
    }

    fn cheapest(function: Function<'_>, range: Interval, tolerance: f64) -> Result<Self, Error> {
        let mut least_error = f64::INFINITY;
        let mut is_enough = |errors: Errors| {
            least_error = least_error.min(errors.value);
            errors.value.is_finite() && HEADROOM * errors.value <= tolerance
        };
        let series = Series::of(function, range)?;
        let trial = Trial::new(function, &series, range, SAMPLES)?;
        for terms in (FEWEST_TERMS..=MOST_TERMS).step_by(2) {
            if series.least_error(terms) > tolerance {
                continue;
            }
            let polynomial = Polynomial::new(&series, range, terms);
            let errors = trial.errors(|x| (polynomial.value(x), polynomial.derivative(x)));
            if is_enough(errors) {
                return Ok(Self { form: Form::Whole(polynomial), errors });
            }
        }
        for halvings in 1..=MOST_HALVINGS {
            let scale = power_of_two_near(f64::from(1 << halvings) / range.width());
            let (pieces, errors) = Pieces::new(function, Division { range, scale, samples: SAMPLES })?;
            if is_enough(errors) {
                return Ok(Self { form: Form::Pieces(pieces), errors });
            }
        }
        Err(out_of_reach::<T>(tolerance, least_error))
    }

    /// The function at `x`.
    #[inline]
    #[must_use]
    pub fn value(&self, x: T) -> T {
        self.value_marked_lanewise(Mask::splat(Scalar, true), (x,)).lane(0)
    }

    /// The function at `x`, and the derivative of the fit there.
    #[inline]
    #[must_use]
    pub fn value_and_derivative(&self, x: T) -> (T, T) {
        self.value_and_derivative_marked_lanewise(Mask::splat(Scalar, true), (x,)).lane(0)
    }

    /// The largest absolute error of the value at over 4,000 points, as it is evaluated in `T`, with and without
    /// fused multiply-add. It is at most two thirds of the tolerance.
    #[must_use]
    pub fn error(&self) -> f64 {
        self.errors.value
    }

    /// The same for the derivative, which the tolerance does not bound. It is measured against the derivative of
    /// a 64-term series in `f64`, and includes that one's rounding.
    #[must_use]
    pub fn derivative_error(&self) -> f64 {
        self.errors.derivative
    }

    /// The number of terms that a call evaluates.
    #[must_use]
    pub fn terms(&self) -> usize {
        match &self.form {
            Form::Whole(polynomial) => polynomial.terms(),
            Form::Pieces(_) => PIECE_TERMS,
        }
    }

    /// The number of polynomials. With more than one, a call looks its own up in a table.
    #[must_use]
    pub fn pieces(&self) -> usize {
        match &self.form {
            Form::Whole(_) => 1,
            Form::Pieces(pieces) => pieces.count(),
        }
    }
}

/// The vector forms. They cannot panic, so the compiler drops a call whose result is skipped.
#[doc(hidden)]
impl<T: Real> Fitted<T> {
    pub fn __marked_value(&self) -> &'static Harmless {
        &Harmless
    }

    pub fn __marked_value_and_derivative(&self) -> &'static Harmless {
        &Harmless
    }

    #[inline(always)]
    pub fn value_marked_lanewise<S: Simd>(
        &self,
        active: Mask<S>,
        (x,): (impl Argument<T, S>,),
    ) -> Varying<T, S> {
        let x = x.into_lanes(active.simd);
        if const { S::HAS_SLOPES } {
            let both = self.value_and_derivative_marked_lanewise(active, (x.without_slopes(),));
            return x.chained(both.0, both.1);
        }
        match &self.form {
            Form::Whole(polynomial) => polynomial.value(x),
            Form::Pieces(pieces) => {
                seldom();
                pieces.in_lanes(x).0
            }
        }
    }

    #[inline(always)]
    pub fn value_and_derivative_marked_lanewise<S: Simd>(
        &self,
        active: Mask<S>,
        (x,): (impl Argument<T, S>,),
    ) -> Varying<(T, T), S> {
        let x = x.into_lanes(active.simd);
        let parts = match &self.form {
            Form::Whole(polynomial) => (polynomial.value(x), polynomial.derivative(x)),
            Form::Pieces(pieces) => {
                seldom();
                pieces.in_lanes(x)
            }
        };
        Varying::new(active.simd, parts)
    }
}

fn checked_range<T: Real>(range: RangeInclusive<f64>) -> Result<Interval, Error> {
    let (start, end) = range.into_inner();
    for (name, value) in [("the start of the fit's range", start), ("the end of the fit's range", end)] {
        if !T::of(value).is_finite() {
            return Err(Error::bad_parameter(name, value, "finite in this precision"));
        }
    }
    if T::of(end) <= T::of(start) {
        let expected = format!("above its start, {start:?}, in this precision");
        return Err(Error::bad_parameter("the end of the fit's range", end, expected));
    }
    let range = Interval { start, end };
    let finest_scale = f64::from(2 << MOST_HALVINGS) / range.width();
    if !range.width().is_finite() || !T::of(finest_scale).is_finite() {
        let expected = "far from the limits of this precision; use other units";
        return Err(Error::bad_parameter("the width of the fit's range", range.width(), expected));
    }
    Ok(range)
}

fn out_of_reach<T: Real>(tolerance: f64, least_error: f64) -> Error {
    let precision = if T::IS_F32 { "f32" } else { "f64" };
    if !least_error.is_finite() {
        let expected = format!("finite; the function is too large for {precision}");
        return Error::bad_parameter("the error of the fit", least_error, expected);
    }
    // The margin keeps the two printed digits from rounding it down.
    let within_reach = 1.06 * HEADROOM * least_error;
    let expected = format!("at least {within_reach:.1e} for this function and range in {precision}");
    Error::bad_parameter("the tolerance of the fit", tolerance, expected)
}
