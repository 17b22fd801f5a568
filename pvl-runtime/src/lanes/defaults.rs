//! The default methods of a `#[lanewise]` trait, which an `impl` without the attribute may have overridden.

use std::marker::PhantomData;

use super::varying::{Lanewise, Mask, Varying};
use super::vector_form::in_each_lane;
use crate::simd::instruction_set::Simd;

/// The item by which an `impl` of a `#[lanewise]` trait vouches that each of its methods has a vector form.
#[doc(hidden)]
#[macro_export]
macro_rules! __marked {
    () => {
        #[doc(hidden)]
        #[inline(always)]
        fn __is_marked_lanewise<__Receiver: $crate::__private::Copyability>(_: __Receiver) -> bool {
            true
        }
    };
}

/// What stands in for it in an `impl` of a plain trait.
#[doc(hidden)]
#[macro_export]
macro_rules! __not_marked {
    () => {};
}

/// Whether a method can be called once per lane with one `self`.
pub trait Copyability: Copy {
    const IS_COPY: bool;

    #[inline(always)]
    fn is_copy(self) -> bool {
        Self::IS_COPY
    }
}

#[derive(Clone, Copy)]
pub struct CanCopy;

#[derive(Clone, Copy)]
pub struct CannotCopy;

impl Copyability for CanCopy {
    const IS_COPY: bool = true;
}

impl Copyability for CannotCopy {
    const IS_COPY: bool = false;
}

/// Copies a `self` of type `T` for each lane, where the bounds in sight allow it.
pub struct Receiver<T>(PhantomData<T>);

impl<T: Copy> Receiver<T> {
    pub const COPYABILITY: CanCopy = CanCopy;

    #[inline(always)]
    pub fn copy(receiver: &T) -> T {
        *receiver
    }
}

/// What Rust finds when the inherent items of [`Receiver`] do not apply.
pub trait NotCopy<T> {
    const COPYABILITY: CannotCopy = CannotCopy;

    fn copy(_receiver: &T) -> T {
        unreachable!("this is called only for a type that can be copied")
    }
}

impl<T> NotCopy<T> for Receiver<T> {}

/// What the vector form of a method gives.
pub trait Answer<T: Lanewise, S: Simd> {
    /// Makes up for missing lanes with the scalar call, where the caller can repeat its receiver.
    fn or_in_each_lane(self, active: Mask<S>, call: impl FnMut(usize) -> T) -> Varying<T, S>;
    /// Compiles only if the lanes are sure to be there.
    fn or_refuse(self) -> Varying<T, S>;
}

impl<T: Lanewise, S: Simd> Answer<T, S> for Varying<T, S> {
    #[inline(always)]
    fn or_in_each_lane(self, _active: Mask<S>, _call: impl FnMut(usize) -> T) -> Self {
        self
    }

    #[inline(always)]
    fn or_refuse(self) -> Self {
        self
    }
}

/// The answer of a default that takes `self` by value.
pub struct Perhaps<T: Lanewise, S: Simd, F> {
    /// `None` if the `impl` is not marked, and `self` cannot be copied.
    pub lanes: Option<Varying<T, S>>,
    /// A closure that then fails to compile, once it is called.
    pub require: F,
}

impl<T: Lanewise, S: Simd, F: FnOnce() -> bool> Answer<T, S> for Perhaps<T, S, F> {
    #[inline(always)]
    fn or_in_each_lane(self, active: Mask<S>, call: impl FnMut(usize) -> T) -> Varying<T, S> {
        match self.lanes {
            Some(lanes) => lanes,
            None => in_each_lane(active, call),
        }
    }

    #[inline(always)]
    fn or_refuse(self) -> Varying<T, S> {
        (self.require)();
        self.lanes.expect("a constant assertion refuses this call")
    }
}
