//! Results and contributions as plain numbers.

use super::pairs::{PAIR_OUTPUTS, PairNumbers};
use crate::kernel::output::Output;
use crate::kernel::results::Terms;
use crate::lanes::components::Components;
use crate::lanes::varying::{Mask, Varying};
use crate::simd::scalar::Scalar;

/// A run's results: the particles' one after another, and the totals followed by the bins.
pub struct Numbers {
    pub particles: Components,
    pub system: Components,
    pub pairs: PairNumbers,
    /// For their labels.
    pub blank_pairs: [Components; 2],
}

/// One evaluation of the scalar function.
#[derive(Default)]
pub struct Sample {
    pub particle: Components,
    pub totals: Components,
    /// Each histogram's bin and weight.
    pub bins: Vec<(usize, f64)>,
    /// For each of the [`PAIR_OUTPUTS`].
    pub pairs: [Components; 2],
}

impl Sample {
    /// Unless there is an output that `is_present`, the pair contributes nothing.
    pub fn set<O: Output>(&mut self, output: Option<O>, is_present: bool) {
        self.particle.values.clear();
        self.totals.values.clear();
        self.bins.clear();
        let output = output.map_or_else(|| Varying::blank(Scalar), |output| Varying::splat(Scalar, output));
        let terms = O::to_terms(output, Mask::splat(Scalar, is_present)).lane(0);
        Terms::list_terms(terms, &mut self.particle, &mut self.totals, &mut self.bins);
        for (output, components) in PAIR_OUTPUTS.into_iter().zip(&mut self.pairs) {
            components.values.clear();
            terms.list_pair_terms(output, components);
        }
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.numbers().zip(other.numbers()).all(|(a, b)| a == b || a.is_nan() && b.is_nan())
    }

    fn numbers(&self) -> impl Iterator<Item = f64> {
        let bins = self.bins.iter().flat_map(|&(bin, weight)| [bin as f64, weight]);
        let parts = [&self.particle, &self.totals].into_iter().chain(&self.pairs);
        parts.flat_map(|part| part.values.iter().copied()).chain(bins)
    }
}
