//! A cell's sorts along the 13 axes, and how far its particles have moved since.

use std::borrow::Borrow;
use std::f64::consts::FRAC_1_SQRT_2;

use crate::algebra::types::Vec3;
use crate::error::Error;
use crate::kernel::cutoff::Precision;
use crate::kernel::description::Description;
use crate::kernel::pair_kernel::PairKernel;
use crate::particles::collection::{Particles, check_position, position_of};
use crate::particles::particle::Particle;
use crate::space::extent::{Extent, greater};

/// The directions from a cell to its 26 neighbours, one of each opposite two. Direction `[a, b, c]`, of
/// -1, 0 or 1 each, has the number `9a + 3b + c - 1`.
const AXES: [Vec3<f64>; 13] = {
    let mut axes = [Vec3::ZERO; 13];
    let mut axis = 0;
    while axis < 13 {
        let digits = axis as i32 + 14;
        let [a, b, c] = [digits / 9 - 1, digits / 3 % 3 - 1, digits % 3 - 1];
        let scale = [1.0, FRAC_1_SQRT_2, 0.577_350_269_189_625_7][(a * a + b * b + c * c - 1) as usize];
        axes[axis] = Vec3::new(a as f64 * scale, b as f64 * scale, c as f64 * scale);
        axis += 1;
    }
    axes
};

/// One of the 13 axes.
pub(super) struct SortAxis {
    pub number: usize,
    pub direction: Vec3<f64>,
    /// Whether the direction that it was chosen for runs against it.
    pub is_reversed: bool,
}

impl SortAxis {
    /// Any axis is correct; the nearest prunes best.
    #[inline]
    pub fn nearest_to(direction: Vec3<f64>) -> Self {
        let threshold = 0.41 * direction.x.abs().max(direction.y.abs()).max(direction.z.abs());
        let sign = |component: f64| i32::from(component > threshold) - i32::from(component < -threshold);
        let signed = 9 * sign(direction.x) + 3 * sign(direction.y) + sign(direction.z);
        let number = (signed.unsigned_abs() as usize).saturating_sub(1);
        Self { number, direction: AXES[number], is_reversed: signed < 0 }
    }
}

/// A particle's place along an axis.
#[derive(Clone, Copy, Debug)]
pub(super) struct Projection {
    /// From the cell's centre, when it was sorted.
    pub distance: f64,
    pub index: u32,
}

/// The sorts of one group of particles. They are kept while the particles drift.
#[derive(Clone, Debug, Default)]
pub struct Cell {
    /// The particles' positions when they were sorted.
    anchors: Vec<Vec3<f64>>,
    pub(super) centre: Vec3<f64>,
    width: f64,
    /// All 13 sorts, one after another.
    projections: Vec<Projection>,
}

/// What a cell's particles are like now.
#[derive(Clone, Copy, Debug)]
pub(super) struct CellState {
    pub extent: Extent,
    /// The paper's `max_dx`, plus rounding: how far a projection can be from where it was sorted.
    pub max_dx: f64,
    pub greatest_target_reach: f64,
    pub greatest_source_reach: f64,
}

/// A cell with its current particles and the kernel to run on them. It borrows the particles, so they
/// cannot move while its bounds are in use.
#[derive(Debug)]
pub struct SortedCell<'a, K, P: ?Sized> {
    pub(super) cell: &'a Cell,
    pub(super) state: CellState,
    pub(super) kernel: K,
    pub(super) description: Description,
    pub(super) particles: &'a P,
}

impl<K, P: Particles + ?Sized> SortedCell<'_, K, P> {
    /// How far any particle has moved since the cell was sorted.
    pub fn max_dx(&self) -> f64 {
        self.state.max_dx
    }
}

/// The share of the cut-off that particles may drift before sorting again pays.
const MOST_DRIFT: f64 = 0.1;
const MAX_PARTICLES_IN_CELL: f64 = 1e8;

impl Cell {
    /// A cell that has not been sorted yet.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Checks the particles, and sorts them if they have drifted far or their number has changed.
    ///
    /// # Errors
    /// If a position, cut-off or type is bad, or the particles have links.
    pub fn update<'a, K, P>(&'a mut self, kernel: K, particles: &'a P) -> Result<SortedCell<'a, K, P>, Error>
    where
        K: PairKernel<Source = <K as PairKernel>::Target>,
        P: Particles<Particle = K::Target> + ?Sized,
    {
        let description = Description::of(&kernel)?;
        if particles.particle_links().is_some() {
            return Err(Error::Unsupported {
                what: "cells have no links; run linked particles in a `Search`",
            });
        }
        let count = particles.particle_count();
        Error::check_limit("the number of particles in a cell", count as f64, MAX_PARTICLES_IN_CELL)?;
        let mut state = CellState::of(&kernel, particles, count)?;
        let position = |index: usize| Vec3::from(position_of(particles, index));
        let cutoff = K::RULE.cutoff(state.greatest_target_reach, state.greatest_source_reach);
        state.max_dx = if self.len() == count { self.drift((0..count).map(position)) } else { f64::INFINITY };
        if state.max_dx > MOST_DRIFT * cutoff {
            // The anchors are out of reach meanwhile, so a panic in the caller's code leaves the cell empty.
            let mut anchors = std::mem::take(&mut self.anchors);
            self.projections.clear();
            anchors.clear();
            anchors.extend((0..count).map(position));
            self.anchors = anchors;
            self.sort();
            state.max_dx = self.drift(self.anchors.iter().copied());
        }
        Ok(SortedCell { cell: self, state, kernel, description, particles })
    }

    pub(super) fn len(&self) -> usize {
        self.anchors.len()
    }

    #[inline]
    pub(super) fn along(&self, axis: usize) -> &[Projection] {
        &self.projections[axis * self.len()..][..self.len()]
    }

    fn sort(&mut self) {
        let extent = Extent::around(self.anchors.iter().map(|position| position.to_array()));
        let is_empty = self.anchors.is_empty();
        self.centre = if is_empty { Vec3::ZERO } else { extent.centre() };
        self.width = if is_empty { 0.0 } else { extent.longest_side() };
        for axis in AXES {
            let start = self.projections.len();
            let project = |(&position, index): (&Vec3<f64>, u32)| Projection {
                distance: axis.dot(position - self.centre),
                index,
            };
            self.projections.extend(self.anchors.iter().zip(0..).map(project));
            self.projections[start..].sort_unstable_by(|a, b| a.distance.total_cmp(&b.distance));
        }
    }

    /// How far a projection of `positions` can be from where it was sorted.
    fn drift(&self, positions: impl Iterator<Item = Vec3<f64>>) -> f64 {
        let moves =
            positions.zip(&self.anchors).map(|(position, &anchor)| (position - anchor).norm_squared());
        moves.fold(0.0, f64::max).sqrt() + 1e-14 * self.width
    }
}

impl CellState {
    /// Checks the first `count` particles, and finds their extremes. The drift is left unbounded.
    fn of<K, P>(kernel: &K, particles: &P, count: usize) -> Result<Self, Error>
    where
        K: PairKernel<Source = <K as PairKernel>::Target>,
        P: Particles<Particle = K::Target> + ?Sized,
    {
        let range = Precision::of::<K::Real>().cutoff_range();
        let mut state = Self {
            extent: Extent::EMPTY,
            max_dx: f64::INFINITY,
            greatest_target_reach: 0.0,
            greatest_source_reach: 0.0,
        };
        for index in 0..count {
            let particle = particles.particle(index);
            let position = check_position(index, particle.borrow().coordinates())?;
            let target_reach = range.check(Some(index), kernel.target_reach(particle.borrow()))?;
            let source_reach = range.check(Some(index), kernel.source_reach(particle.borrow()))?;
            if let Some(table) = kernel.cutoff_table() {
                table.check(index, kernel.target_type(particle.borrow()))?;
                table.check(index, kernel.source_type(particle.borrow()))?;
            }
            state.extent = state.extent.union(Extent::point(position));
            state.greatest_target_reach = greater(state.greatest_target_reach, target_reach);
            state.greatest_source_reach = greater(state.greatest_source_reach, source_reach);
        }
        Ok(state)
    }
}
