//! One particle.

use std::ops::Index;

use crate::algebra::real::Real;
use crate::algebra::types::Vector;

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

    /// The number by which [`Links`](crate::Links) and [`PairMemory`](crate::PairMemory) know it, from the
    /// field marked `#[pvl(id)]`. No other particle of its set may have the same. Without one, it is known by
    /// its index.
    #[inline(always)]
    fn particle_id(&self) -> Option<u64> {
        None
    }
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
