//! `pvl neighbours`: the list of pairs within a cut-off.

use clap::Args;
use pvl_kernels::statistics::{Bins, Weighted, neighbour_counts, pair_counts};
use pvl_runtime::{Error, Input, Neighbour, NeighbourList, Pair, Search, columns, pair_kernel};
use rayon::slice::ParallelSliceMut;

use super::piles::Piles;
use crate::analysis::{Analysis, Job, Options, System, positive};
use crate::failure::Failure;
use crate::formats::Needs;
use crate::output::Column;
use crate::report::{Report, rounded};

/// How many particles the size of the list is estimated from.
const SAMPLE: usize = 64;

#[derive(Args)]
#[command(after_help = "\
Columns of --output: i,j,sx,sy,sz,r. Rows i <= j count from 0, and r = |x[j] + sx a + sy b + sz c - x[i]|.
With --count they are id,neighbours. Distances are always tested in f64, whatever --precision says.

Examples:
  pvl neighbours protein.pdb --cutoff 4.5 --periodic none -o contacts.csv
  pvl neighbours points.npy --cutoff 1.5 --box 20 -o list.npy
  pvl neighbours water.gro --select OW --cutoff 0.35 --count -o coordination.csv")]
pub struct Arguments {
    /// List the pairs that are closer than this
    #[arg(long, value_name = "RC", value_parser = positive, allow_negative_numbers = true)]
    cutoff: f64,

    /// Count each particle's neighbours, and hold no list
    #[arg(long)]
    count: bool,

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
    let job = Job::needing(Needs { ids: arguments.count, ..Needs::POSITIONS });
    Analysis::run(&arguments.options, job, |mut analysis| {
        let system = analysis.read_one_frame()?;
        if analysis.widen() {
            analysis.report.note("neighbours are always found in f64");
        }
        let work = if arguments.count { count } else { list };
        work(analysis, &system, arguments.cutoff)
    })
}

fn list(mut analysis: Analysis<'_>, system: &System, cutoff: f64) -> Result<(), Failure> {
    let bytes_per_pair = size_of::<Neighbour>() + if analysis.writes_table() { size_of::<Row>() } else { 0 };
    check_memory(system, cutoff, bytes_per_pair)?;
    let list = analysis
        .engine
        .timed("neighbours", system, |search| search.half_list(&system.snapshot.positions, cutoff))
        .map_err(|error| system.locate(error))?;
    describe(&mut analysis.report, system, list.len() as u64, cutoff);

    let rows = &if analysis.writes_table() { sorted_rows(&list) } else { Vec::new() };
    let shift = |name, axis: usize| Column::integers(name, move |row| rows[row].shift[axis].into());
    let columns = [
        Column::integers("i", |row| system.file_row(rows[row].i as usize) as i64),
        Column::integers("j", |row| system.file_row(rows[row].j as usize) as i64),
        shift("sx", 0),
        shift("sy", 1),
        shift("sz", 2),
        Column::floats("r", |row| {
            system.distance(rows[row].i as usize, rows[row].j as usize, rows[row].shift)
        }),
    ];
    analysis.finish(rows.len(), &columns, None)
}

fn count(mut analysis: Analysis<'_>, system: &System, cutoff: f64) -> Result<(), Failure> {
    let positions = &system.snapshot.positions;
    let counts = analysis.engine.timed("neighbours", system, |search| {
        // If merging fails, the plain search meets the same error at once, and names the right row.
        let merged = Piles::are_worth_merging(positions).then(|| count_in_piles(search, positions, cutoff));
        if let Some(Ok(counts)) = merged {
            return Ok(counts);
        }
        let counts = search.run(neighbour_counts::kernel(cutoff), positions)?;
        Ok(counts.into_iter().map(u64::from).collect::<Vec<_>>())
    });
    let counts = counts.map_err(|error| system.locate(error))?;
    describe(&mut analysis.report, system, counts.iter().sum::<u64>() / 2, cutoff);
    let columns = [system.id_column(), Column::integers("neighbours", |row| counts[row] as i64)];
    analysis.finish(counts.len(), &columns, None)
}

#[pair_kernel(cutoff = radius)]
fn weight_around(_: Pair<f64>, _: &Weighted<f64>, j: &Weighted<f64>, radius: f64) -> f64 {
    j.weight
}

fn count_in_piles(search: &mut Search, positions: &[[f64; 3]], cutoff: f64) -> Result<Vec<u64>, Error> {
    let piles = Piles::of(positions);
    let weighted =
        columns((&piles.positions, &piles.sizes), |(position, weight)| Weighted { position, weight })?;
    let around = search.run(weight_around::kernel(cutoff), &weighted)?;
    Ok(piles.of_row.iter().map(|&pile| (around[pile] + piles.sizes[pile]) as u64 - 1).collect())
}

fn describe(report: &mut Report, system: &System, pairs: u64, cutoff: f64) {
    let each = rounded(2.0 * pairs as f64 / system.particle_count() as f64, 4);
    report.line("pairs", format!("{pairs} closer than {}; {each} neighbours each", rounded(cutoff, 9)));
    report.key("pairs", pairs);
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
            "about {pairs:.1e} pairs are within the cut-off, and their {} GB do not fit in memory; --count holds no list",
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
