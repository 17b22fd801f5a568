//! What the commands that read a file share: from their options to particles, a search and outputs.

mod boundary;
mod companion;
mod engine;
mod input;
mod options;
mod system;
mod types;

use std::path::Path;

pub use companion::Companion;
pub use engine::Engine;
pub use options::{Options, Precision, finite, positive, type_name, zero_or_more};
pub use system::System;
pub use types::Members;

use crate::failure::Failure;
use crate::formats::{CellNeeds, Needs};
use crate::output::{Column, Destination, TableFormat, commit, write_table};
use crate::plot::{Figure, PlotFormat, write_plot};
use crate::progress::ProgressBar;
use crate::report::{Report, Style, counted, rounded};
use input::{Input, Reader};

/// What a command reads and writes, besides what the common options say.
pub struct Job<'a> {
    pub needs: Needs,
    pub plot: Option<&'a Path>,
    pub other_file: Option<&'a Path>,
}

impl Job<'_> {
    pub fn needing(needs: Needs) -> Self {
        Self { needs, plot: None, other_file: None }
    }
}

/// One run of a command, whose input is open and whose destinations are checked.
pub struct Analysis<'a> {
    pub input: Input<'a>,
    pub companion: Option<Companion>,
    pub engine: Engine,
    pub report: Report,
    pub precision: Precision,
    select: &'a [String],
    table: Option<Destination<TableFormat>>,
    plot: Option<Destination<PlotFormat>>,
    style: Style,
}

impl Analysis<'_> {
    /// Calls `work` in a pool of as many threads as were asked for.
    pub fn run(
        options: &Options,
        job: Job<'_>,
        work: impl FnOnce(Analysis<'_>) -> Result<(), Failure> + Send,
    ) -> Result<(), Failure> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(options.threads.map_or(0, usize::from))
            .build()
            .map_err(|error| Failure::new(format!("cannot start the threads: {error}; lower --threads")))?;
        pool.install(|| {
            let bar = ProgressBar::on_terminal();
            let [reading, reading_other] = [(); 2].map(|()| bar.reporter("reading"));
            let engine = Engine::new(options.isa, bar)?;
            let needs = Needs {
                ids: job.needs.ids && options.output.is_some(),
                types: job.needs.types || !options.select.is_empty(),
                cell: options.boundary.needs(),
                ..job.needs
            };
            if job.other_file == Some(Path::new("-")) && options.file == Path::new("-") {
                return Err(Failure::usage("only one of the two files can be standard input"));
            }
            let reader = Reader::open(&options.file, &options.reading.for_job(needs.clone()), reading)?;
            let cell = CellNeeds { vectors: false, periodicity: false, ..needs.cell };
            let other_options = options.reading.for_other_file(Needs { cell, ..needs });
            let other =
                job.other_file.map(|file| Reader::open(file, &other_options, reading_other)).transpose()?;
            let companion = other.map(Companion::new);
            let inputs = [reader.paths(), companion.as_ref().map_or(&[], Companion::paths)].concat();
            let table =
                options.output.as_deref().map(|path| Destination::check(path, &inputs)).transpose()?;
            let plot = job.plot.map(|path| Destination::check(path, &inputs)).transpose()?;
            let on_standard_output = usize::from(table.as_ref().is_some_and(Destination::is_standard_output))
                + usize::from(plot.as_ref().is_some_and(Destination::is_standard_output));
            let style = Style::choose(options.json, on_standard_output)?;
            work(Analysis {
                input: Input::new(options, reader),
                companion,
                engine,
                report: Report::default(),
                precision: options.precision,
                select: &options.select,
                table,
                plot,
                style,
            })
        })
    }

    /// Reads the frame and the particles that the options choose, and starts the report with them.
    pub fn read_one_frame(&mut self) -> Result<System, Failure> {
        let mut system = self.input.only_frame()?;
        system.describe(&mut self.report);
        if !self.select.is_empty() {
            let members = system.members("--select", self.select)?;
            members.describe(self.select, &mut self.report);
            system.keep(&members);
        }
        Ok(system)
    }

    /// For work that is done in `f64` whatever was asked for. Returns whether that was `f32`.
    pub fn widen(&mut self) -> bool {
        std::mem::replace(&mut self.precision, Precision::F64) == Precision::F32
    }

    pub fn writes_table(&self) -> bool {
        self.table.is_some()
    }

    /// Writes the table and the plot that were asked for, and then prints the report.
    pub fn finish(
        self,
        rows: usize,
        columns: &[Column<'_>],
        draw: Option<&dyn Fn() -> Figure>,
    ) -> Result<(), Failure> {
        let Self { input, companion, engine, mut report, precision, table, plot, style, .. } = self;
        // The bar must be gone before anything is printed, and the reader holds on to it.
        drop((input, companion));
        let (isa, threads) = (engine.isa(), rayon::current_num_threads());
        let seconds = engine.into_seconds();
        report.line("variant", format!("{isa}, {precision}, {}", counted(threads, "thread")));
        report.line("time", format!("{} s, without reading and writing", rounded(seconds, 3)));
        report.key("isa", isa.name());
        report.key("precision", precision.to_string());
        report.key("threads", threads);
        report.key("seconds", seconds);

        let table = table.map(|table| write_table(&table, rows, columns)).transpose()?;
        let plot = plot.zip(draw).map(|(plot, draw)| write_plot(&plot, &draw())).transpose()?;
        commit(table.into_iter().chain(plot))?;
        report.print(style)
    }
}
