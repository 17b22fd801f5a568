//! Columns of 32-bit words that vectors are left-packed into.

use std::marker::PhantomData;

use crate::lanes::varying::Varying;
use crate::memory::{CacheLine, with_headroom};
use crate::simd::array::array_of;
use crate::simd::instruction_set::Simd;
use crate::simd::register::Register;

/// The columns of a [`Table`] that follow the three coordinates.
pub const REACH: usize = 3;
pub const ENTRY: usize = 4;
/// For targets: a pair is listed within `max(REACH, the source's reach + EXTRA)`.
pub const EXTRA: usize = 5;

pub const SOURCE_COLUMNS: usize = 5;
pub const TARGET_COLUMNS: usize = 6;

#[derive(Debug, Default)]
pub struct Table<const COLUMNS: usize> {
    lines: Vec<CacheLine>,
    capacity: usize,
    pub len: usize,
}

/// A [`Table`] in which a vector may start at any place up to the capacity.
#[derive(Clone, Copy)]
pub struct TableView<'a, const COLUMNS: usize> {
    starts: [*mut u32; COLUMNS],
    pub capacity: usize,
    borrowed: PhantomData<&'a mut [u32]>,
}

/// A vector of sources.
#[derive(Clone, Copy)]
pub struct SourceLanes<S: Simd> {
    pub position: [Varying<f32, S>; 3],
    pub reach: Varying<f32, S>,
    pub entry: Varying<u32, S>,
}

impl<const COLUMNS: usize> Table<COLUMNS> {
    /// An odd number of lines keeps the columns in different cache sets.
    #[inline(always)]
    fn lines_per_column(&self) -> usize {
        (self.capacity.div_ceil(16) + 1) | 1
    }

    /// Makes room for a vector to start at any place up to `capacity`. The contents are unspecified.
    #[inline(always)]
    pub fn prepare(&mut self, capacity: usize) -> TableView<'_, COLUMNS> {
        self.capacity = capacity;
        if self.lines.len() < self.lines_per_column() * COLUMNS {
            self.grow();
        }
        self.view()
    }

    #[cold]
    fn grow(&mut self) {
        let lines = self.lines_per_column() * COLUMNS;
        if self.lines.capacity() < lines {
            self.lines = Vec::new();
            self.lines.reserve_exact(with_headroom(lines));
        }
        self.lines.resize(lines, CacheLine([0; 16]));
    }

    /// The table as it was last prepared.
    #[inline(always)]
    pub fn view(&mut self) -> TableView<'_, COLUMNS> {
        let stride = self.lines_per_column();
        assert!(stride * COLUMNS <= self.lines.len());
        let start = self.lines.as_mut_ptr();
        let starts = array_of!(start.cast(), COLUMNS, |column| start.wrapping_add(column * stride).cast());
        TableView { starts, capacity: self.capacity, borrowed: PhantomData }
    }
}

impl<const COLUMNS: usize> TableView<'_, COLUMNS> {
    /// A place in a column. It has room for a vector if `at` is at most the capacity.
    #[inline(always)]
    pub fn place(self, column: usize, at: usize) -> *mut u32 {
        debug_assert!(at <= self.capacity);
        self.starts[column].wrapping_add(at)
    }

    /// # Safety
    /// `at` must be at most the capacity.
    #[inline(always)]
    pub unsafe fn words<S: Simd>(self, simd: S, column: usize, at: usize) -> Varying<u32, S> {
        // SAFETY: a place up to the capacity has a whole vector.
        Varying::new(simd, unsafe { Register::load(simd, self.place(column, at)) })
    }

    /// # Safety
    /// `at` must be at most the capacity.
    #[inline(always)]
    pub unsafe fn floats<S: Simd>(self, simd: S, column: usize, at: usize) -> Varying<f32, S> {
        // SAFETY: the caller keeps `at` within the capacity.
        Varying::from_bits(unsafe { self.words(simd, column, at) })
    }

    /// One word in every lane.
    ///
    /// # Safety
    /// `at` must be at most the capacity.
    #[inline(always)]
    pub unsafe fn splat<S: Simd>(self, simd: S, column: usize, at: usize) -> Varying<u32, S> {
        // SAFETY: a place up to the capacity is readable.
        Varying::splat(simd, unsafe { self.place(column, at).read() })
    }

    /// Appends the sources whose bit is set, and returns the new length. Only a `VARIABLE` cut-off needs
    /// their reaches.
    ///
    /// # Safety
    /// `at` must be at most the capacity.
    #[inline(always)]
    pub unsafe fn pack<S: Simd, const VARIABLE: bool>(
        self,
        at: usize,
        sources: SourceLanes<S>,
        bits: u32,
    ) -> usize {
        // SAFETY: a place up to the capacity has room for a vector.
        unsafe {
            for axis in 0..3 {
                S::left_pack(sources.position[axis].to_bits().lanes, bits, self.place(axis, at));
            }
            if VARIABLE {
                S::left_pack(sources.reach.to_bits().lanes, bits, self.place(REACH, at));
            }
            S::left_pack(sources.entry.lanes, bits, self.place(ENTRY, at));
        }
        at + bits.count_ones() as usize
    }

    /// # Safety
    /// `at` must be at most the capacity.
    #[inline(always)]
    pub unsafe fn sources<S: Simd, const VARIABLE: bool>(self, simd: S, at: usize) -> SourceLanes<S> {
        // SAFETY: the caller keeps `at` within the capacity.
        unsafe {
            SourceLanes {
                position: [self.floats(simd, 0, at), self.floats(simd, 1, at), self.floats(simd, 2, at)],
                reach: if VARIABLE { self.floats(simd, REACH, at) } else { Varying::blank(simd) },
                entry: self.words(simd, ENTRY, at),
            }
        }
    }

    /// Ends the sources with a vector that fails every test.
    #[inline(always)]
    pub fn pad<S: Simd>(self, simd: S, at: usize) {
        assert!(at <= self.capacity);
        // SAFETY: a place up to the capacity has room for a vector.
        unsafe { S::F32::splat(simd, f32::NAN).store(self.place(0, at).cast()) }
    }
}
