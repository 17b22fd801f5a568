//! The layouts of the `Atoms` section of a data file.

use crate::formats::columns::Layout;
use crate::formats::role::Role;

/// A style's name and its columns. An ellipsis stands for further columns that depend on the input script.
const STYLES: [(&str, &str); 33] = [
    ("atomic", "id type x y z"),
    ("charge", "id type q x y z"),
    ("molecular", "id molecule type x y z"),
    ("full", "id molecule type q x y z"),
    ("sphere", "id type diameter density x y z"),
    ("amoeba", "id molecule type q x y z"),
    ("angle", "id molecule type x y z"),
    ("apip", "id type x y z"),
    ("body", "id type bodyflag mass x y z"),
    ("bond", "id molecule type x y z"),
    ("bpm/sphere", "id molecule type diameter density x y z"),
    // LAMMPS reads the first of these, and its manual long gave the second.
    ("dielectric", "id molecule type q x y z mux muy muz area ed em epsilon curvature"),
    ("dielectric", "id type q x y z mux muy muz area ed em epsilon curvature"),
    ("dipole", "id type q x y z mux muy muz"),
    ("dpd", "id type theta x y z"),
    ("edpd", "id type temperature cv x y z"),
    ("electron", "id type q spin radius x y z"),
    ("ellipsoid", "id type ellipsoidflag density x y z"),
    ("line", "id molecule type lineflag density x y z"),
    ("mdpd", "id type rho x y z"),
    ("meso", "id type rho energy cv x y z"),
    ("oxdna", "id type x y z"),
    ("peri", "id type volume density x y z"),
    ("rheo", "id type status rho x y z"),
    ("rheo/thermal", "id type status rho energy x y z"),
    ("smd", "id type molecule volume mass kernel contact x0 y0 z0 x y z"),
    ("sph", "id type rho energy cv x y z"),
    ("spin", "id type x y z spx spy spz sp"),
    ("template", "id type molecule index atom x y z"),
    ("tri", "id molecule type triangleflag density x y z"),
    ("wavepacket", "id type q spin radius tag cs_re cs_im x y z"),
    ("tdpd", "id type x y z ..."),
    ("hybrid", "id type x y z ..."),
];
/// The first of [`STYLES`], which far more files have than all the rest.
pub(super) const COMMON_STYLES: usize = 5;
const IMAGE_FLAGS: usize = 3;

#[derive(Clone, Debug)]
pub(in crate::formats) struct AtomStyle {
    pub name: String,
    pub(super) columns: Vec<&'static str>,
    pub(super) is_open_ended: bool,
    /// Whether LAMMPS allows a `Masses` section.
    pub(super) takes_type_masses: bool,
}

impl AtomStyle {
    /// Every style with no sub-styles, the common ones first.
    pub(super) fn all() -> impl Iterator<Item = Self> {
        STYLES.into_iter().map(|(name, columns)| {
            let is_open_ended = columns.ends_with("...");
            let columns: Vec<_> = columns.split(' ').filter(|column| *column != "...").collect();
            let takes_type_masses = !columns.contains(&"density") && !columns.contains(&"mass");
            Self { name: name.to_owned(), columns, is_open_ended, takes_type_masses }
        })
    }

    pub fn from_option(text: &str) -> Result<Self, String> {
        let words: Vec<&str> = text.split([' ', ',']).filter(|word| !word.is_empty()).collect();
        let is_whole = words.iter().all(|word| Self::single(word).is_some());
        Self::named(&words).filter(|_| is_whole).ok_or_else(|| {
            let mut names = STYLES.map(|(name, _)| name).to_vec();
            names.dedup();
            format!("expected one of {}, the last perhaps with its sub-styles", names.join(", "))
        })
    }

    /// The style that some words start with, such as `full` or `hybrid sphere charge`.
    pub(super) fn named(words: &[&str]) -> Option<Self> {
        let first = Self::single(words.first()?)?;
        let parts: Vec<Self> = words[1..].iter().map_while(|word| Self::single(word)).collect();
        Some(if first.name == "hybrid" && !parts.is_empty() { Self::hybrid(&parts) } else { first })
    }

    pub(super) fn single(name: &str) -> Option<Self> {
        let name = name.split("/kk").next()?;
        Self::all().find(|style| style.name.eq_ignore_ascii_case(name))
    }

    /// The columns of each part follow the position, but for those that an earlier part has.
    pub(super) fn hybrid(parts: &[Self]) -> Self {
        let mut style = Self {
            name: "hybrid".into(),
            columns: vec!["id", "type", "x", "y", "z"],
            is_open_ended: false,
            takes_type_masses: false,
        };
        for part in parts {
            style.name = format!("{} {}", style.name, part.name);
            for column in part.columns.iter().filter(|_| !style.is_open_ended) {
                if !style.columns.contains(column) {
                    style.columns.push(column);
                }
            }
            style.is_open_ended |= part.is_open_ended;
            style.takes_type_masses |= part.takes_type_masses;
        }
        style
    }

    /// The density stands in for the mass, until the size of the particle is known.
    pub(super) fn layout(&self) -> Layout {
        let role = |name: &&str| match *name {
            "id" => Role::Id,
            "type" => Role::Type,
            "x" => Role::Position(0),
            "y" => Role::Position(1),
            "z" => Role::Position(2),
            _ if self.column(name) == self.mass_column() => Role::Mass,
            _ => Role::Ignored,
        };
        Layout {
            names: self.columns.iter().map(|&name| name.to_owned()).collect(),
            roles: self.columns.iter().map(role).collect(),
        }
    }

    pub(super) fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| *column == name)
    }

    pub(super) fn mass_column(&self) -> Option<usize> {
        self.column("density").or(self.column("mass"))
    }

    /// Whether an atom can have this many fields, with or without its image flags.
    pub(super) fn fits(&self, width: usize) -> bool {
        let own = self.columns.len();
        width == own || width == own + IMAGE_FLAGS || (self.is_open_ended && width > own)
    }
}
