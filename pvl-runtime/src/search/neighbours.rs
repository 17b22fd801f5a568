//! Neighbour lists, for work that is not a kernel.

use super::api::Search;
use super::lister::list_pairs;
use super::neighbour_list::NeighbourList;
use super::reading::{InputReader, ListedReaches};
use crate::error::Error;
use crate::kernel::cutoff::{Criterion, CutoffRule, Precision};
use crate::lanes::words::Layout;
use crate::particles::collection::Particles;
use crate::particles::input::Input;

/// The cut-off of a neighbour list. A number converts to a fixed one; slices are in input order.
///
/// ```
/// use pvl_runtime::{Cutoff, Search};
///
/// let (centres, radii) = ([[0.0, 0.0], [3.0, 0.0], [5.0, 0.0]], [2.5, 1.0, 0.5]);
/// let contacts = Search::default().half_list(&centres, Cutoff::Sum(&radii, &radii))?;
/// assert_eq!(contacts.len(), 1);
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cutoff<'a> {
    /// The same for all pairs.
    Fixed(f64),
    /// That of the target `i`.
    Target(&'a [f64]),
    /// That of the source `j`.
    Source(&'a [f64]),
    /// The larger of the target's, from the first slice, and the source's, from the second.
    Larger(&'a [f64], &'a [f64]),
    /// The sum of the target's radius, from the first slice, and the source's, from the second.
    Sum(&'a [f64], &'a [f64]),
}

impl From<f64> for Cutoff<'_> {
    fn from(cutoff: f64) -> Self {
        Self::Fixed(cutoff)
    }
}

impl<'a> Cutoff<'a> {
    fn split(self, is_symmetric: bool) -> (Criterion, ListedReaches<'a>) {
        let none: &[f64] = &[];
        let (rule, targets, sources) = match self {
            Self::Fixed(_) => (CutoffRule::Fixed, none, none),
            Self::Target(targets) => (CutoffRule::Target, targets, none),
            Self::Source(sources) => (CutoffRule::Source, none, sources),
            Self::Larger(targets, sources) => (CutoffRule::Larger, targets, sources),
            Self::Sum(targets, sources) => (CutoffRule::Sum, targets, sources),
        };
        let fixed_cutoff = if let Self::Fixed(cutoff) = self { cutoff } else { 0.0 };
        (
            Criterion { rule, fixed_cutoff, is_symmetric, precision: Precision::Double },
            ListedReaches { targets, sources },
        )
    }
}

impl Search {
    /// Lists each pair once, under either of its particles. Distances are tested in `f64`.
    ///
    /// # Errors
    /// As for [`run`](Self::run), and if the cut-off differs between the two directions of a pair.
    pub fn half_list<'c, P: Particles + ?Sized>(
        &mut self,
        particles: &P,
        cutoff: impl Into<Cutoff<'c>>,
    ) -> Result<NeighbourList, Error> {
        let same = |a: &[f64], b: &[f64]| {
            a.iter().map(|reach| reach.to_bits()).eq(b.iter().map(|reach| reach.to_bits()))
        };
        match cutoff.into() {
            cutoff @ Cutoff::Fixed(_) => self.list(particles.into(), cutoff, true),
            cutoff @ (Cutoff::Larger(a, b) | Cutoff::Sum(a, b)) if same(a, b) => {
                self.list(particles.into(), cutoff, true)
            }
            _ => Err(Error::AsymmetricCutoff),
        }
    }

    /// Lists every source in range of every target. Distances are tested in `f64`.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn full_list<'a, 'c, T, S>(
        &mut self,
        input: impl Into<Input<'a, T, S>>,
        cutoff: impl Into<Cutoff<'c>>,
    ) -> Result<NeighbourList, Error>
    where
        T: Particles + ?Sized + 'a,
        S: Particles + ?Sized + 'a,
    {
        self.list(input.into(), cutoff.into(), false)
    }

    fn list<T: Particles + ?Sized, S: Particles + ?Sized>(
        &mut self,
        input: Input<'_, T, S>,
        cutoff: Cutoff<'_>,
        is_half: bool,
    ) -> Result<NeighbourList, Error> {
        let (criterion, reaches) = cutoff.split(is_half);
        let reader = InputReader::new(input, reaches);
        let reading = reader.reading(criterion, Layout::EMPTY)?;
        criterion.precision.cutoff_range().check(None, criterion.fixed_cutoff)?;
        if criterion.rule.reads_targets() {
            Error::check_length(
                "the slice of the targets' cut-offs",
                reading.target_count,
                reaches.targets.len(),
            )?;
        }
        if criterion.rule.reads_sources() {
            Error::check_length(
                "the slice of the sources' cut-offs",
                reading.source_count,
                reaches.sources.len(),
            )?;
        }
        list_pairs(self.engine.streaming(&reading)?, &reading)
    }
}
