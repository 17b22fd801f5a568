//! Neighbour lists as the caller gets them.

use crate::memory::prefetch;

/// A source in range of a target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Neighbour {
    pub(super) index: u32,
    pub(super) shift: [i32; 3],
}

impl Neighbour {
    pub(super) const NONE: Self = Self { index: 0, shift: [0; 3] };

    #[inline(always)]
    pub(super) fn shifted(self, by: [i32; 3]) -> Self {
        Self { shift: [0, 1, 2].map(|axis| self.shift[axis] + by[axis]), ..self }
    }

    /// Its index in the input.
    #[must_use]
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// Which image is in range: the one at its position as given, plus this many of each box vector.
    /// [`Domain::displacement`](crate::Domain::displacement) gives that sum.
    #[must_use]
    pub fn shift(self) -> [i32; 3] {
        self.shift
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Row {
    tile: u32,
    len: u32,
    start: usize,
}

/// The neighbours of each target, from [`half_list`](crate::Search::half_list) or
/// [`full_list`](crate::Search::full_list).
///
/// ```
/// use pvl_runtime::{Domain, Search};
///
/// let points = [[0.5, 0.0, 0.0], [9.5, 0.0, 0.0], [5.0, 0.0, 0.0]];
/// let list = Search::new(Domain::periodic([10.0; 3])?).full_list(&points, 2.0)?;
/// assert_eq!(list.len(), 2);
/// assert_eq!((list.of(0)[0].index(), list.of(0)[0].shift()), (1, [-1, 0, 0]));
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct NeighbourList {
    rows: Vec<Row>,
    tiles: Vec<Vec<Neighbour>>,
    /// Beside each tile's neighbours, if they were chosen by distance.
    distances: Vec<Vec<f64>>,
}

impl NeighbourList {
    /// The number of pairs.
    #[must_use]
    pub fn len(&self) -> usize {
        self.tiles.iter().map(Vec::len).sum()
    }

    /// Whether there is no pair.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The neighbours listed under a particle, in no particular order; none if it is not a target.
    #[must_use]
    pub fn of(&self, target: usize) -> &[Neighbour] {
        let row = self.rows.get(target).filter(|row| row.len > 0);
        row.map_or(&[], |row| &self.tiles[row.tile as usize][row.start..][..row.len as usize])
    }

    /// Every pair, by rising target index.
    pub fn iter(&self) -> impl Iterator<Item = (usize, Neighbour)> {
        (0..self.rows.len())
            .flat_map(|target| self.of(target).iter().map(move |&neighbour| (target, neighbour)))
    }
}

/// The neighbours of one tile's targets, one target after another.
#[derive(Clone, Debug, Default)]
pub(super) struct TileNeighbours {
    pub neighbours: Vec<Neighbour>,
    /// Empty unless the neighbours were chosen by distance.
    pub distances: Vec<f64>,
    pub counts: Vec<NeighbourCount>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct NeighbourCount {
    /// The target's index in the input.
    pub target: u32,
    pub len: u32,
}

impl NeighbourList {
    pub(super) fn of_tiles(tiles: Vec<TileNeighbours>, rows: usize) -> Self {
        let mut list = Self { rows: vec![Row::default(); rows], ..Self::default() };
        for (tile, TileNeighbours { neighbours, distances, counts }) in tiles.into_iter().enumerate() {
            let mut start = 0;
            for NeighbourCount { target, len } in counts {
                list.rows[target as usize] = Row { tile: tile as u32, len, start };
                start += len as usize;
            }
            list.tiles.push(neighbours);
            list.distances.push(distances);
        }
        list
    }

    pub(super) fn target_count(&self) -> usize {
        self.rows.len()
    }

    /// The distances that a target's neighbours were chosen by, or none.
    #[inline]
    pub(super) fn distances_of(&self, target: usize) -> &[f64] {
        let Row { tile, len, start } = self.rows[target];
        let of_tile = self.distances.get(tile as usize);
        of_tile.and_then(|distances| distances.get(start..start + len as usize)).unwrap_or_default()
    }

    #[inline]
    pub(super) fn count_of(&self, target: usize) -> usize {
        self.rows[target].len as usize
    }

    /// Rows lie in sorted order, so a pass in input order finds each in another place.
    #[inline]
    pub(super) fn prefetch_row(&self, target: usize) {
        if target < self.rows.len() {
            self.of(target).iter().step_by(4).take(8).for_each(|neighbour| prefetch(neighbour));
            self.distances_of(target).iter().step_by(7).take(4).for_each(|distance| prefetch(distance));
        }
    }
}
