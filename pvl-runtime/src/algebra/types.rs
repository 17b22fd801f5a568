//! Vectors and matrices of any component. They come before `Real`, which promises products with them.

use crate::lanes::table::ZeroBased;

/// A vector of `D` components, named `x`, `y` and `z` in two and three dimensions.
///
/// ```
/// use pvl_runtime::Vec3;
///
/// let v = Vec3::new(3.0_f32, 0.0, 4.0);
/// assert_eq!((v.norm(), v.x, v[2]), (5.0, 3.0, 4.0));
/// assert_eq!(v.cross(v * 2.0), Vec3::ZERO);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(transparent)]
pub struct Vector<T, const D: usize>(pub(crate) [T; D]);

/// A vector in two dimensions.
pub type Vec2<T = f32> = Vector<T, 2>;
/// A vector in three dimensions.
pub type Vec3<T = f32> = Vector<T, 3>;

/// A `D` × `D` matrix, indexed as `matrix[row][column]`.
///
/// ```
/// use pvl_runtime::{Mat3, Vec3};
///
/// let v = Vec3::new(1.0_f64, 2.0, 3.0);
/// assert_eq!(v.outer(v).trace(), 14.0);
/// assert_eq!(Mat3::IDENTITY * v, v);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(transparent)]
pub struct Matrix<T, const D: usize>(pub(crate) [Vector<T, D>; D]);

/// A 2 × 2 matrix.
pub type Mat2<T = f32> = Matrix<T, 2>;
/// A 3 × 3 matrix.
pub type Mat3<T = f32> = Matrix<T, 3>;

impl<T, const D: usize> ZeroBased for Vector<T, D> {
    #[inline(always)]
    fn length(&self) -> usize {
        D
    }
}

impl<T, const D: usize> ZeroBased for Matrix<T, D> {
    #[inline(always)]
    fn length(&self) -> usize {
        D
    }
}
