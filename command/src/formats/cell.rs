//! The simulation box that a file states.

/// A box of finite, non-zero volume.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    /// Rows a, b and c. In two dimensions c is (0, 0, 1) and is not periodic.
    pub vectors: [[f64; 3]; 3],
    pub periodic: [bool; 3],
}

impl Cell {
    /// A zero vector on an axis that does not wrap, as written for slabs and wires, becomes a unit
    /// vector at right angles to the others.
    pub(super) fn new(mut vectors: [[f64; 3]; 3], periodic: [bool; 3]) -> Result<Self, String> {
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

    /// The crystallographic setting: a along x and b in the xy plane. Angles are in degrees.
    pub(super) fn from_lengths_and_angles([a, b, c]: [f64; 3], angles: [f64; 3]) -> Result<Self, String> {
        // cos(90°) is 6e-17 in floating point, which would make a rectangular box look tilted.
        let [cos_alpha, cos_beta, cos_gamma] =
            angles.map(|angle| if angle == 90.0 { 0.0 } else { angle.to_radians().cos() });
        let sin_gamma = angles[2].to_radians().sin();
        let slant = (cos_alpha - cos_beta * cos_gamma) / sin_gamma;
        let height = (1.0 - cos_beta * cos_beta - slant * slant).sqrt();
        if !(height > 0.0 && sin_gamma > 0.0 && a.min(b).min(c) > 0.0) {
            return Err("no box has these lengths and angles".into());
        }
        Self::new(
            [[a, 0.0, 0.0], [b * cos_gamma, b * sin_gamma, 0.0], [c * cos_beta, c * slant, c * height]],
            [true; 3],
        )
    }

    pub(super) fn rectangular([x, y, z]: [f64; 3], periodic: [bool; 3]) -> Result<Self, String> {
        Self::new([[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]], periodic)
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
