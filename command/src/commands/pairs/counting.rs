//! Counts and weighs the pairs of a [`Pairing`].

use pvl_kernels::statistics::{Bins, Weighted, pair_counts, weighted_pair_counts};
use pvl_runtime::{Error, Input, Particles, Real, Search, columns};

use super::sets::Pairing;
use crate::commands::piles::Piles;
use crate::failure::Failure;

/// Doubles add whole numbers exactly up to here.
const LARGEST_EXACT: f64 = (1_u64 << 53) as f64;

/// What one pairing adds to each bin.
pub struct Tally {
    pub counts: Vec<u64>,
    pub weights: Option<Vec<f64>>,
    pub is_merged: bool,
}

pub struct Counter<T> {
    bins: Bins<T>,
    /// Products of weights, and of the sizes of piles, need the digits of `f64`.
    wide_bins: Bins<f64>,
    starts_at_zero: bool,
}

/// A value for the first set, and one for the second if there is one.
#[derive(Clone, Copy)]
struct Sides<V> {
    first: V,
    second: Option<V>,
}

impl<V> Sides<V> {
    fn map<'a, W>(&'a self, convert: impl Fn(&'a V) -> W) -> Sides<W> {
        Sides { first: convert(&self.first), second: self.second.as_ref().map(convert) }
    }

    fn zip<W>(self, other: Sides<W>) -> Sides<(V, W)> {
        Sides { first: (self.first, other.first), second: self.second.zip(other.second) }
    }
}

impl<'a, P: Particles + ?Sized> Sides<&'a P> {
    fn input(self) -> Input<'a, P> {
        self.second.map_or(self.first.into(), |second| Input::between(self.first, second))
    }
}

impl<T: Real> Counter<T> {
    pub fn new(edges: &[f64]) -> Result<Self, Error> {
        Ok(Self { bins: Bins::new(edges)?, wide_bins: Bins::new(edges)?, starts_at_zero: edges[0] == 0.0 })
    }

    pub fn tally(&self, search: &mut Search, pairing: &Pairing<'_>) -> Result<Tally, Failure> {
        let sets = Sides { first: &pairing.first, second: pairing.second.as_ref() };
        let positions = sets.map(|set| set.positions());
        let weights = sets.map(|set| set.weights());
        let weights =
            weights.first.is_some().then(|| weights.map(|weights| weights.as_deref().unwrap_or_default()));
        let positions = positions.map(|positions| &**positions);
        let is_piled = Piles::are_worth_merging(positions.first)
            || positions.second.is_some_and(Piles::are_worth_merging);
        let tally = if is_piled {
            self.tally_piles(search, &positions.map(|positions| Piles::of(positions)), weights)
        } else {
            self.tally_particles(search, positions, weights)
        };
        let tally = tally.map_err(|error| locate(pairing, error))?;
        if is_piled && tally.counts.iter().any(|&count| count as f64 >= LARGEST_EXACT) {
            return Err(Failure::new("a bin holds more than 2^53 pairs, which cannot be counted exactly"));
        }
        Ok(tally)
    }

    fn tally_particles(
        &self,
        search: &mut Search,
        positions: Sides<&[[f64; 3]]>,
        weights: Option<Sides<&[f64]>>,
    ) -> Result<Tally, Error> {
        Ok(Tally {
            counts: search.run(pair_counts::kernel(&self.bins), positions.input())?,
            weights: weights.map(|weights| self.weigh(search, positions, weights)).transpose()?,
            is_merged: false,
        })
    }

    /// A pile weighs as much as its particles. The pairs within it are at distance zero, and need no search.
    fn tally_piles(
        &self,
        search: &mut Search,
        piles: &Sides<Piles>,
        weights: Option<Sides<&[f64]>>,
    ) -> Result<Tally, Error> {
        let mut weigh = |sums: Sides<(Vec<f64>, f64)>| {
            let mut bins =
                self.weigh(search, piles.map(|piles| &piles.positions[..]), sums.map(|sums| &sums.0[..]))?;
            if self.starts_at_zero && sums.second.is_none() {
                bins[0] += sums.first.1;
            }
            Ok::<_, Error>(bins)
        };
        let counts = weigh(piles.map(|piles| piles.sums(|_| 1.0)))?;
        let weights = weights.map(|weights| {
            weigh(
                piles.map(|piles| piles).zip(weights).map(|(piles, weights)| piles.sums(|row| weights[row])),
            )
        });
        Ok(Tally {
            counts: counts.into_iter().map(|count| count as u64).collect(),
            weights: weights.transpose()?,
            is_merged: true,
        })
    }

    fn weigh(
        &self,
        search: &mut Search,
        positions: Sides<&[[f64; 3]]>,
        weights: Sides<&[f64]>,
    ) -> Result<Vec<f64>, Error> {
        let Sides { first, second } = positions.zip(weights);
        let view = |side| columns(side, |(position, weight)| Weighted::<f64> { position, weight });
        let views = Sides { first: view(first)?, second: second.map(view).transpose()? };
        search.run(weighted_pair_counts::kernel(&self.wide_bins), views.map(|view| view).input())
    }
}

/// The library numbers a particle within its set or among the piles. It refuses one only for being too
/// far away, so the farthest is at fault.
fn locate(pairing: &Pairing<'_>, error: Error) -> Failure {
    let particles = pairing.sets().flat_map(|set| set.particles());
    let distances = particles.map(|(system, row)| {
        let distance = system.snapshot.positions[row].into_iter().map(f64::abs).fold(0.0, f64::max);
        (distance, system, row)
    });
    let farthest = distances.max_by(|left, right| left.0.total_cmp(&right.0));
    match (farthest, error.particle()) {
        (Some((distance, system, row)), Some(_)) => {
            system.failure_at(row, format!("a coordinate of size {distance:e} is too large to square"))
        }
        _ => match pairing.first.particles().next() {
            Some((system, _)) => system.failure(error),
            None => Failure::new(error),
        },
    }
}
