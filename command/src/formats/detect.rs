//! Tells a file's format from its first bytes and its name.

use std::path::Path;

use super::error::Fault;
use super::options::Format;
use super::{gro, hdf5, npy, number, unread};

/// Content that only one format has comes first, since `.data`, `.xyz` and `.txt` are used loosely.
pub(super) fn format(path: &Path, head: &[u8]) -> Result<Format, Fault> {
    if head.starts_with(npy::SIGNATURE) {
        return Ok(Format::Npy);
    }
    if hdf5::has_signature(head) {
        return Ok(Format::Hdf5);
    }
    let text = String::from_utf8_lossy(head).to_ascii_lowercase().replace("\r\n", "\n");
    let lines: Vec<&str> = text.trim_start_matches('\u{feff}').split(['\n', '\r']).collect();
    let mut content =
        lines.iter().map(|line| line.trim()).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let is_count = |line: &str| number::count(line).is_some();
    if let Some(refusal) = unread::by_content(head, &lines) {
        return Err(Fault::new(refusal));
    }
    let has_line = |keyword: &[&str]| content.clone().any(|line| is_lammps_count(line, keyword));
    let is_lammps_data =
        content.clone().any(is_lammps_box_line) || (has_line(&["atoms"]) && has_line(&["atom", "types"]));
    let extension = extension(path);
    let refusal = unread::by_extension(&extension);

    Ok(match extension.as_str() {
        "npy" => Format::Npy,
        "hdf5" | "h5" => Format::Hdf5,
        _ if head.contains(&0) => {
            let way_out = unread::through_python("another library");
            return Err(Fault::new(refusal.unwrap_or_else(|| {
                format!("the file holds binary data, but is neither HDF5 nor .npy; {way_out}")
            })));
        }
        _ if content.clone().next().is_some_and(|line| line.starts_with("item:")) => Format::LammpsDump,
        _ if is_lammps_data => Format::LammpsData,
        "csv" | "tsv" => Format::Table,
        "gro" => Format::Gro,
        "pdb" | "ent" => Format::Pdb,
        "lmp" => Format::LammpsData,
        "lammpstrj" => Format::LammpsDump,
        // Point clouds use .xyz for bare rows of coordinates.
        "xyz" | "extxyz" if content.clone().take(4).any(is_count) => Format::Xyz,
        _ if lines.iter().any(|line| is_pdb_record(line)) => Format::Pdb,
        _ if starts_as_gro(&lines) => Format::Gro,
        _ if refusal.is_some() => return Err(Fault::new(refusal.unwrap_or_default())),
        _ if content.next().is_some_and(is_count) && !continues_as_table(&lines) => Format::Xyz,
        _ => Format::Table,
    })
}

fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    name.trim_end_matches(".gz")
        .rsplit_once('.')
        .map(|(_, extension)| extension.to_owned())
        .unwrap_or_default()
}

fn is_lammps_box_line(line: &str) -> bool {
    let words: Vec<&str> = line.split_whitespace().take(4).collect();
    let is_box = matches!(
        words[..],
        [_, _, "xlo", "xhi"] | [_, _, "ylo", "yhi"] | [_, _, "zlo", "zhi"] | [_, _, _, "avec"]
    );
    is_box && number::parse(words[0]).is_some()
}

fn is_lammps_count(line: &str, keyword: &[&str]) -> bool {
    let mut words = line.split_whitespace();
    words.next().and_then(number::count).is_some() && words.take(keyword.len()).eq(keyword.iter().copied())
}

fn is_pdb_record(line: &str) -> bool {
    let has_coordinates = || [34, 42, 50].iter().all(|&column| line.as_bytes().get(column) == Some(&b'.'));
    line.starts_with("cryst1 ")
        || line.starts_with("header    ")
        || line.starts_with("remark   ")
        || ((line.starts_with("atom ") || line.starts_with("hetatm")) && has_coordinates())
}

/// Whether a leading count is followed at once by a row like the next, with no XYZ comment line between.
fn continues_as_table(lines: &[&str]) -> bool {
    let numbers = |line: &str| line.split([' ', '\t', ',', ';']).filter_map(number::parse).count();
    let shape = |line: &str| (numbers(line), line.split_whitespace().count());
    let [_, second, third, ..] = lines else { return false };
    !second.contains('=') && numbers(second) >= 2 && shape(second) == shape(third)
}

fn starts_as_gro(lines: &[&str]) -> bool {
    let [_, count, atom, ..] = lines else { return false };
    number::leading_count(count).is_some() && gro::is_atom(atom)
}
