//! How a caller's particles reach a search: as structs, as columns, or computed on demand.

use std::borrow::Borrow;
use std::ops::Index;

use crate::memory::prefetch;
use crate::{Error, Real, Vector};

/// Something with a position. Derive it, and mark the position with `#[pvl(position)]`.
///
/// Plain arrays and [`Vector`]s are particles too.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a particle",
    note = "add `#[derive(Particle)]` to it, and `#[pvl(position)]` to its position"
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
    #[inline(always)]
    fn prefetch_particle(&self, index: usize) {
        let _ = index;
    }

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
            fn prefetch_particle(&self, index: usize) {
                let first_byte = self.as_ptr().wrapping_add(index).cast::<u8>();
                prefetch(first_byte);
                prefetch(first_byte.wrapping_add(size_of::<P>().clamp(1, 65) - 1));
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

struct Computed<F, H> {
    count: usize,
    particle: F,
    prefetch: H,
}

impl<P: Particle, F: Fn(usize) -> P + Sync, H: Fn(usize) + Sync> Particles for Computed<F, H> {
    type Particle = P;

    #[inline(always)]
    fn particle_count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    fn particle(&self, index: usize) -> impl Borrow<P> {
        (self.particle)(index)
    }

    #[inline(always)]
    fn prefetch_particle(&self, index: usize) {
        (self.prefetch)(index);
    }
}

/// A view of `count` particles that are made when needed, from any storage. Nothing is copied, and
/// fields that the kernel does not read are optimised away.
///
/// ```
/// let (x, y) = ([0.0, 1.0], [5.0, 5.0]);
/// let points = pvl_runtime::from_fn(2, |k| [x[k], y[k]]);
/// let list = pvl_runtime::Search::default().half_list(&points, 1.5)?;
/// assert_eq!(list.len(), 1);
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
pub fn from_fn<P: Particle>(
    count: usize,
    particle: impl Fn(usize) -> P + Sync,
) -> impl Particles<Particle = P> {
    Computed { count, particle, prefetch: |_| () }
}

/// A tuple of references to slices, `Vec`s or arrays.
pub trait Table: Sync + Copy {
    type Row;

    fn checked_len(self) -> Result<usize, Error>;
    fn row(self, index: usize) -> Self::Row;
    fn prefetch_row(self, index: usize);
}

/// One of a [`Table`]'s columns.
pub trait Column: Sync {
    type Entry: Copy;

    fn entries(&self) -> &[Self::Entry];
}

macro_rules! column {
    ($($(const $length:ident,)? for $collection:ty;)*) => {$(
        impl<T: Copy + Sync $(, const $length: usize)?> Column for $collection {
            type Entry = T;

            #[inline(always)]
            fn entries(&self) -> &[T] {
                self
            }
        }
    )*};
}

column! {
    for [T];
    for Vec<T>;
    const N, for [T; N];
}

macro_rules! tables {
    ([$($column:ident $index:tt)*] $next:ident $next_index:tt $($rest:tt)*) => {
        impl<$($column: Column + ?Sized,)* $next: Column + ?Sized> Table for ($(&$column,)* &$next,) {
            type Row = ($($column::Entry,)* $next::Entry,);

            fn checked_len(self) -> Result<usize, Error> {
                let len = self.0.entries().len();
                $(Error::check_length(concat!("column ", $index), len, self.$index.entries().len())?;)*
                Error::check_length(concat!("column ", $next_index), len, self.$next_index.entries().len())?;
                Ok(len)
            }

            #[inline(always)]
            fn row(self, index: usize) -> Self::Row {
                ($(self.$index.entries()[index],)* self.$next_index.entries()[index],)
            }

            #[inline(always)]
            fn prefetch_row(self, index: usize) {
                $(prefetch(self.$index.entries().as_ptr().wrapping_add(index));)*
                prefetch(self.$next_index.entries().as_ptr().wrapping_add(index));
            }
        }

        tables!([$($column $index)* $next $next_index] $($rest)*);
    };
    ([$($done:tt)*]) => {};
}

tables!([] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);

/// A view of a tuple of up to twelve columns as particles. Nothing is copied.
///
/// ```
/// use pvl_runtime::prelude::*;
///
/// #[derive(Particle)]
/// struct Star {
///     #[pvl(position)]
///     position: [f64; 3],
///     mass: f32,
/// }
///
/// let (positions, masses) = (vec![[0.0; 3], [1.0; 3]], vec![1.0, 2.0]);
/// let stars = pvl_runtime::columns((&positions, &masses), |(position, mass)| Star { position, mass })?;
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
///
/// # Errors
/// If the columns differ in length.
pub fn columns<C: Table, P: Particle>(
    columns: C,
    particle: impl Fn(C::Row) -> P + Sync,
) -> Result<impl Particles<Particle = P>, Error> {
    Ok(Computed {
        count: columns.checked_len()?,
        particle: move |index| particle(columns.row(index)),
        prefetch: move |index| columns.prefetch_row(index),
    })
}

/// Which particles receive results (targets, `i`) and which contribute to them (sources, `j`).
///
/// A plain reference to particles converts to an input in which every particle is both.
#[derive(Debug)]
pub struct Input<'a, T: ?Sized, S: ?Sized = T> {
    pub(crate) targets: &'a T,
    pub(crate) sources: &'a S,
    pub(crate) roles: Roles<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Roles<'a> {
    All,
    Active(&'a [usize]),
    Leading(usize),
    TwoSets,
}

impl<T: ?Sized, S: ?Sized> Clone for Input<'_, T, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized, S: ?Sized> Copy for Input<'_, T, S> {}

impl<'a, P: Particles + ?Sized> From<&'a P> for Input<'a, P> {
    fn from(particles: &'a P) -> Self {
        Self { targets: particles, sources: particles, roles: Roles::All }
    }
}

impl<'a, P: Particles + ?Sized> Input<'a, P> {
    /// Only the particles at `indices` are targets. Outputs still have an entry for every particle, and
    /// those of the others are left as they are.
    pub fn active(particles: &'a P, indices: &'a [usize]) -> Self {
        Self { roles: Roles::Active(indices), ..particles.into() }
    }

    /// Only the first `owned` particles are targets, and only they have outputs.
    pub fn with_ghosts(particles: &'a P, owned: usize) -> Self {
        Self { roles: Roles::Leading(owned), ..particles.into() }
    }
}

impl<'a, T: Particles + ?Sized, S: Particles + ?Sized> Input<'a, T, S> {
    /// Two separate sets, which may have different types. Every target pairs with every source in range.
    pub fn between(targets: &'a T, sources: &'a S) -> Self {
        Self { targets, sources, roles: Roles::TwoSets }
    }

    /// The number of per-particle results.
    pub(crate) fn output_count(&self) -> Result<usize, Error> {
        let count = self.targets.particle_count();
        match self.roles {
            Roles::Leading(owned) if owned > count => Err(Error::IndexOutOfRange { index: owned - 1, count }),
            Roles::Leading(owned) => Ok(owned),
            Roles::Active(indices) => match indices.iter().find(|&&index| index >= count) {
                Some(&index) => Err(Error::IndexOutOfRange { index, count }),
                None => Ok(count),
            },
            Roles::All | Roles::TwoSets => Ok(count),
        }
    }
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

/// Whether a pair of a target and a particle that is no target adds to the totals on the target's side.
/// The other side decides the opposite, so the totals of complementary subsets add up to the whole.
pub(crate) fn is_credited(target: ([f64; 3], usize), other: ([f64; 3], usize)) -> bool {
    target < other
}
