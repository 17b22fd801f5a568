//! The trait that `#[pair_kernel]` implements.

use super::candidates::{Candidates, Slot};
use super::collect::Collect;
use super::cutoff::CutoffRule;
use super::cutoff_table::CutoffTable;
use super::output::Output;
use super::pair::ExactPair;
use super::results::Terms;
use super::sums::Sums;
use super::target::Target;
use crate::algebra::real::Real;
use crate::derivatives::nudge::Nudge;
use crate::lanes::words::Layout;
use crate::particles::particle::Particle;
use crate::simd::dispatch::Dispatch;
use crate::simd::instruction_set::Simd;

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
    #[doc(hidden)]
    const READS_IMAGE: bool = false;
    /// Whether each pair of types has a cut-off of its own. The rule is then `Fixed`, at the longest.
    #[doc(hidden)]
    const HAS_TYPES: bool = false;
    /// Whether `interact` looks at `i`, which is then worth prefetching.
    #[doc(hidden)]
    const READS_TARGET: bool = true;
    /// Whether `pair.r` and `pair.inv_r` may come from the reciprocal-root estimate.
    #[doc(hidden)]
    const RECIPROCAL_ESTIMATE: bool = false;
    /// Roughly how many simple operations the body takes for a vector of pairs.
    #[doc(hidden)]
    const COST: usize = usize::MAX;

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
    #[inline(always)]
    fn cutoff_table(&self) -> Option<&CutoffTable> {
        None
    }

    #[doc(hidden)]
    #[inline(always)]
    fn target_type(&self, _i: &Self::Target) -> u64 {
        0
    }

    #[doc(hidden)]
    #[inline(always)]
    fn source_type(&self, _j: &Self::Source) -> u64 {
        0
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
    fn call_scalar(&self, pair: ExactPair, i: &Self::Target, j: &Self::Source) -> Self::Output;

    /// The same for a pair that is not new.
    #[doc(hidden)]
    fn call_with_memory(
        &self,
        pair: ExactPair,
        _memory: MemoryOf<Self>,
        i: &Self::Target,
        j: &Self::Source,
    ) -> Self::Output {
        self.call_scalar(pair, i, j)
    }

    /// How many slopes a potential carries with each number. Any other kernel has none.
    #[doc(hidden)]
    const DERIVATIVES: usize = 0;

    /// A potential's `call_scalar`. It is generic like `interact`, so that an error in both reads the same.
    #[doc(hidden)]
    fn call_with_slopes<S: Simd>(
        &self,
        _simd: S,
        _pair: ExactPair,
        _i: &Self::Target,
        _j: &Self::Source,
    ) -> Self::Output {
        unreachable!("only a potential has slopes")
    }

    /// Calls a potential's own function, with a field or parameter moved.
    #[doc(hidden)]
    fn call_energy(&self, _pair: ExactPair, _i: &Self::Target, _j: &Self::Source, _nudge: &mut Nudge) -> f64 {
        unreachable!("only a potential has an energy")
    }
}

/// The outputs of the kernel `K`, as a [`Sink`](crate::Sink) sees them. Name it only in a bound:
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

/// What the pairs of the kernel `K` remember.
pub type MemoryOf<K> = <TermsOf<K> as Terms>::MemoryOr<()>;

/// What [`Search::run`](crate::Search::run) returns for the kernel `K`. [`Output`] has the table.
pub type Results<K> = <TermsOf<K> as Terms>::Results;
