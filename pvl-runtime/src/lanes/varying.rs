//! One value per lane, and the trait of the types that can be held so.

use std::ops::{Deref, DerefMut};

use super::words::{Layout, WordReader, WordWriter, Zeros};
use crate::simd::instruction_set::Simd;
use crate::simd::register::MAX_LANES;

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
        T::read_lanes(&mut Zeros(simd))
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

    /// Like `Splat::in_every_lane`, for a name that may be a varying variable's or a constant's.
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
