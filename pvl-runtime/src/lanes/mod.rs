//! Values with one copy per lane, and the operations that generated code performs on them.
//!
//! `Varying<T, S>` mirrors the API of `T`, so the macro can lower a function without knowing any
//! type: inference finds the same types in the masked body as in the scalar one.

mod cast;
mod compound;
mod control;
mod diagnostics;
mod float;
mod integer;
pub mod math;
mod number;
mod table;
mod vector_form;
mod words;

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

pub use cast::{Cast, Convert, Primitive, cast};
pub use diagnostics::{Gate, Gated, NotLanewise, Pass};
pub use float::Float;
pub use integer::Integer;
pub use number::{Equality, FusedProduct, Number};
pub use table::TableLength;
pub use vector_form::is_vector_form_of;
pub use words::{Layout, WordReader, WordWriter};

use crate::simd::{MAX_LANES, Simd};

/// A type whose values can differ from lane to lane inside a kernel.
///
/// Numbers, `bool`, [`Vector`](crate::Vector), [`Matrix`](crate::Matrix), and arrays, tuples and options
/// of these implement it. `#[derive(Lanewise)]` adds your own structs and field-less enums. The derive is
/// the only way to implement it, since its hidden items may change in any release.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be held in vector lanes",
    label = "this value differs from pair to pair",
    note = "add `#[derive(Lanewise)]` to a struct of numbers or a field-less enum; convert another crate's vector with `Vec3::of(..)`; pass a table by reference"
)]
pub trait Lanewise: Copy + Send + Sync + 'static {
    #[doc(hidden)]
    type Lanes<S: Simd>: Copy;
    #[doc(hidden)]
    const LAYOUT: Layout;

    #[doc(hidden)]
    fn splat_lanes<S: Simd>(simd: S, value: Self) -> Varying<Self, S>;
    #[doc(hidden)]
    fn select_lanes<S: Simd>(mask: Mask<S>, a: Varying<Self, S>, b: Varying<Self, S>) -> Varying<Self, S>;
    #[doc(hidden)]
    fn extract_lane<S: Simd>(lanes: Varying<Self, S>, lane: usize) -> Self;
    #[doc(hidden)]
    fn collect_lanes<S: Simd>(simd: S, value: impl Fn(usize) -> Self + Copy) -> Varying<Self, S>;
    #[doc(hidden)]
    fn read_lanes<S: Simd>(words: &mut impl WordReader<S>) -> Varying<Self, S>;
    #[doc(hidden)]
    fn write_lanes<S: Simd>(lanes: Varying<Self, S>, words: &mut impl WordWriter<S>);
}

/// One `T` per lane. It dereferences to its parts, which are `Varying` themselves.
pub struct Varying<T: Lanewise, S: Simd> {
    pub(crate) lanes: T::Lanes<S>,
    pub(crate) simd: S,
}

/// Which lanes an operation applies to.
pub type Mask<S> = Varying<bool, S>;

impl<T: Lanewise, S: Simd> Clone for Varying<T, S> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Lanewise, S: Simd> Copy for Varying<T, S> {}

/// A type with parts. A number has none: if its lanes dereferenced too, no method could be called on
/// them while the type of a literal is still open.
pub trait Compound: Lanewise {}

impl<T: Compound, S: Simd> Deref for Varying<T, S> {
    type Target = T::Lanes<S>;

    #[inline(always)]
    fn deref(&self) -> &T::Lanes<S> {
        &self.lanes
    }
}

impl<T: Compound, S: Simd> DerefMut for Varying<T, S> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T::Lanes<S> {
        &mut self.lanes
    }
}

impl<T: Lanewise, S: Simd> Varying<T, S> {
    #[inline(always)]
    pub fn new(simd: S, lanes: T::Lanes<S>) -> Self {
        Self { lanes, simd }
    }

    #[inline(always)]
    pub fn splat(simd: S, value: T) -> Self {
        T::splat_lanes(simd, value)
    }

    /// A placeholder for lanes that no result depends on.
    #[inline(always)]
    pub fn blank(simd: S) -> Self {
        T::read_lanes(&mut words::Zeros(simd))
    }

    /// A placeholder whose type is that of the closure's parameter, which a pattern can name without
    /// its generic arguments.
    #[inline(always)]
    pub fn blank_like(simd: S, _pattern: impl FnOnce(T)) -> Self {
        Self::blank(simd)
    }

    #[inline(always)]
    pub fn instruction_set(self) -> S {
        self.simd
    }

    #[inline(always)]
    pub fn into_parts(self) -> T::Lanes<S> {
        self.lanes
    }

    #[inline(always)]
    pub fn lane(self, lane: usize) -> T {
        T::extract_lane(self, lane)
    }

    /// Calls `value` once for each lane.
    #[inline(always)]
    pub fn from_fn(simd: S, value: impl Fn(usize) -> T) -> Self {
        let mut values = [value(0); MAX_LANES];
        for (lane, slot) in values.iter_mut().enumerate().take(S::LANES).skip(1) {
            *slot = value(lane);
        }
        T::collect_lanes(simd, |lane| values[lane])
    }

    /// Like [`Splat::in_every_lane`], for a name that may be a varying variable's or a constant's.
    #[inline(always)]
    pub fn in_every_lane(&self, _simd: S) -> Self {
        *self
    }

    /// Overwrites the lanes of `mask`.
    #[inline(always)]
    pub fn assign(&mut self, mask: Mask<S>, value: Self) {
        *self = T::select_lanes(mask, value, *self);
    }
}

/// Compiles only for a value that lanes can hold.
pub fn cacheable(_value: impl Lanewise) {}

/// The ways in which generated code makes lanes. They are methods of the instruction set, because that
/// has passed the [`Gate`], and so keeps the compiler from repeating a type error.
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

/// Builds an array without the closures of `array::from_fn`, which could lose the CPU features.
macro_rules! array_of {
    ($blank:expr, $length:expr, |$index:ident| $element:expr) => {{
        let mut array = [$blank; $length];
        let mut $index = 0;
        while $index < $length {
            array[$index] = $element;
            $index += 1;
        }
        array
    }};
}
pub(crate) use array_of;
