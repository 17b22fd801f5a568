//! What generated code asks the compiler about patterns and macros, whose meaning syntax does not give.

use std::cell::Cell;
use std::marker::PhantomData;

use super::varying::{Lanewise, Mask, Varying};
use super::vector_form::in_each_lane;
use crate::simd::instruction_set::Simd;

/// Tests a pattern that may name a struct or an enum's variant.
#[inline(always)]
pub fn matches_pattern<T>(value: T, test: fn(T) -> bool) -> bool {
    test(value)
}

#[allow(non_camel_case_types)]
pub struct matches_pattern {}

impl matches_pattern {
    #[inline(always)]
    pub fn lanewise<S: Simd, T: Lanewise>(
        active: Mask<S>,
        arguments: (Varying<T, S>, fn(T) -> bool),
    ) -> Mask<S> {
        let (value, test) = arguments;
        in_each_lane(active, |lane| test(value.lane(lane)))
    }
}

/// The result of a closure that holds a copy of a macro's call, so that no `return` in it compiles.
pub enum MacroCannotReturnHere {}

/// Takes such a closure, and never calls it.
#[inline(always)]
pub fn macro_may_assign(_copy: impl FnOnce() -> MacroCannotReturnHere) {}

/// The same where an assignment would need a mask.
#[inline(always)]
pub fn macro_must_not_assign(_copy: impl Fn() -> MacroCannotReturnHere) {}

/// Borrows variables until it is dropped, so that none that is declared after it compiles.
#[derive(Default)]
pub struct NotReboundByAMacro<'a>(PhantomData<Cell<&'a ()>>);

impl<'a> NotReboundByAMacro<'a> {
    #[inline(always)]
    pub fn check<T>(&self, _parameter: &'a T) {}
}

impl Drop for NotReboundByAMacro<'_> {
    #[inline(always)]
    fn drop(&mut self) {}
}

/// Compiles only for a varying variable, and not for something else that has taken its name.
#[inline(always)]
pub fn in_lanes<T: Lanewise, S: Simd>(variable: &Varying<T, S>) -> &Varying<T, S> {
    variable
}

/// The type of a variable in the copy of a `let`.
pub struct SharedType<T>(PhantomData<T>);

impl<T> SharedType<T> {
    pub const UNKNOWN: Self = Self(PhantomData);

    pub fn of_copy(&self, _variable: &T) {}

    pub fn of_original<U>(&self, _variable: &U) -> TwoTypes<T, U> {
        TwoTypes(PhantomData)
    }
}

/// The types of a variable and of its copy.
pub struct TwoTypes<T, U>(PhantomData<(T, U)>);

impl<T> TwoTypes<T, T> {
    pub fn unify(self) {}
}

/// What Rust finds when the types cannot be the same, as those of two closures.
pub trait DistinctTypes: Sized {
    fn unify(self) {}
}

impl<T, U> DistinctTypes for TwoTypes<T, U> {}

/// Calls a closure that stands in a copy of a kernel's body, which never runs. Only there does a cached read see
/// what the body's macros declare.
pub struct Reader<A, F> {
    arguments: A,
    closure: PhantomData<F>,
}

impl<A, F> Reader<A, F> {
    #[inline(always)]
    pub fn new(arguments: A) -> Self {
        Self { arguments, closure: PhantomData }
    }

    /// Settles the type of the closure, and of its arguments.
    pub fn is<T>(&self, closure: F) -> F
    where
        F: Fn(A) -> T,
    {
        closure
    }

    /// # Safety
    /// `F` must be a closure that captures nothing.
    #[inline(always)]
    pub unsafe fn read<T>(self) -> T
    where
        F: Fn(A) -> T,
    {
        const { assert!(size_of::<F>() == 0) };
        // SAFETY: such a closure has one value, which has no bytes.
        let closure: F = unsafe { std::mem::zeroed() };
        closure(self.arguments)
    }
}
