//! The two forms in which a traversal hands candidates to a kernel's loop: a window of contiguous
//! columns, as in the paper, and a packed list of rows.

mod columns;
mod rows;

use std::ops::Range;

pub(crate) use columns::{ColumnCache, ColumnView, Window};
pub(crate) use rows::{ENTRY_STEP, Listed, RowSlot, fold, read_row, write_row};

use crate::lanes::{Mask, Varying, WordReader, WordWriter};
use crate::simd::{Scalar, Simd};
use crate::{Lanewise, Reduce};

/// One source's place in a cache.
pub trait Slot: WordWriter<Scalar> + Sized {
    #[inline(always)]
    fn put<T: Lanewise>(&mut self, value: T) {
        T::write_lanes(Varying::splat(Scalar, value), self);
    }
}

impl<W: WordWriter<Scalar>> Slot for W {}

/// One vector of candidates, whose fields are read in the order that they were put.
pub trait Columns<S: Simd>: WordReader<S> + Sized {
    /// The next field. The closure only names its type.
    #[inline(always)]
    fn field<P: ?Sized, T: Lanewise>(&mut self, _read: impl FnOnce(&P) -> T) -> Varying<T, S> {
        T::read_lanes(self)
    }

    /// The lanes that interact, given those within the cut-off.
    #[inline(always)]
    fn in_range(&self, within_cutoff: Mask<S>) -> Mask<S> {
        within_cutoff
    }
}

/// The sources that may be in range of one target.
///
/// Every method is safe for any `at`: one that is outside the bounds panics. A loop over the bounds
/// lets the compiler remove that check.
pub trait Candidates<S: Simd> {
    /// Where the loop starts and ends. It steps by the number of lanes; the last vector is padded.
    fn bounds(&self) -> Range<usize>;

    fn load(&self, at: usize) -> impl Columns<S>;

    /// Adds a symmetric kernel's contributions to the candidates' own sums.
    fn add_to_sources<V: Reduce>(&self, at: usize, shares: Varying<V, S>);

    /// The lanes whose pair adds to this run's totals and histograms.
    fn credited(&self, at: usize) -> Mask<S>;
}
