//! Runs a kernel on one process's share, and holds back the outputs that need the other processes.

use std::marker::PhantomData;

use super::adapter::{Adapter, Members, Share};
use super::{decode, encode, encoded_size};
use crate::kernel::{Collect, Delivery, Histograms, Shape, Terms, TermsOf};
use crate::{Error, Input, PairKernel, Particles, Reduce, Search, Sink};

type Totals<F, O> = <<O as Sink<F>>::Collect as Collect<F>>::Totals;

/// One process's totals and histograms, and the outputs that their sums are for.
pub struct Subtotals<F: Terms, O: Sink<F>> {
    outputs: O,
    totals: Totals<F, O>,
    histograms: Histograms,
}

/// Passes per-particle results through, and keeps the rest.
struct Withheld<'a, F: Terms, O: Sink<F>>(&'a mut Subtotals<F, O>);

impl<F: Terms, O: Sink<F>> Sink<F> for Withheld<'_, F, O> {
    type Collect = O::Collect;

    fn check(&self, shape: Shape) -> Result<(), Error> {
        self.0.outputs.check(shape)
    }

    fn open(&mut self, shape: Shape) -> O::Collect {
        self.0.outputs.open(shape)
    }

    fn close(&mut self, _: Delivery, totals: Totals<F, O>, histograms: &mut Histograms, _first: usize) {
        self.0.totals = totals;
        std::mem::swap(&mut self.0.histograms, histograms);
    }
}

/// Writes the per-particle outputs of the share's own particles.
pub fn run<K, P, O>(
    search: &mut Search,
    share: &Share<'_, K, P>,
    outputs: O,
) -> Result<Subtotals<TermsOf<K>, O>, Error>
where
    K: PairKernel<Target = P::Particle, Source = P::Particle>,
    P: Particles + ?Sized,
    O: Sink<TermsOf<K>>,
{
    let mut subtotals = Subtotals { outputs, totals: Reduce::EMPTY, histograms: Histograms::default() };
    let members = Members(share);
    let input = if share.ghosts.is_empty() {
        Input::from(&members)
    } else {
        Input::with_ghosts(&members, share.own.particle_count())
    };
    search.run_into(Adapter(share.kernel, PhantomData), input, Withheld(&mut subtotals))?;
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
        let size = encoded_size::<Totals<F, O>>().max(1);
        let totals = all_totals.chunks_exact(size).map(decode).fold(Reduce::EMPTY, Reduce::combine_values);
        self.outputs.close(Delivery::Replace, totals, &mut self.histograms, 0);
    }
}
