//! Which pairs a list is to have, and which columns.

use std::ops::Range;

use crate::error::Error;
use crate::kernel::cutoff::{Criterion, CutoffRule, Precision};
use crate::search::reading::ListedReaches;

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

/// What [`Search::list`](crate::Search::list) is to list. The indices `i` and `j` always come, and the other
/// columns of a [`PairList`](crate::PairList) cost nothing unless they are asked for.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Listing<'a> {
    pub(super) choice: Choice,
    rule: CutoffRule,
    fixed_cutoff: f64,
    pub(super) reaches: ListedReaches<'a>,
    pub(super) columns: Columns,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Choice {
    Half,
    Full,
    Nearest(usize),
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Columns {
    pub shifts: bool,
    pub distances: bool,
    pub vectors: bool,
}

/// The numbers of targets and of sources.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counts {
    pub targets: usize,
    pub sources: usize,
}

impl<'a> Listing<'a> {
    /// Each pair in range once, under either of its particles. The cut-off must be the same both ways.
    pub fn half(cutoff: impl Into<Cutoff<'a>>) -> Self {
        Self { choice: Choice::Half, ..Self::full(cutoff) }
    }

    /// Every source in range of every target.
    pub fn full(cutoff: impl Into<Cutoff<'a>>) -> Self {
        let cutoff = cutoff.into();
        let none: &[f64] = &[];
        let (rule, targets, sources) = match cutoff {
            Cutoff::Fixed(_) => (CutoffRule::Fixed, none, none),
            Cutoff::Target(targets) => (CutoffRule::Target, targets, none),
            Cutoff::Source(sources) => (CutoffRule::Source, none, sources),
            Cutoff::Larger(targets, sources) => (CutoffRule::Larger, targets, sources),
            Cutoff::Sum(targets, sources) => (CutoffRule::Sum, targets, sources),
        };
        Self {
            choice: Choice::Full,
            rule,
            fixed_cutoff: if let Cutoff::Fixed(cutoff) = cutoff { cutoff } else { 0.0 },
            reaches: ListedReaches { targets, sources },
            columns: Columns::default(),
        }
    }

    /// The `count` nearest sources of each target, nearest first. A particle is not its own neighbour, though
    /// its periodic images can be. Which of two equally distant sources comes first is not specified.
    pub fn nearest(count: usize) -> Self {
        Self { choice: Choice::Nearest(count), ..Self::full(0.0) }
    }

    /// Adds [`PairList::shifts`](crate::PairList::shifts).
    pub fn with_shifts(mut self) -> Self {
        self.columns.shifts = true;
        self
    }

    /// Adds [`PairList::distances`](crate::PairList::distances).
    pub fn with_distances(mut self) -> Self {
        self.columns.distances = true;
        self
    }

    /// Adds [`PairList::vectors`](crate::PairList::vectors).
    pub fn with_vectors(mut self) -> Self {
        self.columns.vectors = true;
        self
    }

    pub(super) fn criterion(&self) -> Criterion {
        let is_symmetric = self.choice == Choice::Half;
        Criterion {
            rule: self.rule,
            fixed_cutoff: self.fixed_cutoff,
            is_symmetric,
            precision: Precision::Double,
        }
    }

    /// Refuses a cut-off that does not suit the list, or this many particles.
    pub(super) fn check(&self, counts: Counts) -> Result<(), Error> {
        let ListedReaches { targets, sources } = self.reaches;
        let is_symmetric = || {
            self.rule.reads_targets() == self.rule.reads_sources()
                && targets.iter().map(|reach| reach.to_bits()).eq(sources.iter().map(|reach| reach.to_bits()))
        };
        if self.choice == Choice::Half && !is_symmetric() {
            return Err(Error::AsymmetricCutoff);
        }
        Precision::Double.cutoff_range().check(None, self.fixed_cutoff)?;
        if self.rule.reads_targets() {
            Error::check_length("the slice of the targets' cut-offs", counts.targets, targets.len())?;
        }
        if self.rule.reads_sources() {
            Error::check_length("the slice of the sources' cut-offs", counts.sources, sources.len())?;
        }
        Ok(())
    }

    /// The listing of one system of a batch, whose particles have these indices in the whole.
    pub(super) fn of_system(self, indices: Range<Counts>) -> Self {
        let Range { start, end } = indices;
        let reaches = ListedReaches {
            targets: self.reaches.targets.get(start.targets..end.targets).unwrap_or_default(),
            sources: self.reaches.sources.get(start.sources..end.sources).unwrap_or_default(),
        };
        Self { reaches, ..self }
    }
}
