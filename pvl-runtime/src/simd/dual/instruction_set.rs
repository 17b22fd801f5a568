//! Conversions, loads and elementary functions of dual numbers. The plain instruction set does the work.

use super::directions::Directions;
use super::float::{DualFloat, PlainFloat};
use super::integer::DualInteger;
use super::token::Dual;
use crate::isa::Isa;
use crate::simd::array::{array_of, unrolled};
use crate::simd::instruction_set::{Rule, Simd, Tangent};
use crate::simd::quads::{Quad, RowAccess};
use crate::simd::register::{IntegerRegister, Register, Registers, Sealed};

impl<S, W> Sealed for Dual<S, W> {}

impl<S: Simd, W: Directions> Registers for Dual<S, W> {
    const LANES: usize = S::LANES;
    type Mask = S::Mask;
    type WideMask = S::WideMask;
    type U32 = DualInteger<S::U32, W>;
    type U64 = DualInteger<S::U64, W>;
    type F32 = DualFloat<S::F32, W>;
    type F64 = DualFloat<S::F64, W>;
}

impl<S: Simd, W: Directions> Dual<S, W> {
    #[inline(always)]
    fn quads<R: IntegerRegister<Simd = S>, const N: usize, const Q: usize>(
        self,
        words: [[R; N]; Q],
    ) -> [[DualInteger<R, W>; N]; Q] {
        let blank = DualInteger::splat(self, R::Lane::default());
        array_of!([blank; N], Q, |quad| array_of!(blank, N, |k| DualInteger::new(self, words[quad][k])))
    }

    #[inline(always)]
    fn plain_quads<R: IntegerRegister<Simd = S>, const N: usize, const Q: usize>(
        self,
        words: [[DualInteger<R, W>; N]; Q],
    ) -> [[R; N]; Q] {
        let blank = R::splat(self.plain, R::Lane::default());
        array_of!([blank; N], Q, |quad| array_of!(blank, N, |k| words[quad][k].value))
    }

    /// The result of a function of `arguments`, from its tangent there.
    #[inline(always)]
    fn along<R: PlainFloat<Simd = S>, const N: usize>(
        self,
        tangent: Tangent<R, N>,
        arguments: &[DualFloat<R, W>; N],
    ) -> DualFloat<R, W> {
        let mut result = DualFloat::constant(self, tangent.value);
        unrolled!(N, |k| result.chain_unless_flat(&arguments[k], tangent.partials[k]));
        result
    }
}

impl<S: Simd, W: Directions> RowAccess for Dual<S, W> {
    #[inline(always)]
    unsafe fn gather_narrow<const Q: usize>(
        self,
        address: impl Fn(usize) -> *const Quad,
    ) -> [[Self::U32; 4]; Q] {
        self.quads(unsafe { self.plain.gather_narrow(address) })
    }

    #[inline(always)]
    unsafe fn gather_wide<const Q: usize>(
        self,
        address: impl Fn(usize) -> *const Quad,
    ) -> [[Self::U64; 2]; Q] {
        self.quads(unsafe { self.plain.gather_wide(address) })
    }

    #[inline(always)]
    unsafe fn subtract_narrow<const Q: usize>(
        self,
        words: [[Self::U32; 4]; Q],
        address: impl Fn(usize) -> *mut Quad,
    ) {
        unsafe { self.plain.subtract_narrow(self.plain_quads(words), address) }
    }

    #[inline(always)]
    unsafe fn subtract_wide<const Q: usize>(
        self,
        words: [[Self::U64; 2]; Q],
        address: impl Fn(usize) -> *mut Quad,
    ) {
        unsafe { self.plain.subtract_wide(self.plain_quads(words), address) }
    }

    #[inline(always)]
    fn sum_narrow([a, b, c, d]: [Self::F32; 4]) -> [f32; 4] {
        S::sum_narrow([a.value, b.value, c.value, d.value])
    }
}

impl<S: Simd, W: Directions> Simd for Dual<S, W> {
    const ISA: Isa = S::ISA;
    const HAS_FMA: bool = S::HAS_FMA;
    const HAS_SLOPES: bool = true;

    operations! {
        fn detect() -> Option<Self> = S::detect().map(Self::new);
        fn mask_from_bits(self, bits: u32) -> S::Mask = self.plain.mask_from_bits(bits);
        fn mask_bits(mask: S::Mask) -> u32 = S::mask_bits(mask);
        fn widen_mask(mask: S::Mask) -> S::WideMask = S::widen_mask(mask);
        fn narrow_mask(mask: S::WideMask) -> S::Mask = S::narrow_mask(mask);
        fn f32_to_f64(a: Self::F32) -> Self::F64 = Self::F64::splat(a.simd, 0.0).merged(&a, #[inline(always)] |_, a| S::f32_to_f64(a));
        fn f64_to_f32(a: Self::F64) -> Self::F32 = Self::F32::splat(a.simd, 0.0).merged(&a, #[inline(always)] |_, a| S::f64_to_f32(a));
        fn i32_to_f32(a: Self::U32) -> Self::F32 = DualFloat::constant(a.simd, S::i32_to_f32(a.value));
        fn i32_to_f64(a: Self::U32) -> Self::F64 = DualFloat::constant(a.simd, S::i32_to_f64(a.value));
        fn f32_to_i32(a: Self::F32) -> Self::U32 = DualInteger::new(a.simd, S::f32_to_i32(a.value));
        fn f64_to_i32(a: Self::F64) -> Self::U32 = DualInteger::new(a.simd, S::f64_to_i32(a.value));
        fn u32_to_u64(a: Self::U32) -> Self::U64 = a.with(S::u32_to_u64(a.value));
        fn u64_to_u32(a: Self::U64) -> Self::U32 = a.with(S::u64_to_u32(a.value));
        fn permute(a: Self::U32, indices: Self::U32) -> Self::U32 = a.with(S::permute(a.value, indices.value));
    }

    #[inline(always)]
    fn reciprocal_root_estimate(a: Self::F32) -> Self::F32 {
        let value = S::reciprocal_root_estimate(a.value);
        let cube = S::F32::mul(S::F32::mul(value, value), value);
        let partial = S::F32::mul(cube, S::F32::splat(a.simd.plain, -0.5));
        a.simd.along(Tangent { value, partials: [partial] }, &[a])
    }

    #[inline(always)]
    unsafe fn left_pack(a: Self::U32, bits: u32, to: *mut u32) {
        unsafe { S::left_pack(a.value, bits, to) }
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn narrow_by_rule<const N: usize>(self, rule: impl Rule<N>, arguments: [Self::F32; N]) -> Self::F32 {
        let values = array_of!(arguments[0].value, N, |k| arguments[k].value);
        self.along(rule.narrow(self.plain, values), &arguments)
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn wide_by_rule<const N: usize>(self, rule: impl Rule<N>, arguments: [Self::F64; N]) -> Self::F64 {
        let values = array_of!(arguments[0].value, N, |k| arguments[k].value);
        self.along(rule.wide(self.plain, values), &arguments)
    }
}
