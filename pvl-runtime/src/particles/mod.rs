//! How a caller's particles reach a search.

mod input;
mod views;

use std::borrow::Borrow;
use std::ops::Index;

pub use input::Input;
pub(crate) use input::{Roles, is_credited};
pub use views::{columns, from_fn};

use crate::memory::{End, prefetch_end};
use crate::{Error, Real, Vector};

/// Something with a position. Derive it, and mark the position with `#[pvl(position)]`.
///
/// Plain arrays and [`Vector`]s are particles too.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a particle",
    note = "add `#[derive(Particle)]` to it, and `#[pvl(position)]` to its position",
    note = "for a list of another crate's vectors, pass `&from_fn(list.len(), |k| Vec3::of(list[k]))`"
)]
pub trait Particle: Sync {
    /// Two or three.
    const DIMENSIONS: usize;

    /// Where it is, with `z = 0` in two dimensions.
    fn coordinates(&self) -> [f64; 3];
}

/// Reads any vector type that converts to an array. The `Index` bound settles the component type.
#[inline(always)]
pub fn point<P: Index<usize, Output = T> + Into<[T; D]>, T: Real, const D: usize>(position: P) -> [f64; 3] {
    const { assert!(D == 2 || D == 3, "a position has two or three components") };
    let position = position.into();
    std::array::from_fn(|axis| position.get(axis).map_or(0.0, |coordinate| coordinate.to_f64()))
}

/// The number of components of a position field.
pub const fn dimensions_of<Q, P, T, const D: usize>(_position: fn(&Q) -> P) -> usize
where
    P: Index<usize, Output = T> + Into<[T; D]>,
{
    D
}

impl<T: Real, const D: usize> Particle for [T; D] {
    const DIMENSIONS: usize = D;

    #[inline]
    fn coordinates(&self) -> [f64; 3] {
        point::<_, T, D>(*self)
    }
}

impl<T: Real, const D: usize> Particle for Vector<T, D> {
    const DIMENSIONS: usize = D;

    #[inline]
    fn coordinates(&self) -> [f64; 3] {
        self.to_array().coordinates()
    }
}

/// An indexed collection of particles: a slice, `Vec` or array, or a view from [`columns`] or [`from_fn`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a collection of particles",
    note = "pass a reference to a slice or `Vec` of the kernel's particle type, or use `columns` or `from_fn`"
)]
pub trait Particles: Sync {
    /// What it holds.
    type Particle: Particle;

    /// How many it holds.
    fn particle_count(&self) -> usize;

    /// The particle at an index below the count, by reference or by value.
    fn particle(&self, index: usize) -> impl Borrow<Self::Particle>;

    /// A hint that the particle at `index` will be read soon.
    #[doc(hidden)]
    #[inline(always)]
    fn prefetch_particle(&self, _index: usize, _end: End) {}

    /// Orders particles at one point, alike on every process that has them.
    #[doc(hidden)]
    #[inline(always)]
    fn precedence(&self, index: usize) -> usize {
        index
    }
}

macro_rules! contiguous {
    ($($(const $length:ident,)? for $collection:ty;)*) => {$(
        impl<P: Particle $(, const $length: usize)?> Particles for $collection {
            type Particle = P;

            #[inline(always)]
            fn particle_count(&self) -> usize {
                self.len()
            }

            #[inline(always)]
            fn particle(&self, index: usize) -> impl Borrow<P> {
                &self[index]
            }

            #[inline(always)]
            fn prefetch_particle(&self, index: usize, end: End) {
                prefetch_end(self.as_ptr(), index, end);
            }
        }
    )*};
}

contiguous! {
    for [P];
    for Vec<P>;
    for Box<[P]>;
    const N, for [P; N];
}

/// The largest coordinate whose squared distances stay finite.
const LARGEST_COORDINATE: f64 = 1e150;

#[inline(always)]
pub(crate) fn position_of<P: Particles + ?Sized>(particles: &P, index: usize) -> [f64; 3] {
    particles.particle(index).borrow().coordinates()
}

#[inline(always)]
pub(crate) fn is_sound_position([x, y, z]: [f64; 3]) -> bool {
    (x.abs() < LARGEST_COORDINATE) & (y.abs() < LARGEST_COORDINATE) & (z.abs() < LARGEST_COORDINATE)
}

#[inline]
pub(crate) fn checked_position<P: Particles + ?Sized>(
    particles: &P,
    index: usize,
) -> Result<[f64; 3], Error> {
    let position = position_of(particles, index);
    if is_sound_position(position) {
        Ok(position)
    } else {
        Err(Error::BadPosition { particle: index, position })
    }
}
