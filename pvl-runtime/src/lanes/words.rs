//! How a value is stored in a cache: as a sequence of 32-bit words and a sequence of 64-bit words.

use crate::simd::instruction_set::Simd;
use crate::simd::register::Register;

/// How many words of each size a value takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub(crate) narrow: usize,
    pub(crate) wide: usize,
}

impl Layout {
    pub const EMPTY: Self = Self { narrow: 0, wide: 0 };
    pub const NARROW: Self = Self { narrow: 1, wide: 0 };
    pub const WIDE: Self = Self { narrow: 0, wide: 1 };

    #[inline(always)]
    #[must_use]
    pub const fn and(self, other: Self) -> Self {
        Self { narrow: self.narrow + other.narrow, wide: self.wide + other.wide }
    }

    pub(crate) const fn times(self, count: usize) -> Self {
        Self { narrow: self.narrow * count, wide: self.wide * count }
    }

    /// The size without padding. It saturates, so that a limit on it bounds both counts.
    #[inline(always)]
    pub(crate) const fn bytes(self) -> usize {
        self.wide.saturating_mul(8).saturating_add(self.narrow.saturating_mul(4))
    }

    /// A row starts with the quads of its wide words.
    #[inline(always)]
    pub(crate) const fn wide_quads(self) -> usize {
        self.wide.div_ceil(2)
    }

    #[inline(always)]
    pub(crate) const fn quads(self) -> usize {
        self.wide_quads() + self.narrow.div_ceil(4)
    }
}

/// Yields the next word of each size, for every lane.
pub trait WordReader<S: Simd> {
    fn simd(&self) -> S;
    fn narrow(&mut self) -> S::U32;
    fn wide(&mut self) -> S::U64;
}

/// Takes the next word of each size, for every lane.
pub trait WordWriter<S: Simd> {
    fn narrow(&mut self, word: S::U32);
    fn wide(&mut self, word: S::U64);
}

pub(super) struct Zeros<S>(pub S);

impl<S: Simd> WordReader<S> for Zeros<S> {
    #[inline(always)]
    fn simd(&self) -> S {
        self.0
    }

    #[inline(always)]
    fn narrow(&mut self) -> S::U32 {
        S::U32::splat(self.0, 0)
    }

    #[inline(always)]
    fn wide(&mut self) -> S::U64 {
        S::U64::splat(self.0, 0)
    }
}
