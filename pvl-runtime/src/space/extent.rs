//! Axis-aligned bounding boxes.

use crate::algebra::types::Vec3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Extent {
    pub low: [f64; 3],
    pub high: [f64; 3],
}

/// `f64::min` without its handling of NaN, which makes it one instruction.
#[inline(always)]
pub fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The counterpart of [`lesser`].
#[inline(always)]
pub fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The largest power of two that is not above a positive normal number.
#[inline]
pub(crate) fn power_of_two_below(value: f64) -> f64 {
    f64::from_bits(value.to_bits() & f64::INFINITY.to_bits())
}

impl Default for Extent {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl Extent {
    pub const EMPTY: Self = Self { low: [f64::INFINITY; 3], high: [f64::NEG_INFINITY; 3] };

    #[inline(always)]
    pub fn point(point: [f64; 3]) -> Self {
        Self { low: point, high: point }
    }

    #[inline]
    pub fn around(points: impl IntoIterator<Item = [f64; 3]>) -> Self {
        points.into_iter().fold(Self::EMPTY, |extent, point| extent.union(Self::point(point)))
    }

    #[inline(always)]
    pub fn union(mut self, other: Self) -> Self {
        for axis in 0..3 {
            self.low[axis] = lesser(self.low[axis], other.low[axis]);
            self.high[axis] = greater(self.high[axis], other.high[axis]);
        }
        self
    }

    #[inline(always)]
    pub fn moved(self, by: Vec3<f64>) -> Self {
        Self { low: (Vec3::from(self.low) + by).into(), high: (Vec3::from(self.high) + by).into() }
    }

    #[inline]
    pub fn widened(self, margin: f64) -> Self {
        Self { low: self.low.map(|low| low - margin), high: self.high.map(|high| high + margin) }
    }

    #[inline(always)]
    pub fn contains(self, point: [f64; 3]) -> bool {
        (0..3).all(|axis| (self.low[axis]..=self.high[axis]).contains(&point[axis]))
    }

    #[inline]
    pub fn sides(self) -> Vec3<f64> {
        Vec3::from(self.high) - Vec3::from(self.low)
    }

    #[inline]
    pub fn longest_side(self) -> f64 {
        let sides = self.sides();
        greater(greater(sides.x, sides.y), sides.z)
    }

    #[inline]
    pub fn centre(self) -> Vec3<f64> {
        Vec3::from(self.low) + self.sides() * 0.5
    }

    /// A point near the centre with few significant bits. Subtracting it is exact for most positions,
    /// so particles on a lattice keep their exact distances.
    #[inline]
    pub fn round_origin(self) -> Vec3<f64> {
        /// Adding and subtracting this many grid steps rounds to a whole step, with no library call.
        const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
        let shift = ROUNDER * power_of_two_below(self.longest_side() / 16.0);
        self.centre()
            .to_array()
            .map(|centre| if 4.0 * centre.abs() < shift { (centre + shift) - shift } else { centre })
            .into()
    }

    #[inline(always)]
    pub fn squared_gap(self, other: Self) -> f64 {
        let mut sum = 0.0;
        for axis in 0..3 {
            let gap =
                greater(greater(self.low[axis] - other.high[axis], other.low[axis] - self.high[axis]), 0.0);
            sum += gap * gap;
        }
        sum
    }
}
