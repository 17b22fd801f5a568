//! Particles at one position, merged so that a search does not visit every pair of them.

use std::collections::HashMap;

/// Below this, every pair is visited in less than a millisecond.
const FEWEST_PARTICLES: usize = 1024;
/// Merging takes about as long as visiting this many pairs for each particle.
const MOST_TWINS: usize = 32;

pub struct Piles {
    /// The distinct positions.
    pub positions: Vec<[f64; 3]>,
    /// The index of each particle's pile.
    pub of_row: Vec<usize>,
    /// The number of particles in each pile.
    pub sizes: Vec<f64>,
}

/// Adding zero turns -0 into 0.
fn key(position: [f64; 3]) -> [u64; 3] {
    position.map(|coordinate| (coordinate + 0.0).to_bits())
}

impl Piles {
    pub fn of(particles: &[[f64; 3]]) -> Self {
        let mut piles = Self { positions: Vec::new(), of_row: Vec::new(), sizes: Vec::new() };
        let mut indices = HashMap::new();
        for &position in particles {
            let pile = *indices.entry(key(position)).or_insert(piles.positions.len());
            if pile == piles.positions.len() {
                piles.positions.push(position);
                piles.sizes.push(0.0);
            }
            piles.sizes[pile] += 1.0;
            piles.of_row.push(pile);
        }
        piles
    }

    /// Whether the average particle shares its position with so many that merging pays. Among √(2N) random
    /// particles, the number of equal pairs is about that average, so the test costs next to nothing.
    pub fn are_worth_merging(particles: &[[f64; 3]]) -> bool {
        let count = particles.len();
        if count < FEWEST_PARTICLES {
            return false;
        }
        let mut random = fastrand::Rng::with_seed(0);
        let mut rows: Vec<usize> = (0..(2 * count).isqrt()).map(|_| random.usize(..count)).collect();
        rows.sort_unstable();
        rows.dedup();
        let mut sample: Vec<_> = rows.into_iter().map(|row| key(particles[row])).collect();
        sample.sort_unstable();
        let equal_pairs: usize =
            sample.chunk_by(|left, right| left == right).map(|pile| pile.len() * (pile.len() - 1) / 2).sum();
        equal_pairs > MOST_TWINS
    }

    /// The sum of some value over each pile, and the sum of its products over the pairs within piles.
    pub fn sums(&self, value: impl Fn(usize) -> f64) -> (Vec<f64>, f64) {
        let mut sums = vec![0.0; self.positions.len()];
        let mut products = 0.0;
        for (row, &pile) in self.of_row.iter().enumerate() {
            products += sums[pile] * value(row);
            sums[pile] += value(row);
        }
        (sums, products)
    }
}
