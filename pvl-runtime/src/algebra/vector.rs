//! The arithmetic of small vectors.

use std::ops::{Deref, DerefMut, Index, IndexMut};

use super::operators::{lanewise_wrapper, operators, vector_space};
use super::real::{Component, Real};
use super::types::{Matrix, Vec2, Vec3, Vector};
use crate::lanes::cast::Convert;
use crate::lanes::making::Argument;
use crate::lanes::operators::lane_operators;
use crate::lanes::varying::{Compound, Lanewise, Mask, Varying};
use crate::lanes::words::{Layout, WordReader, WordWriter};
use crate::simd::array::array_of;
use crate::simd::instruction_set::Simd;

vector_space!(Vector);
lanewise_wrapper!(Vector, [T; D], as Vector<Varying<T, S>, D>, |lanes| Vector(lanes.lanes), lanes.lanes.0);

impl<T: Real, const D: usize> Vector<T, D> {
    /// The zero vector.
    pub const ZERO: Self = Self([T::ZERO; D]);

    /// Copies an array, or a vector of another crate such as `glam` or `nalgebra`.
    #[inline(always)]
    pub fn of(vector: impl Into<[T; D]>) -> Self {
        Self(vector.into())
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn of_marked_lanewise<S: Simd>(
        _active: Mask<S>,
        (vector,): (Varying<impl Convert<Self>, S>,),
    ) -> Varying<Self, S> {
        Convert::convert_lanes(vector)
    }

    /// The components.
    #[inline(always)]
    pub fn to_array(self) -> [T; D] {
        self.0
    }

    /// The same vector in another precision.
    #[inline(always)]
    pub fn to_precision<U: Real>(self) -> Vector<U, D> {
        Vector(self.0.map(T::convert_to))
    }
}

impl<T: Component, const D: usize> Vector<T, D> {
    #[inline(always)]
    pub(super) fn each(mut self, other: Self, combine: impl Fn(T, T) -> T) -> Self {
        for axis in 0..D {
            self.0[axis] = combine(self.0[axis], other.0[axis]);
        }
        self
    }

    /// The scalar product.
    #[inline(always)]
    pub fn dot(self, other: Self) -> T {
        let mut sum = self.0[0] * other.0[0];
        for axis in 1..D {
            sum = T::product_plus(self.0[axis], other.0[axis], sum);
        }
        sum
    }

    /// The squared length.
    #[inline(always)]
    pub fn norm_squared(self) -> T {
        self.dot(self)
    }

    /// The length.
    #[inline(always)]
    pub fn norm(self) -> T {
        T::square_root(self.norm_squared())
    }

    /// The unit vector in the same direction; NaN for the zero vector.
    #[inline(always)]
    #[must_use]
    pub fn normalize(self) -> Self {
        self / self.norm()
    }

    /// The matrix whose entry `[a][b]` is `self[a] * other[b]`.
    #[inline(always)]
    pub fn outer(self, other: Self) -> Matrix<T, D> {
        Matrix(array_of!(other, D, |row| other * self.0[row]))
    }
}

impl<T: Component> Vector<T, 2> {
    /// A vector from its components.
    #[inline(always)]
    pub const fn new(x: T, y: T) -> Self {
        Self([x, y])
    }

    /// The component of the vector product that points out of the plane.
    #[inline(always)]
    pub fn cross(self, other: Self) -> T {
        T::product_plus(self.x, other.y, -(self.y * other.x))
    }
}

impl<T: Component> Vector<T, 3> {
    /// A vector from its components.
    #[inline(always)]
    pub const fn new(x: T, y: T, z: T) -> Self {
        Self([x, y, z])
    }

    /// The vector product.
    #[inline(always)]
    #[must_use]
    pub fn cross(self, other: Self) -> Self {
        Self([
            Vec2::new(self.y, self.z).cross(Vec2::new(other.y, other.z)),
            Vec2::new(self.z, self.x).cross(Vec2::new(other.z, other.x)),
            Vec2::new(self.x, self.y).cross(Vec2::new(other.x, other.y)),
        ])
    }
}

impl<T: Real, const D: usize> From<[T; D]> for Vector<T, D> {
    #[inline(always)]
    fn from(components: [T; D]) -> Self {
        Self(components)
    }
}

impl<T: Real, const D: usize> From<Vector<T, D>> for [T; D] {
    #[inline(always)]
    fn from(vector: Vector<T, D>) -> Self {
        vector.0
    }
}

impl<T, const D: usize> Index<usize> for Vector<T, D> {
    type Output = T;

    #[inline(always)]
    fn index(&self, axis: usize) -> &T {
        &self.0[axis]
    }
}

impl<T, const D: usize> IndexMut<usize> for Vector<T, D> {
    #[inline(always)]
    fn index_mut(&mut self, axis: usize) -> &mut T {
        &mut self.0[axis]
    }
}

impl<T, const D: usize> AsRef<[T]> for Vector<T, D> {
    #[inline(always)]
    fn as_ref(&self) -> &[T] {
        &self.0
    }
}

impl<T, const D: usize> AsMut<[T]> for Vector<T, D> {
    #[inline(always)]
    fn as_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

macro_rules! named_components {
    ($dimensions:literal, $names:ident { $($name:ident),* }) => {
        /// The components of a vector by name.
        #[repr(C)]
        pub struct $names<T> {
            $(pub $name: T),*
        }

        impl<T> Deref for Vector<T, $dimensions> {
            type Target = $names<T>;

            #[inline(always)]
            fn deref(&self) -> &$names<T> {
                // SAFETY: a `repr(C)` struct whose fields have one type is laid out like an array of them.
                unsafe { &*self.0.as_ptr().cast() }
            }
        }

        impl<T> DerefMut for Vector<T, $dimensions> {
            #[inline(always)]
            fn deref_mut(&mut self) -> &mut $names<T> {
                // SAFETY: as for `deref`.
                unsafe { &mut *self.0.as_mut_ptr().cast() }
            }
        }

        #[doc(hidden)]
        impl<T: Real> Vector<T, $dimensions> {
            #[inline(always)]
            pub fn new_marked_lanewise<S: Simd>(active: Mask<S>, ($($name,)*): ($(named_components!(@lanes $name),)*)) -> Varying<Self, S> {
                Varying::new(active.simd, Vector([$($name.into_lanes(active.simd)),*]))
            }
        }
    };
    (@lanes $name:ident) => { impl Argument<T, S> };
}

named_components!(2, Xy { x, y });
named_components!(3, Xyz { x, y, z });

impl<T: Real, const D: usize> Convert<Vector<T, D>> for [T; D] {
    #[inline(always)]
    fn convert_lanes<S: Simd>(array: Varying<Self, S>) -> Varying<Vector<T, D>, S> {
        Varying::<Vector<T, D>, S>::wrap(array)
    }
}

impl<T: Real, const D: usize> Convert<[T; D]> for Vector<T, D> {
    #[inline(always)]
    fn convert_lanes<S: Simd>(vector: Varying<Self, S>) -> Varying<[T; D], S> {
        vector.unwrap()
    }
}

#[doc(hidden)]
impl<T: Real, const D: usize, S: Simd> Varying<Vector<T, D>, S> {
    #[inline(always)]
    fn components(self) -> Vector<Varying<T, S>, D> {
        self.lanes
    }

    #[inline(always)]
    pub(super) fn of_components(components: Vector<Varying<T, S>, D>) -> Self {
        Self::new(components[0].simd, components)
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> Varying<T, S> {
        self.lanes.dot(other.lanes)
    }

    #[inline(always)]
    pub fn normalize(self) -> Self {
        Self::new(self.simd, self.lanes.normalize())
    }

    #[inline(always)]
    pub fn outer(self, other: Self) -> Varying<Matrix<T, D>, S> {
        Varying::<Matrix<T, D>, S>::of_components(self.lanes.outer(other.lanes))
    }

    #[inline(always)]
    pub fn to_array(self) -> Varying<[T; D], S> {
        self.unwrap()
    }

    #[inline(always)]
    pub fn to_precision<U: Real>(self) -> Varying<Vector<U, D>, S> {
        let all = Mask::splat(self.simd, true);
        Varying::new(self.simd, Vector(array_of!(Varying::blank(self.simd), D, |axis| self[axis].cast(all))))
    }
}

#[doc(hidden)]
impl<T: Real, S: Simd> Varying<Vec2<T>, S> {
    #[inline(always)]
    pub fn cross(self, other: Self) -> Varying<T, S> {
        self.lanes.cross(other.lanes)
    }
}

#[doc(hidden)]
impl<T: Real, S: Simd> Varying<Vec3<T>, S> {
    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        Self::new(self.simd, self.lanes.cross(other.lanes))
    }
}
