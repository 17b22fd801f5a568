//! GROMACS `.gro` files.

use super::columns::advance_to_atom;
use super::error::{Fault, excerpt};
use super::lines::Lines;
use super::role::{POSITION, VELOCITY};
use super::{Cell, Naming, Needs, ReadOptions, Snapshot, fields, number};

/// Four fields of five characters come first: residue number and name, atom name and number.
const COORDINATES_START: usize = 20;
const LARGEST_ATOM_NUMBER: u64 = 99_999;
const BOX_FIELD_WIDTH: usize = 10;

pub(super) fn read_frame(lines: &mut Lines, options: &ReadOptions) -> Result<Option<Snapshot>, Fault> {
    let Some(count) = read_count(lines)? else {
        return Ok(None);
    };
    let needs = &options.needs;
    let mut snapshot = Snapshot { unit: Some("nm".into()), ..Snapshot::new("GRO") };
    if needs.types {
        snapshot.types = vec![Naming::new("name"), Naming::new("residue")];
    }
    let mut width = 0;
    let mut moving = 0_u64;
    for index in 0..count {
        advance_to_atom(lines, index, count)?;
        let line = lines.text().trim_end();
        if index == 0 {
            width = field_width(line).unwrap_or(8);
        }
        let locate = |cause| lines.fault(format!("atom {} of {count}: {cause}", index + 1));
        push_atom(&mut snapshot, line, width).map_err(locate)?;
        if needs.velocities
            && let Some(velocity) = velocity(line, width).map_err(locate)?
        {
            let velocities = snapshot.velocities.get_or_insert_default();
            velocities.resize(snapshot.positions.len() - 1, [0.0; 3]);
            velocities.push(velocity);
            moving += 1;
        }
    }
    read_box(lines, &mut snapshot, needs)?;
    snapshot.note("lengths are in nm; types are atom names");
    // Solvent added to a running system has no velocities, and GROMACS takes them as zero.
    if let Some(velocities) = snapshot.velocities.as_mut().filter(|_| moving < count) {
        velocities.resize(snapshot.positions.len(), [0.0; 3]);
        snapshot.note(format!("only {moving} of the {count} atoms have a velocity; the others are at rest"));
    }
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
    let mut under_blank_title = None;
    if lines.text().trim().is_empty() {
        if !lines.advance_to_content()? {
            return Ok(None);
        }
        if let Some(count) = number::count(lines.text()) {
            return Ok(Some(count));
        }
        under_blank_title = number::leading_count(lines.text());
    }
    lines.require("the number of atoms")?;
    let count = if is_atom(lines.text()) {
        lines.hold();
        under_blank_title
    } else {
        number::leading_count(lines.text())
    };
    count
        .map(Some)
        .ok_or_else(|| lines.fault(format!("expected the number of atoms, found {}", excerpt(lines.text()))))
}

pub(super) fn is_atom(line: &str) -> bool {
    fields::fixed(line, 15..COORDINATES_START).trim().parse::<u32>().is_ok() && field_width(line).is_some()
}

/// The width of a coordinate, which is the distance between decimal points.
fn field_width(line: &str) -> Option<usize> {
    let mut points = (COORDINATES_START..)
        .zip(line.chars().skip(COORDINATES_START))
        .filter_map(|(column, character)| (character == '.').then_some(column));
    let (x, y, z) = (points.next()?, points.next()?, points.next()?);
    (y - x == z - y).then_some(y - x)
}

/// The field of a coordinate, or from the fourth on of a velocity.
fn field(line: &str, index: usize, width: usize) -> &str {
    let start = COORDINATES_START + index * width;
    fields::fixed(line, start..start + width).trim()
}

fn push_atom(snapshot: &mut Snapshot, line: &str, width: usize) -> Result<(), String> {
    // A line may end early, unless its fields lie so far left that x has lost its first character.
    let is_short = || line.chars().count() < COORDINATES_START + 3 * width;
    let is_x_cut =
        !fields::fixed(line, COORDINATES_START - 1..COORDINATES_START + 1).contains(char::is_whitespace);
    if field(line, 2, width).is_empty() || (is_x_cut && is_short()) {
        return Err(format!("{} lacks the fixed columns of an atom", excerpt(line)));
    }
    let coordinate = |axis: usize| {
        number::finite(field(line, axis, width), POSITION[axis].name())
            .map_err(|cause| format!("{cause}; GRO has fixed columns, with x from column 21"))
    };
    snapshot.positions.push([coordinate(0)?, coordinate(1)?, coordinate(2)?]);
    for (naming, columns) in snapshot.types.iter_mut().zip([10..15, 5..10]) {
        naming.labels.push(fields::fixed(line, columns).trim().into());
    }
    snapshot.ids.get_or_insert_default().push(fields::fixed(line, 15..COORDINATES_START).trim().into());
    Ok(())
}

/// `None` if nothing follows the position, or only a comment.
fn velocity(line: &str, width: usize) -> Result<Option<[f64; 3]>, String> {
    let line =
        line.split([';', '#', '!']).next().filter(|start| start.len() > COORDINATES_START).unwrap_or(line);
    let first = field(line, 3, width);
    if first.is_empty() || (first.starts_with(char::is_alphabetic) && number::parse(first).is_none()) {
        return Ok(None);
    }
    let component = |axis: usize| match field(line, 3 + axis, width) {
        "" => Ok(0.0),
        text => number::finite(text, VELOCITY[axis].name()),
    };
    Ok(Some([component(0)?, component(1)?, component(2)?]))
}

/// ASE leaves the line blank where there is no box.
fn read_box(lines: &mut Lines, snapshot: &mut Snapshot, needs: &Needs) -> Result<(), Fault> {
    let count = snapshot.positions.len();
    if !lines.advance()? {
        let missing = Err("the file ends before the box line".into());
        return snapshot.set_cell(needs, missing).map_err(|cause| lines.fault(cause));
    }
    let is_blank = lines.text().trim().is_empty();
    lines.hold();
    let has_line = lines.advance_to_content()?;
    let mut numbers = if has_line { box_numbers(lines.text()) } else { Vec::new() };
    if numbers.len() < 3 || (is_atom(lines.text()) && numbers.len() != 9) {
        if !is_blank || is_atom(lines.text()) {
            let text = excerpt(lines.text());
            return Err(
                lines.fault(format!("after {count} atoms: expected a box of 3 or 9 numbers, found {text}"))
            );
        }
        if has_line {
            lines.hold();
        }
        numbers = vec![0.0; 3];
    }
    if (4..9).contains(&numbers.len()) {
        let note =
            format!("the box has {} numbers, and only three are used; --box overrides this", numbers.len());
        snapshot.note_on_box(needs, note);
        numbers.truncate(3);
    }
    numbers.resize(9, 0.0);
    snapshot.set_cell(needs, cell(&numbers)).map_err(|cause| lines.fault(cause))?;
    if snapshot.cell.is_none_or(|cell| cell.periodic.contains(&false)) {
        snapshot
            .note_on_box(needs, "an axis along which the box has no length is open; --box overrides this");
    }
    Ok(())
}

/// The numbers at the start of the box line. They may touch, at a minus sign or in full fixed columns.
fn box_numbers(line: &str) -> Vec<f64> {
    let finite = |word: &str| number::parse(word.trim()).filter(|value| value.is_finite());
    let mut spaced = String::new();
    for character in line.chars() {
        if character == '-' && spaced.ends_with(|last: char| last.is_ascii_digit()) {
            spaced.push(' ');
        }
        spaced.push(character);
    }
    let free: Vec<f64> = spaced.split_whitespace().map_while(finite).collect();
    let column = |index: usize| fields::fixed(line, index * BOX_FIELD_WIDTH..(index + 1) * BOX_FIELD_WIDTH);
    let is_full = |text: &&str| text.len() == BOX_FIELD_WIDTH && text.as_bytes()[4] == b'.';
    let fixed: Vec<f64> = (0..9).map(column).take_while(is_full).map_while(finite).collect();
    if fixed.len() > free.len() { fixed } else { free }
}

/// ASE writes cells that GROMACS would not, whose diagonal may be zero or negative.
fn cell(numbers: &[f64]) -> Result<Option<Cell>, String> {
    let &[ax, by, cz, ay, az, bx, bz, cx, cy] = numbers else { return Ok(None) };
    if ax.min(by).min(cz) < 0.0 && numbers[3..].iter().all(|value| *value == 0.0) {
        return Err("the box has a negative length".into());
    }
    let is_slab = [az, bz, cz] == [0.0; 3];
    Cell::along_stated([[ax, ay, az], [bx, by, bz], [cx, cy, cz]], [true, true, !is_slab])
}
