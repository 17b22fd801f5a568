//! Works out the atom style of a data file, as far as the job depends on it.

use std::collections::HashSet;

use super::AtomStyle;
use super::atom_style::COMMON_STYLES;
use super::header::Header;
use super::section::{Row, Section};
use crate::formats::{Needs, number};

/// The parts that are tried for a hybrid style, since `write_data` does not name them.
const HYBRID_PARTS: [&str; 6] = ["molecular", "charge", "sphere", "dipole", "ellipsoid", "spin"];

pub(super) struct Evidence<'a> {
    pub header: &'a Header,
    pub atoms: &'a Section,
    /// The number of fields of each atom.
    pub width: usize,
    pub has_masses: bool,
    pub needs: &'a Needs,
}

/// A style, and what the summary says of it.
pub(super) struct Choice {
    pub style: AtomStyle,
    pub note: String,
}

impl Evidence<'_> {
    pub fn choose(&self, stated: Option<AtomStyle>) -> Result<Choice, String> {
        let width = self.width;
        let Some(stated) = stated else {
            return self.agree(self.plain_candidates());
        };
        let namesakes = AtomStyle::all().filter(|style| style.name == stated.name);
        let style =
            std::iter::once(stated.clone()).chain(namesakes).find(|style| style.fits(width)).ok_or_else(
                || format!("{width} columns do not fit atom style {}; pass --atom-style", stated.name),
            )?;
        let mut note = format!("atom style {}", style.name);
        if style.name == "hybrid" && (self.needs.masses || self.needs.weights.is_some()) {
            let candidates = self.hybrid_candidates();
            if !candidates.is_empty() {
                return self.agree(candidates);
            }
            note.push_str(", taken to have masses by type; --atom-style hybrid,A,B names its sub-styles");
        }
        Ok(Choice { style, note })
    }

    /// The first of some styles, if the job would read the same from each.
    fn agree(&self, mut candidates: Vec<AtomStyle>) -> Result<Choice, String> {
        let needs = self.needs;
        let reading = |style: &AtomStyle| {
            let masses = [style.mass_column(), style.column("diameter"), style.column("ellipsoidflag")];
            let types = style.column("type").filter(|_| needs.types || (needs.masses && masses[0].is_none()));
            let weights = needs.weights.as_ref().map(|name| style.column(name));
            (style.column("x"), types, needs.masses.then_some(masses), weights)
        };
        let mut names: Vec<String> = candidates.iter().map(|style| style.name.replace(' ', ",")).collect();
        names.truncate(4);
        let problem = format!("cannot tell the atom style from {} columns; pass --atom-style", self.width);
        if candidates.is_empty() {
            return Err(problem);
        }
        if candidates.iter().any(|style| reading(style) != reading(&candidates[0])) {
            return Err(format!("{problem}, such as {}", names.join(" or ")));
        }
        let note =
            format!("atom style {}, judging by the columns; --atom-style overrides this", names.join(" or "));
        Ok(Choice { style: candidates.swap_remove(0), note })
    }

    /// The common styles that fit, or else the rare ones. Nearly any row fits a hybrid style, so that one
    /// counts only where it gives likelier positions.
    fn plain_candidates(&self) -> Vec<AtomStyle> {
        let mut candidates: Vec<_> =
            AtomStyle::all().take(COMMON_STYLES).filter(|style| self.fits(style)).collect();
        let is_common = !candidates.is_empty();
        if !is_common {
            candidates.extend(AtomStyle::all().filter(|style| !style.is_open_ended && self.fits(style)));
        }
        let hybrid = AtomStyle::single("hybrid").expect("it is a style");
        let rival =
            candidates.first().and_then(|style| style.column("z")).filter(|&z| Some(z) != hybrid.column("z"));
        if let Some(z) = rival
            && self.fits(&hybrid)
            && self.looks_hybrid()
            && (!is_common || (self.varies_less_than_hybrid_x(z) && !self.has_charges_first()))
        {
            candidates.push(hybrid);
        }
        candidates
    }

    fn hybrid_candidates(&self) -> Vec<AtomStyle> {
        let parts = HYBRID_PARTS.map(|name| AtomStyle::single(name).expect("it is a style"));
        let mut orders: Vec<Vec<AtomStyle>> = vec![Vec::new()];
        let mut candidates: Vec<AtomStyle> = Vec::new();
        for _ in 0..3 {
            let longer = |order: &Vec<AtomStyle>| {
                let unused = parts.iter().filter(|part| order.iter().all(|used| used.name != part.name));
                unused.map(|part| [&order[..], std::slice::from_ref(part)].concat()).collect::<Vec<_>>()
            };
            orders = orders.iter().flat_map(longer).collect();
            for style in orders.iter().map(|order| AtomStyle::hybrid(order)) {
                if candidates.iter().all(|other| other.columns != style.columns) && self.fits(&style) {
                    candidates.push(style);
                }
            }
        }
        candidates
    }

    /// Whether LAMMPS would read every atom in this style.
    fn fits(&self, style: &AtomStyle) -> bool {
        let allows_bonds = style.is_open_ended || style.column("molecule").is_some();
        let allows_ellipsoids = style.column("ellipsoidflag").is_some();
        let is_row = |row: Row<'_>| {
            row.words().enumerate().all(|(index, word)| match style.columns.get(index) {
                Some(column) => self.can_hold(column, word),
                None => style.is_open_ended || is_integer(word),
            })
        };
        style.fits(self.width)
            && (allows_bonds || !self.header.has_bonds)
            && (style.is_open_ended || allows_ellipsoids == self.header.has_ellipsoids)
            && (style.takes_type_masses || !self.has_masses)
            && self.atoms.rows().all(is_row)
    }

    fn can_hold(&self, column: &str, word: &str) -> bool {
        match column {
            "type" => match word.parse::<u64>() {
                Ok(kind) => (1..=self.header.atom_types).contains(&kind),
                Err(_) => !number::is_numeric(word),
            },
            "molecule" | "status" | "spin" | "index" | "atom" | "tag" => is_integer(word),
            "bodyflag" | "ellipsoidflag" | "lineflag" | "triangleflag" => matches!(word, "0" | "1"),
            "density" | "mass" => value(word).is_some_and(|value| value > 0.0),
            "diameter" => value(word).is_some_and(|value| value >= 0.0),
            // A bad position gets a better message when it is read.
            "id" | "x" | "y" | "z" => true,
            _ => number::is_numeric(word),
        }
    }

    /// Whether the third to fifth fields are positions in the box, and the first of them is no count.
    fn looks_hybrid(&self) -> bool {
        let is_inside = |row: Row<'_>| {
            let position = [2, 3, 4].map(|index| value(row.word(index)).unwrap_or(f64::NAN));
            self.header.region.may_hold(position)
        };
        self.atoms.rows().all(is_inside) && !self.atoms.rows().all(|row| is_integer(row.word(2)))
    }

    /// Whether the third field has both signs, and a far smaller range than the fourth.
    fn has_charges_first(&self) -> bool {
        let [[low, high], [next_low, next_high]] = [2, 3].map(|column| {
            let values = || self.atoms.rows().filter_map(move |row| value(row.word(column)));
            [values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max)]
        });
        low < 0.0 && high > 0.0 && high - low < 0.5 * (next_high - next_low)
    }

    /// Coordinates take many values, and charges or densities few. A z of zero is that of a 2D run.
    fn varies_less_than_hybrid_x(&self, column: usize) -> bool {
        let distinct = |column: usize| self.atoms.rows().map(|row| row.word(column)).collect::<HashSet<_>>();
        let values = distinct(column);
        values.len() < distinct(2).len() && values.iter().any(|word| value(word) != Some(0.0))
    }
}

fn is_integer(word: &str) -> bool {
    word.parse::<i64>().is_ok()
}

/// Under either decimal mark.
fn value(word: &str) -> Option<f64> {
    number::parse(word).or_else(|| number::parse(&word.replace(',', ".")))
}
