//! Text dumps in the `atom` and `custom` styles.

use super::region::{Region, length_unit};
use crate::formats::columns::{Layout, Rows, TextRows, advance_to_atom, expect_end_of_atoms};
use crate::formats::error::{Fault, excerpt};
use crate::formats::lines::Lines;
use crate::formats::role::{POSITION, Role, VELOCITY, find_exact};
use crate::formats::{Cell, ReadOptions, Snapshot, number};

/// Suffixes of the coordinate columns in order of preference, and what the summary says of each.
const COORDINATES: [(&str, Option<&str>); 4] = [
    ("", None),
    ("u", Some("positions are unwrapped")),
    ("s", Some("positions are converted from scaled coordinates")),
    ("su", Some("positions are converted from scaled, unwrapped coordinates")),
];

/// The other columns that are read. `h` and `support` are names that `dump_modify colname` can give.
const ATTRIBUTES: [(&str, Role); 10] = [
    ("id", Role::Id),
    ("type", Role::Type),
    ("typelabel", Role::Type),
    ("element", Role::Type),
    ("mass", Role::Mass),
    ("vx", VELOCITY[0]),
    ("vy", VELOCITY[1]),
    ("vz", VELOCITY[2]),
    ("h", Role::SmoothingLength),
    ("support", Role::Support),
];

pub(in crate::formats) fn read_frame(
    lines: &mut Lines,
    options: &ReadOptions,
) -> Result<Option<Snapshot>, Fault> {
    if !lines.advance_to_content()? {
        return Ok(None);
    }
    let mut count = None;
    let mut region = None;
    let mut unit = None;
    let mut states_boundaries = false;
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
            ["item:", "atoms", ..] => {
                let (Some(count), Some(region)) = (count, region) else {
                    return Err(lines.fault("ITEM: ATOMS comes before the number of atoms or the box bounds"));
                };
                let names = lines.text().split_whitespace().skip(2).map(str::to_owned).collect();
                let mut snapshot = Snapshot { unit, ..read_atoms(lines, names, count, &region, options)? };
                if !states_boundaries {
                    let note = "the dump has no boundary flags: all three axes are taken as periodic";
                    snapshot.note_on_periodicity(&options.needs, note);
                }
                return Ok(Some(snapshot));
            }
            ["item:", "units"] => {
                lines.require("the value of this item")?;
                unit = length_unit(lines.text().trim());
            }
            ["item:", "timestep" | "time"] => lines.require("the value of this item")?,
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
    names: Vec<String>,
    count: u64,
    region: &Region,
    options: &ReadOptions,
) -> Result<Snapshot, Fault> {
    let mut roles = vec![Role::Ignored; names.len()];
    for (name, role) in ATTRIBUTES {
        if let Some(column) = find_exact(&names, name) {
            roles[column] = role;
        }
    }
    // Each axis may have its own kind of coordinate, as in "xu yu z".
    let mut scaled = [false; 3];
    let mut notes = Vec::new();
    for (axis, role) in POSITION.into_iter().enumerate() {
        let exact = |suffix| names.iter().position(|name| *name == format!("{}{suffix}", role.name()));
        let alike = |suffix| {
            names.iter().position(|name| name.eq_ignore_ascii_case(&format!("{}{suffix}", role.name())))
        };
        let found = (COORDINATES.iter().find_map(|&(suffix, note)| Some((exact(suffix)?, suffix, note))))
            .or_else(|| COORDINATES.iter().find_map(|&(suffix, note)| Some((alike(suffix)?, suffix, note))));
        if let Some((column, suffix, note)) = found {
            roles[column] = role;
            scaled[axis] = suffix.starts_with('s');
            notes.extend(note.filter(|note| !notes.contains(note)));
        }
    }
    let dimensions = if roles.contains(&POSITION[2]) { 3 } else { 2 };
    if scaled.contains(&true) && scaled[..dimensions].contains(&false) && region.is_tilted() {
        return Err(lines.fault("the dump mixes scaled and unscaled coordinates in a tilted box"));
    }
    if dimensions == 2 && options.dimensions.is_none() {
        notes.push("the dump has no z, so the system is taken as 2D; --dimensions 3 puts it at z = 0");
    }
    // Dumping one component of the velocity is common, and of no use here.
    if !VELOCITY[..dimensions].iter().all(|role| roles.contains(role)) {
        roles.iter_mut().filter(|role| VELOCITY.contains(role)).for_each(|role| *role = Role::Ignored);
    }

    let width = names.len();
    let rows = Rows::new("LAMMPS dump", &Layout { names, roles }, &options.needs);
    let mut atoms = TextRows::new(rows.map_err(|cause| lines.fault(cause))?, options.decimal);
    for index in 0..count {
        advance_to_atom(lines, index, count)?;
        if is_item(lines.text()) {
            return Err(lines.fault(format!("the frame ends after {index} of {count} atoms")));
        }
        atoms.push_atom(lines, index, count, Some(width))?;
    }
    expect_end_of_atoms(lines, count, is_item)?;

    let mut snapshot = atoms.finish()?;
    if scaled.contains(&true) {
        for position in &mut snapshot.positions {
            let unscaled = region.unscale(*position);
            *position = [0, 1, 2].map(|axis| if scaled[axis] { unscaled[axis] } else { position[axis] });
        }
    }
    snapshot.notes.extend(notes.into_iter().map(String::from));
    region.enclose(&mut snapshot, options);
    Ok(snapshot)
}
