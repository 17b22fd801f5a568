//! Draws a figure as SVG.

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};

use super::figure::{Align, Area, Colour, Figure, INK, Mark};
use super::png;

pub(super) fn write(output: &mut dyn Write, figure: &Figure) -> io::Result<()> {
    let Figure { width, height, marks } = figure;
    write!(output, r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" "#)?;
    write!(
        output,
        r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}" fill="{}" "#,
        hex(INK)
    )?;
    writeln!(output, r#"font-family="DejaVu Sans, Verdana, sans-serif" stroke-linejoin="round">"#)?;
    for mark in marks {
        match mark {
            Mark::Block { area, colour } => {
                writeln!(output, r#"<rect {} fill="{}"/>"#, bounds(area), hex(*colour))?
            }
            Mark::Line { points, width, colour, dashed } => {
                let points: Vec<_> = points.iter().map(|[x, y]| format!("{x:.2},{y:.2}")).collect();
                let dashes = if *dashed { r#" stroke-dasharray="5 4""# } else { "" };
                let (points, colour) = (points.join(" "), hex(*colour));
                write!(output, r#"<polyline points="{points}" fill="none" "#)?;
                writeln!(output, r#"stroke="{colour}" stroke-width="{width}"{dashes}/>"#)?;
            }
            Mark::Text { text, anchor: [x, y], size, align } => {
                let placement = match align {
                    Align::Start => String::new(),
                    Align::Middle => r#" text-anchor="middle""#.into(),
                    Align::End => r#" text-anchor="end""#.into(),
                    Align::Upwards => {
                        format!(r#" text-anchor="middle" transform="rotate(-90 {x:.2} {y:.2})""#)
                    }
                };
                let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
                writeln!(
                    output,
                    r#"<text x="{x:.2}" y="{y:.2}" font-size="{size}"{placement}>{text}</text>"#
                )?;
            }
            Mark::Image { area, columns, pixels } => {
                let data = BASE64_STANDARD.encode(png::pixmap(*columns, pixels)?.encode_png()?);
                write!(output, r#"<image {} preserveAspectRatio="none" "#, bounds(area))?;
                writeln!(output, r#"xlink:href="data:image/png;base64,{data}"/>"#)?;
            }
        }
    }
    writeln!(output, "</svg>")
}

fn bounds(Area { left, top, width, height }: &Area) -> String {
    format!(r#"x="{left:.2}" y="{top:.2}" width="{width:.2}" height="{height:.2}""#)
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
