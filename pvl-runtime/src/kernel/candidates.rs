//! What a traversal gives to a kernel's loop: a place for each source, and each target's candidates.

use std::ops::Range;

use super::pair_type::PairOutput;
use crate::algebra::real::Real;
use crate::lanes::reduce::Reduce;
use crate::lanes::varying::{Lanewise, Mask, Varying};
use crate::lanes::words::{WordReader, WordWriter};
use crate::simd::instruction_set::Simd;
use crate::simd::scalar::Scalar;

/// One source's place in a cache.
pub trait Slot: WordWriter<Scalar> + Sized {
    #[inline(always)]
    fn put<T: Lanewise>(&mut self, value: T) {
        T::write_lanes(Varying::splat(Scalar, value), self);
    }
}

impl<W: WordWriter<Scalar>> Slot for W {}

/// The distances of a vector of pairs, in the forms that a `Pair` offers.
#[derive(Clone, Copy)]
pub struct PairDistances<T: Real, S: Simd> {
    pub(crate) r2: Varying<T, S>,
    pub(crate) r: Varying<T, S>,
    pub(crate) inv_r: Varying<T, S>,
}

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

    /// The distances, if the traversal has already found them.
    #[inline(always)]
    fn known_distances<T: Real>(&self) -> Option<PairDistances<T, S>> {
        None
    }

    #[inline(always)]
    fn links(&self) -> Varying<u32, S> {
        Varying::blank(self.simd())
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
    /// Where the loop starts and ends. It steps by the number of lanes; those beyond the end are masked.
    fn bounds(&self) -> Range<usize>;

    fn load(&self, at: usize) -> impl Columns<S>;

    /// Whether the kernel's body runs for a vector. It must not unless a lane is in range, since its uniform
    /// code may panic for a target that has no pair.
    #[inline(always)]
    fn runs_body(&self, in_range: Mask<S>) -> bool {
        in_range.any()
    }

    /// The shares of lanes that have none.
    fn no_shares<V: Reduce>(&self) -> Varying<V, S>;

    /// Stores a symmetric kernel's contributions to the candidates. Every vector must get some.
    fn store_shares<V: Reduce>(&self, at: usize, shares: Varying<V, S>);

    /// The lanes whose pair adds to this run's totals and histograms.
    fn counted(&self, at: usize) -> Mask<S>;

    /// What the pairs remembered at the last step.
    fn recall<V: Lanewise>(&self, _at: usize) -> Varying<V, S> {
        unreachable!("only the rows of a search have pair memory")
    }

    /// Stores an output that belongs to the pairs, and which of them have it. Every vector must get some.
    fn store_pair_values<V: Lanewise>(
        &self,
        _output: PairOutput,
        _at: usize,
        _values: Varying<V, S>,
        _present: Mask<S>,
    ) {
        unreachable!("only the rows of a search have outputs for pairs")
    }
}
