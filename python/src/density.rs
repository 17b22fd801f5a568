//! Support radii and densities.

use pvl_kernels::sph::Spline;
use pvl_runtime::Profile;
use pvl_runtime::prelude::*;
use pyo3::prelude::*;

use crate::arrays::{Column, Numbers};
use crate::search::{Caller, Outcome, in_precision};
use crate::splines::AnySpline;

#[derive(Particle)]
struct Blob<T: Real> {
    #[pvl(position)]
    position: [f64; 3],
    mass: T,
    support: T,
}

/// One of the eight sums of [`pvl_kernels::sph::density()`], and in any number of dimensions.
#[pair_kernel(cutoff = i.support)]
fn smoothed_mass<T: Real>(pair: Pair<T>, i: &Blob<T>, j: &Blob<T>, spline: AnySpline) -> T {
    j.mass * spline.value_and_slope(pair.r * i.support.recip()).0
}

/// What to solve. Each first guess is a support radius, or zero.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Request {
    points: Column,
    masses: Column,
    guesses: Column,
    neighbours: f64,
}

/// Each particle's support radius and density.
#[pyfunction]
pub fn density(
    caller: Caller<'_>,
    request: Request,
    spline: AnySpline,
    is_single: bool,
) -> PyResult<Vec<Numbers>> {
    caller
        .call(request.points.rows(), &mut |search| in_precision!(is_single, solve(search, &request, spline)))
}

fn solve<T: Real>(search: &mut Search, request: &Request, spline: AnySpline) -> Outcome {
    let &Request { ref points, ref masses, ref guesses, neighbours } = request;
    let mut supports = guesses.to_vec();
    let normalisation = if points.width() == 2 {
        search.solve_supports(spline, &points.points::<2>(), neighbours, &mut supports)?;
        spline.normalisation::<2>()
    } else {
        search.solve_supports(spline, &points.points::<3>(), neighbours, &mut supports)?;
        spline.normalisation::<3>()
    };
    let blob = |row, position| Blob { position, mass: masses.real(row), support: T::of(supports[row]) };
    let sums = search.run(smoothed_mass::kernel(spline), &points.particles(blob))?;
    let (peak, _) = spline.value_and_slope(0.0_f64);
    let density = |(row, sum): (usize, T)| {
        let volume = supports[row].powi(points.width() as i32) / normalisation;
        (sum.to_f64() + peak * masses.real::<f64>(row)) / volume
    };
    let densities: Vec<_> = sums.into_iter().enumerate().map(density).collect();
    Ok(vec![supports.into(), densities.into()])
}
