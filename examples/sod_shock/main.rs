//! Sod's shock tube in three-dimensional SPH, against the exact solution.
//!
//! The tube is periodic and two units long, so a second membrane sits at its ends. Only the half around
//! the middle one is compared.

mod exact;
mod plot;

use std::path::PathBuf;

use clap::Parser;
use pvl_kernels::sph::{Fluid, Gas, QuinticSpline, Rates, Spline, density, force};
use pvl_runtime::Error;
use pvl_runtime::prelude::*;

const ADIABATIC_INDEX: f64 = 1.4;
const LEFT: State = State { density: 1.0, velocity: 0.0, pressure: 1.0 };
const RIGHT: State = State { density: 0.125, velocity: 0.0, pressure: 0.1 };
const END_TIME: f64 = 0.2;
const NEIGHBOURS: f64 = 100.0;
const COURANT_NUMBER: f64 = 0.2;
/// The thin gas's lattice cells across the tube. The dense gas has twice as many along each axis.
const ACROSS: u32 = 3;

type Quantity = (&'static str, fn(State) -> f64);
const QUANTITIES: [Quantity; 3] =
    [("density", |s| s.density), ("velocity", |s| s.velocity), ("pressure", |s| s.pressure)];

/// Runs a shock tube, prints its L1 errors and plots it.
#[derive(Parser)]
struct Options {
    /// Lattice cells along the thin half of the tube
    #[arg(long, default_value_t = 128, value_parser = clap::value_parser!(u32).range(16..=8192))]
    resolution: u32,
    #[arg(long, default_value = "sod_shock.svg")]
    plot: PathBuf,
}

#[derive(Clone, Copy)]
struct State {
    density: f64,
    velocity: f64,
    pressure: f64,
}

struct Tube {
    search: Search,
    gas: Vec<Gas<f32>>,
    /// A in P = A ρ^Γ.
    entropies: Vec<f64>,
    supports: Vec<f64>,
    fluid: Vec<Fluid<f32>>,
    rates: Vec<Rates>,
}

impl Tube {
    fn new(resolution: u32) -> Result<Self, Error> {
        let (mut gas, mut entropies) = (Vec::new(), Vec::new());
        for (state, start, fineness) in [(LEFT, -1.0, 2), (RIGHT, 0.0, 1)] {
            let (along, across) = (fineness * resolution, fineness * ACROSS);
            let spacing = f64::from(along).recip();
            // A body-centred lattice, since a simple cubic one buckles when it is stretched.
            for (k, offset) in (0..along * across * across).flat_map(|k| [(k, 0.25), (k, 0.75)]) {
                let [x, y, z] = [k / across / across, k / across % across, k % across]
                    .map(|n| (f64::from(n) + offset) * spacing);
                let mass = (0.5 * state.density * spacing.powi(3)) as f32;
                gas.push(Gas { position: [start + x, y, z], velocity: Vec3::ZERO, mass, h: 0.0 });
                entropies.push(state.pressure / state.density.powf(ADIABATIC_INDEX));
            }
        }
        let width = f64::from(ACROSS) / f64::from(resolution);
        let (search, supports) = (Search::new(Domain::periodic([2.0, width, width])?), vec![0.0; gas.len()]);
        let mut tube = Self { search, gas, entropies, supports, fluid: Vec::new(), rates: Vec::new() };
        tube.find_rates()?;
        Ok(tube)
    }

    /// Smoothing lengths, densities and forces, which share one search.
    fn find_rates(&mut self) -> Result<(), Error> {
        self.search.solve_supports(QuinticSpline, &self.gas, NEIGHBOURS, &mut self.supports)?;
        for (gas, support) in self.gas.iter_mut().zip(&self.supports) {
            gas.h = (support / QuinticSpline.support_ratio::<3>()) as f32;
        }
        let sums = self.search.run(density::kernel(QuinticSpline), &self.gas)?;
        self.fluid = (self.gas.iter().zip(sums).zip(&self.entropies))
            .map(|((gas, sums), &entropy)| {
                Fluid::ideal_gas(gas, &sums.normalised(gas, QuinticSpline), entropy, ADIABATIC_INDEX)
            })
            .collect();
        let sums = self.search.run(force::kernel(QuinticSpline), &self.fluid)?;
        self.rates = sums
            .iter()
            .zip(&self.fluid)
            .map(|(sums, fluid)| sums.normalised(fluid, ADIABATIC_INDEX))
            .collect();
        Ok(())
    }

    fn kick(&mut self, rates: &[Rates], time: f64) {
        for ((gas, entropy), rates) in self.gas.iter_mut().zip(&mut self.entropies).zip(rates) {
            gas.velocity += (rates.acceleration * time).to_precision();
            *entropy += rates.entropy_dt * time;
        }
    }

    /// Kick, drift, kick. The viscosity needs velocities at the end of the step, so the second kick is
    /// first made with the old rates and then corrected.
    fn advance(&mut self, step: f64) -> Result<(), Error> {
        let old = std::mem::take(&mut self.rates);
        self.kick(&old, 0.5 * step);
        for gas in &mut self.gas {
            gas.position = (Vec3::from(gas.position) + gas.velocity.to_precision() * step).into();
        }
        self.kick(&old, 0.5 * step);
        self.find_rates()?;
        self.kick(&old, -0.5 * step);
        self.kick(&self.rates.clone(), 0.5 * step);
        Ok(())
    }

    fn longest_step(&self) -> f64 {
        let crossings =
            self.supports.iter().zip(&self.rates).map(|(support, rates)| support / rates.signal_speed);
        COURANT_NUMBER * crossings.fold(f64::INFINITY, f64::min)
    }

    /// The place and state of each particle in the middle half.
    fn profile(&self) -> Vec<(f64, State)> {
        let state = |fluid: &Fluid<f32>| {
            let density = f64::from(fluid.rho);
            let pressure = f64::from(fluid.pressure_over_rho2) * density * density;
            (fluid.position[0], State { density, velocity: fluid.velocity.x.into(), pressure })
        };
        self.fluid.iter().map(state).filter(|(x, _)| x.abs() < 0.5).collect()
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let options = Options::parse();
    let (mut tube, mut time_left, mut steps) = (Tube::new(options.resolution)?, END_TIME, 0);
    while time_left > 0.0 {
        let step = tube.longest_step().min(time_left);
        tube.advance(step)?;
        (time_left, steps) = (time_left - step, steps + 1);
    }

    let profile = tube.profile();
    println!("{} particles, {steps} steps to t = {END_TIME}", tube.gas.len());
    for (name, value) in QUANTITIES {
        let errors =
            profile.iter().map(|&(x, state)| (value(state) - value(exact::state_at(x / END_TIME))).abs());
        println!("L1 error of the {name}: {:.4}", errors.sum::<f64>() / profile.len() as f64);
    }
    let curve: Vec<_> =
        (-300..=300).map(|k| f64::from(k) / 600.0).map(|x| (x, exact::state_at(x / END_TIME))).collect();
    std::fs::write(&options.plot, plot::svg(&profile, &curve))
        .map_err(|error| format!("{}: {error}", options.plot.display()))?;
    println!("wrote {}", options.plot.display());
    Ok(())
}
