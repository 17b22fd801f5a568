//! The header of a data file: its counts and its box.

use super::AtomStyle;
use super::region::{Region, length_unit};
use crate::formats::Cell;
use crate::formats::error::{Fault, excerpt};
use crate::formats::lines::Lines;
use crate::formats::number::{self, without_comment};

const DEFAULT_BOUNDS: [f64; 2] = [-0.5, 0.5];

pub(super) struct Header {
    /// TopoTools names the style in the title.
    pub style_in_title: Option<AtomStyle>,
    /// `write_data` names the units in the title.
    pub unit: Option<String>,
    pub atoms: u64,
    pub atom_types: u64,
    pub has_bonds: bool,
    pub has_ellipsoids: bool,
    pub region: Region,
    /// Whether the file leaves out the size of the box along x, y and z.
    pub is_default: [bool; 3],
}

pub(super) fn is_section_name(line: &str) -> bool {
    line.trim_start().starts_with(|first: char| first.is_ascii_alphabetic())
}

impl Header {
    /// Starts on the title, and leaves `lines` holding the name of the first section.
    pub fn read(lines: &mut Lines) -> Result<Self, Fault> {
        let title: Vec<&str> =
            lines.text().split([' ', '\t', ',', '=']).filter(|word| !word.is_empty()).collect();
        let after = |key: &str| title.iter().position(|word| *word == key).map(|place| &title[place + 1..]);
        let style_in_title = after("atom_style").and_then(AtomStyle::named);
        let unit = after("units").and_then(|words| length_unit(words.first()?));
        let mut atoms = None;
        let mut atom_types = 0;
        let mut has_bonds = false;
        let mut has_ellipsoids = false;
        let mut bounds = [None; 3];
        let mut tilts = [0.0; 3];
        let mut edges = [None; 3];
        let mut origin = [0.0, 0.0, -0.5];
        loop {
            lines.require("the Atoms section")?;
            if is_section_name(lines.text()) && atoms.is_some() {
                lines.hold();
                break;
            }
            let line = without_comment(lines.text()).to_ascii_lowercase();
            let words: Vec<&str> = line.split_whitespace().collect();
            let count = |word: &str| {
                number::count(word).ok_or_else(|| lines.fault(format!("{} is not a count", excerpt(word))))
            };
            let pair = || number::finite_array(&words[..2], "the box").map_err(|cause| lines.fault(cause));
            let triple = || number::finite_array(&words[..3], "the box").map_err(|cause| lines.fault(cause));
            // LAMMPS ignores whatever follows a keyword.
            match words[..] {
                _ if is_section_name(&line) => {}
                [number, "atoms", ..] => atoms = Some(count(number)?),
                [number, "atom", "types", ..] => atom_types = count(number)?,
                [number, "bonds", ..] => has_bonds = count(number)? > 0,
                [number, "ellipsoids", ..] => has_ellipsoids = count(number)? > 0,
                [_, _, "xlo", "xhi", ..] => bounds[0] = Some(pair()?),
                [_, _, "ylo", "yhi", ..] => bounds[1] = Some(pair()?),
                [_, _, "zlo", "zhi", ..] => bounds[2] = Some(pair()?),
                [_, _, _, "xy", "xz", "yz", ..] => tilts = triple()?,
                [_, _, _, "avec", ..] => edges[0] = Some(triple()?),
                [_, _, _, "bvec", ..] => edges[1] = Some(triple()?),
                [_, _, _, "cvec", ..] => edges[2] = Some(triple()?),
                [_, _, _, "abc", "origin", ..] => origin = triple()?,
                [first, second, ..] if number::count(first).is_some() && is_counted_thing(second) => {}
                // Skipping a damaged box line would leave the box at its default.
                _ if line.contains(char::is_alphanumeric) => {
                    return Err(lines
                        .fault(format!("{} is not a header line that LAMMPS knows", excerpt(lines.text()))));
                }
                _ => {}
            }
        }
        let is_general = edges.iter().any(Option::is_some);
        let region = if is_general {
            let unit_edge = |axis: usize| [0, 1, 2].map(|other| f64::from(other == axis));
            let edges = [0, 1, 2].map(|axis| edges[axis].unwrap_or(unit_edge(axis)));
            Cell::new(edges, [true; 3]).map(|cell| Region { origin, cell })
        } else {
            Region::from_bounds(bounds.map(|bounds| bounds.unwrap_or(DEFAULT_BOUNDS)), tilts, [true; 3])
        };
        Ok(Self {
            style_in_title,
            unit,
            atoms: atoms.unwrap_or_default(),
            atom_types,
            has_bonds,
            has_ellipsoids,
            region: region.map_err(|cause| lines.fault(cause))?,
            is_default: [0, 1, 2]
                .map(|axis| if is_general { edges[axis].is_none() } else { bounds[axis].is_none() }),
        })
    }
}

/// Fixes add counts of their own, so any word will do but one of a box line.
fn is_counted_thing(word: &str) -> bool {
    is_section_name(word) && !["xlo", "ylo", "zlo", "xy", "avec", "bvec", "cvec", "abc"].contains(&word)
}
