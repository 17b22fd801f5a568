//! The 27 cells, and the parts of the benchmark that run on them.

use std::hint::black_box;

use fastrand::Rng;
use pvl_kernels::sph::{CubicSpline, Gas, density};
use pvl_runtime::__private::FilledCache;
use pvl_runtime::cells::{Cell, CellRunner, SortedCell};
use pvl_runtime::{Error, Isa, Vec3};

use super::baseline::{self, Sort, Sorted, Sums};

const PER_SIDE: usize = 6;
const SMOOTHING_LENGTH: f32 = 0.205_808;
const SUPPORT: f32 = 1.825_742 * SMOOTHING_LENGTH;
const CENTRE: usize = 13;
const IDEAL_SOURCES: usize = 2560;

type Kernel = density<f32, CubicSpline, 3>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Contestant {
    Naive,
    Baseline,
    Generated(Isa),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Ideal,
    Corners,
    Edges,
    Faces,
    AllPairs,
    Itself,
}

fn offset(cell: usize) -> Vec3<f64> {
    [cell / 9, cell / 3 % 3, cell % 3].map(|step| step as f64 - 1.0).into()
}

fn gas(random: &mut Rng, position: Vec3<f64>) -> Gas<f32> {
    let velocity = [0; 3].map(|_| 0.1 * (random.f32() - 0.5)).into();
    Gas { position: position.into(), velocity, mass: (PER_SIDE.pow(3) as f32).recip(), h: SMOOTHING_LENGTH }
}

/// A lattice with a jitter of ±0.495 spacings, shuffled in memory.
fn fill_cell(random: &mut Rng, cell: usize) -> Vec<Gas<f32>> {
    let mut particles: Vec<_> = (0..PER_SIDE.pow(3))
        .map(|k| {
            let site = [k / PER_SIDE / PER_SIDE, k / PER_SIDE % PER_SIDE, k % PER_SIDE];
            let within = site.map(|site| (site as f64 + 0.5 + 0.99 * (random.f64() - 0.5)) / PER_SIDE as f64);
            gas(random, offset(cell) + Vec3::from(within))
        })
        .collect();
    random.shuffle(&mut particles);
    particles
}

/// Everything that the paper does not time: the particles and their sorts.
pub struct Benchmark<'a> {
    particles: &'a [Vec<Gas<f32>>],
    sorted: Vec<SortedCell<'a, Kernel, [Gas<f32>]>>,
    /// For each neighbour, the centre cell's sort and its own along the axis from the one to the other.
    baseline_sorts: Vec<[Sort; 2]>,
    runners: Vec<CellRunner>,
    ideal_sources: Vec<Gas<f32>>,
    ideal_cache: FilledCache<Kernel>,
    sums: Vec<Vec<Sums>>,
}

impl Benchmark<'_> {
    pub fn with<R>(work: impl FnOnce(&mut Benchmark<'_>) -> Result<R, Error>) -> Result<R, Error> {
        let (mut random, kernel) = (Rng::with_seed(2017), Kernel::kernel(CubicSpline));
        let particles: Vec<_> = (0..27).map(|cell| fill_cell(&mut random, cell)).collect();
        let mut cells = vec![Cell::new(); 27];
        let sorted =
            cells.iter_mut().zip(&particles).map(|(cell, particles)| cell.update(kernel, &particles[..]));
        let axis =
            |cell: usize| if cell == CENTRE { Vec3::new(1.0, 0.0, 0.0) } else { offset(cell).normalize() };
        let ideal_sources: Vec<_> = (0..IDEAL_SOURCES)
            .map(|_| {
                let position = [0; 3].map(|_| 0.57 * f64::from(SUPPORT) * random.f64());
                gas(&mut random, position.into())
            })
            .collect();
        work(&mut Benchmark {
            sorted: sorted.collect::<Result<_, _>>()?,
            baseline_sorts: (0..27)
                .map(|cell| [CENTRE, cell].map(|sorted| baseline::sort(&particles[sorted], axis(cell))))
                .collect(),
            runners: Isa::available().map(|isa| CellRunner::new().with_isa(isa)).collect::<Result<_, _>>()?,
            ideal_cache: FilledCache::new(kernel, &ideal_sources),
            ideal_sources,
            sums: particles.iter().map(|cell| vec![Sums::default(); cell.len()]).collect(),
            particles: &particles,
        })
    }

    /// Adds a part to the sums, and returns how many calls that took.
    pub fn run(&mut self, contestant: Contestant, part: Part) -> Result<usize, Error> {
        let axes = match part {
            Part::Ideal => return self.run_ideal(contestant).map(|()| 1),
            Part::Itself => 0.0..=0.0,
            Part::Faces => 1.0..=1.0,
            Part::Edges => 2.0..=2.0,
            Part::Corners => 3.0..=3.0,
            Part::AllPairs => 1.0..=3.0,
        };
        let mut calls = 0;
        for cell in (0..27).filter(|&cell| axes.contains(&offset(cell).norm_squared())) {
            self.run_cell(contestant, cell)?;
            calls += 1;
        }
        Ok(calls)
    }

    fn run_ideal(&mut self, contestant: Contestant) -> Result<(), Error> {
        let target = black_box(Gas { position: [0.0; 3], ..self.particles[0][0] });
        match contestant {
            Contestant::Generated(isa) => {
                self.ideal_cache.run::<true>(isa, &[target], &mut self.sums[0][..1])?
            }
            _ => self.sums[0][0] = baseline::ideal(&target, &self.ideal_sources),
        }
        Ok(())
    }

    fn run_cell(&mut self, contestant: Contestant, cell: usize) -> Result<(), Error> {
        let (centre, other) = (&self.particles[CENTRE], &self.particles[cell]);
        let [centre_sort, other_sort] = &self.baseline_sorts[cell];
        let sorted = |particles, sort, sums| Sorted { particles, sort, greatest_support: SUPPORT, sums };
        let (centre_sums, other_sums) = if cell == CENTRE {
            (&mut self.sums[CENTRE][..], None)
        } else {
            let [centre_sums, other_sums] =
                self.sums.get_disjoint_mut([CENTRE, cell]).expect("two different cells");
            (&mut centre_sums[..], Some(&mut other_sums[..]))
        };
        match (contestant, other_sums) {
            (Contestant::Naive, other_sums) => {
                baseline::naive(centre, other, centre_sums);
                other_sums.into_iter().for_each(|sums| baseline::naive(other, centre, sums));
            }
            (Contestant::Baseline, None) => {
                baseline::pseudo_verlet_self(sorted(centre, centre_sort, centre_sums))
            }
            (Contestant::Baseline, Some(sums)) => {
                baseline::pseudo_verlet_pair(
                    sorted(centre, centre_sort, centre_sums),
                    sorted(other, other_sort, sums),
                );
            }
            (Contestant::Generated(isa), other_sums) => {
                let Some(runner) = self.runners.iter_mut().find(|runner| runner.isa() == isa) else {
                    return CellRunner::new().with_isa(isa).map(drop);
                };
                match other_sums {
                    Some(sums) => runner.between(
                        &self.sorted[CENTRE],
                        &self.sorted[cell],
                        [0.0; 3],
                        centre_sums,
                        sums,
                    )?,
                    None => runner.within(&self.sorted[CENTRE], centre_sums)?,
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_contestants_do_the_same_work() {
        let results = |contestant: Contestant| {
            Benchmark::with(|benchmark| {
                for part in [Part::Corners, Part::Edges, Part::Faces, Part::Itself, Part::Ideal] {
                    benchmark.run(contestant, part)?;
                }
                Ok(benchmark.sums.concat())
            })
        };
        let expected = results(Contestant::Naive).unwrap();
        assert!(expected[CENTRE * 216..][..216].iter().all(|sums| sums.wcount > 0.5));
        for contestant in Isa::available().map(Contestant::Generated).chain([Contestant::Baseline]) {
            for (found, expected) in results(contestant).unwrap().iter().zip(&expected) {
                let tolerance = 1e-5 * expected.wcount.max(1.0);
                assert!((found.wcount - expected.wcount).abs() < tolerance, "{contestant:?}");
                assert!((found.rot_v - expected.rot_v).norm() < tolerance / 216.0, "{contestant:?}");
            }
        }
    }
}
