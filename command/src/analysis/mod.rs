//! What the commands that read a file share: from their options to particles, a search and outputs.

mod boundary;
mod engine;
mod input;
mod options;
mod system;

use std::path::Path;

pub use engine::Engine;
pub use options::{Options, Precision, positive, zero_or_more};
pub use system::System;

use crate::failure::Failure;
use crate::output::{Column, Destination, TableFormat, commit, write_table};
use crate::plot::{Figure, PlotFormat, write_plot};
use crate::progress::ProgressBar;
use crate::report::{Report, Style, counted, rounded};
use input::Input;

/// One run of a command, whose input is open and whose destinations are checked.
pub struct Analysis<'a> {
    pub input: Input<'a>,
    pub engine: Engine,
    pub report: Report,
    pub precision: Precision,
    table: Option<Destination<TableFormat>>,
    plot: Option<Destination<PlotFormat>>,
    style: Style,
}

impl Analysis<'_> {
    /// Calls `work` in a pool of as many threads as were asked for.
    pub fn run(
        options: &Options,
        plot: Option<&Path>,
        work: impl FnOnce(Analysis<'_>) -> Result<(), Failure> + Send,
    ) -> Result<(), Failure> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(options.threads.map_or(0, usize::from))
            .build()
            .map_err(|error| Failure::new(format!("cannot start the threads: {error}; lower --threads")))?;
        pool.install(|| {
            let bar = ProgressBar::on_terminal();
            let reading = bar.reporter("reading");
            let engine = Engine::new(options.isa, bar)?;
            let input = Input::open(options, reading)?;
            let table =
                options.output.as_deref().map(|path| Destination::check(path, input.paths())).transpose()?;
            let plot = plot.map(|path| Destination::check(path, input.paths())).transpose()?;
            let on_standard_output = usize::from(table.as_ref().is_some_and(Destination::is_standard_output))
                + usize::from(plot.as_ref().is_some_and(Destination::is_standard_output));
            let style = Style::choose(options.json, on_standard_output)?;
            let (report, precision) = (Report::default(), options.precision);
            work(Analysis { input, engine, report, precision, table, plot, style })
        })
    }

    /// Reads the one frame that the options select, and starts the report with it.
    pub fn read_one_frame(&mut self) -> Result<System, Failure> {
        let system = self.input.only_frame()?;
        system.describe(&mut self.report);
        Ok(system)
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
        let Self { input, engine, mut report, precision, table, plot, style } = self;
        // The bar must be gone before anything is printed, and the reader holds on to it.
        drop(input);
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
