//! Coordinates in which any box is a rectangle: distances along the normals of its faces.

use std::hash::{Hash, Hasher};

use pvl_runtime::__private::remote;
use pvl_runtime::{Domain, Vec3};

/// A bound on the relative error of projecting and wrapping a position, here and in the runtime together.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub domain: Domain,
    normals: [Vec3<f64>; 3],
    /// Zero along an open axis.
    edges: [Vec3<f64>; 3],
    /// The distance between two opposite faces; zero along an open axis.
    pub periods: [f64; 3],
    /// `1 / period`; zero along an open axis.
    pub frequencies: [f64; 3],
    /// A bound on the sum of a unit vector's squared coordinates: one, unless the box is tilted.
    pub skew: f64,
}

/// The nearest whole number, without the library call that `round` is on plain x86-64.
#[inline(always)]
fn nearest(value: f64) -> f64 {
    const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
    (value + ROUNDER) - ROUNDER
}

impl Frame {
    pub fn new(domain: Domain) -> Self {
        let axes = remote::axes(&domain);
        let normals = axes.map(|axis| axis.normal);
        let edges = axes.map(|axis| axis.edge.unwrap_or_default());
        let periods = [0, 1, 2].map(|axis| normals[axis].dot(edges[axis]));
        let frequencies = periods.map(|period| if period > 0.0 { period.recip() } else { 0.0 });
        // Gershgorin's bound on the largest eigenvalue of the normals' Gram matrix.
        let row_sums = normals.map(|row| normals.iter().map(|&column| row.dot(column).abs()).sum::<f64>());
        Self { domain, normals, edges, periods, frequencies, skew: row_sums.into_iter().fold(1.0, f64::max) }
    }

    /// Along a periodic axis, a coordinate is between zero and the period, to within [`Self::blur`].
    #[inline(always)]
    pub fn coordinates(&self, position: [f64; 3]) -> [f64; 3] {
        let along = |axis: usize| {
            let height = self.normals[axis].dot(position.into());
            height - self.periods[axis] * nearest(height * self.frequencies[axis] - 0.5)
        };
        [along(0), along(1), along(2)]
    }

    /// How wrong the coordinates can be of a position whose components are at most `magnitudes`.
    pub fn blur(&self, magnitudes: [f64; 3]) -> [f64; 3] {
        let of = |vector: Vec3<f64>| Vec3::from(vector.to_array().map(f64::abs));
        let heights = self.normals.map(|normal| of(normal).dot(magnitudes.into()));
        // Wrapping along one tilted edge rounds the components that the other coordinates come from.
        let wrapping: Vec3<f64> =
            (0..3).map(|axis| of(self.edges[axis]) * (heights[axis] * self.frequencies[axis] + 1.0)).sum();
        [0, 1, 2].map(|axis| {
            let normal = of(self.normals[axis]);
            let is_exact = self.periods[axis] == 0.0
                && normal.to_array().into_iter().filter(|&component| component != 0.0).count() == 1;
            if is_exact { 0.0 } else { ROUNDING * (heights[axis] + normal.dot(wrapping)) }
        })
    }

    /// An upper bound on the length of a displacement, less whole boxes.
    #[inline]
    pub fn wrapped_length(&self, displacement: Vec3<f64>) -> f64 {
        let boxes = |axis: usize| nearest(self.normals[axis].dot(displacement) * self.frequencies[axis]);
        let shift: Vec3<f64> = (0..3).map(|axis| self.edges[axis] * boxes(axis)).sum();
        (displacement - shift).norm() + ROUNDING * shift.norm()
    }
}

impl Hash for Frame {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        // Adding zero gives −0 the bits of 0.
        self.domain.vectors().map(|edge| edge.map(|edge| edge.map(|x| (x + 0.0).to_bits()))).hash(hasher);
    }
}
