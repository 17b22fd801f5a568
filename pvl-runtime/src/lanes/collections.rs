//! What iterator chains, `contains` and the building of arrays come to in lanes.

use std::collections::{BTreeSet, HashSet};
use std::hash::{BuildHasher, Hash};
use std::ops::{Range, RangeFrom, RangeInclusive, RangeTo, RangeToInclusive};
use std::sync::Arc;

use super::making::Argument;
use super::number::{Equality, Number};
use super::primitive::Primitive;
use super::varying::{Lanewise, Mask, Varying};
use super::vector_form::in_each_lane;
use crate::simd::instruction_set::Simd;
use crate::simd::scalar::Scalar;

/// A type whose `Sum` is known to add the items in order.
#[diagnostic::on_unimplemented(
    message = "a `sum` of `{Self}` has no vector form",
    note = "sum numbers, vectors or matrices; for another type, use `fold`"
)]
pub trait Summand: Lanewise {
    const EMPTY_SUM: Self;
}

#[diagnostic::do_not_recommend]
impl<T: Number> Summand for T {
    const EMPTY_SUM: Self = T::NOTHING;
}

/// An array whose elements are yet to be assigned.
#[inline(always)]
pub fn blank_array<T: Lanewise, const N: usize>() -> [T; N] {
    [Varying::<T, _>::blank(Scalar).lane(0); N]
}

/// Compiles only if both are the same function, so a user's own `from_fn` is not taken for the standard one.
#[inline(always)]
pub fn must_be_array_from_fn<F>(_standard: &F, _called: &F) {}

/// A type whose `iter` and `contains` are known to go through its elements in order.
#[diagnostic::on_unimplemented(
    message = "a loop over a `{Self}` that differs from pair to pair has no vector form",
    note = "use a slice, an array or a `Vec`; or put the loop in a `#[lanewise]` method of this type"
)]
pub trait StandardList {}

impl<T> StandardList for [T] {}
impl<T> StandardList for Vec<T> {}
impl<T, const N: usize> StandardList for [T; N] {}
impl<L: StandardList + ?Sized> StandardList for &L {}
impl<L: StandardList + ?Sized> StandardList for Box<L> {}
impl<L: StandardList + ?Sized> StandardList for Arc<L> {}

/// Compiles only for a `StandardList`.
#[inline(always)]
pub fn standard_list<L: StandardList + ?Sized>(_list: &L) {}

/// An array of `N`, in lanes or not.
#[diagnostic::on_unimplemented(
    message = "this `map` has no vector form",
    label = "this is no array",
    note = "for an `Option`, use `if let` or `match`; end an iterator chain with `sum`, `fold`, `any` or the like"
)]
pub trait Array<const N: usize> {}

impl<T, const N: usize> Array<N> for [T; N] {}
impl<T: Lanewise, S: Simd, const N: usize> Array<N> for Varying<[T; N], S> {}
impl<A: Array<N>, const N: usize> Array<N> for &A {}

/// Starts the result of an array's `map`.
pub trait Mapped {
    #[inline(always)]
    fn __blank_of_its_length<T: Lanewise, const N: usize>(&self) -> [T; N]
    where
        Self: Array<N>,
    {
        blank_array()
    }
}

impl<A> Mapped for A {}

/// A standard type that has `contains`.
#[diagnostic::on_unimplemented(
    message = "`contains` has no vector form for `{Self}`",
    note = "write `.iter().any(|&item| item == value)`, or a `#[lanewise]` method that takes the value"
)]
pub trait Container<T: Lanewise> {
    fn has<S: Simd>(&self, active: Mask<S>, value: Varying<T, S>) -> Mask<S>;
}

impl<T: Equality> Container<T> for [T] {
    #[inline(always)]
    fn has<S: Simd>(&self, active: Mask<S>, value: Varying<T, S>) -> Mask<S> {
        let mut found = Mask::none(active.simd);
        for &item in self {
            found = found | value.eq(Varying::splat(active.simd, item));
        }
        found
    }
}

macro_rules! containers {
    (|$this:ident, $active:ident, $value:ident| $(impl[$($generics:tt)*] $type:ty = $test:expr;)*) => {$(
        impl<$($generics)*> Container<T> for $type {
            #[inline(always)]
            fn has<S: Simd>(&self, $active: Mask<S>, $value: Varying<T, S>) -> Mask<S> {
                let $this = self;
                $test
            }
        }
    )*};
}

containers! {
    |this, active, value|
    impl[T: Equality, const N: usize] [T; N] = this.as_slice().has(active, value);
    impl[T: Equality] Vec<T> = this.as_slice().has(active, value);
    impl[T: Lanewise, C: Container<T> + ?Sized] &C = C::has(this, active, value);
    impl[T: Lanewise, C: Container<T> + ?Sized] Box<C> = C::has(this, active, value);
    impl[T: Lanewise, C: Container<T> + ?Sized] Arc<C> = C::has(this, active, value);
    impl[T: Lanewise + Ord] BTreeSet<T> = in_each_lane(active, |lane| this.contains(&value.lane(lane)));
    impl[T: Lanewise + Eq + Hash, H: BuildHasher] HashSet<T, H> = in_each_lane(active, |lane| this.contains(&value.lane(lane)));
    impl[T: Primitive] RangeFrom<T> = value.ge(Varying::splat(active.simd, this.start));
    impl[T: Primitive] RangeTo<T> = value.lt(Varying::splat(active.simd, this.end));
    impl[T: Primitive] RangeToInclusive<T> = value.le(Varying::splat(active.simd, this.end));
    impl[T: Primitive] Range<T> = (this.start..).has(active, value) & (..this.end).has(active, value);
    // An iteration may have used it up.
    impl[T: Primitive] RangeInclusive<T> = Mask::splat(active.simd, !this.is_empty())
        & (*this.start()..).has(active, value)
        & (..=*this.end()).has(active, value);
}

/// `container.contains(&value)`, as a helper.
#[inline(always)]
pub fn contains<T: Lanewise>(container: &(impl Container<T> + ?Sized), value: T) -> bool {
    container.has(Mask::splat(Scalar, true), Varying::splat(Scalar, value)).any()
}

#[allow(non_camel_case_types)]
pub struct contains {}

impl contains {
    #[inline(always)]
    pub fn lanewise<S: Simd, T: Lanewise>(
        active: Mask<S>,
        (container, value): (&(impl Container<T> + ?Sized), impl Argument<T, S>),
    ) -> Mask<S> {
        container.has(active, value.into_lanes(active.simd))
    }
}
