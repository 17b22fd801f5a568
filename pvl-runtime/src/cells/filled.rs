//! A kernel's bare loop over a cache that is already full, for benchmarks.

use crate::cache::{ColumnCache, Window};
use crate::kernel::{Collect, Histograms, Shape, Sums, Target, TermsOf, cache_source, source_layout};
use crate::simd::{Job, MAX_LANES, Simd};
use crate::{Error, Isa, Lanewise, PairKernel, Particle, Sink};

/// Sources in columns, with their coordinates as given.
#[derive(Debug)]
pub struct FilledCache<K> {
    kernel: K,
    columns: ColumnCache,
    source_sums: ColumnCache,
    len: usize,
}

impl<K: PairKernel> FilledCache<K> {
    /// Takes the sources that make whole vectors on every instruction set.
    pub fn new(kernel: K, sources: &[K::Source]) -> Self {
        let (layout, len) = (source_layout(&kernel), sources.len() - sources.len() % MAX_LANES);
        let mut columns = ColumnCache::default();
        columns.prepare(layout, len);
        for (at, source) in sources[..len].iter().enumerate() {
            cache_source(&kernel, source, source.coordinates(), at, &mut columns.view(layout, len).slot(at));
        }
        Self { kernel, columns, source_sums: ColumnCache::default(), len }
    }

    /// Runs each target against all sources, and writes its per-particle sums. `ALL_IN_RANGE` leaves out
    /// the distance test, as the paper's idealised benchmark does.
    pub fn run<const ALL_IN_RANGE: bool>(
        &mut self,
        isa: Isa,
        targets: &[K::Target],
        mut outputs: impl Sink<TermsOf<K>>,
    ) -> Result<(), Error> {
        let (kernel, shape) = (self.kernel, Shape { particles: targets.len(), bins: 0 });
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
        let Self(FilledCache { columns, source_sums, len, .. }, targets, outputs) = self;
        source_sums.prepare(C::Particle::LAYOUT, *len);
        let (sources, source_sums) =
            (columns.view(source_layout(kernel), *len), source_sums.view(C::Particle::LAYOUT, *len));
        let mut histograms = Histograms::default();
        let mut sums = Sums::<S, TermsOf<K>, C>::new(simd, &mut histograms);
        for (index, i) in targets.iter().enumerate() {
            let window =
                Window { simd, bounds: 0..*len, sources, sums: source_sums, all_in_range: ALL_IN_RANGE };
            kernel.interact(
                i,
                Target::new(simd, i.coordinates(), kernel.target_reach(i), index),
                window,
                &mut sums,
            );
            // SAFETY: the outputs are borrowed for the whole call, by this thread alone.
            unsafe { outputs.write::<false>(index, sums.finish_target()) };
        }
    }
}
