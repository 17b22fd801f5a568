//! Text dumps in the `atom` and `custom` styles.

use super::region::Region;
use crate::formats::columns::{
    POSITION, Role, Rows, TextRows, VELOCITY, advance_to_atom, expect_end_of_atoms,
};
use crate::formats::error::{Fault, excerpt};
use crate::formats::lines::Lines;
use crate::formats::{Cell, ReadOptions, Snapshot, number};

/// Suffixes of the coordinate columns in order of preference, and what the summary says of each.
const COORDINATES: [(&str, Option<&str>); 4] = [
    ("", None),
    ("u", Some("positions are unwrapped")),
    ("s", Some("positions are converted from scaled coordinates")),
    ("su", Some("positions are converted from scaled, unwrapped coordinates")),
];

pub(in crate::formats) fn read_frame(
    lines: &mut Lines,
    options: &ReadOptions,
) -> Result<Option<Snapshot>, Fault> {
    if !lines.advance_to_content()? {
        return Ok(None);
    }
    let (mut count, mut region, mut states_boundaries) = (None, None, false);
    loop {
        let item = lines.text().to_ascii_lowercase();
        match item.split_whitespace().collect::<Vec<_>>()[..] {
            ["item:", "number", "of", "atoms"] => {
                lines.require("the number of atoms")?;
                let not_a_count =
                    || lines.fault(format!("expected the number of atoms, found {}", excerpt(lines.text())));
                count = Some(number::count(lines.text()).ok_or_else(not_a_count)?);
            }
            ["item:", "box", "bounds", ref keywords @ ..] => {
                let periodic = periodic_axes(keywords).map_err(|cause| lines.fault(cause))?;
                states_boundaries = periodic.is_some();
                region = Some(read_region(lines, keywords, periodic.unwrap_or([true; 3]))?);
            }
            ["item:", "atoms", ref names @ ..] => {
                let (Some(count), Some(region)) = (count, region) else {
                    return Err(lines.fault("ITEM: ATOMS comes before the number of atoms or the box bounds"));
                };
                let mut snapshot = read_atoms(lines, names, count, &region, options)?;
                if !states_boundaries {
                    snapshot.note("the dump has no boundary flags: all three axes are taken as periodic");
                }
                return Ok(Some(snapshot));
            }
            ["item:", "timestep" | "time" | "units"] => lines.require("the value of this item")?,
            _ => {
                return Err(
                    lines.fault(format!("expected an ITEM of an atom dump, found {}", excerpt(lines.text())))
                );
            }
        }
        lines.require("ITEM: ATOMS")?;
    }
}

fn is_item(line: &str) -> bool {
    // A shorter start is the next frame cut short, which is no fault of this one.
    line.trim_start().bytes().zip(*b"item:").all(|(found, expected)| found.to_ascii_lowercase() == expected)
}

fn periodic_axes(keywords: &[&str]) -> Result<Option<[bool; 3]>, String> {
    let is_flag =
        |word: &str| word == "pp" || (word.len() == 2 && word.bytes().all(|side| b"fsm".contains(&side)));
    let flags: Vec<&str> =
        keywords.iter().copied().filter(|word| !["xy", "xz", "yz", "abc", "origin"].contains(word)).collect();
    match flags[..] {
        [] => Ok(None),
        [x, y, z] if [x, y, z].into_iter().all(is_flag) => Ok(Some([x, y, z].map(|flag| flag == "pp"))),
        _ => Err(format!(
            "expected three boundary flags such as pp pp ff, found {}",
            excerpt(&flags.join(" "))
        )),
    }
}

fn read_region(lines: &mut Lines, keywords: &[&str], periodic: [bool; 3]) -> Result<Region, Fault> {
    let region = if keywords.contains(&"abc") {
        let rows = read_bounds::<4>(lines)?;
        let cell = Cell::new(rows.map(|[x, y, z, _]| [x, y, z]), periodic);
        cell.map(|cell| Region { origin: rows.map(|row| row[3]), cell })
    } else if keywords.contains(&"xy") {
        // These bounds enclose the tilted box, so the overhang comes off.
        let [[x_low, x_high, xy], [y_low, y_high, xz], [z_low, z_high, yz]] = read_bounds(lines)?;
        let x = [x_low - xy.min(0.0) - xz.min(0.0), x_high - xy.max(0.0) - xz.max(0.0)];
        let y = [y_low - yz.min(0.0), y_high - yz.max(0.0)];
        Region::from_bounds([x, y, [z_low, z_high]], [xy, xz, yz], periodic)
    } else {
        Region::from_bounds(read_bounds(lines)?, [0.0; 3], periodic)
    };
    region.map_err(|cause| lines.fault(cause))
}

fn read_bounds<const N: usize>(lines: &mut Lines) -> Result<[[f64; N]; 3], Fault> {
    let mut rows = [[0.0; N]; 3];
    for row in &mut rows {
        lines.require("the end of the box bounds")?;
        let words: Vec<&str> = lines.text().split_whitespace().collect();
        *row = number::finite_array(&words, "this line of the box bounds")
            .map_err(|cause| lines.fault(cause))?;
    }
    Ok(rows)
}

fn read_atoms(
    lines: &mut Lines,
    names: &[&str],
    count: u64,
    region: &Region,
    options: &ReadOptions,
) -> Result<Snapshot, Fault> {
    let mut roles = Role::from_names(names);
    roles.iter_mut().filter(|role| POSITION.contains(role)).for_each(|role| *role = Role::Ignored);
    // Each axis may have its own kind of coordinate, as in "xu yu z".
    let mut scaled = Vec::new();
    let mut notes = Vec::new();
    for axis in POSITION {
        let column = |suffix| names.iter().position(|name| name.strip_prefix(axis.name()) == Some(suffix));
        if let Some((column, suffix, note)) =
            COORDINATES.iter().find_map(|&(suffix, note)| Some((column(suffix)?, suffix, note)))
        {
            roles[column] = axis;
            scaled.push(suffix.starts_with('s'));
            notes.extend(note.filter(|note| !notes.contains(note)));
        }
    }
    if scaled.contains(&true) && scaled.contains(&false) {
        return Err(lines.fault("the dump mixes scaled and unscaled coordinates"));
    }
    // Dumping one component of the velocity is common, and of no use here.
    if !VELOCITY[..scaled.len()].iter().all(|role| roles.contains(role)) {
        roles.iter_mut().filter(|role| VELOCITY.contains(role)).for_each(|role| *role = Role::Ignored);
    }

    let mut atoms =
        TextRows::new(Rows::new("LAMMPS dump", &roles).map_err(|cause| lines.fault(cause))?, options.decimal);
    for index in 0..count {
        advance_to_atom(lines, index, count)?;
        if is_item(lines.text()) {
            return Err(lines.fault(format!("the frame ends after {index} of {count} atoms")));
        }
        atoms.push_atom(lines, index, count, Some(names.len()))?;
    }
    expect_end_of_atoms(lines, count, is_item)?;

    let mut snapshot = atoms.finish()?;
    if scaled.contains(&true) {
        snapshot.positions.iter_mut().for_each(|position| *position = region.unscale(*position));
    }
    snapshot.notes.extend(notes.into_iter().map(String::from));
    region.enclose(&mut snapshot, options);
    Ok(snapshot)
}
