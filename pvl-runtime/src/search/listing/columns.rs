//! Pairs as flat columns.

use std::ops::Range;

use super::neighbour_list::{Neighbour, NeighbourList};
use super::request::{Columns, Counts};
use crate::algebra::types::Vec3;
use crate::memory::{prefetch, set_len};
use crate::particles::input::Roles;
use crate::search::reading::{Reading, Set};
use crate::space::chunk::{CHUNK, Chunk};
use crate::space::domain::Domain;
use crate::threads::interrupt::checkpoint;
use crate::threads::{join, threads_for};

/// How many targets' rows one thread writes at a time.
const TARGETS_PER_TASK: usize = 1024;
/// How many targets ahead a row is asked for. Its neighbours' positions are asked for once it has come.
const ROWS_AHEAD: usize = 8;
const POSITIONS_AHEAD: usize = 2;
/// Fewer positions than this stay in the cache.
const MANY_POSITIONS: usize = 1 << 14;

/// Pairs as columns with one entry for each, by rising `i`. A column that was not asked for is empty.
///
/// The same calls give the same order on any number of threads.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PairList {
    /// The target's index in the input.
    pub i: Vec<usize>,
    /// The source's index in the input.
    pub j: Vec<usize>,
    /// Which image of `j` it is: the one at its position as given, plus this many of each box vector.
    pub shifts: Vec<[i32; 3]>,
    /// The distance from `i` to that image.
    pub distances: Vec<f64>,
    /// The vector from `i` to that image, as in ASE. It is the opposite of a kernel's `pair.d`.
    pub vectors: Vec<[f64; 3]>,
}

/// What vectors are made of.
pub(super) struct GivenPositions {
    sources: Vec<[f64; 3]>,
    separate_targets: Option<Vec<[f64; 3]>>,
    edges: [Vec3<f64>; 3],
}

impl GivenPositions {
    pub fn read(reading: &Reading<'_>, domain: &Domain) -> Self {
        let has_two_sets = reading.roles == Roles::TwoSets;
        Self {
            sources: read_positions(reading, Set::Sources, reading.source_count),
            separate_targets: has_two_sets
                .then(|| read_positions(reading, Set::Targets, reading.target_count)),
            edges: domain.vectors().map(|edge| edge.unwrap_or_default().into()),
        }
    }

    #[inline(always)]
    fn of_target(&self, target: usize) -> Vec3<f64> {
        self.separate_targets.as_ref().unwrap_or(&self.sources)[target].into()
    }

    #[inline(always)]
    fn vector(&self, target: Vec3<f64>, neighbour: &Neighbour) -> Vec3<f64> {
        let [a, b, c] = neighbour.shift.map(f64::from);
        let displacement = self.edges[0] * a + self.edges[1] * b + self.edges[2] * c;
        Vec3::from(self.sources[neighbour.index()]) - target + displacement
    }
}

fn read_positions(reading: &Reading<'_>, set: Set, count: usize) -> Vec<[f64; 3]> {
    let mut positions = Vec::new();
    set_len(&mut positions, count);
    let mut raw = [[0.0; CHUNK]; 3];
    let mut order = Vec::new();
    for (part, first) in positions.chunks_mut(CHUNK).zip((0_u32..).step_by(CHUNK)) {
        order.clear();
        order.extend(first..first + part.len() as u32);
        reading.reader.read(set, &mut Chunk { order: &order, ..Chunk::default() }, &mut raw);
        for (at, position) in part.iter_mut().enumerate() {
            *position = [raw[0][at], raw[1][at], raw[2][at]];
        }
    }
    positions
}

/// The pairs of one system.
pub(super) struct ListedSystem {
    pub neighbours: NeighbourList,
    /// Present if a column needs them.
    pub positions: Option<GivenPositions>,
    /// The indices of its first particles in a batch.
    pub first: Counts,
}

/// Consecutive targets of one system, and how many pairs they have.
struct Part<'a> {
    system: &'a ListedSystem,
    targets: Range<usize>,
    pairs: usize,
}

/// The columns that are still to be written. Those that were not asked for are empty.
struct Unwritten<'a> {
    i: &'a mut [usize],
    j: &'a mut [usize],
    shifts: &'a mut [[i32; 3]],
    distances: &'a mut [f64],
    vectors: &'a mut [[f64; 3]],
}

impl Unwritten<'_> {
    #[inline(always)]
    fn split_off_front(&mut self, pairs: usize) -> Self {
        Self {
            i: self.i.split_off_mut(..pairs).unwrap_or_default(),
            j: self.j.split_off_mut(..pairs).unwrap_or_default(),
            shifts: self.shifts.split_off_mut(..pairs).unwrap_or_default(),
            distances: self.distances.split_off_mut(..pairs).unwrap_or_default(),
            vectors: self.vectors.split_off_mut(..pairs).unwrap_or_default(),
        }
    }

    fn write_parts(mut self, parts: &[Part<'_>], parallel: bool) {
        if let [Part { system, targets, .. }] = parts {
            checkpoint();
            for target in targets.clone() {
                system.prefetch_ahead_of(target);
                self.split_off_front(system.neighbours.count_of(target)).write_row(system, target);
            }
        } else if !parts.is_empty() {
            let (before, after) = parts.split_at(parts.len() / 2);
            let front = self.split_off_front(before.iter().map(|part| part.pairs).sum());
            join(parallel, || front.write_parts(before, parallel), || self.write_parts(after, parallel));
        }
    }

    #[inline(always)]
    fn write_row(self, system: &ListedSystem, target: usize) {
        let neighbours = system.neighbours.of(target);
        for (at, neighbour) in neighbours.iter().enumerate() {
            self.i[at] = system.first.targets + target;
            self.j[at] = system.first.sources + neighbour.index();
            if let Some(shift) = self.shifts.get_mut(at) {
                *shift = neighbour.shift;
            }
        }
        if let Some(positions) = &system.positions {
            let position = positions.of_target(target);
            for (at, neighbour) in neighbours.iter().enumerate() {
                let vector = positions.vector(position, neighbour);
                if let Some(place) = self.vectors.get_mut(at) {
                    *place = vector.into();
                }
                if let Some(distance) = self.distances.get_mut(at) {
                    *distance = vector.norm();
                }
            }
        }
        // Those that the nearest were chosen by are sure to rise, whatever the rounding.
        for (distance, &known) in self.distances.iter_mut().zip(system.neighbours.distances_of(target)) {
            *distance = known;
        }
    }
}

impl ListedSystem {
    fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        let count = self.neighbours.target_count();
        (0..count).step_by(TARGETS_PER_TASK).map(move |first| {
            let targets = first..count.min(first + TARGETS_PER_TASK);
            let pairs = targets.clone().map(|target| self.neighbours.count_of(target)).sum();
            Part { system: self, targets, pairs }
        })
    }

    #[inline(always)]
    fn prefetch_ahead_of(&self, target: usize) {
        self.neighbours.prefetch_row(target + ROWS_AHEAD);
        if let Some(positions) =
            self.positions.as_ref().filter(|positions| positions.sources.len() > MANY_POSITIONS)
        {
            for neighbour in self.neighbours.of(target + POSITIONS_AHEAD) {
                prefetch(positions.sources.as_ptr().wrapping_add(neighbour.index()));
            }
        }
    }
}

impl PairList {
    /// The number of pairs.
    #[must_use]
    pub fn len(&self) -> usize {
        self.i.len()
    }

    /// Whether there is no pair.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.i.is_empty()
    }

    pub(super) fn of(systems: &[ListedSystem], columns: Columns) -> Self {
        fn sized<T: Clone + Default>(column: &mut Vec<T>, is_wanted: bool, pairs: usize) -> &mut [T] {
            set_len(column, if is_wanted { pairs } else { 0 });
            column
        }
        let parts: Vec<Part<'_>> = systems.iter().flat_map(ListedSystem::parts).collect();
        let pairs = parts.iter().map(|part| part.pairs).sum();
        let targets = systems.iter().map(|system| system.neighbours.target_count()).sum();
        let mut list = Self::default();
        let unwritten = Unwritten {
            i: sized(&mut list.i, true, pairs),
            j: sized(&mut list.j, true, pairs),
            shifts: sized(&mut list.shifts, columns.shifts, pairs),
            distances: sized(&mut list.distances, columns.distances, pairs),
            vectors: sized(&mut list.vectors, columns.vectors, pairs),
        };
        unwritten.write_parts(&parts, threads_for(targets) > 1);
        list
    }
}
