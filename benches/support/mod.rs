//! What the whole-system benchmarks share: their inputs, their work, and interleaved timing.

#![allow(dead_code, reason = "each benchmark uses a part")]

use std::hint::black_box;
use std::time::Instant;

use fastrand::Rng;
use pvl_kernels::sph::{CubicSpline, Gas, Spline, density};
use pvl_runtime::prelude::*;

#[path = "../../tests/common/points.rs"]
mod points;
#[allow(unused_imports, reason = "each benchmark uses a part")]
pub use points::{jittered, plummer, uniform};

pub const NEIGHBOURS: f64 = 48.0;

/// Whether the command line names `section`, or names none.
pub fn is_wanted(section: &str) -> bool {
    let mut names = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).peekable();
    names.peek().is_none() || names.any(|name| name == section)
}

/// Runs the contestants in turn, and returns the best of what each reports.
pub fn best_of<const N: usize>(rounds: usize, mut contestants: [&mut dyn FnMut() -> f64; N]) -> [f64; N] {
    let mut best = [f64::INFINITY; N];
    for _ in 0..rounds {
        for (contestant, best) in contestants.iter_mut().zip(&mut best) {
            *best = best.min(contestant());
        }
    }
    best
}

pub fn ns_per<R>(count: usize, work: impl FnOnce() -> R) -> f64 {
    let start = Instant::now();
    let result = black_box(work());
    let elapsed = start.elapsed();
    drop(result);
    elapsed.as_secs_f64() * 1e9 / count as f64
}

pub fn on_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// The radius that holds `neighbours` at one particle per unit volume.
pub fn radius_for(neighbours: f64) -> f64 {
    (neighbours / (4.0 * std::f64::consts::FRAC_PI_3)).cbrt()
}

/// Random points at one per unit volume, and the side of their cube.
pub fn cube(count: usize) -> (Vec<[f64; 3]>, f64) {
    let side = (count as f64).cbrt();
    (uniform(&mut Rng::with_seed(1), count, side), side)
}

pub fn gas(positions: &[[f64; 3]], support: impl Fn(usize) -> f64) -> Vec<Gas<f32>> {
    let (mut random, gamma) = (Rng::with_seed(2), CubicSpline.support_ratio::<3>());
    let particle = |(k, &position)| Gas {
        position,
        velocity: [0; 3].map(|_| random.f32()).into(),
        mass: 1.0,
        h: (support(k) / gamma) as f32,
    };
    positions.iter().enumerate().map(particle).collect()
}

/// Particles in random order with 48 neighbours each.
pub struct System {
    pub domain: Domain,
    pub gas: Vec<Gas<f32>>,
}

impl System {
    pub fn uniform(count: usize) -> Self {
        let (positions, side) = cube(count);
        Self {
            domain: Domain::periodic([side; 3]).unwrap(),
            gas: gas(&positions, |_| radius_for(NEIGHBOURS)),
        }
    }

    pub fn plummer(count: usize) -> Self {
        let (positions, mut supports) = (plummer(&mut Rng::with_seed(1), count), vec![0.0; count]);
        Search::default().solve_supports(CubicSpline, &positions, NEIGHBOURS, &mut supports).unwrap();
        Self { domain: Domain::open(), gas: gas(&positions, |k| supports[k]) }
    }

    /// The eight density sums with a new search, so sorting and allocation count.
    pub fn density_ns(&self, isa: Isa) -> f64 {
        ns_per(self.gas.len(), || {
            Search::new(self.domain)
                .with_isa(isa)
                .unwrap()
                .run(density::kernel(CubicSpline), &self.gas)
                .unwrap()
        })
    }
}

/// Smoothing lengths and then the density sums, from positions alone.
pub fn solved_density_ns(positions: &[[f64; 3]], isa: Isa) -> f64 {
    ns_per(positions.len(), || {
        let (mut search, mut supports) =
            (Search::default().with_isa(isa).unwrap(), vec![0.0; positions.len()]);
        search.solve_supports(CubicSpline, positions, NEIGHBOURS, &mut supports).unwrap();
        let gamma = CubicSpline.support_ratio::<3>();
        let gas = pvl_runtime::columns((positions, &supports), |(position, support)| Gas {
            position,
            velocity: Vec3::ZERO,
            mass: 1.0_f32,
            h: (support / gamma) as f32,
        });
        search.run(density::kernel(CubicSpline), &gas.unwrap()).unwrap()
    })
}
