//! Values and particles as rows of named numbers, which is how other languages hold them.
//!
//! The derives implement these traits where every field allows it. Only `pvl-export` uses them.

use super::particle::Particle;
use crate::algebra::real::Real;
use crate::algebra::types::{Matrix, Vector};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberKind {
    Float {
        bytes: usize,
    },
    Signed {
        bytes: usize,
    },
    Unsigned {
        bytes: usize,
    },
    /// A `usize`.
    Size,
    Bool,
}

/// How a value is made of numbers.
#[derive(Clone, Copy, Debug)]
pub enum Structure {
    Number(NumberKind),
    Array(&'static Structure, usize),
    Struct(&'static [NamedField]),
}

#[derive(Clone, Copy, Debug)]
pub struct NamedField {
    pub name: &'static str,
    pub doc: &'static str,
    pub structure: &'static Structure,
}

/// Gives a value's numbers in the order of its [`Structure`].
pub trait NumberSource {
    fn next<N: Numeric>(&mut self, otherwise: N) -> N;
}

/// Takes a value's numbers in the order of its [`Structure`].
pub trait NumberSink {
    fn put<N: Numeric>(&mut self, number: N);
}

/// A number whose every pattern of bits is valid.
pub trait Numeric: Copy + Default + sealed::Sealed {}

mod sealed {
    pub trait Sealed {}
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be passed to or from another language",
    note = "use numbers, `bool`, vectors, matrices, arrays, or a struct of these with `#[derive(Lanewise)]`"
)]
pub trait Flat: Copy {
    const STRUCTURE: &'static Structure;

    /// A number that the `source` lacks is taken from `otherwise`, or is zero.
    fn read_flat(source: &mut impl NumberSource, otherwise: Option<Self>) -> Self;
    fn write_flat(self, sink: &mut impl NumberSink);
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be read from another language's arrays",
    note = "derive `Particle` for a struct of numbers, `bool`, vectors, matrices, arrays and `Lanewise` structs"
)]
pub trait FlatParticle: Particle + Sized {
    const NAME: &'static str;
    const DOC: &'static str;
    const FIELDS: &'static [NamedField];
    const HAS_ID: bool = false;

    fn read_particle(source: &mut impl NumberSource) -> Self;
}

macro_rules! numbers {
    ($($($number:ident)* => $kind:expr;)*) => {$($(
        impl sealed::Sealed for $number {}
        impl Numeric for $number {}

        impl Flat for $number {
            const STRUCTURE: &'static Structure = &Structure::Number($kind(size_of::<Self>()));

            #[inline(always)]
            fn read_flat(source: &mut impl NumberSource, otherwise: Option<Self>) -> Self {
                source.next(otherwise.unwrap_or_default())
            }

            #[inline(always)]
            fn write_flat(self, sink: &mut impl NumberSink) {
                sink.put(self);
            }
        }
    )*)*};
}

impl NumberKind {
    const fn float(bytes: usize) -> Self {
        Self::Float { bytes }
    }

    const fn signed(bytes: usize) -> Self {
        Self::Signed { bytes }
    }

    const fn unsigned(bytes: usize) -> Self {
        Self::Unsigned { bytes }
    }

    const fn size(_bytes: usize) -> Self {
        Self::Size
    }

    pub const fn bytes(self) -> usize {
        match self {
            Self::Float { bytes } | Self::Signed { bytes } | Self::Unsigned { bytes } => bytes,
            Self::Size => size_of::<usize>(),
            Self::Bool => 1,
        }
    }
}

numbers! {
    f32 f64 => NumberKind::float;
    i8 i16 i32 i64 isize => NumberKind::signed;
    u8 u16 u32 u64 => NumberKind::unsigned;
    usize => NumberKind::size;
}

impl Flat for bool {
    const STRUCTURE: &'static Structure = &Structure::Number(NumberKind::Bool);

    #[inline(always)]
    fn read_flat(source: &mut impl NumberSource, otherwise: Option<Self>) -> Self {
        u8::read_flat(source, otherwise.map(u8::from)) != 0
    }

    #[inline(always)]
    fn write_flat(self, sink: &mut impl NumberSink) {
        sink.put(u8::from(self));
    }
}

impl<V: Flat, const N: usize> Flat for [V; N] {
    const STRUCTURE: &'static Structure = &Structure::Array(V::STRUCTURE, N);

    #[inline(always)]
    fn read_flat(source: &mut impl NumberSource, otherwise: Option<Self>) -> Self {
        std::array::from_fn(
            #[inline(always)]
            |at| V::read_flat(source, otherwise.as_ref().map(|elements| elements[at])),
        )
    }

    #[inline(always)]
    fn write_flat(self, sink: &mut impl NumberSink) {
        for element in self {
            element.write_flat(sink);
        }
    }
}

macro_rules! wrapped_arrays {
    ($($wrapper:ident of $element:ty;)*) => {$(
        impl<T: Flat, const D: usize> Flat for $wrapper<T, D> {
            const STRUCTURE: &'static Structure = <[$element; D]>::STRUCTURE;

            #[inline(always)]
            fn read_flat(source: &mut impl NumberSource, otherwise: Option<Self>) -> Self {
                Self(Flat::read_flat(source, otherwise.map(|wrapper| wrapper.0)))
            }

            #[inline(always)]
            fn write_flat(self, sink: &mut impl NumberSink) {
                self.0.write_flat(sink);
            }
        }
    )*};
}

wrapped_arrays! {
    Vector of T;
    Matrix of Vector<T, D>;
}

macro_rules! tuples {
    ([$($part:ident $index:tt)*] $next:ident $next_index:tt $($rest:tt)*) => {
        tuples!($($part $index)* $next $next_index);
        tuples!([$($part $index)* $next $next_index] $($rest)*);
    };
    ([$($done:tt)*]) => {};
    ($($part:ident $index:tt)*) => {
        impl<$($part: Flat),*> Flat for ($($part,)*) {
            const STRUCTURE: &'static Structure =
                &Structure::Struct(&[$(NamedField { name: stringify!($index), doc: "", structure: $part::STRUCTURE }),*]);

            #[inline(always)]
            fn read_flat(source: &mut impl NumberSource, otherwise: Option<Self>) -> Self {
                ($($part::read_flat(source, otherwise.map(|parts| parts.$index)),)*)
            }

            #[inline(always)]
            fn write_flat(self, sink: &mut impl NumberSink) {
                $(self.$index.write_flat(sink);)*
            }
        }
    };
}

tuples!([A 0] B 1 C 2 D 3 E 4 F 5 G 6 H 7);

macro_rules! points {
    ($($point:ty),*) => {$(
        impl<T: Real + Flat, const D: usize> FlatParticle for $point {
            const NAME: &'static str = "Point";
            const DOC: &'static str = "";
            const FIELDS: &'static [NamedField] = &[NamedField { name: "position", doc: "", structure: Self::STRUCTURE }];

            #[inline(always)]
            fn read_particle(source: &mut impl NumberSource) -> Self {
                Self::read_flat(source, None)
            }
        }
    )*};
}

points!([T; D], Vector<T, D>);
