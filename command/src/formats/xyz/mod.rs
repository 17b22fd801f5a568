//! XYZ and extended XYZ.

mod comment;
mod ipi;
mod pairs;

use super::columns::{Layout, Rows, TextRows, advance_to_atom, expect_end_of_atoms};
use super::error::{Fault, excerpt};
use super::fields::{self, Delimiter};
use super::lines::Lines;
use super::role::{POSITION, Role};
use super::{Cell, Needs, ReadOptions, Snapshot, number};
use comment::Comment;

pub(super) fn read_frame(lines: &mut Lines, options: &ReadOptions) -> Result<Option<Snapshot>, Fault> {
    if !lines.advance_to_content()? {
        return Ok(None);
    }
    let count = number::count(lines.text()).ok_or_else(|| {
        lines.fault(format!("expected the number of atoms, found {}", excerpt(lines.text())))
    })?;
    if !lines.advance()? {
        return Err(lines.fault("the file ends before the comment line"));
    }
    let comment_line = lines.number();
    let comment_text = lines.text().to_owned();
    let comment = Comment::new(&comment_text);
    let format = if comment.is_extended() { "extended XYZ" } else { "XYZ" };

    let mut width = None;
    let mut has_skipped_fields = false;
    let layout = match comment.layout() {
        stated if !options.columns.is_empty() => {
            Layout { roles: options.columns.clone(), ..stated.ok().flatten().unwrap_or_default() }
        }
        Err(cause) => return Err(lines.fault(cause)),
        Ok(Some(layout)) => {
            width = Some(layout.roles.len());
            layout
        }
        Ok(None) if count == 0 => Layout::unnamed(&POSITION),
        Ok(None) => {
            advance_to_atom(lines, 0, count)?;
            lines.hold();
            let roles = plain_roles(lines.text()).map_err(|cause| lines.fault(cause))?;
            // A later row with a type in front must not pass for a position and an extra field.
            width = (roles == POSITION).then_some(roles.len());
            has_skipped_fields = fields::split(lines.text(), Delimiter::Blanks).len() > roles.len();
            Layout::unnamed(&roles)
        }
    };
    let rows = Rows::new(format, &layout, &options.needs).map_err(|cause| lines.fault(cause))?;
    let mut atoms = TextRows::new(rows, options.decimal);
    for index in 0..count {
        advance_to_atom(lines, index, count)?;
        atoms.push_atom(lines, index, count, width)?;
    }
    let mut snapshot = atoms.finish()?;
    snapshot.frame_labels = None;
    if has_skipped_fields {
        snapshot
            .note("rows are taken as type, x, y, z, and further fields skipped; --columns overrides this");
    }
    if !read_vectors(lines, &mut snapshot, &options.needs)? {
        comment.enclose(&mut snapshot, &options.needs).map_err(|cause| Fault::at(comment_line, cause))?;
    }
    expect_end_of_atoms(lines, count, |line| number::count(line).is_some())?;
    Ok(Some(snapshot))
}

/// The columns of a file that does not list them, judged by its first atom.
fn plain_roles(line: &str) -> Result<Vec<Role>, String> {
    let words = fields::split(line, Delimiter::Blanks);
    let starts_with_number = words.first().is_some_and(|word| number::is_numeric(word));
    match words.len() {
        3 if starts_with_number => Ok(POSITION.to_vec()),
        width if starts_with_number && (width > 4 || number::count(&words[0]).is_none()) => Err(format!(
            "cannot tell which fields of {} are the position; pass --columns, such as id,type,x,y,z",
            excerpt(line)
        )),
        _ => Ok([&[Role::Type], &POSITION[..]].concat()),
    }
}

/// Reads the lines `VEC1` to `VEC3`, in which ASE can write the periodic axes. `false` if there are none.
fn read_vectors(lines: &mut Lines, snapshot: &mut Snapshot, needs: &Needs) -> Result<bool, Fault> {
    let mut vectors = Vec::new();
    while lines.advance_to_content()? {
        let words: Vec<&str> = lines.text().split_whitespace().collect();
        if vectors.len() == 3 || words.first() != Some(&&*format!("VEC{}", vectors.len() + 1)) {
            lines.hold();
            break;
        }
        vectors.push(number::finite_array(&words[1..], words[0]).map_err(|cause| lines.fault(cause))?);
    }
    let stated = std::array::from_fn(|axis| vectors.get(axis).copied().unwrap_or([0.0; 3]));
    snapshot.set_cell(needs, Cell::along_stated(stated, [true; 3])).map_err(|cause| lines.fault(cause))?;
    Ok(!vectors.is_empty())
}
