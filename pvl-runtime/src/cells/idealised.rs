//! The paper's idealised benchmark: one target against a full cache, with no distance test.

use crate::cache::{ColumnCache, Window};
use crate::kernel::{Collect, Histograms, Shape, Sums, Target, Terms, TermsOf, cache_source, source_layout};
use crate::lanes::Layout;
use crate::simd::{Job, MAX_LANES, Simd};
use crate::{Error, Isa, PairKernel, Particle, Results, Sink};

/// A filled cache, for a kernel that is not symmetric.
#[derive(Debug)]
pub struct Idealised<K> {
    kernel: K,
    columns: ColumnCache,
    no_sums: ColumnCache,
    len: usize,
}

impl<K: PairKernel> Idealised<K> {
    /// Takes the sources that make whole vectors on every instruction set.
    pub fn new(kernel: K, sources: &[K::Source]) -> Self {
        let (layout, len) = (source_layout(&kernel), sources.len() - sources.len() % MAX_LANES);
        let (mut columns, mut no_sums) = (ColumnCache::default(), ColumnCache::default());
        columns.prepare(layout, len);
        no_sums.prepare(Layout::EMPTY, len);
        for (at, source) in sources[..len].iter().enumerate() {
            cache_source(&kernel, source, source.coordinates(), at, &mut columns.view(layout, len).slot(at));
        }
        Self { kernel, columns, no_sums, len }
    }

    /// Writes the target's per-particle sums to the first entry of `results`.
    pub fn run(&mut self, isa: Isa, target: &K::Target, results: &mut Results<K>) -> Result<(), Error> {
        let (kernel, outputs) =
            (self.kernel, TermsOf::<K>::sink(results).open(Shape { particles: 1, bins: 0 }));
        kernel.dispatch(Some(isa.require()?), (self, target, outputs));
        Ok(())
    }
}

impl<K: PairKernel, C: Collect<TermsOf<K>>> Job<K> for (&mut Idealised<K>, &K::Target, C) {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, kernel: &K) {
        let (Idealised { columns, no_sums, len, .. }, i, outputs) = self;
        let (sources, no_sums) =
            (columns.view(source_layout(kernel), *len), no_sums.view(Layout::EMPTY, *len));
        let mut histograms = Histograms::default();
        let mut sums = Sums::<S, TermsOf<K>, C>::new(simd, &mut histograms);
        let window = Window { simd, bounds: 0..*len, sources, sums: no_sums, all_in_range: true };
        kernel.interact(i, Target::new(simd, i.coordinates(), kernel.target_reach(i), 0), window, &mut sums);
        // SAFETY: the results are borrowed for the whole call, by this thread alone.
        unsafe { outputs.write::<false>(0, sums.finish_target()) };
    }
}
