//! The types that an energy can be differentiated by, and those that it can have.

use crate::algebra::real::Real;
use crate::algebra::types::{Matrix, Vector};
use crate::lanes::reduce::Additive;
use crate::lanes::varying::{Lanewise, Varying};
use crate::simd::array::unrolled;
use crate::simd::dual::directions::{Directions, Single};
use crate::simd::instruction_set::Simd;

#[diagnostic::on_unimplemented(
    message = "an energy cannot be differentiated by a `{Self}`",
    note = "choose a float, a vector, a matrix or an array of these; of a struct, choose its fields"
)]
pub trait Quantity: Additive {
    type Component: Real;
    /// One for each component.
    type Directions: Directions;

    /// Calls `change` with each component and its number, counted from `first`.
    #[inline(always)]
    fn for_each<S: Simd>(
        value: &mut Varying<Self, S>,
        first: usize,
        mut change: impl FnMut(usize, &mut Varying<Self::Component, S>),
    ) {
        Self::update(value, first, &mut change);
    }

    /// The same for a part of a quantity.
    fn update<S: Simd>(
        value: &mut Varying<Self, S>,
        first: usize,
        change: &mut impl FnMut(usize, &mut Varying<Self::Component, S>),
    );
}

pub const fn components<V: Quantity>() -> usize {
    V::Directions::COUNT
}

#[diagnostic::do_not_recommend]
impl<T: Real> Quantity for T {
    type Component = T;
    type Directions = Single;

    #[inline(always)]
    fn update<S: Simd>(
        value: &mut Varying<T, S>,
        first: usize,
        change: &mut impl FnMut(usize, &mut Varying<T, S>),
    ) {
        (*change)(first, value);
    }
}

macro_rules! quantities {
    ($(impl[$($generics:tt)*] $type:ty as [$part:ty; $length:ident];)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*, const $length: usize> Quantity for $type {
            type Component = <$part as Quantity>::Component;
            type Directions = [<$part as Quantity>::Directions; $length];

            #[inline(always)]
            fn update<S: Simd>(
                value: &mut Varying<Self, S>,
                first: usize,
                change: &mut impl FnMut(usize, &mut Varying<Self::Component, S>),
            ) {
                let count = <$part as Quantity>::Directions::COUNT;
                unrolled!($length, |k| <$part as Quantity>::update(&mut value.lanes[k], first + k * count, change));
            }
        }
    )*};
}

quantities! {
    impl[V: Quantity] [V; N] as [V; N];
    impl[T: Real] Vector<T, D> as [T; D];
    impl[T: Real] Matrix<T, D> as [Vector<T, D>; D];
}

/// Holds if a field or parameter has the type `V` that the attribute gives it.
#[diagnostic::on_unimplemented(
    message = "this is a `{Self}`, but `derivative_by` takes it for a `{V}`",
    note = "give its type with its precision, as in `derivative_by = i.axis: Vec3<f64>`; a plain `Vec3` is `f32`"
)]
pub trait Declared<V>: Lanewise {
    fn declared<S: Simd>(value: &mut Varying<Self, S>) -> &mut Varying<V, S>
    where
        V: Lanewise;
}

#[diagnostic::do_not_recommend]
impl<V: Lanewise> Declared<V> for V {
    #[inline(always)]
    fn declared<S: Simd>(value: &mut Varying<V, S>) -> &mut Varying<V, S> {
        value
    }
}

/// What a potential of the precision `T` can return.
#[diagnostic::on_unimplemented(
    message = "a potential returns its energy in the precision of its pair, `{T}`, and not a `{Self}`",
    note = "return `{T}` or `Option<{T}>`; `#[pair_kernel]` takes other results"
)]
pub trait Energy<T: Real>: Lanewise {
    fn or_zero<S: Simd>(energy: Varying<Self, S>) -> Varying<T, S>;
}

#[diagnostic::do_not_recommend]
impl<T: Real> Energy<T> for T {
    #[inline(always)]
    fn or_zero<S: Simd>(energy: Varying<T, S>) -> Varying<T, S> {
        energy
    }
}

#[diagnostic::do_not_recommend]
impl<T: Real> Energy<T> for Option<T> {
    #[inline(always)]
    fn or_zero<S: Simd>(energy: Varying<Self, S>) -> Varying<T, S> {
        energy.unwrap_or(Varying::blank(energy.simd))
    }
}

impl<E: Lanewise, S: Simd> Varying<E, S> {
    /// What a potential returns, as a number.
    #[inline(always)]
    pub fn energy<T: Real>(self) -> Varying<T, S>
    where
        E: Energy<T>,
    {
        E::or_zero(self)
    }
}

/// These compile only for a potential whose types fit.
pub fn returns_energy<T: Real, E: Energy<T>>() {}
pub fn is_declared<V, U: Declared<V>>(_chosen: &U) {}
