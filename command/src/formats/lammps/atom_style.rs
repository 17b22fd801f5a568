//! The layouts of the `Atoms` section of a data file.

use crate::formats::columns::Role;

/// A style's name and its columns, as the manual of `read_data` lists them. An ellipsis stands for
/// further columns that depend on the input script.
const STYLES: [(&str, &str); 25] = [
    ("atomic", "id type x y z"),
    ("charge", "id type q x y z"),
    ("molecular", "id molecule type x y z"),
    ("full", "id molecule type q x y z"),
    ("angle", "id molecule type x y z"),
    ("body", "id type flag mass x y z"),
    ("bond", "id molecule type x y z"),
    ("bpm/sphere", "id molecule type diameter density x y z"),
    ("dielectric", "id type q x y z mux muy muz area ed em epsilon curvature"),
    ("dipole", "id type q x y z mux muy muz"),
    ("dpd", "id type theta x y z"),
    ("edpd", "id type temperature cv x y z"),
    ("electron", "id type q spin radius x y z"),
    ("ellipsoid", "id type flag density x y z"),
    ("line", "id molecule type flag density x y z"),
    ("mdpd", "id type rho x y z"),
    ("peri", "id type volume density x y z"),
    ("sph", "id type rho energy cv x y z"),
    ("sphere", "id type diameter density x y z"),
    ("spin", "id type x y z spx spy spz sp"),
    ("template", "id type molecule index atom x y z"),
    ("tri", "id molecule type flag density x y z"),
    ("smd", "id type molecule volume mass kernel contact x0 y0 z0 x y z"),
    ("tdpd", "id type x y z ..."),
    ("hybrid", "id type x y z ..."),
];

#[derive(Clone, Copy, Debug)]
pub(in crate::formats) struct AtomStyle {
    pub name: &'static str,
    columns: &'static str,
}

impl AtomStyle {
    pub fn from_option(name: &str) -> Result<Self, String> {
        Self::named(name)
            .ok_or_else(|| format!("expected one of {}", STYLES.map(|(name, _)| name).join(", ")))
    }

    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim_end_matches("/kk");
        STYLES
            .into_iter()
            .find(|style| style.0.eq_ignore_ascii_case(name))
            .map(|(name, columns)| Self { name, columns })
    }

    /// The common style that alone fits the first atom and the rest of the file.
    pub fn infer(first_atom: &[&str], has_bonds: bool, has_masses: bool) -> Option<Self> {
        let is_integer = |word: &&str| word.parse::<i64>().is_ok();
        let has_image_flags =
            first_atom.len() >= 8 && first_atom[first_atom.len() - 3..].iter().all(is_integer);
        Self::named(match first_atom.len() - if has_image_flags { 3 } else { 0 } {
            5 => "atomic",
            6 if !is_integer(&first_atom[2]) && !has_bonds => "charge",
            6 if has_bonds => "molecular",
            // The other styles of this width have a mass for each atom, and so no Masses section.
            7 if is_integer(&first_atom[2]) && (has_bonds || has_masses) => "full",
            _ => return None,
        })
    }

    pub fn roles(self) -> Vec<Role> {
        Role::from_names(&self.columns.split(' ').collect::<Vec<_>>())
    }

    pub fn column(self, name: &str) -> Option<usize> {
        self.columns.split(' ').position(|column| column == name)
    }

    /// Whether an atom can have this many fields, with or without its three image flags.
    pub fn fits(self, width: usize) -> bool {
        let own = self.columns.split(' ').count();
        self.column("...").map_or(width == own || width == own + 3, |fixed| width >= fixed)
    }
}
