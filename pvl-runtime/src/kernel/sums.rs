//! The accumulators of a kernel's loop.

use std::marker::PhantomData;

use super::collect::Collect;
use super::histograms::Histograms;
use super::results::Terms;
use super::rows::fold;
use crate::lanes::reduce::Reduce;
use crate::lanes::varying::Varying;
use crate::simd::instruction_set::Simd;

/// The vector accumulators that a kernel's loop adds to.
pub struct Sums<'a, S: Simd, F: Terms, C: Collect<F>> {
    pub(super) target: Varying<C::Particle, S>,
    pub(super) totals: Varying<C::Totals, S>,
    pub(super) histograms: &'a mut Histograms,
    collect: PhantomData<fn(F, C)>,
}

impl<'a, S: Simd, F: Terms, C: Collect<F>> Sums<'a, S, F, C> {
    #[inline(always)]
    pub(crate) fn new(simd: S, histograms: &'a mut Histograms) -> Self {
        let target = Varying::splat(simd, Reduce::EMPTY);
        let totals = Varying::splat(simd, Reduce::EMPTY);
        Self { target, totals, histograms, collect: PhantomData }
    }

    /// Reduces the target's sums across the lanes, and clears them for the next target.
    #[inline(always)]
    pub(crate) fn finish_target(&mut self) -> C::Particle {
        let empty = Varying::splat(self.target.simd, Reduce::EMPTY);
        fold(std::mem::replace(&mut self.target, empty))
    }

    #[inline(always)]
    pub(crate) fn totals(&self) -> C::Totals {
        Reduce::fold_lanes(self.totals)
    }
}
