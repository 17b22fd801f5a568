//! GROMACS `.gro` files.

use super::columns::{POSITION, Role, VELOCITY, advance_to_atom};
use super::error::{Fault, excerpt};
use super::lines::Lines;
use super::{Cell, Snapshot, fields, number};

/// Four fields of five characters come first: residue number and name, atom name and number.
const COORDINATES_START: usize = 20;
const LARGEST_ATOM_NUMBER: u64 = 99_999;

pub(super) fn read_frame(lines: &mut Lines) -> Result<Option<Snapshot>, Fault> {
    let Some(count) = read_count(lines)? else {
        return Ok(None);
    };
    let mut snapshot = Snapshot::new("GRO");
    let mut width = 0;
    for index in 0..count {
        advance_to_atom(lines, index, count)?;
        let line = lines.text().trim_end();
        if index == 0 {
            width = field_width(line).unwrap_or(8);
            snapshot.velocities = (line.chars().count() > COORDINATES_START + 3 * width).then(Vec::new);
        }
        push_atom(&mut snapshot, line, width)
            .map_err(|cause| lines.fault(format!("atom {} of {count}: {cause}", index + 1)))?;
    }
    lines.require("the box line")?;
    snapshot.cell =
        parse_box(lines.text()).map_err(|cause| lines.fault(format!("after {count} atoms: {cause}")))?;
    snapshot.note("lengths are in nm; types are atom names");
    if count > LARGEST_ATOM_NUMBER {
        snapshot.ids = None;
        snapshot.note("atom numbers are not used, since they start again after 99999");
    }
    Ok(Some(snapshot))
}

/// Reads the title, which may be blank, and the number of atoms under it.
fn read_count(lines: &mut Lines) -> Result<Option<u64>, Fault> {
    if !lines.advance()? {
        return Ok(None);
    }
    if lines.text().trim().is_empty() {
        if !lines.advance_to_content()? {
            return Ok(None);
        }
        if let Some(count) = number::count(lines.text()) {
            return Ok(Some(count));
        }
    }
    lines.require("the number of atoms")?;
    let count = number::count(lines.text());
    count
        .map(Some)
        .ok_or_else(|| lines.fault(format!("expected the number of atoms, found {}", excerpt(lines.text()))))
}

/// The width of a coordinate, which is the distance between decimal points, if this is an atom line.
pub(super) fn field_width(line: &str) -> Option<usize> {
    fields::fixed(line, 15..COORDINATES_START).trim().parse::<u32>().ok()?;
    let mut points = (COORDINATES_START..)
        .zip(line.chars().skip(COORDINATES_START))
        .filter_map(|(column, character)| (character == '.').then_some(column));
    let (x, y, z) = (points.next()?, points.next()?, points.next()?);
    (y - x == z - y).then_some(y - x)
}

fn push_atom(snapshot: &mut Snapshot, line: &str, width: usize) -> Result<(), String> {
    let length = line.chars().count();
    let field = |start: usize, width: usize| {
        (start + width <= length)
            .then(|| fields::fixed(line, start..start + width).trim())
            .ok_or_else(|| format!("{} lacks the fixed columns of an atom", excerpt(line)))
    };
    let vector = |first: usize, roles: [Role; 3]| -> Result<[f64; 3], String> {
        let component = |axis: usize| {
            number::finite(field(COORDINATES_START + (first + axis) * width, width)?, roles[axis].name())
        };
        Ok([component(0)?, component(1)?, component(2)?])
    };
    snapshot.positions.push(vector(0, POSITION)?);
    if let Some(velocities) = &mut snapshot.velocities {
        // Solvent added to a running system has no velocities, and GROMACS takes them as zero.
        let has_velocity = length > COORDINATES_START + 3 * width;
        velocities.push(if has_velocity { vector(3, VELOCITY)? } else { [0.0; 3] });
    }
    snapshot.types.get_or_insert_default().push(field(10, 5)?.into());
    snapshot.ids.get_or_insert_default().push(field(15, 5)?.into());
    Ok(())
}

/// A zero length means that the axis has no box.
fn parse_box(line: &str) -> Result<Option<Cell>, String> {
    let mut words: Vec<&str> = line.split_whitespace().collect();
    if words.len() == 3 {
        words.resize(9, "0");
    }
    let [ax, by, cz, ay, az, bx, bz, cx, cy] = number::finite_array(&words, "the box")
        .map_err(|_| format!("expected a box of 3 or 9 numbers, found {}", excerpt(line)))?;
    if ax.min(by).min(cz) < 0.0 {
        return Err("the box has a negative length".into());
    }
    let periodic = [ax, by, cz].map(|length| length > 0.0);
    periodic
        .contains(&true)
        .then(|| Cell::new([[ax, ay, az], [bx, by, bz], [cx, cy, cz]], periodic))
        .transpose()
}
