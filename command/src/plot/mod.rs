//! Plots as SVG or PNG. Each kind lays out a [`Figure`], which either format can draw.

mod axes;
mod bars;
mod density;
mod figure;
mod font;
mod framing;
mod line;
mod png;
mod projection;
mod scale;
mod svg;
#[cfg(test)]
mod tests;

pub use bars::{BarChart, BarSeries};
pub use density::DensityMap;
pub use figure::Figure;
pub use framing::{Cloud, Frame};
pub use line::{Axis, LinePlot, Series};

use crate::output::{Destination, FileFormat, StagedFile, WriteError};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlotFormat {
    Svg,
    Png,
}

impl FileFormat for PlotFormat {
    const EXTENSIONS: &[(&str, Self)] = &[("svg", Self::Svg), ("png", Self::Png)];
}

pub fn write_plot(destination: &Destination<PlotFormat>, figure: &Figure) -> Result<StagedFile, WriteError> {
    destination.stage(|output| match destination.format() {
        PlotFormat::Svg => svg::write(output, figure),
        PlotFormat::Png => png::write(output, figure),
    })
}
