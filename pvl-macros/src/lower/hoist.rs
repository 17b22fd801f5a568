//! Uniform code. What depends only on the target or the parameters moves out of the loop.
//!
//! The compiler would not move it: it cannot take a call, or a load from `i`, out of the branch that has it.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::Ident;

use super::lanes::Lanes;
use super::state::{Hoisted, Lowering, MUST_SKIP};
use crate::form::{Action, Dependence, Expr, Kind, Role, Statement, UniformLet};
use crate::names::code;
use crate::syntax::names_in;

impl Hoisted {
    /// Whether all that the code names is in sight before the loop.
    fn can_take(&self, depends: &Dependence) -> bool {
        let is_in_sight = |role, id| {
            matches!(role, Role::Parameter | Role::Target | Role::TargetIndex) || self.variables.contains(id)
        };
        depends.exits.is_empty()
            && depends.variables.iter().all(|variable| is_in_sight(variable.role, &variable.id))
            && depends.items.iter().all(|&block| Some(block) == self.block)
    }

    fn can_take_let(&self, local: &UniformLet) -> bool {
        self.can_take(&local.depends)
            && !local.bindings.iter().any(|binding| self.names_in_loop.contains(&binding.name))
    }
}

impl Lowering {
    /// Hoists a statement of a kernel's top level if it can.
    pub fn hoist_statement(&mut self, statement: &Statement) -> bool {
        let syntax = match &statement.action {
            Action::UniformLet(local) => self.checked_let(local, &statement.syntax),
            _ => statement.syntax.clone(),
        };
        let Some(hoisted) = self.kernel.as_mut().map(|kernel| &mut kernel.hoisted) else { return false };
        match &statement.action {
            Action::Item if hoisted.block.is_some() => hoisted.items.extend(syntax),
            Action::UniformLet(local)
                if hoisted.can_take_let(local) && (self.unconditional || local.value.is_harmless()) =>
            {
                hoisted.statements.push(syntax);
                hoisted.variables.extend(local.bindings.iter().map(|binding| binding.variable.id));
            }
            _ => {
                hoisted.names_in_loop.extend(names_in(&statement.syntax));
                return false;
            }
        }
        true
    }

    fn is_invariant(&self, expr: &Expr) -> bool {
        self.kernel.as_ref().is_some_and(|kernel| kernel.hoisted.can_take(&expr.depends))
    }

    /// Declares a variable before the loop.
    fn hoist(&mut self, mutability: Option<TokenStream>, value: &TokenStream) -> Ident {
        let name = self.temporary("invariant");
        if let Some(kernel) = &mut self.kernel {
            kernel.hoisted.statements.push(code!(let #mutability #name = #value;));
        }
        name
    }

    /// A uniform expression that stays a scalar, where it is.
    pub fn scalar(&mut self, expr: &Expr) -> TokenStream {
        self.cost += if expr.is_harmless() { 0 } else { MUST_SKIP };
        expr.syntax.to_token_stream()
    }

    /// A uniform condition or argument. It is `Copy`, so one value can serve the whole loop.
    pub fn copied_scalar(&mut self, expr: &Expr) -> TokenStream {
        if self.unconditional && self.is_invariant(expr) && expr.has_opaque_call() {
            let name = self.hoist(None, &expr.syntax.to_token_stream());
            return self.checked_scalar(expr, name.into_token_stream());
        }
        let scalar = self.scalar(expr);
        self.checked_scalar(expr, scalar)
    }

    /// A uniform condition. One that reads a field is decided before the loop, which then tests a flag.
    pub fn scalar_condition(&mut self, expr: &Expr) -> TokenStream {
        if self.is_invariant(expr) && expr.is_harmless() && expr.reads_memory() {
            return self.hoist(None, &expr.syntax.to_token_stream()).into_token_stream();
        }
        self.copied_scalar(expr)
    }

    /// A uniform expression in every lane.
    pub fn splat(&mut self, expr: &Expr) -> Lanes {
        let place = &expr.syntax;
        let bare = expr.bare();
        match &expr.kind {
            // A variable may hold a reference, as `self` does.
            Kind::Variable { .. } => return Lanes::tight(code!(at place => #bare.in_every_lane(simd))),
            Kind::Borrow { value, is_mutable: false } => return self.splat(value),
            _ => {}
        }
        let splat = code!(at place => simd.splat(#bare));
        let is_invariant = self.is_invariant(expr);
        let is_worth_moving = expr.reads_memory() || expr.has_opaque_call();
        if is_invariant && is_worth_moving && (self.unconditional || expr.is_harmless()) {
            return Lanes::tight(self.hoist(None, &splat).into_token_stream());
        }
        if expr.is_harmless() {
            return Lanes::tight(splat);
        }
        self.cost += MUST_SKIP;
        if is_invariant && expr.has_opaque_call() {
            // The branch may be what makes the call valid, so it waits for the first pair that gets here.
            let name = self.hoist(Some(code!(mut)), &code!(::core::option::Option::None));
            let value = code!(*#name.get_or_insert_with(|| #bare));
            return Lanes::tight(code!(at place => simd.splat(#value)));
        }
        Lanes::tight(splat)
    }
}
