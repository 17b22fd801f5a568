//! Exact pair sets: a brute-force oracle that shares no code with the library, and kernels that reveal
//! which pairs they were called on.

use std::collections::BTreeSet;

use pvl_runtime::cells::Cell;
use pvl_runtime::prelude::*;
use pvl_runtime::{Cutoff, Error};

use super::grid::{Grid, Movable};
pub use super::rule::Rule;

#[derive(Clone, Copy, Debug, Particle)]
pub struct Point {
    #[pvl(position)]
    pub position: [f64; 3],
    pub reach: f64,
}

pub fn with_reach(positions: &[[f64; 3]], reach: impl FnMut(usize) -> f64) -> Vec<Point> {
    positions.iter().zip((0..).map(reach)).map(|(&position, reach)| Point { position, reach }).collect()
}

impl Rule {
    pub fn cutoff(self, i: &Point, j: &Point) -> f64 {
        match self {
            Self::Fixed(cutoff) => cutoff,
            Self::Target => i.reach,
            Self::Source => j.reach,
            Self::Larger => i.reach.max(j.reach),
            Self::Sum => i.reach + j.reach,
        }
    }
}

/// A target, a source, and the source's image.
pub type Listed = (usize, usize, [i32; 3]);

/// Every pair within twice its cut-off's rounding band, with its distance over its cut-off.
pub struct Oracle {
    near: Vec<(Listed, f64)>,
    targets: usize,
}

fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn difference(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

fn displacement([a, b, c]: &[[f64; 3]; 3], shift: [i32; 3]) -> [f64; 3] {
    let counts = [shift[0].into(), shift[1].into(), shift[2].into()];
    let along = |axis: usize| dot([a[axis], b[axis], c[axis]], counts);
    [along(0), along(1), along(2)]
}

/// For each periodic edge, the vector whose product with a displacement counts that edge.
pub fn duals(edges: [Option<[f64; 3]>; 3]) -> [[f64; 3]; 3] {
    std::array::from_fn(|axis| {
        let Some(edge) = edges[axis] else { return [0.0; 3] };
        let normal = match [edges[(axis + 1) % 3], edges[(axis + 2) % 3]] {
            [Some(a), Some(b)] => cross(a, b),
            [Some(other), None] | [None, Some(other)] => cross(cross(other, edge), other),
            [None, None] => edge,
        };
        normal.map(|component| component / dot(normal, edge))
    })
}

impl Oracle {
    pub fn new(domain: &Domain, rule: Rule, targets: &[Point], sources: &[Point]) -> Self {
        let duals = duals(domain.vectors());
        let heights = duals.map(|dual| dot(dual, dual).sqrt());
        let edges = domain.vectors().map(Option::unwrap_or_default);
        let mut near = Vec::new();
        for (i, target) in targets.iter().enumerate() {
            for (j, source) in sources.iter().enumerate() {
                let cutoff = rule.cutoff(target, source);
                let direct = difference(target.position, source.position);
                let shifts = |axis: usize| {
                    let centre = dot(duals[axis], direct);
                    let width = 1.001 * cutoff * heights[axis];
                    (centre - width).ceil() as i32..=(centre + width).floor() as i32
                };
                for a in shifts(0) {
                    for b in shifts(1) {
                        for c in shifts(2) {
                            let shift = [a, b, c];
                            let d = difference(direct, displacement(&edges, shift));
                            let ratio = (dot(d, d) / (cutoff * cutoff)).sqrt();
                            if ratio < 1.0001
                                && !(std::ptr::eq(targets, sources) && i == j && shift == [0; 3])
                            {
                                near.push(((i, j, shift), ratio));
                            }
                        }
                    }
                }
            }
        }
        Self { near, targets: targets.len() }
    }

    pub fn within(&self, ratio: f64) -> impl Iterator<Item = Listed> {
        self.near.iter().filter(move |(_, found)| *found < ratio).map(|&(pair, _)| pair)
    }

    /// `found` must have every pair below the band, none beyond it, and none twice.
    #[track_caller]
    pub fn check_list(&self, found: &[Listed], band: f64, context: &str) {
        let distinct: BTreeSet<_> = found.iter().copied().collect();
        assert_eq!(distinct.len(), found.len(), "{context}: a pair is listed twice");
        let missed = self.within(1.0 - band).find(|pair| !distinct.contains(pair));
        assert_eq!(missed, None, "{context}: a pair is missed");
        let allowed: BTreeSet<_> = self.within(1.0 + band).collect();
        assert_eq!(distinct.difference(&allowed).next(), None, "{context}: a pair is out of range");
    }

    /// Each target's tally must be that of its sure pairs and some choice of those within the band.
    #[track_caller]
    pub fn check_tallies(
        &self,
        found: &[Tally],
        is_target: impl Fn(usize) -> bool,
        band: f64,
        context: &str,
    ) {
        let (mut sure, mut unsure) = (vec![Tally::default(); self.targets], vec![Vec::new(); self.targets]);
        for &((i, j, _), ratio) in self.near.iter().filter(|((i, ..), _)| is_target(*i)) {
            if ratio < 1.0 - band {
                sure[i] = sure[i].and(tally(j));
            } else if ratio < 1.0 + band {
                unsure[i].push(tally(j));
            }
        }
        assert!(
            found.len() <= self.targets && (found.len()..self.targets).all(|i| !is_target(i)),
            "{context}"
        );
        for (i, &found) in found.iter().enumerate() {
            let choice = |bits: u32| {
                (0..unsure[i].len())
                    .filter(|k| bits >> k & 1 == 1)
                    .fold(sure[i], |sum, k| sum.and(unsure[i][k]))
            };
            assert!(unsure[i].len() < 20, "{context}: too many pairs on the cut-off to try");
            assert!(
                (0..1 << unsure[i].len()).any(|bits| choice(bits) == found),
                "{context}: particle {i} has {found:?}, not {:?}",
                sure[i]
            );
        }
    }
}

/// A set of neighbours, as its size and a sum of 40-bit hashes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Lanewise)]
pub struct Tally {
    pub count: u32,
    pub hash: u64,
}

impl Tally {
    fn and(self, other: Self) -> Self {
        Self { count: self.count + other.count, hash: self.hash + other.hash }
    }
}

#[lanewise]
pub fn tally(index: usize) -> Tally {
    let mixed = (index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    Tally { count: 1, hash: (mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 24 }
}

#[pair_kernel(cutoff = cutoff, symmetric)]
pub fn fixed<T: Real>(pair: Pair<T>, _: &Point, _: &Point, cutoff: f64) -> Each<Tally> {
    Each { i: tally(pair.j), j: tally(pair.i) }
}

#[pair_kernel(cutoff = i.reach)]
pub fn of_target<T: Real>(pair: Pair<T>, i: &Point, _: &Point) -> Tally {
    tally(pair.j)
}

#[pair_kernel(cutoff = j.reach)]
pub fn of_source<T: Real>(pair: Pair<T>, _: &Point, j: &Point) -> Tally {
    tally(pair.j)
}

#[pair_kernel(cutoff = i.reach.max(j.reach), symmetric)]
pub fn larger<T: Real>(pair: Pair<T>, i: &Point, j: &Point) -> Each<Tally> {
    Each { i: tally(pair.j), j: tally(pair.i) }
}

#[pair_kernel(cutoff = i.reach + j.reach, symmetric)]
pub fn sum<T: Real>(pair: Pair<T>, i: &Point, j: &Point) -> Each<Tally> {
    Each { i: tally(pair.j), j: tally(pair.i) }
}

pub fn tallies<T: Real>(
    search: &mut Search,
    rule: Rule,
    input: Input<'_, [Point]>,
) -> Result<Vec<Tally>, Error> {
    match rule {
        Rule::Fixed(cutoff) => search.run(fixed::<T>::kernel(cutoff), input),
        Rule::Target => search.run(of_target::<T>::kernel(), input),
        Rule::Source => search.run(of_source::<T>::kernel(), input),
        Rule::Larger => search.run(larger::<T>::kernel(), input),
        Rule::Sum => search.run(sum::<T>::kernel(), input),
    }
}

/// A point that carries its index, since on a grid `pair.i` and `pair.j` count within cells.
#[derive(Clone, Copy, Particle)]
struct Numbered {
    #[pvl(position)]
    position: [f64; 3],
    reach: f64,
    id: u32,
}

impl Movable for Numbered {
    fn moved_to(&self, position: [f64; 3]) -> Self {
        Self { position, ..*self }
    }
}

#[pair_kernel(cutoff = cutoff, symmetric)]
fn fixed_by_id(_: Pair<f64>, i: &Numbered, j: &Numbered, cutoff: f64) -> Each<Tally> {
    Each { i: tally(j.id as usize), j: tally(i.id as usize) }
}

#[pair_kernel(cutoff = i.reach)]
fn of_target_by_id(_: Pair<f64>, i: &Numbered, j: &Numbered) -> Tally {
    tally(j.id as usize)
}

#[pair_kernel(cutoff = j.reach)]
fn of_source_by_id(_: Pair<f64>, _: &Numbered, j: &Numbered) -> Tally {
    tally(j.id as usize)
}

#[pair_kernel(cutoff = i.reach.max(j.reach), symmetric)]
fn larger_by_id(_: Pair<f64>, i: &Numbered, j: &Numbered) -> Each<Tally> {
    Each { i: tally(j.id as usize), j: tally(i.id as usize) }
}

#[pair_kernel(cutoff = i.reach + j.reach, symmetric)]
fn sum_by_id(_: Pair<f64>, i: &Numbered, j: &Numbered) -> Each<Tally> {
    Each { i: tally(j.id as usize), j: tally(i.id as usize) }
}

pub fn grid_tallies(grid: &mut Grid, rule: Rule, points: &[Point]) -> Result<Vec<Tally>, Error> {
    let number = |(&Point { position, reach }, id)| Numbered { position, reach, id };
    let numbered: Vec<_> = points.iter().zip(0..).map(number).collect();
    // One cell of all the points names a bad one by its index in the system.
    Cell::new().update(larger_by_id::kernel(), &numbered[..])?;
    let widest = points.iter().max_by(|a, b| a.reach.total_cmp(&b.reach));
    let greatest = widest.map_or(0.0, |point| rule.cutoff(point, point));
    match rule {
        Rule::Fixed(cutoff) => grid.run(fixed_by_id::kernel(cutoff), &numbered, greatest),
        Rule::Target => grid.run(of_target_by_id::kernel(), &numbered, greatest),
        Rule::Source => grid.run(of_source_by_id::kernel(), &numbered, greatest),
        Rule::Larger => grid.run(larger_by_id::kernel(), &numbered, greatest),
        Rule::Sum => grid.run(sum_by_id::kernel(), &numbered, greatest),
    }
}

/// The documented width of the band around the cut-off in which a pair may fall on either side.
pub const F32_BAND: f64 = 2e-6;
pub const F64_BAND: f64 = 1e-13;

/// The full list, and for a symmetric rule also the half list with each pair mirrored.
pub fn lists(search: &mut Search, rule: Rule, points: &[Point]) -> Vec<Vec<Listed>> {
    let reaches: Vec<f64> = points.iter().map(|point| point.reach).collect();
    let cutoff = match rule {
        Rule::Fixed(cutoff) => Cutoff::Fixed(cutoff),
        Rule::Target => Cutoff::Target(&reaches),
        Rule::Source => Cutoff::Source(&reaches),
        Rule::Larger => Cutoff::Larger(&reaches, &reaches),
        Rule::Sum => Cutoff::Sum(&reaches, &reaches),
    };
    let mut lists = vec![
        search.full_list(points, cutoff).unwrap().iter().map(|(i, j)| (i, j.index(), j.shift())).collect(),
    ];
    if !matches!(rule, Rule::Target | Rule::Source) {
        let half = search.half_list(points, cutoff).unwrap();
        lists.push(
            half.iter()
                .flat_map(|(i, j)| [(i, j.index(), j.shift()), (j.index(), i, j.shift().map(|boxes| -boxes))])
                .collect(),
        );
    }
    lists
}

/// How exact a check is.
#[derive(Clone, Copy)]
pub struct Bands {
    /// `None` where `f32` cannot hold the lengths.
    pub single: Option<f64>,
    pub double: f64,
}

impl Bands {
    pub const DOCUMENTED: Self = Self { single: Some(F32_BAND), double: F64_BAND };
    /// For inputs whose distances are exact in binary.
    pub const NONE: Self = Self { single: Some(0.0), double: 0.0 };
}

/// Checks lists, kernels in both precisions and the paper's grid, on every instruction set. Returns the
/// number of ordered pairs.
#[track_caller]
pub fn check_pairs(domain: Domain, rule: Rule, points: &[Point], bands: Bands) -> usize {
    let oracle = Oracle::new(&domain, rule, points, points);
    for isa in super::isas() {
        let (mut search, context) = (
            super::search(domain, isa),
            format!("{isa}, {rule:?}, {} points, {:?}", points.len(), domain.vectors()),
        );
        for list in lists(&mut search, rule, points) {
            oracle.check_list(&list, bands.double, &context);
        }
        oracle.check_tallies(
            &tallies::<f64>(&mut search, rule, points.into()).unwrap(),
            |_| true,
            bands.double,
            &format!("f64, {context}"),
        );
        if let Some(band) = bands.single {
            oracle.check_tallies(
                &tallies::<f32>(&mut search, rule, points.into()).unwrap(),
                |_| true,
                band,
                &format!("f32, {context}"),
            );
        }
        let on_grid = grid_tallies(&mut Grid::new(domain, isa), rule, points).unwrap();
        oracle.check_tallies(&on_grid, |_| true, bands.double, &format!("grid, {context}"));
    }
    oracle.within(1.0).count()
}
