//! The boundary conditions, from `--box`, `--periodic` and the file.

use std::str::FromStr;

use clap::Args;
use pvl_runtime::{Domain, Vec3};

use super::options::{finite, zero_or_more};
use crate::formats::{CellNeeds, Snapshot};
use crate::report::rounded;

const AXES: [char; 3] = ['x', 'y', 'z'];
const HEADING: &str = "Boundaries";

#[derive(Args)]
pub struct Boundary {
    /// A periodic box: L, or Lx,Ly,Lz, or nine numbers (rows a, b, c); in 2D also Lx,Ly or four
    /// numbers [default: the file's, else open]
    #[arg(long = "box", value_name = "L", allow_hyphen_values = true, help_heading = HEADING)]
    vectors: Option<BoxVectors>,

    /// Which axes wrap: xyz, xy, z and so on, or none [default: all with --box, else the file's]
    #[arg(long, value_name = "AXES", help_heading = HEADING)]
    periodic: Option<PeriodicAxes>,
}

/// Rows a, b and c. One that was not given is zero.
#[derive(Clone, Copy)]
struct BoxVectors([[f64; 3]; 3]);

impl FromStr for BoxVectors {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let fields: Vec<_> = text.split([',', ' ']).filter(|field| !field.is_empty()).collect();
        let parse = if fields.len() <= 3 { zero_or_more } else { finite };
        let rectangular = |x, y, z| [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]];
        Ok(Self(match fields.into_iter().map(parse).collect::<Result<Vec<_>, _>>()?[..] {
            [side] => rectangular(side, side, side),
            [x, y] => rectangular(x, y, 0.0),
            [x, y, z] => rectangular(x, y, z),
            [ax, ay, bx, by] => [[ax, ay, 0.0], [bx, by, 0.0], [0.0; 3]],
            [ax, ay, az, bx, by, bz, cx, cy, cz] => [[ax, ay, az], [bx, by, bz], [cx, cy, cz]],
            _ => return Err("give one length, one for each axis, or every component of the vectors".into()),
        }))
    }
}

#[derive(Clone, Copy)]
struct PeriodicAxes([bool; 3]);

impl FromStr for PeriodicAxes {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.to_ascii_lowercase();
        let axes = AXES.map(|axis| text.contains(axis));
        let named = axes.into_iter().filter(|wraps| *wraps).count();
        if text == "none" || (named > 0 && named == text.len()) {
            Ok(Self(axes))
        } else {
            Err("name each of x, y and z at most once, or say none")
        }
    }
}

impl Boundary {
    pub fn needs(&self) -> CellNeeds {
        let axes = self.periodic.map(|PeriodicAxes(axes)| axes);
        let vectors = self.vectors.is_none() && axes != Some([false; 3]);
        CellNeeds {
            vectors,
            periodicity: vectors && axes.is_none(),
            wraps_z: axes.is_some_and(|axes| axes[2]),
        }
    }

    pub fn domain(&self, snapshot: &Snapshot) -> Result<Domain, String> {
        let is_flat = snapshot.dimensions == 2;
        let (vectors, periodic) = match (self.vectors, snapshot.cell) {
            (Some(BoxVectors(vectors)), _) => (vectors, [true, true, !is_flat]),
            (None, Some(cell)) => {
                // An open axis with no length in the file has a unit vector standing in for it.
                let is_stand_in = |axis: usize| {
                    !cell.periodic[axis] && (Vec3::from(cell.vectors[axis]).norm() - 1.0).abs() < 1e-12
                };
                let stated = |axis| if is_stand_in(axis) { [0.0; 3] } else { cell.vectors[axis] };
                (std::array::from_fn(stated), cell.periodic)
            }
            (None, None) => ([[0.0; 3]; 3], [false; 3]),
        };
        let periodic = self.periodic.map_or(periodic, |PeriodicAxes(axes)| axes);
        let [a, b, c]: [_; 3] = std::array::from_fn(|axis| periodic[axis].then_some(vectors[axis]));
        if is_flat && (c.is_some() || [a, b].iter().flatten().any(|vector| vector[2] != 0.0)) {
            return Err("the system is two-dimensional, but its box repeats in z; pass --dimensions 3".into());
        }
        if let Some(axis) = [a, b, c].iter().position(|vector| *vector == Some([0.0; 3])) {
            return Err(format!(
                "{} is periodic, but the box has no length along it; give one with --box, or leave the axis \
                 out of --periodic",
                AXES[axis]
            ));
        }
        // Positions always have a z, so a flat system's box is a slab.
        Domain::triclinic_along([a, b, c]).map_err(|error| error.to_string())
    }
}

/// The box in words, such as `10 x 10 x open, periodic in xy`.
pub fn describe(domain: &Domain, dimensions: usize) -> String {
    let vectors = &domain.vectors()[..dimensions];
    let periodic: String =
        vectors.iter().zip(AXES).filter_map(|(vector, axis)| vector.and(Some(axis))).collect();
    if periodic.is_empty() {
        return "open".into();
    }
    let is_tilted = vectors.iter().enumerate().any(|(axis, vector)| {
        vector.is_some_and(|vector| (0..3).any(|other| other != axis && vector[other] != 0.0))
    });
    let edges = vectors.iter().enumerate().map(|(axis, vector)| match vector {
        None => "open".to_owned(),
        Some(vector) if is_tilted => {
            format!("({})", vector.map(|component| rounded(component, 6))[..dimensions].join(", "))
        }
        Some(vector) => rounded(vector[axis].abs(), 6),
    });
    format!("{}, periodic in {periodic}", edges.collect::<Vec<_>>().join(" x "))
}
