//! What each column holds, and the gathering of rows into a snapshot.

use super::error::{Fault, excerpt};
use super::fields::{Delimiter, Fields};
use super::lines::Lines;
use super::number::Decimals;
use super::options::DecimalMark;
use super::{Label, Labels, Smoothing, Snapshot};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Id,
    Type,
    Position(usize),
    Velocity(usize),
    Mass,
    SmoothingLength,
    Support,
    Ignored,
}

/// Each role's own name, then its other names in order of preference, in lower case without punctuation.
const NAMES: [(Role, &[&str]); 11] = [
    (Role::Id, &["id", "ids", "particleid", "particleids", "atomid"]),
    (Role::Type, &["type", "types", "particletype", "atomtype", "typelabel", "species", "element"]),
    (Role::Position(0), &["x", "posx", "xpos", "positionx", "rx"]),
    (Role::Position(1), &["y", "posy", "ypos", "positiony", "ry"]),
    (Role::Position(2), &["z", "posz", "zpos", "positionz", "rz"]),
    (Role::Velocity(0), &["vx", "velx", "velocityx"]),
    (Role::Velocity(1), &["vy", "vely", "velocityy"]),
    (Role::Velocity(2), &["vz", "velz", "velocityz"]),
    (Role::Mass, &["mass", "masses", "m"]),
    (Role::SmoothingLength, &["h"]),
    (Role::Support, &["support"]),
];

pub(super) const POSITION: [Role; 3] = [Role::Position(0), Role::Position(1), Role::Position(2)];
pub(super) const VELOCITY: [Role; 3] = [Role::Velocity(0), Role::Velocity(1), Role::Velocity(2)];

impl Role {
    pub fn from_option(name: &str) -> Result<Self, String> {
        match Self::ranked(name) {
            Some((role, _)) => Ok(role),
            None if matches!(name.trim(), "_" | "") => Ok(Self::Ignored),
            None => Err(format!("expected {} or _", NAMES.map(|(_, names)| names[0]).join(", "))),
        }
    }

    /// The role of each named column. Of two names for one role, the preferred one takes it.
    pub fn from_names(names: &[impl AsRef<str>]) -> Vec<Self> {
        let ranked: Vec<_> = names.iter().map(|name| Self::ranked(name.as_ref())).collect();
        let best = NAMES.map(|(role, _)| {
            ranked.iter().flatten().filter(|named| named.0 == role).min_by_key(|named| named.1)
        });
        ranked
            .iter()
            .map(|named| {
                named.filter(|named| best.contains(&Some(named))).map_or(Self::Ignored, |named| named.0)
            })
            .collect()
    }

    /// Ignores letter case, punctuation and a unit in brackets.
    fn ranked(name: &str) -> Option<(Self, usize)> {
        let stem = name.split(['(', '[']).next().unwrap_or_default();
        let key = stem.replace(|character: char| !character.is_alphanumeric(), "").to_lowercase();
        NAMES.iter().find_map(|(role, names)| Some((*role, names.iter().position(|name| *name == key)?)))
    }

    pub fn name(self) -> &'static str {
        NAMES.iter().find(|(role, _)| *role == self).map_or("_", |(_, names)| names[0])
    }

    /// Passes on a value that this quantity can have.
    pub fn check(self, value: f64) -> Result<f64, String> {
        let requirement = match self {
            _ if !value.is_finite() => "finite",
            Self::Mass if value < 0.0 => "zero or more",
            Self::SmoothingLength | Self::Support if value <= 0.0 => "positive",
            _ => return Ok(value),
        };
        Err(format!("{} is {value:?}, but must be {requirement}", self.name()))
    }
}

/// One row of a file, by column index.
pub(super) trait Record {
    fn number(&mut self, column: usize, role: Role) -> Result<f64, String>;
    fn push_label(&self, column: usize, labels: &mut Labels) -> Result<(), String>;
}

/// A snapshot under construction.
pub(super) struct Rows {
    /// The columns that are read, in order.
    used: Vec<(usize, Role)>,
    pub snapshot: Snapshot,
}

impl Rows {
    pub fn new(format: &'static str, roles: &[Role]) -> Result<Self, String> {
        let has = |role| roles.contains(&role);
        if let Some((role, _)) =
            NAMES.iter().find(|(role, _)| roles.iter().filter(|other| *other == role).count() > 1)
        {
            return Err(format!("two columns are named {}", role.name()));
        }
        let dimensions = if has(Role::Position(2)) { 3 } else { 2 };
        let has_velocity = VELOCITY.into_iter().any(has);
        let velocity = if has_velocity { &VELOCITY[..dimensions] } else { &[] };
        if let Some(missing) = POSITION[..2].iter().chain(velocity).find(|role| !has(**role)) {
            return Err(format!("there is no {} column", missing.name()));
        }
        let mut snapshot = Snapshot {
            dimensions,
            ids: has(Role::Id).then(Labels::default),
            types: has(Role::Type).then(Labels::default),
            masses: has(Role::Mass).then(Vec::new),
            velocities: has_velocity.then(Vec::new),
            smoothing: has(Role::SmoothingLength).then(|| Smoothing::Length(Vec::new())),
            ..Snapshot::new(format)
        };
        let mut used: Vec<_> =
            roles.iter().copied().enumerate().filter(|(_, role)| *role != Role::Ignored).collect();
        if has(Role::Support) && snapshot.smoothing.replace(Smoothing::Support(Vec::new())).is_some() {
            used.retain(|(_, role)| *role != Role::SmoothingLength);
            snapshot.note("the support column is used and the h column is not");
        }
        Ok(Self { used, snapshot })
    }

    /// How many fields a row needs.
    pub fn width(&self) -> usize {
        self.used.last().map_or(0, |(column, _)| column + 1)
    }

    pub fn push(&mut self, record: &mut impl Record) -> Result<(), String> {
        let snapshot = &mut self.snapshot;
        let (mut position, mut velocity) = ([0.0; 3], [0.0; 3]);
        for &(column, role) in &self.used {
            let mut number = || role.check(record.number(column, role)?);
            match (role, &mut snapshot.smoothing) {
                (Role::Id, _) => record.push_label(column, snapshot.ids.get_or_insert_default())?,
                (Role::Type, _) => record.push_label(column, snapshot.types.get_or_insert_default())?,
                (Role::Position(axis), _) => position[axis] = number()?,
                (Role::Velocity(axis), _) => velocity[axis] = number()?,
                (Role::Mass, _) => snapshot.masses.get_or_insert_default().push(number()?),
                (Role::SmoothingLength, Some(Smoothing::Length(sizes)))
                | (Role::Support, Some(Smoothing::Support(sizes))) => {
                    sizes.push(number()?);
                }
                _ => {}
            }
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
        self.fields.split(lines.text(), Delimiter::Blanks);
        let (found, expected) = (self.fields.len(), width.unwrap_or_default().max(self.rows.width()));
        if found < expected || (found > expected && width.is_some()) {
            let (atom, text) = (index + 1, excerpt(lines.text()));
            return Err(lines.fault(format!(
                "atom {atom} of {count} should have {expected} fields, but {text} has {found}"
            )));
        }
        self.push(lines.text(), lines.number())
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

    fn push_label(&self, column: usize, labels: &mut Labels) -> Result<(), String> {
        labels.push(Label::from(&*self.fields.get(self.text, column)));
        Ok(())
    }
}
