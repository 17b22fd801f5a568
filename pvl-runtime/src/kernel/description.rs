//! What a traversal knows of a kernel.
//!
//! `PairKernel` is a safe trait, and its methods evaluate the user's expressions, so they may answer
//! differently each time. Buffers are sized by one set of answers, which is checked here and then carried.

use super::cutoff::{Criterion, CutoffRule, Precision};
use super::pair_kernel::{PairKernel, TermsOf};
use super::results::Terms;
use super::source::payload_layout;
use crate::error::Error;
use crate::lanes::varying::Lanewise;
use crate::lanes::words::Layout;
use crate::particles::particle::Particle;

const MAX_BINS: f64 = 16_777_216.0;
/// The most bytes that one pair may contribute, and that may be cached of one source.
const MAX_VALUE_SIZE: f64 = 16_384.0;

/// Clusters would not pay for a kernel beyond these, so its loop over them is not compiled.
const MOST_OPERATIONS_ON_CLUSTERS: usize = 200;
const MOST_BYTES_ON_CLUSTERS: usize = 512;

pub(crate) const fn has_cluster_loop<K: PairKernel>() -> bool {
    matches!(K::RULE, CutoffRule::Fixed)
        && !TermsOf::<K>::HAS_MEMORY
        && K::COST <= MOST_OPERATIONS_ON_CLUSTERS
        && K::Output::LAYOUT.bytes() <= MOST_BYTES_ON_CLUSTERS
}

/// Unoptimised, a potential keeps many copies of each number with all its slopes. This counts them as a few matrices.
const fn dual_value_size<K: PairKernel>() -> usize {
    if cfg!(debug_assertions) && K::DERIVATIVES > 0 { 192 * (2 + K::DERIVATIVES) } else { 0 }
}

/// A kernel's answers, checked.
#[derive(Clone, Copy, Debug)]
pub struct Description {
    pub(crate) criterion: Criterion,
    pub(crate) dimensions: usize,
    /// The greater of the two particle types' dimensions.
    pub(crate) particle_dimensions: usize,
    /// The words of a source's row that follow its position.
    pub(crate) payload: Layout,
    /// Whether its last three narrow words are for the source's image.
    pub(crate) reads_image: bool,
    pub(crate) bins: usize,
    /// The bytes per lane of the largest value in the kernel's loop.
    pub(crate) value_size: usize,
    /// The cost of the body, if the kernel can run on clusters.
    pub(crate) cost_on_clusters: Option<usize>,
}

impl Description {
    pub fn of<K: PairKernel>(kernel: &K) -> Result<Self, Error> {
        let payload = payload_layout(kernel);
        let description = Self {
            criterion: Criterion {
                rule: K::RULE,
                fixed_cutoff: kernel.fixed_cutoff(),
                is_symmetric: K::SYMMETRIC,
                precision: Precision::of::<K::Real>(),
            },
            dimensions: K::DIMENSIONS,
            particle_dimensions: K::Target::DIMENSIONS.max(K::Source::DIMENSIONS),
            payload,
            reads_image: K::READS_IMAGE,
            bins: kernel.bins(),
            value_size: payload.bytes().max(K::Output::LAYOUT.bytes()).max(dual_value_size::<K>()),
            cost_on_clusters: (has_cluster_loop::<K>() && payload.bytes() <= MOST_BYTES_ON_CLUSTERS)
                .then_some(K::COST),
        };
        if let Some(table) = kernel.cutoff_table() {
            description.criterion.precision.cutoff_range().check(None, table.shortest())?;
        }
        description.check(K::Output::LAYOUT).map(|()| description)
    }

    fn check(&self, output: Layout) -> Result<(), Error> {
        if !(self.particle_dimensions.max(2)..=3).contains(&self.dimensions) {
            return Err(Error::DimensionMismatch);
        }
        self.criterion.precision.cutoff_range().check(None, self.criterion.fixed_cutoff)?;
        Error::check_limit("the number of bins", self.bins as f64, MAX_BINS)?;
        let what = "the size in bytes of what a kernel returns";
        Error::check_limit(what, output.bytes() as f64, MAX_VALUE_SIZE)?;
        let what = "the size in bytes of what a kernel reads from a source";
        Error::check_limit(what, self.payload.bytes() as f64, MAX_VALUE_SIZE)
    }

    /// The words of a source's whole row.
    pub(crate) fn row_layout(&self) -> Layout {
        self.criterion.precision.layout().times(self.dimensions).and(self.payload)
    }
}

/// A kernel with the answers that hold for one call.
#[derive(Debug)]
pub struct DescribedKernel<'a, K> {
    pub kernel: &'a K,
    pub description: Description,
}

/// Only a `PairKernel` that is implemented by hand can do this.
pub(crate) const CHANGED_LAYOUT: &str = "a kernel's cache layout changed during a call";

impl<K: PairKernel> DescribedKernel<'_, K> {
    /// The layout of the description, in a form that the compiler knows to be a constant.
    #[inline(always)]
    pub(crate) fn payload_layout(&self) -> Layout {
        let layout = payload_layout(self.kernel);
        assert!(layout == self.description.payload, "{}", CHANGED_LAYOUT);
        layout
    }
}

impl<K> Clone for DescribedKernel<'_, K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K> Copy for DescribedKernel<'_, K> {}
