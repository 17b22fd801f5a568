//! The simulation box that a file states.

/// A box of finite, non-zero volume.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    /// Rows a, b and c. In two dimensions c is (0, 0, 1) and is not periodic.
    pub vectors: [[f64; 3]; 3],
    pub periodic: [bool; 3],
}

impl Cell {
    /// An axis that does not wrap may have any vector, or none, as written for slabs and wires. If the box
    /// then has no volume, it gets a unit vector at right angles to the others.
    pub(super) fn new(vectors: [[f64; 3]; 3], periodic: [bool; 3]) -> Result<Self, String> {
        let wrapping = std::array::from_fn(|axis| if periodic[axis] { vectors[axis] } else { [0.0; 3] });
        Self::completed(vectors, periodic).or_else(|_| Self::completed(wrapping, periodic))
    }

    /// For formats in which an axis with no length is open. `None` if no axis has one.
    pub(super) fn along_stated(vectors: [[f64; 3]; 3], periodic: [bool; 3]) -> Result<Option<Self>, String> {
        let is_stated = vectors.map(|vector| vector != [0.0; 3]);
        let periodic = std::array::from_fn(|axis| periodic[axis] && is_stated[axis]);
        is_stated.contains(&true).then(|| Self::new(vectors, periodic)).transpose()
    }

    fn completed(mut vectors: [[f64; 3]; 3], periodic: [bool; 3]) -> Result<Self, String> {
        for axis in 0..3 {
            if !periodic[axis] && vectors[axis] == [0.0; 3] {
                vectors[axis] = unit_normal(vectors[(axis + 1) % 3], vectors[(axis + 2) % 3], axis);
            }
        }
        let [a, b, c] = vectors;
        let volume = dot(cross(a, b), c).abs();
        if !volume.is_finite() {
            Err("the box is too large to represent".into())
        } else if volume > 1e-12 * length(a) * length(b) * length(c) {
            Ok(Self { vectors, periodic })
        } else {
            Err("the box has no volume".into())
        }
    }

    /// The crystallographic setting: a along x and b in the xy plane. Angles are in degrees. An axis of
    /// length zero is open.
    pub(super) fn from_lengths_and_angles(
        lengths: [f64; 3],
        angles: [f64; 3],
    ) -> Result<Option<Self>, String> {
        let [a, b, c] = lengths;
        let is_defined = |angle: usize| lengths[(angle + 1) % 3] != 0.0 && lengths[(angle + 2) % 3] != 0.0;
        let angles = [0, 1, 2].map(|angle| if is_defined(angle) { angles[angle] } else { 90.0 });
        // cos(90°) is 6e-17 in floating point, which would make a rectangular box look tilted.
        let [cos_alpha, cos_beta, cos_gamma] =
            angles.map(|angle| if angle == 90.0 { 0.0 } else { angle.to_radians().cos() });
        let sin_gamma = angles[2].to_radians().sin();
        let slant = (cos_alpha - cos_beta * cos_gamma) / sin_gamma;
        let height = (1.0 - cos_beta * cos_beta - slant * slant).sqrt();
        if !(height > 0.0 && sin_gamma > 0.0 && a.min(b).min(c) >= 0.0) {
            return Err("no box has these lengths and angles".into());
        }
        Self::along_stated(
            [[a, 0.0, 0.0], [b * cos_gamma, b * sin_gamma, 0.0], [c * cos_beta, c * slant, c * height]],
            [true; 3],
        )
    }

    pub(super) fn rectangular([x, y, z]: [f64; 3], periodic: [bool; 3]) -> Result<Self, String> {
        Self::new([[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]], periodic)
    }

    /// How many boxes lie between the lowest and the highest of some positions, along each vector.
    pub(super) fn spans(&self, positions: &[[f64; 3]]) -> [f64; 3] {
        std::array::from_fn(|axis| {
            let normal = cross(self.vectors[(axis + 1) % 3], self.vectors[(axis + 2) % 3]);
            let heights = || positions.iter().map(|position| dot(*position, normal));
            let extent =
                heights().fold(f64::NEG_INFINITY, f64::max) - heights().fold(f64::INFINITY, f64::min);
            extent.max(0.0) / dot(self.vectors[axis], normal).abs()
        })
    }

    pub(super) fn flattened(self) -> Result<Self, String> {
        let [a, b, _] = self.vectors;
        if a[2] != 0.0 || b[2] != 0.0 {
            return Err(
                "the box leaves the xy plane, so the system is not two-dimensional; pass --dimensions 3"
                    .into(),
            );
        }
        Self::new([a, b, [0.0, 0.0, 1.0]], [self.periodic[0], self.periodic[1], false])
    }
}

/// A unit vector at right angles to `u` and `v`, either of which may be zero.
fn unit_normal(u: [f64; 3], v: [f64; 3], preferred_axis: usize) -> [f64; 3] {
    let axis = |index: usize| std::array::from_fn(|k| f64::from(k == index % 3));
    let known = if u == [0.0; 3] { v } else { u };
    let rejections = (0..2).map(|step| cross(cross(known, axis(preferred_axis + step)), known));
    let normal = std::iter::once(cross(u, v)).chain(rejections).find(|normal| length(*normal) > 0.0);
    normal.map_or(axis(preferred_axis), |normal| normal.map(|component| component / length(normal)))
}

fn cross(u: [f64; 3], v: [f64; 3]) -> [f64; 3] {
    [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]]
}

fn dot(u: [f64; 3], v: [f64; 3]) -> f64 {
    u[0] * v[0] + u[1] * v[1] + u[2] * v[2]
}

fn length(u: [f64; 3]) -> f64 {
    dot(u, u).sqrt()
}
