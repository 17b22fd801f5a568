//! `pvl density`: the SPH density sums.

use std::borrow::Cow;
use std::f64::consts::PI;
use std::path::PathBuf;

use clap::Args;
use pvl_kernels::sph::{
    CubicSpline, Density, DensitySums, Gas, QuarticSpline, QuinticSpline, Spline, WendlandC2, WendlandC4,
    WendlandC6, density,
};
use pvl_runtime::__private::large_buffer;
use pvl_runtime::{Error, Real, Vector, columns};
use rayon::prelude::*;

use super::density_map::{Map, Region};
use super::piles::Piles;
use super::spline_name::SplineName;
use crate::analysis::{Analysis, Engine, Job, Options, Precision, System, positive};
use crate::failure::Failure;
use crate::formats::{Needs, Smoothing, Snapshot};
use crate::output::Column;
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

    /// cubic, quartic, quintic, wendland-c2, wendland-c4 or wendland-c6 [default: the file's, else cubic]
    #[arg(long, value_name = "NAME")]
    kernel: Option<SplineName>,

    /// Draw the density projected along z, as OUT.svg or OUT.png
    #[arg(long, value_name = "OUT")]
    plot: Option<PathBuf>,

    /// The part of the xy plane to draw [default: all, or most of the mass if that would be a dot]
    #[arg(long, value_name = "X0,X1,Y0,Y1", allow_hyphen_values = true, requires = "plot")]
    region: Option<Region>,

    #[command(flatten)]
    options: Options,
}

/// Where the smoothing lengths come from.
#[derive(Clone, Copy)]
enum Sizes<'a> {
    Stored(&'a Smoothing),
    Solved { neighbours: f64 },
}

struct Field<'a> {
    gamma: f64,
    smoothing: Cow<'a, Smoothing>,
    densities: Vec<Density>,
}

impl Field<'_> {
    fn length(&self, row: usize) -> f64 {
        length(&self.smoothing, self.gamma, row)
    }

    fn support(&self, row: usize) -> f64 {
        match &*self.smoothing {
            Smoothing::Length(lengths) => lengths[row] * self.gamma,
            Smoothing::Support(supports) => supports[row],
        }
    }
}

fn length(smoothing: &Smoothing, gamma: f64, row: usize) -> f64 {
    match smoothing {
        Smoothing::Length(lengths) => lengths[row],
        Smoothing::Support(supports) => supports[row] / gamma,
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let smoothing = arguments.neighbours.is_none();
    let needs = Needs { ids: true, masses: true, velocities: true, smoothing, ..Needs::POSITIONS };
    let job = Job { plot: arguments.plot.as_deref(), ..Job::needing(needs) };
    Analysis::run(&arguments.options, job, |mut analysis| {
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
        let map = arguments.plot.is_some().then(|| {
            let supports = (0..system.particle_count()).map(|row| field.support(row)).collect();
            Map::new(&system, supports, arguments.region)
        });
        map.iter().for_each(|map| map.describe(&mut analysis.report));

        let of_density = |name, value: fn(&Density) -> f64| {
            let densities = &field.densities;
            Column::floats(name, move |row| value(&densities[row]))
        };
        let columns = [
            system.id_column(),
            Column::floats("h", |row| field.length(row)),
            Column::floats("support", |row| field.support(row)),
            of_density("rho", |density| density.rho),
            of_density("rho_dh", |density| density.rho_dh),
            of_density("wcount", |density| density.wcount),
            of_density("wcount_dh", |density| density.wcount_dh),
            of_density("div_v", |density| density.div_v),
            of_density("rot_x", |density| density.rot_v.x),
            of_density("rot_y", |density| density.rot_v.y),
            of_density("rot_z", |density| density.rot_v.z),
        ];
        let draw = map.as_ref().map(|map| || map.draw());
        analysis.finish(system.particle_count(), &columns, draw.as_ref().map(|draw| draw as _))
    })
}

fn spline_of(system: &System) -> Result<SplineName, Failure> {
    let Some(name) = &system.snapshot.kernel else { return Ok(SplineName::Cubic) };
    name.parse().map_err(|choices| {
        system.failure(format!("its kernel, '{name:.40}', is not supported; with --kernel, {choices}"))
    })
}

fn compute_with<'a, T: Real, const D: usize>(
    name: SplineName,
    engine: &mut Engine,
    system: &System,
    sizes: Sizes<'a>,
) -> Result<Field<'a>, Failure> {
    match name {
        SplineName::Cubic => compute::<T, _, D>(CubicSpline, engine, system, sizes),
        SplineName::Quartic => compute::<T, _, D>(QuarticSpline, engine, system, sizes),
        SplineName::Quintic => compute::<T, _, D>(QuinticSpline, engine, system, sizes),
        SplineName::WendlandC2 => compute::<T, _, D>(WendlandC2, engine, system, sizes),
        SplineName::WendlandC4 => compute::<T, _, D>(WendlandC4, engine, system, sizes),
        SplineName::WendlandC6 => compute::<T, _, D>(WendlandC6, engine, system, sizes),
    }
}

fn compute<'a, T: Real, W: Spline, const D: usize>(
    spline: W,
    engine: &mut Engine,
    system: &System,
    sizes: Sizes<'a>,
) -> Result<Field<'a>, Failure> {
    let smoothing = match sizes {
        Sizes::Stored(smoothing) => Cow::Borrowed(smoothing),
        Sizes::Solved { neighbours } => Cow::Owned(solve::<W, D>(spline, neighbours, engine, system)?),
    };
    let gamma = spline.support_ratio::<D>();
    let densities = engine.timed("densities", system, |search| {
        let particle = gas_in::<T, D>(system, &smoothing, gamma)?;
        let count = system.particle_count();
        // The search reads particles in scattered order, which is faster from one array than from four columns.
        let gas = for_each_row(count, &particle);
        let mut sums = large_buffer::<DensitySums<T>>(count);
        search.run_into(density::kernel(spline), &gas, &mut sums).map_err(|error| system.locate(error))?;
        // New pages take a quarter of the time, so the results take the place of the particles or of the sums.
        drop(gas);
        let normalised = |row: usize, sums: &DensitySums<T>| sums.normalised(&particle(row), spline);
        Ok::<_, Failure>(if size_of::<DensitySums<T>>() == size_of::<Density>() {
            sums.into_iter().enumerate().map(|(row, sums)| normalised(row, &sums)).collect()
        } else {
            for_each_row(count, &|row| normalised(row, &sums[row]))
        })
    })?;
    Ok(Field { gamma, smoothing, densities })
}

/// The particle of each row.
fn gas_in<T: Real, const D: usize>(
    system: &System,
    smoothing: &Smoothing,
    gamma: f64,
) -> Result<impl Fn(usize) -> Gas<T, D> + Sync, Failure> {
    let Snapshot { positions, velocities, masses, .. } = &system.snapshot;
    if let Some(masses) = masses {
        check_range::<T>(system, "mass", |row| masses[row])?;
    }
    check_range::<T>(system, "smoothing length", |row| length(smoothing, gamma, row))?;
    Ok(move |row: usize| Gas {
        position: std::array::from_fn(|axis| positions[row][axis]),
        velocity: velocities.as_ref().map_or(Vector::ZERO, |velocities| {
            std::array::from_fn(|axis| T::of(velocities[row][axis])).into()
        }),
        mass: masses.as_ref().map_or(T::ONE, |masses| T::of(masses[row])),
        h: T::of(length(smoothing, gamma, row)),
    })
}

/// Refuses a value that would overflow in `T`, or lose its digits to underflow.
fn check_range<T: Real>(system: &System, what: &str, value: impl Fn(usize) -> f64) -> Result<(), Failure> {
    if size_of::<T>() == size_of::<f64>() {
        return Ok(());
    }
    let is_lost = |value: f64| (T::of(value).to_f64() - value).abs() > T::EPSILON.to_f64() * value;
    (0..system.particle_count()).find(|&row| is_lost(value(row))).map_or(Ok(()), |row| {
        let cause = format!("the {what} {:e} is beyond the range of f32; use --precision f64", value(row));
        Err(system.failure_at(row, cause))
    })
}

/// Reads the positions alone, so that both precisions share one copy of the solver.
fn solve<W: Spline, const D: usize>(
    spline: W,
    neighbours: f64,
    engine: &mut Engine,
    system: &System,
) -> Result<Smoothing, Failure> {
    let solved = engine.timed("smoothing lengths", system, |search| {
        let mut supports = vec![0.0; system.particle_count()];
        let in_dimensions =
            |(position,): ([f64; 3],)| -> [f64; D] { std::array::from_fn(|axis| position[axis]) };
        let positions = columns((&system.snapshot.positions,), in_dimensions)?;
        search.solve_supports(spline, &positions, neighbours, &mut supports)?;
        Ok(Smoothing::Support(supports))
    });
    let ball = if D == 2 { PI } else { 4.0 / 3.0 * PI };
    let own_count = ball * spline.normalisation::<D>() * spline.value_and_slope(0.0_f64).0;
    solved.map_err(|error| unsolved(system, error, neighbours, own_count))
}

/// Adds a way out to the solver's error. `own_count` is how many neighbours a particle counts for at
/// distance zero.
fn unsolved(system: &System, error: Error, neighbours: f64, own_count: f64) -> Failure {
    const OTHER_WAYS: &str = "remove the duplicates, or give smoothing lengths in a column h";
    match error {
        Error::TooFewParticles { .. } => {
            system.failure(format!("{error}; lower --neighbours, or pass --box"))
        }
        Error::CoincidentParticles { particle, .. } => {
            let piles = Piles::of(&system.snapshot.positions);
            let size = |row: usize| piles.sizes[piles.of_row[row]];
            let rows = (0..system.particle_count()).rev();
            let row = rows.max_by(|&left, &right| size(left).total_cmp(&size(right))).unwrap_or(particle);
            let count = size(row) * own_count;
            if count < neighbours {
                let cause = "too many particles lie at or next to this position or its periodic images";
                return system.failure_at(particle, format!("{cause}; raise --neighbours, {OTHER_WAYS}"));
            }
            system.failure_at(
                row,
                format!(
                    "{} particles share this position, and count for {} of the {neighbours} neighbours at any \
                     smoothing length; pass --neighbours {} or more, {OTHER_WAYS}",
                    size(row),
                    rounded(count, 3),
                    (1.1 * count).ceil()
                ),
            )
        }
        _ => system.locate(error),
    }
}

/// Takes a trait object, so that rayon is not compiled again for each spline.
fn for_each_row<V: Send>(rows: usize, value: &(dyn Fn(usize) -> V + Sync)) -> Vec<V> {
    let mut values = large_buffer(rows);
    (0..rows).into_par_iter().map(value).collect_into_vec(&mut values);
    values
}

fn check_finite(system: &System, field: &Field<'_>, precision: Precision) -> Result<(), Failure> {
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

fn describe(report: &mut Report, snapshot: &Snapshot, name: SplineName, sizes: Sizes<'_>, field: &Field<'_>) {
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
    let lengths: Vec<_> = (0..densities.len()).map(|row| field.length(row)).collect();
    for (name, values) in [("h", &lengths), ("rho", &densities)] {
        let least = values.iter().copied().fold(f64::INFINITY, f64::min);
        let most = values.iter().copied().fold(0.0, f64::max);
        let mean: f64 = values.iter().map(|value| value / values.len() as f64).sum();
        report
            .line(name, format!("{} to {}, mean {}", rounded(least, 6), rounded(most, 6), rounded(mean, 6)));
        report.key(name, serde_json::json!({ "min": least, "mean": mean, "max": most }));
    }
}
