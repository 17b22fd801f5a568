//! `as` and `From`, lane by lane, with Rust's rounding, wrapping and saturation.

use super::float::Float;
use super::integer::Integer;
use super::primitive::{Cast, Primitive};
use super::varying::{Lanewise, Mask, Varying};
use crate::simd::instruction_set::Simd;

/// `value as U`, where either type may be a generic [`Real`](crate::Real).
#[inline(always)]
pub fn cast<U: Primitive>(value: impl Cast) -> U {
    Cast::convert_to(value)
}

impl<T: Cast, S: Simd> Varying<T, S> {
    #[inline(always)]
    pub fn cast<U: Primitive>(self, active: Mask<S>) -> Varying<U, S> {
        T::convert_lanes_to(self, active)
    }
}

macro_rules! casts_from {
    ($($($type:ident)* => $scalar:ident $lanes:ident;)*) => {$($(
        impl Cast for $type {
            #[inline(always)]
            fn convert_to<U: Primitive>(value: Self) -> U {
                U::$scalar(value as _)
            }

            #[inline(always)]
            fn convert_lanes_to<U: Primitive, S: Simd>(value: Varying<Self, S>, active: Mask<S>) -> Varying<U, S> {
                U::$lanes(Varying::new(value.simd, value.lanes), active)
            }
        }
    )*)*};
}

casts_from! {
    f32 => cast_f32 from_f32_lanes;
    f64 => cast_f64 from_f64_lanes;
    u8 i8 u16 i16 i32 => cast_i64 from_i32_lanes;
    u32 => cast_u64 from_u32_lanes;
    i64 isize => cast_i64 from_i64_lanes;
    u64 usize => cast_u64 from_u64_lanes;
}

impl Cast for bool {
    #[inline(always)]
    fn convert_to<U: Primitive>(value: Self) -> U {
        U::cast_u64(value.into())
    }

    #[inline(always)]
    fn convert_lanes_to<U: Primitive, S: Simd>(value: Mask<S>, _active: Mask<S>) -> Varying<U, S> {
        value.select(Varying::splat(value.simd, U::UNIT), Varying::splat(value.simd, U::default()))
    }
}

/// Implements `Primitive` from one expression per carrier type.
macro_rules! casts_to {
    ($($type:ident)*, $value:ident, $active:ident, $bodies:tt) => {$(casts_to!(@one $type, $value, $active, $bodies);)*};
    (@one $type:ident, $value:ident, $active:ident, { $($name:ident($carrier:ty) = $body:expr;)* }) => {
        impl Primitive for $type {
            casts_to!(@scalar cast_f32 f32, cast_f64 f64, cast_i64 i64, cast_u64 u64);
            $(
                #[inline(always)]
                #[allow(unused_variables)]
                fn $name<S: Simd>($value: Varying<$carrier, S>, $active: Mask<S>) -> Varying<Self, S> {
                    $body
                }
            )*
        }
    };
    (@scalar $($name:ident $carrier:ty),*) => {$(
        #[inline(always)]
        fn $name(value: $carrier) -> Self {
            value as Self
        }
    )*};
}

/// The rare conversion of values beyond the range of `i32`, which few instruction sets can vectorise.
#[inline(always)]
fn lane_by_lane<T: Cast, U: Primitive, S: Simd>(value: Varying<T, S>, active: Mask<S>) -> Varying<U, S> {
    active.one_lane_at_a_time(
        #[inline(always)]
        |lane| T::convert_to(value.without_slopes().lane(lane)),
    )
}

#[inline(always)]
fn wide_integer_to_float<T: Integer, U: Primitive, S: Simd>(
    value: Varying<T, S>,
    active: Mask<S>,
) -> Varying<U, S> {
    let bound = |bound: i32| T::cast_f64(bound.into());
    let fits = value.ge(Varying::splat(value.simd, bound(i32::MIN)))
        & value.le(Varying::splat(value.simd, bound(i32::MAX)));
    if (active & !fits).any() { lane_by_lane(value, active) } else { value.cast::<i32>(active).cast(active) }
}

#[inline(always)]
fn float_to_integer<T: Float, U: Integer, S: Simd>(value: Varying<T, S>, active: Mask<S>) -> Varying<U, S> {
    let simd = value.simd;
    let truncated = T::truncate_lanes(value);
    // Adding one wraps the highest value around, to lie beside the lowest.
    let is_at_an_end = (truncated + Varying::splat(simd, 1)).lt(Varying::splat(simd, i32::MIN + 2));
    if (active & is_at_an_end).any() {
        return lane_by_lane(value, active);
    }
    let saturated = |bound: U| U::convert_to::<f64>(bound) as i32;
    let low = Varying::splat(simd, saturated(U::LOWEST));
    let high = Varying::splat(simd, saturated(U::HIGHEST));
    let clamped = truncated.clamp(low, high);
    // Extending with zeros is cheaper, and lets a table look-up see that the high words are zero.
    if U::LOWEST == U::default() { clamped.cast::<u32>(active).cast(active) } else { clamped.cast(active) }
}

#[inline(always)]
fn unsigned_to_float<U: Primitive, S: Simd>(value: Varying<u32, S>, active: Mask<S>) -> Varying<U, S> {
    // Both halves and the product are exact, so the sum rounds once.
    let high = value >> 16_u32;
    let low = value & Varying::splat(value.simd, 0xffff);
    let scale = Varying::splat(value.simd, U::cast_u64(1 << 16));
    high.cast::<i32>(active).cast::<U>(active).mul_add(scale, low.cast::<i32>(active).cast(active))
}

casts_to!(f32, value, active, {
    from_f32_lanes(f32) = value;
    from_f64_lanes(f64) = Varying::new(value.simd, S::f64_to_f32(value.lanes));
    from_i32_lanes(i32) = Varying::new(value.simd, S::i32_to_f32(value.lanes));
    from_u32_lanes(u32) = unsigned_to_float(value, active);
    from_i64_lanes(i64) = wide_integer_to_float(value, active);
    from_u64_lanes(u64) = wide_integer_to_float(value, active);
});

casts_to!(f64, value, active, {
    from_f32_lanes(f32) = Varying::new(value.simd, S::f32_to_f64(value.lanes));
    from_f64_lanes(f64) = value;
    from_i32_lanes(i32) = Varying::new(value.simd, S::i32_to_f64(value.lanes));
    from_u32_lanes(u32) = unsigned_to_float(value, active);
    from_i64_lanes(i64) = wide_integer_to_float(value, active);
    from_u64_lanes(u64) = wide_integer_to_float(value, active);
});

casts_to!(u8 i8 u16 i16 u32 i32, value, active, {
    from_f32_lanes(f32) = float_to_integer(value, active);
    from_f64_lanes(f64) = float_to_integer(value, active);
    from_i32_lanes(i32) = Self::wrap_lanes(Varying::new(value.simd, value.lanes));
    from_u32_lanes(u32) = Self::wrap_lanes(Varying::new(value.simd, value.lanes));
    from_i64_lanes(i64) = Self::wrap_lanes(Varying::new(value.simd, S::u64_to_u32(value.lanes)));
    from_u64_lanes(u64) = Self::wrap_lanes(Varying::new(value.simd, S::u64_to_u32(value.lanes)));
});

casts_to!(u64 i64 usize isize, value, active, {
    from_f32_lanes(f32) = float_to_integer(value, active);
    from_f64_lanes(f64) = float_to_integer(value, active);
    from_i32_lanes(i32) = {
        // Offsetting by 2^31 turns zero extension into sign extension.
        let offset = (value ^ Varying::splat(value.simd, i32::MIN)).cast::<u32>(active);
        offset.cast::<Self>(active) - Varying::splat(value.simd, Self::cast_u64(1 << 31))
    };
    from_u32_lanes(u32) = Self::wrap_lanes(Varying::new(value.simd, S::u32_to_u64(value.lanes)));
    from_i64_lanes(i64) = Self::wrap_lanes(Varying::new(value.simd, value.lanes));
    from_u64_lanes(u64) = Self::wrap_lanes(Varying::new(value.simd, value.lanes));
});

/// The vector form of `From<Self> for U`.
#[diagnostic::on_unimplemented(
    message = "the conversion from `{Self}` to `{U}` has no vector form",
    note = "convert between numbers, or between arrays and vectors; otherwise write a `#[lanewise]` function"
)]
pub trait Convert<U: Lanewise>: Lanewise {
    fn convert_lanes<S: Simd>(value: Varying<Self, S>) -> Varying<U, S>;
}

// Enums are left out, since a user's `From` need not give the discriminant.
impl<T: Primitive, U: Primitive> Convert<U> for T {
    #[inline(always)]
    fn convert_lanes<S: Simd>(value: Varying<T, S>) -> Varying<U, S> {
        value.cast(Mask::splat(value.simd, true))
    }
}

impl<U: Primitive> Convert<U> for bool {
    #[inline(always)]
    fn convert_lanes<S: Simd>(value: Mask<S>) -> Varying<U, S> {
        value.cast(value)
    }
}

impl<T: Lanewise, S: Simd> Varying<T, S> {
    /// Converts as the scalar function `_scalar` does, which is passed for its types alone.
    #[inline(always)]
    pub fn convert<U: Lanewise>(self, _scalar: impl FnOnce(T) -> U) -> Varying<U, S>
    where
        T: Convert<U>,
    {
        T::convert_lanes(self)
    }
}
