//! Recursive bisection by particle count. Particles stay where they are: only counts and extents travel.

use std::ops::Range;

use crate::ranks::Ranks;

/// An axis must be longer by this factor to be cut before a lower one. Otherwise noise would choose among
/// a cube's axes, and every call would move most particles.
const CLEARLY_LONGER: f64 = 1.1;

/// A cut is found one byte of its key at a time.
const DIGITS: usize = 256;

/// The ranks that will own one piece of space, and the local particles in it.
struct Piece {
    ranks: Range<usize>,
    members: Vec<usize>,
}

/// The search for the key that splits a piece.
struct Cut {
    /// How many more particles, on all ranks, must go to the lower side. At zero, the rest go above.
    wanted: u64,
    axis: usize,
    undecided: Vec<usize>,
    sides: [Vec<usize>; 2],
}

/// The rank that is to own each particle. The ranks' counts then differ by at most one.
pub fn owners(ranks: &Ranks, coordinates: &[[f64; 3]]) -> Vec<usize> {
    let counts = ranks.gather(coordinates.len());
    let (first_index, total): (usize, usize) = (counts[..ranks.own].iter().sum(), counts.iter().sum());
    let count_before = |rank: usize| (total as u128 * rank as u128 / ranks.count as u128) as u64;

    let mut owners = vec![0; coordinates.len()];
    let mut pieces = vec![Piece { ranks: 0..ranks.count, members: (0..coordinates.len()).collect() }];
    loop {
        for piece in pieces.extract_if(.., |piece| piece.ranks.len() == 1) {
            piece.members.into_iter().for_each(|index| owners[index] = piece.ranks.start);
        }
        if pieces.is_empty() {
            return owners;
        }
        let middle = |piece: &Piece| piece.ranks.start.midpoint(piece.ranks.end);
        let axes = longest_axes(ranks, &pieces, coordinates);
        let start_cut = |(piece, axis): (&mut Piece, usize)| Cut {
            wanted: count_before(middle(piece)) - count_before(piece.ranks.start),
            axis,
            undecided: std::mem::take(&mut piece.members),
            sides: Default::default(),
        };
        let mut cuts: Vec<Cut> = pieces.iter_mut().zip(axes).map(start_cut).collect();
        settle(ranks, &mut cuts, |index, axis| key(coordinates[index][axis], first_index + index));
        let halves = |(piece, Cut { sides: [lower, upper], .. }): (&Piece, Cut)| {
            [
                Piece { ranks: piece.ranks.start..middle(piece), members: lower },
                Piece { ranks: middle(piece)..piece.ranks.end, members: upper },
            ]
        };
        pieces = pieces.iter().zip(cuts).flat_map(halves).collect();
    }
}

/// Orders particles by coordinate, and those in one plane by their index in the whole system.
fn key(coordinate: f64, index: usize) -> u128 {
    let bits = coordinate.to_bits();
    let rising = if coordinate.is_sign_negative() { !bits } else { bits | 1 << 63 };
    u128::from(rising) << 64 | index as u128
}

fn longest_axes(ranks: &Ranks, pieces: &[Piece], coordinates: &[[f64; 3]]) -> Vec<usize> {
    // The lowest coordinate is negated, so that one maximum finds both ends.
    let mut extents = vec![[[f64::NEG_INFINITY; 2]; 3]; pieces.len()];
    for (piece, extent) in pieces.iter().zip(&mut extents) {
        for &index in &piece.members {
            for (ends, coordinate) in extent.iter_mut().zip(coordinates[index]) {
                *ends = [ends[0].max(-coordinate), ends[1].max(coordinate)];
            }
        }
    }
    ranks.maximise(extents.as_flattened_mut().as_flattened_mut());
    let longest = |sides: [f64; 3]| {
        (1..3).fold(0, |best, axis| if sides[axis] > CLEARLY_LONGER * sides[best] { axis } else { best })
    };
    extents.into_iter().map(|extent| longest(extent.map(|ends| ends[0] + ends[1]))).collect()
}

/// Puts every particle on a side. Keys are distinct, so the last digit leaves nothing wanted.
fn settle(ranks: &Ranks, cuts: &mut [Cut], key: impl Fn(usize, usize) -> u128) {
    for place in (0..size_of::<u128>()).rev() {
        let digit = |index: usize, axis: usize| usize::from((key(index, axis) >> (8 * place)) as u8);
        let mut open: Vec<&mut Cut> = cuts.iter_mut().filter(|cut| cut.wanted > 0).collect();
        let mut histograms = vec![[0_u64; DIGITS]; open.len()];
        for (cut, histogram) in open.iter().zip(&mut histograms) {
            cut.undecided.iter().for_each(|&index| histogram[digit(index, cut.axis)] += 1);
        }
        ranks.sum(histograms.as_flattened_mut());
        for (Cut { wanted, axis, undecided, sides }, histogram) in open.iter_mut().zip(histograms) {
            let mut split_digit = 0;
            while split_digit < DIGITS && histogram[split_digit] <= *wanted {
                *wanted -= histogram[split_digit];
                split_digit += 1;
            }
            for index in undecided.extract_if(.., |index| digit(*index, *axis) != split_digit) {
                sides[usize::from(digit(index, *axis) > split_digit)].push(index);
            }
        }
    }
    for Cut { undecided, sides: [_, upper], .. } in cuts {
        upper.append(undecided);
    }
}
