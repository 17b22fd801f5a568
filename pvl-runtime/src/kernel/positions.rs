//! The warning about `i.position - j.position`.
//!
//! The macro sees no types, so it names a [`Difference`] for every field of one particle that is subtracted
//! from a field of the other. The call resolves to a deprecated method only if both are positions.

use std::marker::PhantomData;

use crate::algebra::types::Vector;

/// A particle whose position is, or has as a component, the field whose name has the hash `FIELD`.
pub trait PositionField<const FIELD: u64> {}

impl<T, const D: usize, const FIELD: u64> PositionField<FIELD> for [T; D] {}

impl<T, const D: usize, const FIELD: u64> PositionField<FIELD> for Vector<T, D> {}

/// The field `OF_A` of an `A`, minus the field `OF_B` of a `B`.
pub struct Difference<A: ?Sized, const OF_A: u64, B: ?Sized, const OF_B: u64>(PhantomData<A>, PhantomData<B>);

impl<A: ?Sized, const OF_A: u64, B: ?Sized, const OF_B: u64> Difference<A, OF_A, B, OF_B> {
    pub const NEW: Self = Self(PhantomData, PhantomData);
}

impl<A: PositionField<OF_A>, const OF_A: u64, B: PositionField<OF_B>, const OF_B: u64>
    Difference<A, OF_A, B, OF_B>
{
    #[deprecated = "a difference of positions ignores periodic images; use `pair.d`, or put `#[allow(deprecated)]` on this statement or on the kernel"]
    pub fn of_positions(self) {}
}

/// What the call falls back on.
pub trait OfOtherFields: Sized {
    fn of_positions(self) {}
}

impl<A: ?Sized, const OF_A: u64, B: ?Sized, const OF_B: u64> OfOtherFields for Difference<A, OF_A, B, OF_B> {}
