//! Results and contributions as plain numbers.

use crate::kernel::output::Output;
use crate::kernel::results::Terms;
use crate::lanes::components::Components;
use crate::lanes::varying::{Mask, Varying};
use crate::simd::scalar::Scalar;

/// A run's results: the particles' one after another, and the totals followed by the bins.
pub struct Numbers {
    pub particles: Components,
    pub system: Components,
}

/// One evaluation of the scalar function.
#[derive(Default)]
pub struct Sample {
    pub particle: Components,
    pub totals: Components,
    /// Each histogram's bin and weight.
    pub bins: Vec<(usize, f64)>,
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
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.numbers().zip(other.numbers()).all(|(a, b)| a == b || a.is_nan() && b.is_nan())
    }

    fn numbers(&self) -> impl Iterator<Item = f64> {
        let bins = self.bins.iter().flat_map(|&(bin, weight)| [bin as f64, weight]);
        self.particle.values.iter().chain(&self.totals.values).copied().chain(bins)
    }
}
