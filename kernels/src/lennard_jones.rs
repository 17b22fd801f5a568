//! The Lennard-Jones potential, truncated and not shifted:
//!
//! U(r) = 4ε ((σ/r)¹² − (σ/r)⁶) for r below the cut-off.

use pvl_runtime::prelude::*;
use pvl_runtime::{CutoffTable, Error};

use crate::{Forces, central_force, finite, not_negative, positive};

/// The parameters of one kind of pair.
#[derive(Clone, Copy, Debug, PartialEq, Lanewise)]
#[pvl(not_summed)]
pub struct LennardJones<T: Real> {
    sigma_squared: T,
    four_epsilon: T,
    /// 24ε/σ²
    force_scale: T,
    cutoff: T,
}

impl<T: Real> LennardJones<T> {
    /// A well of depth `epsilon` that crosses zero at `sigma`.
    ///
    /// # Errors
    /// If `sigma` is not positive, another parameter is negative, or one is not finite.
    pub fn new(epsilon: f64, sigma: f64, cutoff: f64) -> Result<Self, Error> {
        not_negative::<T>("epsilon", epsilon)?;
        positive::<T>("sigma", sigma)?;
        Ok(Self {
            sigma_squared: positive("sigma squared", sigma * sigma)?,
            four_epsilon: finite("4 epsilon", 4.0 * epsilon)?,
            force_scale: finite("24 epsilon / sigma squared", 24.0 * epsilon / (sigma * sigma))?,
            cutoff: not_negative("the cut-off", cutoff)?,
        })
    }
}

#[lanewise]
fn interaction<T: Real, const D: usize>(d: Vector<T, D>, r2: T, potential: LennardJones<T>) -> Forces<T, D> {
    let s2 = potential.sigma_squared / r2;
    let s6 = s2 * s2 * s2;
    let force_over_r = (2.0 * potential.force_scale * s6 - potential.force_scale) * (s6 * s2);
    central_force(d, force_over_r, potential.four_epsilon * s6 * (s6 - 1.0))
}

/// One kind of atom, given as plain positions.
#[pair_kernel(cutoff = potential.cutoff, symmetric)]
pub fn lennard_jones<T: Real, const D: usize>(
    pair: Pair<T, D>,
    _: &[f64; D],
    _: &[f64; D],
    potential: LennardJones<T>,
) -> Forces<T, D> {
    interaction(pair.d, pair.r2, potential)
}

/// A kind of atom, from [`Mixture::kind`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Lanewise)]
#[pvl(not_summed)]
pub struct Kind(u32);

impl Kind {
    /// Its number in the mixture.
    #[must_use]
    pub fn number(self) -> usize {
        self.0 as usize
    }
}

/// An atom of a [`Mixture`].
#[derive(Clone, Copy, Debug, PartialEq, Particle, Lanewise)]
#[pvl(not_summed)]
pub struct Atom<const D: usize = 3> {
    /// Where it is.
    #[pvl(position)]
    pub position: [f64; D],
    /// What it is.
    pub kind: Kind,
}

/// The table of parameters grows with the square of this.
const MOST_KINDS: usize = 4096;

/// The parameters of every pair of kinds.
///
/// ```
/// use pvl_kernels::lennard_jones::{Atom, LennardJones, Mixture, lennard_jones_mixture};
///
/// let sigmas = [0.8, 1.2];
/// let mixture = Mixture::<f64>::new(2, |a, b| LennardJones::new(1.0, 0.5 * (sigmas[a] + sigmas[b]), 2.5))?;
/// let atoms = [0, 1].map(|k| Atom { position: [k as f64, 0.0, 0.0], kind: mixture.kind(k).unwrap() });
/// let mut search = pvl_runtime::Search::default();
/// let ((forces, ..), pairs) = search.run(lennard_jones_mixture::kernel(&mixture), &atoms)?;
/// assert_eq!((forces[1].x, pairs), (24.0, 1));
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Mixture<T: Real> {
    pairs: Vec<Vec<LennardJones<T>>>,
    cutoffs: CutoffTable,
}

impl<T: Real> Mixture<T> {
    /// Asks `pair(a, b)` for the parameters of the kinds `a ≤ b`, both below `kinds`.
    ///
    /// # Errors
    /// If there are more than 4,096 kinds, or `pair` fails.
    #[allow(clippy::cast_precision_loss, reason = "the count is only for a message")]
    pub fn new(
        kinds: usize,
        mut pair: impl FnMut(usize, usize) -> Result<LennardJones<T>, Error>,
    ) -> Result<Self, Error> {
        if kinds > MOST_KINDS {
            return Err(Error::bad_parameter("the number of kinds", kinds as f64, "at most 4,096"));
        }
        let mut pairs: Vec<Vec<LennardJones<T>>> = Vec::with_capacity(kinds);
        for a in 0..kinds {
            let mirrored = pairs.iter().map(|row| Ok(row[a]));
            let row = mirrored.chain((a..kinds).map(|b| pair(a, b))).collect::<Result<_, _>>()?;
            pairs.push(row);
        }
        let cutoffs = CutoffTable::new(kinds, |a, b| pairs[a][b].cutoff.to_f64())?;
        Ok(Self { pairs, cutoffs })
    }

    /// The kind with this number, if the mixture has it.
    #[must_use]
    pub fn kind(&self, number: usize) -> Option<Kind> {
        u32::try_from(number).ok().filter(|_| number < self.pairs.len()).map(Kind)
    }
}

/// Several kinds of atom. After the [`Forces`] comes the number of pairs within their own cut-off.
///
/// A search looks only as far as each pair of kinds needs, and refuses a kind from a larger mixture.
#[pair_kernel(cutoff = mixture.cutoffs.between(i.kind.0, j.kind.0), symmetric)]
pub fn lennard_jones_mixture<T: Real, const D: usize>(
    pair: Pair<T, D>,
    i: &Atom<D>,
    j: &Atom<D>,
    mixture: &Mixture<T>,
) -> Option<(Forces<T, D>, Total<u32>)> {
    let with_i = &mixture.pairs[i.kind.0 as usize];
    let potential = with_i[j.kind.0 as usize];
    (pair.r2 < potential.cutoff * potential.cutoff)
        .then_some((interaction(pair.d, pair.r2, potential), Total(1)))
}
