//! Dissipative particle dynamics, and smoothed particle hydrodynamics.

use pvl_kernels::dpd::{self as beads, Bead, Dpd};
use pvl_kernels::sph::{Fluid, Gas, Spline, density, force};
use pvl_runtime::{Search, Vec3, from_fn};
use pyo3::prelude::*;

use super::kernel::{Float, Kernel, Run};
use crate::arrays::Numbers;
use crate::search::{Outcome, in_precision};
use crate::splines::AnySpline;

#[derive(Clone, Copy, FromPyObject)]
pub struct Thermostat {
    repulsion: f64,
    friction: f64,
    temperature: f64,
    time_step: f64,
    cutoff: f64,
}

/// It reads the fields `velocity` and `id`; the step; and in a sheared box the velocities of its three edges.
#[pyfunction]
pub fn dpd(is_single: bool, fluid: Thermostat) -> PyResult<Kernel> {
    fn make<T: Float>(fluid: Thermostat) -> PyResult<Kernel> {
        let Thermostat { repulsion, friction, temperature, time_step, cutoff } = fluid;
        Kernel::new(
            Dpd::<T>::new(repulsion, friction, temperature, time_step, cutoff),
            |&fluid, search, run| {
                let [velocity, id] = run.fields();
                let beads = run.position.particles(|row, position| Bead::<T> {
                    position,
                    velocity: velocity.vector(row),
                    id: id.integer(row, 0) as u32,
                });
                let step = run.numbers[0] as u32;
                let (forces, energy) = match *run.numbers[1..].as_chunks::<3>().0 {
                    [a, b, c] => {
                        let edge_velocities = [a, b, c].map(|edge| Vec3::from(edge.map(T::of)));
                        search.run(beads::sheared_dpd::kernel(fluid, step, edge_velocities), &beads)?
                    }
                    _ => search.run(beads::dpd::kernel(fluid, step), &beads)?,
                };
                Ok(vec![Numbers::of_vectors(forces), vec![energy].into()])
            },
        )
    }
    in_precision!(is_single, make(fluid))
}

/// Both loops of an ideal gas. It reads the fields `velocity`, `mass`, `support` and `entropy`.
#[pyfunction]
pub fn sph(is_single: bool, spline: AnySpline, adiabatic_index: f64) -> PyResult<Kernel> {
    Kernel::new(Ok(spline), move |&spline, search, run| match run.position.width() {
        2 => in_precision!(is_single, step::<2>(spline, adiabatic_index, search, &run)),
        _ => in_precision!(is_single, step::<3>(spline, adiabatic_index, search, &run)),
    })
}

fn step<T: Float, const D: usize>(
    spline: AnySpline,
    adiabatic_index: f64,
    search: &mut Search,
    run: &Run<'_>,
) -> Outcome {
    let [velocity, mass, support, entropy] = run.fields();
    let count = run.position.rows();
    let gamma = spline.support_ratio::<D>();
    let gas = |row: usize| Gas::<T, D> {
        position: run.position.row(row),
        velocity: velocity.vector(row),
        mass: mass.real(row),
        h: T::of(support.real::<f64>(row) / gamma),
    };
    let sums = search.run(density::kernel(spline), &from_fn(count, gas))?;
    let densities: Vec<_> = (0..count).map(|row| sums[row].normalised(&gas(row), spline)).collect();
    let state = |row: usize| Fluid::ideal_gas(&gas(row), &densities[row], entropy.real(row), adiabatic_index);
    let fluid: Vec<_> = (0..count).map(state).collect();
    let sums = search.run(force::kernel(spline), &fluid)?;
    let rates: Vec<_> = (0..count).map(|row| sums[row].normalised(&fluid[row], adiabatic_index)).collect();

    let column = |value: &dyn Fn(usize) -> f64| Numbers::from((0..count).map(value).collect::<Vec<_>>());
    Ok(vec![
        Numbers::of_vectors(rates.iter().map(|rates| rates.acceleration).collect()),
        Numbers::of_vectors(densities.iter().map(|density| density.rot_v).collect()),
        column(&|row| densities[row].rho),
        column(&|row| densities[row].div_v),
        column(&|row| rates[row].signal_speed),
        column(&|row| gamma * rates[row].h_dt),
        column(&|row| rates[row].entropy_dt),
    ])
}
