//! `pvl neighbours`: the list of pairs within a cut-off.

use clap::Args;
use pvl_kernels::statistics::{Bins, pair_counts};
use pvl_runtime::{Error, Input, Neighbour, NeighbourList, Search};
use rayon::slice::ParallelSliceMut;

use crate::analysis::{Analysis, Options, Precision, System, positive};
use crate::failure::Failure;
use crate::output::Column;
use crate::report::rounded;

/// How many particles the size of the list is estimated from.
const SAMPLE: usize = 64;

#[derive(Args)]
#[command(after_help = "\
Columns of --output: i,j,sx,sy,sz,r. Rows i <= j count from 0, and r = |x[j] + sx a + sy b + sz c - x[i]|.
Distances are always tested in f64, whatever --precision says.

Examples:
  pvl neighbours protein.pdb --cutoff 4.5 --periodic none -o contacts.csv
  pvl neighbours points.npy --cutoff 1.5 --box 20 -o list.npy")]
pub struct Arguments {
    /// List the pairs that are closer than this
    #[arg(long, value_name = "RC", value_parser = positive, allow_negative_numbers = true)]
    cutoff: f64,

    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Row {
    i: u32,
    j: u32,
    shift: [i32; 3],
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    Analysis::run(&arguments.options, None, |mut analysis| {
        let system = analysis.read_one_frame()?;
        let bytes_per_pair =
            size_of::<Neighbour>() + if analysis.writes_table() { size_of::<Row>() } else { 0 };
        check_memory(&system, arguments.cutoff, bytes_per_pair)?;
        let list = analysis
            .engine
            .timed("neighbours", &system, |search| {
                search.half_list(&system.snapshot.positions, arguments.cutoff)
            })
            .map_err(|error| system.locate(error))?;

        if std::mem::replace(&mut analysis.precision, Precision::F64) == Precision::F32 {
            analysis.report.note("neighbour lists are always built in f64");
        }
        let each = rounded(2.0 * list.len() as f64 / system.particle_count() as f64, 4);
        let cutoff = rounded(arguments.cutoff, 9);
        analysis.report.line("pairs", format!("{} closer than {cutoff}; {each} neighbours each", list.len()));
        analysis.report.key("pairs", list.len());

        let rows = &if analysis.writes_table() { sorted_rows(&list) } else { Vec::new() };
        let shift = |name, axis: usize| Column::integers(name, move |row| rows[row].shift[axis].into());
        let columns = [
            Column::integers("i", |row| rows[row].i.into()),
            Column::integers("j", |row| rows[row].j.into()),
            shift("sx", 0),
            shift("sy", 1),
            shift("sz", 2),
            Column::floats("r", |row| {
                system.distance(rows[row].i as usize, rows[row].j as usize, rows[row].shift)
            }),
        ];
        analysis.finish(rows.len(), &columns, None)
    })
}

/// A cut-off in the wrong unit can ask for terabytes, and running out of memory would abort the process.
fn check_memory(system: &System, cutoff: f64, bytes_per_pair: usize) -> Result<(), Failure> {
    // The real search meets the same error, and names the row in the file and not in the sample.
    let Ok(pairs) = estimate_pairs(system, cutoff) else { return Ok(()) };
    let bytes = pairs * bytes_per_pair as f64;
    let mut trial = Vec::<u8>::new();
    let outcome = trial.try_reserve_exact(bytes as usize);
    // An allocation that is never used could be optimised away.
    std::hint::black_box(trial);
    outcome.map_err(|_| {
        system.failure(format!(
            "about {pairs:.1e} pairs are within the cut-off, and their {} GB do not fit in memory",
            rounded(bytes / 1e9, 2)
        ))
    })
}

fn estimate_pairs(system: &System, cutoff: f64) -> Result<f64, Error> {
    let positions = &system.snapshot.positions;
    let sample: Vec<_> = positions.iter().copied().step_by(positions.len() / SAMPLE + 1).collect();
    let bins = Bins::<f64>::new(&[0.0, cutoff])?;
    let counts =
        Search::new(system.domain).run(pair_counts::kernel(&bins), Input::between(&sample, positions))?;
    Ok(0.5 * counts[0] as f64 * positions.len() as f64 / sample.len() as f64)
}

/// Turns each pair so that `i ≤ j`, and a particle's own image so that its shift rises from zero.
fn sorted_rows(list: &NeighbourList) -> Vec<Row> {
    let mut rows = Vec::with_capacity(list.len());
    rows.extend(list.iter().map(|(target, neighbour)| {
        let (i, j, shift) = (target as u32, neighbour.index() as u32, neighbour.shift());
        if (i, [0; 3]) < (j, shift) {
            Row { i, j, shift }
        } else {
            Row { i: j, j: i, shift: shift.map(|s| -s) }
        }
    }));
    rows.par_sort_unstable();
    rows
}
