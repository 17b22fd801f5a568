//! The sources of a block as the caller knows them: by input index, and by shifts from the positions as given.

use super::neighbour_list::Neighbour;
use crate::algebra::types::Vec3;
use crate::error::Error;
use crate::lists::block::Block;
use crate::lists::query::{Pairing, Query};
use crate::search::reading::{Reading, Set};
use crate::space::chunk::{CHUNK, Chunk};
use crate::space::extent::greater;
use crate::space::lattice::Lattice;
use crate::space::positions::point_at;
use crate::space::sorted::SortedSet;

/// Shifts are differences of two of these, and must fit in an `i32`.
const MAX_BOXES: f64 = 5e8;

/// How many of each box vector the sort has taken from each particle, in sorted order.
fn wraps(
    sorted: &SortedSet,
    lattice: &Lattice,
    reading: &Reading<'_>,
    set: Set,
) -> Result<Vec<[i32; 3]>, Error> {
    if lattice.is_open() {
        return Ok(vec![[0; 3]; sorted.len()]);
    }
    let mut wraps = Vec::with_capacity(sorted.len());
    let mut farthest = 0.0_f64;
    let mut raw = [[0.0; CHUNK]; 3];
    for order in sorted.order.chunks(CHUNK) {
        reading.reader.read(set, &mut Chunk { order, ..Chunk::default() }, &mut raw);
        for at in 0..order.len() {
            let given = Vec3::new(raw[0][at], raw[1][at], raw[2][at]);
            let moved = given - Vec3::from(point_at(&sorted.positions, wraps.len()));
            let boxes = lattice.fractions(moved).map(|boxes| (boxes + 0.5_f64.copysign(boxes)) as i64 as f64);
            let boxes = lattice.shift(boxes);
            farthest = boxes.iter().fold(farthest, |farthest, boxes| greater(boxes.abs(), farthest));
            wraps.push(boxes.map(|boxes| boxes as i32));
        }
    }
    Error::check_limit("the distance of a listed particle from the box, in boxes,", farthest, MAX_BOXES)?;
    Ok(wraps)
}

/// A slot of a block, ready to be tested and listed.
#[derive(Clone, Copy)]
pub struct SourceImage {
    /// Relative to the block's origin.
    pub position: Vec3<f64>,
    pub reach: f64,
    /// As a target that was not wrapped would list it.
    pub neighbour: Neighbour,
}

/// The [`wraps`] of both sets.
pub struct Wraps<'a> {
    query: &'a Query<'a>,
    sources: Vec<[i32; 3]>,
    separate_targets: Option<Vec<[i32; 3]>>,
}

impl<'a> Wraps<'a> {
    pub fn new(query: &'a Query<'a>, reading: &Reading<'_>) -> Result<Self, Error> {
        let sources = wraps(query.sources, query.lattice, reading, Set::Sources)?;
        let separate_targets = match query.pairing {
            Pairing::TwoSets => Some(wraps(query.targets, query.lattice, reading, Set::Targets)?),
            Pairing::Half | Pairing::Full => None,
        };
        Ok(Self { query, sources, separate_targets })
    }

    /// What a sorted target adds to the shifts of its neighbours.
    #[inline]
    pub fn of_target(&self, target: usize) -> [i32; 3] {
        self.separate_targets.as_ref().unwrap_or(&self.sources)[target]
    }

    /// An image of the reduced lattice, as a shift.
    #[inline]
    pub fn shift_of(&self, image: [i32; 3]) -> [i32; 3] {
        self.query.lattice.shift(image.map(f64::from)).map(|boxes| boxes as i32)
    }

    /// A sorted source at this `shift` from where the sort put it.
    #[inline]
    pub fn neighbour(&self, source: usize, shift: [i32; 3]) -> Neighbour {
        let wrap = self.sources[source];
        Neighbour {
            index: self.query.sources.order[source],
            shift: [0, 1, 2].map(|axis| shift[axis] - wrap[axis]),
        }
    }

    /// Replaces `slots` with those of `block`.
    pub fn fill_slots(&self, block: &Block<'_>, slots: &mut Vec<SourceImage>) {
        let sources = self.query.sources;
        slots.clear();
        slots.push(SourceImage {
            position: [f64::INFINITY; 3].into(),
            reach: 0.0,
            neighbour: Neighbour::NONE,
        });
        for (run, image) in block.images() {
            let offset = self.query.offset(image, block.origin);
            let shift = self.shift_of(image);
            slots.extend(block.slots[run].iter().map(|&source| source as usize).map(|source| SourceImage {
                position: Vec3::from(point_at(&sources.positions, source)) + offset,
                reach: sources.source_reaches.get(source).copied().unwrap_or(0.0),
                neighbour: self.neighbour(source, shift),
            }));
        }
    }
}
