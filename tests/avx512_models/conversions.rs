//! Conversions between types of lane.

use super::registers::cast;
use super::{__m256, __m256i, __m512, __m512d, __m512i};

/// NaN, and a value beyond the range, give the "integer indefinite". Rust's `as` would saturate.
fn truncate(value: f64) -> i32 {
    let range = f64::from(i32::MIN)..=f64::from(i32::MAX);
    if range.contains(&value.trunc()) { value as i32 } else { i32::MIN }
}

models! {
    fn _mm512_cvtps_pd(a: __m256) -> __m512d { __m512d(cast::<_, [f32; 8]>(a).map(f64::from)) }
    fn _mm512_cvtpd_ps(a: __m512d) -> __m256 { cast(a.0.map(|lane| lane as f32)) }
    fn _mm512_cvtepi32_ps(a: __m512i) -> __m512 { __m512(cast::<_, [i32; 16]>(a).map(|lane| lane as f32)) }
    fn _mm512_cvtepi32_pd(a: __m256i) -> __m512d { __m512d(cast::<_, [i32; 8]>(a).map(f64::from)) }
    fn _mm512_cvttps_epi32(a: __m512) -> __m512i { cast(a.0.map(|lane| truncate(lane.into()))) }
    fn _mm512_cvttpd_epi32(a: __m512d) -> __m256i { cast(a.0.map(truncate)) }
    fn _mm512_cvtepu32_epi64(a: __m256i) -> __m512i { cast(cast::<_, [u32; 8]>(a).map(u64::from)) }
    fn _mm512_cvtepi64_epi32(a: __m512i) -> __m256i { cast(cast::<_, [u64; 8]>(a).map(|lane| lane as u32)) }
}
