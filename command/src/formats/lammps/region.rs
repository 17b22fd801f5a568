//! The box as LAMMPS describes it: an origin and three edge vectors.

use crate::formats::{Cell, ReadOptions, Snapshot};

/// Two-dimensional runs keep a box that straddles z = 0 and is about one length unit thick.
const THICKEST_2D_BOX: f64 = 2.0;

pub(super) struct Region {
    pub origin: [f64; 3],
    pub cell: Cell,
}

impl Region {
    pub fn from_bounds(
        bounds: [[f64; 2]; 3],
        [xy, xz, yz]: [f64; 3],
        periodic: [bool; 3],
    ) -> Result<Self, String> {
        let [x, y, z] = bounds.map(|[low, high]| high - low);
        if x.min(y).min(z) < 0.0 {
            return Err("an upper bound of the box is below its lower bound".into());
        }
        let cell = Cell::new([[x, 0.0, 0.0], [xy, y, 0.0], [xz, yz, z]], periodic)?;
        Ok(Self { origin: bounds.map(|[low, _]| low), cell })
    }

    pub fn unscale(&self, [u, v, w]: [f64; 3]) -> [f64; 3] {
        let [a, b, c] = self.cell.vectors;
        std::array::from_fn(|axis| self.origin[axis] + u * a[axis] + v * b[axis] + w * c[axis])
    }

    /// Gives the snapshot its box. Neither format says when a run is two-dimensional, and in three
    /// dimensions the atoms of such a run would meet their own images across z.
    pub fn enclose(&self, snapshot: &mut Snapshot, options: &ReadOptions) {
        snapshot.cell = Some(self.cell);
        let (bottom, thickness) = (self.origin[2], self.cell.vectors[2][2]);
        let is_thin = bottom < 0.0 && bottom + thickness > 0.0 && thickness <= THICKEST_2D_BOX;
        let is_flat = || snapshot.positions.iter().all(|position| position[2].abs() <= 1e-12 * thickness);
        if options.dimensions.is_none() && snapshot.dimensions == 3 && is_thin && is_flat() {
            snapshot.positions.iter_mut().for_each(|position| position[2] = 0.0);
            snapshot.dimensions = 2;
            snapshot.note(
                "every z is 0 in a thin box, so the system is taken as 2D; --dimensions 3 overrides this",
            );
        }
    }
}
