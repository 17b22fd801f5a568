//! What an expression depends on, outside itself.

use std::collections::BTreeSet;

/// Identifies a variable, a loop or a block's items. They are numbered in the order of their declaration,
/// so all that an expression declares comes after all that it can see from outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Id(pub usize);

impl Id {
    /// Where a `return` goes.
    pub const FUNCTION: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// A kernel's parameter, or a reference that a helper takes: `Copy`, and the same for every pair.
    Parameter,
    /// The particle `i`.
    Target,
    /// `pair.i`.
    TargetIndex,
    /// Any other variable that is the same in every lane.
    Uniform,
    /// The particle `j`.
    Source,
    Pair,
    /// Any other variable that has a value per lane.
    Varying,
}

impl Role {
    pub fn is_uniform(self) -> bool {
        matches!(self, Self::Parameter | Self::Target | Self::TargetIndex | Self::Uniform)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Variable {
    pub id: Id,
    pub role: Role,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Dependence {
    /// The variables that it reads or assigns to.
    pub variables: BTreeSet<Variable>,
    /// The loops, labelled blocks or function to which lanes can leave it before its end.
    pub exits: BTreeSet<Id>,
    /// The enclosing blocks whose items it may name. It cannot move out of their sight.
    pub items: BTreeSet<Id>,
}

impl Dependence {
    pub fn is_uniform(&self) -> bool {
        self.exits.is_empty() && self.variables.iter().all(|variable| variable.role.is_uniform())
    }

    /// Whether it reads `j`, and otherwise only parameters.
    pub fn is_source_only(&self) -> bool {
        self.exits.is_empty()
            && self.reads(Role::Source)
            && self.variables.iter().all(|variable| matches!(variable.role, Role::Source | Role::Parameter))
    }

    pub fn reads(&self, role: Role) -> bool {
        self.variables.iter().any(|variable| variable.role == role)
    }

    pub fn add(&mut self, other: &Self) {
        self.variables.extend(&other.variables);
        self.exits.extend(&other.exits);
        self.items.extend(&other.items);
    }

    /// Drops what is declared from `first_inside` on.
    pub fn keep_outside(&mut self, first_inside: Id) {
        self.variables.retain(|variable| variable.id < first_inside);
        self.exits.retain(|&exit| exit < first_inside);
        self.items.retain(|&block| block < first_inside);
    }
}
