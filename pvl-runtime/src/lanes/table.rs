//! Indexing that differs from lane to lane.

use std::ops::Index;

use super::control::seldom;
use super::gather::loaded_lane;
use super::varying::{Lanewise, Mask, Varying};
use crate::simd::instruction_set::Simd;
use crate::simd::register::MAX_LANES;

/// A table whose indices are known to run from zero to below its length.
pub trait ZeroBased {
    fn length(&self) -> usize;
}

macro_rules! zero_based {
    ($(impl[$($generics:tt)*] $type:ty;)*) => {$(
        impl<$($generics)*> ZeroBased for $type {
            #[inline(always)]
            fn length(&self) -> usize {
                self.len()
            }
        }
    )*};
}

zero_based! {
    impl[T] [T];
    impl[T] Vec<T>;
    impl[T, const N: usize] [T; N];
}

/// Finds the type that `table[k]` indexes, behind any references.
pub trait Table {
    #[inline(always)]
    fn __as_table(&self) -> Indexed<'_, Self> {
        Indexed(self)
    }
}

impl<T: Index<usize> + ?Sized> Table for T {}

pub struct Indexed<'a, T: ?Sized>(&'a T);

impl<T: ZeroBased + ?Sized> Indexed<'_, T> {
    #[inline(always)]
    pub fn bound(self) -> usize {
        self.0.length()
    }
}

/// What Rust finds for an `Index` of the user's, which alone knows what is in bounds.
pub trait OtherTable: Sized {
    #[inline(always)]
    fn bound(self) -> Unbounded {
        Unbounded
    }
}

impl<T: ?Sized> OtherTable for Indexed<'_, T> {}

#[derive(Clone, Copy)]
pub struct Unbounded;

/// The end of a table's indices, if that is known.
pub trait Bound: Copy {
    const IS_KNOWN: bool;

    fn length(self) -> usize;
}

impl Bound for usize {
    const IS_KNOWN: bool = true;

    #[inline(always)]
    fn length(self) -> usize {
        self
    }
}

impl Bound for Unbounded {
    const IS_KNOWN: bool = false;

    #[inline(always)]
    fn length(self) -> usize {
        0
    }
}

impl<S: Simd> Mask<S> {
    /// Evaluates an indexing expression in each lane. Inactive lanes repeat an active lane's indices, so
    /// they are out of bounds only if the scalar function would panic too.
    #[inline(always)]
    pub fn look_up<I: Lanewise, T: Lanewise>(
        self,
        indices: Varying<I, S>,
        entry: impl Fn(I) -> T,
    ) -> Varying<T, S> {
        if !self.any() {
            return Varying::blank(self.simd);
        }
        let indices = self.select(indices, Varying::splat(self.simd, self.first(indices)));
        let mut lanes = [indices.lane(0); MAX_LANES];
        for (lane, slot) in lanes.iter_mut().enumerate().take(S::LANES) {
            *slot = indices.lane(lane);
        }
        Varying::from_entries(
            self.simd,
            #[inline(always)]
            |lane| entry(lanes[lane]),
        )
    }

    /// [`Self::look_up`] for one index, which is faster if the table's length is known.
    #[inline(always)]
    #[track_caller]
    pub fn table<T: Lanewise, B: Bound>(
        self,
        index: Varying<usize, S>,
        bound: B,
        entry: impl Fn(usize) -> T,
    ) -> Varying<T, S> {
        if const { !B::IS_KNOWN } {
            return self.look_up(index, entry);
        }
        let len = bound.length();
        let simd = self.simd;
        let zero = Varying::<u32, S>::splat(simd, 0);
        // Narrow lanes take half the work. An index that was widened from them has no high word to test.
        let low = self.select(index.cast::<u32>(self), zero);
        let high = self.select((index >> 32_u32).cast::<u32>(self), zero);
        let narrow_len = Varying::splat(simd, u32::try_from(len).unwrap_or(u32::MAX));
        if (low.ge(narrow_len) | high.ne(zero)).any() {
            // Unless the table is huge or no lane is active, this panics.
            seldom();
            self.check_bounds(index, len);
            return self.one_lane_at_a_time(
                #[inline(always)]
                |lane| entry(index.lane(lane)),
            );
        }
        // SAFETY: every lane is below `len`, the inactive ones too.
        unsafe { Varying::from_table(low, len, entry) }
    }

    #[inline(always)]
    #[track_caller]
    fn check_bounds(self, index: Varying<usize, S>, len: usize) {
        let outside = self & index.ge(Varying::splat(self.simd, len));
        if outside.any() {
            out_of_bounds(outside.first(index), len);
        }
    }

    /// Reads `array[index]` where both differ from lane to lane.
    #[inline(always)]
    #[track_caller]
    pub fn element<T: Lanewise>(
        self,
        array: &impl AsRef<[Varying<T, S>]>,
        index: Varying<usize, S>,
    ) -> Varying<T, S> {
        let array = array.as_ref();
        let picks = self.picks(index, array.len());
        let mut found = Varying::<T, S>::blank(self.simd);
        for round in 0..picks.rounds() {
            let (lanes, element) = picks.round(round);
            found.assign(lanes, array[element]);
        }
        found
    }

    /// Which element the active lanes pick from an array of `len` that differs from lane to lane.
    #[inline(always)]
    #[track_caller]
    pub fn picks(self, index: Varying<usize, S>, len: usize) -> Picks<S> {
        self.check_bounds(index, len);
        // No array in lanes is too long for narrow indices.
        Picks { active: self, index: self.select(index.cast::<u32>(self), Varying::splat(self.simd, 0)), len }
    }
}

/// Visits the elements that lanes have picked: each one of a short array, or else that of each lane.
pub struct Picks<S: Simd> {
    active: Mask<S>,
    /// Below `len`, unless that is zero.
    index: Varying<u32, S>,
    len: usize,
}

impl<S: Simd> Picks<S> {
    #[inline(always)]
    pub fn rounds(&self) -> usize {
        self.len.min(S::LANES)
    }

    /// The lanes of a round, and their element. Each active lane is in one round.
    #[inline(always)]
    pub fn round(&self, round: usize) -> (Mask<S>, usize) {
        let simd = self.active.simd;
        if self.len <= S::LANES {
            return (self.active & self.index.eq(Varying::splat(simd, round as u32)), round);
        }
        // The bound spares the array its own check.
        let element = (loaded_lane(&self.index.lanes, round) as usize).min(self.len - 1);
        (self.active & Mask::from_lane_bits(simd, 1 << round), element)
    }
}

/// A variable of more registers than this, into which lanes have their own indices, stays in memory.
const MOST_REGISTERS: usize = 16;

/// Overwrites the lanes of `mask` in a picked part of a variable of `size` bytes.
#[inline(always)]
pub fn assign_picked<T: Lanewise, S: Simd>(
    size: usize,
    part: &mut Varying<T, S>,
    mask: Mask<S>,
    value: Varying<T, S>,
) {
    // The compiler would fold a plain load into a masked store, which some CPUs take ten times as long for.
    let is_in_memory = S::LANES > 1 && size > MOST_REGISTERS * size_of::<S::F32>();
    // SAFETY: a reference is valid for reads.
    let old = if is_in_memory { unsafe { std::ptr::read_volatile(part) } } else { *part };
    *part = mask.select(value, old);
}

#[cold]
#[inline(never)]
#[track_caller]
fn out_of_bounds(index: usize, len: usize) -> ! {
    panic!("index out of bounds: the len is {len} but the index is {index}")
}
