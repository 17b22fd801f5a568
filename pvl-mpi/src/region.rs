//! Bounds on where a rank's particles are.

use pvl_runtime::__private::remote::{greater, lesser};
use pvl_runtime::Lanewise;

use crate::frame::Frame;

/// The resolution at which a periodic axis is searched for its widest empty stretch.
const BINS: usize = 64;

/// From the lowest to the highest coordinate.
type Interval = [f64; 2];

const EMPTY: Interval = [f64::INFINITY, f64::NEG_INFINITY];

/// The coordinates along one axis. Without the hole, a rank that straddles a periodic face would seem to
/// fill the box.
#[derive(Clone, Copy, Debug, Lanewise)]
struct Span {
    outer: Interval,
    hole: Interval,
    /// The length that the period has beside `outer`; infinite along an open axis.
    rest: f64,
    blur: f64,
}

impl Span {
    fn around(bins: &[Interval], period: f64, blur: f64) -> Self {
        let filled: Vec<Interval> = bins.iter().copied().filter(|&bin| bin != EMPTY).collect();
        let outer = [filled.first().unwrap_or(&EMPTY)[0], filled.last().unwrap_or(&EMPTY)[1]];
        let holes = filled.windows(2).map(|pair| [pair[0][1], pair[1][0]]);
        let hole = holes.max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0]))).unwrap_or([outer[1]; 2]);
        let rest = if period > 0.0 { period - (outer[1] - outer[0]) } else { f64::INFINITY };
        Self { outer, hole, rest, blur }
    }

    /// A lower bound on the distance to an interval of coordinates that are known to within `blur`.
    #[inline(always)]
    fn gap(&self, [low, high]: Interval, blur: f64) -> f64 {
        let outside = greater(self.outer[0] - high, low - self.outer[1]);
        let other_way_round = self.rest - (high - low) - outside;
        let in_hole = lesser(low - self.hole[0], self.hole[1] - high);
        greater(greater(lesser(outside, other_way_round), in_hole) - (self.blur + blur), 0.0)
    }
}

/// A bounding box in a [`Frame`].
#[derive(Clone, Copy, Debug, Lanewise)]
pub struct Region {
    spans: [Span; 3],
    skew: f64,
}

impl Region {
    pub fn around(frame: &Frame, positions: &[[f64; 3]]) -> Self {
        let (mut bins, mut magnitudes) = ([[EMPTY; BINS]; 3], [0.0; 3]);
        for &position in positions {
            let coordinates = frame.coordinates(position);
            for axis in 0..3 {
                let coordinate = coordinates[axis];
                let number = (coordinate * frame.frequencies[axis] * BINS as f64) as u32;
                let bin = &mut bins[axis][(number as usize).min(BINS - 1)];
                if coordinate < bin[0] || coordinate > bin[1] {
                    *bin = [lesser(bin[0], coordinate), greater(bin[1], coordinate)];
                }
                magnitudes[axis] = greater(magnitudes[axis], position[axis].abs());
            }
        }
        let blur = frame.blur(magnitudes);
        let spans = [0, 1, 2].map(|axis| Span::around(&bins[axis], frame.periods[axis], blur[axis]));
        Self { spans, skew: frame.skew }
    }

    #[inline(always)]
    fn is_within(&self, radius: f64, gap: impl Fn(usize) -> f64) -> bool {
        let mut squares = 0.0;
        for axis in 0..3 {
            let gap = gap(axis);
            if gap >= radius {
                return false;
            }
            squares += gap * gap;
        }
        squares < self.skew * radius * radius
    }

    /// False only if no image of any particle here is closer than `radius` to a point of the region `home`.
    #[inline(always)]
    pub fn is_near_point(&self, coordinates: [f64; 3], home: &Self, radius: f64) -> bool {
        self.is_within(radius, |axis| self.spans[axis].gap([coordinates[axis]; 2], home.spans[axis].blur))
    }

    /// False only if no two particles of the two regions are closer than `radius`.
    pub fn is_near(&self, other: &Self, radius: f64) -> bool {
        self.is_within(radius, |axis| {
            let (span, Span { outer, hole, blur, .. }) = (self.spans[axis], other.spans[axis]);
            span.gap([outer[0], hole[0]], blur).min(span.gap([hole[1], outer[1]], blur))
        })
    }
}
