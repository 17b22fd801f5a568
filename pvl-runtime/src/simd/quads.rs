//! Moving between one row per particle and one register per field.
//!
//! Rows are read 16 bytes at a time and transposed in registers. That beats hardware gathers on
//! every CPU that has them, and works on those that do not.

use std::mem::transmute_copy;
use std::ops::{Deref, DerefMut};

use super::array::array_of;
use super::register::{FloatRegister, Register, Registers};

/// Sixteen bytes of a row: four 32-bit words, or two 64-bit ones.
///
/// The allocator zeroes an integer for free, and this one has the alignment of a 128-bit register.
pub type Quad = u128;

const _: () = assert!(align_of::<Quad>() >= align_of::<u64>());

/// Quads that start a cache line, so that no row of two and no cluster's vector straddles one.
#[derive(Debug, Default)]
pub struct AlignedQuads {
    lines: Vec<QuadLine>,
    len: usize,
    /// The most that `make_room` was asked for.
    most_needed: usize,
}

#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
struct QuadLine([Quad; 4]);

impl AlignedQuads {
    /// Keeps the first quads, and fills up with zeros.
    pub fn resize(&mut self, len: usize) {
        if let Some(last) = self.lines.last_mut().filter(|_| !self.len.is_multiple_of(4)) {
            last.0[self.len % 4..].fill(0);
        }
        self.lines.resize(len.div_ceil(4), QuadLine([0; 4]));
        self.len = len;
    }

    /// Holds at least `needed` quads from now on, and `roomy` if it must grow.
    ///
    /// A jump in the need, as when lists first get a skin, renews the headroom too. Otherwise it could use up
    /// nearly all of it, and a much later step would allocate.
    pub(crate) fn make_room(&mut self, needed: usize, roomy: usize) {
        let has_jumped = needed > self.most_needed + self.most_needed / 4;
        self.most_needed = self.most_needed.max(needed);
        if self.len < needed || has_jumped && self.len < roomy {
            self.resize(roomy.max(needed));
        }
    }
}

impl Deref for AlignedQuads {
    type Target = [Quad];

    #[inline(always)]
    fn deref(&self) -> &[Quad] {
        // SAFETY: the lines hold at least `len` quads, with no padding.
        unsafe { std::slice::from_raw_parts(self.lines.as_ptr().cast(), self.len) }
    }
}

impl DerefMut for AlignedQuads {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Quad] {
        // SAFETY: as for `deref`.
        unsafe { std::slice::from_raw_parts_mut(self.lines.as_mut_ptr().cast(), self.len) }
    }
}

/// Transposed access to `Q` consecutive quads, one or two, in each of `LANES` rows.
///
/// The contract of every `unsafe` method: `address(lane)` has `Q` valid quads for each lane below `LANES`.
#[allow(clippy::missing_safety_doc)]
pub trait RowAccess: Registers {
    unsafe fn gather_narrow<const Q: usize>(
        self,
        address: impl Fn(usize) -> *const Quad,
    ) -> [[Self::U32; 4]; Q];
    unsafe fn gather_wide<const Q: usize>(
        self,
        address: impl Fn(usize) -> *const Quad,
    ) -> [[Self::U64; 2]; Q];
    /// Subtracts from the quads as `f32`, one row after another, so that an address may repeat.
    unsafe fn subtract_narrow<const Q: usize>(
        self,
        words: [[Self::U32; 4]; Q],
        address: impl Fn(usize) -> *mut Quad,
    );
    /// The same as `f64`.
    unsafe fn subtract_wide<const Q: usize>(
        self,
        words: [[Self::U64; 2]; Q],
        address: impl Fn(usize) -> *mut Quad,
    );
    /// The sum over the lanes of each register, all four in one pass.
    fn sum_narrow(words: [Self::F32; 4]) -> [f32; 4];
}

/// What an instruction set whose registers are a whole number of quads provides to get [`RowAccess`].
#[allow(clippy::missing_safety_doc)]
pub trait QuadRegisters: Registers {
    /// Quad `q` of the register comes from `address(q)`, which must be valid.
    unsafe fn load_quads(self, address: impl Fn(usize) -> *const Quad) -> Self::U32;
    /// Subtracts each quad in turn from the one at its address, as `f64` if `WIDE` and otherwise as `f32`.
    unsafe fn subtract_quads<const WIDE: bool>(quads: Self::U32, address: impl Fn(usize) -> *mut Quad);
    /// Within each quad: `a0 b0 a1 b1` and `a2 b2 a3 b3`.
    fn interleave_narrow(a: Self::U32, b: Self::U32) -> [Self::U32; 2];
    /// Within each quad: `a0 a1 b0 b1` and `a2 a3 b2 b3`.
    fn interleave_wide(a: Self::U32, b: Self::U32) -> [Self::U32; 2];
    fn sum_quads(a: Self::F32) -> [f32; 4];

    /// Loads the quads at the addresses, and those after them. Wider registers can do both at once.
    #[inline(always)]
    unsafe fn load_quad_pairs(self, address: impl Fn(usize) -> *const Quad) -> [Self::U32; 2] {
        unsafe { [self.load_quads(&address), self.load_quads(|quad| address(quad).add(1))] }
    }

    /// Subtracts from the quads at the addresses, and from those after them.
    #[inline(always)]
    unsafe fn subtract_quad_pairs<const WIDE: bool>(
        [first, second]: [Self::U32; 2],
        address: impl Fn(usize) -> *mut Quad,
    ) {
        unsafe {
            Self::subtract_quads::<WIDE>(first, &address);
            Self::subtract_quads::<WIDE>(second, |quad| address(quad).add(1));
        }
    }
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

/// The first and the last of `Q` quads at each address.
#[inline(always)]
unsafe fn load<S: QuadRegisters, const Q: usize>(
    simd: S,
    address: impl Fn(usize) -> *const Quad,
) -> [S::U32; 2] {
    unsafe { if Q == 2 { simd.load_quad_pairs(address) } else { [simd.load_quads(address); 2] } }
}

#[inline(always)]
unsafe fn subtract<S: QuadRegisters, const Q: usize, const WIDE: bool>(
    quads: [S::U32; 2],
    address: impl Fn(usize) -> *mut Quad,
) {
    unsafe {
        if Q == 2 {
            S::subtract_quad_pairs::<WIDE>(quads, address)
        } else {
            S::subtract_quads::<WIDE>(quads[0], address)
        }
    }
}

/// Transposes two wide words, each in a low and a high half. It is its own inverse.
#[inline(always)]
fn transpose_wide<S: QuadRegisters>([a, b]: [S::U64; 2]) -> [S::U64; 2] {
    let a = split::<S>(a);
    let b = split::<S>(b);
    let low = S::interleave_wide(a[0], b[0]);
    let high = S::interleave_wide(a[1], b[1]);
    [join::<S>([low[0], high[0]]), join::<S>([low[1], high[1]])]
}

impl<S: QuadRegisters> RowAccess for S {
    #[inline(always)]
    unsafe fn gather_narrow<const Q: usize>(
        self,
        address: impl Fn(usize) -> *const Quad,
    ) -> [[S::U32; 4]; Q] {
        let blank = S::U32::splat(self, 0);
        let rows = array_of!([blank; 2], 4, |first| unsafe { load::<S, Q>(self, every!(address, 4, first)) });
        array_of!([blank; 4], Q, |quad| transpose::<S>([
            rows[0][quad],
            rows[1][quad],
            rows[2][quad],
            rows[3][quad]
        ]))
    }

    #[inline(always)]
    unsafe fn gather_wide<const Q: usize>(self, address: impl Fn(usize) -> *const Quad) -> [[S::U64; 2]; Q] {
        let firsts = [0, S::LANES / 2, 1, S::LANES / 2 + 1];
        let blank = S::U32::splat(self, 0);
        let rows = array_of!([blank; 2], 4, |k| unsafe { load::<S, Q>(self, every!(address, 2, firsts[k])) });
        array_of!([S::U64::splat(self, 0); 2], Q, |quad| {
            transpose_wide::<S>([
                join::<S>([rows[0][quad], rows[1][quad]]),
                join::<S>([rows[2][quad], rows[3][quad]]),
            ])
        })
    }

    #[inline(always)]
    unsafe fn subtract_narrow<const Q: usize>(
        self,
        words: [[S::U32; 4]; Q],
        address: impl Fn(usize) -> *mut Quad,
    ) {
        let firsts = transpose::<S>(words[0]);
        let lasts = transpose::<S>(words[Q - 1]);
        macro_rules! subtract_rows {
            ($($first:literal)*) => {$(unsafe { subtract::<S, Q, false>([firsts[$first], lasts[$first]], every!(address, 4, $first)) };)*};
        }
        subtract_rows!(0 1 2 3);
    }

    #[inline(always)]
    unsafe fn subtract_wide<const Q: usize>(
        self,
        words: [[S::U64; 2]; Q],
        address: impl Fn(usize) -> *mut Quad,
    ) {
        let firsts = transpose_wide::<S>(words[0]);
        let lasts = transpose_wide::<S>(words[Q - 1]);
        macro_rules! subtract_rows {
            ($($first:literal $half:literal)*) => {$(unsafe {
                let quads = [split::<S>(firsts[$first])[$half], split::<S>(lasts[$first])[$half]];
                subtract::<S, Q, true>(quads, every!(address, 2, $half * (S::LANES / 2) + $first));
            })*};
        }
        subtract_rows!(0 0  1 0  0 1  1 1);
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
        let mut from = 0;
        let mut to = 0;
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
