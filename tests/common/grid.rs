//! The paper's traversal of a whole system: one grid of cells, each run with its neighbours.
//!
//! Each cell gets copies of its particles, wrapped into the box, so `pair.i` and `pair.j` count within
//! cells. Cells are wider than the greatest cut-off, so widely varying cut-offs take quadratic time.

use pvl_runtime::__private::remote::{Axis, axes, check_images};
use pvl_runtime::cells::{Cell, CellRunner};
use pvl_runtime::prelude::*;
use pvl_runtime::{Error, Reduce, Sink, TermsOf};

/// Cells grow to hold about this many particles, near the paper's 216, but no wider than `WIDEST`.
const PARTICLES_PER_CELL: f64 = 150.0;
/// A cell's edge in cut-offs. What it has above one is the room for drift.
const NARROWEST: f64 = 1.1;
const WIDEST: f64 = 6.0;

/// A particle that can be copied to another place.
pub trait Movable: Particle {
    fn moved_to(&self, position: [f64; 3]) -> Self;
}

/// How one axis of the domain is cut into layers of cells.
struct Layers {
    axis: Axis,
    thickness: f64,
    /// The layers in a periodic box.
    count: Option<i64>,
    /// How many layers away neighbours are looked for.
    stencil: i64,
}

impl Layers {
    fn new(axis: Axis, cell_edge: f64, cutoff: f64) -> Self {
        let height = axis.edge.map(|edge| edge.dot(axis.normal));
        let count = height.map(|height| (height / cell_edge).clamp(1.0, 1e15) as i64);
        let thickness = height.zip(count).map_or(cell_edge, |(height, count)| height / count as f64);
        Self { axis, thickness, count, stencil: (1.05 * cutoff / thickness).ceil() as i64 }
    }

    fn layer_of(&self, wrapped: Vec3<f64>) -> i64 {
        let layer = wrapped.dot(self.axis.normal) / self.thickness;
        match self.count {
            Some(count) => ((layer + 0.5 * count as f64) as i64).clamp(0, count - 1),
            None => layer.floor().clamp(-4e18, 4e18) as i64,
        }
    }

    /// The layers within the stencil of `home`.
    fn around(&self, home: i64) -> impl Iterator<Item = Neighbour> {
        (-self.stencil..=self.stencil).map(move |step| match self.axis.edge.zip(self.count) {
            Some((edge, count)) => Neighbour {
                step,
                layer: (home + step).rem_euclid(count),
                shift: edge * (home + step).div_euclid(count) as f64,
            },
            None => Neighbour { step, layer: home + step, shift: Vec3::ZERO },
        })
    }
}

/// The layer that is `step` away from another, once moved by `shift`.
#[derive(Clone, Copy)]
struct Neighbour {
    step: i64,
    layer: i64,
    shift: Vec3<f64>,
}

/// A particle as it was when it was given its cell.
#[derive(Clone, Copy)]
struct Member {
    place: [i64; 3],
    index: usize,
    position: Vec3<f64>,
    wrap: Vec3<f64>,
}

/// Two cells, of which `b` is moved by `shift`. In a small box they may be the same.
struct CellPair {
    a: usize,
    b: usize,
    shift: [f64; 3],
}

/// Runs kernels over a whole system on one thread. Cells and their sorts are kept while particles drift.
#[derive(Default)]
pub struct Grid {
    domain: Domain,
    runner: CellRunner,
    /// The members of each cell that has any.
    members: Vec<Vec<Member>>,
    cells: Vec<Cell>,
    pairs: Vec<CellPair>,
    /// Particles that were closer than this when they got their cells are in one cell or one of `pairs`.
    covered: f64,
}

impl Grid {
    pub fn new(domain: Domain, isa: Isa) -> Self {
        Self { domain, runner: CellRunner::new().with_isa(isa).unwrap(), ..Self::default() }
    }

    /// Each particle's sum. No pair's cut-off may exceed `cutoff`, and positions must be finite.
    pub fn run<K, P, V>(&mut self, kernel: K, particles: &[P], cutoff: f64) -> Result<Vec<V>, Error>
    where
        K: PairKernel<Target = P, Source = P>,
        P: Movable,
        V: Reduce,
        for<'a> &'a mut Vec<V>: Sink<TermsOf<K>>,
    {
        check_images(&self.domain, cutoff, particles.len())?;
        let mut results = vec![V::EMPTY; particles.len()];
        if cutoff == 0.0 {
            return Ok(results);
        }
        let positions: Vec<_> = particles.iter().map(|particle| Vec3::from(particle.coordinates())).collect();
        if !self.covers(&positions, cutoff) {
            self.rebuild(&positions, cutoff);
        }
        let copy = |member: &Member| {
            particles[member.index].moved_to((positions[member.index] + member.wrap).into())
        };
        let copies: Vec<Vec<P>> =
            self.members.iter().map(|members| members.iter().map(copy).collect()).collect();

        let mut sorted = Vec::new();
        let mut sums = vec![Vec::new(); copies.len()];
        for ((cell, copies), sums) in self.cells.iter_mut().zip(&copies).zip(&mut sums) {
            let cell = cell.update(kernel, &copies[..])?;
            self.runner.within(&cell, sums)?;
            sorted.push(cell);
        }
        for &CellPair { a, b, shift } in &self.pairs {
            let mut between = |sums_a: &mut Vec<V>, sums_b: &mut Vec<V>| {
                self.runner.between(&sorted[a], &sorted[b], shift, sums_a, sums_b)
            };
            if let Ok([sums_a, sums_b]) = sums.get_disjoint_mut([a, b]) {
                between(sums_a, sums_b)?;
            } else {
                // A cell and its own image share their sums, so these take one side at a time.
                between(&mut sums[a], &mut Vec::new())?;
                between(&mut Vec::new(), &mut sums[a])?;
            }
        }
        for (member, &sum) in self.members.iter().flatten().zip(sums.iter().flatten()) {
            results[member.index] = sum;
        }
        Ok(results)
    }

    /// Whether the cell pairs still hold every pair of particles within `cutoff`.
    fn covers(&self, positions: &[Vec3<f64>], cutoff: f64) -> bool {
        let room = 0.5 * (0.999 * self.covered - cutoff);
        let members = || self.members.iter().flatten();
        members().count() == positions.len()
            && members().all(|member| (positions[member.index] - member.position).norm() < room)
    }

    fn rebuild(&mut self, positions: &[Vec3<f64>], cutoff: f64) {
        let axes = axes(&self.domain);
        let wraps: Vec<_> = positions.iter().map(|&position| wrap(&axes, position)).collect();
        let wrapped: Vec<_> =
            positions.iter().zip(&wraps).map(|(&position, &wrap)| position + wrap).collect();
        let edge = cell_edge(&wrapped, cutoff);
        let layers = axes.map(|axis| Layers::new(axis, edge, cutoff));
        self.covered =
            layers.iter().map(|axis| axis.stencil as f64 * axis.thickness).fold(f64::INFINITY, f64::min);

        let member = |index: usize| Member {
            place: layers.each_ref().map(|axis| axis.layer_of(wrapped[index])),
            index,
            position: positions[index],
            wrap: wraps[index],
        };
        let mut members: Vec<_> = (0..positions.len()).map(member).collect();
        members.sort_by_key(|member| member.place);
        self.members = members.chunk_by(|a, b| a.place == b.place).map(<[_]>::to_vec).collect();
        self.cells = vec![Cell::new(); self.members.len()];
        let places: Vec<_> = self.members.iter().map(|members| members[0].place).collect();
        self.pairs = cell_pairs(&layers, &places);
    }
}

/// What brings a position into the periodic box, which is centred on the origin.
fn wrap(axes: &[Axis; 3], position: Vec3<f64>) -> Vec3<f64> {
    let along = |&Axis { edge, normal }: &Axis| {
        edge.map(|edge| edge * -(position.dot(normal) / edge.dot(normal)).round())
    };
    axes.iter().filter_map(along).sum()
}

fn cell_edge(positions: &[Vec3<f64>], cutoff: f64) -> f64 {
    let side = |axis: usize| {
        let coordinates = || positions.iter().map(|position| position[axis]);
        coordinates().fold(f64::MIN, f64::max) - coordinates().fold(f64::MAX, f64::min)
    };
    let mean_side: f64 = (0..3).map(|axis| side(axis).max(cutoff).cbrt()).product();
    let edge = mean_side * (PARTICLES_PER_CELL / positions.len() as f64).cbrt();
    edge.clamp(NARROWEST * cutoff, WIDEST * cutoff)
}

/// Every two cells within the stencil, once for each image. `places` are in order.
fn cell_pairs(layers: &[Layers; 3], places: &[[i64; 3]]) -> Vec<CellPair> {
    let mut pairs = Vec::new();
    for (a, home) in places.iter().enumerate() {
        for x in layers[0].around(home[0]) {
            for y in layers[1].around(home[1]) {
                for z in layers[2].around(home[2]).filter(|z| [x.step, y.step, z.step] > [0; 3]) {
                    if let Ok(b) = places.binary_search(&[x.layer, y.layer, z.layer]) {
                        pairs.push(CellPair { a, b, shift: (x.shift + y.shift + z.shift).into() });
                    }
                }
            }
        }
    }
    pairs
}
