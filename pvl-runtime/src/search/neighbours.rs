//! Neighbour lists, for work that is not a kernel.

use super::Search;
use super::blocks::Block;
use super::plan::Query;
use super::prepare::{Reader, Request};
use super::schedule::{Meter, share};
use super::sorted::SortedSet;
use super::tree::point_at;
use crate::cache::slot_of;
use crate::domain::Lattice;
use crate::kernel::{CutoffRange, CutoffRule};
use crate::particles::position_of;
use crate::{Error, Input, Particles, Vec3};

/// The cut-off of a neighbour list. A number converts to a fixed one; slices are in input order.
///
/// ```
/// use pvl_runtime::{Cutoff, Search};
///
/// let (centres, radii) = ([[0.0, 0.0], [3.0, 0.0], [5.0, 0.0]], [2.5, 1.0, 0.5]);
/// let contacts = Search::default().half_list(&centres, Cutoff::Sum(&radii, &radii))?;
/// assert_eq!(contacts.len(), 1);
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cutoff<'a> {
    /// The same for all pairs.
    Fixed(f64),
    /// That of the target `i`.
    Target(&'a [f64]),
    /// That of the source `j`.
    Source(&'a [f64]),
    /// The larger of the target's, from the first slice, and the source's, from the second.
    Larger(&'a [f64], &'a [f64]),
    /// The sum of the target's radius, from the first slice, and the source's, from the second.
    Sum(&'a [f64], &'a [f64]),
}

impl From<f64> for Cutoff<'_> {
    fn from(cutoff: f64) -> Self {
        Self::Fixed(cutoff)
    }
}

struct Reaches<'a> {
    targets: &'a [f64],
    sources: &'a [f64],
}

impl<T, S> Reader<T, S> for Reaches<'_> {
    fn target_reach(&self, _target: &T, index: usize) -> f64 {
        self.targets[index]
    }

    fn source_reach(&self, _source: &S, index: usize) -> f64 {
        self.sources[index]
    }
}

/// A source in range of a target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Neighbour {
    index: u32,
    shift: [i32; 3],
}

impl Neighbour {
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

/// The neighbours of each target, from [`Search::half_list`] or [`Search::full_list`].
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

/// Shifts are differences of two of these, and must fit in an `i32`.
const MAX_BOXES: f64 = 5e8;

/// An image of the reduced lattice, in the domain's own vectors.
fn in_domain_vectors(lattice: &Lattice, image: [f64; 3]) -> Vec3<f64> {
    lattice.in_domain_vectors.iter().zip(image).map(|(&edge, count)| edge * count).sum()
}

/// How many of each box vector the sort has taken from each particle, in sorted order.
fn wraps(
    set: &SortedSet,
    lattice: &Lattice,
    position: impl Fn(usize) -> [f64; 3],
) -> Result<Vec<[i32; 3]>, Error> {
    let mut farthest = 0.0_f64;
    let wraps = (set.order.iter().enumerate())
        .map(|(sorted, &index)| {
            if lattice.is_open() {
                return [0; 3];
            }
            let moved = Vec3::from(position(index as usize)) - Vec3::from(point_at(&set.positions, sorted));
            let boxes = lattice.fractions(moved).map(|boxes| (boxes + 0.5_f64.copysign(boxes)) as i64 as f64);
            let boxes = in_domain_vectors(lattice, boxes).to_array();
            farthest = boxes.iter().fold(farthest, |farthest, boxes| farthest.max(boxes.abs()));
            boxes.map(|boxes| boxes as i32)
        })
        .collect();
    Error::check_limit("the distance of a listed particle from the box, in boxes,", farthest, MAX_BOXES)?;
    Ok(wraps)
}

/// A slot of a block, ready to be tested and listed.
#[derive(Clone, Copy)]
struct Candidate {
    position: Vec3<f64>,
    reach: f64,
    neighbour: Neighbour,
}

#[derive(Default)]
struct Lister {
    candidates: Vec<Candidate>,
    found: Vec<Neighbour>,
    len: usize,
}

impl Lister {
    /// Tests the block's entries in `f64`, and notes how many each target keeps.
    fn add(
        &mut self,
        query: &Query<'_>,
        [target_wraps, source_wraps]: [&[[i32; 3]]; 2],
        block: Block<'_>,
        counts: &mut Vec<(u32, u32)>,
    ) {
        let padding = Candidate {
            position: [f64::INFINITY; 3].into(),
            reach: 0.0,
            neighbour: Neighbour { index: 0, shift: [0; 3] },
        };
        self.candidates.clear();
        self.candidates.push(padding);
        for (slots, image) in block.images() {
            let (offset, shift) = (
                query.lattice.displacement(image) - block.origin,
                in_domain_vectors(query.lattice, image).to_array(),
            );
            self.candidates.extend(block.slots[slots].iter().map(|&source| source as usize).map(|source| {
                Candidate {
                    position: Vec3::from(point_at(&query.sources.positions, source)) + offset,
                    reach: query.sources.source_reaches.get(source).copied().unwrap_or(0.0),
                    neighbour: Neighbour {
                        index: query.sources.order[source],
                        shift: [0, 1, 2].map(|axis| shift[axis] as i32 - source_wraps[source][axis]),
                    },
                }
            }));
        }
        if self.found.len() < self.len + block.entries.len() {
            self.found.resize(self.len + block.entries.len(), padding.neighbour);
        }
        for (target, list) in block.lists() {
            let position = Vec3::from(point_at(&query.targets.positions, target)) - block.origin;
            let (reach, wrap, found, mut kept) =
                (query.target_reach(target), target_wraps[target], &mut self.found[self.len..], 0);
            for &entry in &block.entries[list] {
                let Candidate { position: other, reach: source_reach, neighbour } =
                    self.candidates[slot_of(entry)];
                found[kept] = Neighbour {
                    shift: [0, 1, 2].map(|axis| neighbour.shift[axis] + wrap[axis]),
                    ..neighbour
                };
                kept += usize::from(
                    (position - other).norm_squared() < query.rule.cutoff(reach, source_reach).powi(2),
                );
            }
            self.len += kept;
            match counts.last_mut().filter(|_| block.continues) {
                Some((_, count)) => *count += kept as u32,
                None => counts.push((query.targets.order[target], kept as u32)),
            }
        }
    }
}

impl Search {
    /// Lists each pair once, under either of its particles. Distances are tested in `f64`.
    ///
    /// # Errors
    /// As for [`run`](Self::run), and if the cut-off differs between the two directions of a pair.
    pub fn half_list<'c, P: Particles + ?Sized>(
        &mut self,
        particles: &P,
        cutoff: impl Into<Cutoff<'c>>,
    ) -> Result<NeighbourList, Error> {
        let same = |a: &[f64], b: &[f64]| {
            a.iter().map(|reach| reach.to_bits()).eq(b.iter().map(|reach| reach.to_bits()))
        };
        match cutoff.into() {
            cutoff @ Cutoff::Fixed(_) => self.list(particles.into(), cutoff, true),
            cutoff @ (Cutoff::Larger(a, b) | Cutoff::Sum(a, b)) if same(a, b) => {
                self.list(particles.into(), cutoff, true)
            }
            _ => Err(Error::AsymmetricCutoff),
        }
    }

    /// Lists every source in range of every target. Distances are tested in `f64`.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn full_list<'a, 'c, T, S>(
        &mut self,
        input: impl Into<Input<'a, T, S>>,
        cutoff: impl Into<Cutoff<'c>>,
    ) -> Result<NeighbourList, Error>
    where
        T: Particles + ?Sized + 'a,
        S: Particles + ?Sized + 'a,
    {
        self.list(input.into(), cutoff.into(), false)
    }

    fn list<T: Particles + ?Sized, S: Particles + ?Sized>(
        &mut self,
        input: Input<'_, T, S>,
        cutoff: Cutoff<'_>,
        is_half: bool,
    ) -> Result<NeighbourList, Error> {
        let (rule, fixed_cutoff, targets, sources): (_, _, &[f64], &[f64]) = match cutoff {
            Cutoff::Fixed(cutoff) => (CutoffRule::Fixed, cutoff, &[], &[]),
            Cutoff::Target(targets) => (CutoffRule::Target, 0.0, targets, &[]),
            Cutoff::Source(sources) => (CutoffRule::Source, 0.0, &[], sources),
            Cutoff::Larger(targets, sources) => (CutoffRule::Larger, 0.0, targets, sources),
            Cutoff::Sum(targets, sources) => (CutoffRule::Sum, 0.0, targets, sources),
        };
        let (range, rows) = (CutoffRange::of::<f64>(), input.output_count()?);
        range.check(None, fixed_cutoff)?;
        if rule.reads_targets() {
            Error::check_length(
                "the slice of the targets' cut-offs",
                input.targets.particle_count(),
                targets.len(),
            )?;
        }
        if rule.reads_sources() {
            Error::check_length(
                "the slice of the sources' cut-offs",
                input.sources.particle_count(),
                sources.len(),
            )?;
        }
        let request = Request {
            rule,
            fixed_cutoff,
            is_symmetric: is_half,
            is_single_precision: false,
            range,
            may_keep_lists: false,
            row_quads: 0,
        };
        let prepared = self.prepare(input, request, &Reaches { targets, sources })?;
        let query = prepared.query(&self.sources, &self.separate_targets, (&self.domain, self.isa()));

        let source_wraps = wraps(query.sources, query.lattice, |index| position_of(input.sources, index))?;
        let separate = !std::ptr::eq(query.targets, query.sources);
        let target_wraps = separate
            .then(|| wraps(query.targets, query.lattice, |index| position_of(input.targets, index)))
            .transpose()?;
        let wraps = [target_wraps.as_deref().unwrap_or(&source_wraps), &source_wraps];
        Ok(collect_list(
            &query,
            wraps,
            rows,
            self.crew.hire(&query),
            &Meter::new(&query, self.progress.as_deref()),
        ))
    }
}

fn collect_list(
    query: &Query<'_>,
    wraps: [&[[i32; 3]]; 2],
    rows: usize,
    workers: &mut [super::schedule::Worker],
    meter: &Meter<'_>,
) -> NeighbourList {
    let mut listers: Vec<_> =
        workers.iter_mut().map(|worker| (&mut worker.planner, Lister::default())).collect();
    let mut tiles = vec![(Vec::new(), Vec::new()); query.tile_count()];
    share(&mut listers, tiles.iter_mut().enumerate(), |(planner, lister), (tile, (neighbours, counts))| {
        lister.len = 0;
        planner.plan(query, tile, query.members(tile), &mut |block| lister.add(query, wraps, block, counts));
        *neighbours = lister.found[..lister.len].to_vec();
        meter.finished(tile);
    });
    let mut list = NeighbourList { rows: vec![Row::default(); rows], tiles: Vec::with_capacity(tiles.len()) };
    for (tile, (neighbours, counts)) in tiles.into_iter().enumerate() {
        let mut start = 0;
        for (target, len) in counts {
            list.rows[target as usize] = Row { tile: tile as u32, len, start };
            start += len as usize;
        }
        list.tiles.push(neighbours);
    }
    list
}
