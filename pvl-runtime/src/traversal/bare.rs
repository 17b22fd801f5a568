//! A kernel's bare loop over caches that are already full: the paper's idealised benchmark, which
//! `pvl bench` runs.

use std::ops::Range;

use super::columns::{BATCH, ColumnCache, ColumnView};
use super::window::{PairColumns, Window};
use crate::algebra::real::Real;
use crate::error::Error;
use crate::isa::Isa;
use crate::kernel::candidates::{Candidates, Columns};
use crate::kernel::collect::{Collect, Delivery};
use crate::kernel::description::Description;
use crate::kernel::histograms::Histograms;
use crate::kernel::pair_kernel::{PairKernel, TermsOf};
use crate::kernel::sink::{Shape, Sink};
use crate::kernel::source::{cache_source, source_layout};
use crate::kernel::sums::Sums;
use crate::kernel::target::Target;
use crate::lanes::reduce::Reduce;
use crate::lanes::varying::{Lanewise, Mask, Varying};
use crate::lanes::words::{Layout, WordReader};
use crate::particles::particle::Particle;
use crate::simd::dispatch::Job;
use crate::simd::instruction_set::Simd;
use crate::simd::scalar::Scalar;

/// Sources in columns, with their coordinates as given.
#[derive(Debug)]
pub struct FilledCache<K> {
    kernel: K,
    layout: Layout,
    batches: Vec<FilledBatch>,
    shares: ColumnCache,
    histograms: Histograms,
}

#[derive(Debug)]
struct FilledBatch {
    columns: ColumnCache,
    len: usize,
}

impl<K: PairKernel> FilledCache<K> {
    /// Caches the sources.
    pub fn new(kernel: K, sources: &[K::Source]) -> Self {
        let layout = source_layout(&kernel);
        let fill = |(sources, first): (&[K::Source], usize)| {
            let mut columns = ColumnCache::default();
            let view = columns.view(layout, BATCH);
            for (at, source) in sources.iter().enumerate() {
                cache_source(&kernel, source, source.coordinates(), first + at, &mut view.at(Scalar, at));
            }
            FilledBatch { columns, len: sources.len() }
        };
        let batches = sources.chunks(BATCH).zip((0..).step_by(BATCH)).map(fill).collect();
        Self { kernel, layout, batches, shares: ColumnCache::default(), histograms: Histograms::default() }
    }

    /// Runs each target against all sources, and writes its per-particle sums. `ALL_IN_RANGE` leaves out
    /// the distance test, as the paper's idealised benchmark does; the sources must then fill whole vectors.
    pub fn run<const ALL_IN_RANGE: bool>(
        &mut self,
        isa: Isa,
        targets: &[K::Target],
        outputs: impl Sink<TermsOf<K>>,
    ) -> Result<(), Error> {
        self.run_into::<_, ALL_IN_RANGE>(isa.require()?, targets, outputs)
    }

    fn run_into<O: Sink<TermsOf<K>>, const ALL_IN_RANGE: bool>(
        &mut self,
        isa: Isa,
        targets: &[K::Target],
        mut outputs: O,
    ) -> Result<(), Error> {
        let bins = Description::of(&self.kernel)?.bins;
        let shape = Shape { particles: targets.len(), bins, delivery: Delivery::Replace };
        outputs.check(shape)?;
        self.histograms.reset(O::Collect::HISTOGRAMS, bins);
        let layout = self.layout;
        let batches: Vec<_> =
            self.batches.iter_mut().map(|batch| (batch.columns.view(layout, BATCH), batch.len)).collect();
        let job = BareLoop::<K, O::Collect, ALL_IN_RANGE> {
            batches: &batches,
            shares: self.shares.view(<O::Collect as Collect<TermsOf<K>>>::Particle::LAYOUT, BATCH),
            histograms: &mut self.histograms,
            targets,
            outputs: outputs.open(shape),
        };
        self.kernel.dispatch(Some(isa), job);
        Ok(())
    }
}

struct BareLoop<'a, 'b, K: PairKernel, C: Collect<TermsOf<K>>, const ALL_IN_RANGE: bool> {
    /// Each with the number of its sources.
    batches: &'a [(ColumnView<'a>, usize)],
    shares: ColumnView<'a>,
    histograms: &'a mut Histograms,
    targets: &'a [K::Target],
    outputs: C::Writer<'b>,
}

impl<K: PairKernel, C: Collect<TermsOf<K>>, const ALL_IN_RANGE: bool> Job<K>
    for BareLoop<'_, '_, K, C, ALL_IN_RANGE>
{
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, kernel: &K) {
        let shares = self.shares.of_batch_with(C::Particle::LAYOUT);
        let mut sums = Sums::<S, TermsOf<K>, C>::new(simd, self.histograms);
        for (index, i) in self.targets.iter().enumerate() {
            let target = Target::new(simd, i.coordinates(), kernel.target_reach(i), index);
            for &(sources, len) in self.batches {
                let sources = sources.of_batch_with(source_layout(kernel));
                let window =
                    Window { simd, bounds: 0..len, sources, shares, counted: &[], pairs: PairColumns::NONE };
                if ALL_IN_RANGE {
                    kernel.interact(i, target, Untested(window), &mut sums);
                } else {
                    kernel.interact(i, target, window, &mut sums);
                }
            }
            // SAFETY: there is only this thread.
            unsafe { C::write(self.outputs, index, sums.finish_target(), Delivery::Replace) };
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
    fn no_shares<V: Reduce>(&self) -> Varying<V, S> {
        self.0.no_shares()
    }

    #[inline(always)]
    fn store_shares<V: Reduce>(&self, at: usize, shares: Varying<V, S>) {
        self.0.store_shares(at, shares);
    }

    #[inline(always)]
    fn counted(&self, at: usize) -> Mask<S> {
        self.0.counted(at)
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
