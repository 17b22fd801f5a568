//! The box as LAMMPS describes it: an origin and three edge vectors.

use crate::formats::{Cell, ReadOptions, Snapshot};

/// A box this thin is that of a two-dimensional run, however short its other sides.
const THIN: f64 = 2.0;
/// Scaled coordinates have six digits by default.
const ROUNDING: f64 = 1e-6;

/// The unit of length of a `units` style.
pub(super) fn length_unit(style: &str) -> Option<String> {
    let unit = match style {
        "lj" => "σ",
        "real" | "metal" => "Å",
        "si" => "m",
        "cgs" => "cm",
        "electron" => "bohr",
        "micro" => "µm",
        "nano" => "nm",
        _ => return None,
    };
    Some(unit.to_owned())
}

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

    pub fn is_tilted(&self) -> bool {
        (0..3).any(|axis| (0..3).any(|other| other != axis && self.cell.vectors[axis][other] != 0.0))
    }

    /// Whether a position is within the bounds that enclose the box.
    pub fn may_hold(&self, position: [f64; 3]) -> bool {
        (0..3).all(|axis| {
            let reach =
                |pick: fn(f64, f64) -> f64| self.cell.vectors.iter().map(|edge| pick(edge[axis], 0.0)).sum();
            (reach(f64::min)..=reach(f64::max)).contains(&(position[axis] - self.origin[axis]))
        })
    }

    /// Gives the snapshot its box. Neither format says when a run is two-dimensional, and in three
    /// dimensions the atoms of such a run would meet their own images across z. Its box straddles z = 0,
    /// wraps in z, and is usually one lattice spacing thick, which may be any length.
    pub fn enclose(&self, snapshot: &mut Snapshot, options: &ReadOptions) {
        snapshot.cell = Some(self.cell);
        let [a, b, c] = self.cell.vectors;
        let thickness = c[2];
        let straddles = self.origin[2] < 0.0 && self.origin[2] + thickness > 0.0;
        let is_thinnest = self.cell.periodic[2] && thickness < a[0].hypot(a[1]).max(b[0].hypot(b[1]));
        let is_plane = a[2] == 0.0 && b[2] == 0.0 && straddles && (thickness <= THIN || is_thinnest);
        let is_flat = || snapshot.positions.iter().all(|position| position[2].abs() <= ROUNDING * thickness);
        let may_be_flat = options.leaves_dimensions() || options.dimensions == Some(2);
        if may_be_flat && snapshot.dimensions == 3 && is_plane && is_flat() {
            snapshot.positions.iter_mut().for_each(|position| position[2] = 0.0);
            snapshot.dimensions = 2;
            if options.dimensions.is_none() {
                let note =
                    "every z is 0 in a thin box, so the system is taken as 2D; --dimensions 3 overrides this";
                snapshot.note(note);
            }
        }
    }
}
