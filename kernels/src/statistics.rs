//! Counts of pairs and of neighbours, for any particle type.
//!
//! ```
//! use pvl_kernels::statistics::{Bins, neighbour_counts, pair_counts};
//!
//! let (points, mut search) = ([[0.0, 0.0], [1.0, 0.0], [2.5, 0.0]], pvl_runtime::Search::default());
//! let bins = Bins::<f64>::new(&[0.0, 2.0, 4.0])?;
//! assert_eq!(search.run(pair_counts::kernel(&bins), &points)?, [2, 1]);
//! assert_eq!(search.run(neighbour_counts::kernel(2.0_f64), &points)?, [1, 2, 1]);
//! # Ok::<(), pvl_runtime::Error>(())
//! ```

use pvl_runtime::Error;
use pvl_runtime::prelude::*;

use crate::not_negative;

/// The bins of a histogram of distances. Bin `k` is `[edges[k], edges[k + 1])`.
#[derive(Clone, Debug, PartialEq)]
pub struct Bins<T> {
    /// The squared lower edges.
    squares: Vec<T>,
    /// Those of the first half beside those of the second, which may end with infinity.
    halves: Vec<[T; 2]>,
    farthest: T,
}

/// Up to this many bins, comparing with half the edges is faster than a search.
const FEW_BINS: usize = 96;

impl<T: Real> Bins<T> {
    /// Bins of any widths.
    ///
    /// # Errors
    /// Unless there are at least two edges, which rise from zero or more and are finite.
    #[allow(clippy::cast_precision_loss, reason = "it counts to one")]
    pub fn new(edges: &[f64]) -> Result<Self, Error> {
        let [lower @ .., _] = edges else { return Self::new(&[0.0]) };
        if lower.is_empty() {
            return Err(Error::bad_parameter("the number of bins", lower.len() as f64, "one or more"));
        }
        let narrowed =
            edges.iter().map(|&edge| not_negative::<T>("a bin edge", edge)).collect::<Result<Vec<_>, _>>()?;
        if let Some(at) = narrowed.windows(2).position(|ends| ends[0] * ends[0] >= ends[1] * ends[1]) {
            return Err(Error::bad_parameter(
                "a bin edge",
                edges[at + 1],
                "above the edge before it, also when squared in this precision",
            ));
        }
        let squares: Vec<T> = narrowed[..lower.len()].iter().map(|&edge| edge * edge).collect();
        let (first, second) = squares.split_at(squares.len().div_ceil(2));
        let second = second.iter().copied().chain([T::INFINITY]);
        let halves = first.iter().zip(second).map(|(&low, high)| [low, high]).collect();
        Ok(Self { squares, halves, farthest: narrowed[lower.len()] })
    }
}

#[lanewise]
impl<T: Real> Bins<T> {
    /// The bin of a squared distance that is below the last edge. Below the first edge, it is a number
    /// beyond all bins.
    pub fn index(&self, r2: T) -> usize {
        let mut passed = 0_u32;
        if self.squares.len() <= FEW_BINS {
            let is_in_second_half = r2 >= self.halves[0][1];
            for &[low, high] in &self.halves {
                passed += (r2 >= if is_in_second_half { high } else { low }) as u32;
            }
            if is_in_second_half {
                passed += self.halves.len() as u32;
            }
        } else {
            for bit in (0..=self.squares.len().ilog2()).rev() {
                let next = passed + (1 << bit);
                if next as usize <= self.squares.len() && r2 >= self.squares[next as usize - 1] {
                    passed = next;
                }
            }
        }
        passed.wrapping_sub(1) as usize
    }
}

/// Counts each pair once. Between two sets, it counts every pair of a target and a source.
#[pair_kernel(cutoff = bins.farthest, symmetric, bins = bins.squares.len())]
pub fn pair_counts<T: Real, P: Particle>(pair: Pair<T>, _: &P, _: &P, bins: &Bins<T>) -> Bin {
    Bin(bins.index(pair.r2))
}

/// A point with a weight.
#[derive(Clone, Copy, Debug, PartialEq, Particle, Lanewise)]
#[pvl(not_summed)]
pub struct Weighted<T: Real, const D: usize = 3> {
    /// Where it is.
    #[pvl(position)]
    pub position: [f64; D],
    /// Its weight.
    pub weight: T,
}

/// Sums the product of the two weights over the pairs in each bin.
#[pair_kernel(cutoff = bins.farthest, symmetric, bins = bins.squares.len())]
pub fn weighted_pair_counts<T: Real, const D: usize>(
    pair: Pair<T, D>,
    i: &Weighted<T, D>,
    j: &Weighted<T, D>,
    bins: &Bins<T>,
) -> WeightedBin<T> {
    WeightedBin { bin: bins.index(pair.r2), weight: i.weight * j.weight }
}

/// The number of other particles and images closer than `radius`.
#[pair_kernel(cutoff = radius, symmetric)]
pub fn neighbour_counts<T: Real, P: Particle>(_: Pair<T>, _: &P, _: &P, radius: T) -> Equal<u32> {
    Equal(1)
}
