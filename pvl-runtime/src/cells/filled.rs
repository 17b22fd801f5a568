//! A kernel's bare loop over caches that are already full, for benchmarks.

use std::ops::Range;

use crate::cache::{BATCH, Candidates, ColumnCache, Columns, Window};
use crate::kernel::{
    Collect, Delivery, Histograms, Shape, Sums, Target, TermsOf, cache_source, source_layout,
};
use crate::lanes::{Mask, Varying, WordReader};
use crate::simd::{Job, Scalar, Simd};
use crate::{Error, Isa, Lanewise, PairKernel, Particle, Real, Reduce, Sink};

/// Sources in columns, with their coordinates as given.
#[derive(Debug)]
pub struct FilledCache<K> {
    kernel: K,
    /// Each with the number of its sources.
    batches: Vec<(ColumnCache, usize)>,
    shares: ColumnCache,
    histograms: Histograms,
}

impl<K: PairKernel> FilledCache<K> {
    /// Caches the sources.
    pub fn new(kernel: K, sources: &[K::Source]) -> Self {
        let fill = |(sources, first): (&[K::Source], usize)| {
            let mut cache = ColumnCache::default();
            let columns = cache.view(source_layout(&kernel), BATCH);
            for (at, source) in sources.iter().enumerate() {
                cache_source(&kernel, source, source.coordinates(), first + at, &mut columns.at(Scalar, at));
            }
            (cache, sources.len())
        };
        let batches = sources.chunks(BATCH).zip((0..).step_by(BATCH)).map(fill).collect();
        Self { kernel, batches, shares: ColumnCache::default(), histograms: Histograms::default() }
    }

    /// Runs each target against all sources, and writes its per-particle sums. `ALL_IN_RANGE` leaves out
    /// the distance test, as the paper's idealised benchmark does; the sources must then fill whole vectors.
    pub fn run<const ALL_IN_RANGE: bool>(
        &mut self,
        isa: Isa,
        targets: &[K::Target],
        mut outputs: impl Sink<TermsOf<K>>,
    ) -> Result<(), Error> {
        let (kernel, shape) = (
            self.kernel,
            Shape { particles: targets.len(), bins: self.kernel.bins(), delivery: Delivery::Replace },
        );
        outputs.check(shape)?;
        kernel.dispatch(
            Some(isa.require()?),
            BareLoop::<K, _, ALL_IN_RANGE>(self, targets, outputs.open(shape)),
        );
        Ok(())
    }
}

struct BareLoop<'a, K: PairKernel, C, const ALL_IN_RANGE: bool>(&'a mut FilledCache<K>, &'a [K::Target], C);

impl<K: PairKernel, C: Collect<TermsOf<K>>, const ALL_IN_RANGE: bool> Job<K>
    for BareLoop<'_, K, C, ALL_IN_RANGE>
{
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, kernel: &K) {
        let Self(FilledCache { batches, shares, histograms, .. }, targets, outputs) = self;
        let shares = shares.view(C::Particle::LAYOUT, BATCH);
        histograms.reset(C::HISTOGRAM_KINDS, kernel.bins());
        let mut sums = Sums::<S, TermsOf<K>, C>::new(simd, histograms);
        for (index, i) in targets.iter().enumerate() {
            let target = Target::new(simd, i.coordinates(), kernel.target_reach(i), index);
            for (batch, len) in &mut *batches {
                let window =
                    Window::new(simd, 0..*len, batch.view_again(source_layout(kernel), BATCH), shares);
                if ALL_IN_RANGE {
                    kernel.interact(i, target, Untested(window), &mut sums);
                } else {
                    kernel.interact(i, target, window, &mut sums);
                }
            }
            // SAFETY: the outputs are borrowed for the whole call, by this thread alone.
            unsafe { outputs.write::<false>(index, sums.finish_target()) };
        }
    }
}

/// Candidates, or a vector of them, that all count as in range.
struct Untested<T>(T);

impl<S: Simd, T: Candidates<S>> Candidates<S> for Untested<T> {
    #[inline(always)]
    fn bounds(&self) -> Range<usize> {
        self.0.bounds()
    }

    #[inline(always)]
    fn load(&self, at: usize) -> impl Columns<S> {
        Untested(self.0.load(at))
    }

    #[inline(always)]
    fn store_shares<V: Reduce>(&self, at: usize, shares: Varying<V, S>) {
        self.0.store_shares(at, shares);
    }

    #[inline(always)]
    fn credited(&self, at: usize) -> Mask<S> {
        self.0.credited(at)
    }
}

impl<S: Simd, T: Columns<S>> WordReader<S> for Untested<T> {
    #[inline(always)]
    fn simd(&self) -> S {
        self.0.simd()
    }

    #[inline(always)]
    fn narrow(&mut self) -> S::U32 {
        self.0.narrow()
    }

    #[inline(always)]
    fn wide(&mut self) -> S::U64 {
        self.0.wide()
    }
}

impl<S: Simd, T: Columns<S>> Columns<S> for Untested<T> {
    #[inline(always)]
    fn absence<R: Real>(&self) -> Varying<R, S> {
        self.0.absence()
    }

    #[inline(always)]
    fn in_range(&self, _within_cutoff: Mask<S>) -> Mask<S> {
        Mask::splat(self.simd(), true)
    }
}
