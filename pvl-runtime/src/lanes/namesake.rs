//! Finds a plain method that hides a `#[lanewise]` one.
//!
//! Generated code walks to a call's receiver with these types, in a closure that never runs. That closure is in a
//! module of its own, where none of the user's traits is in scope, so it sees the type's own methods alone.

use std::rc::Rc;
use std::sync::Arc;

use super::float::Float;
use super::varying::{Lanewise, Mask, Varying};
use super::vector_form::in_each_lane;
use crate::simd::instruction_set::Simd;

/// Stands for a receiver that has nothing to hide.
pub struct Harmless;

/// What a call gives if the type has no such method of its own.
pub struct Absent;

/// What it is turned into otherwise.
pub struct Present;

pub trait Verdict {
    const HIDES: bool;
}

impl Verdict for Absent {
    const HIDES: bool = false;
}

impl Verdict for Present {
    const HIDES: bool = true;
}

/// What a closure would find, by its type alone.
pub const fn hides<V: Verdict>(_walk: &impl FnOnce() -> V) -> bool {
    V::HIDES
}

pub fn any_value<T>() -> T {
    unreachable!("only the type of this call is used")
}

/// A step of the walk. Rust tries its inherent methods before those of [`OtherPlace`].
pub struct Place<'a, T: ?Sized>(pub &'a T);

macro_rules! steps {
    ($(impl[$($generics:tt)*] $type:ty: $step:ident -> $next:ty;)*) => {$(
        impl<'a, $($generics)*> Place<'a, $type> {
            pub fn $step(self) -> Place<'a, $next> {
                any_value()
            }
        }
    )*};
}

steps! {
    impl[T: ?Sized] &T: pointee -> T;
    impl[T: ?Sized] Box<T>: pointee -> T;
    impl[T: ?Sized] Arc<T>: pointee -> T;
    impl[T: ?Sized] Rc<T>: pointee -> T;
    impl[T] [T]: element -> T;
    impl[T] Vec<T>: element -> T;
    impl[T, const N: usize] [T; N]: element -> T;
    impl[] Absent: verdict -> Absent;
}

impl<'a, T: Float> Place<'a, T> {
    /// The floats' own `midpoint` has a vector form.
    pub fn unless_float(self) -> Place<'a, FloatMidpoint<T>> {
        any_value()
    }
}

impl<T> Place<'_, T> {
    pub fn value(self) -> T {
        any_value()
    }
}

pub trait OtherPlace<'a>: Sized {
    fn pointee(self) -> Self {
        self
    }

    fn unless_float(self) -> Self {
        self
    }

    fn element(self) -> Place<'a, Harmless> {
        Place(&Harmless)
    }

    fn verdict(self) -> Place<'a, Present> {
        Place(&Present)
    }
}

impl<'a, T: ?Sized> OtherPlace<'a> for Place<'a, T> {}

/// What Rust finds for a type that has no values of its own.
pub trait UnsizedPlace<'a, T: ?Sized> {
    fn value(self) -> &'a T;
}

impl<'a, T: ?Sized> UnsizedPlace<'a, T> for Place<'a, T> {
    fn value(self) -> &'a T {
        self.0
    }
}

/// A float, with a `midpoint` like that of a `#[lanewise]` type.
pub struct FloatMidpoint<T>(T);

impl<T> FloatMidpoint<T> {
    #[must_use]
    pub fn midpoint(&self, other: T) -> T {
        other
    }

    pub fn __marked_midpoint(&self) -> &'static Harmless {
        &Harmless
    }
}

/// A call's verdict.
pub struct Hidden<const HIDES: bool>;

impl Hidden<false> {
    pub fn excused<'a, T: ?Sized, E>(receiver: &'a T, _excuse: &'a E) -> &'a T {
        receiver
    }
}

impl Hidden<true> {
    /// Spares a receiver the lint for hidden methods.
    pub fn excused<'a, T: ?Sized, E>(_receiver: &'a T, excuse: &'a E) -> &'a E {
        excuse
    }
}

impl<const HIDES: bool> Hidden<HIDES> {
    /// Calls the plain method in each active lane.
    #[inline(always)]
    pub fn call<T: Lanewise, S: Simd>(active: Mask<S>, call: impl FnMut(usize) -> T) -> Varying<T, S> {
        const {
            assert!(
                !(HIDES && S::HAS_SLOPES),
                "a plain method that hides a `#[lanewise]` one cannot be differentiated; mark it too, or rename it"
            );
        }
        in_each_lane(active, call)
    }
}
