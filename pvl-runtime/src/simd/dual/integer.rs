//! Integers beside dual numbers. They change in steps, and so have no slope.

use super::directions::Directions;
use super::token::Dual;
use crate::simd::register::{IntegerRegister, Register};

/// Its lanes come first, where code that reads a register's memory expects them.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct DualInteger<R: IntegerRegister, W> {
    pub(crate) value: R,
    /// Whether it comes from the bits of a float that has a slope. A float made of such bits would lack it.
    pub(super) hides_slopes: bool,
    pub(super) simd: Dual<R::Simd, W>,
}

impl<R: IntegerRegister, W> DualInteger<R, W> {
    #[inline(always)]
    pub(crate) fn new(simd: Dual<R::Simd, W>, value: R) -> Self {
        Self { value, hides_slopes: false, simd }
    }

    /// A result of this operand alone.
    #[inline(always)]
    pub(super) fn with<Q: IntegerRegister<Simd = R::Simd>>(self, value: Q) -> DualInteger<Q, W> {
        DualInteger { value, hides_slopes: self.hides_slopes, simd: self.simd }
    }

    #[inline(always)]
    fn of_both(a: Self, b: Self, value: R) -> Self {
        Self { value, hides_slopes: a.hides_slopes | b.hides_slopes, simd: a.simd }
    }
}

impl<R: IntegerRegister, W: Directions> Register for DualInteger<R, W> {
    type Simd = Dual<R::Simd, W>;
    type Lane = R::Lane;
    type Mask = R::Mask;
    const LANES: usize = R::LANES;

    operations! {
        fn splat(simd: Self::Simd, lane: R::Lane) -> Self = Self::new(simd, R::splat(simd.plain, lane));
        fn select(mask: R::Mask, a: Self, b: Self) -> Self = Self::of_both(a, b, R::select(mask, a.value, b.value));
        fn add(a: Self, b: Self) -> Self = Self::of_both(a, b, R::add(a.value, b.value));
        fn sub(a: Self, b: Self) -> Self = Self::of_both(a, b, R::sub(a.value, b.value));
        fn mul(a: Self, b: Self) -> Self = Self::of_both(a, b, R::mul(a.value, b.value));
        fn eq(a: Self, b: Self) -> R::Mask = R::eq(a.value, b.value);
        fn lt(a: Self, b: Self) -> R::Mask = R::lt(a.value, b.value);
        fn exchange(a: Self, distance: usize) -> Self = a.with(R::exchange(a.value, distance));
        fn lane(self, lane: usize) -> R::Lane = self.value.lane(lane);
    }

    #[inline(always)]
    unsafe fn load(simd: Self::Simd, from: *const R::Lane) -> Self {
        Self::new(simd, unsafe { R::load(simd.plain, from) })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut R::Lane) {
        unsafe { self.value.store(to) }
    }
}

impl<R: IntegerRegister, W: Directions> IntegerRegister for DualInteger<R, W> {
    operations! {
        fn and(a: Self, b: Self) -> Self = Self::of_both(a, b, R::and(a.value, b.value));
        fn or(a: Self, b: Self) -> Self = Self::of_both(a, b, R::or(a.value, b.value));
        fn xor(a: Self, b: Self) -> Self = Self::of_both(a, b, R::xor(a.value, b.value));
        fn shl(a: Self, count: u32) -> Self = a.with(R::shl(a.value, count));
        fn shr(a: Self, count: u32) -> Self = a.with(R::shr(a.value, count));
        fn without_slopes(self) -> Self = Self::new(self.simd, self.value);
    }
}
