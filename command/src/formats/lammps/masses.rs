//! The mass of each atom of a data file, as LAMMPS works it out.

use std::collections::HashMap;
use std::f64::consts::PI;

use super::AtomStyle;
use super::section::{Row, Section};
use super::types::TypeLabels;
use crate::formats::error::{Fault, excerpt};
use crate::formats::role::Role;
use crate::formats::{Label, Labels};

/// A kind of particle whose size is in a section of its own.
pub(super) struct Shape {
    pub section: &'static str,
    flag: &'static str,
    /// The volume of an atom whose flag is 0.
    plain_size: f64,
    /// How many numbers of a row give the size.
    numbers: usize,
    size: fn(&[f64]) -> f64,
}

pub(super) const SHAPES: [Shape; 3] = [
    Shape {
        section: "ellipsoids",
        flag: "ellipsoidflag",
        plain_size: 1.0,
        numbers: 3,
        size: ellipsoid_volume,
    },
    Shape { section: "lines", flag: "lineflag", plain_size: PI / 6.0, numbers: 4, size: line_length },
    Shape {
        section: "triangles",
        flag: "triangleflag",
        plain_size: PI / 6.0,
        numbers: 9,
        size: triangle_area,
    },
];

fn ellipsoid_volume(diameters: &[f64]) -> f64 {
    PI / 6.0 * diameters.iter().product::<f64>()
}

fn line_length(ends: &[f64]) -> f64 {
    (ends[2] - ends[0]).hypot(ends[3] - ends[1])
}

fn triangle_area(corners: &[f64]) -> f64 {
    let [u, v] = [3, 6].map(|corner| [0, 1, 2].map(|axis| corners[corner + axis] - corners[axis]));
    let [x, y, z] = [(1, 2), (2, 0), (0, 1)].map(|(a, b)| u[a] * v[b] - u[b] * v[a]);
    0.5 * x.hypot(y).hypot(z)
}

/// Turns each atom's density into its mass. That of a point particle is its mass already.
pub(super) fn multiply_by_sizes(
    masses: &mut [f64],
    style: &AtomStyle,
    atoms: &Section,
    sections: &HashMap<&str, Section>,
) -> Result<(), Fault> {
    if let Some(column) = style.column("diameter") {
        for (mass, atom) in masses.iter_mut().zip(atoms.rows()) {
            let diameter = atom.number(column, "the diameter")?;
            *mass *= if diameter == 0.0 { 1.0 } else { ellipsoid_volume(&[diameter; 3]) };
        }
    }
    for shape in &SHAPES {
        let Some(column) = style.column(shape.flag) else { continue };
        let rows = sections.get(shape.section).into_iter().flat_map(Section::rows);
        let by_id: HashMap<&str, Row<'_>> = rows.map(|row| (row.word(0), row)).collect();
        for (mass, atom) in masses.iter_mut().zip(atoms.rows()) {
            *mass *= match by_id.get(atom.word(0)) {
                _ if atom.word(column) == "0" => shape.plain_size,
                Some(row) => {
                    let numbers = (1..=shape.numbers).map(|index| row.number(index, "a value of the shape"));
                    (shape.size)(&numbers.collect::<Result<Vec<_>, _>>()?)
                }
                None => return Err(atom.fault(format!("the atom is not among the {}", shape.section))),
            };
        }
    }
    let mut checked = masses.iter().zip(atoms.rows());
    checked.try_for_each(|(&mass, atom)| Role::Mass.check(mass).map(drop).map_err(|cause| atom.fault(cause)))
}

/// From the `Masses` section.
pub(super) fn by_type(section: &Section, types: &Labels, labels: &TypeLabels<'_>) -> Result<Vec<f64>, Fault> {
    let mut masses = HashMap::new();
    for row in section.rows() {
        let mass = Role::Mass.check(row.number(1, "mass")?).map_err(|cause| row.fault(cause))?;
        masses.insert(labels.number_of(Label::from(row.word(0))), mass);
    }
    let mass = |kind: Label<'_>| {
        let missing = || format!("Masses has no line for type {}", excerpt(&kind.to_string()));
        masses.get(&kind).copied().ok_or_else(|| Fault::at(section.line, missing()))
    };
    types.iter().map(mass).collect()
}
