//! Integers in lanes. Those of up to 32 bits sit, extended, in 32-bit lanes; the rest in 64-bit lanes.

use std::ops::{BitAnd, BitOr, BitXor, Not, Shl, Shr};

use super::number::{Equality, Number, lane_functions, primitive_lanes, same};
use super::primitive::Primitive;
use super::varying::{Lanewise, Mask, Varying};
use super::words::{Layout, WordReader, WordWriter};
use crate::simd::instruction_set::Simd;
use crate::simd::register::{IntegerRegister, Register};

/// The bit operations of a primitive integer.
pub trait Integer: Number + Primitive {
    const WIDTH: u32 = 8 * size_of::<Self>() as u32;

    fn and_lanes<S: Simd>(a: Varying<Self, S>, b: Varying<Self, S>) -> Varying<Self, S>;
    fn or_lanes<S: Simd>(a: Varying<Self, S>, b: Varying<Self, S>) -> Varying<Self, S>;
    fn xor_lanes<S: Simd>(a: Varying<Self, S>, b: Varying<Self, S>) -> Varying<Self, S>;
    /// `count` is below `WIDTH`.
    fn shl_lanes<S: Simd>(a: Varying<Self, S>, count: u32) -> Varying<Self, S>;
    fn shr_lanes<S: Simd>(a: Varying<Self, S>, count: u32) -> Varying<Self, S>;
    /// Drops the bits that the type has no room for, and extends what is left to the whole lane.
    fn wrap_lanes<S: Simd>(a: Varying<Self, S>) -> Varying<Self, S>;
}

/// Shifts right, copying the sign bit in.
#[inline(always)]
fn shift_signed<R: IntegerRegister>(a: R, sign_bit: R, count: u32) -> R {
    R::sub(R::shr(R::xor(a, sign_bit), count), R::shr(sign_bit, count))
}

#[cold]
#[inline(never)]
#[track_caller]
fn divided_by_zero() -> ! {
    panic!("attempt to divide by zero")
}

macro_rules! integers {
    ($($type:ident)*: $register:ident of $lane:ident, $layout:ident $word:ident, $to_mask:expr, $from_mask:expr) => {$(
        primitive_lanes!($type, $register of $lane, $layout $word, $to_mask, same, same);

        impl Equality for $type {
            lane_functions! {
                fn equal_lanes(a, b) -> bool = Mask::new(a.simd, $from_mask(S::$register::eq(a.lanes, b.lanes)));
            }
        }

        impl Number for $type {
            const LOWEST: Self = Self::MIN;
            const HIGHEST: Self = Self::MAX;
            const UNIT: Self = 1;
            const IS_INTEGER: bool = true;
            const NOTHING: Self = 0;

            lane_functions! {
                fn add_lanes(a, b) = Self::wrap_lanes(Varying::new(a.simd, S::$register::add(a.lanes, b.lanes)));
                fn sub_lanes(a, b) = Self::wrap_lanes(Varying::new(a.simd, S::$register::sub(a.lanes, b.lanes)));
                fn mul_lanes(a, b) = Self::wrap_lanes(Varying::new(a.simd, S::$register::mul(a.lanes, b.lanes)));
                // No instruction set divides integer vectors.
                fn div_lanes(a, b) = Varying::from_fn(a.simd, |lane| a.lane(lane).wrapping_div(b.lane(lane)));
                fn rem_lanes(a, b) = Varying::from_fn(a.simd, |lane| a.lane(lane).wrapping_rem(b.lane(lane)));
                fn whole_lanes(a) = a;
                fn neg_lanes(a) = Varying::splat(a.simd, 0) - a;
                fn abs_lanes(a) = a.lt(Varying::splat(a.simd, 0)).select(-a, a);
                fn signum_lanes(a) = a.clamp(-Varying::splat(a.simd, 1), Varying::splat(a.simd, 1));
                fn mul_add_lanes(a, b, c) = a * b + c;
                fn less_lanes(a, b) -> bool = {
                    let offset = S::$register::splat(a.simd, if Self::MIN == 0 { 1 << ($lane::BITS - 1) } else { 0 });
                    let less = S::$register::lt(S::$register::xor(a.lanes, offset), S::$register::xor(b.lanes, offset));
                    Mask::new(a.simd, $from_mask(less))
                };
                fn less_or_equal_lanes(a, b) -> bool = !b.lt(a);
                fn exchange_lanes(a; distance: usize) = Varying::new(a.simd, S::$register::exchange(a.lanes, distance));
            }

            #[inline(always)]
            fn add_where<S: Simd>(mask: Mask<S>, sum: Varying<Self, S>, term: Varying<Self, S>) -> Varying<Self, S> {
                sum + mask.select(term, Varying::splat(sum.simd, 0))
            }

            #[inline(always)]
            fn checked_divisor<S: Simd>(active: Mask<S>, divisor: Varying<Self, S>) -> Varying<Self, S> {
                let zero = divisor.eq(Varying::splat(active.simd, 0));
                if (active & zero).any() {
                    divided_by_zero();
                }
                zero.select(Varying::splat(active.simd, 1), divisor)
            }
        }

        impl Integer for $type {
            lane_functions! {
                fn and_lanes(a, b) = Varying::new(a.simd, S::$register::and(a.lanes, b.lanes));
                fn or_lanes(a, b) = Varying::new(a.simd, S::$register::or(a.lanes, b.lanes));
                fn xor_lanes(a, b) = Varying::new(a.simd, S::$register::xor(a.lanes, b.lanes));
                fn shl_lanes(a; count: u32) = Self::wrap_lanes(Varying::new(a.simd, S::$register::shl(a.lanes, count)));
                fn shr_lanes(a; count: u32) = Varying::new(a.simd, match Self::MIN {
                    0 => S::$register::shr(a.lanes, count),
                    _ => shift_signed(a.lanes, S::$register::splat(a.simd, 1 << ($lane::BITS - 1)), count),
                });
                // A pair of shifts would do, but LLVM 22 can drop them on AVX.
                fn wrap_lanes(a) = match $lane::BITS - Self::BITS {
                    0 => a,
                    spare => {
                        let kept = S::$register::and(a.lanes, S::$register::splat(a.simd, $lane::MAX >> spare));
                        // Zero for an unsigned type. Flipping and subtracting it copies it into the spare bits.
                        let sign_bit = S::$register::splat(a.simd, Self::MIN as $lane & $lane::MAX >> spare);
                        Varying::new(a.simd, S::$register::sub(S::$register::xor(kept, sign_bit), sign_bit))
                    }
                };
            }
        }
    )*};
}

integers!(u8 i8 u16 i16 u32 i32: U32 of u32, NARROW narrow, same, same);
integers!(u64 i64 usize isize: U64 of u64, WIDE wide, S::widen_mask, S::narrow_mask);

macro_rules! bit_operators {
    ($($operator:ident $method:ident $lanes:ident;)*) => {$(
        impl<T: Integer, S: Simd> $operator for Varying<T, S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                T::$lanes(self, other)
            }
        }
    )*};
}

bit_operators! {
    BitAnd bitand and_lanes;
    BitOr bitor or_lanes;
    BitXor bitxor xor_lanes;
}

impl<T: Integer, S: Simd> Not for Varying<T, S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::splat(self.simd, T::cast_i64(-1))
    }
}

/// A shift count, which costs less when it is the same in every lane.
pub trait Count<S: Simd>: Copy {
    /// Shifts by the count modulo the width, given how to shift by a uniform count.
    fn shift<T: Integer>(
        self,
        value: Varying<T, S>,
        by: impl Fn(Varying<T, S>, u32) -> Varying<T, S>,
    ) -> Varying<T, S>;
}

impl<C: Integer, S: Simd> Count<S> for C {
    #[inline(always)]
    fn shift<T: Integer>(
        self,
        value: Varying<T, S>,
        by: impl Fn(Varying<T, S>, u32) -> Varying<T, S>,
    ) -> Varying<T, S> {
        by(value, C::convert_to::<u32>(self) % T::WIDTH)
    }
}

impl<C: Integer, S: Simd> Count<S> for Varying<C, S> {
    #[inline(always)]
    fn shift<T: Integer>(
        self,
        mut value: Varying<T, S>,
        by: impl Fn(Varying<T, S>, u32) -> Varying<T, S>,
    ) -> Varying<T, S> {
        for bit in 0..T::WIDTH.ilog2() {
            let step = Self::splat(self.simd, C::cast_u64(1 << bit));
            value.assign((self & step).eq(step), by(value, 1 << bit));
        }
        value
    }
}

impl<T: Integer, C: Count<S>, S: Simd> Shl<C> for Varying<T, S> {
    type Output = Self;

    #[inline(always)]
    fn shl(self, count: C) -> Self {
        count.shift(
            self,
            #[inline(always)]
            |value, count| T::shl_lanes(value, count),
        )
    }
}

impl<T: Integer, C: Count<S>, S: Simd> Shr<C> for Varying<T, S> {
    type Output = Self;

    #[inline(always)]
    fn shr(self, count: C) -> Self {
        count.shift(
            self,
            #[inline(always)]
            |value, count| T::shr_lanes(value, count),
        )
    }
}

impl<T: Integer, S: Simd> Varying<T, S> {
    #[inline(always)]
    pub fn wrapping_add(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    pub fn wrapping_sub(self, other: Self) -> Self {
        self - other
    }

    #[inline(always)]
    pub fn wrapping_mul(self, other: Self) -> Self {
        self * other
    }

    #[inline(always)]
    pub fn wrapping_neg(self) -> Self {
        -self
    }

    #[inline(always)]
    pub fn pow(self, exponent: u32) -> Self {
        self.uniform_power(exponent)
    }

    #[inline(always)]
    pub fn pow_varying(self, exponent: Varying<u32, S>) -> Self {
        self.varying_power(exponent)
    }
}

/// An integer without a sign.
#[diagnostic::on_unimplemented(
    message = "this method has a vector form only for unsigned integers",
    note = "cast `{Self}` to an unsigned type first"
)]
pub trait Unsigned: Integer {}

impl Unsigned for u8 {}
impl Unsigned for u16 {}
impl Unsigned for u32 {}
impl Unsigned for u64 {}
impl Unsigned for usize {}

impl<T: Integer, S: Simd> Varying<T, S> {
    #[inline(always)]
    pub fn abs_diff(self, other: Self) -> Self
    where
        T: Unsigned,
    {
        self.max(other) - self.min(other)
    }

    #[inline(always)]
    pub fn saturating_sub(self, other: Self) -> Self
    where
        T: Unsigned,
    {
        self.max(other) - other
    }

    #[inline(always)]
    pub fn rotate_left(self, count: Varying<u32, S>) -> Self
    where
        T: Unsigned,
    {
        self << count | self >> -count
    }

    #[inline(always)]
    pub fn rotate_right(self, count: Varying<u32, S>) -> Self
    where
        T: Unsigned,
    {
        self.rotate_left(-count)
    }
}
