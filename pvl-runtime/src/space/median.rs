//! Sorts particles into *clusters*: compact groups of one vector's worth, each at a multiple of that width.
//!
//! Each range is cut across its longest side, at the multiple of the width that is nearest to its median. Any
//! order is correct, since bounds are fitted afterwards.

use super::extent::Extent;
use super::morton::TILE;
use super::positions::{Positions, point_at};
use crate::threads::{join, write_in_parts};

/// An entry has a particle's index in its low bits, and the key of the present cut above them.
const INDEX_BITS: u32 = 29;
const INDEX_MASK: u64 = (1 << INDEX_BITS) - 1;
/// The longest side of a large range is judged from about this many particles.
const SAMPLES: usize = 32;

/// How many of `len` particles, which are more than `width`, lie before the cut.
pub fn left_len(len: usize, width: usize) -> usize {
    len.div_ceil(width) / 2 * width
}

/// Writes the sorted `order`. `entries` is as long, and is scratch space.
pub fn sort_into_clusters(
    positions: &Positions,
    order: &mut [u32],
    entries: &mut [u64],
    width: usize,
    parallel: bool,
) {
    write_in_parts(entries, 0, parallel, &|entries, first| {
        entries.iter_mut().zip(first as u64..).for_each(|(entry, index)| *entry = index);
    });
    Sorter { positions, width, parallel }.split(entries);
    write_in_parts(order, 0, parallel, &|order, first| {
        order.iter_mut().zip(&entries[first..]).for_each(|(index, &entry)| *index = index_of(entry) as u32);
    });
}

#[inline(always)]
fn index_of(entry: u64) -> usize {
    (entry & INDEX_MASK) as usize
}

/// The high bits of a number, in a form that orders as the number does.
#[inline(always)]
fn key_of(value: f64) -> u64 {
    let bits = value.to_bits();
    let flipped = (bits as i64 >> 63) as u64 | 1 << 63;
    (bits ^ flipped) & !INDEX_MASK
}

struct Sorter<'a> {
    positions: &'a Positions,
    width: usize,
    parallel: bool,
}

impl Sorter<'_> {
    fn split(&self, entries: &mut [u64]) {
        let len = entries.len();
        if len <= self.width {
            return;
        }
        let coordinates = &self.positions[self.longest_axis(entries)][..];
        // Keys are relative to a typical particle, so they resolve a range however far it is from the origin.
        let mut probes = [0, len / 2, len - 1].map(|at| coordinates[index_of(entries[at])]);
        probes.sort_unstable_by(f64::total_cmp);
        write_in_parts(entries, 0, self.parallel, &|entries, _| {
            for entry in entries {
                *entry = key_of(coordinates[index_of(*entry)] - probes[1]) | *entry & INDEX_MASK;
            }
        });
        let middle = left_len(len, self.width);
        entries.select_nth_unstable(middle);
        let (left, right) = entries.split_at_mut(middle);
        join(self.parallel && len > TILE, || self.split(left), || self.split(right));
    }

    fn longest_axis(&self, entries: &[u64]) -> usize {
        let samples = entries.iter().step_by(entries.len().div_ceil(SAMPLES));
        let sides = Extent::around(samples.map(|&entry| point_at(self.positions, index_of(entry)))).sides();
        (1..3).fold(0, |longest, axis| if sides[axis] > sides[longest] { axis } else { longest })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_on_a_line_far_from_the_origin_end_in_consecutive_clusters() {
        let line: Vec<f64> = (0..101).map(|k| 1e12 + f64::from(k * 37 % 101)).collect();
        let positions = [vec![0.0; 101], line.clone(), vec![-1.0; 101]];
        let mut order = vec![0; 101];
        sort_into_clusters(&positions, &mut order, &mut [0; 101], 8, false);
        for (place, &index) in order.iter().enumerate() {
            assert_eq!((line[index as usize] - 1e12) as usize / 8, place / 8);
        }
    }
}
