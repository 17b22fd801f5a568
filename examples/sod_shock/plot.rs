//! One SVG panel per quantity, with the particles as dots over the exact curve.

use crate::{QUANTITIES, State};

const WIDTH: f64 = 300.0;
const HEIGHT: f64 = 240.0;
const MARGIN: f64 = 40.0;
const TOP_VALUE: f64 = 1.15;

/// Both curves are `(x, state)` for `x` from -0.5 to 0.5.
pub fn svg(particles: &[(f64, State)], exact: &[(f64, State)]) -> String {
    let mut panels = String::new();
    for ((name, value), panel) in QUANTITIES.into_iter().zip(0..) {
        let left = MARGIN + f64::from(panel) * (WIDTH + MARGIN);
        let across = |x: f64| left + (x + 0.5) * WIDTH;
        let up = |value: f64| MARGIN + HEIGHT * (TOP_VALUE - value) / (TOP_VALUE + 0.05);
        let place = |&(x, state): &(f64, State)| format!("{:.0} {:.1}", across(x), up(value(state)));
        let mut dots: Vec<_> = particles.iter().map(|particle| format!("M{}h0", place(particle))).collect();
        dots.sort();
        dots.dedup();
        let (dots, curve) = (dots.concat(), exact.iter().map(place).collect::<Vec<_>>().join(" "));
        panels += &format!(
            r##"<rect x="{left}" y="{MARGIN}" width="{WIDTH}" height="{HEIGHT}" fill="none" stroke="#888"/>
<path d="{dots}" stroke="#1f77b4" stroke-width="3" stroke-linecap="round"/>
<polyline points="{curve}" fill="none" stroke="#d62728"/>
"##
        );
        let mut label =
            |x: f64, y: f64, text: &str| panels += &format!(r#"<text x="{x}" y="{y}">{text}</text>"#);
        label(across(0.0), MARGIN - 10.0, &format!("{name} along x: SPH (dots), exact (line)"));
        for tick in [0.0, 0.5, 1.0] {
            label(across(tick - 0.5), MARGIN + HEIGHT + 18.0, &(tick - 0.5).to_string());
            label(left - 14.0, up(tick) + 4.0, &tick.to_string());
        }
    }
    let (width, height) = (3.0 * WIDTH + 4.0 * MARGIN, HEIGHT + 2.0 * MARGIN);
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif" font-size="13" text-anchor="middle">
<rect width="100%" height="100%" fill="white"/>
{panels}</svg>
"#
    )
}
