//! Draws a figure as PNG.

use std::io::{self, Write};

use ab_glyph::{Font, OutlineCurve};
use tiny_skia::{
    FillRule, FilterQuality, IntSize, LineJoin, Paint, Path, PathBuilder, Pattern, Pixmap, Rect, SpreadMode,
    Stroke, StrokeDash, Transform,
};

use super::figure::{Align, Area, Colour, Figure, INK, Mark};
use super::font::{self, FONT};

/// Pixels per figure unit, for sharp text on dense screens.
const RESOLUTION: f32 = 2.0;

pub(super) fn write(output: &mut dyn Write, figure: &Figure) -> io::Result<()> {
    let mut page = Pixmap::new((figure.width * RESOLUTION) as u32, (figure.height * RESOLUTION) as u32)
        .ok_or_else(empty_picture)?;
    let to_page = Transform::from_scale(RESOLUTION, RESOLUTION);
    let fill = |page: &mut Pixmap, area: &Area, paint: &Paint<'_>| {
        if let Some(rectangle) = Rect::from_xywh(area.left, area.top, area.width, area.height) {
            page.fill_rect(rectangle, paint, to_page, None);
        }
    };
    for mark in &figure.marks {
        match mark {
            Mark::Block { area, colour } => fill(&mut page, area, &solid(*colour)),
            Mark::Line { points, width, colour, dashed } => {
                let dash = StrokeDash::new(vec![5.0, 4.0], 0.0).filter(|_| *dashed);
                let stroke = Stroke { width: *width, line_join: LineJoin::Round, dash, ..Stroke::default() };
                if let Some(path) = polyline(points) {
                    page.stroke_path(&path, &solid(*colour), &stroke, to_page, None);
                }
            }
            Mark::Text { text, anchor: [x, y], size, align } => {
                let (angle, share_before_anchor) = match align {
                    Align::Start => (0.0, 0.0),
                    Align::Middle => (0.0, 0.5),
                    Align::End => (0.0, 1.0),
                    Align::Upwards => (-90.0, 0.5),
                };
                let placement = to_page
                    .pre_translate(*x, *y)
                    .pre_rotate(angle)
                    .pre_translate(-share_before_anchor * font::width(text, *size), 0.0)
                    .pre_scale(font::scale(*size), -font::scale(*size));
                if let Some(path) = glyph_outlines(text) {
                    page.fill_path(&path, &solid(INK), FillRule::Winding, placement, None);
                }
            }
            Mark::Image { area, columns, pixels } => {
                let image = pixmap(*columns, pixels)?;
                let stretch = Transform::from_translate(area.left, area.top)
                    .pre_scale(area.width / image.width() as f32, area.height / image.height() as f32);
                let shader =
                    Pattern::new(image.as_ref(), SpreadMode::Pad, FilterQuality::Bilinear, 1.0, stretch);
                fill(&mut page, area, &Paint { shader, ..Paint::default() });
            }
        }
    }
    output.write_all(&page.encode_png()?)
}

pub(super) fn pixmap(columns: usize, pixels: &[Colour]) -> io::Result<Pixmap> {
    let bytes = pixels.iter().flat_map(|&[red, green, blue]| [red, green, blue, u8::MAX]).collect();
    let size = IntSize::from_wh(columns as u32, (pixels.len() / columns) as u32);
    size.and_then(|size| Pixmap::from_vec(bytes, size)).ok_or_else(empty_picture)
}

fn empty_picture() -> io::Error {
    io::Error::other("the picture has no area")
}

fn solid([red, green, blue]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}

fn polyline(points: &[[f32; 2]]) -> Option<Path> {
    let (&[x, y], rest) = points.split_first()?;
    let mut path = PathBuilder::new();
    path.move_to(x, y);
    rest.iter().for_each(|&[x, y]| path.line_to(x, y));
    path.finish()
}

/// A line of text in font units, with y upwards.
fn glyph_outlines(text: &str) -> Option<Path> {
    let mut path = PathBuilder::new();
    let mut advance = 0.0;
    for glyph in text.chars().map(|character| FONT.glyph_id(character)) {
        let mut pen = None;
        for curve in FONT.outline(glyph).into_iter().flat_map(|outline| outline.curves) {
            let (OutlineCurve::Line(start, end)
            | OutlineCurve::Quad(start, _, end)
            | OutlineCurve::Cubic(start, _, _, end)) = curve;
            if pen.replace(end) != Some(start) {
                path.move_to(start.x + advance, start.y);
            }
            match curve {
                OutlineCurve::Line(..) => path.line_to(end.x + advance, end.y),
                OutlineCurve::Quad(_, control, _) => {
                    path.quad_to(control.x + advance, control.y, end.x + advance, end.y)
                }
                OutlineCurve::Cubic(_, first, second, _) => {
                    path.cubic_to(
                        first.x + advance,
                        first.y,
                        second.x + advance,
                        second.y,
                        end.x + advance,
                        end.y,
                    );
                }
            }
        }
        advance += FONT.h_advance_unscaled(glyph);
    }
    path.finish()
}
