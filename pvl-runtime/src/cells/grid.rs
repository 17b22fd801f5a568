//! The paper's traversal of a whole system: one grid of cells, each with its neighbours.

use super::cell::{CellState, check_particles};
use super::loops::{PairJob, SelfJob};
use super::sweep::{Accumulators, Side};
use super::{Cell, CellRunner, SortedCell};
use crate::domain::{Lattice, images};
use crate::kernel::{Collect, Delivery, Shape, Terms, TermsOf, check_kernel};
use crate::particles::position_of;
use crate::search::MAX_PARTICLES;
use crate::{Domain, Error, Isa, PairKernel, Particles, Reduce, Results, Sink, Vec3};

/// Cells grow to hold about this many particles, near the paper's 216, but no wider than [`WIDEST`].
const PARTICLES_PER_CELL: f64 = 150.0;
/// A cell's edge in cut-offs. What it has above one is the room for drift.
const NARROWEST: f64 = 1.1;
const WIDEST: f64 = 6.0;

/// Runs kernels over a whole system with the paper's cell pairs, on one thread.
///
/// Tests and benchmarks compare it with [`Search`](crate::Search). The cells here are as wide as the
/// largest cut-off, so clustered data with widely varying cut-offs takes quadratic time.
#[derive(Debug, Default)]
pub struct CellGrid {
    domain: Domain,
    runner: CellRunner,
    /// Only the cells that have particles, ordered by their coordinates.
    cells: Vec<([i64; 3], Cell)>,
    states: Vec<CellState>,
    wraps: Vec<Vec3<f64>>,
    /// The cells per box along a periodic axis, and per unit length along an open one.
    resolution: [f64; 3],
    /// How many cells away neighbours are looked for, and the distance that this is sure to cover.
    stencil: [i32; 3],
    covered: f64,
}

impl CellGrid {
    /// A grid in `domain`, on the widest instruction set that the CPU has.
    #[must_use]
    pub fn new(domain: Domain) -> Self {
        Self { domain, ..Self::default() }
    }

    /// Forces an instruction set.
    ///
    /// # Errors
    /// If the CPU lacks it.
    pub fn with_isa(self, isa: Isa) -> Result<Self, Error> {
        Ok(Self { runner: self.runner.with_isa(isa)?, ..self })
    }

    /// The instruction set that kernels run on.
    #[must_use]
    pub fn isa(&self) -> Isa {
        self.runner.isa()
    }

    /// As [`Search::run`](crate::Search::run).
    ///
    /// # Errors
    /// If a position or cut-off is bad, or a limit is exceeded.
    pub fn run<K, P>(&mut self, kernel: K, particles: &P) -> Result<Results<K>, Error>
    where
        K: PairKernel<Source = <K as PairKernel>::Target>,
        P: Particles<Particle = K::Target> + ?Sized,
    {
        let mut results = TermsOf::<K>::empty_results();
        self.run_into(kernel, particles, TermsOf::<K>::sink(&mut results))?;
        Ok(results)
    }

    /// As [`Search::run_into`](crate::Search::run_into). The sorts are reused while particles drift.
    ///
    /// # Errors
    /// As for `run`, and if a slice has the wrong length. The outputs are then untouched.
    pub fn run_into<K, P, O>(&mut self, kernel: K, particles: &P, mut outputs: O) -> Result<(), Error>
    where
        K: PairKernel<Source = <K as PairKernel>::Target>,
        P: Particles<Particle = K::Target> + ?Sized,
        O: Sink<TermsOf<K>>,
    {
        let shape =
            Shape { particles: particles.particle_count(), bins: kernel.bins(), delivery: Delivery::Replace };
        check_kernel(&kernel, &self.domain)?;
        outputs.check(shape)?;
        Error::check_limit("the number of particles", shape.particles as f64, MAX_PARTICLES)?;
        let cutoff = check_particles(&kernel, particles)?;
        self.domain.lattice.check_reach(cutoff, shape.particles)?;
        if self.wraps.len() != shape.particles || !self.survey(&kernel, particles, cutoff) {
            self.sort(
                (0..shape.particles).map(|index| position_of(particles, index).into()).collect(),
                cutoff,
                K::DIMENSIONS,
            );
            self.survey(&kernel, particles, cutoff);
        }

        let collect = outputs.open(shape);
        // SAFETY: `outputs` is not used again until it is closed, and there is only this thread.
        (0..shape.particles).for_each(|index| unsafe { collect.write::<false>(index, Reduce::EMPTY) });
        let CellRunner { forced_isa, cache, histograms } = &mut self.runner;
        histograms.reset(O::Collect::HISTOGRAM_KINDS, shape.bins);
        let (mut totals, lattice) = (Reduce::EMPTY, &self.domain.lattice);
        let sorted = |number: usize| SortedCell {
            cell: &self.cells[number].1,
            state: self.states[number],
            kernel,
            particles,
            wraps: &self.wraps,
        };
        for (number, (home, _)) in self.cells.iter().enumerate().filter(|_| cutoff > 0.0) {
            let a = sorted(number);
            let side = |cell, shift| Side { cell, shift, outputs: collect };
            let accumulators = Accumulators { totals: &mut totals, histograms };
            kernel.dispatch(*forced_isa, SelfJob { side: side(&a, Vec3::ZERO), cache, accumulators });
            for step in images(self.stencil.map(|cells| -cells), self.stencil).filter(|&step| step > [0; 3]) {
                let (coordinates, shift) = neighbour(lattice, self.resolution, *home, step);
                if let Ok(other) = self.cells.binary_search_by_key(&coordinates, |cell| cell.0) {
                    let (b, accumulators) = (sorted(other), Accumulators { totals: &mut totals, histograms });
                    let sides = [
                        Side { cell: &a, shift: Vec3::ZERO, outputs: collect },
                        Side { cell: &b, shift, outputs: collect },
                    ];
                    kernel.dispatch(*forced_isa, PairJob { sides, cache, accumulators });
                }
            }
        }
        outputs.close(Delivery::Replace, totals, histograms, 0);
        Ok(())
    }

    /// Measures the cells, and returns whether their sorts and the stencil still suit the cut-off.
    fn survey<K, P>(&mut self, kernel: &K, particles: &P, cutoff: f64) -> bool
    where
        K: PairKernel<Source = <K as PairKernel>::Target>,
        P: Particles<Particle = K::Target> + ?Sized,
    {
        self.states.clear();
        self.states.extend(self.cells.iter().map(|(_, cell)| cell.survey(kernel, particles, &self.wraps)));
        let max_dx = self.states.iter().fold(0.0, |most, state| state.max_dx.max(most));
        cutoff + 2.0 * max_dx < 0.999 * self.covered
            && max_dx < 0.1 * cutoff
            && self.covered < 2.0 * WIDEST * cutoff
    }

    fn sort(&mut self, mut positions: Vec<Vec3<f64>>, cutoff: f64, dimensions: usize) {
        let lattice = &self.domain.lattice;
        self.wraps.clear();
        for position in &mut positions {
            let wrap = -lattice.displacement(lattice.fractions(*position).map(f64::round));
            self.wraps.push(wrap);
            *position += wrap;
        }
        let sides = crate::extent::Extent::around(positions.iter().map(|position| position.to_array()))
            .sides()
            .to_array();
        let share = (PARTICLES_PER_CELL / positions.len() as f64).powf(1.0 / dimensions as f64);
        let spacing: f64 =
            sides[..dimensions].iter().map(|side| side.max(cutoff).powf(1.0 / dimensions as f64)).product();
        let cutoff = cutoff.max(f64::MIN_POSITIVE.sqrt());
        let edge = (share * spacing).max(NARROWEST * cutoff).min(WIDEST * cutoff);

        self.covered = f64::INFINITY;
        for axis in 0..3 {
            let height = lattice.normals[axis].norm().recip();
            self.resolution[axis] =
                if lattice.periodic[axis] { (height / edge).floor().clamp(1.0, 1e15) } else { height / edge };
            let thickness = height / self.resolution[axis];
            self.stencil[axis] = (1.05 * cutoff / thickness).ceil().max(1.0) as i32;
            self.covered = self.covered.min(f64::from(self.stencil[axis]) * thickness);
        }
        let cell_of = |position: Vec3<f64>| {
            [0, 1, 2].map(|axis| {
                let (coordinate, cells) = (lattice.normals[axis].dot(position), self.resolution[axis]);
                let cell = if lattice.periodic[axis] {
                    ((coordinate + 0.5) * cells).clamp(0.0, cells - 1.0)
                } else {
                    coordinate * cells
                };
                cell.floor().clamp(-4e18, 4e18) as i64
            })
        };
        let mut members: Vec<([i64; 3], u32)> =
            positions.iter().map(|&position| cell_of(position)).zip(0..).collect();
        members.sort_unstable();
        self.cells.clear();
        for members in members.chunk_by(|a, b| a.0 == b.0) {
            let mut cell = Cell::new();
            cell.sort(members.iter().map(|&(_, index)| (index, positions[index as usize])));
            self.cells.push((members[0].0, cell));
        }
    }
}

/// The cell `step` away from `home`, and what moves it there across the periodic boundaries.
fn neighbour(
    lattice: &Lattice,
    resolution: [f64; 3],
    home: [i64; 3],
    step: [i32; 3],
) -> ([i64; 3], Vec3<f64>) {
    let (mut coordinates, mut image) = ([0, 1, 2].map(|axis| home[axis] + i64::from(step[axis])), [0.0; 3]);
    for axis in (0..3).filter(|&axis| lattice.periodic[axis]) {
        let cells = resolution[axis] as i64;
        image[axis] = coordinates[axis].div_euclid(cells) as f64;
        coordinates[axis] = coordinates[axis].rem_euclid(cells);
    }
    (coordinates, lattice.displacement(image))
}
