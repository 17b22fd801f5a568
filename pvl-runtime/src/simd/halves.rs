//! Two machine registers that act as one, which gives 64-bit types as many lanes as 32-bit ones.

use super::register::{FloatRegister, IntegerRegister, MaskRegister, Register};

/// The low lanes, then the high lanes.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Halves<R>(pub R, pub R);

macro_rules! on_both_halves {
    ($(fn $name:ident($($operand:ident: $type:ty),* $(; $count:ident)?) -> $output:ty;)*) => {$(
        #[inline(always)]
        fn $name($($operand: $type),* $(, $count: u32)?) -> $output {
            Halves(R::$name($($operand.0),* $(, $count)?), R::$name($($operand.1),* $(, $count)?))
        }
    )*};
}

impl<R: MaskRegister> MaskRegister for Halves<R> {
    on_both_halves! {
        fn and(a: Self, b: Self) -> Self;
        fn or(a: Self, b: Self) -> Self;
        fn not(a: Self) -> Self;
    }
}

impl<R: Register> Register for Halves<R> {
    type Simd = R::Simd;
    type Lane = R::Lane;
    type Mask = Halves<R::Mask>;

    #[inline(always)]
    fn splat(simd: R::Simd, lane: R::Lane) -> Self {
        let half = R::splat(simd, lane);
        Halves(half, half)
    }

    #[inline(always)]
    fn exchange(a: Self, distance: usize) -> Self {
        if distance == R::LANES {
            Halves(a.1, a.0)
        } else {
            Halves(R::exchange(a.0, distance), R::exchange(a.1, distance))
        }
    }

    on_both_halves! {
        fn select(mask: Self::Mask, a: Self, b: Self) -> Self;
        fn add_where(mask: Self::Mask, sum: Self, term: Self) -> Self;
        fn add(a: Self, b: Self) -> Self;
        fn sub(a: Self, b: Self) -> Self;
        fn mul(a: Self, b: Self) -> Self;
        fn eq(a: Self, b: Self) -> Self::Mask;
        fn lt(a: Self, b: Self) -> Self::Mask;
    }
}

impl<R: FloatRegister> FloatRegister for Halves<R> {
    type Bits = Halves<R::Bits>;

    on_both_halves! {
        fn div(a: Self, b: Self) -> Self;
        fn sqrt(a: Self) -> Self;
        fn mul_add(a: Self, b: Self, c: Self) -> Self;
        fn le(a: Self, b: Self) -> Self::Mask;
        fn lesser(a: Self, b: Self) -> Self;
        fn greater(a: Self, b: Self) -> Self;
        fn floor(a: Self) -> Self;
        fn round_ties_even(a: Self) -> Self;
    }
}

impl<R: IntegerRegister> IntegerRegister for Halves<R> {
    on_both_halves! {
        fn and(a: Self, b: Self) -> Self;
        fn or(a: Self, b: Self) -> Self;
        fn xor(a: Self, b: Self) -> Self;
        fn shl(a: Self; count) -> Self;
        fn shr(a: Self; count) -> Self;
    }
}
