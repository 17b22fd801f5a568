//! Protein Data Bank files. Each model is a frame.

use std::ops::Range;

use super::error::{Fault, excerpt};
use super::lines::Lines;
use super::{Cell, Snapshot, fields, number};

/// Remembers the last `CRYST1` record, which holds for every model after it.
#[derive(Default)]
pub(super) struct Models {
    cell: Option<Cell>,
    cell_note: Option<String>,
}

impl Models {
    pub fn read_frame(&mut self, lines: &mut Lines) -> Result<Option<Snapshot>, Fault> {
        let mut snapshot = Snapshot::new("PDB");
        let (mut in_model, mut ended) = (false, false);
        let mut alternates = 0_u64;
        while !ended && lines.advance()? {
            let line = lines.text();
            let has_atoms = !snapshot.positions.is_empty();
            let record = line
                .trim_start()
                .split(|character: char| !character.is_ascii_alphabetic())
                .next()
                .unwrap_or_default();
            let is = |name: &str| {
                record.get(..record.len().min(6)).is_some_and(|record| record.eq_ignore_ascii_case(name))
            };
            if is("ATOM") || is("HETATM") {
                push_atom(&mut snapshot, line).map_err(|cause| lines.fault(cause))?;
                alternates += u64::from(!columns(line, 16..17).is_empty());
            } else if is("CRYST") {
                self.read_cell(line).map_err(|cause| lines.fault(cause))?;
            } else if is("MODEL") {
                in_model = true;
                ended = has_atoms;
                if ended {
                    lines.hold();
                }
            } else if is("END") || is("ENDMDL") {
                in_model = false;
                ended = has_atoms;
            } else if record.is_empty()
                && !line.starts_with('#')
                && (line.contains("ATOM  ") || line.contains("HETATM"))
            {
                return Err(
                    lines.fault(format!("the atom record {} does not start in column 1", excerpt(line)))
                );
            }
        }
        if in_model && !ended {
            return Err(lines.fault("the file ends inside a MODEL, before its ENDMDL"));
        }
        if snapshot.positions.is_empty() {
            return Ok(None);
        }
        snapshot.cell = self.cell;
        snapshot.note("lengths are in Å; types are elements, or atom names where there is none");
        snapshot.notes.extend(self.cell_note.clone());
        if alternates > 0 {
            snapshot.note(format!("{alternates} atoms are alternate locations, and all are kept"));
        }
        if !ended {
            snapshot.note("there is no END record; check that the file is complete");
        }
        Ok(Some(snapshot))
    }

    fn read_cell(&mut self, line: &str) -> Result<(), String> {
        let words = [6..15, 15..24, 24..33, 33..40, 40..47, 47..54].map(|range| columns(line, range));
        let [a, b, c, alpha, beta, gamma] = number::finite_array(&words, "CRYST1")?;
        // The format asks for a unit cube where there is no crystal, and some programs write zeros.
        if [a, b, c] == [1.0; 3] || [a, b, c] == [0.0; 3] {
            *self = Self { cell: None, cell_note: Some("CRYST1 is a placeholder, not a box".into()) };
            return Ok(());
        }
        self.cell = Some(Cell::from_lengths_and_angles([a, b, c], [alpha, beta, gamma])?);
        let group = columns(line, 55..66);
        let is_whole_cell = matches!(group.replace(' ', "").as_str(), "" | "P1" | "p1");
        self.cell_note =
            (!is_whole_cell).then(|| format!("space group {group}: symmetry copies are not generated"));
        Ok(())
    }
}

fn push_atom(snapshot: &mut Snapshot, line: &str) -> Result<(), String> {
    if line.chars().count() < 54 {
        return Err(format!("{} ends before column 54, where z ends", excerpt(line)));
    }
    snapshot.positions.push([
        number::finite(columns(line, 30..38), "x (columns 31-38)")?,
        number::finite(columns(line, 38..46), "y (columns 39-46)")?,
        number::finite(columns(line, 46..54), "z (columns 47-54)")?,
    ]);
    // Serial numbers above 99999 spill into the blanks after ATOM.
    let serial_start = if line.starts_with(['A', 'a']) { 4 } else { 6 };
    snapshot.ids.get_or_insert_default().push(columns(line, serial_start..11).into());
    // Before version 2 of the format, these columns held a line number.
    let element = Some(columns(line, 76..78)).filter(|element| element.starts_with(char::is_alphabetic));
    snapshot.types.get_or_insert_default().push(element.unwrap_or(columns(line, 12..16)).into());
    Ok(())
}

/// Trimmed, and empty beyond the end of the line.
fn columns(line: &str, range: Range<usize>) -> &str {
    fields::fixed(line, range).trim()
}
