//! Gives a quantity its directions, and reads an energy's derivative by it.

use std::marker::PhantomData;

use super::quantity::{Declared, Quantity};
use crate::algebra::real::Real;
use crate::lanes::varying::{Lanewise, Mask, Varying};
use crate::simd::dual::directions::Directions;
use crate::simd::dual::token::Dual;
use crate::simd::instruction_set::Simd;

/// The directions of the components of one `V`.
#[derive(Clone, Copy)]
pub struct Along<V> {
    pub(crate) first: usize,
    quantity: PhantomData<V>,
}

impl<S: Simd> Dual<S, ()> {
    /// Dual numbers that have no direction yet.
    #[inline(always)]
    pub fn over(simd: S) -> Self {
        Self::new(simd)
    }
}

/// The dual numbers that have the directions of a `V` too.
type Extended<S, W, V> = Dual<S, (W, <V as Quantity>::Directions)>;

impl<S: Simd, W: Directions> Dual<S, W> {
    #[inline(always)]
    pub fn with_directions_for<V: Quantity>(self) -> (Extended<S, W, V>, Along<V>) {
        (Dual::new(self.plain), Along { first: W::COUNT, quantity: PhantomData })
    }
}

impl<U: Lanewise, S: Simd, W: Directions> Varying<U, Dual<S, W>> {
    /// Makes this the quantity: each component gets a slope of one in its own direction.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn vary<V: Quantity>(mut self, along: Along<V>) -> Self
    where
        U: Declared<V>,
    {
        let one = Varying::splat(self.simd.plain, V::Component::ONE);
        V::for_each(
            U::declared(&mut self),
            along.first,
            #[inline(always)]
            |direction, component| *component = component.with_slope(direction, one),
        );
        self
    }
}

/// Evaluates `$body` with `$float` as the type that `T` is. Only of that are the registers known.
macro_rules! in_its_precision {
    (|$float:ident| $body:expr) => {
        if const { T::IS_F32 } {
            type $float = f32;
            $body
        } else {
            type $float = f64;
            $body
        }
    };
}

/// No cast of a `T` to `F` changes its precision.
impl<T: Real, S: Simd, W: Directions> Varying<T, Dual<S, W>> {
    #[inline(always)]
    fn all(self) -> Mask<Dual<S, W>> {
        Mask::splat(self.simd, true)
    }

    #[inline(always)]
    fn plain<U: Real, V: Real>(self, lanes: U::Lanes<S>) -> Varying<V, S> {
        Varying::<U, S>::new(self.simd.plain, lanes).cast(Mask::splat(self.simd.plain, true))
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn with_slope(self, direction: usize, slope: Varying<T, S>) -> Self {
        in_its_precision!(|F| {
            let mut dual = self.cast::<F>(self.all());
            dual.lanes.set_slope(direction, self.plain::<T, F>(slope.lanes).lanes);
            dual.cast(self.all())
        })
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn value(self) -> Varying<T, S> {
        in_its_precision!(|F| self.plain::<F, T>(self.cast::<F>(self.all()).lanes.value))
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn slope<U: Real>(self, direction: usize) -> Varying<U, S> {
        in_its_precision!(|F| self.plain::<F, U>(self.cast::<F>(self.all()).lanes.slope(direction)))
    }

    #[inline(always)]
    pub fn derivative<V: Quantity>(self, along: Along<V>) -> Varying<V, S> {
        let mut derivative = Varying::blank(self.simd.plain);
        V::for_each(
            &mut derivative,
            along.first,
            #[inline(always)]
            |direction, component| *component = self.slope(direction),
        );
        derivative
    }
}
