//! `pvl density`: the SPH density sums.

use std::path::PathBuf;

use clap::Args;
use pvl_kernels::sph::{
    CubicSpline, Density, Gas, QuinticSpline, Spline, WendlandC2, WendlandC4, WendlandC6, density,
};
use pvl_runtime::{Real, Vector};
use rayon::prelude::*;

use super::spline_name::SplineName;
use crate::analysis::{Analysis, Engine, Options, Precision, System, positive};
use crate::failure::Failure;
use crate::formats::{Smoothing, Snapshot};
use crate::output::Column;
use crate::plot::{DensityMap, Figure};
use crate::report::{Report, rounded};

const DEFAULT_NEIGHBOURS: f64 = 48.0;

#[derive(Args)]
#[command(after_help = "\
Columns of --output: id,h,support,rho,rho_dh,wcount,wcount_dh,div_v,rot_x,rot_y,rot_z

Examples:
  pvl density snapshot.hdf5 -o density.csv
  pvl density stars.csv --neighbours 100 --kernel wendland-c2 --plot map.png
  pvl density points.npy --box 90 --precision f32 --json")]
pub struct Arguments {
    /// Solve each smoothing length for N neighbours [default: the file's lengths, else 48]
    #[arg(long, alias = "neighbors", value_name = "N", value_parser = positive, allow_negative_numbers = true)]
    neighbours: Option<f64>,

    /// cubic, quintic, wendland-c2, wendland-c4 or wendland-c6 [default: the file's, else cubic]
    #[arg(long, value_name = "NAME")]
    kernel: Option<SplineName>,

    /// Draw the density projected along z, as OUT.svg or OUT.png
    #[arg(long, value_name = "OUT")]
    plot: Option<PathBuf>,

    #[command(flatten)]
    options: Options,
}

/// Where the smoothing lengths come from.
#[derive(Clone, Copy)]
enum Sizes<'a> {
    Stored(&'a Smoothing),
    Solved { neighbours: f64 },
}

struct Field {
    gamma: f64,
    lengths: Vec<f64>,
    supports: Vec<f64>,
    densities: Vec<Density>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    Analysis::run(&arguments.options, arguments.plot.as_deref(), |mut analysis| {
        let system = analysis.read_one_frame()?;
        let name = arguments.kernel.map_or_else(|| spline_of(&system), Ok)?;
        let sizes = match (arguments.neighbours, &system.snapshot.smoothing) {
            (None, Some(smoothing)) => Sizes::Stored(smoothing),
            (neighbours, _) => Sizes::Solved { neighbours: neighbours.unwrap_or(DEFAULT_NEIGHBOURS) },
        };
        let compute = match (analysis.precision, system.snapshot.dimensions) {
            (Precision::F32, 2) => compute_with::<f32, 2>,
            (Precision::F32, _) => compute_with::<f32, 3>,
            (Precision::F64, 2) => compute_with::<f64, 2>,
            (Precision::F64, _) => compute_with::<f64, 3>,
        };
        let field = compute(name, &mut analysis.engine, &system, sizes)?;
        check_finite(&system, &field, analysis.precision)?;
        describe(&mut analysis.report, &system.snapshot, name, sizes, &field);

        let of_density = |name, value: fn(&Density) -> f64| {
            let densities = &field.densities;
            Column::floats(name, move |row| value(&densities[row]))
        };
        let columns = [
            system.id_column(),
            Column::floats("h", |row| field.lengths[row]),
            Column::floats("support", |row| field.supports[row]),
            of_density("rho", |density| density.rho),
            of_density("rho_dh", |density| density.rho_dh),
            of_density("wcount", |density| density.wcount),
            of_density("wcount_dh", |density| density.wcount_dh),
            of_density("div_v", |density| density.div_v),
            of_density("rot_x", |density| density.rot_v.x),
            of_density("rot_y", |density| density.rot_v.y),
            of_density("rot_z", |density| density.rot_v.z),
        ];
        analysis.finish(system.particle_count(), &columns, Some(&|| draw(&system, &field)))
    })
}

fn spline_of(system: &System) -> Result<SplineName, Failure> {
    let Some(name) = &system.snapshot.kernel else { return Ok(SplineName::Cubic) };
    name.parse().map_err(|choices| {
        system.failure(format!("its kernel, '{name:.40}', is not supported; with --kernel, {choices}"))
    })
}

fn compute_with<T: Real, const D: usize>(
    name: SplineName,
    engine: &mut Engine,
    system: &System,
    sizes: Sizes<'_>,
) -> Result<Field, Failure> {
    let gas = engine.timed("preparing", system, |_| gather::<T, D>(system))?;
    match name {
        SplineName::Cubic => compute(CubicSpline, gas, engine, system, sizes),
        SplineName::Quintic => compute(QuinticSpline, gas, engine, system, sizes),
        SplineName::WendlandC2 => compute(WendlandC2, gas, engine, system, sizes),
        SplineName::WendlandC4 => compute(WendlandC4, gas, engine, system, sizes),
        SplineName::WendlandC6 => compute(WendlandC6, gas, engine, system, sizes),
    }
}

/// The particles, with no smoothing lengths yet.
fn gather<T: Real, const D: usize>(system: &System) -> Result<Vec<Gas<T, D>>, Failure> {
    let Snapshot { positions, velocities, masses, .. } = &system.snapshot;
    check_range::<T>(system, "mass", masses.as_deref().unwrap_or_default())?;
    let particle = |row: usize| Gas {
        position: std::array::from_fn(|axis| positions[row][axis]),
        velocity: velocities.as_ref().map_or(Vector::ZERO, |velocities| {
            std::array::from_fn(|axis| T::of(velocities[row][axis])).into()
        }),
        mass: masses.as_ref().map_or(T::ONE, |masses| T::of(masses[row])),
        h: T::ZERO,
    };
    Ok((0..positions.len()).into_par_iter().map(particle).collect())
}

/// Refuses a value that would overflow in `T`, or lose its digits to underflow.
fn check_range<T: Real>(system: &System, what: &str, values: &[f64]) -> Result<(), Failure> {
    let is_lost = |&value: &f64| (T::of(value).to_f64() - value).abs() > T::EPSILON.to_f64() * value;
    values.iter().position(is_lost).map_or(Ok(()), |row| {
        let cause = format!("the {what} {:e} is beyond the range of f32; use --precision f64", values[row]);
        Err(system.failure_at(row, cause))
    })
}

fn compute<T: Real, W: Spline, const D: usize>(
    spline: W,
    mut gas: Vec<Gas<T, D>>,
    engine: &mut Engine,
    system: &System,
    sizes: Sizes<'_>,
) -> Result<Field, Failure> {
    let solved;
    let smoothing = match sizes {
        Sizes::Stored(smoothing) => smoothing,
        Sizes::Solved { neighbours } => {
            solved = solve::<W, D>(spline, neighbours, engine, system)?;
            &solved
        }
    };
    engine.timed("densities", system, |search| {
        let gamma = spline.support_ratio::<D>();
        let (lengths, supports) = lengths_and_supports(smoothing, gamma);
        check_range::<T>(system, "smoothing length", &lengths)?;
        gas.iter_mut().zip(&lengths).for_each(|(particle, &h)| particle.h = T::of(h));
        let sums = search.run(density::kernel(spline), &gas).map_err(|error| system.locate(error))?;
        let normalise = |row: usize| sums[row].normalised(&gas[row], spline);
        Ok(Field { gamma, lengths, supports, densities: for_each_row(gas.len(), &normalise) })
    })
}

/// Reads the positions alone, so that both precisions share one copy of the solver.
fn solve<W: Spline, const D: usize>(
    spline: W,
    neighbours: f64,
    engine: &mut Engine,
    system: &System,
) -> Result<Smoothing, Failure> {
    engine.timed("smoothing lengths", system, |search| {
        let positions = in_dimensions::<D>(&system.snapshot.positions);
        let mut supports = vec![0.0; positions.len()];
        let outcome = search.solve_supports(spline, &positions, neighbours, &mut supports);
        outcome.map(|()| Smoothing::Support(supports)).map_err(|error| system.locate(error))
    })
}

fn in_dimensions<const D: usize>(positions: &[[f64; 3]]) -> Vec<[f64; D]> {
    positions.iter().map(|position| std::array::from_fn(|axis| position[axis])).collect()
}

/// Takes a trait object, so that rayon is not compiled again for each spline.
fn for_each_row(rows: usize, density: &(dyn Fn(usize) -> Density + Sync)) -> Vec<Density> {
    (0..rows).into_par_iter().map(density).collect()
}

fn lengths_and_supports(smoothing: &Smoothing, gamma: f64) -> (Vec<f64>, Vec<f64>) {
    match smoothing {
        Smoothing::Length(lengths) => (lengths.clone(), lengths.iter().map(|h| h * gamma).collect()),
        Smoothing::Support(supports) => {
            (supports.iter().map(|support| support / gamma).collect(), supports.clone())
        }
    }
}

fn check_finite(system: &System, field: &Field, precision: Precision) -> Result<(), Failure> {
    let is_sound = |&Density { rho, rho_dh, wcount, wcount_dh, div_v, rot_v, .. }: &Density| {
        [rho, rho_dh, wcount, wcount_dh, div_v, rot_v.x, rot_v.y, rot_v.z].iter().all(|sum| sum.is_finite())
    };
    let Some(row) = field.densities.iter().position(|density| !is_sound(density)) else { return Ok(()) };
    let is_massless = system.snapshot.masses.as_ref().is_some_and(|masses| masses[row] == 0.0);
    Err(if is_massless && field.densities[row].rho == 0.0 {
        system.failure_at(row, "it and its neighbours have no mass, so div_v and rot_v are undefined")
    } else {
        system.failure_at(row, format!("its sums are beyond the range of {precision}; use other units"))
    })
}

fn describe(report: &mut Report, snapshot: &Snapshot, name: SplineName, sizes: Sizes<'_>, field: &Field) {
    report.line("kernel", format!("{name}, support = {} h", field.gamma));
    report.key("kernel", name.to_string());
    report.key("gamma", field.gamma);
    let (source, neighbours) = match sizes {
        Sizes::Stored(Smoothing::Length(_)) => ("h from the file".to_owned(), None),
        Sizes::Stored(Smoothing::Support(_)) => ("support radii from the file".to_owned(), None),
        Sizes::Solved { neighbours } => (format!("solved for {neighbours} neighbours"), Some(neighbours)),
    };
    report.line("smoothing", source);
    report.key("neighbours", neighbours);
    if snapshot.masses.is_none() {
        report.note("the file has no masses, so each is 1");
    }
    if snapshot.velocities.is_none() {
        report.note("the file has no velocities, so div_v and rot_v are 0");
    }
    let densities: Vec<_> = field.densities.iter().map(|density| density.rho).collect();
    for (name, values) in [("h", &field.lengths), ("rho", &densities)] {
        let least = values.iter().copied().fold(f64::INFINITY, f64::min);
        let most = values.iter().copied().fold(0.0, f64::max);
        let mean: f64 = values.iter().map(|value| value / values.len() as f64).sum();
        report
            .line(name, format!("{} to {}, mean {}", rounded(least, 6), rounded(most, 6), rounded(mean, 6)));
        report.key(name, serde_json::json!({ "min": least, "mean": mean, "max": most }));
    }
}

fn draw(system: &System, field: &Field) -> Figure {
    let Snapshot { positions, masses, dimensions, .. } = &system.snapshot;
    let vectors = system.domain.vectors();
    let period = |axis: usize| {
        let is_square = |other: usize| {
            vectors[axis].is_some_and(|own| own[other] == 0.0)
                && vectors[other].is_none_or(|vector| vector[axis] == 0.0)
        };
        vectors[axis]
            .filter(|_| is_square((axis + 1) % 3) && is_square((axis + 2) % 3))
            .map(|own| own[axis].abs())
    };
    let view = if *dimensions == 2 { "Density" } else { "Density projected along z" };
    DensityMap {
        title: &format!("{view}: {}", system.short_name()),
        quantity: if masses.is_some() { "mass per area" } else { "particles per area" },
        positions,
        masses: masses.as_deref(),
        supports: &field.supports,
        periods: [0, 1].map(period),
    }
    .draw()
}
