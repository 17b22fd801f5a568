//! A reference to a table's entry, whose fields are then read.
//!
//! One look-up of a whole entry is faster than one for each field. So a small entry that lanes can hold is copied
//! where it is borrowed, and the compiler drops the words that nothing reads.

use std::marker::PhantomData;

use super::entries::MOST_WORDS;
use super::table::Bound;
use super::varying::{Lanewise, Mask, Varying};
use crate::simd::instruction_set::Simd;

/// A table whose entries are of type `E`.
pub struct Entries<'a, E: ?Sized, F> {
    entry: F,
    borrows: PhantomData<&'a E>,
}

impl<'a, E: ?Sized, F: Fn(usize) -> &'a E> Entries<'a, E, F> {
    #[inline(always)]
    pub fn of(entry: F) -> Self {
        Self { entry, borrows: PhantomData }
    }

    #[inline(always)]
    #[track_caller]
    fn check<S: Simd>(self, active: Mask<S>, index: Varying<usize, S>, bound: impl Bound) {
        active.table(
            index,
            bound,
            #[inline(always)]
            |index| exists((self.entry)(index)),
        );
    }
}

impl<'a, E: Lanewise, F: Fn(usize) -> &'a E> Entries<'a, E, F> {
    #[inline(always)]
    #[track_caller]
    pub fn borrowed<S: Simd>(
        self,
        active: Mask<S>,
        index: Varying<usize, S>,
        bound: impl Bound,
    ) -> Copied<E, S> {
        if const { Copied::<E, S>::IS_SMALL } {
            Copied(active.table(
                index,
                bound,
                #[inline(always)]
                |index| *(self.entry)(index),
            ))
        } else {
            self.check(active, index, bound);
            Copied(Varying::blank(active.simd))
        }
    }
}

/// What Rust finds for entries that lanes cannot hold.
pub trait OtherEntries<E: ?Sized> {
    #[track_caller]
    fn borrowed<S: Simd>(self, active: Mask<S>, index: Varying<usize, S>, bound: impl Bound) -> InPlace<E>;
}

impl<'a, E: ?Sized, F: Fn(usize) -> &'a E> OtherEntries<E> for Entries<'a, E, F> {
    #[inline(always)]
    fn borrowed<S: Simd>(self, active: Mask<S>, index: Varying<usize, S>, bound: impl Bound) -> InPlace<E> {
        self.check(active, index, bound);
        InPlace(PhantomData)
    }
}

/// Each lane's entry, if that is small.
pub struct Copied<E: Lanewise, S: Simd>(Varying<E, S>);

impl<E: Lanewise, S: Simd> Copied<E, S> {
    const IS_SMALL: bool = E::LAYOUT.narrow <= MOST_WORDS && E::LAYOUT.wide <= MOST_WORDS;

    /// The compiler sees that each lane gives its own part, and takes that register as it is.
    #[inline(always)]
    pub fn part<T: Lanewise>(
        &self,
        part: impl Fn(&E) -> T,
        look_up: impl FnOnce() -> Varying<T, S>,
    ) -> Varying<T, S> {
        if const { Self::IS_SMALL } {
            Varying::from_fn(
                self.0.simd,
                #[inline(always)]
                |lane| part(&self.0.lane(lane)),
            )
        } else {
            look_up()
        }
    }
}

/// Entries that stay in their table.
pub struct InPlace<E: ?Sized>(PhantomData<E>);

impl<E: ?Sized> InPlace<E> {
    #[inline(always)]
    pub fn part<T: Lanewise, S: Simd>(
        &self,
        _part: impl Fn(&E) -> T,
        look_up: impl FnOnce() -> Varying<T, S>,
    ) -> Varying<T, S> {
        look_up()
    }
}

/// Makes its caller borrow an entry, and so check its bounds.
#[inline(always)]
pub fn exists<T: ?Sized>(_entry: &T) {}
