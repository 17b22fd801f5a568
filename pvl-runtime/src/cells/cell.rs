//! A cell's sorts along the 13 axes, and how far its particles have moved since.

use std::borrow::Borrow;
use std::f64::consts::FRAC_1_SQRT_2;

use crate::extent::Extent;
use crate::kernel::{CutoffRange, check_kernel};
use crate::particles::{checked_position, position_of};
use crate::{Domain, Error, PairKernel, Particles, Vec3};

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

/// The axis nearest to a direction, and whether the direction runs against it. Any axis is correct;
/// the nearest prunes best.
#[inline]
pub(super) fn nearest_axis(direction: Vec3<f64>) -> (usize, Vec3<f64>, bool) {
    let threshold = 0.41 * direction.x.abs().max(direction.y.abs()).max(direction.z.abs());
    let sign = |component: f64| i32::from(component > threshold) - i32::from(component < -threshold);
    let number = 9 * sign(direction.x) + 3 * sign(direction.y) + sign(direction.z);
    let axis = (number.unsigned_abs() as usize).saturating_sub(1);
    (axis, AXES[axis], number < 0)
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
    /// The particles' indices, and their positions when they were sorted.
    anchors: Vec<(u32, Vec3<f64>)>,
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
    pub(super) particles: &'a P,
    /// What brings each particle into the periodic box; empty if nothing does.
    pub(super) wraps: &'a [Vec3<f64>],
}

impl<K, P: Particles + ?Sized> SortedCell<'_, K, P> {
    /// How far any particle has moved since the cell was sorted.
    pub fn max_dx(&self) -> f64 {
        self.state.max_dx
    }
}

#[inline(always)]
pub(super) fn wrapped(position: [f64; 3], wraps: &[Vec3<f64>], index: usize) -> Vec3<f64> {
    wraps.get(index).map_or(position.into(), |&wrap| Vec3::from(position) + wrap)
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
    /// If a position or cut-off is bad.
    pub fn update<'a, K, P>(&'a mut self, kernel: K, particles: &'a P) -> Result<SortedCell<'a, K, P>, Error>
    where
        K: PairKernel<Source = <K as PairKernel>::Target>,
        P: Particles<Particle = K::Target> + ?Sized,
    {
        check_kernel(&kernel, &Domain::open())?;
        let count = particles.particle_count();
        Error::check_limit("the number of particles in a cell", count as f64, MAX_PARTICLES_IN_CELL)?;
        check_particles(&kernel, particles)?;
        let position = |index: usize| Vec3::from(position_of(particles, index));
        if self.len() != count {
            self.sort((0..count).map(|index| (index as u32, position(index))));
        }
        let mut state = self.survey(&kernel, particles, &[]);
        if state.max_dx
            > MOST_DRIFT * K::RULE.cutoff(state.greatest_target_reach, state.greatest_source_reach)
        {
            self.sort((0..count).map(|index| (index as u32, position(index))));
            state = self.survey(&kernel, particles, &[]);
        }
        Ok(SortedCell { cell: self, state, kernel, particles, wraps: &[] })
    }

    pub(super) fn len(&self) -> usize {
        self.anchors.len()
    }

    #[inline]
    pub(super) fn along(&self, axis: usize) -> &[Projection] {
        &self.projections[axis * self.len()..][..self.len()]
    }

    pub(super) fn sort(&mut self, members: impl Iterator<Item = (u32, Vec3<f64>)>) {
        self.anchors.clear();
        self.anchors.extend(members);
        let extent = Extent::around(self.anchors.iter().map(|(_, position)| position.to_array()));
        (self.centre, self.width) = if self.anchors.is_empty() {
            (Vec3::ZERO, 0.0)
        } else {
            (extent.centre(), extent.longest_side())
        };
        self.projections.clear();
        for axis in AXES {
            let start = self.projections.len();
            self.projections.extend(
                self.anchors.iter().map(|&(index, position)| Projection {
                    distance: axis.dot(position - self.centre),
                    index,
                }),
            );
            self.projections[start..].sort_unstable_by(|a, b| a.distance.total_cmp(&b.distance));
        }
    }

    pub(super) fn survey<K, P>(&self, kernel: &K, particles: &P, wraps: &[Vec3<f64>]) -> CellState
    where
        K: PairKernel<Source = <K as PairKernel>::Target>,
        P: Particles<Particle = K::Target> + ?Sized,
    {
        let mut state = CellState {
            extent: Extent::EMPTY,
            max_dx: 0.0,
            greatest_target_reach: 0.0,
            greatest_source_reach: 0.0,
        };
        for &(index, anchor) in &self.anchors {
            let (particle, position) = (
                particles.particle(index as usize),
                wrapped(position_of(particles, index as usize), wraps, index as usize),
            );
            state.extent = state.extent.union(Extent::point(position.into()));
            state.max_dx = state.max_dx.max((position - anchor).norm_squared());
            state.greatest_target_reach =
                state.greatest_target_reach.max(kernel.target_reach(particle.borrow()));
            state.greatest_source_reach =
                state.greatest_source_reach.max(kernel.source_reach(particle.borrow()));
        }
        CellState { max_dx: state.max_dx.sqrt() + 1e-14 * self.width, ..state }
    }
}

/// Finds the first bad position or cut-off, or else returns the greatest cut-off.
pub(super) fn check_particles<K, P>(kernel: &K, particles: &P) -> Result<f64, Error>
where
    K: PairKernel<Source = <K as PairKernel>::Target>,
    P: Particles<Particle = K::Target> + ?Sized,
{
    let (range, mut target_reach, mut source_reach) = (CutoffRange::of::<K::Real>(), 0.0_f64, 0.0_f64);
    for index in 0..particles.particle_count() {
        checked_position(particles, index)?;
        let particle = particles.particle(index);
        target_reach = target_reach.max(range.check(Some(index), kernel.target_reach(particle.borrow()))?);
        source_reach = source_reach.max(range.check(Some(index), kernel.source_reach(particle.borrow()))?);
    }
    Ok(K::RULE.cutoff(target_reach, source_reach))
}
