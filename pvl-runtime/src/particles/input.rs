//! The roles of particles in a run.

use super::collection::{Particles, position_of};
use crate::error::Error;

/// Which particles receive results (targets, `i`) and which contribute to them (sources, `j`).
///
/// A plain reference to particles converts to an input in which every particle is both.
///
/// ```
/// use pvl_runtime::prelude::*;
///
/// #[pair_kernel(cutoff = 1.5)]
/// fn count(_: Pair, _: &[f64; 3], _: &[f64; 3]) -> u32 {
///     1
/// }
///
/// let (row, probe) = ([0.0, 1.0, 2.0].map(|x| [x, 0.0, 0.0]), [[1.0, 0.5, 0.0]]);
/// let mut search = Search::default();
/// assert_eq!(search.run(count::kernel(), &row)?, [1, 2, 1]);
/// assert_eq!(search.run(count::kernel(), Input::active(&row, &[1]))?, [0, 2, 0]);
/// assert_eq!(search.run(count::kernel(), Input::with_ghosts(&row, 2))?, [1, 2]);
/// assert_eq!(search.run(count::kernel(), Input::between(&probe, &row))?, [3]);
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
#[derive(Debug)]
pub struct Input<'a, T: ?Sized, S: ?Sized = T> {
    pub(crate) targets: &'a T,
    pub(crate) sources: &'a S,
    pub(crate) roles: Roles<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Roles<'a> {
    All,
    Active(&'a [usize]),
    Leading(usize),
    TwoSets,
}

impl Roles<'_> {
    /// The number of per-particle results, if the targets come from `count` particles.
    pub fn output_count(self, count: usize) -> Result<usize, Error> {
        match self {
            Self::Leading(owned) if owned > count => Err(Error::IndexOutOfRange { index: owned - 1, count }),
            Self::Leading(owned) => Ok(owned),
            Self::Active(indices) => match indices.iter().find(|&&index| index >= count) {
                Some(&index) => Err(Error::IndexOutOfRange { index, count }),
                None => Ok(count),
            },
            Self::All | Self::TwoSets => Ok(count),
        }
    }
}

impl<T: ?Sized, S: ?Sized> Clone for Input<'_, T, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized, S: ?Sized> Copy for Input<'_, T, S> {}

impl<'a, P: Particles + ?Sized> From<&'a P> for Input<'a, P> {
    fn from(particles: &'a P) -> Self {
        Self { targets: particles, sources: particles, roles: Roles::All }
    }
}

impl<'a, P: Particles + ?Sized> Input<'a, P> {
    /// Only the particles at `indices` are targets. Outputs still have an entry for every particle, and
    /// those of the others are left as they are.
    pub fn active(particles: &'a P, indices: &'a [usize]) -> Self {
        Self { roles: Roles::Active(indices), ..particles.into() }
    }

    /// Only the first `owned` particles are targets, and only they have outputs.
    pub fn with_ghosts(particles: &'a P, owned: usize) -> Self {
        Self { roles: Roles::Leading(owned), ..particles.into() }
    }
}

impl<'a, T: Particles + ?Sized, S: Particles + ?Sized> Input<'a, T, S> {
    /// The same roles, with another view of the sources. For one set, it must show the same particles.
    #[doc(hidden)]
    pub fn with_sources<V: ?Sized>(self, sources: &'a V) -> Input<'a, T, V> {
        Input { targets: self.targets, sources, roles: self.roles }
    }

    /// Two separate sets, which may have different types. Every target pairs with every source in range.
    pub fn between(targets: &'a T, sources: &'a S) -> Self {
        Self { targets, sources, roles: Roles::TwoSets }
    }
}

/// What tells a particle from every other, alike on every process that has it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Identity {
    pub position: [f64; 3],
    pub precedence: usize,
}

impl Identity {
    /// Whether this target's pair with a particle that is no target adds to the totals on this side. The
    /// other side decides the opposite, so the totals of complementary subsets add up to the whole.
    pub fn counts_pair_with(self, other: Self) -> bool {
        self < other
    }
}

pub(crate) fn identity_of<P: Particles + ?Sized>(particles: &P, index: usize) -> Identity {
    Identity { position: position_of(particles, index), precedence: particles.precedence(index) }
}
