//! Masks, and the operations that must not act on a lane that is switched off.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use super::number::Equality;
use super::varying::{Lanewise, Mask, Varying};
use super::words::{Layout, WordReader, WordWriter};
use crate::simd::instruction_set::Simd;
use crate::simd::register::{MaskRegister, Register};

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
        value.without_slopes().lane(self.lane_bits().trailing_zeros() as usize % S::LANES)
    }

    /// Calls `value` for each active lane, on a path that is seldom taken. It stays a small loop, and is no call,
    /// which would make the code around it save every register.
    #[inline(always)]
    pub(crate) fn one_lane_at_a_time<T: Lanewise>(self, value: impl Fn(usize) -> T) -> Varying<T, S> {
        seldom();
        let mut values = Varying::<T, S>::blank(self.simd);
        let mut left = self.lane_bits();
        while left != 0 {
            let lane = left.trailing_zeros();
            values.assign(
                Self::from_lane_bits(self.simd, 1 << lane),
                Varying::splat(self.simd, value(lane as usize)),
            );
            left &= left - 1;
        }
        values
    }
}

/// Makes the branch that calls it bear its own spills, and leave the registers to the other.
#[cold]
#[inline]
pub fn seldom() {}
