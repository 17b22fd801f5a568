//! The frame around a plot: ticks, grid, labels and legend.

use super::figure::{Align, Area, FAINT_INK, Figure, GRID, Mark, series_colour};
use super::font;
use super::scale::{Scale, Tick};

pub(super) const TICK_SIZE: f32 = 12.0;
pub(super) const LABEL_SIZE: f32 = 14.0;
pub(super) const TOP_MARGIN: f32 = 50.0;
pub(super) const BOTTOM_MARGIN: f32 = 58.0;

/// The room that labelled ticks take beside a vertical axis, with its label.
pub(super) fn side_margin(ticks: &[Tick]) -> f32 {
    let widths =
        ticks.iter().filter_map(|tick| tick.label.as_deref()).map(|label| font::width(label, TICK_SIZE));
    (widths.fold(0.0, f32::max) + 48.0).round()
}

/// Starts a line plot or bar chart with its title, legend and vertical axis. Gives the area for the data.
pub(super) fn chart(title: &str, y_label: &str, y_scale: Scale, series: &[&str]) -> (Figure, Area) {
    let mut figure = Figure::new(800.0, 500.0);
    let ticks = y_scale.ticks(8);
    let left = side_margin(&ticks);
    figure.title(title, left);
    let top = TOP_MARGIN + if series.len() > 1 { legend(&mut figure, series, left) } else { 0.0 };
    let area = Area {
        left,
        top,
        width: figure.width - left - 30.0,
        height: (figure.height - top - BOTTOM_MARGIN).max(1.0),
    };
    left_axis(&mut figure, area, &ticks, y_label, true);
    (figure, area)
}

/// Sits above the plot, where it cannot cover data. Gives its height.
fn legend(figure: &mut Figure, names: &[&str], left: f32) -> f32 {
    const ROW: f32 = 22.0;
    let (mut x, mut y) = (left, TOP_MARGIN);
    for (index, name) in names.iter().enumerate() {
        let width = font::width(name, 13.0) + 40.0;
        if x + width > figure.width && x > left {
            (x, y) = (left, y + ROW);
        }
        let swatch = Area { left: x, top: y - 2.0, width: 12.0, height: 12.0 };
        figure.marks.push(Mark::Block { area: swatch, colour: series_colour(index) });
        figure.text(name, [x + 18.0, y + 9.0], 13.0, Align::Start);
        x += width;
    }
    y + ROW - TOP_MARGIN
}

pub(super) fn left_axis(figure: &mut Figure, area: Area, ticks: &[Tick], label: &str, grid: bool) {
    for tick in ticks {
        let y = area.bottom() - tick.place * area.height;
        figure.rule(&[[area.left - tick_length(tick), y], [area.left, y]], FAINT_INK);
        if let Some(label) = &tick.label {
            figure.text(label, [area.left - 9.0, y + 4.0], TICK_SIZE, Align::End);
            if grid {
                figure.rule(&[[area.left, y], [area.right(), y]], GRID);
            }
        }
    }
    figure.text(label, [24.0, area.top + area.height / 2.0], LABEL_SIZE, Align::Upwards);
}

pub(super) fn bottom_axis(figure: &mut Figure, area: Area, scale: Scale, label: &str, grid: bool) {
    // Long labels need fewer ticks.
    let spacing = (side_margin(&scale.ticks(10)) - 20.0).max(56.0);
    for tick in scale.ticks((area.width / spacing) as usize) {
        let x = area.left + tick.place * area.width;
        figure.rule(&[[x, area.bottom()], [x, area.bottom() + tick_length(&tick)]], FAINT_INK);
        if let Some(label) = &tick.label {
            figure.text(label, [x, area.bottom() + 20.0], TICK_SIZE, Align::Middle);
            if grid {
                figure.rule(&[[x, area.top], [x, area.bottom()]], GRID);
            }
        }
    }
    figure.text(label, [area.left + area.width / 2.0, area.bottom() + 44.0], LABEL_SIZE, Align::Middle);
}

pub(super) fn tick_length(tick: &Tick) -> f32 {
    if tick.label.is_some() { 5.0 } else { 2.5 }
}

/// A dashed level to compare the data with.
pub(super) fn reference_line(figure: &mut Figure, area: Area, scale: Scale, level: Option<f64>) {
    if let Some(place) = level.and_then(|level| scale.place(level)) {
        let y = area.bottom() - place * area.height;
        figure.marks.push(Mark::Line {
            points: vec![[area.left, y], [area.right(), y]],
            width: 1.0,
            colour: FAINT_INK,
            dashed: true,
        });
    }
}
