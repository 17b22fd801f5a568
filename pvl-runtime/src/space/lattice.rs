//! The periodic images of a box, in the form that is best to search.

use crate::algebra::types::{Mat3, Vec3};
use crate::error::Error;

type Point = Vec3<f64>;

/// Unit vectors along the given edges, and perpendicular to them where there is none.
pub(super) fn completed(edges: [Option<Point>; 3]) -> [Point; 3] {
    let mut frame = edges.map(|edge| edge.map(Point::normalize));
    for axis in 0..3 {
        if frame[axis].is_none() {
            let known: Vec<Point> = frame.iter().flatten().copied().collect();
            let units = [axis, axis + 1, axis + 2].map(|other| Mat3::<f64>::IDENTITY[other % 3]);
            let normal = match known[..] {
                [] => units[0],
                [only] => units
                    .map(|unit| unit - only * only.dot(unit))
                    .into_iter()
                    .find(|rest| rest.norm() > 0.5)
                    .unwrap_or(only),
                [first, second, ..] => first.cross(second),
            };
            frame[axis] = Some(normal.normalize());
        }
    }
    frame.map(Option::unwrap_or_default)
}

/// The same periodic images as a `Domain`'s, spanned by the shortest and least tilted edges.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lattice {
    pub periodic: [bool; 3],
    /// Zero along an open axis.
    pub edges: [Point; 3],
    /// `normals[a].dot(x)` is `x` in units of edge `a`, or its plain coordinate along an open axis.
    pub normals: [Point; 3],
    /// Each edge in units of the domain's own vectors.
    pub in_domain_vectors: [Point; 3],
}

/// The most periodic images, counting both directions of each axis, that a cut-off may reach.
const MAX_IMAGES: f64 = 1e6;
/// The most particle images within a cut-off that is wider than the box.
const MAX_IMAGE_NEIGHBOURS: f64 = 5e7;
/// Two images are equally near if their middle is within this many boxes of the target.
const TIE: f64 = 1e-9;

impl Lattice {
    pub fn new(vectors: [Option<Point>; 3]) -> Self {
        let periodic = vectors.map(|edge| edge.is_some());
        let mut edges = vectors.map(Option::unwrap_or_default);
        let mut in_domain_vectors = [0, 1, 2].map(|axis| Mat3::<f64>::IDENTITY[axis]);
        let mut shortened = true;
        while std::mem::take(&mut shortened) {
            for (a, b, c) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
                // The two diagonals catch a flat cell whose edges are pairwise reduced already.
                for (of_b, of_c) in [(1.0, 0.0), (0.0, 1.0), (1.0, 1.0), (1.0, -1.0)] {
                    let step = edges[b] * of_b + edges[c] * of_c;
                    let overlap = edges[a].dot(step) / step.norm_squared();
                    let reduced = edges[a] - step * overlap.round();
                    // The overlap of a far longer edge is rounding noise, which no step removes.
                    let gains = overlap.abs() > 0.51 && reduced.norm_squared() < edges[a].norm_squared();
                    if gains && (periodic[b] || of_b == 0.0) && (periodic[c] || of_c == 0.0) {
                        edges[a] = reduced;
                        in_domain_vectors[a] -=
                            (in_domain_vectors[b] * of_b + in_domain_vectors[c] * of_c) * overlap.round();
                        shortened = true;
                    }
                }
            }
        }
        let frame = completed([0, 1, 2].map(|axis| periodic[axis].then_some(edges[axis])));
        let normals = [0, 1, 2].map(|axis| {
            let normal = frame[(axis + 1) % 3].cross(frame[(axis + 2) % 3]);
            normal / normal.dot(if periodic[axis] { edges[axis] } else { frame[axis] })
        });
        Self { periodic, edges, normals, in_domain_vectors }
    }

    pub fn is_open(&self) -> bool {
        self.periodic == [false; 3]
    }

    /// The normal of a periodic axis, and zero for an open one.
    #[inline]
    pub fn periodic_normal(&self, axis: usize) -> Point {
        if self.periodic[axis] { self.normals[axis] } else { Point::ZERO }
    }

    /// The boxes that a displacement spans along each periodic axis.
    #[inline]
    pub fn fractions(&self, displacement: Point) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.periodic_normal(axis).dot(displacement))
    }

    /// The most boxes that a displacement of `length` can span along each periodic axis.
    pub fn spans(&self, length: f64) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.periodic_normal(axis).norm() * length)
    }

    /// A first guess at a radius beyond this could reach very many images; growing to the answer never does.
    pub fn widest_guess(&self) -> f64 {
        2.0 / self.spans(1.0).into_iter().fold(0.0, f64::max)
    }

    #[inline]
    pub fn displacement(&self, image: [f64; 3]) -> Point {
        self.edges[0] * image[0] + self.edges[1] * image[1] + self.edges[2] * image[2]
    }

    /// An image of this lattice, in the domain's own vectors.
    #[inline]
    pub fn shift(&self, image: [f64; 3]) -> [f64; 3] {
        let [a, b, c] = self.in_domain_vectors;
        (a * image[0] + b * image[1] + c * image[2]).to_array()
    }

    /// Half the least distance between two images of a point.
    pub fn half_period(&self) -> f64 {
        0.5 * self.shortest_steps().map(Point::norm).fold(f64::INFINITY, f64::min)
    }

    /// Whether only the nearest image of a particle can be within `cutoff`, however that is rounded.
    pub fn reaches_one_image(&self, cutoff: f64) -> bool {
        let cutoff = cutoff * (1.0 + 1e-5);
        self.spans(cutoff).iter().all(|&span| span < 0.5) || cutoff < self.half_period()
    }

    /// Whether no other image has a shorter `separation`. Two may tie.
    pub fn is_shortest(&self, separation: Point) -> bool {
        self.shortest_steps().all(|step| separation.dot(step) <= (0.5 + TIE) * step.norm_squared())
    }

    /// The displacements to the images that touch the box, among which are all that can be nearest.
    fn shortest_steps(&self) -> impl Iterator<Item = Point> {
        let farthest = self.periodic.map(i32::from);
        let images = images_between(farthest.map(|boxes| -boxes), farthest).filter(|&image| image != [0; 3]);
        images.map(|image| self.displacement(image.map(f64::from)))
    }

    /// Refuses a cut-off that reaches more images than could be visited.
    pub fn check_reach(&self, cutoff: f64, sources: usize) -> Result<(), Error> {
        let spans = self.spans(cutoff);
        Error::check_limit(
            "the number of periodic images within the cut-off",
            spans.iter().map(|span| 2.0 * span + 1.0).product(),
            MAX_IMAGES,
        )?;
        let boxes: f64 = (0..3).filter(|&axis| self.periodic[axis]).map(|axis| 2.0 * spans[axis]).product();
        if spans.iter().any(|&span| span > 1.0) {
            Error::check_limit(
                "the number of particle images within the cut-off",
                boxes * sources as f64,
                MAX_IMAGE_NEIGHBOURS,
            )?;
        }
        Ok(())
    }
}

/// Every whole-numbered point from `low` to `high`, inclusive.
pub(crate) fn images_between(low: [i32; 3], high: [i32; 3]) -> impl Iterator<Item = [i32; 3]> {
    (low[0]..=high[0])
        .flat_map(move |a| (low[1]..=high[1]).flat_map(move |b| (low[2]..=high[2]).map(move |c| [a, b, c])))
}
