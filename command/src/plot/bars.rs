//! Bars in groups, each marked with its value.

use super::axes::{self, LABEL_SIZE, TICK_SIZE};
use super::figure::{Align, Area, Figure, Mark, PAPER, series_colour};
use super::font;
use super::scale::Scale;

pub struct BarChart<'a> {
    pub title: &'a str,
    pub y_label: &'a str,
    /// The names along the horizontal axis.
    pub groups: &'a [&'a str],
    /// Each has one colour, and one bar in every group.
    pub series: &'a [BarSeries<'a>],
    /// Follows the value above each bar, such as `×`.
    pub unit: &'a str,
    /// A level to mark with a dashed line, such as a speed-up of 1.
    pub reference: Option<f64>,
}

pub struct BarSeries<'a> {
    pub name: &'a str,
    /// One for each group. A negative or non-finite value has no bar.
    pub values: &'a [f64],
}

impl BarChart<'_> {
    pub fn draw(&self) -> Figure {
        let values =
            self.series.iter().flat_map(|series| series.values).copied().filter(|value| *value >= 0.0);
        let scale = Scale::spanning(values.chain(self.reference).chain([0.0]), false).padded(0.1);
        let names: Vec<_> = self.series.iter().map(|series| series.name).collect();
        let (mut figure, area) = axes::chart(self.title, self.y_label, scale, &names);
        axes::reference_line(&mut figure, area, scale, self.reference);

        let group_width = area.width / self.groups.len() as f32;
        let pitch = (0.8 * group_width / self.series.len() as f32).min(80.0);
        for (group, name) in self.groups.iter().enumerate() {
            let middle = area.left + (group as f32 + 0.5) * group_width;
            figure.text(
                name,
                [middle, area.bottom() + 24.0],
                fitting_size(name, group_width, LABEL_SIZE),
                Align::Middle,
            );
            for (index, series) in self.series.iter().enumerate() {
                let value = series.values.get(group).copied().filter(|value| *value >= 0.0);
                let Some((value, place)) = value.and_then(|value| Some((value, scale.place(value)?))) else {
                    continue;
                };
                let centre = middle + (index as f32 + 0.5 - self.series.len() as f32 / 2.0) * pitch;
                let height = place * area.height;
                let bar = Area {
                    left: centre - 0.46 * pitch,
                    top: area.bottom() - height,
                    width: 0.92 * pitch,
                    height,
                };
                figure.marks.push(Mark::Block { area: bar, colour: series_colour(index) });
                let label = format!("{value:.*}{}", usize::from(value < 99.95), self.unit);
                let size = fitting_size(&label, pitch, TICK_SIZE);
                // Keeps the grid and the reference line from striking through the label.
                figure.marks.push(Mark::Block {
                    area: Area { top: bar.top - size - 3.0, height: size, ..bar },
                    colour: PAPER,
                });
                figure.text(&label, [centre, bar.top - 5.0], size, Align::Middle);
            }
        }
        figure.outline(area);
        figure
    }
}

fn fitting_size(text: &str, room: f32, largest: f32) -> f32 {
    (0.94 * room / font::width(text, 1.0)).min(largest)
}
