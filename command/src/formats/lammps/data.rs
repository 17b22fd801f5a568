//! Data files, as `read_data` reads them.

use std::collections::HashMap;

use super::header::{Header, is_section_name};
use super::inference::{Choice, Evidence};
use super::section::Section;
use super::types::TypeLabels;
use super::{AtomStyle, masses};
use crate::formats::columns::{Rows, TextRows};
use crate::formats::error::{Fault, excerpt};
use crate::formats::lines::Lines;
use crate::formats::number::{self, without_comment};
use crate::formats::{Label, Needs, ReadOptions, Snapshot};

pub(in crate::formats) fn read(lines: &mut Lines, options: &ReadOptions) -> Result<Option<Snapshot>, Fault> {
    if !lines.advance()? {
        return Ok(None);
    }
    // Masses are not a column as it stands, so as weights they are copied once they are known.
    let weights = options.needs.weights.clone().filter(|_| !options.needs.weighs_by_mass());
    let needs = &Needs { masses: options.needs.reads_masses(), weights, ..options.needs.clone() };
    let header = Header::read(lines)?;
    let sections = read_sections(lines, needs)?;
    let atoms = sections.get("atoms").ok_or_else(|| lines.fault("the file ends without an Atoms section"))?;
    atoms.expect_atoms("Atoms", header.atoms)?;
    let Some(first_atom) = atoms.rows().next() else { return Ok(None) };

    let hint: Vec<&str> = atoms.hint.split([' ', '\t', ',']).filter(|word| !word.is_empty()).collect();
    let mut stated = [AtomStyle::named(&hint), header.style_in_title.clone()].into_iter().flatten();
    let stated = options.atom_style.clone().or_else(|| stated.next());
    let width = first_atom.words().count();
    let evidence =
        Evidence { header: &header, atoms, width, has_masses: sections.contains_key("masses"), needs };
    let Choice { style, note } = evidence.choose(stated).map_err(|cause| first_atom.fault(cause))?;
    let mut snapshot = read_atoms(&evidence, &style, options)?;
    snapshot.note(note);

    let labels = TypeLabels::new(sections.get("atom type labels"), sections.get("masses"));
    let types = &mut snapshot.types[0].labels;
    *types = types.iter().map(|kind| labels.number_of(kind)).collect();
    match (&mut snapshot.masses, sections.get("masses")) {
        (Some(densities), _) => masses::multiply_by_sizes(densities, &style, atoms, &sections)?,
        (None, Some(section)) if needs.masses => {
            snapshot.masses = Some(masses::by_type(section, types, &labels)?)
        }
        (None, _) => {}
    }
    if needs.types {
        let by_label = labels.naming(types);
        snapshot.types.extend(by_label);
    } else {
        snapshot.types.clear();
    }
    if let Some(section) = sections.get("velocities") {
        snapshot.velocities = Some(match_velocities(section, &snapshot)?);
    }
    enclose(&mut snapshot, header, options);
    Ok(Some(snapshot))
}

/// The sections that the job needs, by their names in lower case.
fn read_sections(lines: &mut Lines, needs: &Needs) -> Result<HashMap<&'static str, Section>, Fault> {
    let mut wanted = vec!["atoms", "masses", "atom type labels"];
    wanted.extend(needs.velocities.then_some("velocities"));
    wanted.extend(masses::SHAPES.iter().map(|shape| shape.section).filter(|_| needs.masses));
    let mut sections = HashMap::new();
    while lines.advance_to_content()? {
        if !is_section_name(lines.text()) {
            continue;
        }
        let name = without_comment(lines.text()).to_ascii_lowercase();
        let Some(&name) = wanted.iter().find(|wanted| name.split_whitespace().eq(wanted.split(' '))) else {
            continue;
        };
        let section = Section::read(lines)?;
        let line = section.line;
        if sections.insert(name, section).is_some() && name == "atoms" {
            return Err(Fault::at(line, "this is a second Atoms section"));
        }
    }
    Ok(sections)
}

/// The types are always read, since they show whether the style is right.
fn read_atoms(evidence: &Evidence<'_>, style: &AtomStyle, options: &ReadOptions) -> Result<Snapshot, Fault> {
    let Evidence { header, atoms, width, needs, .. } = *evidence;
    let rows = Rows::new("LAMMPS data", &style.layout(), &Needs { types: true, ..needs.clone() })?;
    let mut table = TextRows::new(rows, options.decimal);
    for (index, atom) in atoms.rows().enumerate() {
        table.push_counted(without_comment(atom.text), atom.line, index as u64, header.atoms, Some(width))?;
        let is_known = match table.rows.snapshot.types[0].labels.get(index) {
            Label::Integer(kind) => (1..=header.atom_types).contains(&kind),
            Label::Text(label) => !number::is_numeric(label),
        };
        if !is_known {
            return Err(atom.fault(format!(
                "type {:.20} is not among the {} atom types; is --atom-style {} right?",
                table.rows.snapshot.types[0].labels.get(index),
                header.atom_types,
                style.name.replace(' ', ",")
            )));
        }
    }
    table.finish()
}

/// Velocities may be in another order than the atoms.
fn match_velocities(section: &Section, snapshot: &Snapshot) -> Result<Vec<[f64; 3]>, Fault> {
    let count = snapshot.positions.len();
    section.expect_atoms("Velocities", count as u64)?;
    let mut waiting: HashMap<Label<'_>, usize> =
        snapshot.ids.iter().flat_map(|ids| ids.iter()).zip(0..).collect();
    if waiting.len() < count {
        let cause = "velocities cannot be matched to atoms, because two atoms have the same id";
        return Err(Fault::at(section.line, cause));
    }
    let mut velocities = vec![[0.0; 3]; count];
    for row in section.rows() {
        let id = row.word(0);
        let atom = waiting.remove(&Label::from(id)).ok_or_else(|| {
            row.fault(format!("atom {} does not exist, or already has a velocity", excerpt(id)))
        })?;
        let components: Vec<&str> = row.words().skip(1).take(3).collect();
        velocities[atom] =
            number::finite_array(&components, "the velocity").map_err(|cause| row.fault(cause))?;
    }
    Ok(velocities)
}

fn enclose(snapshot: &mut Snapshot, header: Header, options: &ReadOptions) {
    header.region.enclose(snapshot, options);
    snapshot.unit = header.unit;
    let needs = &options.needs;
    snapshot.note_on_periodicity(
        needs,
        "a data file does not state its boundaries: the box is taken as periodic",
    );
    let dimensions = options.dimensions.map_or(snapshot.dimensions, usize::from);
    for axis in (0..dimensions).filter(|&axis| header.is_default[axis]) {
        let name = ['x', 'y', 'z'][axis];
        let note = format!(
            "the header has no box along {name}, so it is 1 long, as in LAMMPS; --box overrides this"
        );
        snapshot.note_on_box(needs, note);
    }
}
