//! A map of mass per area, seen along z.

use super::axes::{self, BOTTOM_MARGIN, LABEL_SIZE, TICK_SIZE, TOP_MARGIN};
use super::figure::{Align, Area, Colour, FAINT_INK, Figure, Mark};
use super::framing::{Cloud, Frame};
use super::projection::{COARSEST_CELL, Projection};
use super::scale::Scale;

const CELLS_ON_LONG_SIDE: usize = 24 * COARSEST_CELL;
const LONG_SIDE: f32 = 576.0;
/// The colours cover at most this ratio, or the thin edges of kernels would take most of them.
const WIDEST_CONTRAST: f64 = 1e6;

pub struct DensityMap<'a> {
    pub title: &'a str,
    /// Names the colour bar.
    pub quantity: &'a str,
    /// Name x and y.
    pub axes: [&'a str; 2],
    pub cloud: Cloud<'a>,
    pub frame: Frame,
}

impl DensityMap<'_> {
    pub fn draw(&self) -> Figure {
        let spans = self.frame.spans;
        let longest = spans[0].length.max(spans[1].length);
        // True to shape, short of a sliver with no room for its labels.
        let shares = spans.map(|span| (span.length / longest).max(0.25));
        let cells = shares
            .map(|share| ((share * CELLS_ON_LONG_SIDE as f64) as usize).next_multiple_of(COARSEST_CELL));
        let mut projection = Projection::new(spans, cells);
        for (row, &support) in self.cloud.supports.iter().enumerate() {
            for x in self.cloud.images(&self.frame, row, 0) {
                for y in self.cloud.images(&self.frame, row, 1) {
                    projection.add([x, y], self.cloud.mass(row), support);
                }
            }
        }
        let density = projection.into_surface_density();
        let colours = colour_scale(&density);
        let pixels = density
            .chunks(cells[0])
            .rev()
            .flatten()
            .map(|value| colour(colours.place(*value).unwrap_or(0.0)))
            .collect();

        let [x_scale, y_scale] =
            spans.map(|span| Scale::spanning([span.start, span.start + span.length], false));
        let [width, height] = shares.map(|share| (share as f32 * LONG_SIDE).round());
        let y_ticks = y_scale.ticks((height / 56.0) as usize);
        let area = Area { left: axes::side_margin(&y_ticks), top: TOP_MARGIN, width, height };
        let bar = Area { left: area.right() + 20.0, width: 16.0, ..area };
        let bar_ticks = colours.ticks((height / 48.0) as usize);
        let label_x = bar.right() + axes::side_margin(&bar_ticks) - 16.0;

        let mut figure = Figure::new((label_x + 16.0).max(LONG_SIDE), area.bottom() + BOTTOM_MARGIN);
        figure.title(self.title, area.left);
        figure.marks.push(Mark::Image { area, columns: cells[0], pixels });
        axes::left_axis(&mut figure, area, &y_ticks, self.axes[1], false);
        axes::bottom_axis(&mut figure, area, x_scale, self.axes[0], false);
        figure.outline(area);

        let gradient = (0..=255_u8).rev().map(|step| colour(f32::from(step) / 255.0)).collect();
        figure.marks.push(Mark::Image { area: bar, columns: 1, pixels: gradient });
        figure.outline(bar);
        for tick in &bar_ticks {
            let y = bar.bottom() - tick.place * bar.height;
            figure.rule(&[[bar.right(), y], [bar.right() + axes::tick_length(tick), y]], FAINT_INK);
            if let Some(label) = &tick.label {
                figure.text(label, [bar.right() + 9.0, y + 4.0], TICK_SIZE, Align::Start);
            }
        }
        figure.text(self.quantity, [label_x, bar.top + bar.height / 2.0], LABEL_SIZE, Align::Upwards);
        figure
    }
}

fn colour_scale(density: &[f64]) -> Scale {
    let mut filled: Vec<f64> = density.iter().copied().filter(|value| value.is_normal()).collect();
    let Some(highest) = filled.iter().copied().reduce(f64::max) else {
        return Scale::spanning([], true);
    };
    let faint_cells = filled.len() / 50;
    let faint = *filled.select_nth_unstable_by(faint_cells, f64::total_cmp).1;
    // At least a factor of two, so that a uniform gas does not show its rounding noise as structure.
    Scale::spanning([faint.max(highest / WIDEST_CONTRAST).min(highest / 2.0), highest], true)
}

fn colour(place: f32) -> Colour {
    colorous::INFERNO.eval_continuous(place.clamp(0.0, 1.0).into()).as_array()
}
