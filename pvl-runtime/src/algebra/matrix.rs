//! Small square matrices, for stress and virial tensors.

use std::ops::{Index, IndexMut};

use super::operators::{lanewise_wrapper, operators, vector_space};
use super::real::{Component, Real};
use super::types::{Matrix, Vector};
use crate::lanes::operators::lane_operators;
use crate::lanes::varying::{Compound, Lanewise, Mask, Varying};
use crate::lanes::words::{Layout, WordReader, WordWriter};
use crate::simd::array::array_of;
use crate::simd::instruction_set::Simd;

vector_space!(Matrix);
lanewise_wrapper!(Matrix, [Vector<T, D>; D], as [Varying<Vector<T, D>, S>; D], |lanes| lanes.lanes, lanes.lanes);

impl<T: Real, const D: usize> Matrix<T, D> {
    /// The zero matrix.
    pub const ZERO: Self = Self([Vector::ZERO; D]);
    /// The unit matrix.
    pub const IDENTITY: Self = {
        let mut identity = Self::ZERO;
        let mut axis = 0;
        while axis < D {
            identity.0[axis].0[axis] = T::ONE;
            axis += 1;
        }
        identity
    };

    /// A matrix from its rows.
    #[inline(always)]
    pub const fn from_rows(rows: [Vector<T, D>; D]) -> Self {
        Self(rows)
    }

    /// The rows.
    #[inline(always)]
    pub fn to_array(self) -> [[T; D]; D] {
        self.0.map(Vector::to_array)
    }

    /// The same matrix in another precision.
    #[inline(always)]
    pub fn to_precision<U: Real>(self) -> Matrix<U, D> {
        Matrix(self.0.map(Vector::to_precision))
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn from_rows_marked_lanewise<S: Simd>(
        _active: Mask<S>,
        (rows,): (Varying<[Vector<T, D>; D], S>,),
    ) -> Varying<Self, S> {
        Varying::<Self, S>::wrap(rows)
    }
}

impl<T: Component, const D: usize> Matrix<T, D> {
    #[inline(always)]
    pub(super) fn each(self, other: Self, combine: impl Fn(T, T) -> T + Copy) -> Self {
        Self(array_of!(self.0[0], D, |row| self.0[row].each(other.0[row], combine)))
    }

    /// The matrix with rows and columns swapped.
    #[inline(always)]
    #[must_use]
    pub fn transpose(self) -> Self {
        Self(array_of!(self.0[0], D, |row| Vector(
            array_of!(self.0[0].0[0], D, |column| self.0[column].0[row])
        )))
    }

    /// The sum of the diagonal.
    #[inline(always)]
    pub fn trace(self) -> T {
        let mut sum = self.0[0].0[0];
        for axis in 1..D {
            sum = sum + self.0[axis].0[axis];
        }
        sum
    }
}

impl<T: Component> Matrix<T, 2> {
    /// The determinant.
    #[inline(always)]
    pub fn determinant(self) -> T {
        self.0[0].cross(self.0[1])
    }

    /// The inverse. That of a singular matrix is not finite.
    #[inline(always)]
    #[must_use]
    pub fn inverse(self) -> Self {
        let [Vector([a, b]), Vector([c, d])] = self.0;
        Self([Vector([d, -b]), Vector([-c, a])]) / self.determinant()
    }
}

impl<T: Component> Matrix<T, 3> {
    /// The determinant.
    #[inline(always)]
    pub fn determinant(self) -> T {
        self.0[0].dot(self.0[1].cross(self.0[2]))
    }

    /// The inverse. That of a singular matrix is not finite.
    #[inline(always)]
    #[must_use]
    pub fn inverse(self) -> Self {
        let [a, b, c] = self.0;
        Self([b.cross(c), c.cross(a), a.cross(b)]).transpose() / self.determinant()
    }
}

operators! {
    impl[T: Component, const D: usize] Mul mul(a: Matrix<T, D>, b: Vector<T, D>) -> Vector<T, D> =
        Vector(array_of!(b.0[0], D, |row| a.0[row].dot(b)));
    impl[T: Component, const D: usize] Mul mul(a: Matrix<T, D>, b: Self) -> Self =
        Self(array_of!(a.0[0], D, |row| b.transpose() * a.0[row]));
}

lane_operators! {
    impl[T: Real, const D: usize] LaneMul(a: Matrix<T, D>, b: Vector<T, D>) -> Vector<T, D> =
        Varying::new(a.simd, a.components() * b.lanes);
    impl[T: Real, const D: usize] LaneMul(a: Matrix<T, D>, b: Self) -> Self =
        Varying::<Self, S>::of_components(a.components() * b.components());
}

impl<T, const D: usize> Index<usize> for Matrix<T, D> {
    type Output = Vector<T, D>;

    #[inline(always)]
    fn index(&self, row: usize) -> &Vector<T, D> {
        &self.0[row]
    }
}

impl<T, const D: usize> IndexMut<usize> for Matrix<T, D> {
    #[inline(always)]
    fn index_mut(&mut self, row: usize) -> &mut Vector<T, D> {
        &mut self.0[row]
    }
}

#[doc(hidden)]
impl<T: Real, const D: usize, S: Simd> Varying<Matrix<T, D>, S> {
    #[inline(always)]
    fn components(self) -> Matrix<Varying<T, S>, D> {
        Matrix(array_of!(self[0].lanes, D, |row| self[row].lanes))
    }

    #[inline(always)]
    pub(super) fn of_components(components: Matrix<Varying<T, S>, D>) -> Self {
        let simd = components[0][0].simd;
        Self::new(simd, array_of!(Varying::blank(simd), D, |row| Varying::new(simd, components[row])))
    }

    #[inline(always)]
    pub fn transpose(self) -> Self {
        Self::of_components(self.components().transpose())
    }

    #[inline(always)]
    pub fn to_array(self) -> Varying<[[T; D]; D], S> {
        Varying::new(self.simd, array_of!(Varying::blank(self.simd), D, |row| self[row].to_array()))
    }

    #[inline(always)]
    pub fn to_precision<U: Real>(self) -> Varying<Matrix<U, D>, S> {
        Varying::new(self.simd, array_of!(Varying::blank(self.simd), D, |row| self[row].to_precision()))
    }

    #[inline(always)]
    pub fn trace(self) -> Varying<T, S> {
        self.components().trace()
    }
}

macro_rules! by_dimension_in_lanes {
    ($($dimensions:literal)*) => {$(
        #[doc(hidden)]
        impl<T: Real, S: Simd> Varying<Matrix<T, $dimensions>, S> {
            #[inline(always)]
            pub fn determinant(self) -> Varying<T, S> {
                self.components().determinant()
            }

            #[inline(always)]
            pub fn inverse(self) -> Self {
                Self::of_components(self.components().inverse())
            }
        }
    )*};
}

by_dimension_in_lanes!(2 3);
