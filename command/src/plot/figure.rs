//! A drawing as a list of marks. Coordinates are in pixels from the top left corner.

use super::font;
use crate::formats::printable;

pub(super) type Colour = [u8; 3];
pub(super) type Point = [f32; 2];

pub(super) const PAPER: Colour = [255, 255, 255];
pub(super) const INK: Colour = [34, 38, 44];
pub(super) const FAINT_INK: Colour = [110, 116, 124];
pub(super) const GRID: Colour = [230, 232, 235];

/// From Okabe and Ito's palette, which readers with any colour vision can tell apart.
pub(super) fn series_colour(index: usize) -> Colour {
    const PALETTE: [Colour; 6] =
        [[0, 114, 178], [230, 159, 0], [0, 158, 115], [213, 94, 0], [204, 121, 167], [86, 180, 233]];
    PALETTE[index % PALETTE.len()]
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Area {
    pub left: f32,
    pub top: f32,
    pub width: f32,
    pub height: f32,
}

impl Area {
    pub fn right(self) -> f32 {
        self.left + self.width
    }

    pub fn bottom(self) -> f32 {
        self.top + self.height
    }
}

/// How text lies on its anchor, which is on the baseline.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Align {
    Start,
    Middle,
    End,
    /// Centred, and reading upwards.
    Upwards,
}

pub(super) enum Mark {
    Block {
        area: Area,
        colour: Colour,
    },
    Line {
        points: Vec<Point>,
        width: f32,
        colour: Colour,
        dashed: bool,
    },
    Text {
        text: String,
        anchor: Point,
        size: f32,
        align: Align,
    },
    /// Rows of pixels from the top, stretched over the area.
    Image {
        area: Area,
        columns: usize,
        pixels: Vec<Colour>,
    },
}

pub struct Figure {
    pub(super) width: f32,
    pub(super) height: f32,
    pub(super) marks: Vec<Mark>,
}

impl Figure {
    pub(super) fn new(width: f32, height: f32) -> Self {
        let paper = Mark::Block { area: Area { left: 0.0, top: 0.0, width, height }, colour: PAPER };
        Self { width, height, marks: vec![paper] }
    }

    pub(super) fn rule(&mut self, points: &[Point], colour: Colour) {
        self.marks.push(Mark::Line { points: points.to_vec(), width: 1.0, colour, dashed: false });
    }

    pub(super) fn outline(&mut self, area: Area) {
        let (left, top, right, bottom) = (area.left, area.top, area.right(), area.bottom());
        self.rule(&[[left, top], [right, top], [right, bottom], [left, bottom], [left, top]], FAINT_INK);
    }

    pub(super) fn text(&mut self, text: &str, anchor: Point, size: f32, align: Align) {
        self.marks.push(Mark::Text { text: printable(text), anchor, size, align });
    }

    /// A long title shrinks, and then loses its end, to stay on the page.
    pub(super) fn title(&mut self, title: &str, left: f32) {
        let room = self.width - left - 12.0;
        let mut title: String = printable(title).chars().take(200).collect();
        let size = (room / font::width(&title, 1.0)).clamp(12.0, 17.0).floor();
        if font::width(&title, size) > room {
            while font::width(&title, size) > room - size && title.pop().is_some() {}
            title.push('…');
        }
        self.text(&title, [left, 32.0], size, Align::Start);
    }
}
