//! Plain-Rust models of the AVX-512 intrinsics that the runtime uses, after Intel's definitions.
//!
//! With `--cfg pvl_avx512_models`, the runtime's `avx512.rs` takes its intrinsics from here, so its own code
//! and every 16-lane path run on a CPU that has only AVX2. `.ci/avx512` runs the tests that way.
//!
//! The narrower intrinsics are the real ones. They are listed by name, so that an AVX-512 intrinsic with no
//! model is a compile error.

#![allow(non_camel_case_types, reason = "the names are Intel's")]

pub use std::arch::x86_64::{
    __m128, __m128i, __m256, __m256i, __mmask8, __mmask16, _CMP_EQ_OQ, _CMP_LE_OQ, _CMP_LT_OQ, _MM_CMPINT_EQ,
    _MM_CMPINT_LT, _MM_FROUND_NO_EXC, _MM_FROUND_TO_NEG_INF, _mm_add_ps, _mm_cvtsi32_si128, _mm256_add_ps,
    _mm256_castps256_ps128, _mm256_castsi256_ps, _mm256_extractf128_ps, _mm256_loadu_si256, _mm256_set_m128,
};

/// Defines models. Like intrinsics, they are `unsafe` to call from code that has no CPU features. They stay
/// out of line, which keeps the build short.
macro_rules! models {
    ($(
        $(#[$doc:meta])*
        fn $name:ident $(<$immediate:ident>)? ($($parameter:tt)*) -> $output:ty $body:block
    )*) => {$(
        $(#[$doc])*
        #[target_feature(enable = "avx2,fma")]
        #[inline(never)]
        pub fn $name $(<const $immediate: i32>)? ($($parameter)*) -> $output $body
    )*};
}

mod arithmetic;
mod conversions;
mod registers;
mod shuffles;

pub use arithmetic::*;
pub use conversions::*;
pub use registers::{__m512, __m512d, __m512i};
pub use shuffles::*;
