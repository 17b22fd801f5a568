//! Columns of candidates that vectors are left-packed into.

use crate::cache::CacheLine;
use crate::lanes::{Varying, array_of};
use crate::memory::with_headroom;
use crate::simd::{Register, Simd};

/// The columns of [`Table`].
pub const REACH: usize = 3;
pub const ENTRY: usize = 4;
/// For targets: a pair is listed within `max(REACH, the source's reach + EXTRA)`.
pub const EXTRA: usize = 5;

/// Columns of 32-bit words: three coordinates and then the ones above.
#[derive(Debug, Default)]
pub struct Table<const COLUMNS: usize> {
    lines: Vec<CacheLine>,
    stride: usize,
    pub len: usize,
}

/// The start of each column of a [`Table`].
#[derive(Clone, Copy)]
pub struct Columns<const COLUMNS: usize>(pub [*mut u32; COLUMNS]);

impl<const COLUMNS: usize> Table<COLUMNS> {
    /// Makes room for a vector to start at any place up to `capacity`. The contents are unspecified.
    #[inline(always)]
    pub fn prepare(&mut self, capacity: usize) -> Columns<COLUMNS> {
        self.stride = (capacity.div_ceil(16) + 1) | 1;
        if self.lines.len() < self.stride * COLUMNS {
            self.grow();
        }
        self.columns()
    }

    #[cold]
    fn grow(&mut self) {
        if self.lines.capacity() < self.stride * COLUMNS {
            self.lines = Vec::new();
            self.lines.reserve_exact(with_headroom(self.stride * COLUMNS));
        }
        self.lines.resize(self.stride * COLUMNS, CacheLine([0; 16]));
    }

    #[inline(always)]
    pub fn columns(&mut self) -> Columns<COLUMNS> {
        let start = self.lines.as_mut_ptr();
        Columns(array_of!(start.cast(), COLUMNS, |column| start.wrapping_add(column * self.stride).cast()))
    }
}

/// The contract of these methods: `at` is within the capacity that the table was last prepared for.
impl<const COLUMNS: usize> Columns<COLUMNS> {
    #[inline(always)]
    unsafe fn entries<S: Simd>(self, simd: S, column: usize, at: usize) -> Varying<u32, S> {
        // SAFETY: by the contract above.
        Varying::new(simd, unsafe { Register::load(simd, self.0[column].add(at)) })
    }

    #[inline(always)]
    pub unsafe fn floats<S: Simd>(self, simd: S, column: usize, at: usize) -> Varying<f32, S> {
        // SAFETY: by the contract above.
        Varying::from_bits(unsafe { self.entries(simd, column, at) })
    }

    #[inline(always)]
    pub unsafe fn word(self, column: usize, at: usize) -> u32 {
        // SAFETY: by the contract above.
        unsafe { self.0[column].add(at).read() }
    }

    #[inline(always)]
    pub unsafe fn splat<S: Simd>(self, simd: S, column: usize, at: usize) -> Varying<f32, S> {
        // SAFETY: by the contract above.
        Varying::splat(simd, f32::from_bits(unsafe { self.word(column, at) }))
    }

    /// Appends the candidates whose bit is set, and returns the new length.
    #[inline(always)]
    pub unsafe fn pack<S: Simd, const VARIABLE: bool>(
        self,
        at: usize,
        candidates: Candidates<S>,
        bits: u32,
    ) -> usize {
        // SAFETY: by the contract above.
        unsafe {
            for axis in 0..3 {
                S::left_pack(candidates.position[axis].to_bits().lanes, bits, self.0[axis].add(at));
            }
            if VARIABLE {
                S::left_pack(candidates.reach.to_bits().lanes, bits, self.0[REACH].add(at));
            }
            S::left_pack(candidates.entry.lanes, bits, self.0[ENTRY].add(at));
        }
        at + bits.count_ones() as usize
    }

    #[inline(always)]
    pub unsafe fn candidates<S: Simd, const VARIABLE: bool>(self, simd: S, at: usize) -> Candidates<S> {
        // SAFETY: by the contract above.
        unsafe {
            Candidates {
                position: [self.floats(simd, 0, at), self.floats(simd, 1, at), self.floats(simd, 2, at)],
                reach: if VARIABLE { self.floats(simd, REACH, at) } else { Varying::blank(simd) },
                entry: self.entries(simd, ENTRY, at),
            }
        }
    }

    /// Ends the candidates with a vector that fails every test.
    #[inline(always)]
    pub unsafe fn pad<S: Simd>(self, simd: S, at: usize) {
        // SAFETY: by the contract above.
        unsafe { S::F32::splat(simd, f32::NAN).store(self.0[0].add(at).cast()) }
    }
}

#[derive(Clone, Copy)]
pub struct Candidates<S: Simd> {
    pub position: [Varying<f32, S>; 3],
    pub reach: Varying<f32, S>,
    pub entry: Varying<u32, S>,
}
