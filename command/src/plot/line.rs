//! Curves and histograms.

use super::axes;
use super::figure::{Figure, Mark, Point, series_colour};
use super::scale::Scale;

pub struct LinePlot<'a> {
    pub title: &'a str,
    pub x: Axis<'a>,
    pub y: Axis<'a>,
    /// Two or more get a legend.
    pub series: &'a [Series<'a>],
    /// A level to mark with a dashed line, such as g = 1.
    pub reference: Option<f64>,
}

pub struct Axis<'a> {
    pub label: &'a str,
    pub logarithmic: bool,
}

/// A curve through the points, or steps if `x` has one more value than `y` and so holds bin edges.
/// A value that the axes cannot show, such as zero on a logarithmic one, leaves a gap.
pub struct Series<'a> {
    pub name: &'a str,
    pub x: &'a [f64],
    pub y: &'a [f64],
}

impl Series<'_> {
    fn corners(&self) -> Vec<(f64, f64)> {
        if self.x.len() == self.y.len() + 1 {
            self.x.windows(2).zip(self.y).flat_map(|(edges, &y)| [(edges[0], y), (edges[1], y)]).collect()
        } else {
            self.x.iter().copied().zip(self.y.iter().copied()).collect()
        }
    }
}

impl LinePlot<'_> {
    pub fn draw(&self) -> Figure {
        let x_scale =
            Scale::spanning(self.series.iter().flat_map(|series| series.x).copied(), self.x.logarithmic);
        let levels =
            self.series.iter().flat_map(|series| series.y).copied().chain(self.reference).chain([0.0]);
        let y_scale = Scale::spanning(levels, self.y.logarithmic).padded(0.05);
        let names: Vec<_> = self.series.iter().map(|series| series.name).collect();
        let (mut figure, area) = axes::chart(self.title, self.y.label, y_scale, &names);
        axes::bottom_axis(&mut figure, area, x_scale, self.x.label, true);
        axes::reference_line(&mut figure, area, y_scale, self.reference);
        figure.outline(area);

        let locate = |(x, y)| {
            Some([
                area.left + x_scale.place(x)? * area.width,
                area.bottom() - y_scale.place(y)? * area.height,
            ])
        };
        for (index, series) in self.series.iter().enumerate() {
            let corners: Vec<Option<Point>> = series.corners().into_iter().map(locate).collect();
            for run in corners.split(Option::is_none).filter(|run| !run.is_empty()) {
                let mut points: Vec<Point> = run.iter().flatten().copied().collect();
                // A lone point would have no length, and so would not show.
                if let [[x, y]] = points[..] {
                    points = vec![[x - 2.0, y], [x + 2.0, y]];
                }
                figure.marks.push(Mark::Line {
                    points,
                    width: 1.8,
                    colour: series_colour(index),
                    dashed: false,
                });
            }
        }
        figure
    }
}
