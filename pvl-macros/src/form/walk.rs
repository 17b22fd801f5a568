//! The children of each node, in the order of their evaluation. Every pass walks the form with these.

use super::dependence::{Dependence, Id, Role, Variable};
use super::tree::{Action, Block, Callee, Expr, Head, Kind, Statement};

impl Kind {
    pub fn children(&self) -> Vec<&Expr> {
        match self {
            Self::Constant | Self::Variable { .. } | Self::Continue(_) => Vec::new(),
            Self::Cached(cached) => vec![&cached.value],
            Self::Field { base: only, .. }
            | Self::Length(only)
            | Self::Borrow { value: only, .. }
            | Self::BorrowedEntry(only)
            | Self::Clone(only)
            | Self::Unary { operand: only, .. }
            | Self::Cast { value: only, .. }
            | Self::Convert { value: only, .. }
            | Self::FromBits { bits: only, .. }
            | Self::Repeat { element: only, .. }
            | Self::Some(only) => vec![only],
            Self::Index { base: first, index: second }
            | Self::Binary { left: first, right: second, .. }
            | Self::ShortCircuit { left: first, right: second, .. }
            | Self::Assign { value: first, place: second } => vec![first, second],
            Self::Method(method) => [&method.receiver].into_iter().chain(&method.arguments).collect(),
            Self::Call(call) => {
                let callee = match &call.callee {
                    Callee::Function(function) => Some(&function.value),
                    Callee::Associated(_) => None,
                    Callee::Method { receiver, .. } => Some(receiver),
                };
                callee.into_iter().chain(&call.arguments).collect()
            }
            Self::Tuple(parts) | Self::Array(parts) | Self::ScalarOnly { parts, .. } => {
                parts.iter().collect()
            }
            Self::Struct(literal) => {
                literal.fields.iter().map(|(_, value)| value).chain(&literal.base).collect()
            }
            Self::Range(range) => range.start.iter().chain(&range.end).collect(),
            Self::Block(block) => block.children().collect(),
            Self::If { condition, then, otherwise } => {
                [&**condition, then].into_iter().chain(otherwise.as_deref()).collect()
            }
            Self::Match { scrutinee, arms } => {
                let arms = arms.iter().flat_map(|arm| arm.guard.iter().chain([&arm.body]));
                [&**scrutinee].into_iter().chain(arms).collect()
            }
            Self::Loop(repeat) => {
                repeat.head.expression().into_iter().chain(repeat.body.children()).collect()
            }
            Self::Break { value, .. } => value.as_deref().into_iter().collect(),
            Self::Assertion(assertion) => {
                let message = assertion.message.iter().map(|argument| &argument.value);
                [&assertion.failure].into_iter().chain(message).collect()
            }
        }
    }

    /// The variables and exits of this node and its children, but for those from `first_inside` on.
    pub fn dependence(&self, first_inside: Id) -> Dependence {
        let mut depends = Dependence::default();
        match self {
            Self::Variable { variable, .. } => depends.variables.extend([*variable]),
            Self::Break { to, .. } | Self::Continue(to) => depends.exits.extend([*to]),
            _ => {}
        }
        for child in self.children() {
            depends.add(&child.depends);
        }
        // An array is equally long in every lane.
        if let Self::Length(array) = self
            && let Some(Variable { id, role: Role::Varying }) = array.variable()
        {
            depends.variables = [Variable { id, role: Role::Uniform }].into();
        }
        depends.keep_outside(first_inside);
        depends
    }
}

impl Block {
    pub fn children(&self) -> impl Iterator<Item = &Expr> {
        self.statements.iter().filter_map(Statement::expression).chain(self.tail.as_deref())
    }
}

impl Head {
    pub fn expression(&self) -> Option<&Expr> {
        match self {
            Self::Once | Self::Forever => None,
            Self::While(head) | Self::For { items: head, .. } => Some(head),
        }
    }
}

impl Statement {
    pub fn expression(&self) -> Option<&Expr> {
        match &self.action {
            Action::Item => None,
            Action::UniformLet(local) => Some(&local.value),
            Action::Let(local) => local.value.as_ref(),
            Action::Effect(effect) => Some(effect),
        }
    }
}

impl Expr {
    /// The variable that this is, if it is one.
    pub fn variable(&self) -> Option<Variable> {
        if let Kind::Variable { variable, .. } = self.kind { Some(variable) } else { None }
    }

    /// Whether this, or any expression within it but outside a macro's arguments, passes `test`.
    pub fn contains(&self, test: fn(&Self) -> bool) -> bool {
        let is_macro = matches!(self.bare(), syn::Expr::Macro(_));
        !is_macro && (test(self) || self.kind.children().into_iter().any(|child| child.contains(test)))
    }
}
