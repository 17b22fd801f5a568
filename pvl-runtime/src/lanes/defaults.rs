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
        fn __is_marked_lanewise<__S: $crate::__private::Simd>() -> bool {
            true
        }

        #[doc(hidden)]
        #[inline(always)]
        fn __only_if_marked_lanewise<__Value>(run: impl ::core::ops::FnOnce() -> __Value) -> __Value {
            run()
        }

        #[doc(hidden)]
        #[inline(always)]
        fn __must_be_marked_lanewise() {}
    };
}

/// What stands in for it in an `impl` of a plain trait.
#[doc(hidden)]
#[macro_export]
macro_rules! __not_marked {
    () => {};
}

/// How to get a receiver of type `R` for each lane, where a method takes it by value.
pub trait Duplicate<R>: Copy {
    fn duplicate(self, receiver: &R) -> R;
    /// Calls `require` if there is no way.
    fn or_require(self, require: impl FnOnce());
}

#[derive(Clone, Copy)]
pub struct ByClone;

#[derive(Clone, Copy)]
pub struct Unique;

impl<R: Clone> Duplicate<R> for ByClone {
    #[inline(always)]
    fn duplicate(self, receiver: &R) -> R {
        receiver.clone()
    }

    #[inline(always)]
    fn or_require(self, _require: impl FnOnce()) {}
}

impl<R> Duplicate<R> for Unique {
    fn duplicate(self, _receiver: &R) -> R {
        unreachable!("a constant assertion refuses this call")
    }

    #[inline(always)]
    fn or_require(self, require: impl FnOnce()) {
        require();
    }
}

/// Finds the way to duplicate an `R`, by the bounds in sight of a call.
pub struct Receiver<R>(PhantomData<R>);

impl<R: Clone> Receiver<R> {
    #[inline(always)]
    pub fn duplication(&self) -> ByClone {
        ByClone
    }
}

/// What Rust finds when the inherent method of `Receiver` does not apply.
pub trait NotClone {
    #[inline(always)]
    fn duplication(&self) -> Unique {
        Unique
    }
}

impl<R> NotClone for Receiver<R> {}

/// What the vector form of a method gives.
pub trait Answer<T: Lanewise, S: Simd> {
    /// Makes up for missing lanes with the scalar call, where the caller can repeat its receiver.
    fn or_in_each_lane(self, active: Mask<S>, call: impl FnMut(usize) -> T) -> Varying<T, S>;
}

/// The answer of a method that may have taken an `R` by value.
pub trait Consumed<T: Lanewise, S: Simd, R>: Answer<T, S> {
    /// Makes up for missing lanes with duplicates of the receiver. Without those, it compiles only if no lanes can
    /// be missing.
    fn or_with_duplicates(
        self,
        active: Mask<S>,
        receiver: Receiver<R>,
        way: impl Duplicate<R>,
    ) -> Varying<T, S>;
}

impl<T: Lanewise, S: Simd> Answer<T, S> for Varying<T, S> {
    #[inline(always)]
    fn or_in_each_lane(self, _active: Mask<S>, _call: impl FnMut(usize) -> T) -> Self {
        self
    }
}

impl<T: Lanewise, S: Simd, R> Consumed<T, S, R> for Varying<T, S> {
    #[inline(always)]
    fn or_with_duplicates(self, _active: Mask<S>, _receiver: Receiver<R>, _way: impl Duplicate<R>) -> Self {
        self
    }
}

/// Finds the `R` of an answer.
pub struct Answered<'a, A>(pub &'a A);

impl<T: Lanewise, S: Simd> Answered<'_, Varying<T, S>> {
    #[inline(always)]
    pub fn receiver(self) -> Receiver<()> {
        Receiver(PhantomData)
    }
}

/// What Rust finds for an answer that is not plain lanes.
pub trait OtherAnswer<T, S, R>: Sized {
    #[inline(always)]
    fn receiver(self) -> Receiver<R> {
        Receiver(PhantomData)
    }
}

impl<T: Lanewise, S: Simd, R, A: Consumed<T, S, R>> OtherAnswer<T, S, R> for Answered<'_, A> {}

/// The answer of a default that takes `self` by value.
pub struct Perhaps<T: Lanewise, S: Simd, R, C, F> {
    pub outcome: Outcome<Varying<T, S>, R, C>,
    /// A closure that fails to compile once it is called, unless the `impl` is marked.
    pub require: F,
}

pub enum Outcome<L, R, C> {
    Lanes(L),
    /// The `impl` is not marked. `call` takes a receiver and a lane.
    Waiting {
        receiver: R,
        call: C,
    },
}

impl<T: Lanewise, S: Simd, R, C, F> Answer<T, S> for Perhaps<T, S, R, C, F> {
    #[inline(always)]
    fn or_in_each_lane(self, active: Mask<S>, call: impl FnMut(usize) -> T) -> Varying<T, S> {
        match self.outcome {
            Outcome::Lanes(lanes) => lanes,
            Outcome::Waiting { .. } => in_each_lane(active, call),
        }
    }
}

impl<T: Lanewise, S: Simd, R, C: FnMut(R, usize) -> T, F: FnOnce()> Consumed<T, S, R>
    for Perhaps<T, S, R, C, F>
{
    #[inline(always)]
    fn or_with_duplicates(
        self,
        active: Mask<S>,
        _receiver: Receiver<R>,
        way: impl Duplicate<R>,
    ) -> Varying<T, S> {
        way.or_require(self.require);
        match self.outcome {
            Outcome::Lanes(lanes) => lanes,
            Outcome::Waiting { receiver, mut call } => {
                in_each_lane(active, |lane| call(way.duplicate(&receiver), lane))
            }
        }
    }
}
