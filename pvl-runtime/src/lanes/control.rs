//! Masks, and the operations that must not act on a lane that is switched off.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use super::{Equality, Lanewise, Layout, Mask, Number, Varying, WordReader, WordWriter};
use crate::simd::{MAX_LANES, Mask as _, Register, Simd};
use crate::{Matrix, Vector};

impl Lanewise for bool {
    type Lanes<S: Simd> = S::Mask;
    const LAYOUT: Layout = Layout::NARROW;

    #[inline(always)]
    fn splat_lanes<S: Simd>(simd: S, value: bool) -> Mask<S> {
        Mask::from_lane_bits(simd, if value { u32::MAX } else { 0 })
    }

    #[inline(always)]
    fn select_lanes<S: Simd>(mask: Mask<S>, a: Mask<S>, b: Mask<S>) -> Mask<S> {
        mask & a | !mask & b
    }

    #[inline(always)]
    fn extract_lane<S: Simd>(lanes: Mask<S>, lane: usize) -> bool {
        lanes.lane_bits() >> lane & 1 == 1
    }

    #[inline(always)]
    fn collect_lanes<S: Simd>(simd: S, value: impl Fn(usize) -> bool + Copy) -> Mask<S> {
        u32::collect_lanes(simd, move |lane| value(lane).into()).ne(Varying::splat(simd, 0))
    }

    #[inline(always)]
    fn read_lanes<S: Simd>(words: &mut impl WordReader<S>) -> Mask<S> {
        u32::read_lanes(words).ne(Varying::splat(words.simd(), 0))
    }

    #[inline(always)]
    fn write_lanes<S: Simd>(lanes: Mask<S>, words: &mut impl WordWriter<S>) {
        words.narrow(S::U32::select(lanes.lanes, S::U32::splat(lanes.simd, 1), S::U32::splat(lanes.simd, 0)));
    }
}

impl Equality for bool {
    #[inline(always)]
    fn equal_lanes<S: Simd>(a: Mask<S>, b: Mask<S>) -> Mask<S> {
        !(a ^ b)
    }
}

macro_rules! logic {
    ($($operator:ident $method:ident($a:ident, $b:ident) = $body:expr;)*) => {$(
        impl<S: Simd> $operator for Mask<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (self.lanes, other.lanes);
                Self::new(self.simd, $body)
            }
        }
    )*};
}

logic! {
    BitAnd bitand(a, b) = S::Mask::and(a, b);
    BitOr bitor(a, b) = S::Mask::or(a, b);
    BitXor bitxor(a, b) = S::Mask::and(S::Mask::or(a, b), S::Mask::not(S::Mask::and(a, b)));
}

impl<S: Simd> Not for Mask<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self::new(self.simd, S::Mask::not(self.lanes))
    }
}

/// Gives vectors and matrices the `len` that generated code asks a table for.
#[allow(clippy::len_without_is_empty)]
pub trait TableLength {
    fn len(&self) -> usize;
}

impl<T, const D: usize> TableLength for Vector<T, D> {
    #[inline(always)]
    fn len(&self) -> usize {
        D
    }
}

impl<T, const D: usize> TableLength for Matrix<T, D> {
    #[inline(always)]
    fn len(&self) -> usize {
        D
    }
}

/// Up to this length, broadcasting every entry of a table is faster than a load per lane.
const SHORT_TABLE: usize = 6;

impl<S: Simd> Mask<S> {
    #[inline(always)]
    pub fn none(simd: S) -> Self {
        Self::splat(simd, false)
    }

    #[inline(always)]
    pub fn from_lane_bits(simd: S, bits: u32) -> Self {
        Self::new(simd, simd.mask_from_bits(bits))
    }

    #[inline(always)]
    pub fn lane_bits(self) -> u32 {
        S::mask_bits(self.lanes)
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.lane_bits() != 0
    }

    #[inline(always)]
    pub fn select<T: Lanewise>(self, a: Varying<T, S>, b: Varying<T, S>) -> Varying<T, S> {
        T::select_lanes(self, a, b)
    }

    #[inline(always)]
    pub fn then_some<T: Lanewise>(self, value: Varying<T, S>) -> Varying<Option<T>, S> {
        Varying::new(self.simd, Varying::tuple(self.simd, (self, value)))
    }

    /// The value in the first active lane.
    #[inline(always)]
    pub fn first<T: Lanewise>(self, value: Varying<T, S>) -> T {
        value.lane(self.lane_bits().trailing_zeros() as usize % S::LANES)
    }

    /// Makes `divisor` safe for the inactive lanes. An integer zero in an active lane panics.
    #[inline(always)]
    #[track_caller]
    pub fn divisor<T: Number>(self, divisor: Varying<T, S>) -> Varying<T, S> {
        T::checked_divisor(self, divisor)
    }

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
        Varying::from_fn(
            self.simd,
            #[inline(always)]
            |lane| entry(lanes[lane]),
        )
    }

    /// [`Self::look_up`] for one index into a table of known length.
    #[inline(always)]
    #[track_caller]
    pub fn table<T: Lanewise>(
        self,
        index: Varying<usize, S>,
        len: usize,
        entry: impl Fn(usize) -> T,
    ) -> Varying<T, S> {
        self.check_bounds(index, len);
        if len == 0 {
            return Varying::blank(self.simd);
        }
        let short_index = index.cast::<u32>(self);
        if S::LANES > 1 && len <= SHORT_TABLE {
            let mut found = Varying::splat(self.simd, entry(0));
            for k in 1..len {
                found.assign(
                    short_index.eq(Varying::splat(self.simd, k as u32)),
                    Varying::splat(self.simd, entry(k)),
                );
            }
            return found;
        }
        let index = self.select(index, Varying::splat(self.simd, 0));
        Varying::from_fn(
            self.simd,
            #[inline(always)]
            |lane| {
                let index = index.lane(lane);
                // SAFETY: active lanes were checked above, the others are zero, and the table is not empty.
                unsafe { std::hint::assert_unchecked(index < len) };
                entry(index)
            },
        )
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
        self.check_bounds(index, array.len());
        let mut found = Varying::<T, S>::blank(self.simd);
        for (k, element) in array.iter().enumerate() {
            found.assign(index.eq(Varying::splat(self.simd, k)), *element);
        }
        found
    }

    /// Writes `array[index]` in the active lanes.
    #[inline(always)]
    #[track_caller]
    pub fn set_element<T: Lanewise>(
        self,
        array: &mut impl AsMut<[Varying<T, S>]>,
        index: Varying<usize, S>,
        value: Varying<T, S>,
    ) {
        let array = array.as_mut();
        self.check_bounds(index, array.len());
        for (k, element) in array.iter_mut().enumerate() {
            element.assign(self & index.eq(Varying::splat(self.simd, k)), value);
        }
    }
}

#[cold]
#[inline(never)]
#[track_caller]
fn out_of_bounds(index: usize, len: usize) -> ! {
    panic!("index out of bounds: the len is {len} but the index is {index}")
}

/// What a call to a function without `#[lanewise]` resolves to, so that the error can say so.
pub struct NotLanewise;

#[diagnostic::on_unimplemented(
    message = "this function has no vector form",
    label = "its arguments differ from pair to pair",
    note = "add `#[lanewise]` to the function, or call it only with values from `i` and the parameters"
)]
pub trait HasVectorForm {}

impl NotLanewise {
    pub fn lanewise<S: Simd, T: Lanewise>(active: Mask<S>, _arguments: impl HasVectorForm) -> Varying<T, S> {
        Varying::blank(active.simd)
    }
}
