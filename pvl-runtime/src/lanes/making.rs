//! How generated code makes lanes of scalars, without naming a type.

use std::marker::PhantomData;

use super::varying::{Lanewise, Varying};
use super::words::Layout;
use crate::simd::instruction_set::Simd;

/// Compiles only for a value that lanes can hold.
pub fn cacheable(_value: impl Lanewise) {}

/// A particle that the cache can hold a copy of.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is used whole here, and cannot be held in vector lanes",
    label = "this needs a copy of the whole particle",
    note = "add `#[derive(Clone, Copy, Lanewise)]` to the particle, or use its fields, as in `j.mass`"
)]
pub trait Whole: Copy {}

#[diagnostic::do_not_recommend]
impl<T: Lanewise> Whole for T {}

#[inline(always)]
pub fn whole<P: Whole>(particle: &P) -> P {
    *particle
}

/// The ways in which generated code makes lanes. They are methods of the instruction set, because that
/// has passed the `Gate`, and so keeps the compiler from repeating a type error.
pub trait MakeLanes: Simd {
    #[inline(always)]
    fn splat<T: Lanewise>(self, value: T) -> Varying<T, Self> {
        Varying::splat(self, value)
    }

    #[inline(always)]
    fn blank<T: Lanewise>(self) -> Varying<T, Self> {
        Varying::blank(self)
    }

    /// Stands for a type annotation.
    #[inline(always)]
    fn typed<T: Lanewise>(self, value: Varying<T, Self>) -> Varying<T, Self> {
        value
    }

    /// The same, for a place where the type's name may mean something else.
    #[inline(always)]
    fn typed_as<T: Lanewise>(self, _type: PhantomData<T>, value: Varying<T, Self>) -> Varying<T, Self> {
        value
    }

    #[inline(always)]
    fn argument<T: Lanewise>(self, argument: impl Argument<T, Self>) -> Varying<T, Self> {
        argument.into_lanes(self)
    }
}

impl<S: Simd> MakeLanes for S {}

/// `splat` as a method, so that a variable that holds a reference is dereferenced first.
pub trait Splat: Lanewise {
    #[inline(always)]
    fn in_every_lane<S: Simd>(&self, simd: S) -> Varying<Self, S> {
        Self::splat_lanes(simd, *self)
    }
}

impl<T: Lanewise> Splat for T {}

/// An argument of a `#[lanewise]` helper. The caller cannot see the helper's signature, so it passes a
/// uniform value as it is, and the helper splats those that it takes by value.
#[diagnostic::on_unimplemented(message = "this argument is not a `{T}` that lanes can hold")]
pub trait Argument<T: Lanewise, S: Simd> {
    fn into_lanes(self, simd: S) -> Varying<T, S>;
}

impl<T: Lanewise, S: Simd> Argument<T, S> for T {
    #[inline(always)]
    fn into_lanes(self, simd: S) -> Varying<T, S> {
        Varying::splat(simd, self)
    }
}

impl<T: Lanewise, S: Simd> Argument<T, S> for Varying<T, S> {
    #[inline(always)]
    fn into_lanes(self, _simd: S) -> Self {
        self
    }
}

impl Layout {
    /// Adds a field whose type only inference knows.
    #[inline(always)]
    #[must_use]
    pub fn field<P: ?Sized, T: Lanewise>(self, _read: impl FnOnce(&P) -> T) -> Self {
        self.and(T::LAYOUT)
    }
}
