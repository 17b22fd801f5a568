//! Particles that are made on demand, from columns or any other storage.

use std::borrow::Borrow;

use super::collection::Particles;
use super::particle::Particle;
use crate::error::Error;
use crate::memory::{End, prefetch_end};

struct Computed<F, H> {
    count: usize,
    particle: F,
    prefetch: H,
}

impl<P: Particle, F: Fn(usize) -> P + Sync, H: Fn(usize, End) + Sync> Particles for Computed<F, H> {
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
    fn prefetch_particle(&self, index: usize, end: End) {
        (self.prefetch)(index, end);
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
    Computed { count, particle, prefetch: |_, _| () }
}

/// A tuple of references to slices, `Vec`s or arrays.
pub trait ColumnTuple: Sync + Copy {
    type Row;

    fn checked_len(self) -> Result<usize, Error>;
    fn row(self, index: usize) -> Self::Row;
    fn prefetch_row(self, index: usize, end: End);
}

/// One of a [`ColumnTuple`]'s columns.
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
        impl<$($column: Column + ?Sized,)* $next: Column + ?Sized> ColumnTuple for ($(&$column,)* &$next,) {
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
            fn prefetch_row(self, index: usize, end: End) {
                $(prefetch_end(self.$index.entries().as_ptr(), index, end);)*
                prefetch_end(self.$next_index.entries().as_ptr(), index, end);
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
pub fn columns<C: ColumnTuple, P: Particle>(
    columns: C,
    particle: impl Fn(C::Row) -> P + Sync,
) -> Result<impl Particles<Particle = P>, Error> {
    Ok(Computed {
        count: columns.checked_len()?,
        particle: move |index| particle(columns.row(index)),
        prefetch: move |index, end| columns.prefetch_row(index, end),
    })
}
