//! What a column can hold, and the names that tables give it.

use super::Needs;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Id,
    Type,
    Position(usize),
    Velocity(usize),
    Mass,
    SmoothingLength,
    Support,
    Weight,
    Frame,
    Ignored,
}

/// Each role's own name, then its other names in order of preference, in lower case without punctuation.
const NAMES: [(Role, &[&str]); 13] = [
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
    (Role::Weight, &["weight"]),
    (Role::Frame, &["frame", "frameid", "frameindex", "framenumber"]),
];

pub(super) const POSITION: [Role; 3] = [Role::Position(0), Role::Position(1), Role::Position(2)];
pub(super) const VELOCITY: [Role; 3] = [Role::Velocity(0), Role::Velocity(1), Role::Velocity(2)];

impl Role {
    pub fn all() -> [Self; NAMES.len()] {
        NAMES.map(|(role, _)| role)
    }

    pub fn from_option(name: &str) -> Result<Self, String> {
        match Self::ranked(name) {
            Some((role, _)) => Ok(role),
            None if matches!(name.trim(), "_" | "") => Ok(Self::Ignored),
            None => Err(format!("expected {} or _", Self::all().map(Self::name).join(", "))),
        }
    }

    /// The role of each column of a table. Of two names for one role, the preferred one takes it, but
    /// types may be named in several ways.
    pub fn from_loose_names(names: &[String]) -> Vec<Self> {
        let ranked: Vec<_> = names.iter().map(|name| Self::ranked(name)).collect();
        let best = Self::all()
            .map(|role| ranked.iter().flatten().filter(|named| named.0 == role).min_by_key(|named| named.1));
        let is_taken = |named: &(Self, usize)| named.0 == Self::Type || best.contains(&Some(named));
        ranked.iter().map(|named| named.filter(is_taken).map_or(Self::Ignored, |named| named.0)).collect()
    }

    /// A name's role, and its place among that role's names.
    pub fn ranked(name: &str) -> Option<(Self, usize)> {
        let key = loose_key(name);
        NAMES.iter().find_map(|(role, names)| Some((*role, names.iter().position(|name| *name == key)?)))
    }

    pub fn name(self) -> &'static str {
        NAMES.iter().find(|(role, _)| *role == self).map_or("_", |(_, names)| names[0])
    }

    /// Weights are not among these: they are found by name, in a column that may have another role too.
    pub fn is_read_for(self, needs: &Needs) -> bool {
        match self {
            Self::Id | Self::Position(_) | Self::Frame => true,
            Self::Type => needs.types,
            Self::Velocity(_) => needs.velocities,
            Self::Mass => needs.masses,
            Self::SmoothingLength | Self::Support => needs.smoothing,
            Self::Weight | Self::Ignored => false,
        }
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

/// A name without letter case, punctuation and a unit in brackets.
pub(super) fn loose_key(name: &str) -> String {
    let stem = name.split(['(', '[']).next().unwrap_or_default();
    stem.replace(|character: char| !character.is_alphanumeric(), "").to_lowercase()
}

/// Finds a name of a format that has exact ones. Another letter case counts only if the exact name is
/// absent, and never for one letter, since `H` and `h` are different quantities.
pub(super) fn find_exact(names: &[impl AsRef<str>], wanted: &str) -> Option<usize> {
    let is_alike = |name: &str| wanted.len() > 1 && name.eq_ignore_ascii_case(wanted);
    let exact = names.iter().position(|name| name.as_ref() == wanted);
    exact.or_else(|| names.iter().position(|name| is_alike(name.as_ref())))
}
