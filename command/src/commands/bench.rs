//! `pvl bench`: the paper's tables on this CPU.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use pvl_runtime::Isa;
use serde_json::{Value, json};

use super::published::{self, Published};
use crate::failure::Failure;
use crate::output::{Destination, commit};
use crate::paper::{Tables, Times, measure};
use crate::plot::{BarChart, BarSeries, Figure, PlotFormat, write_plot};
use crate::progress::ProgressBar;
use crate::report::{Report, Style, rounded};

const BUDGET: Duration = Duration::from_secs(4);

#[derive(Args)]
#[command(after_help = "\
Examples:
  pvl bench
  pvl bench --plot speed-ups.svg
  pvl bench --json")]
pub struct Arguments {
    /// Print one JSON object in place of the tables
    #[arg(long)]
    json: bool,

    /// Draw the speed-ups, as OUT.svg or OUT.png
    #[arg(long, value_name = "OUT")]
    plot: Option<PathBuf>,
}

struct Part {
    name: &'static str,
    heading: &'static str,
    time: fn(&Times) -> f64,
    published: &'static [Published],
}

const PARTS: [Part; 6] = [
    Part {
        name: "idealised",
        heading: "One particle with 2,560, no distance test",
        time: |times| times.ideal_us,
        published: published::IDEAL,
    },
    Part {
        name: "corner",
        heading: "Corner pair",
        time: |times| times.corner_us,
        published: published::CORNER,
    },
    Part { name: "edge", heading: "Edge pair", time: |times| times.edge_us, published: published::EDGE },
    Part { name: "face", heading: "Face pair", time: |times| times.face_us, published: published::FACE },
    Part {
        name: "26 pairs",
        heading: "26 pairs: 8 corners, 12 edges, 6 faces",
        time: Times::pairs_us,
        published: published::PAIRS,
    },
    Part { name: "self", heading: "The cell with itself", time: |times| times.self_us, published: &[] },
];

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let plot =
        arguments.plot.as_deref().map(|path| Destination::<PlotFormat>::check(path, &[])).transpose()?;
    let style = Style::choose(arguments.json, plot.iter().filter(|plot| plot.is_standard_output()).count())?;
    let isas: Vec<_> = Isa::available().collect();
    let start = Instant::now();
    let tables = ProgressBar::during("measuring", BUDGET, || measure(&isas, BUDGET)).map_err(Failure::new)?;

    let mut report = Report::default();
    describe(&mut report, &tables);
    report.key(
        "variants",
        tables.variants.iter().map(|(isa, times)| to_json(Some(*isa), times)).collect::<Value>(),
    );
    report.key("baseline", to_json(None, &tables.baseline));
    report.key("naive_pairs_us", tables.naive_us);
    report.key("seconds", start.elapsed().as_secs_f64());
    commit(plot.map(|plot| write_plot(&plot, &draw(&tables))).transpose()?)?;
    report.print(style)
}

fn to_json(isa: Option<Isa>, times: &Times) -> Value {
    let Times { ideal_us, corner_us, edge_us, face_us, self_us } = *times;
    let entries = [
        ("ideal_us", ideal_us),
        ("corner_us", corner_us),
        ("edge_us", edge_us),
        ("face_us", face_us),
        ("pairs_us", times.pairs_us()),
        ("self_us", self_us),
    ];
    let name = isa.map(|isa| ("isa", json!(isa.name())));
    name.into_iter().chain(entries.map(|(key, time)| (key, json!(time)))).collect()
}

fn describe(report: &mut Report, tables: &Tables) {
    report.text(
        "SPH density in 27 cells of 216 particles: f32, one thread, best of many runs, in microseconds.",
    );
    report.text("The baseline is the scalar pseudo-Verlet loop. The paper is Willis et al. (2017).");
    if cfg!(debug_assertions) {
        report.text("This is a debug build; build with --release for times that mean something.");
    }
    report.text("");
    report.text(&format!("{:12}{:^20}{:4}{:^30}", "", "this CPU", "", "the paper"));
    report.text(&row("", ["time", "speed-up"], ["baseline", "time", "speed-up"]));
    for part in &PARTS {
        let baseline = (part.time)(&tables.baseline);
        report.text(part.heading);
        report.text(&row("baseline", [&microseconds(baseline), ""], [""; 3]));
        for isa in Isa::all() {
            let times = tables.variants.iter().find(|(measured, _)| *measured == isa);
            let here = times.map(|(_, times)| (part.time)(times));
            let here = here.map(|time| [microseconds(time), speed_up(baseline / time)]);
            let paper = part.published.iter().find(|published| published.isa == isa).map(|published| {
                [
                    rounded(published.baseline_us, 3),
                    rounded(published.time_us, 3),
                    speed_up(published.speed_up),
                ]
            });
            if here.is_some() || paper.is_some() {
                let here =
                    here.as_ref().map_or(["not run", ""], |cells| cells.each_ref().map(String::as_str));
                let paper = paper.as_ref().map_or([""; 3], |cells| cells.each_ref().map(String::as_str));
                report.text(&row(isa.name(), here, paper));
            }
        }
    }
    report.text("26 pairs as plain double loops");
    let naive = [microseconds(tables.naive_us), speed_up(tables.baseline.pairs_us() / tables.naive_us)];
    report.text(&row("scalar", [&naive[0], &naive[1]], [""; 3]));
    report.text("");
    report.text(published::MACHINES);
}

fn row(name: &str, [time, speed_up]: [&str; 2], paper: [&str; 3]) -> String {
    format!("  {name:10}{time:>10}{speed_up:>10}    {}", paper.map(|cell| format!("{cell:>10}")).concat())
}

fn microseconds(time: f64) -> String {
    format!("{time:.*}", if time < 1.0 { 3 } else { 2 })
}

fn speed_up(ratio: f64) -> String {
    format!("{ratio:.2}x")
}

fn draw(tables: &Tables) -> Figure {
    let speed_ups: Vec<_> = (tables.variants.iter())
        .map(|(isa, times)| {
            (isa.name(), PARTS.map(|part| (part.time)(&tables.baseline) / (part.time)(times)))
        })
        .collect();
    let series: Vec<_> = speed_ups.iter().map(|(name, values)| BarSeries { name, values }).collect();
    BarChart {
        title: "SPH density in 27 cells, on this CPU",
        y_label: "speed-up over scalar pseudo-Verlet",
        groups: &PARTS.map(|part| part.name),
        series: &series,
        unit: "×",
        reference: Some(1.0),
    }
    .draw()
}
