//! `pvl pairs`: a histogram of pair distances, and g(r).

mod counting;
mod histogram;
mod sets;

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use pvl_runtime::Real;

use crate::analysis::{
    Analysis, Job, Members, Options, Precision, System, positive, type_name, zero_or_more,
};
use crate::failure::Failure;
use crate::formats::Needs;
use crate::output::Column;
use crate::report::{Report, counted};
use counting::Counter;
use histogram::{Captions, Histogram};
use sets::{Pairing, Set};

const MOST_BINS: i64 = 1_000_000;

#[derive(Args)]
#[command(group = ArgGroup::new("range").required(true).args(["edges", "rmax"]), after_help = "\
Columns of --output: low,high,count,g, and with --weights also weights

Examples:
  pvl pairs water.gro --rmax 1.2 --bins 120 --select OW --plot gr.png
  pvl pairs salt.xyz --rmax 8 --bins 160 --select Na --against Cl
  pvl pairs galaxies.csv --other randoms.csv --weights w --edges 1,2,4,8
  pvl pairs run.lammpstrj --rmax 8 --bins 160 --frame all -o gr.csv
  pvl pairs galaxies.npy --log --rmin 0.1 --rmax 25 --bins 14
  pvl pairs points.csv --edges 0,0.5,1,2 --json")]
pub struct Arguments {
    /// The rising edges of the bins; each pair is counted once, in [low, high)
    #[arg(long, value_name = "E0,E1,...", value_delimiter = ',', value_parser = zero_or_more)]
    #[arg(allow_hyphen_values = true, conflicts_with_all = ["bins", "rmin", "log"])]
    edges: Vec<f64>,

    /// The last edge of equal bins
    #[arg(long, value_name = "R", value_parser = positive, allow_negative_numbers = true, requires = "bins")]
    rmax: Option<f64>,

    /// The number of equal bins
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=MOST_BINS))]
    bins: Option<u32>,

    /// The first edge of equal bins [default: 0]
    #[arg(long, value_name = "R", value_parser = zero_or_more, allow_negative_numbers = true)]
    rmin: Option<f64>,

    /// Make the bins equal in log r
    #[arg(long, requires = "rmin")]
    log: bool,

    /// Count the pairs between the selection and these types; with --other, these are that file's types
    #[arg(long, value_name = "C,D", value_delimiter = ',', value_parser = type_name)]
    against: Vec<String>,

    /// Count the pairs between the two files' particles, in the box of the first
    #[arg(long, value_name = "FILE")]
    other: Option<PathBuf>,

    /// Also sum the product of the two particles' values of this column, or of mass, in each bin
    #[arg(long, value_name = "COLUMN")]
    weights: Option<String>,

    /// Draw g(r), or the counts where there is no g, as OUT.svg or OUT.png
    #[arg(long, value_name = "OUT")]
    plot: Option<PathBuf>,

    #[command(flatten)]
    options: Options,
}

impl Arguments {
    fn edges(&self) -> Result<Vec<f64>, Failure> {
        let Some((last, bins)) = self.rmax.zip(self.bins) else {
            if self.edges.len() < 2 || !self.edges.is_sorted_by(|low, high| low < high) {
                return Err(Failure::usage("--edges needs two or more numbers, each above the one before"));
            }
            return Ok(self.edges.clone());
        };
        let first = self.rmin.unwrap_or(0.0);
        if first >= last {
            return Err(Failure::usage("--rmin must be below --rmax"));
        }
        if self.log && first == 0.0 {
            return Err(Failure::usage("--log needs an --rmin above zero"));
        }
        let edge = |bin: u32| {
            let (bin, bins) = (f64::from(bin), f64::from(bins));
            if self.log {
                first * (last / first).powf(bin / bins)
            } else {
                first + (last - first) * bin / bins
            }
        };
        Ok((0..bins).map(edge).chain([last]).collect())
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let needs = Needs {
        types: !arguments.against.is_empty(),
        weights: arguments.weights.clone(),
        ..Needs::POSITIONS
    };
    let job = Job { needs, plot: arguments.plot.as_deref(), other_file: arguments.other.as_deref() };
    Analysis::run(&arguments.options, job, |mut analysis| {
        let was_narrow = arguments.weights.is_some() && analysis.widen();
        let (histogram, captions) = match analysis.precision {
            Precision::F32 => count::<f32>(arguments, &mut analysis),
            Precision::F64 => count::<f64>(arguments, &mut analysis),
        }?;
        if was_narrow {
            analysis.report.note("pairs with weights are always measured in f64");
        } else if histogram.has_merged && analysis.precision == Precision::F32 {
            analysis.report.note("many particles share their positions, so their pairs were measured in f64");
        }
        let g = histogram.g();
        for (name, values) in [("g(r)", &g), ("the sum of the weights", &histogram.weights)] {
            if values.iter().flatten().any(|value| !value.is_finite()) {
                let file = &captions.file;
                return Err(Failure::new(format!(
                    "{file}: {name} is beyond the range of f64; use other units"
                )));
            }
        }
        histogram.describe(&mut analysis.report, g.as_deref());
        let mut columns = vec![
            Column::floats("low", |bin| histogram.edges[bin]),
            Column::floats("high", |bin| histogram.edges[bin + 1]),
            Column::integers("count", |bin| histogram.counts[bin] as i64),
            Column::floats("g", |bin| g.as_ref().map_or(f64::NAN, |g| g[bin])),
        ];
        columns
            .extend(histogram.weights.as_ref().map(|weights| Column::floats("weights", |bin| weights[bin])));
        let draw = || histogram.draw(&captions, g.as_deref(), arguments.log);
        analysis.finish(histogram.counts.len(), &columns, Some(&draw))
    })
}

/// Counts every chosen frame.
fn count<T: Real>(
    arguments: &Arguments,
    analysis: &mut Analysis<'_>,
) -> Result<(Histogram, Captions), Failure> {
    let edges = arguments.edges()?;
    let counter = Counter::<T>::new(&edges).map_err(Failure::new)?;
    let mut histogram = Histogram::new(edges, arguments.weights.is_some());
    let first = analysis.input.first_frame()?;
    first.describe(&mut analysis.report);
    let captions = Captions {
        file: first.short_name().to_owned(),
        sets: arguments.caption(),
        distance: first.with_unit("r"),
    };
    let mut frame = Some(first);
    while let Some(system) = frame {
        let other = analysis.companion.as_mut().map(|file| file.frame_beside(&system)).transpose()?;
        let report = (histogram.frames == 0).then_some(&mut analysis.report);
        let pairings = arguments.pairings(&system, other, report)?;
        for pairing in
            pairings.iter().filter(|pairing| pairing.second.is_none() || pairing.possible_pairs() > 0.0)
        {
            histogram.add(&analysis.engine.timed("pairs", &system, |search| counter.tally(search, pairing))?);
        }
        histogram.end_frame(&system, pairings.iter().map(Pairing::possible_pairs).sum());
        frame = analysis.input.next_frame()?;
    }
    Ok((histogram, captions))
}

impl Arguments {
    /// The first frame has a `report`, and must have every type that is named.
    fn pairings<'a>(
        &self,
        system: &'a System,
        other: Option<&'a System>,
        report: Option<&mut Report>,
    ) -> Result<Vec<Pairing<'a>>, Failure> {
        let members = |system: &System, option, names: &[String]| match names {
            [] => Ok(None),
            _ if report.is_some() => system.members(option, names).map(Some),
            _ => Ok(Some(system.types.find_any(names))),
        };
        let select = &self.options.select;
        let selected = members(system, "--select", select)?;
        let (option, names) = match other {
            Some(other) if self.against.is_empty() && other.types.are_known() => ("--select", select),
            _ => ("--against", &self.against),
        };
        let against = members(other.unwrap_or(system), option, names)?;
        if let Some(report) = report {
            selected.iter().for_each(|selected| selected.describe(select, report));
            describe_second_set(report, other, against.as_ref(), names);
        }
        let first = Set::new(system, selected.as_ref());
        Ok(match (other, against) {
            (Some(other), against) => {
                vec![Pairing { first, second: Some(Set::new(other, against.as_ref())) }]
            }
            (None, Some(against)) => Pairing::across(
                system,
                &selected.unwrap_or_else(|| Members::all(system.particle_count())),
                &against,
            ),
            (None, None) => vec![Pairing { first, second: None }],
        })
    }

    /// Such as `O–H`.
    fn caption(&self) -> Option<String> {
        let name = |types: &[String]| if types.is_empty() { "all".into() } else { types.join("+") };
        let select = &self.options.select;
        let other = self.other.as_ref().and_then(|path| path.file_name()).map(|name| name.to_string_lossy());
        match (other, &self.against[..]) {
            (Some(other), []) => Some(format!("{} against {other}", name(select))),
            (Some(other), against) => Some(format!("{} against {} of {other}", name(select), name(against))),
            (None, []) => (!select.is_empty()).then(|| format!("{0}–{0}", name(select))),
            (None, against) => Some(format!("{}–{}", name(select), name(against))),
        }
    }
}

fn describe_second_set(
    report: &mut Report,
    other: Option<&System>,
    members: Option<&Members>,
    names: &[String],
) {
    let Some(count) = members.map(Members::count).or(other.map(System::particle_count)) else { return };
    let particles = members.map_or_else(|| counted(count, "particle"), |members| members.summary(names));
    let file = other.map(|other| format!(" of {}, in the same box", other.short_name())).unwrap_or_default();
    report.line("against", format!("{particles}{file}"));
    report.key("against_particles", count);
    members.iter().flat_map(|members| &members.notes).for_each(|note| report.note(note));
    if let Some(other) = other {
        other.snapshot.notes.iter().for_each(|note| report.note(&format!("{}: {note}", other.short_name())));
    }
}
