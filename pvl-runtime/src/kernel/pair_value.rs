//! Values that belong to a pair, and how they look from its other side.

use super::output::{Each, Equal, Opposite};
use super::pair_type::PairType;
use super::rows::{read_row, write_row};
use super::terms::for_each_tuple;
use crate::lanes::components::Components;
use crate::lanes::reduce::{Additive, Reduce};
use crate::lanes::varying::{Lanewise, Varying};
use crate::simd::instruction_set::Simd;
use crate::simd::scalar::Scalar;

/// What [`PerPair`](crate::PerPair) and [`Remember`](crate::Remember) can hold. Only pvl implements it.
///
/// | Type | Kernel | `Plain` | With `i` and `j` swapped |
/// |---|---|---|---|
/// | `V`, any [`Reduce`] type | one-sided | `V` | it is another pair |
/// | [`Equal<V>`] | symmetric | `V` | the same |
/// | [`Opposite<V>`] | symmetric | `V` | its negative |
/// | [`Each<V>`] | symmetric | `Each<V>` | its two parts change places |
/// | a tuple of these | either | the tuple of theirs | part by part |
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the value of a pair",
    note = "use a number, a vector, a struct of these with `#[derive(Lanewise)]`, or a tuple; in a symmetric kernel, wrap each in `Equal`, `Opposite` or `Each`"
)]
pub trait PairValue: Lanewise {
    /// The value as the caller gets it, and as a kernel recalls it.
    type Plain: Lanewise;

    #[doc(hidden)]
    fn plain_lanes<S: Simd>(value: Varying<Self, S>) -> Varying<Self::Plain, S>;
    #[doc(hidden)]
    fn swapped(value: Self::Plain) -> Self::Plain;
    #[doc(hidden)]
    fn list_plain(value: Self::Plain, components: &mut Components);
}

macro_rules! summable_values {
    ($($bound:ident: $type:ty, |$lanes:ident| $plain:expr, |$value:ident| $swapped:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<V: $bound> PairValue for $type {
            type Plain = V;

            #[inline(always)]
            fn plain_lanes<S: Simd>($lanes: Varying<Self, S>) -> Varying<V, S> {
                $plain
            }

            fn swapped($value: V) -> V {
                $swapped
            }

            fn list_plain(value: V, components: &mut Components) {
                V::list_components(value, components);
            }
        }
    )*};
}

summable_values! {
    Reduce: V, |lanes| lanes, |value| value;
    Reduce: Equal<V>, |lanes| lanes.0, |value| value;
    Additive: Opposite<V>, |lanes| lanes.0, |value| V::negate_lanes(Varying::splat(Scalar, value)).lane(0);
}

impl<V: Reduce> PairValue for Each<V> {
    type Plain = Self;

    #[inline(always)]
    fn plain_lanes<S: Simd>(value: Varying<Self, S>) -> Varying<Self, S> {
        value
    }

    fn swapped(value: Self) -> Self {
        Self { i: value.j, j: value.i }
    }

    fn list_plain(value: Self, components: &mut Components) {
        components.part(format_args!(".i"), |part| V::list_components(value.i, part));
        components.part(format_args!(".j"), |part| V::list_components(value.j, part));
    }
}

macro_rules! tuple_value {
    ($($part:ident $unused:ident $index:tt),*) => {
        impl<$($part: PairValue),*> PairValue for ($($part,)*) {
            type Plain = ($($part::Plain,)*);

            #[inline(always)]
            fn plain_lanes<S: Simd>(value: Varying<Self, S>) -> Varying<Self::Plain, S> {
                Varying::new(value.simd, ($($part::plain_lanes(value.lanes.$index),)*))
            }

            fn swapped(value: Self::Plain) -> Self::Plain {
                ($($part::swapped(value.$index),)*)
            }

            fn list_plain(value: Self::Plain, components: &mut Components) {
                $(components.part(format_args!(".{}", $index), |part| $part::list_plain(value.$index, part));)*
            }
        }
    };
}

for_each_tuple!(tuple_value);

impl PairType {
    pub(super) const fn of<P: PairValue>() -> Self {
        Self {
            layout: P::Plain::LAYOUT,
            swap: |row| write_row(row, P::swapped(read_row(row))),
            list: |row, components| P::list_plain(read_row(row), components),
        }
    }
}
