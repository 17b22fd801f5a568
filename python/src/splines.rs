//! The smoothing kernels as one type, so that each loop is compiled once for all of them.

use pvl_kernels::sph::{
    CubicSpline, QuarticSpline, QuinticSpline, Spline, WendlandC2, WendlandC4, WendlandC6,
};
use pvl_runtime::Profile;
use pvl_runtime::prelude::*;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

#[derive(Clone, Copy)]
enum Shape {
    Cubic,
    Quartic,
    Quintic,
    WendlandC2,
    WendlandC4,
    WendlandC6,
}

/// Its constants are for two and for three dimensions.
#[derive(Clone, Copy)]
pub struct AnySpline {
    shape: Shape,
    support_ratios: [f64; 2],
    normalisations: [f64; 2],
}

impl AnySpline {
    fn of(shape: Shape, spline: impl Spline) -> Self {
        Self {
            shape,
            support_ratios: [spline.support_ratio::<2>(), spline.support_ratio::<3>()],
            normalisations: [spline.normalisation::<2>(), spline.normalisation::<3>()],
        }
    }
}

impl FromPyObject<'_, '_> for AnySpline {
    type Error = PyErr;

    fn extract(name: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(match name.extract::<String>()?.to_ascii_lowercase().replace(['_', ' '], "-").as_str() {
            "cubic" => Self::of(Shape::Cubic, CubicSpline),
            "quartic" => Self::of(Shape::Quartic, QuarticSpline),
            "quintic" => Self::of(Shape::Quintic, QuinticSpline),
            "wendland-c2" => Self::of(Shape::WendlandC2, WendlandC2),
            "wendland-c4" => Self::of(Shape::WendlandC4, WendlandC4),
            "wendland-c6" => Self::of(Shape::WendlandC6, WendlandC6),
            other => {
                let choices = "cubic, quartic, quintic, wendland-c2, wendland-c4 and wendland-c6";
                return Err(PyValueError::new_err(format!("kernel is {other:?}; choose from {choices}")));
            }
        })
    }
}

#[lanewise]
impl Profile for AnySpline {
    #[inline]
    fn value_and_slope<T: Real>(&self, q: T) -> (T, T) {
        match self.shape {
            Shape::Cubic => CubicSpline.value_and_slope(q),
            Shape::Quartic => QuarticSpline.value_and_slope(q),
            Shape::Quintic => QuinticSpline.value_and_slope(q),
            Shape::WendlandC2 => WendlandC2.value_and_slope(q),
            Shape::WendlandC4 => WendlandC4.value_and_slope(q),
            Shape::WendlandC6 => WendlandC6.value_and_slope(q),
        }
    }
}

impl Spline for AnySpline {
    #[inline]
    fn support_ratio<const D: usize>(&self) -> f64 {
        self.support_ratios[D - 2]
    }

    #[inline]
    fn normalisation<const D: usize>(&self) -> f64 {
        self.normalisations[D - 2]
    }
}
