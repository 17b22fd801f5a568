//! Moving between one row per particle and one register per field.
//!
//! Rows are read 16 bytes at a time and transposed in registers. That beats hardware gathers on
//! every CPU that has them, and works on those that do not.

use std::mem::transmute_copy;

use super::{FloatRegister, Registers};

/// Sixteen bytes of a row: four 32-bit words, or two 64-bit ones.
///
/// The allocator zeroes an integer for free, and this one has the alignment of a 128-bit register.
pub type Quad = u128;

const _: () = assert!(align_of::<Quad>() >= align_of::<u64>());

/// Transposed access to one quad in each of `LANES` rows.
///
/// The contract of every `unsafe` method: `address(lane)` is a valid quad for each lane below `LANES`.
#[allow(clippy::missing_safety_doc)]
pub trait Rows: Registers {
    unsafe fn gather_narrow(self, address: impl Fn(usize) -> *const Quad) -> [Self::U32; 4];
    unsafe fn gather_wide(self, address: impl Fn(usize) -> *const Quad) -> [Self::U64; 2];
    /// Adds to the quads as `f32`, one after another, so that an address may repeat.
    unsafe fn add_narrow(self, words: [Self::U32; 4], address: impl Fn(usize) -> *mut Quad);
    /// The same as `f64`.
    unsafe fn add_wide(self, words: [Self::U64; 2], address: impl Fn(usize) -> *mut Quad);
    /// The sum over the lanes of each register, all four in one pass.
    fn sum_narrow(words: [Self::F32; 4]) -> [f32; 4];
}

/// What an instruction set whose registers are a whole number of quads provides to get [`Rows`].
#[allow(clippy::missing_safety_doc)]
pub trait QuadRegisters: Registers {
    /// Quad `q` of the register comes from `address(q)`, which must be valid.
    unsafe fn load_quads(self, address: impl Fn(usize) -> *const Quad) -> Self::U32;
    /// Adds each quad in turn to the one at its address, as `f64` if `WIDE` and otherwise as `f32`.
    unsafe fn add_quads<const WIDE: bool>(quads: Self::U32, address: impl Fn(usize) -> *mut Quad);
    /// Within each quad: `a0 b0 a1 b1` and `a2 b2 a3 b3`.
    fn interleave_narrow(a: Self::U32, b: Self::U32) -> [Self::U32; 2];
    /// Within each quad: `a0 a1 b0 b1` and `a2 a3 b2 b3`.
    fn interleave_wide(a: Self::U32, b: Self::U32) -> [Self::U32; 2];
    fn sum_quads(a: Self::F32) -> [f32; 4];
}

#[inline(always)]
fn transpose<S: QuadRegisters>([a, b, c, d]: [S::U32; 4]) -> [S::U32; 4] {
    let ([ab_low, ab_high], [cd_low, cd_high]) = (S::interleave_narrow(a, b), S::interleave_narrow(c, d));
    let ([x, y], [z, w]) = (S::interleave_wide(ab_low, cd_low), S::interleave_wide(ab_high, cd_high));
    [x, y, z, w]
}

#[inline(always)]
fn join<S: Registers>(halves: [S::U32; 2]) -> S::U64 {
    const { assert!(size_of::<[S::U32; 2]>() == size_of::<S::U64>()) };
    unsafe { transmute_copy(&halves) }
}

#[inline(always)]
fn split<S: Registers>(wide: S::U64) -> [S::U32; 2] {
    const { assert!(size_of::<[S::U32; 2]>() == size_of::<S::U64>()) };
    unsafe { transmute_copy(&wide) }
}

#[inline(always)]
fn add_floats<F: FloatRegister>(a: F::Bits, b: F::Bits) -> F::Bits {
    F::add(F::from_bits(a), F::from_bits(b)).to_bits()
}

/// The address of every `$step`th row from `$first` on.
macro_rules! every {
    ($address:ident, $step:expr, $first:expr) => {
        |quad: usize| $address($step * quad + $first)
    };
}

impl<S: QuadRegisters> Rows for S {
    #[inline(always)]
    unsafe fn gather_narrow(self, address: impl Fn(usize) -> *const Quad) -> [S::U32; 4] {
        unsafe {
            transpose::<S>([
                self.load_quads(every!(address, 4, 0)),
                self.load_quads(every!(address, 4, 1)),
                self.load_quads(every!(address, 4, 2)),
                self.load_quads(every!(address, 4, 3)),
            ])
        }
    }

    #[inline(always)]
    unsafe fn gather_wide(self, address: impl Fn(usize) -> *const Quad) -> [S::U64; 2] {
        let half = S::LANES / 2;
        unsafe {
            let low = S::interleave_wide(
                self.load_quads(every!(address, 2, 0)),
                self.load_quads(every!(address, 2, 1)),
            );
            let high = S::interleave_wide(
                self.load_quads(every!(address, 2, half)),
                self.load_quads(every!(address, 2, half + 1)),
            );
            [join::<S>([low[0], high[0]]), join::<S>([low[1], high[1]])]
        }
    }

    #[inline(always)]
    unsafe fn add_narrow(self, words: [S::U32; 4], address: impl Fn(usize) -> *mut Quad) {
        let rows = transpose::<S>(words);
        unsafe {
            S::add_quads::<false>(rows[0], every!(address, 4, 0));
            S::add_quads::<false>(rows[1], every!(address, 4, 1));
            S::add_quads::<false>(rows[2], every!(address, 4, 2));
            S::add_quads::<false>(rows[3], every!(address, 4, 3));
        }
    }

    #[inline(always)]
    unsafe fn add_wide(self, [a, b]: [S::U64; 2], address: impl Fn(usize) -> *mut Quad) {
        let (a, b, half) = (split::<S>(a), split::<S>(b), S::LANES / 2);
        let (low, high) = (S::interleave_wide(a[0], b[0]), S::interleave_wide(a[1], b[1]));
        unsafe {
            S::add_quads::<true>(low[0], every!(address, 2, 0));
            S::add_quads::<true>(low[1], every!(address, 2, 1));
            S::add_quads::<true>(high[0], every!(address, 2, half));
            S::add_quads::<true>(high[1], every!(address, 2, half + 1));
        }
    }

    #[inline(always)]
    fn sum_narrow([a, b, c, d]: [S::F32; 4]) -> [f32; 4] {
        let [ab_low, ab_high] = S::interleave_narrow(a.to_bits(), b.to_bits());
        let [cd_low, cd_high] = S::interleave_narrow(c.to_bits(), d.to_bits());
        let [low, high] =
            S::interleave_wide(add_floats::<S::F32>(ab_low, ab_high), add_floats::<S::F32>(cd_low, cd_high));
        S::sum_quads(S::F32::from_bits(add_floats::<S::F32>(low, high)))
    }
}

/// For each four-bit mask, the byte shuffle that left-packs one quad.
#[allow(dead_code, reason = "unused where the only instruction set is the scalar one")]
pub(super) static PACK_QUAD: [[u8; 16]; 16] = {
    let mut table = [[0; 16]; 16];
    let mut bits = 0;
    while bits < 16 {
        let (mut from, mut to) = (0, 0);
        while from < 16 {
            if bits >> (from / 4) & 1 == 1 {
                table[bits][to] = from as u8;
                to += 1;
            }
            from += 1;
        }
        bits += 1;
    }
    table
};
