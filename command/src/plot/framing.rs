//! Chooses the part of the xy plane that a density map shows.

use super::projection::Span;

/// The share of the mass whose extent along an axis counts as that of the system.
const CORE_SHARE: f64 = 0.9;
/// A frame is this much wider than the core.
const ROOM: f64 = 1.5;
/// The map shows everything, unless that is this many times wider than the frame around the core.
const LEAST_ZOOM: f64 = 2.0;
/// A region shows no more boxes than this on either side of its middle.
const MOST_IMAGES: f64 = 4.0;

/// The particles of a map.
#[derive(Clone, Copy)]
pub struct Cloud<'a> {
    pub positions: &'a [[f64; 3]],
    /// One for every particle if absent.
    pub masses: Option<&'a [f64]>,
    pub supports: &'a [f64],
    /// The box lengths along x and y, for an axis that wraps without tilt.
    pub periods: [Option<f64>; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub(super) spans: [Span; 2],
}

impl Frame {
    /// From the lowest and the highest x, and those of y.
    pub fn of_region(bounds: [[f64; 2]; 2]) -> Self {
        Self { spans: bounds.map(|[start, end]| Span { start, length: end - start, periodic: false }) }
    }

    pub fn bounds(&self) -> [[f64; 2]; 2] {
        self.spans.map(|span| [span.start, span.start + span.length])
    }
}

impl Cloud<'_> {
    /// The whole system, or a square around most of its mass if that would be a dot.
    pub fn frame(&self) -> Frame {
        let whole = [0, 1].map(|axis| self.whole_span(axis));
        let cores = [0, 1].map(|axis| self.core(axis, whole[axis]));
        let [Some(x), Some(y)] = cores else { return Frame { spans: whole } };
        let mut supports = self.supports.to_vec();
        let middle = supports.len() / 2;
        let support = *supports.select_nth_unstable_by(middle, f64::total_cmp).1;
        let side = (ROOM * x.length.max(y.length)).max(2.0 * support);
        if !side.is_normal() || LEAST_ZOOM * side > whole[0].length.max(whole[1].length) {
            return Frame { spans: whole };
        }
        let around = |core: Span, whole: Span| {
            let start = core.start + (core.length - side) / 2.0;
            if side < whole.length { Span { start, length: side, periodic: false } } else { whole }
        };
        Frame { spans: [around(x, whole[0]), around(y, whole[1])] }
    }

    /// The share of the mass whose particles lie in a frame.
    pub fn share_in(&self, frame: &Frame) -> f64 {
        let is_inside = |&row: &usize| {
            let position = self.position_in(frame, row);
            let holds =
                |span: &Span, place| span.periodic || (span.start..=span.start + span.length).contains(place);
            frame.spans.iter().zip(&position).all(|(span, place)| holds(span, place))
        };
        let rows = 0..self.positions.len();
        let total: f64 = rows.clone().map(|row| self.mass(row)).sum();
        rows.filter(is_inside).map(|row| self.mass(row)).fold(0.0, |sum, mass| sum + mass) / total
    }

    pub(super) fn mass(&self, row: usize) -> f64 {
        self.masses.map_or(1.0, |masses| masses[row])
    }

    /// Where a particle and those of its periodic images that reach a frame lie along an axis.
    pub(super) fn images(&self, frame: &Frame, row: usize, axis: usize) -> impl Iterator<Item = f64> {
        let span = frame.spans[axis];
        let nearest = self.position_in(frame, row)[axis];
        // A frame that is the box itself wraps the mass around.
        let period = self.period(axis).filter(|_| !span.periodic);
        let boxes_to = |place: f64| period.map_or(0.0, |period| (place - nearest) / period);
        let first = boxes_to(span.start - self.supports[row]).ceil().max(-MOST_IMAGES);
        let last = boxes_to(span.start + span.length + self.supports[row]).floor().min(MOST_IMAGES);
        (first as i32..=last as i32).map(move |image| nearest + f64::from(image) * period.unwrap_or(0.0))
    }

    /// That of the periodic image nearest to the middle of the frame.
    fn position_in(&self, frame: &Frame, row: usize) -> [f64; 2] {
        [0, 1].map(|axis| {
            let Span { start, length, .. } = frame.spans[axis];
            let place = self.positions[row][axis];
            let shift = |period: f64| period * ((place - start - length / 2.0) / period).round();
            place - self.period(axis).map_or(0.0, shift)
        })
    }

    fn period(&self, axis: usize) -> Option<f64> {
        self.periods[axis].filter(|length| length.is_normal() && *length > 0.0)
    }

    fn whole_span(&self, axis: usize) -> Span {
        let coordinates = || self.positions.iter().map(|position| position[axis]);
        let low = coordinates().reduce(f64::min).unwrap_or(0.0);
        let high = coordinates().reduce(f64::max).unwrap_or(0.0);
        if let Some(length) = self.period(axis) {
            // Boxes start at the origin or are centred on it, and otherwise are where their particles are.
            let holds_all = |start: &f64| low >= start - 0.02 * length && high <= start + 1.02 * length;
            let start = [0.0, -length / 2.0, (low + high - length) / 2.0].into_iter().find(holds_all);
            return Span { start: start.unwrap_or(0.0), length, periodic: true };
        }
        let mean_support = self.supports.iter().sum::<f64>() / self.supports.len().max(1) as f64;
        let margin = if high > low { (0.5 * mean_support).min(0.25 * (high - low)) } else { mean_support };
        let length = Some(high - low + 2.0 * margin).filter(|length| length.is_normal()).unwrap_or(1.0);
        Span { start: low.midpoint(high) - length / 2.0, length, periodic: false }
    }

    /// The shortest stretch of an axis that holds most of the mass. It may cross a periodic boundary.
    fn core(&self, axis: usize, whole: Span) -> Option<Span> {
        let frame = Frame { spans: [whole; 2] };
        let mut sorted: Vec<(f64, f64)> = (0..self.positions.len())
            .map(|row| (self.position_in(&frame, row)[axis], self.mass(row)))
            .collect();
        sorted.sort_unstable_by(|left, right| left.0.total_cmp(&right.0));
        let count = sorted.len();
        let wanted = CORE_SHARE * sorted.iter().map(|&(_, mass)| mass).sum::<f64>();
        let place = |index: usize| sorted[index % count].0 + (index / count) as f64 * whole.length;
        let limit = if whole.periodic { 2 * count } else { count };
        let mut shortest: Option<Span> = None;
        let mut end = 0;
        let mut held = 0.0;
        for first in (0..count).filter(|_| wanted.is_normal()) {
            while (held < wanted || end <= first) && end < limit {
                held += sorted[end % count].1;
                end += 1;
            }
            let length = place(end - 1) - place(first);
            if held >= wanted && shortest.is_none_or(|span| length < span.length) {
                shortest = Some(Span { start: place(first), length, periodic: false });
            }
            held -= sorted[first].1;
        }
        shortest
    }
}
