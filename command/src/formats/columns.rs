//! The gathering of rows into a snapshot.

use super::error::{Fault, excerpt, listed};
use super::fields::{Delimiter, Fields};
use super::lines::Lines;
use super::number::Decimals;
use super::options::DecimalMark;
use super::role::{POSITION, Role, VELOCITY};
use super::{Label, Labels, Naming, Needs, Smoothing, Snapshot};

/// The columns of a file. Either list may stop before the last column.
#[derive(Clone, Default)]
pub(super) struct Layout {
    pub names: Vec<String>,
    pub roles: Vec<Role>,
}

impl Layout {
    pub fn unnamed(roles: &[Role]) -> Self {
        Self { names: Vec::new(), roles: roles.to_vec() }
    }

    fn name(&self, column: usize) -> &str {
        self.names.get(column).map_or_else(|| self.roles[column].name(), String::as_str)
    }

    fn columns_of(&self, role: Role) -> impl Iterator<Item = usize> {
        (0..self.roles.len()).filter(move |&column| self.roles[column] == role)
    }

    /// The column with this name, or else that with this role.
    fn find(&self, name: &str) -> Result<usize, String> {
        let exact = self.names.iter().position(|other| other == name);
        let by_role = || self.columns_of(Role::all().into_iter().find(|role| role.name() == name)?).next();
        exact.or_else(by_role).ok_or_else(|| {
            let names = self.names.iter().filter(|name| !name.is_empty());
            match listed(names).as_str() {
                "" => format!("no column is named {}; name one weight in --columns", excerpt(name)),
                names => format!("no column is named {}; the file has {names}", excerpt(name)),
            }
        })
    }
}

/// One row of a file, by column index.
pub(super) trait Record {
    fn number(&mut self, column: usize, role: Role) -> Result<f64, String>;
    fn push_label(&self, column: usize, labels: &mut Labels);
}

/// A snapshot under construction.
pub(super) struct Rows {
    /// The columns that are read, but for types.
    used: Vec<(usize, Role)>,
    /// The column of each of the snapshot's namings.
    type_columns: Vec<usize>,
    width: usize,
    pub snapshot: Snapshot,
}

impl Rows {
    pub fn new(format: &'static str, layout: &Layout, needs: &Needs) -> Result<Self, String> {
        let mut used = Vec::new();
        for role in Role::all().into_iter().filter(|role| role.is_read_for(needs) && *role != Role::Type) {
            match layout.columns_of(role).collect::<Vec<_>>()[..] {
                [] => {}
                [column] => used.push((column, role)),
                _ if role == Role::Id && !needs.ids => {}
                _ => return Err(format!("two columns are named {}", role.name())),
            }
        }
        if let Some(name) = &needs.weights {
            used.push((layout.find(name)?, Role::Weight));
        }
        used.sort_by_key(|&(column, _)| column);
        let has = |role| used.iter().any(|&(_, other)| other == role);
        let dimensions = if has(Role::Position(2)) { 3 } else { 2 };
        let has_velocity = VELOCITY.into_iter().any(has);
        let velocity = if has_velocity { &VELOCITY[..dimensions] } else { &[] };
        if let Some(missing) = POSITION[..2].iter().chain(velocity).find(|role| !has(**role)) {
            return Err(format!("there is no {} column", missing.name()));
        }
        let mut type_columns: Vec<usize> = layout.columns_of(Role::Type).filter(|_| needs.types).collect();
        type_columns.sort_by_key(|&column| match Role::ranked(layout.name(column)) {
            Some((Role::Type, rank)) => rank,
            _ => usize::MAX,
        });
        let mut snapshot = Snapshot {
            dimensions,
            ids: has(Role::Id).then(Labels::default),
            types: type_columns.iter().map(|&column| Naming::new(layout.name(column))).collect(),
            masses: has(Role::Mass).then(Vec::new),
            velocities: has_velocity.then(Vec::new),
            smoothing: has(Role::SmoothingLength).then(|| Smoothing::Length(Vec::new())),
            weights: has(Role::Weight).then(Vec::new),
            ..Snapshot::new(format)
        };
        if has(Role::Support) && snapshot.smoothing.replace(Smoothing::Support(Vec::new())).is_some() {
            used.retain(|(_, role)| *role != Role::SmoothingLength);
            snapshot.note("the support column is used and the h column is not");
        }
        let last_role = layout.roles.iter().rposition(|role| *role != Role::Ignored);
        let width = last_role.max(used.last().map(|&(column, _)| column)).map_or(0, |last| last + 1);
        Ok(Self { used, type_columns, width, snapshot })
    }

    /// How many fields a row needs.
    pub fn width(&self) -> usize {
        self.width
    }

    pub fn reads(&self, column: usize) -> bool {
        self.type_columns.contains(&column) || self.used.iter().any(|&(other, _)| other == column)
    }

    pub fn push(&mut self, record: &mut impl Record) -> Result<(), String> {
        let snapshot = &mut self.snapshot;
        let mut position = [0.0; 3];
        let mut velocity = [0.0; 3];
        for &(column, role) in &self.used {
            let mut number = || role.check(record.number(column, role)?);
            match (role, &mut snapshot.smoothing) {
                (Role::Id, _) => record.push_label(column, snapshot.ids.get_or_insert_default()),
                (Role::Frame, _) => record.push_label(column, snapshot.frame_labels.get_or_insert_default()),
                (Role::Position(axis), _) => position[axis] = number()?,
                (Role::Velocity(axis), _) => velocity[axis] = number()?,
                (Role::Mass, _) => snapshot.masses.get_or_insert_default().push(number()?),
                (Role::Weight, _) => snapshot.weights.get_or_insert_default().push(number()?),
                (Role::SmoothingLength, Some(Smoothing::Length(sizes)))
                | (Role::Support, Some(Smoothing::Support(sizes))) => {
                    sizes.push(number()?);
                }
                _ => {}
            }
        }
        for (&column, naming) in self.type_columns.iter().zip(&mut snapshot.types) {
            record.push_label(column, &mut naming.labels);
        }
        snapshot.positions.push(position);
        if let Some(velocities) = &mut snapshot.velocities {
            velocities.push(velocity);
        }
        Ok(())
    }
}

/// [`Rows`] filled from lines of text.
pub(super) struct TextRows {
    pub rows: Rows,
    pub fields: Fields,
    decimals: Decimals,
}

impl TextRows {
    pub fn new(rows: Rows, decimal_mark: Option<DecimalMark>) -> Self {
        Self { rows, fields: Fields::default(), decimals: Decimals::new(decimal_mark) }
    }

    /// Adds the line that `fields` last split.
    pub fn push(&mut self, text: &str, line: u64) -> Result<(), Fault> {
        let mut record = TextRecord { text, line, fields: &self.fields, decimals: &mut self.decimals };
        self.rows.push(&mut record).map_err(|cause| Fault::at(line, cause))
    }

    /// Adds the current line, which is atom `index` of the `count` that a header promised. With no
    /// `width`, it may have any number of extra fields.
    pub fn push_atom(
        &mut self,
        lines: &Lines,
        index: u64,
        count: u64,
        width: Option<usize>,
    ) -> Result<(), Fault> {
        self.push_counted(lines.text(), lines.number(), index, count, width)
    }

    /// Like [`push_atom`](Self::push_atom), for a line that was read earlier.
    pub fn push_counted(
        &mut self,
        text: &str,
        line: u64,
        index: u64,
        count: u64,
        width: Option<usize>,
    ) -> Result<(), Fault> {
        self.fields.split(text, Delimiter::Blanks);
        let found = self.fields.len();
        let expected = width.unwrap_or_default().max(self.rows.width());
        if found < expected && width.is_some() {
            // Where a header counts the fields, a value may start with # or a quotation mark.
            self.fields.split_words(text);
        }
        if self.fields.len() != expected && (found < expected || width.is_some()) {
            let cause = format!("should have {expected} fields, but {} has {found}", excerpt(text));
            return Err(Fault::at(line, format!("atom {} of {count} {cause}", index + 1)));
        }
        self.push(text, line)
    }

    pub fn finish(self) -> Result<Snapshot, Fault> {
        let mut snapshot = self.rows.snapshot;
        if self.decimals.found_commas()? {
            snapshot.note("commas are decimal marks");
        }
        Ok(snapshot)
    }
}

/// Moves to the line of atom `index` of `count`.
pub(super) fn advance_to_atom(lines: &mut Lines, index: u64, count: u64) -> Result<(), Fault> {
    if lines.advance_to_content()? {
        return Ok(());
    }
    Err(lines.fault(format!("the file ends after {index} of {count} atoms")))
}

/// Checks that no atom follows the last of `count`, which a reader of one frame would otherwise miss.
pub(super) fn expect_end_of_atoms(
    lines: &mut Lines,
    count: u64,
    may_follow: fn(&str) -> bool,
) -> Result<(), Fault> {
    if lines.advance_to_content()? {
        if !may_follow(lines.text()) {
            let text = excerpt(lines.text());
            return Err(
                lines.fault(format!("{text} follows the last of the {count} atoms that the header counts"))
            );
        }
        lines.hold();
    }
    Ok(())
}

struct TextRecord<'a> {
    text: &'a str,
    line: u64,
    fields: &'a Fields,
    decimals: &'a mut Decimals,
}

impl Record for TextRecord<'_> {
    fn number(&mut self, column: usize, role: Role) -> Result<f64, String> {
        let field = self.fields.get(self.text, column);
        self.decimals.parse(&field, self.line).map_err(|reason| {
            if field.is_empty() {
                format!("{} is empty", role.name())
            } else {
                format!("{} is {}, {reason}", role.name(), excerpt(&field))
            }
        })
    }

    fn push_label(&self, column: usize, labels: &mut Labels) {
        labels.push(Label::from(&*self.fields.get(self.text, column)));
    }
}
