//! How candidates reach a kernel's loop, and how its contributions to them get back.
//!
//! A traversal caches one *row* per source, and lists the rows near each target. A batch of list entries
//! at a time is transposed into *columns*, the paper's structure-of-arrays cache, which the loop reads.
//! Keeping these steps apart keeps each one's chain of dependent instructions short enough to overlap.

mod batches;
mod columns;
mod rows;
mod transpose;

use std::ops::Range;

pub(crate) use batches::{BATCH, BatchCache, Batches, Credits, List, Lists, Part, Window};
pub(crate) use columns::{CacheLine, ColumnCache, ColumnView};
pub(crate) use rows::{RowSlot, add_rows, add_to_row, clear_rows, fold, read_row, write_row};
pub(crate) use transpose::{ENTRY_STEP, gather, no_shares, slot_of};

use crate::lanes::{Mask, Varying, WordReader, WordWriter};
use crate::simd::{Scalar, Simd};
use crate::{Lanewise, Real, Reduce};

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

    /// What to add to the squared distances: infinity in the lanes that hold no candidate, and otherwise
    /// zero. As part of a fused multiply-add, that masks them for free.
    fn absence<T: Real>(&self) -> Varying<T, S>;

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
    /// Where the loop starts and ends. It steps by the number of lanes; those beyond the end are masked.
    fn bounds(&self) -> Range<usize>;

    fn load(&self, at: usize) -> impl Columns<S>;

    /// Stores a symmetric kernel's contributions to the candidates. Every vector must get some.
    fn store_shares<V: Reduce>(&self, at: usize, shares: Varying<V, S>);

    /// The lanes whose pair adds to this run's totals and histograms.
    fn credited(&self, at: usize) -> Mask<S>;
}
