//! The space that particles live in: open, or periodic along any of three box vectors.

use super::lattice::{Lattice, completed};
use crate::algebra::types::Vec3;
use crate::error::Error;
use crate::kernel::description::Description;
use crate::particles::particle::point;

type Point = Vec3<f64>;

/// The boundary conditions of a search, in two or three dimensions.
///
/// A periodic box has no origin: positions may lie anywhere, any number of boxes apart.
///
/// ```
/// use pvl_runtime::Domain;
///
/// let cube = Domain::periodic([10.0; 3])?;
/// let channel = Domain::periodic_along([Some(4.0), None])?;
/// let sheared = Domain::triclinic([[5.0, 0.0, 0.0], [2.0, 5.0, 0.0], [0.0, 0.0, 5.0]])?;
/// assert_eq!((cube.volume(), channel.volume(), sheared.volume()), (Some(1000.0), None, Some(125.0)));
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Domain {
    vectors: [Option<Point>; 3],
    /// How many axes the constructor was given.
    axes: usize,
    pub(crate) lattice: Lattice,
}

impl Default for Domain {
    fn default() -> Self {
        Self::open()
    }
}

impl Domain {
    /// Unbounded space.
    #[must_use]
    pub fn open() -> Self {
        Self { vectors: [None; 3], axes: 3, lattice: Lattice::new([None; 3]) }
    }

    /// A rectangular box that repeats along every axis.
    ///
    /// # Errors
    /// If a length is not positive and finite.
    pub fn periodic<const D: usize>(lengths: [f64; D]) -> Result<Self, Error> {
        Self::periodic_along(lengths.map(Some))
    }

    /// A rectangular box that repeats along the axes that have a length.
    ///
    /// # Errors
    /// If a length is not positive and finite.
    pub fn periodic_along<const D: usize>(lengths: [Option<f64>; D]) -> Result<Self, Error> {
        if let Some(&length) = lengths.iter().flatten().find(|&&length| length < 0.0) {
            return Err(Error::bad_parameter("a box length", length, "positive"));
        }
        let edge =
            |axis: usize, length: f64| std::array::from_fn(|other| if other == axis { length } else { 0.0 });
        Self::triclinic_along::<D>(std::array::from_fn(|axis| lengths[axis].map(|length| edge(axis, length))))
    }

    /// A box of any tilt and handedness that repeats along every edge vector.
    ///
    /// # Errors
    /// If the vectors are not finite or not independent.
    pub fn triclinic<const D: usize>(vectors: [[f64; D]; D]) -> Result<Self, Error> {
        Self::triclinic_along(vectors.map(Some))
    }

    /// A box that repeats along the edge vectors that are given.
    ///
    /// # Errors
    /// If those vectors are not finite or not independent.
    pub fn triclinic_along<const D: usize>(vectors: [Option<[f64; D]>; D]) -> Result<Self, Error> {
        let vectors: [Option<Point>; 3] = std::array::from_fn(|axis| {
            vectors.get(axis).copied().flatten().map(|edge| point::<_, f64, D>(edge).into())
        });
        let lengths_are_sound = vectors.iter().flatten().all(|edge| (1e-140..1e150).contains(&edge.norm()));
        let [a, b, c] = completed(vectors);
        // The volume between unit vectors measures independence at any scale.
        if !(lengths_are_sound && a.dot(b.cross(c)).abs() > 1e-12) {
            return Err(Error::BadBox { vectors: vectors.map(|edge| edge.unwrap_or_default().to_array()) });
        }
        Ok(Self { vectors, axes: D, lattice: Lattice::new(vectors) })
    }

    /// The edge vectors along which space repeats.
    #[must_use]
    pub fn vectors(&self) -> [Option<[f64; 3]>; 3] {
        self.vectors.map(|edge| edge.map(Point::to_array))
    }

    /// The volume of a box that repeats along every axis, or its area in two dimensions.
    #[must_use]
    pub fn volume(&self) -> Option<f64> {
        let [a, b, c] = self.vectors;
        let c = if self.axes == 2 { Point::new(0.0, 0.0, 1.0) } else { c? };
        Some(a?.dot(b?.cross(c)).abs())
    }

    /// The displacement to the periodic image that is `shift` edge vectors away.
    #[must_use]
    pub fn displacement(&self, shift: [i32; 3]) -> [f64; 3] {
        self.vectors
            .iter()
            .zip(shift)
            .map(|(edge, count)| edge.unwrap_or_default() * f64::from(count))
            .sum::<Point>()
            .to_array()
    }

    /// Refuses particles with a z that the box says nothing of.
    pub(crate) fn check_particles(&self, dimensions: usize) -> Result<(), Error> {
        if dimensions > self.axes { Err(Error::DimensionMismatch) } else { Ok(()) }
    }

    /// Refuses a kernel that could not see every image.
    pub(crate) fn check_kernel(&self, kernel: &Description) -> Result<(), Error> {
        if kernel.dimensions < self.dimensions() { Err(Error::DimensionMismatch) } else { Ok(()) }
    }

    /// How many dimensions a kernel needs to see every image.
    pub(crate) fn dimensions(&self) -> usize {
        if self.vectors.iter().flatten().any(|edge| edge.z != 0.0) { 3 } else { 2 }
    }
}
