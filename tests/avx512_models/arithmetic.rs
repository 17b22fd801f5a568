//! Operations within each lane. An immediate value that has no model is a compile error.

use std::arch::x86_64::_MM_FROUND_TO_NEAREST_INT;
use std::array;

use super::registers::{blend, cast, mask_where, zip};
use super::{
    __m128i, __m512, __m512d, __m512i, __mmask8, __mmask16, _CMP_EQ_OQ, _CMP_LE_OQ, _CMP_LT_OQ,
    _MM_CMPINT_EQ, _MM_CMPINT_LT, _MM_FROUND_NO_EXC, _MM_FROUND_TO_NEG_INF,
};

const TO_NEAREST: i32 = _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC;
const DOWNWARDS: i32 = _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC;

macro_rules! floats {
    (
        $register:ident, $mask:ident, [$lane:ty; $lanes:literal]: $set:ident $blend:ident $add:ident $sub:ident
        $mul:ident $div:ident $sqrt:ident $fma:ident $min:ident $max:ident $compare:ident $round:ident
    ) => {
        models! {
            fn $set(a: $lane) -> $register { $register([a; $lanes]) }
            fn $blend(k: $mask, a: $register, b: $register) -> $register { blend::<$lane, $lanes, _>(k.into(), a, b) }
            fn $add(a: $register, b: $register) -> $register { zip::<$lane, $lanes, _>(a, b, |a, b| a + b) }
            fn $sub(a: $register, b: $register) -> $register { zip::<$lane, $lanes, _>(a, b, |a, b| a - b) }
            fn $mul(a: $register, b: $register) -> $register { zip::<$lane, $lanes, _>(a, b, |a, b| a * b) }
            fn $div(a: $register, b: $register) -> $register { zip::<$lane, $lanes, _>(a, b, |a, b| a / b) }
            fn $sqrt(a: $register) -> $register { $register(a.0.map(<$lane>::sqrt)) }
            fn $fma(a: $register, b: $register, c: $register) -> $register {
                $register(array::from_fn(|lane| a.0[lane].mul_add(b.0[lane], c.0[lane])))
            }
            /// Gives `b` if either is NaN, or both are zeros.
            fn $min(a: $register, b: $register) -> $register {
                zip::<$lane, $lanes, _>(a, b, |a, b| if a < b { a } else { b })
            }
            /// Gives `b` if either is NaN, or both are zeros.
            fn $max(a: $register, b: $register) -> $register {
                zip::<$lane, $lanes, _>(a, b, |a, b| if a > b { a } else { b })
            }
            fn $compare<PREDICATE>(a: $register, b: $register) -> $mask {
                const { assert!(matches!(PREDICATE, _CMP_EQ_OQ | _CMP_LT_OQ | _CMP_LE_OQ)) };
                let holds = |a: $lane, b: $lane| match PREDICATE {
                    _CMP_EQ_OQ => a == b,
                    _CMP_LT_OQ => a < b,
                    _ => a <= b,
                };
                mask_where::<$lane, $lanes, _>(a, b, holds) as $mask
            }
            fn $round<MODE>(a: $register) -> $register {
                const { assert!(matches!(MODE, TO_NEAREST | DOWNWARDS)) };
                $register(a.0.map(|a| if MODE == DOWNWARDS { a.floor() } else { a.round_ties_even() }))
            }
        }
    };
}

floats! {
    __m512, __mmask16, [f32; 16]: _mm512_set1_ps _mm512_mask_blend_ps _mm512_add_ps _mm512_sub_ps _mm512_mul_ps
    _mm512_div_ps _mm512_sqrt_ps _mm512_fmadd_ps _mm512_min_ps _mm512_max_ps _mm512_cmp_ps_mask _mm512_roundscale_ps
}

floats! {
    __m512d, __mmask8, [f64; 8]: _mm512_set1_pd _mm512_mask_blend_pd _mm512_add_pd _mm512_sub_pd _mm512_mul_pd
    _mm512_div_pd _mm512_sqrt_pd _mm512_fmadd_pd _mm512_min_pd _mm512_max_pd _mm512_cmp_pd_mask _mm512_roundscale_pd
}

models! {
    /// Intel promises only a relative error below 2⁻¹⁴. Keeping 15 bits has errors of up to that.
    fn _mm512_rsqrt14_ps(a: __m512) -> __m512 {
        __m512(a.0.map(|a| f32::from_bits(a.sqrt().recip().to_bits() & !0x1ff)))
    }
}

/// A shift takes its count from the low 64 bits. One that is the lane's width or more clears the lane.
fn shift_count(count: __m128i) -> u32 {
    let [low, _]: [u64; 2] = cast(count);
    low.try_into().unwrap_or(u32::MAX)
}

macro_rules! integers {
    (
        $mask:ident, [$signed:ty, $unsigned:ty; $lanes:literal]: $set:ident $blend:ident $add:ident $sub:ident
        $mul:ident $compare:ident $shl:ident $shr:ident
    ) => {
        models! {
            fn $set(a: $signed) -> __m512i { cast([a; $lanes]) }
            fn $blend(k: $mask, a: __m512i, b: __m512i) -> __m512i { blend::<$signed, $lanes, _>(k.into(), a, b) }
            fn $add(a: __m512i, b: __m512i) -> __m512i { zip::<_, $lanes, _>(a, b, <$signed>::wrapping_add) }
            fn $sub(a: __m512i, b: __m512i) -> __m512i { zip::<_, $lanes, _>(a, b, <$signed>::wrapping_sub) }
            fn $mul(a: __m512i, b: __m512i) -> __m512i { zip::<_, $lanes, _>(a, b, <$signed>::wrapping_mul) }
            fn $compare<PREDICATE>(a: __m512i, b: __m512i) -> $mask {
                const { assert!(matches!(PREDICATE, _MM_CMPINT_EQ | _MM_CMPINT_LT)) };
                let holds = |a: $signed, b: $signed| if PREDICATE == _MM_CMPINT_EQ { a == b } else { a < b };
                mask_where::<$signed, $lanes, _>(a, b, holds) as $mask
            }
            fn $shl(a: __m512i, count: __m128i) -> __m512i {
                let lanes: [$unsigned; $lanes] = cast(a);
                cast(lanes.map(|lane| lane.unbounded_shl(shift_count(count))))
            }
            fn $shr(a: __m512i, count: __m128i) -> __m512i {
                let lanes: [$unsigned; $lanes] = cast(a);
                cast(lanes.map(|lane| lane.unbounded_shr(shift_count(count))))
            }
        }
    };
}

integers! {
    __mmask16, [i32, u32; 16]: _mm512_set1_epi32 _mm512_mask_blend_epi32 _mm512_add_epi32 _mm512_sub_epi32
    _mm512_mullo_epi32 _mm512_cmp_epi32_mask _mm512_sll_epi32 _mm512_srl_epi32
}

integers! {
    __mmask8, [i64, u64; 8]: _mm512_set1_epi64 _mm512_mask_blend_epi64 _mm512_add_epi64 _mm512_sub_epi64
    _mm512_mullo_epi64 _mm512_cmp_epi64_mask _mm512_sll_epi64 _mm512_srl_epi64
}

models! {
    fn _mm512_and_si512(a: __m512i, b: __m512i) -> __m512i { zip::<u64, 8, _>(a, b, |a, b| a & b) }
    fn _mm512_or_si512(a: __m512i, b: __m512i) -> __m512i { zip::<u64, 8, _>(a, b, |a, b| a | b) }
    fn _mm512_xor_si512(a: __m512i, b: __m512i) -> __m512i { zip::<u64, 8, _>(a, b, |a, b| a ^ b) }
}
