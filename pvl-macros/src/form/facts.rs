//! What can be told about an expression without knowing any type.

use syn::{BinOp, ExprLit, Lit, UnOp};

use super::dependence::Role;
use super::tree::{Block, Callee, Expr, Kind};
use crate::methods;
use crate::syntax::{is_named, is_number, owner, unwrapped};

fn is_arithmetic(operator: BinOp) -> bool {
    use BinOp::{Add, Div, Mul, Rem, Shl, Shr, Sub};
    matches!(operator, Add(_) | Sub(_) | Mul(_) | Div(_) | Rem(_) | Shl(_) | Shr(_))
}

fn is_float_literal(syntax: &syn::Expr) -> bool {
    matches!(syntax, syn::Expr::Lit(ExprLit { lit: Lit::Float(_), .. }))
}

impl Block {
    /// Whether lanes can leave it before its end.
    pub fn has_exits(&self) -> bool {
        self.children().any(Expr::has_exits)
    }
}

impl Expr {
    /// The scalar code without its parentheses.
    pub fn bare(&self) -> &syn::Expr {
        unwrapped(&self.syntax)
    }

    pub fn is_uniform(&self) -> bool {
        self.depends.is_uniform()
    }

    /// Whether lanes can leave it before its end.
    pub fn has_exits(&self) -> bool {
        !self.depends.exits.is_empty()
    }

    /// Whether it is the variable that has this role.
    pub fn is(&self, role: Role) -> bool {
        self.variable().is_some_and(|variable| variable.role == role)
    }

    /// Whether the order in which it is evaluated can matter.
    pub fn has_effects(&self) -> bool {
        self.has_exits()
            || matches!(self.kind, Kind::Assign { .. })
            || self.kind.children().into_iter().any(Self::has_effects)
    }

    /// Whether it reads a uniform table, as `table[a][b].field` does.
    pub fn is_table_entry(&self) -> bool {
        match &self.kind {
            Kind::Index { base, .. } => base.is_uniform() || base.is_table_entry(),
            Kind::Field { base, .. } | Kind::Length(base) => base.is_table_entry(),
            _ => false,
        }
    }

    /// The entry in `&table[k]`, if that is varying.
    pub fn borrowed_entry(&self) -> Option<&Self> {
        let Kind::Borrow { value, is_mutable: false } = &self.kind else { return None };
        let is_place = value.is_table_entry() && !matches!(value.kind, Kind::Length(_));
        (is_place && !value.is_uniform()).then_some(value)
    }

    /// That entry, or else the expression itself.
    pub fn dereferenced(self) -> Self {
        if self.borrowed_entry().is_none() {
            return self;
        }
        let Kind::Borrow { value, .. } = self.kind else { unreachable!("it borrows an entry") };
        *value
    }

    /// Whether it is a varying variable, or an element or a field of one.
    pub fn is_part_of_variable(&self) -> bool {
        match &self.kind {
            Kind::Index { base, .. } | Kind::Field { base, .. } => base.is_part_of_variable(),
            Kind::Variable { variable, may_be_item } => variable.role == Role::Varying && !may_be_item,
            _ => false,
        }
    }

    /// `T::of(..)`, as opposed to the `of` of a user's type.
    fn is_real_conversion(&self) -> bool {
        let syn::Expr::Call(call) = self.bare() else { return false };
        is_named(&call.func, "of")
            && (owner(&call.func).is_some_and(is_number) || call.args.first().is_some_and(is_float_literal))
    }

    /// Whether it is surely a float, whose arithmetic cannot panic.
    pub fn is_float(&self) -> bool {
        match &self.kind {
            Kind::Constant => is_float_literal(self.bare()),
            Kind::Cached(cached) => cached.value.is_float(),
            Kind::Unary { operand, .. } => operand.is_float(),
            Kind::Binary { left, operator, right } => {
                is_arithmetic(*operator) && (left.is_float() || right.is_float())
            }
            Kind::Method(method) => methods::is_float_only(&method.name),
            Kind::Call(_) => self.is_real_conversion(),
            _ => false,
        }
    }

    /// Whether a uniform expression can be evaluated though no pair needs it: it cannot panic.
    pub fn is_harmless(&self) -> bool {
        let is_harmless_itself = match &self.kind {
            Kind::Constant | Kind::Variable { .. } | Kind::Field { .. } | Kind::Borrow { .. } => true,
            Kind::Cast { .. } | Kind::ShortCircuit { .. } | Kind::Some(_) => true,
            Kind::Tuple(_) | Kind::Array(_) | Kind::Struct(_) => true,
            Kind::Unary { operator: UnOp::Neg(_), operand } => {
                operand.is_float() || matches!(operand.syntax, syn::Expr::Lit(_))
            }
            Kind::Unary { .. } => true,
            Kind::Binary { operator, .. } => !is_arithmetic(*operator) || self.is_float(),
            Kind::Method(_) | Kind::Call(_) => self.is_float(),
            _ => false,
        };
        is_harmless_itself && self.kind.children().into_iter().all(Self::is_harmless)
    }

    /// Whether it indexes, divides integers or unwraps.
    pub fn visibly_panics(&self) -> bool {
        self.contains(|part| match (&part.kind, part.bare()) {
            (_, syn::Expr::Index(_)) => true,
            (Kind::Binary { operator: BinOp::Div(_) | BinOp::Rem(_), .. }, _) => !part.is_float(),
            (_, syn::Expr::MethodCall(call)) => call.method == "unwrap" || call.method == "expect",
            _ => false,
        })
    }

    /// Whether it calls code that the compiler may not see through.
    pub fn has_opaque_call(&self) -> bool {
        self.contains(|part| match &part.kind {
            Kind::Call(call) => matches!(call.callee, Callee::Method { .. }) || !part.is_real_conversion(),
            Kind::Method(method) => method.receiver_type.is_some(),
            Kind::Convert { .. } | Kind::FromBits { .. } | Kind::Clone(_) => true,
            Kind::ScalarOnly { .. } => matches!(part.bare(), syn::Expr::Call(_) | syn::Expr::MethodCall(_)),
            _ => false,
        })
    }

    pub fn reads_memory(&self) -> bool {
        self.contains(|part| matches!(part.bare(), syn::Expr::Field(_) | syn::Expr::Index(_)))
    }
}
