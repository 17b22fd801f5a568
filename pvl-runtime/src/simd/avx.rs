//! The two 256-bit instruction sets. They differ only where AVX lacks something: fused multiply-add,
//! 256-bit integer arithmetic and lane-crossing permutes.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::halves::Halves;
use super::instruction_set::Simd;
use super::quads::{PACK_QUAD, Quad, QuadRegisters};
use super::register::{FloatRegister, IntegerRegister, MaskRegister, Register, Registers, Sealed};
use crate::isa::Isa;

#[derive(Clone, Copy, Debug)]
pub struct Ymm<const AVX2: bool>(());

pub type Avx = Ymm<false>;
pub type Avx2 = Ymm<true>;

// Integers live in the float register type of their width, which has all the bitwise operations on AVX.
newtypes! {
    F32x8<const AVX2>(__m256) U32x8<const AVX2>(__m256) Mask8<const AVX2>(__m256)
    F64x4<const AVX2>(__m256d) U64x4<const AVX2>(__m256d) Mask4<const AVX2>(__m256d)
}

impl<const AVX2: bool> Sealed for Ymm<AVX2> {}

impl<const AVX2: bool> Registers for Ymm<AVX2> {
    const LANES: usize = 8;
    type Mask = Mask8<AVX2>;
    type WideMask = Halves<Mask4<AVX2>>;
    type U32 = U32x8<AVX2>;
    type U64 = Halves<U64x4<AVX2>>;
    type F32 = F32x8<AVX2>;
    type F64 = Halves<F64x4<AVX2>>;
}

/// Reinterprets one vector type as another of the same size.
#[inline(always)]
unsafe fn cast<From, To>(from: From) -> To {
    const { assert!(size_of::<From>() == size_of::<To>()) };
    unsafe { std::mem::transmute_copy(&from) }
}

/// An integer operation: one 256-bit instruction on AVX2, and one per half on AVX.
macro_rules! integer {
    ($whole:ident | $half:ident ($($operand:expr),* $(; $count:expr)?)) => {
        if AVX2 {
            cast($whole($(cast($operand)),* $(, $count)?))
        } else {
            let low = $half($(_mm256_castsi256_si128(cast($operand))),* $(, $count)?);
            let high = $half($(_mm256_extractf128_si256::<1>(cast($operand))),* $(, $count)?);
            cast(_mm256_set_m128i(high, low))
        }
    };
}

/// LLVM 22 can drop a left shift and the right shift after it when it splits them into halves for AVX.
/// There, an empty assembly block hides the count from it.
#[inline(always)]
fn shift_count<const AVX2: bool>(count: u32) -> __m128i {
    unsafe {
        let mut count = _mm_cvtsi32_si128(count.cast_signed());
        if !AVX2 {
            std::arch::asm!("/* {0} */", inout(xmm_reg) count, options(pure, nomem, nostack, preserves_flags));
        }
        count
    }
}

/// Swaps neighbouring blocks of `bytes` bytes.
#[inline(always)]
fn exchange_bytes(a: __m256, bytes: usize) -> __m256 {
    unsafe {
        match bytes {
            4 => _mm256_permute_ps::<0b10_11_00_01>(a),
            8 => _mm256_permute_ps::<0b01_00_11_10>(a),
            _ => _mm256_permute2f128_ps::<1>(a, a),
        }
    }
}

impl<const AVX2: bool> U32x8<AVX2> {
    intrinsics! {
        fn low_product(a: Self, b: Self) -> Self = Self(integer!(_mm256_mullo_epi32 | _mm_mullo_epi32(a.0, b.0)));
    }
}

impl<const AVX2: bool> U64x4<AVX2> {
    intrinsics! {
        fn product_of_low_words(a: Self, b: Self) -> Self = Self(integer!(_mm256_mul_epu32 | _mm_mul_epu32(a.0, b.0)));
        fn low_product(a: Self, b: Self) -> Self = {
            let cross = Self::add(
                Self::product_of_low_words(Self::shr(a, 32), b),
                Self::product_of_low_words(a, Self::shr(b, 32)),
            );
            Self::add(Self::product_of_low_words(a, b), Self::shl(cross, 32))
        };
    }
}

macro_rules! registers {
    (
        $mask:ident: $and:ident $or:ident $xor:ident $blend:ident,
        $float:ident of $lane:ident: $set:ident $add:ident $sub:ident $mul:ident $div:ident $sqrt:ident
            $fma:ident $compare:ident $round:ident $min:ident $max:ident,
        $integer:ident of $word:ident: $add2:ident|$add1:ident $sub2:ident|$sub1:ident $eq2:ident|$eq1:ident
            $gt2:ident|$gt1:ident $shl2:ident|$shl1:ident $shr2:ident|$shr1:ident
    ) => {
        impl<const AVX2: bool> MaskRegister for $mask<AVX2> {
            intrinsics! {
                fn and(a: Self, b: Self) -> Self = Self($and(a.0, b.0));
                fn or(a: Self, b: Self) -> Self = Self($or(a.0, b.0));
                fn not(a: Self) -> Self = Self($xor(a.0, cast([u32::MAX; 8])));
            }
        }

        impl<const AVX2: bool> Register for $float<AVX2> {
            type Simd = Ymm<AVX2>;
            type Lane = $lane;
            type Mask = $mask<AVX2>;

            intrinsics! {
                fn splat(_simd: Ymm<AVX2>, lane: $lane) -> Self = Self($set(lane));
                fn select(mask: Self::Mask, a: Self, b: Self) -> Self = Self($blend(b.0, a.0, mask.0));
                fn add_where(mask: Self::Mask, sum: Self, term: Self) -> Self = Self($add(sum.0, $and(mask.0, term.0)));
                fn add(a: Self, b: Self) -> Self = Self($add(a.0, b.0));
                fn sub(a: Self, b: Self) -> Self = Self($sub(a.0, b.0));
                fn mul(a: Self, b: Self) -> Self = Self($mul(a.0, b.0));
                fn eq(a: Self, b: Self) -> Self::Mask = $mask($compare::<_CMP_EQ_OQ>(a.0, b.0));
                fn lt(a: Self, b: Self) -> Self::Mask = $mask($compare::<_CMP_LT_OQ>(a.0, b.0));
                fn exchange(a: Self, distance: usize) -> Self =
                    Self(cast(exchange_bytes(cast(a.0), distance * size_of::<$lane>())));
            }
        }

        impl<const AVX2: bool> FloatRegister for $float<AVX2> {
            type Bits = $integer<AVX2>;

            intrinsics! {
                fn div(a: Self, b: Self) -> Self = Self($div(a.0, b.0));
                fn sqrt(a: Self) -> Self = Self($sqrt(a.0));
                fn mul_add(a: Self, b: Self, c: Self) -> Self =
                    Self(if AVX2 { $fma(a.0, b.0, c.0) } else { $add($mul(a.0, b.0), c.0) });
                fn le(a: Self, b: Self) -> Self::Mask = $mask($compare::<_CMP_LE_OQ>(a.0, b.0));
                fn lesser(a: Self, b: Self) -> Self = Self($min(a.0, b.0));
                fn greater(a: Self, b: Self) -> Self = Self($max(a.0, b.0));
                fn floor(a: Self) -> Self = Self($round::<{ _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC }>(a.0));
                fn round_ties_even(a: Self) -> Self = Self($round::<_MM_FROUND_NO_EXC>(a.0));
            }
        }

        impl<const AVX2: bool> Register for $integer<AVX2> {
            type Simd = Ymm<AVX2>;
            type Lane = $word;
            type Mask = $mask<AVX2>;

            intrinsics! {
                fn splat(_simd: Ymm<AVX2>, lane: $word) -> Self = Self($set($lane::from_bits(lane)));
                fn select(mask: Self::Mask, a: Self, b: Self) -> Self = Self($blend(b.0, a.0, mask.0));
                fn add(a: Self, b: Self) -> Self = Self(integer!($add2 | $add1(a.0, b.0)));
                fn sub(a: Self, b: Self) -> Self = Self(integer!($sub2 | $sub1(a.0, b.0)));
                fn mul(a: Self, b: Self) -> Self = Self::low_product(a, b);
                fn eq(a: Self, b: Self) -> Self::Mask = $mask(integer!($eq2 | $eq1(a.0, b.0)));
                fn lt(a: Self, b: Self) -> Self::Mask = $mask(integer!($gt2 | $gt1(b.0, a.0)));
                fn exchange(a: Self, distance: usize) -> Self = $float::exchange($float::from_bits(a), distance).to_bits();
            }
        }

        impl<const AVX2: bool> IntegerRegister for $integer<AVX2> {
            intrinsics! {
                fn and(a: Self, b: Self) -> Self = Self($and(a.0, b.0));
                fn or(a: Self, b: Self) -> Self = Self($or(a.0, b.0));
                fn xor(a: Self, b: Self) -> Self = Self($xor(a.0, b.0));
                fn shl(a: Self, count: u32) -> Self = Self(integer!($shl2 | $shl1(a.0; shift_count::<AVX2>(count))));
                fn shr(a: Self, count: u32) -> Self = Self(integer!($shr2 | $shr1(a.0; shift_count::<AVX2>(count))));
            }
        }
    };
}

registers! {
    Mask8: _mm256_and_ps _mm256_or_ps _mm256_xor_ps _mm256_blendv_ps,
    F32x8 of f32: _mm256_set1_ps _mm256_add_ps _mm256_sub_ps _mm256_mul_ps _mm256_div_ps _mm256_sqrt_ps
        _mm256_fmadd_ps _mm256_cmp_ps _mm256_round_ps _mm256_min_ps _mm256_max_ps,
    U32x8 of u32: _mm256_add_epi32|_mm_add_epi32 _mm256_sub_epi32|_mm_sub_epi32 _mm256_cmpeq_epi32|_mm_cmpeq_epi32
        _mm256_cmpgt_epi32|_mm_cmpgt_epi32 _mm256_sll_epi32|_mm_sll_epi32 _mm256_srl_epi32|_mm_srl_epi32
}

registers! {
    Mask4: _mm256_and_pd _mm256_or_pd _mm256_xor_pd _mm256_blendv_pd,
    F64x4 of f64: _mm256_set1_pd _mm256_add_pd _mm256_sub_pd _mm256_mul_pd _mm256_div_pd _mm256_sqrt_pd
        _mm256_fmadd_pd _mm256_cmp_pd _mm256_round_pd _mm256_min_pd _mm256_max_pd,
    U64x4 of u64: _mm256_add_epi64|_mm_add_epi64 _mm256_sub_epi64|_mm_sub_epi64 _mm256_cmpeq_epi64|_mm_cmpeq_epi64
        _mm256_cmpgt_epi64|_mm_cmpgt_epi64 _mm256_sll_epi64|_mm_sll_epi64 _mm256_srl_epi64|_mm_srl_epi64
}

/// # Safety
/// The CPU must have AVX, and both addresses must be valid quads.
#[inline(always)]
pub(super) unsafe fn subtract_two_quads<const WIDE: bool>(quads: __m256, [low, high]: [*mut Quad; 2]) {
    macro_rules! subtract {
        ($quad:expr, $to:ident) => {
            *$to.cast() =
                if WIDE { cast(_mm_sub_pd(*$to.cast(), cast($quad))) } else { _mm_sub_ps(*$to.cast(), $quad) }
        };
    }
    unsafe {
        subtract!(_mm256_castps256_ps128(quads), low);
        subtract!(_mm256_extractf128_ps::<1>(quads), high);
    }
}

/// # Safety
/// The CPU must have AVX, and `to` must have two valid quads.
#[inline(always)]
pub(super) unsafe fn subtract_row<const WIDE: bool>(row: __m256, to: *mut Quad) {
    unsafe {
        let stored = _mm256_loadu_ps(to.cast());
        let rest =
            if WIDE { cast(_mm256_sub_pd(cast(stored), cast(row))) } else { _mm256_sub_ps(stored, row) };
        _mm256_storeu_ps(to.cast(), rest);
    }
}

/// The low quads of both, and their high quads.
#[inline(always)]
unsafe fn swap_quads(a: __m256, b: __m256) -> [__m256; 2] {
    unsafe { [_mm256_permute2f128_ps::<0x20>(a, b), _mm256_permute2f128_ps::<0x31>(a, b)] }
}

impl<const AVX2: bool> QuadRegisters for Ymm<AVX2> {
    #[inline(always)]
    unsafe fn load_quad_pairs(self, address: impl Fn(usize) -> *const Quad) -> [U32x8<AVX2>; 2] {
        unsafe {
            let quads = swap_quads(_mm256_loadu_ps(address(0).cast()), _mm256_loadu_ps(address(1).cast()));
            [U32x8(quads[0]), U32x8(quads[1])]
        }
    }

    #[inline(always)]
    unsafe fn subtract_quad_pairs<const WIDE: bool>(
        [first, second]: [U32x8<AVX2>; 2],
        address: impl Fn(usize) -> *mut Quad,
    ) {
        unsafe {
            let rows = swap_quads(first.0, second.0);
            subtract_row::<WIDE>(rows[0], address(0));
            subtract_row::<WIDE>(rows[1], address(1));
        }
    }

    #[inline(always)]
    unsafe fn load_quads(self, address: impl Fn(usize) -> *const Quad) -> U32x8<AVX2> {
        unsafe { U32x8(_mm256_set_m128(*address(1).cast(), *address(0).cast())) }
    }

    #[inline(always)]
    unsafe fn subtract_quads<const WIDE: bool>(quads: U32x8<AVX2>, address: impl Fn(usize) -> *mut Quad) {
        unsafe { subtract_two_quads::<WIDE>(quads.0, [address(0), address(1)]) }
    }

    intrinsics! {
        fn interleave_narrow(a: Self::U32, b: Self::U32) -> [Self::U32; 2] =
            [U32x8(_mm256_unpacklo_ps(a.0, b.0)), U32x8(_mm256_unpackhi_ps(a.0, b.0))];
        fn interleave_wide(a: Self::U32, b: Self::U32) -> [Self::U32; 2] =
            [U32x8(_mm256_shuffle_ps::<0b01_00_01_00>(a.0, b.0)), U32x8(_mm256_shuffle_ps::<0b11_10_11_10>(a.0, b.0))];
        fn sum_quads(a: Self::F32) -> [f32; 4] =
            transmute::<__m128, [f32; 4]>(_mm_add_ps(_mm256_castps256_ps128(a.0), _mm256_extractf128_ps::<1>(a.0)));
    }
}

/// Pairs each lane of `low` with the same lane of `high` into a 64-bit lane.
#[inline(always)]
fn widened(low: __m256, high: __m256) -> (__m256d, __m256d) {
    unsafe {
        let a = _mm256_unpacklo_ps(low, high);
        let b = _mm256_unpackhi_ps(low, high);
        (cast(_mm256_permute2f128_ps::<0x20>(a, b)), cast(_mm256_permute2f128_ps::<0x31>(a, b)))
    }
}

/// The low word of each 64-bit lane.
#[inline(always)]
fn narrowed(low: __m256d, high: __m256d) -> __m256 {
    unsafe {
        let a = _mm256_permute2f128_pd::<0x20>(low, high);
        let b = _mm256_permute2f128_pd::<0x31>(low, high);
        _mm256_shuffle_ps::<0b10_00_10_00>(cast(a), cast(b))
    }
}

/// For each mask, the lanes whose bit is set.
static PACK_LANES: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut bits = 0;
    while bits < 256 {
        let mut left = bits;
        let mut to = 0;
        while left != 0 {
            table[bits][to] = left.trailing_zeros() as u8;
            left &= left - 1;
            to += 1;
        }
        bits += 1;
    }
    table
};

impl<const AVX2: bool> Simd for Ymm<AVX2> {
    const ISA: Isa = if AVX2 { Isa::Avx2 } else { Isa::Avx };
    const HAS_FMA: bool = AVX2;

    intrinsics! {
        fn detect() -> Option<Self> = Self::ISA.is_available().then_some(Self(()));
        fn mask_from_bits(self, bits: u32) -> Self::Mask = {
            let lane_bits = U32x8::<AVX2>(cast([1_u32, 2, 4, 8, 16, 32, 64, 128]));
            Register::eq(IntegerRegister::and(U32x8::splat(self, bits), lane_bits), lane_bits)
        };
        fn mask_bits(mask: Self::Mask) -> u32 = _mm256_movemask_ps(mask.0).cast_unsigned();
        fn widen_mask(mask: Self::Mask) -> Self::WideMask = {
            let (low, high) = widened(mask.0, mask.0);
            Halves(Mask4(low), Mask4(high))
        };
        fn narrow_mask(mask: Self::WideMask) -> Self::Mask = Mask8(narrowed(mask.0.0, mask.1.0));
        fn f32_to_f64(a: Self::F32) -> Self::F64 = Halves(
            F64x4(_mm256_cvtps_pd(_mm256_castps256_ps128(a.0))),
            F64x4(_mm256_cvtps_pd(_mm256_extractf128_ps::<1>(a.0))),
        );
        fn f64_to_f32(a: Self::F64) -> Self::F32 = F32x8(_mm256_set_m128(_mm256_cvtpd_ps(a.1.0), _mm256_cvtpd_ps(a.0.0)));
        fn i32_to_f32(a: Self::U32) -> Self::F32 = F32x8(_mm256_cvtepi32_ps(cast(a.0)));
        fn i32_to_f64(a: Self::U32) -> Self::F64 = Halves(
            F64x4(_mm256_cvtepi32_pd(_mm256_castsi256_si128(cast(a.0)))),
            F64x4(_mm256_cvtepi32_pd(_mm256_extractf128_si256::<1>(cast(a.0)))),
        );
        fn f32_to_i32(a: Self::F32) -> Self::U32 = U32x8(cast(_mm256_cvttps_epi32(a.0)));
        fn f64_to_i32(a: Self::F64) -> Self::U32 =
            U32x8(cast(_mm256_set_m128i(_mm256_cvttpd_epi32(a.1.0), _mm256_cvttpd_epi32(a.0.0))));
        fn u32_to_u64(a: Self::U32) -> Self::U64 = {
            let (low, high) = widened(a.0, _mm256_setzero_ps());
            Halves(U64x4(low), U64x4(high))
        };
        fn u64_to_u32(a: Self::U64) -> Self::U32 = U32x8(narrowed(a.0.0, a.1.0));
        fn reciprocal_root_estimate(a: Self::F32) -> Self::F32 = F32x8(_mm256_rsqrt_ps(a.0));
        fn permute(a: Self::U32, indices: Self::U32) -> Self::U32 = if AVX2 {
            U32x8(_mm256_permutevar8x32_ps(a.0, cast(indices.0)))
        } else {
            let [low, high] = swap_quads(a.0, a.0);
            let is_high = IntegerRegister::shl(indices, 29).0;
            let indices = cast(indices.0);
            U32x8(_mm256_blendv_ps(_mm256_permutevar_ps(low, indices), _mm256_permutevar_ps(high, indices), is_high))
        };
    }

    #[inline(always)]
    unsafe fn left_pack(a: Self::U32, bits: u32, to: *mut u32) {
        let bits = bits as usize;
        unsafe {
            if AVX2 {
                let lanes = _mm256_cvtepu8_epi32(_mm_loadl_epi64(PACK_LANES[bits & 255].as_ptr().cast()));
                _mm256_storeu_ps(to.cast(), _mm256_permutevar8x32_ps(a.0, lanes));
            } else {
                let low = _mm_shuffle_epi8(_mm256_castsi256_si128(cast(a.0)), cast(PACK_QUAD[bits & 15]));
                let high = _mm_shuffle_epi8(
                    _mm256_extractf128_si256::<1>(cast(a.0)),
                    cast(PACK_QUAD[bits >> 4 & 15]),
                );
                _mm_storeu_si128(to.cast(), low);
                _mm_storeu_si128(to.add((bits & 15).count_ones() as usize).cast(), high);
            }
        }
    }
}
