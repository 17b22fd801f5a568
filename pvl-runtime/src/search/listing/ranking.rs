//! Sorts a few dozen candidates by distance, with almost no branch to mispredict.
//!
//! Each gets a distinct 32-bit key: its distance, rounded, above its place. Its rank is the number of smaller keys,
//! which vectors count. A last pass in `f64` mends what the rounding left out of order.

use crate::simd::instruction_set::Simd;
use crate::simd::register::{MAX_LANES, Register};

const PLACE_BITS: u32 = 7;
/// Counting takes the square of the number, so more than this are sorted in the ordinary way.
const MOST_COUNTED: usize = 1 << PLACE_BITS;

/// A source that may be among the nearest.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Candidate {
    pub squared_distance: f64,
    pub slot: u32,
}

/// The memory of a sort.
#[derive(Clone, Debug)]
pub struct Ranking {
    keys: [u32; MOST_COUNTED + MAX_LANES],
    sorted: [Candidate; MOST_COUNTED],
}

impl Default for Ranking {
    fn default() -> Self {
        Self { keys: [0; MOST_COUNTED + MAX_LANES], sorted: [Candidate::default(); MOST_COUNTED] }
    }
}

impl Ranking {
    /// The `count` nearest of `candidates`, nearest first. Their squared distances are below `limit`.
    #[inline(always)]
    pub fn nearest<'a, S: Simd>(
        &'a mut self,
        simd: S,
        candidates: &'a mut [Candidate],
        count: usize,
        limit: f64,
    ) -> &'a [Candidate] {
        let len = candidates.len();
        if len > MOST_COUNTED {
            return nearest_of_many(candidates, count);
        }
        let scale = f64::from(1 << (30 - PLACE_BITS)) / limit;
        for ((key, candidate), place) in self.keys.iter_mut().zip(&*candidates).zip(0..) {
            *key = ((candidate.squared_distance * scale) as i32 as u32) << PLACE_BITS | place;
        }
        for first in (0..len).step_by(S::LANES) {
            let own = self.keys[first..].first_chunk().expect("a vector of keys follows the last");
            let own = S::U32::from_array(simd, own);
            let one = S::U32::splat(simd, 1);
            let zero = S::U32::splat(simd, 0);
            let mut ranks = zero;
            for &key in &self.keys[..len] {
                let is_smaller = S::U32::lt(S::U32::splat(simd, key), own);
                ranks = S::U32::add(ranks, S::U32::select(is_smaller, one, zero));
            }
            for (lane, &candidate) in candidates[first..].iter().take(S::LANES).enumerate() {
                self.sorted[ranks.lane(lane) as usize % MOST_COUNTED] = candidate;
            }
        }
        let sorted = &mut self.sorted[..len];
        if !sorted.is_sorted_by_key(|candidate| candidate.squared_distance.to_bits()) {
            return nearest_of_many(sorted, count);
        }
        &sorted[..count]
    }
}

#[inline(never)]
fn nearest_of_many(candidates: &mut [Candidate], count: usize) -> &[Candidate] {
    let key = |candidate: &Candidate| candidate.squared_distance.to_bits();
    if count < candidates.len() {
        candidates.select_nth_unstable_by_key(count, key);
    }
    candidates[..count].sort_unstable_by_key(key);
    &candidates[..count]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::scalar::Scalar;

    #[test]
    fn distances_that_round_to_one_key_come_out_in_order() {
        let distances = [0.5 + 2e-12, 0.9, 0.5, 0.1, 0.5 + 1e-12];
        let mut candidates: Vec<_> = distances
            .into_iter()
            .zip(0..)
            .map(|(squared_distance, slot)| Candidate { squared_distance, slot })
            .collect();
        let mut ranking = Ranking::default();
        let nearest = ranking.nearest(Scalar, &mut candidates, 3, 1.0);
        assert_eq!(nearest.iter().map(|candidate| candidate.slot).collect::<Vec<_>>(), [3, 2, 4]);
    }
}
