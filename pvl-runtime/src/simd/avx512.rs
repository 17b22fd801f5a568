//! AVX-512 with the F, VL, DQ and BW subsets, which every server CPU since Skylake has.

#[cfg(not(pvl_avx512_models))]
use std::arch::x86_64::*;
use std::mem::transmute;

use super::avx::{subtract_row, subtract_two_quads};
use super::halves::Halves;
use super::instruction_set::Simd;
use super::quads::{Quad, QuadRegisters};
use super::register::{FloatRegister, IntegerRegister, MaskRegister, Register, Registers, Sealed};
use crate::isa::Isa;

// The project's tests also run this file on CPUs without AVX-512, with models in place of its intrinsics.
#[cfg(pvl_avx512_models)]
#[path = "../../../tests/avx512_models/mod.rs"]
mod models;
#[cfg(pvl_avx512_models)]
use models::*;

#[derive(Clone, Copy, Debug)]
pub struct Avx512(());

newtypes!(F32x16(__m512) F64x8(__m512d) U32x16(__m512i) U64x8(__m512i) Mask16(__mmask16) Mask8(__mmask8));

impl Sealed for Avx512 {}

impl Registers for Avx512 {
    const LANES: usize = 16;
    type Mask = Mask16;
    type WideMask = Halves<Mask8>;
    type U32 = U32x16;
    type U64 = Halves<U64x8>;
    type F32 = F32x16;
    type F64 = Halves<F64x8>;
}

/// Swaps neighbouring blocks of `bytes` bytes.
#[inline(always)]
fn exchange_bytes(a: __m512i, bytes: usize) -> __m512i {
    unsafe {
        match bytes {
            4 => _mm512_shuffle_epi32::<0b10_11_00_01>(a),
            8 => _mm512_shuffle_epi32::<0b01_00_11_10>(a),
            16 => _mm512_shuffle_i32x4::<0b10_11_00_01>(a, a),
            _ => _mm512_shuffle_i32x4::<0b01_00_11_10>(a, a),
        }
    }
}

macro_rules! registers {
    (
        $mask:ident,
        $float:ident of $lane:ty: $set:ident $blend:ident $add:ident $sub:ident $mul:ident $div:ident
            $sqrt:ident $fma:ident $compare:ident $round:ident $min:ident $max:ident,
        $integer:ident of $word:ty: $int_set:ident $int_blend:ident $int_add:ident $int_sub:ident
            $int_mul:ident $int_compare:ident $shl:ident $shr:ident
    ) => {
        impl MaskRegister for $mask {
            intrinsics! {
                fn and(a: Self, b: Self) -> Self = Self(a.0 & b.0);
                fn or(a: Self, b: Self) -> Self = Self(a.0 | b.0);
                fn not(a: Self) -> Self = Self(!a.0);
            }
        }

        impl Register for $float {
            type Simd = Avx512;
            type Lane = $lane;
            type Mask = $mask;

            intrinsics! {
                fn splat(_simd: Avx512, lane: $lane) -> Self = Self($set(lane));
                fn select(mask: $mask, a: Self, b: Self) -> Self = Self($blend(mask.0, b.0, a.0));
                fn add(a: Self, b: Self) -> Self = Self($add(a.0, b.0));
                fn sub(a: Self, b: Self) -> Self = Self($sub(a.0, b.0));
                fn mul(a: Self, b: Self) -> Self = Self($mul(a.0, b.0));
                fn eq(a: Self, b: Self) -> $mask = $mask($compare::<_CMP_EQ_OQ>(a.0, b.0));
                fn lt(a: Self, b: Self) -> $mask = $mask($compare::<_CMP_LT_OQ>(a.0, b.0));
                fn exchange(a: Self, distance: usize) -> Self = Self::from_bits($integer::exchange(a.to_bits(), distance));
            }
        }

        impl FloatRegister for $float {
            type Bits = $integer;

            intrinsics! {
                fn div(a: Self, b: Self) -> Self = Self($div(a.0, b.0));
                fn sqrt(a: Self) -> Self = Self($sqrt(a.0));
                fn mul_add(a: Self, b: Self, c: Self) -> Self = Self($fma(a.0, b.0, c.0));
                fn le(a: Self, b: Self) -> $mask = $mask($compare::<_CMP_LE_OQ>(a.0, b.0));
                fn lesser(a: Self, b: Self) -> Self = Self($min(a.0, b.0));
                fn greater(a: Self, b: Self) -> Self = Self($max(a.0, b.0));
                fn floor(a: Self) -> Self = Self($round::<{ _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC }>(a.0));
                fn round_ties_even(a: Self) -> Self = Self($round::<_MM_FROUND_NO_EXC>(a.0));
            }
        }

        impl Register for $integer {
            type Simd = Avx512;
            type Lane = $word;
            type Mask = $mask;

            intrinsics! {
                fn splat(_simd: Avx512, lane: $word) -> Self = Self($int_set(lane.cast_signed()));
                fn select(mask: $mask, a: Self, b: Self) -> Self = Self($int_blend(mask.0, b.0, a.0));
                fn add(a: Self, b: Self) -> Self = Self($int_add(a.0, b.0));
                fn sub(a: Self, b: Self) -> Self = Self($int_sub(a.0, b.0));
                fn mul(a: Self, b: Self) -> Self = Self($int_mul(a.0, b.0));
                fn eq(a: Self, b: Self) -> $mask = $mask($int_compare::<_MM_CMPINT_EQ>(a.0, b.0));
                fn lt(a: Self, b: Self) -> $mask = $mask($int_compare::<_MM_CMPINT_LT>(a.0, b.0));
                fn exchange(a: Self, distance: usize) -> Self = Self(exchange_bytes(a.0, distance * size_of::<$word>()));
            }
        }

        impl IntegerRegister for $integer {
            intrinsics! {
                fn and(a: Self, b: Self) -> Self = Self(_mm512_and_si512(a.0, b.0));
                fn or(a: Self, b: Self) -> Self = Self(_mm512_or_si512(a.0, b.0));
                fn xor(a: Self, b: Self) -> Self = Self(_mm512_xor_si512(a.0, b.0));
                fn shl(a: Self, count: u32) -> Self = Self($shl(a.0, _mm_cvtsi32_si128(count.cast_signed())));
                fn shr(a: Self, count: u32) -> Self = Self($shr(a.0, _mm_cvtsi32_si128(count.cast_signed())));
            }
        }
    };
}

registers! {
    Mask16,
    F32x16 of f32: _mm512_set1_ps _mm512_mask_blend_ps _mm512_add_ps _mm512_sub_ps _mm512_mul_ps _mm512_div_ps
        _mm512_sqrt_ps _mm512_fmadd_ps _mm512_cmp_ps_mask _mm512_roundscale_ps _mm512_min_ps _mm512_max_ps,
    U32x16 of u32: _mm512_set1_epi32 _mm512_mask_blend_epi32 _mm512_add_epi32 _mm512_sub_epi32
        _mm512_mullo_epi32 _mm512_cmp_epi32_mask _mm512_sll_epi32 _mm512_srl_epi32
}

registers! {
    Mask8,
    F64x8 of f64: _mm512_set1_pd _mm512_mask_blend_pd _mm512_add_pd _mm512_sub_pd _mm512_mul_pd _mm512_div_pd
        _mm512_sqrt_pd _mm512_fmadd_pd _mm512_cmp_pd_mask _mm512_roundscale_pd _mm512_min_pd _mm512_max_pd,
    U64x8 of u64: _mm512_set1_epi64 _mm512_mask_blend_epi64 _mm512_add_epi64 _mm512_sub_epi64
        _mm512_mullo_epi64 _mm512_cmp_epi64_mask _mm512_sll_epi64 _mm512_srl_epi64
}

impl QuadRegisters for Avx512 {
    #[inline(always)]
    unsafe fn load_quad_pairs(self, address: impl Fn(usize) -> *const Quad) -> [U32x16; 2] {
        unsafe {
            let a = joined(_mm256_loadu_si256(address(0).cast()), _mm256_loadu_si256(address(1).cast())).0;
            let b = joined(_mm256_loadu_si256(address(2).cast()), _mm256_loadu_si256(address(3).cast())).0;
            [
                U32x16(_mm512_shuffle_i32x4::<0b10_00_10_00>(a, b)),
                U32x16(_mm512_shuffle_i32x4::<0b11_01_11_01>(a, b)),
            ]
        }
    }

    #[inline(always)]
    unsafe fn subtract_quad_pairs<const WIDE: bool>(
        [first, second]: [U32x16; 2],
        address: impl Fn(usize) -> *mut Quad,
    ) {
        unsafe {
            let low = halves(_mm512_permutex2var_epi64(
                first.0,
                _mm512_setr_epi64(0, 1, 8, 9, 2, 3, 10, 11),
                second.0,
            ));
            let high = halves(_mm512_permutex2var_epi64(
                first.0,
                _mm512_setr_epi64(4, 5, 12, 13, 6, 7, 14, 15),
                second.0,
            ));
            subtract_row::<WIDE>(_mm256_castsi256_ps(low.0), address(0));
            subtract_row::<WIDE>(_mm256_castsi256_ps(low.1), address(1));
            subtract_row::<WIDE>(_mm256_castsi256_ps(high.0), address(2));
            subtract_row::<WIDE>(_mm256_castsi256_ps(high.1), address(3));
        }
    }

    #[inline(always)]
    unsafe fn load_quads(self, address: impl Fn(usize) -> *const Quad) -> U32x16 {
        unsafe {
            let low = _mm256_set_m128(*address(1).cast(), *address(0).cast());
            let high = _mm256_set_m128(*address(3).cast(), *address(2).cast());
            F32x16(_mm512_insertf32x8::<1>(_mm512_castps256_ps512(low), high)).to_bits()
        }
    }

    #[inline(always)]
    unsafe fn subtract_quads<const WIDE: bool>(quads: U32x16, address: impl Fn(usize) -> *mut Quad) {
        let quads = F32x16::from_bits(quads).0;
        unsafe {
            subtract_two_quads::<WIDE>(_mm512_castps512_ps256(quads), [address(0), address(1)]);
            subtract_two_quads::<WIDE>(_mm512_extractf32x8_ps::<1>(quads), [address(2), address(3)]);
        }
    }

    intrinsics! {
        fn interleave_narrow(a: U32x16, b: U32x16) -> [U32x16; 2] =
            [U32x16(_mm512_unpacklo_epi32(a.0, b.0)), U32x16(_mm512_unpackhi_epi32(a.0, b.0))];
        fn interleave_wide(a: U32x16, b: U32x16) -> [U32x16; 2] =
            [U32x16(_mm512_unpacklo_epi64(a.0, b.0)), U32x16(_mm512_unpackhi_epi64(a.0, b.0))];
        fn sum_quads(a: F32x16) -> [f32; 4] = {
            let half = _mm256_add_ps(_mm512_castps512_ps256(a.0), _mm512_extractf32x8_ps::<1>(a.0));
            transmute::<__m128, [f32; 4]>(_mm_add_ps(_mm256_castps256_ps128(half), _mm256_extractf128_ps::<1>(half)))
        };
    }
}

#[inline(always)]
fn halves(a: __m512i) -> (__m256i, __m256i) {
    unsafe { (_mm512_castsi512_si256(a), _mm512_extracti64x4_epi64::<1>(a)) }
}

#[inline(always)]
fn joined(low: __m256i, high: __m256i) -> U32x16 {
    unsafe { U32x16(_mm512_inserti64x4::<1>(_mm512_castsi256_si512(low), high)) }
}

impl Simd for Avx512 {
    const ISA: Isa = Isa::Avx512;
    const HAS_FMA: bool = true;

    intrinsics! {
        fn detect() -> Option<Self> = Self::ISA.is_available().then_some(Self(()));
        fn mask_from_bits(self, bits: u32) -> Mask16 = Mask16(bits as u16);
        fn mask_bits(mask: Mask16) -> u32 = mask.0.into();
        fn widen_mask(mask: Mask16) -> Halves<Mask8> = Halves(Mask8(mask.0 as u8), Mask8((mask.0 >> 8) as u8));
        fn narrow_mask(mask: Halves<Mask8>) -> Mask16 = Mask16(_mm512_kunpackb(mask.1.0.into(), mask.0.0.into()));
        fn f32_to_f64(a: F32x16) -> Halves<F64x8> = Halves(
            F64x8(_mm512_cvtps_pd(_mm512_castps512_ps256(a.0))),
            F64x8(_mm512_cvtps_pd(_mm512_extractf32x8_ps::<1>(a.0))),
        );
        fn f64_to_f32(a: Halves<F64x8>) -> F32x16 =
            F32x16(_mm512_insertf32x8::<1>(_mm512_castps256_ps512(_mm512_cvtpd_ps(a.0.0)), _mm512_cvtpd_ps(a.1.0)));
        fn i32_to_f32(a: U32x16) -> F32x16 = F32x16(_mm512_cvtepi32_ps(a.0));
        fn i32_to_f64(a: U32x16) -> Halves<F64x8> = {
            let (low, high) = halves(a.0);
            Halves(F64x8(_mm512_cvtepi32_pd(low)), F64x8(_mm512_cvtepi32_pd(high)))
        };
        fn f32_to_i32(a: F32x16) -> U32x16 = U32x16(_mm512_cvttps_epi32(a.0));
        fn f64_to_i32(a: Halves<F64x8>) -> U32x16 = joined(_mm512_cvttpd_epi32(a.0.0), _mm512_cvttpd_epi32(a.1.0));
        fn u32_to_u64(a: U32x16) -> Halves<U64x8> = {
            let (low, high) = halves(a.0);
            Halves(U64x8(_mm512_cvtepu32_epi64(low)), U64x8(_mm512_cvtepu32_epi64(high)))
        };
        fn u64_to_u32(a: Halves<U64x8>) -> U32x16 = joined(_mm512_cvtepi64_epi32(a.0.0), _mm512_cvtepi64_epi32(a.1.0));
        fn reciprocal_root_estimate(a: F32x16) -> F32x16 = F32x16(_mm512_rsqrt14_ps(a.0));
        fn permute(a: U32x16, indices: U32x16) -> U32x16 = U32x16(_mm512_permutexvar_epi32(indices.0, a.0));
    }

    #[inline(always)]
    unsafe fn left_pack(a: U32x16, bits: u32, to: *mut u32) {
        // Compressing straight to memory is microcoded on Zen 4, so compress in a register. Merging into
        // `a` rather than zeroing avoids that core's false dependency on the destination.
        unsafe { U32x16(_mm512_mask_compress_epi32(a.0, bits as u16, a.0)).store(to) }
    }
}
