//! LAMMPS's standard benchmark, an fcc crystal that melts, of which each rank makes only its own part.

use fastrand::Rng;
use pvl_kernels::lennard_jones::LennardJones;
use pvl_mpi::DistributedSearch;
use pvl_runtime::prelude::*;

const DENSITY: f64 = 0.8442;
const TEMPERATURE: f64 = 1.44;
const TIME_STEP: f64 = 0.005;
pub const CUTOFF: f64 = 2.5;

pub fn potential<T: Real>() -> LennardJones<T> {
    LennardJones::new(1.0, 1.0, CUTOFF).unwrap()
}

pub struct Melt {
    pub domain: Domain,
    pub positions: Vec<[f64; 3]>,
    /// Half a step behind the positions.
    velocities: Vec<Vec3<f64>>,
}

impl Melt {
    /// One of `parts` runs of the atoms of `cells`³ unit cells.
    pub fn new(cells: usize, part: usize, parts: usize) -> Self {
        let (edge, count) = ((4.0 / DENSITY).cbrt(), 4 * cells.pow(3));
        let ids = count * part / parts..count * (part + 1) / parts;
        let position = |id: usize| {
            let (cell, site) = (id / 4, id % 4);
            let corner = [cell / cells / cells, cell / cells % cells, cell % cells];
            [0, 1, 2]
                .map(|axis| (corner[axis] as f64 + if site == 3 || site == axis { 0.0 } else { 0.5 }) * edge)
        };
        let velocity = |id: usize| {
            let mut random = Rng::with_seed(Rng::with_seed(id as u64).u64(..));
            Vec3::from([0; 3].map(|_| random.f64() - 0.5)) * (12.0 * TEMPERATURE).sqrt()
        };
        Self {
            domain: Domain::periodic([cells as f64 * edge; 3]).unwrap(),
            positions: ids.clone().map(position).collect(),
            velocities: ids.map(velocity).collect(),
        }
    }

    pub fn balance(&mut self, search: &mut DistributedSearch) {
        let migration = search.balance(&self.positions).unwrap();
        migration.apply(&mut self.positions).unwrap();
        migration.apply(&mut self.velocities).unwrap();
    }

    /// Takes a leapfrog step, and returns the kinetic energy at its start.
    pub fn advance<T: Real>(&mut self, forces: &[Vec3<T>]) -> f64 {
        let mut kinetic = 0.0;
        for ((position, velocity), force) in self.positions.iter_mut().zip(&mut self.velocities).zip(forces) {
            let kick = force.to_precision() * TIME_STEP;
            kinetic += 0.5 * (*velocity + kick * 0.5).norm_squared();
            *velocity += kick;
            *position = (Vec3::from(*position) + *velocity * TIME_STEP).into();
        }
        kinetic
    }
}
