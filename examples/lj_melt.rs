//! LAMMPS's standard benchmark: an fcc crystal of Lennard-Jones atoms melts at constant energy.

use std::num::NonZero;
use std::time::Instant;

use clap::{Parser, ValueEnum};
use pvl_kernels::lennard_jones::{LennardJones, lennard_jones};
use pvl_kernels::{Forces, central_force};
use pvl_runtime::Error;
use pvl_runtime::prelude::*;

const CELLS: usize = 20;
const DENSITY: f64 = 0.8442;
const TEMPERATURE: f64 = 1.44;
const CUTOFF: f64 = 2.5;
const TIME_STEP: f64 = 0.005;

#[derive(Clone, Copy, ValueEnum)]
enum Precision {
    F32,
    F64,
}

/// Melts 32,000 Lennard-Jones atoms.
#[derive(Parser)]
struct Options {
    #[arg(long, default_value = "300")]
    steps: NonZero<u32>,
    /// Default: all cores
    #[arg(long)]
    threads: Option<NonZero<u16>>,
    #[arg(long, value_enum, default_value = "f32")]
    precision: Precision,
    /// Default: the widest
    #[arg(long)]
    isa: Option<Isa>,
    /// Shift the force to zero at the cut-off, which conserves energy far better
    #[arg(long)]
    force_shifted: bool,
    #[arg(long)]
    json: bool,
}

/// U(r) and -U′(r).
#[lanewise]
fn energy_and_force<T: Real>(r: T) -> (T, T) {
    let s6 = r.powi(-6);
    (4.0 * s6 * (s6 - 1.0), 24.0 * s6 * (2.0 * s6 - 1.0) / r)
}

#[pair_kernel(cutoff = CUTOFF, symmetric)]
fn force_shifted<T: Real>(pair: Pair<T>, _: &[f64; 3], _: &[f64; 3]) -> Forces<T, 3> {
    let (edge_energy, edge_force) = energy_and_force(T::of(CUTOFF));
    let (energy, force) = energy_and_force(pair.r);
    central_force(
        pair.d,
        (force - edge_force) / pair.r,
        energy - edge_energy + edge_force * (pair.r - T::of(CUTOFF)),
    )
}

fn crystal(edge: f64) -> Vec<[f64; 3]> {
    let basis = [[0.0, 0.0, 0.0], [0.5, 0.5, 0.0], [0.5, 0.0, 0.5], [0.0, 0.5, 0.5]];
    let corners = (0..CELLS.pow(3)).map(|k| [k / CELLS / CELLS, k / CELLS % CELLS, k % CELLS]);
    corners
        .flat_map(|corner| basis.map(|site| [0, 1, 2].map(|axis| (corner[axis] as f64 + site[axis]) * edge)))
        .collect()
}

fn kinetic_energy(velocities: &[Vec3<f64>]) -> f64 {
    velocities.iter().map(|velocity| 0.5 * velocity.norm_squared()).sum()
}

/// Random velocities at the temperature, with no total momentum.
fn thermal_velocities(count: usize) -> Vec<Vec3<f64>> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut velocities: Vec<Vec3<f64>> =
        (0..count).map(|_| [0; 3].map(|_| random.f64() - 0.5).into()).collect();
    let mean = velocities.iter().copied().sum::<Vec3<f64>>() / count as f64;
    velocities.iter_mut().for_each(|velocity| *velocity -= mean);
    let scale = (1.5 * (count - 1) as f64 * TEMPERATURE / kinetic_energy(&velocities)).sqrt();
    velocities.into_iter().map(|velocity| velocity * scale).collect()
}

fn simulate<T: Real, K>(kernel: K, options: &Options) -> Result<(), Error>
where
    K: PairKernel<Target = [f64; 3], Source = [f64; 3], Output = Forces<T, 3>>,
{
    let edge = (4.0 / DENSITY).cbrt();
    let mut positions = crystal(edge);
    let (atoms, steps) = (positions.len(), options.steps.get());
    let mut velocities = thermal_velocities(atoms);
    let mut search = Search::new(Domain::periodic([CELLS as f64 * edge; 3])?)
        .with_isa(options.isa.unwrap_or_else(Isa::widest))?;
    let (mut forces, mut potential) = (Vec::<Vec3<T>>::new(), 0.0);

    let start = Instant::now();
    search.run_into(kernel, &positions, (&mut forces, Skip, &mut potential, Skip))?;
    let first_energy = potential + kinetic_energy(&velocities);
    for step in 1..=steps {
        // Leapfrog: the velocities are half a step ahead of the positions.
        let kick = if step == 1 { 0.5 * TIME_STEP } else { TIME_STEP };
        for ((position, velocity), force) in positions.iter_mut().zip(&mut velocities).zip(&forces) {
            *velocity += force.to_precision() * kick;
            *position = (Vec3::from(*position) + *velocity * TIME_STEP).into();
        }
        if step < steps {
            search.run_into(kernel, &positions, (&mut forces, Skip, Skip, Skip))?;
        } else {
            search.run_into(kernel, &positions, (&mut forces, Skip, &mut potential, Skip))?;
        }
    }
    velocities
        .iter_mut()
        .zip(&forces)
        .for_each(|(velocity, force)| *velocity += force.to_precision() * (0.5 * TIME_STEP));
    let ns_per_atom_step = start.elapsed().as_secs_f64() * 1e9 / (atoms as f64 * f64::from(steps));

    let drift = (potential + kinetic_energy(&velocities) - first_energy) / atoms as f64;
    let (potential, isa, builds) = (potential / atoms as f64, search.isa(), search.statistics().list_builds);
    if options.json {
        println!(
            r#"{{"atoms":{atoms},"steps":{steps},"isa":"{isa}","potential_per_atom":{potential},"energy_drift_per_atom":{drift},"list_builds":{builds},"ns_per_atom_step":{ns_per_atom_step}}}"#
        );
    } else {
        println!(
            "{atoms} atoms, {steps} steps on {isa}, {builds} list builds: {ns_per_atom_step:.1} ns per atom and step"
        );
        println!("potential energy per atom {potential:.4}; the total has drifted by {drift:.2e}");
    }
    Ok(())
}

fn in_precision<T: Real>(options: &Options) -> Result<(), Error> {
    if options.force_shifted {
        simulate(force_shifted::<T>::kernel(), options)
    } else {
        simulate(lennard_jones::kernel(LennardJones::<T>::new(1.0, 1.0, CUTOFF)?), options)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let options = Options::parse();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(options.threads.map_or(0, |threads| threads.get().into()))
        .build()?;
    let outcome = pool.install(|| match options.precision {
        Precision::F32 => in_precision::<f32>(&options),
        Precision::F64 => in_precision::<f64>(&options),
    });
    Ok(outcome.map_err(|error| error.to_string())?)
}
