//! The sets of particles whose pairs are counted, from `--select`, `--against` and `--other`.

use std::borrow::Cow;

use crate::analysis::{Members, System};

/// Some particles of a system.
#[derive(Clone)]
pub struct Set<'a> {
    system: &'a System,
    /// `None` for all of them, which are then not copied.
    rows: Option<Vec<usize>>,
}

impl<'a> Set<'a> {
    pub fn new(system: &'a System, members: Option<&Members>) -> Self {
        Self { system, rows: members.map(Members::rows) }
    }

    pub fn len(&self) -> usize {
        self.rows.as_ref().map_or(self.system.particle_count(), Vec::len)
    }

    pub fn positions(&self) -> Cow<'a, [[f64; 3]]> {
        self.pick(&self.system.snapshot.positions)
    }

    pub fn weights(&self) -> Option<Cow<'a, [f64]>> {
        self.system.snapshot.weights.as_deref().map(|weights| self.pick(weights))
    }

    /// The system and row of each particle.
    pub fn particles(&self) -> impl Iterator<Item = (&'a System, usize)> {
        (0..self.len()).map(|index| (self.system, self.rows.as_ref().map_or(index, |rows| rows[index])))
    }

    fn pick<T: Copy>(&self, values: &'a [T]) -> Cow<'a, [T]> {
        self.rows.as_ref().map_or(Cow::Borrowed(values), |rows| rows.iter().map(|&row| values[row]).collect())
    }
}

/// The pairs within one set, or between two that have no particle in common.
pub struct Pairing<'a> {
    pub first: Set<'a>,
    pub second: Option<Set<'a>>,
}

impl<'a> Pairing<'a> {
    /// The pairs of one system with one end among `selected` and the other among `against`, each once.
    pub fn across(system: &'a System, selected: &Members, against: &Members) -> Vec<Self> {
        let set = |is_in: fn(bool, bool) -> bool| {
            let rows = (0..system.particle_count())
                .filter(|&row| is_in(selected.is_member[row], against.is_member[row]));
            Set { system, rows: Some(rows.collect()) }
        };
        let shared = set(|selected, against| selected && against);
        vec![
            Self {
                first: set(|selected, against| selected && !against),
                second: Some(set(|_, against| against)),
            },
            Self { first: shared.clone(), second: Some(set(|selected, against| against && !selected)) },
            Self { first: shared, second: None },
        ]
    }

    /// How many pairs there are at any distance, without periodic images.
    pub fn possible_pairs(&self) -> f64 {
        let count = self.first.len() as f64;
        self.second.as_ref().map_or(0.5 * count * (count - 1.0), |second| count * second.len() as f64)
    }

    pub fn sets(&self) -> impl Iterator<Item = &Set<'a>> {
        std::iter::once(&self.first).chain(&self.second)
    }
}
