//! The traits of the types that `as` converts between.

use super::number::Number;
use super::varying::{Lanewise, Mask, Varying};
use crate::simd::instruction_set::Simd;

/// A primitive number: anything that `as` converts to.
///
/// Every conversion goes through one of six carrier types, which the source widens to without loss.
pub trait Primitive: Number + Cast {
    fn cast_f32(value: f32) -> Self;
    fn cast_f64(value: f64) -> Self;
    fn cast_i64(value: i64) -> Self;
    fn cast_u64(value: u64) -> Self;

    fn from_f32_lanes<S: Simd>(value: Varying<f32, S>, active: Mask<S>) -> Varying<Self, S>;
    fn from_f64_lanes<S: Simd>(value: Varying<f64, S>, active: Mask<S>) -> Varying<Self, S>;
    fn from_i32_lanes<S: Simd>(value: Varying<i32, S>, active: Mask<S>) -> Varying<Self, S>;
    fn from_u32_lanes<S: Simd>(value: Varying<u32, S>, active: Mask<S>) -> Varying<Self, S>;
    fn from_i64_lanes<S: Simd>(value: Varying<i64, S>, active: Mask<S>) -> Varying<Self, S>;
    fn from_u64_lanes<S: Simd>(value: Varying<u64, S>, active: Mask<S>) -> Varying<Self, S>;
}

/// Anything that `as` converts from: a number, a `bool` or a field-less enum.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be cast lane by lane",
    note = "cast a number, a `bool`, or an enum with `#[derive(Lanewise)]`"
)]
pub trait Cast: Lanewise {
    fn convert_to<U: Primitive>(value: Self) -> U;
    /// Inactive lanes may hold anything, and must not force the slow path for huge values.
    fn convert_lanes_to<U: Primitive, S: Simd>(value: Varying<Self, S>, active: Mask<S>) -> Varying<U, S>;
}
