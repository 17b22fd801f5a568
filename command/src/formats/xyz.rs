//! XYZ and extended XYZ.

use super::columns::{POSITION, Role, Rows, TextRows, VELOCITY, advance_to_atom, expect_end_of_atoms};
use super::error::{Fault, excerpt};
use super::fields::{self, Delimiter};
use super::lines::Lines;
use super::{Cell, ReadOptions, Snapshot, number};

/// Far above any real file, and small enough to allocate.
const MOST_COLUMNS: usize = 1 << 16;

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
    let comment = Comment::parse(lines.text()).map_err(|cause| lines.fault(cause))?;
    let format = if comment.is_extended { "extended XYZ" } else { "XYZ" };

    let mut width = None;
    let roles = match comment.roles {
        _ if !options.columns.is_empty() => options.columns.clone(),
        Some(roles) => {
            width = Some(roles.len());
            roles
        }
        None if count == 0 => POSITION.to_vec(),
        None => {
            advance_to_atom(lines, 0, count)?;
            lines.hold();
            plain_roles(lines.text()).map_err(|cause| lines.fault(cause))?
        }
    };
    let mut atoms =
        TextRows::new(Rows::new(format, &roles).map_err(|cause| lines.fault(cause))?, options.decimal);
    for index in 0..count {
        advance_to_atom(lines, index, count)?;
        atoms.push_atom(lines, index, count, width)?;
    }
    expect_end_of_atoms(lines, count, |line| number::count(line).is_some())?;

    let mut snapshot = atoms.finish()?;
    snapshot.cell = comment.cell;
    snapshot.notes.extend(comment.note.map(String::from));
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

/// What the second line of a frame says.
struct Comment {
    is_extended: bool,
    roles: Option<Vec<Role>>,
    cell: Option<Cell>,
    note: Option<&'static str>,
}

impl Comment {
    fn parse(line: &str) -> Result<Self, String> {
        let line = line.to_ascii_lowercase();
        let pairs = key_values(&line);
        let value = |key: &str| pairs.iter().find(|pair| pair.0 == key).map(|pair| pair.1);
        let roles = value("properties").map(property_roles).transpose()?;
        // A plain comment such as "lattice=fcc" is not a box.
        let lattice = value("lattice").map(items).filter(|items| items.len() > 1 || roles.is_some());
        let mut comment =
            Self { is_extended: roles.is_some() || lattice.is_some(), roles, cell: None, note: None };
        if let Some(lattice) = lattice {
            let [ax, ay, az, bx, by, bz, cx, cy, cz] = number::finite_array(&lattice, "Lattice")?;
            let periodic = value("pbc").map(periodic_axes).transpose()?;
            comment.note = periodic.is_none().then_some("no pbc key: all three axes are periodic");
            comment.cell =
                Some(Cell::new([[ax, ay, az], [bx, by, bz], [cx, cy, cz]], periodic.unwrap_or([true; 3]))?);
        } else if items(&line).into_iter().filter_map(number::parse).count() >= 3 {
            comment.note =
                Some("the numbers on the comment line are not read as a box; pass --box if they are one");
        }
        Ok(comment)
    }
}

/// The `key=value` pairs of a comment line. Bare keys and free text are passed over.
fn key_values(mut line: &str) -> Vec<(&str, &str)> {
    let mut pairs = Vec::new();
    while !line.is_empty() {
        let (key, rest) = token(line.trim_start(), |character| character == '=' || character.is_whitespace());
        line = rest.trim_start();
        if let Some(rest) = line.strip_prefix('=') {
            let (value, rest) = token(rest.trim_start(), char::is_whitespace);
            pairs.push((key, value));
            line = rest;
        }
    }
    pairs
}

/// Splits off a quoted or bracketed token without its marks, or a bare one up to where `ends` holds.
fn token(text: &str, ends: fn(char) -> bool) -> (&str, &str) {
    let marks = [('"', '"'), ('\'', '\''), ('{', '}'), ('[', ']')];
    if let Some((opening, closing)) = marks.into_iter().find(|(opening, _)| text.starts_with(*opening)) {
        let (mut depth, mut escaped) = (1, false);
        for (index, character) in text.char_indices().skip(1) {
            if !escaped && character == closing {
                depth -= 1;
            } else if !escaped && character == opening {
                depth += 1;
            }
            if depth == 0 {
                return (&text[1..index], &text[index + 1..]);
            }
            escaped = !escaped && character == '\\';
        }
        return (&text[1..], "");
    }
    text.split_at(text.find(ends).unwrap_or(text.len()))
}

/// The items of an array in the old (`1 2 3`) or the new (`[1, 2, 3]`) notation.
fn items(value: &str) -> Vec<&str> {
    value.split([' ', '\t', ',', '[', ']']).filter(|item| !item.is_empty()).collect()
}

fn periodic_axes(value: &str) -> Result<[bool; 3], String> {
    let flag = |item| match item {
        "t" | "true" | "1" => Some(true),
        "f" | "false" | "0" => Some(false),
        _ => None,
    };
    match items(value).into_iter().map(flag).collect::<Vec<_>>()[..] {
        [Some(all)] => Ok([all; 3]),
        [Some(a), Some(b), Some(c)] => Ok([a, b, c]),
        _ => Err(format!("pbc is {}, not three of T and F", excerpt(value))),
    }
}

/// Expands `name:kind:columns` triples.
fn property_roles(properties: &str) -> Result<Vec<Role>, String> {
    let parts: Vec<&str> = properties.trim_end_matches(':').split(':').collect();
    // An empty name stands for a column that is not read.
    let mut names: Vec<&str> = Vec::new();
    for property in parts.chunks(3) {
        let width = property.get(2).and_then(|width| width.parse::<usize>().ok());
        let width = width.filter(|width| *width <= MOST_COLUMNS - names.len()).ok_or_else(|| {
            format!(
                "Properties has {}, which is not a name:kind:columns triple",
                excerpt(&property.join(":"))
            )
        })?;
        match (property[0], width) {
            ("pos" | "positions", 2 | 3) => names.extend(POSITION[..width].iter().map(|role| role.name())),
            ("vel" | "velo" | "velocity" | "velocities", 2 | 3) => {
                names.extend(VELOCITY[..width].iter().map(|role| role.name()))
            }
            (name @ ("id" | "type" | "species" | "element" | "mass" | "masses" | "h" | "support"), 1) => {
                names.push(name)
            }
            _ => names.resize(names.len() + width, ""),
        }
    }
    Ok(Role::from_names(&names))
}
