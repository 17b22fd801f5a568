//! `pvl pairs`: a histogram of pair distances, and g(r).

use std::f64::consts::PI;
use std::path::PathBuf;

use clap::{ArgGroup, Args};
use pvl_kernels::statistics::{Bins, pair_counts};
use pvl_runtime::Real;

use crate::analysis::{Analysis, Options, Precision, System, positive, zero_or_more};
use crate::failure::Failure;
use crate::output::Column;
use crate::plot::{Axis, Figure, LinePlot, Series};
use crate::report::{Report, counted, rounded};

const MOST_BINS: i64 = 1_000_000;
/// The summary lists the bins if there are no more than this.
const MOST_BINS_SHOWN: usize = 24;

#[derive(Args)]
#[command(group = ArgGroup::new("range").required(true).args(["edges", "rmax"]), after_help = "\
Columns of --output: low,high,count,g

Examples:
  pvl pairs water.gro --rmax 1.2 --bins 120 --plot gr.png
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

/// The sums over frames.
struct Histogram {
    edges: Vec<f64>,
    counts: Vec<u64>,
    /// What an ideal gas would count in each bin; none once a frame has no volume or no pair.
    ideal: Option<Vec<f64>>,
    frames: usize,
}

impl Histogram {
    fn new(edges: Vec<f64>) -> Self {
        let bins = edges.len() - 1;
        Self { edges, counts: vec![0; bins], ideal: Some(vec![0.0; bins]), frames: 0 }
    }

    fn add(&mut self, system: &System, counts: &[u64]) {
        self.frames += 1;
        self.counts.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        let particles = system.particle_count() as f64;
        let volume = system.volume().filter(|_| particles > 1.0);
        self.ideal = self.ideal.take().zip(volume).map(|(mut ideal, volume)| {
            for (sum, ends) in ideal.iter_mut().zip(self.edges.windows(2)) {
                let shell = shell_volume(ends[0], ends[1], system.snapshot.dimensions);
                *sum += 0.5 * particles * (particles - 1.0) * (shell / volume);
            }
            ideal
        });
    }

    fn g(&self) -> Option<Vec<f64>> {
        let ratio = |(&count, ideal): (&u64, &f64)| if count == 0 { 0.0 } else { count as f64 / ideal };
        Some(self.counts.iter().zip(self.ideal.as_ref()?).map(ratio).collect())
    }
}

/// Factored, so that a thin shell loses no digits.
fn shell_volume(low: f64, high: f64, dimensions: usize) -> f64 {
    let per_width =
        if dimensions == 2 { low + high } else { 4.0 / 3.0 * (low * low + low * high + high * high) };
    PI * (high - low) * per_width
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    Analysis::run(&arguments.options, arguments.plot.as_deref(), |mut analysis| {
        let (histogram, name) = match analysis.precision {
            Precision::F32 => count::<f32>(arguments.edges()?, &mut analysis),
            Precision::F64 => count::<f64>(arguments.edges()?, &mut analysis),
        }?;
        let g = histogram.g();
        if g.iter().flatten().any(|g| !g.is_finite()) {
            return Err(Failure::new(format!("{name}: g(r) is beyond the range of f64; use other units")));
        }
        describe(&mut analysis.report, &histogram, g.as_deref());
        let columns = [
            Column::floats("low", |bin| histogram.edges[bin]),
            Column::floats("high", |bin| histogram.edges[bin + 1]),
            Column::integers("count", |bin| histogram.counts[bin] as i64),
            Column::floats("g", |bin| g.as_ref().map_or(f64::NAN, |g| g[bin])),
        ];
        let draw = || draw(&name, &histogram, g.as_deref(), arguments.log);
        analysis.finish(histogram.counts.len(), &columns, Some(&draw))
    })
}

/// Counts every selected frame, and returns the first one's name as well.
fn count<T: Real>(edges: Vec<f64>, analysis: &mut Analysis<'_>) -> Result<(Histogram, String), Failure> {
    let bins = Bins::<T>::new(&edges).map_err(Failure::new)?;
    let mut histogram = Histogram::new(edges);
    let first = analysis.input.first_frame()?;
    first.describe(&mut analysis.report);
    let name = first.short_name().to_owned();
    let mut frame = Some(first);
    while let Some(system) = frame {
        let counts = analysis.engine.timed("pairs", &system, |search| {
            search.run(pair_counts::kernel(&bins), &system.snapshot.positions)
        });
        histogram.add(&system, &counts.map_err(|error| system.locate(error))?);
        frame = analysis.input.next_frame()?;
    }
    Ok((histogram, name))
}

fn describe(report: &mut Report, histogram: &Histogram, g: Option<&[f64]>) {
    let Histogram { edges, counts, frames, .. } = histogram;
    let interval =
        |low: usize, high: usize| format!("[{}, {})", rounded(edges[low], 6), rounded(edges[high], 6));
    if *frames > 1 {
        report.line("frames", format!("{frames} from that one on; counts are summed and g is averaged"));
    }
    let total: u64 = counts.iter().sum();
    report.line(
        "pairs",
        format!("{total} in {} over {}", counted(counts.len(), "bin"), interval(0, counts.len())),
    );
    match g.and_then(|g| g.iter().enumerate().max_by(|left, right| left.1.total_cmp(right.1))) {
        Some((bin, peak)) => {
            report.line("g", format!("highest, {}, in {}", rounded(*peak, 4), interval(bin, bin + 1)));
        }
        None => report.line("g", "undefined: it needs a box periodic on every axis, and two particles"),
    }
    if counts.len() <= MOST_BINS_SHOWN {
        for (bin, count) in counts.iter().enumerate() {
            let g = g.map(|g| format!("  g = {}", rounded(g[bin], 4))).unwrap_or_default();
            report.line(
                if bin == 0 { "bins" } else { "" },
                format!("{:<22}{count:>12}{g}", interval(bin, bin + 1)),
            );
        }
    }
    report.key("frames", *frames);
    report.key("edges", edges.as_slice());
    report.key("counts", counts.as_slice());
    report.key("g", g);
}

fn draw(name: &str, histogram: &Histogram, g: Option<&[f64]>, logarithmic: bool) -> Figure {
    let counts: Vec<_> = histogram.counts.iter().map(|&count| count as f64).collect();
    let (subject, label) =
        if g.is_some() { ("Pair correlation", "g(r)") } else { ("Pair counts", "pairs in the bin") };
    let further = match histogram.frames {
        1 => String::new(),
        frames => format!(" and {} more", frames - 1),
    };
    LinePlot {
        title: &format!("{subject}: {name}{further}"),
        x: Axis { label: "r", logarithmic },
        y: Axis { label, logarithmic },
        series: &[Series { name: label, x: &histogram.edges, y: g.unwrap_or(&counts) }],
        reference: g.map(|_| 1.0),
    }
    .draw()
}
