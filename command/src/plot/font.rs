//! The font that is built into the program, so that plots need none from the system.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef};

pub(super) static FONT: LazyLock<FontRef<'static>> =
    LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).expect("the built-in font is valid"));

/// Pixels per font unit.
pub(super) fn scale(size: f32) -> f32 {
    size / FONT.units_per_em().unwrap_or(2048.0)
}

pub(super) fn width(text: &str, size: f32) -> f32 {
    text.chars().map(|character| FONT.h_advance_unscaled(FONT.glyph_id(character))).sum::<f32>() * scale(size)
}
