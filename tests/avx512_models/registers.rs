//! The 512-bit registers, and views of a register as an array of lanes.

use std::arch::x86_64::{__m128i, __m256, __m256i};
use std::array;
use std::mem::transmute_copy;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct __m512(pub(super) [f32; 16]);

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct __m512d(pub(super) [f64; 8]);

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct __m512i([u32; 16]);

/// # Safety
/// The type has no padding, and every pattern of bits is a value of it.
pub(super) unsafe trait Plain: Copy {}

macro_rules! plain {
    ($($name:ty)*) => {$(
        // SAFETY: each is a number, or numbers that fill a register.
        unsafe impl Plain for $name {}
    )*};
}

plain!(f32 f64 i32 i64 u32 u64 u128 __m128i __m256 __m256i __m512 __m512d __m512i);

// SAFETY: an array has no padding between its elements.
unsafe impl<T: Plain, const N: usize> Plain for [T; N] {}

/// The same bits as another type.
#[inline(always)]
pub(super) fn cast<From: Plain, To: Plain>(value: From) -> To {
    const { assert!(size_of::<From>() == size_of::<To>()) };
    // SAFETY: the sizes are equal, and both types are `Plain`.
    unsafe { transmute_copy(&value) }
}

/// Applies `operation` to each of the `N` lanes of `a` and `b`.
#[inline(always)]
pub(super) fn zip<T: Plain, const N: usize, R: Plain>(a: R, b: R, operation: impl Fn(T, T) -> T) -> R {
    let [a, b]: [[T; N]; 2] = cast([a, b]);
    cast::<[T; N], R>(array::from_fn(|lane| operation(a[lane], b[lane])))
}

/// Bit `l` says whether `test` holds in lane `l`.
#[inline(always)]
pub(super) fn mask_where<T: Plain, const N: usize, R: Plain>(a: R, b: R, test: impl Fn(T, T) -> bool) -> u16 {
    let [a, b]: [[T; N]; 2] = cast([a, b]);
    (0..N).fold(0, |mask, lane| mask | u16::from(test(a[lane], b[lane])) << lane)
}

/// The lanes of `b` whose bit is set, and the others of `a`.
#[inline(always)]
pub(super) fn blend<T: Plain, const N: usize, R: Plain>(mask: u16, a: R, b: R) -> R {
    let [a, b]: [[T; N]; 2] = cast([a, b]);
    cast::<[T; N], R>(array::from_fn(|lane| if mask >> lane & 1 == 1 { b[lane] } else { a[lane] }))
}
