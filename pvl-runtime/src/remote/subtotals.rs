//! Runs a kernel on one process's subdomain, and holds back the outputs that need the other processes.

use std::marker::PhantomData;

use super::adapter::{Adapter, OwnAndGhosts, Subdomain};
use super::bytes::{decode, encode, encoded_size};
use crate::error::Error;
use crate::kernel::collect::{Collect, Delivery};
use crate::kernel::description::{DescribedKernel, Description};
use crate::kernel::histograms::{HistogramKinds, Histograms};
use crate::kernel::pair_kernel::{PairKernel, TermsOf};
use crate::kernel::results::Terms;
use crate::kernel::sink::{Shape, Sink, TotalsOf, WriterOf};
use crate::lanes::reduce::Reduce;
use crate::lists::policy::ListPolicy;
use crate::lists::proof::Wear;
use crate::particles::collection::Particles;
use crate::particles::input::Input;
use crate::search::api::Search;

/// One process's totals and histograms, and the outputs that their sums are for.
pub struct Subtotals<F: Terms, O: Sink<F>> {
    outputs: O,
    totals: TotalsOf<F, O>,
    histograms: Histograms,
}

/// Passes per-particle results through, and keeps the rest.
struct Withheld<'a, F: Terms, O: Sink<F>>(&'a mut Subtotals<F, O>);

impl<F: Terms, O: Sink<F>> Sink<F> for Withheld<'_, F, O> {
    type Collect = O::Collect;

    fn check(&self, shape: Shape) -> Result<(), Error> {
        self.0.outputs.check(shape)
    }

    fn open(&mut self, shape: Shape) -> WriterOf<'_, F, Self> {
        self.0.outputs.open(shape)
    }

    fn close(
        &mut self,
        _: Delivery,
        totals: TotalsOf<F, O>,
        histograms: &mut Histograms,
        _earlier: HistogramKinds,
    ) {
        self.0.totals = totals;
        std::mem::swap(&mut self.0.histograms, histograms);
    }
}

/// Writes the per-particle outputs of the subdomain's own particles.
pub fn run_subdomain<K, P, O>(
    search: &mut Search,
    subdomain: &Subdomain<'_, K, P>,
    outputs: O,
    policy: ListPolicy,
) -> Result<Subtotals<TermsOf<K>, O>, Error>
where
    K: PairKernel<Target = P::Particle, Source = P::Particle>,
    P: Particles + ?Sized,
    O: Sink<TermsOf<K>>,
{
    const {
        assert!(
            !TermsOf::<K>::HAS_MEMORY && O::Collect::PAIRS.is_empty(),
            "pair memory and results per pair do not run across ranks"
        );
    }
    let mut subtotals = Subtotals { outputs, totals: Reduce::EMPTY, histograms: Histograms::default() };
    let particles = OwnAndGhosts(subdomain);
    let input = if subdomain.ghosts.is_empty() && subdomain.ghost_ids.is_none() {
        Input::from(&particles)
    } else {
        Input::with_ghosts(&particles, subdomain.own.particle_count())
    };
    let kernel = &Adapter(subdomain.kernel, PhantomData);
    let described = DescribedKernel { kernel, description: Description::of(kernel)? };
    search.run_described(described, input, Withheld(&mut subtotals), policy)?;
    Ok(subtotals)
}

impl<F: Terms, O: Sink<F>> Subtotals<F, O> {
    /// The cells of all count histograms, to be replaced by their sums.
    pub fn counts(&mut self) -> &mut [u64] {
        self.histograms.cells()
    }

    /// The cells of all weighted histograms, to be replaced by their sums.
    pub fn weights(&mut self) -> &mut [f64] {
        self.histograms.cells()
    }

    /// Empty if no total is wanted.
    pub fn encoded_totals(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        encode(self.totals, &mut bytes);
        bytes
    }

    /// Writes the histograms, and the sum of the encoded totals of every process, in the order given.
    pub fn deliver(mut self, all_totals: &[u8]) {
        let size = encoded_size::<TotalsOf<F, O>>().max(1);
        let totals = all_totals.chunks_exact(size).map(decode).fold(Reduce::EMPTY, Reduce::combine_values);
        self.outputs.close(Delivery::Replace, totals, &mut self.histograms, HistogramKinds::NONE);
    }
}

/// The largest displacement in the last step in which anything moved.
pub fn last_step(search: &Search) -> f64 {
    search.engine.step
}

/// That of the last run's lists, if they are kept.
pub fn last_wear(search: &Search) -> Option<Wear> {
    search.engine.wear
}
