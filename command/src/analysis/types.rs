//! Finds the particles of the types that an option names.

use std::collections::BTreeSet;

use crate::formats::{Label, Naming, excerpt, listed};
use crate::report::{Report, counted};

/// The types of all the particles of a frame.
pub struct Types {
    namings: Vec<Naming>,
    count: usize,
}

/// Some of a frame's particles.
pub struct Members {
    /// For each row of the file.
    pub is_member: Vec<bool>,
    /// How a name was understood that could mean other particles too.
    pub notes: Vec<String>,
}

impl Types {
    pub(super) fn new(namings: Vec<Naming>, count: usize) -> Self {
        Self { namings, count }
    }

    pub fn are_known(&self) -> bool {
        !self.namings.is_empty()
    }

    /// The particles of any of some types, each of which must occur. `option` is what names them.
    pub fn find(&self, option: &str, names: &[String]) -> Result<Members, String> {
        if !self.are_known() {
            return Err(format!("{option} needs the particles' types, and the file has none"));
        }
        if let Some(name) = names.iter().find(|name| self.meanings(name).next().is_none()) {
            let list = |naming: &Naming| {
                format!("{} {}", naming.title, listed(naming.labels.iter().collect::<BTreeSet<_>>()))
            };
            let lists: Vec<String> = self.namings.iter().map(list).collect();
            return Err(format!(
                "{option} names the type {}, which no atom has; the file has {}",
                excerpt(name),
                lists.join("; ")
            ));
        }
        Ok(self.find_any(names))
    }

    /// Like [`find`](Self::find), for a later frame, in which a type may be absent.
    pub fn find_any(&self, names: &[String]) -> Members {
        let mut members = Members { is_member: vec![false; self.count], notes: Vec::new() };
        for name in names {
            let mut meanings = self.meanings(name);
            let Some((naming, rows)) = meanings.next() else { continue };
            if let Some((other, _)) = meanings.find(|(_, other_rows)| *other_rows != rows) {
                members.notes.push(format!(
                    "the type {} is taken as {}:{name}; {}:{name} is other particles",
                    excerpt(name),
                    naming.title,
                    other.title
                ));
            }
            members.is_member.iter_mut().zip(rows).for_each(|(is_member, has_type)| *is_member |= has_type);
        }
        members
    }

    /// Each naming that has this name, with the rows that have it. `element:C` looks in one naming alone.
    fn meanings(&self, name: &str) -> impl Iterator<Item = (&Naming, Vec<bool>)> {
        self.namings.iter().filter_map(move |naming| {
            let qualified = name.strip_prefix(&naming.title).and_then(|rest| rest.strip_prefix(':'));
            let wanted = Label::from(qualified.unwrap_or(name));
            let rows: Vec<bool> = naming.labels.iter().map(|label| label == wanted).collect();
            rows.contains(&true).then_some((naming, rows))
        })
    }
}

impl Members {
    pub fn all(count: usize) -> Self {
        Self { is_member: vec![true; count], notes: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.is_member.iter().filter(|is_member| **is_member).count()
    }

    /// Reports them as those that `--select` names.
    pub fn describe(&self, names: &[String], report: &mut Report) {
        report.line("selected", self.summary(names));
        report.key("particles", self.count());
        self.notes.iter().for_each(|note| report.note(note));
    }

    pub fn summary(&self, names: &[String]) -> String {
        format!("{} of type {}", counted(self.count(), "particle"), names.join(" or "))
    }

    pub fn rows(&self) -> Vec<usize> {
        (0..self.is_member.len()).filter(|&row| self.is_member[row]).collect()
    }
}
