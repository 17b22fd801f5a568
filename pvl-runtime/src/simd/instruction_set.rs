//! What an instruction set provides beside its registers.

use super::quads::RowAccess;
use crate::isa::Isa;

/// An instruction set.
pub trait Simd: RowAccess {
    const ISA: Isa;
    const HAS_FMA: bool;
    /// Whether its floats are dual numbers.
    const HAS_SLOPES: bool = false;

    fn detect() -> Option<Self>;

    /// Lane `l` is bit `l`.
    fn mask_from_bits(self, bits: u32) -> Self::Mask;
    fn mask_bits(mask: Self::Mask) -> u32;
    fn widen_mask(mask: Self::Mask) -> Self::WideMask;
    fn narrow_mask(mask: Self::WideMask) -> Self::Mask;

    fn f32_to_f64(a: Self::F32) -> Self::F64;
    fn f64_to_f32(a: Self::F64) -> Self::F32;
    fn i32_to_f32(a: Self::U32) -> Self::F32;
    fn i32_to_f64(a: Self::U32) -> Self::F64;
    /// Truncates. A lane beyond the range of `i32` gets either end of that range, and NaN an end or zero.
    fn f32_to_i32(a: Self::F32) -> Self::U32;
    fn f64_to_i32(a: Self::F64) -> Self::U32;
    fn u32_to_u64(a: Self::U32) -> Self::U64;
    fn u64_to_u32(a: Self::U64) -> Self::U32;

    /// 1/√a, within 1.5 × 2⁻¹² of it for a positive normal number. Its bits differ from CPU to CPU.
    fn reciprocal_root_estimate(a: Self::F32) -> Self::F32;

    /// Lane `l` gets lane `indices[l]` of `a`, or an unspecified value if there is no such lane.
    fn permute(a: Self::U32, indices: Self::U32) -> Self::U32;

    /// Stores the lanes whose bit is set side by side, followed by unspecified values.
    ///
    /// # Safety
    /// `LANES` values must be writable at `to`, and `bits` must come from [`Simd::mask_bits`].
    unsafe fn left_pack(a: Self::U32, bits: u32, to: *mut u32);

    /// Applies a function to dual numbers.
    fn narrow_by_rule<const N: usize>(self, _rule: impl Rule<N>, _arguments: [Self::F32; N]) -> Self::F32 {
        unreachable!("only dual numbers need a rule")
    }

    fn wide_by_rule<const N: usize>(self, _rule: impl Rule<N>, _arguments: [Self::F64; N]) -> Self::F64 {
        unreachable!("only dual numbers need a rule")
    }
}

/// A function's value, and its partial derivative by each argument.
pub struct Tangent<R, const N: usize> {
    pub value: R,
    pub partials: [R; N],
}

/// A function of `N` floats that knows its derivatives.
pub trait Rule<const N: usize> {
    fn narrow<S: Simd>(self, simd: S, arguments: [S::F32; N]) -> Tangent<S::F32, N>;
    fn wide<S: Simd>(self, simd: S, arguments: [S::F64; N]) -> Tangent<S::F64, N>;
}
