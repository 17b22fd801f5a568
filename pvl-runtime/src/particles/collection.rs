//! Collections of particles, and reading a position from one.

use std::borrow::Borrow;

use super::links::Links;
use super::particle::Particle;
use crate::error::Error;
use crate::memory::{End, prefetch_end};

/// An indexed collection of particles: a slice, `Vec` or array, or a view from [`columns`](crate::columns) or
/// [`from_fn`](crate::from_fn).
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

    /// The links between them, if there are any.
    #[doc(hidden)]
    fn particle_links(&self) -> Option<&Links> {
        None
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
pub(crate) const LARGEST_COORDINATE: f64 = 1e150;

#[inline(always)]
pub(crate) fn position_of<P: Particles + ?Sized>(particles: &P, index: usize) -> [f64; 3] {
    particles.particle(index).borrow().coordinates()
}

#[inline(always)]
pub(crate) fn is_sound_position([x, y, z]: [f64; 3]) -> bool {
    (x.abs() < LARGEST_COORDINATE) & (y.abs() < LARGEST_COORDINATE) & (z.abs() < LARGEST_COORDINATE)
}

#[inline(always)]
pub(crate) fn check_position(particle: usize, position: [f64; 3]) -> Result<[f64; 3], Error> {
    if is_sound_position(position) { Ok(position) } else { Err(Error::BadPosition { particle, position }) }
}

/// The position of a particle, unless it is one that no search accepts.
#[inline]
pub fn checked_position<P: Particles + ?Sized>(particles: &P, index: usize) -> Result<[f64; 3], Error> {
    check_position(index, position_of(particles, index))
}

/// The id of a particle, or its index if it has none.
#[inline(always)]
pub(crate) fn id_of<P: Particles + ?Sized>(particles: &P, index: usize) -> u64 {
    particles.particle(index).borrow().particle_id().unwrap_or(index as u64)
}
