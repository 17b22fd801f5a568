//! One lane, in portable Rust.

use super::instruction_set::Simd;
use super::quads::{Quad, RowAccess};
use super::register::{FloatRegister, IntegerRegister, MaskRegister, Register, Registers, Sealed};
use crate::isa::Isa;

#[derive(Clone, Copy, Debug)]
pub struct Scalar;

/// A register of one lane. The wrapper keeps the register methods off the primitive types.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct One<T>(T);

impl Sealed for Scalar {}

impl Registers for Scalar {
    const LANES: usize = 1;
    type Mask = bool;
    type WideMask = bool;
    type U32 = One<u32>;
    type U64 = One<u64>;
    type F32 = One<f32>;
    type F64 = One<f64>;
}

impl MaskRegister for bool {
    intrinsics! {
        fn and(a: Self, b: Self) -> Self = a & b;
        fn or(a: Self, b: Self) -> Self = a | b;
        fn not(a: Self) -> Self = !a;
    }
}

macro_rules! register {
    ($lane:ty, compared as $ordered:ty, $add:path, $sub:path, $mul:path) => {
        impl Register for One<$lane> {
            type Simd = Scalar;
            type Lane = $lane;
            type Mask = bool;

            intrinsics! {
                fn splat(_simd: Scalar, lane: $lane) -> Self = One(lane);
                fn select(mask: bool, a: Self, b: Self) -> Self = if mask { a } else { b };
                fn add(a: Self, b: Self) -> Self = One($add(a.0, b.0));
                fn sub(a: Self, b: Self) -> Self = One($sub(a.0, b.0));
                fn mul(a: Self, b: Self) -> Self = One($mul(a.0, b.0));
                fn eq(a: Self, b: Self) -> bool = a.0 == b.0;
                fn lt(a: Self, b: Self) -> bool = (a.0 as $ordered) < b.0 as $ordered;
                fn exchange(a: Self, _distance: usize) -> Self = a;
            }
        }
    };
}

macro_rules! registers {
    ($float:ident, $unsigned:ident, $signed:ident) => {
        register!($float, compared as $float, std::ops::Add::add, std::ops::Sub::sub, std::ops::Mul::mul);
        register!(
            $unsigned,
            compared as $signed,
            $unsigned::wrapping_add,
            $unsigned::wrapping_sub,
            $unsigned::wrapping_mul
        );

        impl FloatRegister for One<$float> {
            type Bits = One<$unsigned>;

            intrinsics! {
                fn div(a: Self, b: Self) -> Self = One(a.0 / b.0);
                fn sqrt(a: Self) -> Self = One(a.0.sqrt());
                fn mul_add(a: Self, b: Self, c: Self) -> Self = One(a.0 * b.0 + c.0);
                fn le(a: Self, b: Self) -> bool = a.0 <= b.0;
                fn floor(a: Self) -> Self = One(a.0.floor());
                fn round_ties_even(a: Self) -> Self = One(a.0.round_ties_even());
            }
        }

        impl IntegerRegister for One<$unsigned> {
            intrinsics! {
                fn and(a: Self, b: Self) -> Self = One(a.0 & b.0);
                fn or(a: Self, b: Self) -> Self = One(a.0 | b.0);
                fn xor(a: Self, b: Self) -> Self = One(a.0 ^ b.0);
                fn shl(a: Self, count: u32) -> Self = One(a.0 << count);
                fn shr(a: Self, count: u32) -> Self = One(a.0 >> count);
            }
        }
    };
}

registers!(f32, u32, i32);
registers!(f64, u64, i64);

/// # Safety
/// The registers must fill `Q` quads, which must be valid at `to`.
#[inline(always)]
unsafe fn subtract_quads<F: FloatRegister, const N: usize, const Q: usize>(
    words: [[F::Bits; N]; Q],
    to: *mut Quad,
) {
    for (stored, &word) in
        unsafe { &mut *to.cast::<[[F; N]; Q]>() }.as_flattened_mut().iter_mut().zip(words.as_flattened())
    {
        *stored = F::sub(*stored, F::from_bits(word));
    }
}

impl RowAccess for Scalar {
    #[inline(always)]
    unsafe fn gather_narrow<const Q: usize>(
        self,
        address: impl Fn(usize) -> *const Quad,
    ) -> [[One<u32>; 4]; Q] {
        unsafe { *address(0).cast() }
    }

    #[inline(always)]
    unsafe fn gather_wide<const Q: usize>(
        self,
        address: impl Fn(usize) -> *const Quad,
    ) -> [[One<u64>; 2]; Q] {
        unsafe { *address(0).cast() }
    }

    #[inline(always)]
    unsafe fn subtract_narrow<const Q: usize>(
        self,
        words: [[One<u32>; 4]; Q],
        address: impl Fn(usize) -> *mut Quad,
    ) {
        unsafe { subtract_quads::<One<f32>, 4, Q>(words, address(0)) }
    }

    #[inline(always)]
    unsafe fn subtract_wide<const Q: usize>(
        self,
        words: [[One<u64>; 2]; Q],
        address: impl Fn(usize) -> *mut Quad,
    ) {
        unsafe { subtract_quads::<One<f64>, 2, Q>(words, address(0)) }
    }

    #[inline(always)]
    fn sum_narrow([a, b, c, d]: [One<f32>; 4]) -> [f32; 4] {
        [a.0, b.0, c.0, d.0]
    }
}

impl Simd for Scalar {
    const ISA: Isa = Isa::Scalar;
    const HAS_FMA: bool = false;

    intrinsics! {
        fn detect() -> Option<Self> = Some(Scalar);
        fn mask_from_bits(self, bits: u32) -> bool = bits & 1 == 1;
        fn mask_bits(mask: bool) -> u32 = mask.into();
        fn widen_mask(mask: bool) -> bool = mask;
        fn narrow_mask(mask: bool) -> bool = mask;
        fn f32_to_f64(a: One<f32>) -> One<f64> = One(a.0.into());
        fn f64_to_f32(a: One<f64>) -> One<f32> = One(a.0 as f32);
        fn i32_to_f32(a: One<u32>) -> One<f32> = One(a.0 as i32 as f32);
        fn i32_to_f64(a: One<u32>) -> One<f64> = One((a.0 as i32).into());
        fn f32_to_i32(a: One<f32>) -> One<u32> = One(a.0 as i32 as u32);
        fn f64_to_i32(a: One<f64>) -> One<u32> = One(a.0 as i32 as u32);
        fn u32_to_u64(a: One<u32>) -> One<u64> = One(a.0.into());
        fn u64_to_u32(a: One<u64>) -> One<u32> = One(a.0 as u32);
        fn reciprocal_root_estimate(a: One<f32>) -> One<f32> = One(a.0.sqrt().recip());
        fn permute(a: One<u32>, _indices: One<u32>) -> One<u32> = a;
    }

    #[inline(always)]
    unsafe fn left_pack(a: One<u32>, _bits: u32, to: *mut u32) {
        unsafe { to.write(a.0) }
    }
}
