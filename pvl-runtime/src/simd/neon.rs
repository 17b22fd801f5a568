//! NEON, which every 64-bit ARM CPU has.

use std::arch::aarch64::*;
use std::mem::transmute;

use super::halves::Halves;
use super::instruction_set::Simd;
use super::quads::{PACK_QUAD, Quad, QuadRegisters};
use super::register::{FloatRegister, IntegerRegister, MaskRegister, Register, Registers, Sealed};
use crate::isa::Isa;

#[derive(Clone, Copy, Debug)]
pub struct Neon(());

newtypes!(F32x4(float32x4_t) F64x2(float64x2_t) U32x4(uint32x4_t) U64x2(uint64x2_t) Mask4(uint32x4_t) Mask2(uint64x2_t));

impl Sealed for Neon {}

impl Registers for Neon {
    const LANES: usize = 4;
    type Mask = Mask4;
    type WideMask = Halves<Mask2>;
    type U32 = U32x4;
    type U64 = Halves<U64x2>;
    type F32 = F32x4;
    type F64 = Halves<F64x2>;
}

impl U32x4 {
    intrinsics! {
        fn low_product(a: Self, b: Self) -> Self = Self(vmulq_u32(a.0, b.0));
        fn signed_less(a: Self, b: Self) -> Mask4 = Mask4(vcltq_s32(vreinterpretq_s32_u32(a.0), vreinterpretq_s32_u32(b.0)));
        fn shifted(a: Self, left: i32) -> Self = Self(vshlq_u32(a.0, vdupq_n_s32(left)));
        fn exchanged(a: Self, distance: usize) -> Self = Self(if distance == 1 { vrev64q_u32(a.0) } else { vextq_u32::<2>(a.0, a.0) });
    }
}

impl U64x2 {
    intrinsics! {
        // NEON has no 64-bit product.
        fn low_product(a: Self, b: Self) -> Self =
            transmute::<[u64; 2], Self>([a.lane(0).wrapping_mul(b.lane(0)), a.lane(1).wrapping_mul(b.lane(1))]);
        fn signed_less(a: Self, b: Self) -> Mask2 = Mask2(vcltq_s64(vreinterpretq_s64_u64(a.0), vreinterpretq_s64_u64(b.0)));
        fn shifted(a: Self, left: i32) -> Self = Self(vshlq_u64(a.0, vdupq_n_s64(left.into())));
        fn exchanged(a: Self, _distance: usize) -> Self = Self(vextq_u64::<1>(a.0, a.0));
    }
}

macro_rules! registers {
    (
        $mask:ident: $and:ident $or:ident $xor:ident,
        $float:ident of $lane:ty: $set:ident $select:ident $add:ident $sub:ident $mul:ident $div:ident $sqrt:ident
            $fma:ident $eq:ident $lt:ident $le:ident $floor:ident $round:ident,
        $integer:ident of $word:ty: $int_set:ident $int_select:ident $int_add:ident $int_sub:ident $int_eq:ident
    ) => {
        impl MaskRegister for $mask {
            intrinsics! {
                fn and(a: Self, b: Self) -> Self = Self($and(a.0, b.0));
                fn or(a: Self, b: Self) -> Self = Self($or(a.0, b.0));
                fn not(a: Self) -> Self = Self($xor(a.0, $int_set(<$word>::MAX)));
            }
        }

        impl Register for $float {
            type Simd = Neon;
            type Lane = $lane;
            type Mask = $mask;

            intrinsics! {
                fn splat(_simd: Neon, lane: $lane) -> Self = Self($set(lane));
                fn select(mask: $mask, a: Self, b: Self) -> Self = Self($select(mask.0, a.0, b.0));
                fn add(a: Self, b: Self) -> Self = Self($add(a.0, b.0));
                fn sub(a: Self, b: Self) -> Self = Self($sub(a.0, b.0));
                fn mul(a: Self, b: Self) -> Self = Self($mul(a.0, b.0));
                fn eq(a: Self, b: Self) -> $mask = $mask($eq(a.0, b.0));
                fn lt(a: Self, b: Self) -> $mask = $mask($lt(a.0, b.0));
                fn exchange(a: Self, distance: usize) -> Self = Self::from_bits($integer::exchanged(a.to_bits(), distance));
            }
        }

        impl FloatRegister for $float {
            type Bits = $integer;

            intrinsics! {
                fn div(a: Self, b: Self) -> Self = Self($div(a.0, b.0));
                fn sqrt(a: Self) -> Self = Self($sqrt(a.0));
                fn mul_add(a: Self, b: Self, c: Self) -> Self = Self($fma(c.0, a.0, b.0));
                fn le(a: Self, b: Self) -> $mask = $mask($le(a.0, b.0));
                fn floor(a: Self) -> Self = Self($floor(a.0));
                fn round_ties_even(a: Self) -> Self = Self($round(a.0));
            }
        }

        impl Register for $integer {
            type Simd = Neon;
            type Lane = $word;
            type Mask = $mask;

            intrinsics! {
                fn splat(_simd: Neon, lane: $word) -> Self = Self($int_set(lane));
                fn select(mask: $mask, a: Self, b: Self) -> Self = Self($int_select(mask.0, a.0, b.0));
                fn add(a: Self, b: Self) -> Self = Self($int_add(a.0, b.0));
                fn sub(a: Self, b: Self) -> Self = Self($int_sub(a.0, b.0));
                fn mul(a: Self, b: Self) -> Self = Self::low_product(a, b);
                fn eq(a: Self, b: Self) -> $mask = $mask($int_eq(a.0, b.0));
                fn lt(a: Self, b: Self) -> $mask = Self::signed_less(a, b);
                fn exchange(a: Self, distance: usize) -> Self = Self::exchanged(a, distance);
            }
        }

        impl IntegerRegister for $integer {
            intrinsics! {
                fn and(a: Self, b: Self) -> Self = Self($and(a.0, b.0));
                fn or(a: Self, b: Self) -> Self = Self($or(a.0, b.0));
                fn xor(a: Self, b: Self) -> Self = Self($xor(a.0, b.0));
                fn shl(a: Self, count: u32) -> Self = Self::shifted(a, count.cast_signed());
                fn shr(a: Self, count: u32) -> Self = Self::shifted(a, -count.cast_signed());
            }
        }
    };
}

registers! {
    Mask4: vandq_u32 vorrq_u32 veorq_u32,
    F32x4 of f32: vdupq_n_f32 vbslq_f32 vaddq_f32 vsubq_f32 vmulq_f32 vdivq_f32 vsqrtq_f32
        vfmaq_f32 vceqq_f32 vcltq_f32 vcleq_f32 vrndmq_f32 vrndnq_f32,
    U32x4 of u32: vdupq_n_u32 vbslq_u32 vaddq_u32 vsubq_u32 vceqq_u32
}

registers! {
    Mask2: vandq_u64 vorrq_u64 veorq_u64,
    F64x2 of f64: vdupq_n_f64 vbslq_f64 vaddq_f64 vsubq_f64 vmulq_f64 vdivq_f64 vsqrtq_f64
        vfmaq_f64 vceqq_f64 vcltq_f64 vcleq_f64 vrndmq_f64 vrndnq_f64,
    U64x2 of u64: vdupq_n_u64 vbslq_u64 vaddq_u64 vsubq_u64 vceqq_u64
}

impl QuadRegisters for Neon {
    #[inline(always)]
    unsafe fn load_quads(self, address: impl Fn(usize) -> *const Quad) -> U32x4 {
        unsafe { U32x4(vld1q_u32(address(0).cast())) }
    }

    #[inline(always)]
    unsafe fn subtract_quads<const WIDE: bool>(quads: U32x4, address: impl Fn(usize) -> *mut Quad) {
        let to = address(0);
        unsafe {
            if WIDE {
                vst1q_f64(to.cast(), vsubq_f64(vld1q_f64(to.cast()), vreinterpretq_f64_u32(quads.0)));
            } else {
                vst1q_f32(to.cast(), vsubq_f32(vld1q_f32(to.cast()), vreinterpretq_f32_u32(quads.0)));
            }
        }
    }

    intrinsics! {
        fn interleave_narrow(a: U32x4, b: U32x4) -> [U32x4; 2] = [U32x4(vzip1q_u32(a.0, b.0)), U32x4(vzip2q_u32(a.0, b.0))];
        fn interleave_wide(a: U32x4, b: U32x4) -> [U32x4; 2] = {
            let a = vreinterpretq_u64_u32(a.0);
            let b = vreinterpretq_u64_u32(b.0);
            [U32x4(vreinterpretq_u32_u64(vzip1q_u64(a, b))), U32x4(vreinterpretq_u32_u64(vzip2q_u64(a, b)))]
        };
        fn sum_quads(a: F32x4) -> [f32; 4] = transmute::<F32x4, [f32; 4]>(a);
    }
}

const LANE_BITS: [u32; 4] = [1, 2, 4, 8];

impl Simd for Neon {
    const ISA: Isa = Isa::Neon;
    const HAS_FMA: bool = true;

    intrinsics! {
        fn detect() -> Option<Self> = Self::ISA.is_available().then_some(Self(()));
        fn mask_from_bits(self, bits: u32) -> Mask4 = Mask4(vtstq_u32(vdupq_n_u32(bits), vld1q_u32(LANE_BITS.as_ptr())));
        fn mask_bits(mask: Mask4) -> u32 = vaddvq_u32(vandq_u32(mask.0, vld1q_u32(LANE_BITS.as_ptr())));
        fn widen_mask(mask: Mask4) -> Halves<Mask2> = {
            let [low, high] = Self::interleave_narrow(U32x4(mask.0), U32x4(mask.0));
            Halves(Mask2(vreinterpretq_u64_u32(low.0)), Mask2(vreinterpretq_u64_u32(high.0)))
        };
        fn narrow_mask(mask: Halves<Mask2>) -> Mask4 = Mask4(Self::u64_to_u32(Halves(U64x2(mask.0.0), U64x2(mask.1.0))).0);
        fn f32_to_f64(a: F32x4) -> Halves<F64x2> = Halves(F64x2(vcvt_f64_f32(vget_low_f32(a.0))), F64x2(vcvt_high_f64_f32(a.0)));
        fn f64_to_f32(a: Halves<F64x2>) -> F32x4 = F32x4(vcvt_high_f32_f64(vcvt_f32_f64(a.0.0), a.1.0));
        fn i32_to_f32(a: U32x4) -> F32x4 = F32x4(vcvtq_f32_s32(vreinterpretq_s32_u32(a.0)));
        fn i32_to_f64(a: U32x4) -> Halves<F64x2> = {
            let a = vreinterpretq_s32_u32(a.0);
            Halves(F64x2(vcvtq_f64_s64(vmovl_s32(vget_low_s32(a)))), F64x2(vcvtq_f64_s64(vmovl_high_s32(a))))
        };
        fn f32_to_i32(a: F32x4) -> U32x4 = U32x4(vreinterpretq_u32_s32(vcvtq_s32_f32(a.0)));
        fn f64_to_i32(a: Halves<F64x2>) -> U32x4 = U32x4(vreinterpretq_u32_s32(vqmovn_high_s64(vqmovn_s64(vcvtq_s64_f64(a.0.0)), vcvtq_s64_f64(a.1.0))));
        fn u32_to_u64(a: U32x4) -> Halves<U64x2> = Halves(U64x2(vmovl_u32(vget_low_u32(a.0))), U64x2(vmovl_high_u32(a.0)));
        fn u64_to_u32(a: Halves<U64x2>) -> U32x4 = U32x4(vmovn_high_u64(vmovn_u64(a.0.0), a.1.0));
        fn permute(a: U32x4, indices: U32x4) -> U32x4 = {
            let bytes = vmlaq_n_u32(vdupq_n_u32(0x0302_0100), indices.0, 0x0404_0404);
            U32x4(vreinterpretq_u32_u8(vqtbl1q_u8(vreinterpretq_u8_u32(a.0), vreinterpretq_u8_u32(bytes))))
        };
        // The instruction gives only eight bits, so it takes a Newton step here already.
        fn reciprocal_root_estimate(a: F32x4) -> F32x4 = {
            let rough = vrsqrteq_f32(a.0);
            F32x4(vmulq_f32(rough, vrsqrtsq_f32(vmulq_f32(a.0, rough), rough)))
        };
    }

    #[inline(always)]
    unsafe fn left_pack(a: U32x4, bits: u32, to: *mut u32) {
        unsafe {
            vst1q_u8(
                to.cast(),
                vqtbl1q_u8(vreinterpretq_u8_u32(a.0), vld1q_u8(PACK_QUAD[bits as usize & 15].as_ptr())),
            )
        }
    }
}
