//! Tuples, arrays and options in lanes: a container of `Varying` parts.

use super::varying::{Compound, Lanewise, Mask, Varying};
use super::words::{Layout, WordReader, WordWriter};
use crate::simd::array::{array_of, unrolled};
use crate::simd::instruction_set::Simd;
use crate::simd::scalar::Scalar;

macro_rules! tuples {
    ($(($($part:ident $index:tt),*))*) => {$(
        #[allow(unused_variables, clippy::unused_unit)]
        impl<$($part: Lanewise),*> Lanewise for ($($part,)*) {
            type Lanes<S: Simd> = ($(Varying<$part, S>,)*);
            const LAYOUT: Layout = Layout::EMPTY$(.and($part::LAYOUT))*;

            #[inline(always)]
            fn splat_lanes<S: Simd>(simd: S, value: Self) -> Varying<Self, S> {
                Varying::new(simd, ($($part::splat_lanes(simd, value.$index),)*))
            }

            #[inline(always)]
            fn select_lanes<S: Simd>(mask: Mask<S>, a: Varying<Self, S>, b: Varying<Self, S>) -> Varying<Self, S> {
                Varying::new(a.simd, ($($part::select_lanes(mask, a.lanes.$index, b.lanes.$index),)*))
            }

            #[inline(always)]
            fn extract_lane<S: Simd>(lanes: Varying<Self, S>, lane: usize) -> Self {
                ($($part::extract_lane(lanes.lanes.$index, lane),)*)
            }

            #[inline(always)]
            fn collect_lanes<S: Simd>(simd: S, value: impl Fn(usize) -> Self + Copy) -> Varying<Self, S> {
                Varying::new(simd, ($($part::collect_lanes(simd, move |lane| value(lane).$index),)*))
            }

            #[inline(always)]
            fn read_lanes<S: Simd>(words: &mut impl WordReader<S>) -> Varying<Self, S> {
                Varying::new(words.simd(), ($($part::read_lanes(words),)*))
            }

            #[inline(always)]
            fn write_lanes<S: Simd>(lanes: Varying<Self, S>, words: &mut impl WordWriter<S>) {
                $($part::write_lanes(lanes.lanes.$index, words);)*
            }
        }

        impl<$($part: Lanewise),*> Compound for ($($part,)*) {}

        impl<$($part: Lanewise,)* S: Simd> Tuple<S> for ($(Varying<$part, S>,)*) {
            type Scalar = ($($part,)*);

            #[inline(always)]
            fn join(self, simd: S) -> Varying<Self::Scalar, S> {
                Varying::new(simd, self)
            }
        }
    )*};
}

/// A tuple of `Varying` values.
pub trait Tuple<S: Simd> {
    type Scalar: Lanewise;
    fn join(self, simd: S) -> Varying<Self::Scalar, S>;
}

tuples! {
    ()
    (A 0)
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
}

impl<T: Lanewise, S: Simd> Varying<T, S> {
    #[inline(always)]
    pub fn tuple(simd: S, parts: impl Tuple<S, Scalar = T>) -> Self {
        parts.join(simd)
    }
}

impl<T: Lanewise, const N: usize, S: Simd> Varying<[T; N], S> {
    #[inline(always)]
    pub fn array(simd: S, elements: [Varying<T, S>; N]) -> Self {
        Self::new(simd, elements)
    }
}

impl<T: Lanewise, const N: usize> Compound for [T; N] {}

impl<T: Lanewise, const N: usize> Lanewise for [T; N] {
    type Lanes<S: Simd> = [Varying<T, S>; N];
    const LAYOUT: Layout = T::LAYOUT.times(N);

    #[inline(always)]
    fn splat_lanes<S: Simd>(simd: S, value: Self) -> Varying<Self, S> {
        Varying::new(simd, array_of!(Varying::blank(simd), N, |k| T::splat_lanes(simd, value[k])))
    }

    #[inline(always)]
    fn select_lanes<S: Simd>(mask: Mask<S>, a: Varying<Self, S>, b: Varying<Self, S>) -> Varying<Self, S> {
        Varying::new(a.simd, array_of!(Varying::blank(a.simd), N, |k| T::select_lanes(mask, a[k], b[k])))
    }

    #[inline(always)]
    fn extract_lane<S: Simd>(lanes: Varying<Self, S>, lane: usize) -> Self {
        std::array::from_fn(|k| T::extract_lane(lanes[k], lane))
    }

    #[inline(always)]
    fn collect_lanes<S: Simd>(simd: S, value: impl Fn(usize) -> Self + Copy) -> Varying<Self, S> {
        Varying::new(
            simd,
            array_of!(Varying::blank(simd), N, |k| T::collect_lanes(simd, move |lane| value(lane)[k])),
        )
    }

    #[inline(always)]
    fn read_lanes<S: Simd>(words: &mut impl WordReader<S>) -> Varying<Self, S> {
        let mut elements = [Varying::blank(words.simd()); N];
        unrolled!(N, |k| elements[k] = T::read_lanes(words));
        Varying::new(words.simd(), elements)
    }

    #[inline(always)]
    fn write_lanes<S: Simd>(lanes: Varying<Self, S>, words: &mut impl WordWriter<S>) {
        unrolled!(N, |k| T::write_lanes(lanes[k], words));
    }
}

/// An option is stored as whether it is `Some`, and its value.
impl<T: Lanewise> Lanewise for Option<T> {
    type Lanes<S: Simd> = Varying<(bool, T), S>;
    const LAYOUT: Layout = <(bool, T)>::LAYOUT;

    #[inline(always)]
    fn splat_lanes<S: Simd>(simd: S, value: Self) -> Varying<Self, S> {
        Varying::new(simd, Varying::splat(simd, flagged(value)))
    }

    #[inline(always)]
    fn select_lanes<S: Simd>(mask: Mask<S>, a: Varying<Self, S>, b: Varying<Self, S>) -> Varying<Self, S> {
        Varying::new(a.simd, mask.select(a.lanes, b.lanes))
    }

    #[inline(always)]
    fn extract_lane<S: Simd>(lanes: Varying<Self, S>, lane: usize) -> Self {
        let (present, value) = lanes.lanes.lane(lane);
        present.then_some(value)
    }

    #[inline(always)]
    fn collect_lanes<S: Simd>(simd: S, value: impl Fn(usize) -> Self + Copy) -> Varying<Self, S> {
        Varying::new(simd, Lanewise::collect_lanes(simd, move |lane| flagged(value(lane))))
    }

    #[inline(always)]
    fn read_lanes<S: Simd>(words: &mut impl WordReader<S>) -> Varying<Self, S> {
        Varying::new(words.simd(), Lanewise::read_lanes(words))
    }

    #[inline(always)]
    fn write_lanes<S: Simd>(lanes: Varying<Self, S>, words: &mut impl WordWriter<S>) {
        Lanewise::write_lanes(lanes.lanes, words);
    }
}

#[inline(always)]
fn flagged<T: Lanewise>(option: Option<T>) -> (bool, T) {
    (option.is_some(), option.unwrap_or(Varying::<T, _>::blank(Scalar).lane(0)))
}

impl<T: Lanewise, S: Simd> Varying<Option<T>, S> {
    #[inline(always)]
    pub fn some(value: Varying<T, S>) -> Self {
        Self::new(value.simd, Varying::tuple(value.simd, (Mask::splat(value.simd, true), value)))
    }

    #[inline(always)]
    pub fn is_some(self) -> Mask<S> {
        self.lanes.lanes.0
    }

    #[inline(always)]
    pub fn is_none(self) -> Mask<S> {
        !self.is_some()
    }

    #[inline(always)]
    pub fn unwrap_or(self, default: Varying<T, S>) -> Varying<T, S> {
        self.is_some().select(self.contents(), default)
    }

    /// Unspecified in the lanes that are `None`.
    #[inline(always)]
    pub fn contents(self) -> Varying<T, S> {
        self.lanes.lanes.1
    }
}
