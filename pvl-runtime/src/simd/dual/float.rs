//! Floats with their slopes, and the rules of arithmetic for them.

use super::directions::{DirectionSet, Directions};
use super::integer::DualInteger;
use super::token::Dual;
use crate::simd::register::{FloatRegister, Register};

/// A register of `f32` or `f64`.
pub trait PlainFloat: FloatRegister<Lane: From<f32>> {}

impl<R: FloatRegister<Lane: From<f32>>> PlainFloat for R {}

#[repr(C)]
pub struct DualFloat<R: PlainFloat, W: Directions> {
    pub(crate) value: R,
    slopes: W::Each<R>,
    /// In all other directions the slopes are zero, and take no arithmetic.
    sloped: DirectionSet,
    pub(super) simd: Dual<R::Simd, W>,
}

impl<R: PlainFloat, W: Directions> Clone for DualFloat<R, W> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<R: PlainFloat, W: Directions> Copy for DualFloat<R, W> {}

impl<R: PlainFloat, W: Directions> DualFloat<R, W> {
    #[inline(always)]
    pub(super) fn constant(simd: Dual<R::Simd, W>, value: R) -> Self {
        let slopes = W::filled(R::splat(simd.plain, 0.0.into()));
        Self { value, slopes, sloped: DirectionSet::EMPTY, simd }
    }

    #[inline(always)]
    fn number(&self, number: f32) -> R {
        R::splat(self.simd.plain, number.into())
    }

    /// The chain rule: adds the slopes of `operand`, times the `partial` derivative of this value by it.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn chain(&mut self, operand: &Self, partial: R) {
        let earlier = self.sloped;
        self.sloped = earlier.and(operand.sloped);
        W::for_each(
            &mut self.slopes,
            &operand.slopes,
            #[inline(always)]
            |direction, sum: &mut R, slope: R| {
                if operand.sloped.has(direction) {
                    *sum = if earlier.has(direction) {
                        R::mul_add(slope, partial, *sum)
                    } else {
                        R::mul(slope, partial)
                    };
                }
            },
        );
    }

    /// The same for a function that flattens out. Where it is flat, its operand's slope may have overflowed.
    #[inline(always)]
    pub(super) fn chain_unless_flat(&mut self, operand: &Self, partial: R) {
        let is_flat = R::eq(partial, self.number(0.0));
        self.chain(&Self::select(is_flat, Self::constant(self.simd, operand.value), *operand), partial);
    }

    /// A result of two operands, with its partial derivative by each.
    #[inline(always)]
    fn of_both(value: R, a: &Self, by_a: R, b: &Self, by_b: R) -> Self {
        let mut result = Self::constant(a.simd, value);
        result.chain(a, by_a);
        result.chain(b, by_b);
        result
    }

    /// Replaces the value and each slope by what `combine` makes of it and of that of `other`.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn merged<Q: PlainFloat>(
        mut self,
        other: &DualFloat<Q, W>,
        combine: impl Fn(R, Q) -> R,
    ) -> Self {
        let sloped = self.sloped.and(other.sloped);
        self.value = combine(self.value, other.value);
        self.sloped = sloped;
        W::for_each(
            &mut self.slopes,
            &other.slopes,
            #[inline(always)]
            |direction, own: &mut R, others: Q| {
                if sloped.has(direction) {
                    *own = combine(*own, others);
                }
            },
        );
        self
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn slope(&self, wanted: usize) -> R {
        let mut found = self.number(0.0);
        W::for_each(
            &mut W::filled(()),
            &self.slopes,
            #[inline(always)]
            |direction, _: &mut (), slope: R| {
                if direction == wanted {
                    found = slope;
                }
            },
        );
        found
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn set_slope(&mut self, wanted: usize, value: R) {
        self.sloped = self.sloped.and(DirectionSet::of(wanted));
        W::for_each(
            &mut self.slopes,
            &W::filled(()),
            #[inline(always)]
            |direction, slope: &mut R, ()| {
                if direction == wanted {
                    *slope = value;
                }
            },
        );
    }

    /// The lanes, for scalar code, which would drop the slopes unseen.
    #[inline(always)]
    fn for_scalar_code(&self) -> R {
        if !self.sloped.is_empty() {
            not_differentiable(
                "is passed to a function that runs lane by lane; mark it, or its `impl`, `#[lanewise]`",
            );
        }
        self.value
    }
}

#[cold]
#[inline(never)]
fn not_differentiable(cause: &str) -> ! {
    panic!("a `#[pair_potential]` cannot be differentiated: a value that has a derivative {cause}")
}

impl<R: PlainFloat, W: Directions> Register for DualFloat<R, W> {
    type Simd = Dual<R::Simd, W>;
    type Lane = R::Lane;
    type Mask = R::Mask;
    const LANES: usize = R::LANES;

    operations! {
        fn splat(simd: Self::Simd, lane: R::Lane) -> Self = Self::constant(simd, R::splat(simd.plain, lane));
        fn select(mask: R::Mask, a: Self, b: Self) -> Self = a.merged(&b, #[inline(always)] |a, b| R::select(mask, a, b));
        fn add(a: Self, b: Self) -> Self = Self::of_both(R::add(a.value, b.value), &a, a.number(1.0), &b, a.number(1.0));
        fn sub(a: Self, b: Self) -> Self = Self::of_both(R::sub(a.value, b.value), &a, a.number(1.0), &b, a.number(-1.0));
        fn mul(a: Self, b: Self) -> Self = Self::of_both(R::mul(a.value, b.value), &a, b.value, &b, a.value);
        fn eq(a: Self, b: Self) -> R::Mask = R::eq(a.value, b.value);
        fn lt(a: Self, b: Self) -> R::Mask = R::lt(a.value, b.value);
        fn exchange(a: Self, distance: usize) -> Self = a.merged(&a, #[inline(always)] |a, _| R::exchange(a, distance));
        fn lane(self, lane: usize) -> R::Lane = self.for_scalar_code().lane(lane);
    }

    #[inline(always)]
    unsafe fn load(simd: Self::Simd, from: *const R::Lane) -> Self {
        Self::constant(simd, unsafe { R::load(simd.plain, from) })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut R::Lane) {
        unsafe { self.for_scalar_code().store(to) }
    }
}

impl<R: PlainFloat, W: Directions> FloatRegister for DualFloat<R, W> {
    type Bits = DualInteger<R::Bits, W>;

    operations! {
        fn le(a: Self, b: Self) -> R::Mask = R::le(a.value, b.value);
        fn floor(a: Self) -> Self = Self::constant(a.simd, R::floor(a.value));
        fn round_ties_even(a: Self) -> Self = Self::constant(a.simd, R::round_ties_even(a.value));
        fn to_bits(self) -> Self::Bits =
            DualInteger { value: self.value.to_bits(), hides_slopes: !self.sloped.is_empty(), simd: self.simd };
    }

    /// A divisor's slope needs its inverse, which then gives the value too, at the price of one more rounding.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn div(a: Self, b: Self) -> Self {
        let inverse = R::div(a.number(1.0), b.value);
        let quotient = if b.sloped.is_empty() { R::div(a.value, b.value) } else { R::mul(a.value, inverse) };
        let by_divisor = R::mul(R::sub(a.number(-0.0), quotient), inverse);
        let mut result = Self::constant(a.simd, quotient);
        result.chain(&a, inverse);
        result.chain_unless_flat(&b, by_divisor);
        result
    }

    /// At zero the slope is taken as zero, and not infinite, so that `x.max(0.0).sqrt()` is flat where it is zero.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sqrt(a: Self) -> Self {
        let zero = a.number(0.0);
        let root = R::sqrt(a.value);
        let mut result = Self::constant(a.simd, root);
        result.chain(&a, R::select(R::eq(root, zero), zero, R::div(a.number(0.5), root)));
        result
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn mul_add(a: Self, b: Self, c: Self) -> Self {
        let mut result = Self { value: R::mul_add(a.value, b.value, c.value), ..c };
        result.chain(&a, b.value);
        result.chain(&b, a.value);
        result
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn from_bits(bits: Self::Bits) -> Self {
        if bits.hides_slopes {
            not_differentiable("goes through `to_bits` and `from_bits`; compute it with float arithmetic");
        }
        Self::constant(bits.simd, R::from_bits(bits.value))
    }
}
