//! What the second line of a frame says about its columns and its box.

use super::ipi;
use super::pairs::{items, key_values};
use crate::formats::columns::Layout;
use crate::formats::error::excerpt;
use crate::formats::role::{POSITION, Role, VELOCITY, find_exact};
use crate::formats::{Cell, Needs, Snapshot, number};

/// Far above any real file, and small enough to allocate.
const MOST_COLUMNS: usize = 1 << 16;

/// The properties that are read, each under its names in order of preference.
const PROPERTIES: [(&[&str], &[Role]); 10] = [
    (&["pos", "positions"], &POSITION),
    (&["velo", "vel", "velocities", "velocity"], &VELOCITY),
    (&["id"], &[Role::Id]),
    (&["type"], &[Role::Type]),
    (&["species"], &[Role::Type]),
    (&["element"], &[Role::Type]),
    (&["Z"], &[Role::Type]),
    (&["mass", "masses"], &[Role::Mass]),
    (&["h"], &[Role::SmoothingLength]),
    (&["support"], &[Role::Support]),
];

pub(super) struct Comment<'a> {
    line: &'a str,
    properties: Option<&'a str>,
    lattice: Option<&'a str>,
    pbc: Option<&'a str>,
}

impl<'a> Comment<'a> {
    pub fn new(line: &'a str) -> Self {
        let pairs = key_values(line);
        // Another letter case counts only for a value of the right form, since "lattice=fcc" is no box.
        let value = |key: &str, has_form: fn(&str) -> bool| {
            let exact = pairs.iter().rfind(|pair| pair.0 == key);
            let alike = || pairs.iter().rfind(|pair| pair.0.eq_ignore_ascii_case(key) && has_form(pair.1));
            exact.or_else(alike).map(|pair| pair.1)
        };
        let properties = value("Properties", |value| value.matches(':').count() >= 2);
        let lattice = value("Lattice", |value| items(value).len() == 9);
        Self {
            line,
            properties: properties.filter(|value| value.contains(':') || lattice.is_some()),
            lattice: lattice.filter(|value| items(value).len() > 1 || properties.is_some()),
            pbc: value("pbc", |value| periodic_axes(value).is_ok()),
        }
    }

    pub fn is_extended(&self) -> bool {
        self.properties.is_some() || self.lattice.is_some()
    }

    /// Expands `name:kind:columns` triples.
    pub fn layout(&self) -> Result<Option<Layout>, String> {
        let Some(properties) = self.properties else { return Ok(None) };
        let parts: Vec<&str> = properties.trim_end_matches(':').split(':').collect();
        let mut names = Vec::new();
        let mut spans = Vec::new();
        let mut layout = Layout::default();
        for property in parts.chunks(3) {
            let start = layout.names.len();
            let width = property.get(2).and_then(|width| width.parse::<usize>().ok());
            let width = width.filter(|width| *width <= MOST_COLUMNS - start).ok_or_else(|| {
                let text = excerpt(&property.join(":"));
                format!("Properties has {text}, which is not a name:kind:columns triple")
            })?;
            names.push(property[0]);
            spans.push(start..start + width);
            layout.names.resize(start + width, if width == 1 { property[0].into() } else { String::new() });
        }
        layout.roles.resize(layout.names.len(), Role::Ignored);
        for (known, roles) in PROPERTIES {
            let fits = |width: usize| if roles.len() == 1 { width == 1 } else { matches!(width, 2 | 3) };
            let mut found = known.iter().filter_map(|name| Some(spans[find_exact(&names, name)?].clone()));
            if let Some(span) = found.find(|span| fits(span.len())) {
                layout.roles[span.clone()].copy_from_slice(&roles[..span.len()]);
            }
        }
        Ok(Some(layout))
    }

    /// Gives the snapshot the box that the line states.
    pub fn enclose(&self, snapshot: &mut Snapshot, needs: &Needs) -> Result<(), String> {
        if let Some(lattice) = self.lattice {
            snapshot.set_cell(needs, self.cell(lattice, needs))?;
            if snapshot.cell.is_none() {
                snapshot.note_on_box(needs, "Lattice is zero, so the system is open; --box overrides this");
            } else if self.pbc.is_none() {
                snapshot.note_on_periodicity(needs, "no pbc key: each axis that has a length is periodic");
            }
        } else if let Some(header) = ipi::Header::find(self.line) {
            snapshot.unit = header.unit();
            snapshot.set_cell(needs, header.cell())?;
            snapshot.note_on_periodicity(needs, "i-PI's CELL is taken as a periodic box");
        } else if self.pbc.is_some_and(|pbc| periodic_axes(pbc).is_ok_and(|axes| axes.contains(&true))) {
            snapshot
                .note_on_box(needs, "pbc is set, but there is no Lattice, so the system is open; pass --box");
        } else if has_numbers_for_a_box(self.line) {
            let note = "the numbers on the comment line are not read as a box; pass --box if they are one";
            snapshot.note_on_box(needs, note);
        }
        Ok(())
    }

    fn cell(&self, lattice: &str, needs: &Needs) -> Result<Option<Cell>, String> {
        let [ax, ay, az, bx, by, bz, cx, cy, cz] = number::finite_array(&items(lattice), "Lattice")?;
        let periodic = match self.pbc.map(periodic_axes) {
            Some(Ok(axes)) => axes,
            Some(Err(cause)) if needs.cell.periodicity => return Err(cause),
            _ => [true; 3],
        };
        Cell::along_stated([[ax, ay, az], [bx, by, bz], [cx, cy, cz]], periodic)
    }
}

fn periodic_axes(value: &str) -> Result<[bool; 3], String> {
    let flag = |item| match item {
        "t" | "true" | "1" => Some(true),
        "f" | "false" | "0" => Some(false),
        _ => None,
    };
    match items(&value.to_ascii_lowercase()).into_iter().map(flag).collect::<Vec<_>>()[..] {
        [Some(all)] => Ok([all; 3]),
        [Some(a), Some(b), Some(c)] => Ok([a, b, c]),
        _ => Err(format!("pbc is {}, not three of T and F", excerpt(value))),
    }
}

/// Three numbers, or one with a word for a box.
fn has_numbers_for_a_box(line: &str) -> bool {
    let words =
        || line.split(|character: char| character.is_whitespace() || ",;:=\"'()[]{}".contains(character));
    let names_box = words().any(|word| ["box", "cell"].iter().any(|name| word.eq_ignore_ascii_case(name)));
    words().filter_map(number::parse).count() >= if names_box { 1 } else { 3 }
}
