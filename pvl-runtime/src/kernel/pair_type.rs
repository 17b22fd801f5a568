//! The types of the outputs that belong to pairs, for the code that serves all kernels.

use crate::lanes::components::Components;
use crate::lanes::words::Layout;
use crate::simd::quads::Quad;

/// A `PairValue`, each of whose plain values is a row.
#[derive(Clone, Copy, Debug)]
pub struct PairType {
    pub(crate) layout: Layout,
    pub(crate) swap: fn(&mut [Quad]),
    pub(crate) list: fn(&[Quad], &mut Components),
}

/// The outputs of a run that belong to pairs.
#[derive(Clone, Copy, Debug)]
pub struct PairTypes {
    pub(crate) results: Option<PairType>,
    pub(crate) memory: Option<PairType>,
    /// Writes what a new pair recalls.
    pub(crate) write_default: fn(&mut [Quad]),
}

impl PairTypes {
    pub(crate) const NONE: Self = Self { results: None, memory: None, write_default: |_| () };

    pub(crate) const fn is_empty(&self) -> bool {
        self.results.is_none() && self.memory.is_none()
    }

    pub(super) const fn and(self, other: Self) -> Self {
        assert!(
            (self.results.is_none() || other.results.is_none())
                && (self.memory.is_none() || other.memory.is_none()),
            "a kernel returns at most one `PerPair` and one `Remember`; put a tuple in it"
        );
        let results = if self.results.is_some() { self.results } else { other.results };
        Self { results, ..if self.memory.is_some() { self } else { other } }
    }
}

/// Which of the two outputs that belong to pairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PairOutput {
    Results,
    Memory,
}
