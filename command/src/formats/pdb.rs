//! Protein Data Bank files. Each model is a frame.

use std::ops::Range;

use super::error::{Fault, excerpt};
use super::lines::Lines;
use super::{Cell, Label, Naming, Needs, Snapshot, fields, number};

const LARGEST_SERIAL: u64 = 99_999;
/// An atom's name and residue, by which the first atom of a frame is known again.
const IDENTITY: Range<usize> = 12..27;
const WEIGHTS: [(&str, Range<usize>); 2] = [("occupancy", 54..60), ("tempFactor", 60..66)];

/// Remembers the last `CRYST1` record, which holds for every model after it.
#[derive(Default)]
pub(super) struct Models {
    crystal: Option<Crystal>,
}

/// A `CRYST1` record.
struct Crystal {
    line: u64,
    text: String,
}

impl Models {
    pub fn read_frame(&mut self, lines: &mut Lines, needs: &Needs) -> Result<Option<Snapshot>, Fault> {
        let mut atoms = Atoms::new(needs)?;
        let mut in_model = false;
        let mut ended = false;
        // A record after some atoms may be this frame's or the next one's.
        let mut later_crystal = None;
        while !ended && lines.advance()? {
            let line = lines.text();
            let has_atoms = !atoms.snapshot.positions.is_empty();
            let record = line
                .trim_start()
                .split(|character: char| !character.is_ascii_alphabetic())
                .next()
                .unwrap_or_default();
            let is = |name: &str| {
                record.get(..record.len().min(6)).is_some_and(|record| record.eq_ignore_ascii_case(name))
            };
            let is_atom = is("ATOM") || is("HETATM");
            let starts_again = is_atom && later_crystal.is_some() && !in_model && atoms.starts_with(line);
            if starts_again || (is("MODEL") && has_atoms) {
                ended = true;
                lines.hold();
            } else if is_atom {
                if let Some(crystal) = later_crystal.take() {
                    atoms.joined_at.get_or_insert(lines.number());
                    self.crystal = Some(crystal);
                }
                atoms.push(line, lines.number()).map_err(|cause| lines.fault(cause))?;
            } else if is("CRYST") {
                let crystal = if has_atoms { &mut later_crystal } else { &mut self.crystal };
                *crystal = Some(Crystal { line: lines.number(), text: line.to_owned() });
            } else if is("MODEL") {
                in_model = true;
            } else if is("END") || is("ENDMDL") {
                in_model = false;
                ended = has_atoms;
                self.crystal = later_crystal.take().or(self.crystal.take());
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
        if atoms.snapshot.positions.is_empty() {
            return Ok(None);
        }
        let mut snapshot = atoms.finish();
        if let Some(crystal) = self.crystal.as_ref().or(later_crystal.as_ref()) {
            crystal.enclose(&mut snapshot, needs).map_err(|cause| Fault::at(crystal.line, cause))?;
        }
        self.crystal = later_crystal.or(self.crystal.take());
        if !ended {
            snapshot.note("there is no END record; check that the file is complete");
        }
        Ok(Some(snapshot))
    }
}

impl Crystal {
    fn enclose(&self, snapshot: &mut Snapshot, needs: &Needs) -> Result<(), String> {
        // GROMACS reads the numbers wherever they stand; in their own columns they may touch.
        let free: Vec<&str> = self.text.split_whitespace().skip(1).take(6).collect();
        let fixed = [6..15, 15..24, 24..33, 33..40, 40..47, 47..54].map(|range| columns(&self.text, range));
        let numbers =
            number::finite_array::<6>(&free, "CRYST1").or_else(|_| number::finite_array(&fixed, "CRYST1"));
        // The format asks for a unit cube where there is no crystal, and some programs write zeros.
        if matches!(numbers, Ok([1.0, 1.0, 1.0, ..] | [0.0, 0.0, 0.0, ..])) {
            snapshot.note_on_box(needs, "CRYST1 is a placeholder, not a box; --box gives one");
            return Ok(());
        }
        let cell = numbers.and_then(|[a, b, c, alpha, beta, gamma]| {
            Cell::from_lengths_and_angles([a, b, c], [alpha, beta, gamma])
        });
        snapshot.set_cell(needs, cell)?;
        snapshot.note_on_periodicity(
            needs,
            "CRYST1 is taken as a periodic box along each axis that has a length",
        );
        let group = columns(&self.text, 55..66);
        if group.starts_with(char::is_alphabetic) && !group.replace(' ', "").eq_ignore_ascii_case("P1") {
            snapshot.note(format!("space group {group}: symmetry copies are not generated"));
        }
        Ok(())
    }
}

/// The atoms of one frame.
struct Atoms {
    snapshot: Snapshot,
    weights: Option<Range<usize>>,
    first_record: String,
    last_serial: u64,
    alternates: u64,
    /// The first line on which another frame or file seems to start.
    joined_at: Option<u64>,
}

impl Atoms {
    fn new(needs: &Needs) -> Result<Self, String> {
        let mut snapshot = Snapshot { unit: Some("Å".into()), ..Snapshot::new("PDB") };
        if needs.types {
            snapshot.types = ["element", "name", "residue"].map(Naming::new).into();
        }
        let weights = needs.weights.as_ref().map(|name| {
            let found = WEIGHTS.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
            let unknown =
                || format!("no column is named {}; PDB has 'occupancy', 'tempFactor'", excerpt(name));
            found.map(|(_, columns)| columns).ok_or_else(unknown)
        });
        Ok(Self {
            snapshot,
            weights: weights.transpose()?,
            first_record: String::new(),
            last_serial: 0,
            alternates: 0,
            joined_at: None,
        })
    }

    fn starts_with(&self, line: &str) -> bool {
        columns(line, IDENTITY) == columns(&self.first_record, IDENTITY)
    }

    fn push(&mut self, line: &str, number: u64) -> Result<(), String> {
        if line.chars().count() < 54 {
            return Err(format!("{} ends before column 54, where z ends", excerpt(line)));
        }
        let has_wide_serial = columns(line, 11..12).starts_with(|digit: char| digit.is_ascii_digit());
        if has_wide_serial && [35, 43, 51].iter().all(|&column| columns(line, column..column + 1) == ".") {
            return Err(
                "a serial number of six digits pushes the other fields out of PDB's fixed columns; write \
                        serial numbers in hybrid-36 or start them again after 99999, or save as GRO or XYZ"
                    .into(),
            );
        }
        // Serial numbers above 99999 may spill into the blanks on either side.
        let serial_start = if line.starts_with(['A', 'a']) { 4 } else { 6 };
        let serial = columns(line, serial_start..if has_wide_serial { 12 } else { 11 });
        if self.snapshot.positions.is_empty() {
            line.clone_into(&mut self.first_record);
        } else if columns(line, 0..12) == columns(&self.first_record, 0..12) && self.starts_with(line) {
            self.joined_at.get_or_insert(number);
        }

        let snapshot = &mut self.snapshot;
        snapshot.positions.push([
            number::finite(columns(line, 30..38), "x (columns 31-38)")?,
            number::finite(columns(line, 38..46), "y (columns 39-46)")?,
            number::finite(columns(line, 46..54), "z (columns 47-54)")?,
        ]);
        if let Some(range) = self.weights.clone() {
            snapshot
                .weights
                .get_or_insert_default()
                .push(number::finite(columns(line, range), "the weight")?);
        }
        let decoded = decode_serial(serial, self.last_serial);
        self.last_serial = decoded.unwrap_or(self.last_serial);
        snapshot.ids.get_or_insert_default().push(decoded.map_or(Label::from(serial), Label::Integer));
        // Before version 2 of the format, these columns held a line number.
        let element = Some(columns(line, 76..78)).filter(|element| element.starts_with(char::is_alphabetic));
        let name = columns(line, 12..16);
        let labels = [element.unwrap_or(name), name, columns(line, 17..21)];
        snapshot.types.iter_mut().zip(labels).for_each(|(naming, label)| naming.labels.push(label.into()));
        self.alternates += u64::from(!columns(line, 16..17).is_empty());
        Ok(())
    }

    fn finish(self) -> Snapshot {
        let mut snapshot = self.snapshot;
        snapshot.note("lengths are in Å; types are elements, or atom names where there is none");
        if self.alternates > 0 {
            snapshot.note(format!("{} atoms are alternate locations, and all are kept", self.alternates));
        }
        if let Some(line) = self.joined_at {
            snapshot.note(format!(
                "another structure seems to start on line {line}, but is taken as part of this frame; an END \
                 record before it separates them"
            ));
        }
        snapshot
    }
}

/// Beyond 99999, programs count on in hybrid-36 (`A0000`), in hexadecimal (`186a0`), or in hexadecimal from
/// `A0000`. Where the spellings clash, the one that follows on from the last atom wins.
fn decode_serial(text: &str, last: u64) -> Option<u64> {
    const FIRST: u64 = LARGEST_SERIAL + 1;
    const LETTER_STEP: u64 = 36_u64.pow(4);
    let decimal = text.parse().ok();
    if text.len() != 5 || (decimal.is_some() && last < LARGEST_SERIAL) {
        return decimal;
    }
    let lower_case = if text.starts_with(char::is_lowercase) { 26 * LETTER_STEP } else { 0 };
    let hybrid = u64::from_str_radix(text, 36).ok().and_then(|value| value.checked_sub(10 * LETTER_STEP));
    let hybrid = hybrid.map(|value| FIRST + lower_case + value);
    let hexadecimal = u64::from_str_radix(text, 16).ok();
    let from_letters = hexadecimal.and_then(|value| value.checked_sub(0xa0000)).map(|value| FIRST + value);
    // A TER record takes a number too.
    let follows = |serial: &u64| matches!(serial.checked_sub(last), Some(1 | 2));
    [hybrid, hexadecimal, from_letters].into_iter().flatten().find(follows).or(decimal).or(hybrid)
}

/// Trimmed, and empty beyond the end of the line.
fn columns(line: &str, range: Range<usize>) -> &str {
    fields::fixed(line, range).trim()
}
