//! The seam between a generated kernel, which knows physics, and a traversal, which knows geometry.

mod collect;
mod components;
mod cutoff;
mod histograms;
mod noise;
mod output;
mod pair;
mod positions;
mod reduce;
mod sink;

pub use collect::{Collect, Sums};
pub(crate) use components::Label;
pub use components::{Components, Reduction};
pub use cutoff::{CutoffRange, CutoffRule, reach};
pub use histograms::Histograms;
pub use output::{
    Bin, Each, Equal, Opposite, Output, Total, WeightedBin, one_sided, returnable, two_sided, without_bins,
};
pub use pair::{Geometry, Pair, Target};
pub use positions::{Difference, OfOtherFields, PositionField};
pub use reduce::{Additive, Max, Min, Reduce, WordKind};
pub use sink::{Delivery, Results, Shape, Sink, Skip, Terms};

use crate::cache::{Candidates, Slot};
use crate::lanes::{Lanewise, Layout};
use crate::simd::{Dispatch, Simd};
use crate::{Domain, Error, Particle, Real};

/// A pair function with its vector variants. [`pair_kernel`](crate::pair_kernel) implements it.
///
/// Name it to write code that takes any kernel. Its hidden items may change in any release.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a pair kernel",
    note = "for a function `name` with `#[pair_kernel]`, pass `name::kernel()`, with its parameters as the arguments"
)]
pub trait PairKernel: Dispatch + Sync + Copy {
    /// The precision of distances: `f32` or `f64`.
    type Real: Real;
    /// The type of `i`.
    type Target: Particle;
    /// The type of `j`.
    type Source: Particle;
    /// What the function returns.
    type Output: Output;

    #[doc(hidden)]
    const DIMENSIONS: usize;
    #[doc(hidden)]
    const RULE: CutoffRule;
    #[doc(hidden)]
    const SYMMETRIC: bool;
    #[doc(hidden)]
    const READS_SOURCE_INDEX: bool;
    /// Whether `interact` looks at `i`, which is then worth prefetching.
    #[doc(hidden)]
    const READS_TARGET: bool = true;

    #[doc(hidden)]
    fn fixed_cutoff(&self) -> f64 {
        0.0
    }

    /// The part of the cut-off that depends on `i`.
    #[doc(hidden)]
    #[inline(always)]
    fn target_reach(&self, _i: &Self::Target) -> f64 {
        self.fixed_cutoff()
    }

    /// The part of the cut-off that depends on `j`.
    #[doc(hidden)]
    #[inline(always)]
    fn source_reach(&self, _j: &Self::Source) -> f64 {
        0.0
    }

    #[doc(hidden)]
    fn bins(&self) -> usize {
        0
    }

    /// The words that `fill_cache` writes.
    #[doc(hidden)]
    fn cache_layout(&self) -> Layout;

    #[doc(hidden)]
    fn fill_cache(&self, j: &Self::Source, slot: &mut impl Slot);

    /// The masked loop over one target's candidates.
    #[doc(hidden)]
    fn interact<S: Simd>(
        &self,
        i: &Self::Target,
        target: Target<Self::Real, S>,
        candidates: impl Candidates<S>,
        sums: &mut Sums<'_, S, TermsOf<Self>, impl Collect<TermsOf<Self>>>,
    );

    /// Calls the user's own function.
    #[doc(hidden)]
    fn call_scalar(
        &self,
        d: [f64; 3],
        indices: [usize; 2],
        i: &Self::Target,
        j: &Self::Source,
    ) -> Self::Output;
}

/// The outputs of the kernel `K`, as a [`Sink`] sees them. Name it only in a bound:
///
/// ```
/// use pvl_runtime::{Error, PairKernel, Search, Sink, TermsOf};
///
/// fn run_on_points<K>(kernel: K, points: &[[f64; 3]], outputs: impl Sink<TermsOf<K>>) -> Result<(), Error>
/// where
///     K: PairKernel<Target = [f64; 3], Source = [f64; 3]>,
/// {
///     Search::default().run_into(kernel, points, outputs)
/// }
/// ```
pub type TermsOf<K> = <<K as PairKernel>::Output as Output>::Terms;

/// The words that [`cache_payload`] writes.
#[inline(always)]
pub(crate) fn payload_layout<K: PairKernel>(kernel: &K) -> Layout {
    let reach = K::Real::LAYOUT.times(K::RULE.reads_sources().into());
    reach.and(Layout::NARROW.times(K::READS_SOURCE_INDEX.into())).and(kernel.cache_layout())
}

/// The words that [`cache_source`] writes.
#[inline(always)]
pub(crate) fn source_layout<K: PairKernel>(kernel: &K) -> Layout {
    K::Real::LAYOUT.times(K::DIMENSIONS).and(payload_layout(kernel))
}

/// Writes a source in the order that [`Target::pair_with`] and then the kernel read it.
#[inline(always)]
pub(crate) fn cache_source<K: PairKernel>(
    kernel: &K,
    j: &K::Source,
    position: [f64; 3],
    index: usize,
    slot: &mut impl Slot,
) {
    for axis in 0..K::DIMENSIONS {
        slot.put(K::Real::of(position[axis]));
    }
    cache_payload(kernel, j, index, slot);
}

/// Writes what follows a source's position.
#[inline(always)]
pub(crate) fn cache_payload<K: PairKernel>(kernel: &K, j: &K::Source, index: usize, slot: &mut impl Slot) {
    if K::RULE.reads_sources() {
        slot.put(K::Real::of(kernel.source_reach(j)));
    }
    if K::READS_SOURCE_INDEX {
        slot.put(index as u32);
    }
    kernel.fill_cache(j, slot);
}

const MAX_BINS: f64 = 16_777_216.0;

/// Checks what does not depend on the particles' values.
pub(crate) fn check_kernel<K: PairKernel>(kernel: &K, domain: &Domain) -> Result<(), Error> {
    let needed = K::Target::DIMENSIONS.max(K::Source::DIMENSIONS).max(domain.dimensions());
    if K::DIMENSIONS < needed {
        return Err(Error::DimensionMismatch);
    }
    domain.check_particles::<K::Target, K::Source>()?;
    CutoffRange::of::<K::Real>().check(None, kernel.fixed_cutoff())?;
    Error::check_limit("the number of bins", kernel.bins() as f64, MAX_BINS)
}
