//! The geometry of a pair.

use pvl_macros::Lanewise;

use crate::algebra::real::Real;
use crate::algebra::types::Vector;

/// The first argument of a kernel. Its type sets the kernel's precision and dimension: `Pair`,
/// `Pair<f64>`, `Pair<f32, 2>`. A field that the kernel does not read costs nothing.
///
/// ```
/// let pair = pvl_runtime::Pair::new([3.0_f32, 4.0]);
/// assert_eq!((pair.r, pair.r2, pair.inv_r), (5.0, 25.0, 0.2));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Lanewise)]
#[pvl(not_summed)]
#[non_exhaustive]
pub struct Pair<T: Real = f32, const D: usize = 3> {
    /// The position of `i` minus that of `j`'s periodic image.
    pub d: Vector<T, D>,
    /// The distance.
    pub r: T,
    /// The squared distance.
    pub r2: T,
    /// `1 / r`, and zero for two particles at one point.
    pub inv_r: T,
    /// The index of `i` in the input.
    pub i: usize,
    /// The index of `j` in the input.
    pub j: usize,
    /// The number that [`Links`](crate::Links) give to this pair, or zero.
    pub link: u32,
}

impl<T: Real, const D: usize> Pair<T, D> {
    /// The pair of particles 0 and 1 at the separation `d`, for calling a kernel by hand.
    pub fn new(d: impl Into<Vector<T, D>>) -> Self {
        let d = d.into();
        let r = d.norm();
        let r2 = d.norm_squared();
        Self { d, r, r2, inv_r: if r2 > T::ZERO { r.recip() } else { T::ZERO }, i: 0, j: 1, link: 0 }
    }

    /// The same pair with a link.
    #[must_use]
    pub fn with_link(self, link: u32) -> Self {
        Self { link, ..self }
    }
}

/// All that the scalar function may read of a pair, in any precision and dimension.
#[derive(Clone, Copy, Debug, Default)]
pub struct ExactPair {
    pub d: [f64; 3],
    pub i: usize,
    pub j: usize,
    pub link: u32,
    pub image: [i32; 3],
}

impl ExactPair {
    pub fn narrowed<T: Real, const D: usize>(self) -> Pair<T, D> {
        let Self { d, i, j, link, .. } = self;
        Pair { i, j, link, ..Pair::new(std::array::from_fn(|axis| T::of(d[axis]))) }
    }
}

/// The precision and dimension of a kernel, from the type of its first parameter.
#[diagnostic::on_unimplemented(
    message = "the first parameter of a kernel must be a `Pair`, not `{Self}`",
    note = "write `pair: Pair`, and read the distance from `pair.r`"
)]
#[doc(hidden)]
pub trait Geometry {
    type Real: Real;
    const DIMENSIONS: usize;
}

impl<T: Real, const D: usize> Geometry for Pair<T, D> {
    type Real = T;
    const DIMENSIONS: usize = D;
}
