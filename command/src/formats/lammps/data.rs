//! Data files, as `read_data` reads them.

use std::collections::HashMap;
use std::f64::consts::PI;

use super::AtomStyle;
use super::region::Region;
use crate::formats::columns::{Role, Rows, TextRows, advance_to_atom, expect_end_of_atoms};
use crate::formats::error::{Fault, excerpt};
use crate::formats::lines::Lines;
use crate::formats::number::{self, without_comment};
use crate::formats::{Cell, Label, ReadOptions, Snapshot};

pub(in crate::formats) fn read(lines: &mut Lines, options: &ReadOptions) -> Result<Option<Snapshot>, Fault> {
    if !lines.advance()? {
        return Ok(None);
    }
    let header = Header::read(lines)?;
    let mut snapshot = None;
    let mut masses = HashMap::new();
    let mut type_labels = HashMap::new();
    while lines.advance_to_content()? {
        if !is_section_name(lines.text()) {
            continue;
        }
        let name = without_comment(lines.text()).to_ascii_lowercase();
        match (&name.split_whitespace().collect::<Vec<_>>()[..], &mut snapshot) {
            (["atoms"], None) => snapshot = Some(read_atoms(lines, &header, !masses.is_empty(), options)?),
            (["atoms"], Some(_)) => return Err(lines.fault("this is a second Atoms section")),
            (["velocities"], None) => return Err(lines.fault("Velocities comes before Atoms")),
            (["velocities"], Some(snapshot)) => read_velocities(lines, snapshot)?,
            (["masses"], _) => {
                masses =
                    read_per_type(lines, &header, |word| Role::Mass.check(number::finite(word, "mass")?))?
            }
            (["atom", "type", "labels"], _) => {
                type_labels = read_per_type(lines, &header, |word| Ok(word.to_owned()))?
            }
            _ => {}
        }
    }
    let mut snapshot = snapshot.ok_or_else(|| lines.fault("the file ends without an Atoms section"))?;
    if !masses.is_empty() {
        for (number, label) in type_labels {
            if let Some(&mass) = masses.get(&number).or(masses.get(&label)) {
                masses.extend([(number, mass), (label, mass)]);
            }
        }
        assign_masses(&mut snapshot, &masses)?;
    }
    header.region.enclose(&mut snapshot, options);
    snapshot.note("a data file does not state its boundaries: the box is taken as periodic");
    Ok(Some(snapshot))
}

fn is_section_name(line: &str) -> bool {
    line.trim_start().starts_with(|first: char| first.is_ascii_alphabetic())
}

struct Header {
    /// TopoTools names the style in the title.
    style_in_title: Option<AtomStyle>,
    atoms: u64,
    atom_types: u64,
    has_bonds: bool,
    region: Region,
}

impl Header {
    /// Starts on the title, and leaves `lines` holding the name of the first section.
    fn read(lines: &mut Lines) -> Result<Self, Fault> {
        let style_in_title = lines
            .text()
            .split_whitespace()
            .skip_while(|word| *word != "atom_style")
            .nth(1)
            .and_then(AtomStyle::named);
        let (mut atoms, mut atom_types, mut has_bonds) = (None, 0, false);
        let mut bounds = [None, None, Some([-0.5, 0.5])];
        let mut tilts = [0.0; 3];
        let mut edges = [None, None, Some([0.0, 0.0, 1.0])];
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
            match words[..] {
                [number, "atoms"] => atoms = Some(count(number)?),
                [number, "atom", "types"] => atom_types = count(number)?,
                [number, "bonds"] => has_bonds = count(number)? > 0,
                [_, _, "xlo", "xhi"] => bounds[0] = Some(pair()?),
                [_, _, "ylo", "yhi"] => bounds[1] = Some(pair()?),
                [_, _, "zlo", "zhi"] => bounds[2] = Some(pair()?),
                [_, _, _, "xy", "xz", "yz"] => tilts = triple()?,
                [_, _, _, "avec"] => edges[0] = Some(triple()?),
                [_, _, _, "bvec"] => edges[1] = Some(triple()?),
                [_, _, _, "cvec"] => edges[2] = Some(triple()?),
                [_, _, _, "abc", "origin"] => origin = triple()?,
                // Skipping a damaged box line would leave the box at its default.
                [_, second, ..] if !is_section_name(&line) && !is_section_name(second) => {
                    return Err(lines
                        .fault(format!("{} is not a header line that LAMMPS knows", excerpt(lines.text()))));
                }
                _ => {}
            }
        }
        let region = match (bounds, edges) {
            (_, [Some(a), Some(b), Some(c)]) => {
                Cell::new([a, b, c], [true; 3]).map(|cell| Region { origin, cell })
            }
            ([Some(x), Some(y), Some(z)], _) => Region::from_bounds([x, y, z], tilts, [true; 3]),
            _ => Err("the header ends without the lines 'xlo xhi' and 'ylo yhi'".into()),
        };
        let region = region.map_err(|cause| lines.fault(cause))?;
        Ok(Self { style_in_title, atoms: atoms.unwrap_or_default(), atom_types, has_bonds, region })
    }
}

/// Starts on the name of the section, whose comment may give the style.
fn read_atoms(
    lines: &mut Lines,
    header: &Header,
    has_masses: bool,
    options: &ReadOptions,
) -> Result<Snapshot, Fault> {
    let hint = lines
        .text()
        .split_once('#')
        .and_then(|(_, comment)| AtomStyle::named(comment.split_whitespace().next()?));
    let stated = options.atom_style.or(hint).or(header.style_in_title);
    let count = header.atoms;
    advance_to_atom(lines, 0, count)?;
    lines.hold();
    let first_atom: Vec<&str> = without_comment(lines.text()).split_whitespace().collect();
    let width = first_atom.len();
    let style =
        stated.or_else(|| AtomStyle::infer(&first_atom, header.has_bonds, has_masses)).ok_or_else(|| {
            lines.fault(format!("cannot tell the atom style from {width} columns; pass --atom-style"))
        })?;
    if !style.fits(width) {
        return Err(
            lines.fault(format!("{width} columns do not fit atom style {}; pass --atom-style", style.name))
        );
    }

    let mut roles = style.roles();
    let sphere = style.column("diameter").zip(style.column("density"));
    if let Some((_, density)) = sphere {
        roles[density] = Role::Mass;
    }
    let mut atoms = TextRows::new(Rows::new("LAMMPS data", &roles)?, options.decimal);
    for index in 0..count {
        advance_to_atom(lines, index, count)?;
        if is_section_name(lines.text()) {
            return Err(lines.fault(format!("the Atoms section ends after {index} of {count} atoms")));
        }
        atoms.push_atom(lines, index, count, Some(width))?;
        let snapshot = &mut atoms.rows.snapshot;
        if let Some(Label::Integer(kind)) =
            snapshot.types.as_ref().map(|types| types.get(snapshot.positions.len() - 1))
            && !(1..=header.atom_types).contains(&kind)
        {
            let (types, style) = (header.atom_types, style.name);
            return Err(lines.fault(format!(
                "type {kind} is not among the {types} atom types; is --atom-style {style} right?"
            )));
        }
        if let Some((diameter, _)) = sphere
            && let Some(mass) = snapshot.masses.as_mut().and_then(|masses| masses.last_mut())
        {
            *mass = sphere_mass(&atoms.fields.get(lines.text(), diameter), *mass)
                .map_err(|cause| lines.fault(cause))?;
        }
    }
    expect_end_of_atoms(lines, count, is_section_name)?;
    let mut snapshot = atoms.finish()?;
    let origin = if stated.is_some() { "" } else { ", judging by the columns" };
    snapshot.note(format!("atom style {}{origin}", style.name));
    Ok(snapshot)
}

/// The density of a point particle is its mass.
fn sphere_mass(diameter: &str, density: f64) -> Result<f64, String> {
    let diameter = number::finite(diameter, "the diameter")?;
    Role::Mass.check(if diameter == 0.0 { density } else { density * PI / 6.0 * diameter.powi(3) })
}

/// Velocities may be in another order than the atoms.
fn read_velocities(lines: &mut Lines, snapshot: &mut Snapshot) -> Result<(), Fault> {
    let count = snapshot.positions.len();
    let mut waiting: HashMap<Label<'_>, usize> =
        snapshot.ids.iter().flat_map(|ids| ids.iter()).zip(0..).collect();
    if waiting.len() < count {
        return Err(lines.fault("velocities cannot be matched to atoms, because two atoms have the same id"));
    }
    let mut velocities = vec![[0.0; 3]; count];
    for index in 0..count {
        if !lines.advance_to_content()? || is_section_name(lines.text()) {
            return Err(lines.fault(format!("the Velocities section ends after {index} of {count} atoms")));
        }
        let words: Vec<&str> = without_comment(lines.text()).split_whitespace().take(4).collect();
        let (id, components) = words.split_first().unwrap_or((&"", &[]));
        let row = id.parse().ok().and_then(|id| waiting.remove(&Label::Integer(id)));
        let row = row.ok_or_else(|| {
            lines.fault(format!("atom {} does not exist, or already has a velocity", excerpt(id)))
        })?;
        velocities[row] =
            number::finite_array(components, "the velocity").map_err(|cause| lines.fault(cause))?;
    }
    snapshot.velocities = Some(velocities);
    expect_end_of_atoms(lines, count as u64, is_section_name)
}

/// Reads a section that has a line of `type value` for each atom type.
fn read_per_type<T>(
    lines: &mut Lines,
    header: &Header,
    parse: fn(&str) -> Result<T, String>,
) -> Result<HashMap<String, T>, Fault> {
    let mut values = HashMap::new();
    for _ in 0..header.atom_types {
        lines.require("every atom type is listed")?;
        let [kind, value, ..] = without_comment(lines.text()).split_whitespace().collect::<Vec<_>>()[..]
        else {
            let (types, text) = (header.atom_types, excerpt(lines.text()));
            return Err(
                lines.fault(format!("expected a line for each of the {types} atom types, found {text}"))
            );
        };
        values.insert(kind.to_owned(), parse(value).map_err(|cause| lines.fault(cause))?);
    }
    Ok(values)
}

fn assign_masses(snapshot: &mut Snapshot, masses: &HashMap<String, f64>) -> Result<(), Fault> {
    if let (None, Some(types)) = (&snapshot.masses, &snapshot.types) {
        let masses: HashMap<Label<'_>, f64> =
            masses.iter().map(|(kind, mass)| (kind.as_str().into(), *mass)).collect();
        let mass = |kind| {
            masses
                .get(&kind)
                .copied()
                .ok_or_else(|| format!("Masses has no line for type {}", excerpt(&kind.to_string())))
        };
        snapshot.masses = Some(types.iter().map(mass).collect::<Result<_, _>>()?);
    }
    Ok(())
}
