//! Moves work that depends only on the target or the parameters out of the loop.
//!
//! The compiler would not: it cannot move a call, or a load from `i`, out of the branch that has it.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{BinOp, Expr, ExprCall, ExprLit, Ident, Lit, Local, Stmt};

use super::call::{cast_target, is_real_conversion};
use super::scope::{Binding, bindings, contains, mentions};
use super::{Lowering, methods, unwrapped};
use crate::names::{code, is_capitalised};

impl Lowering<'_> {
    /// Hoists a `let` of the kernel's top level, unless that would change what a name means in the
    /// statements `kept` before it.
    pub(super) fn hoist_let(&mut self, local: &Local, kept: &[&Stmt]) -> bool {
        let Some(value) = self.uniform_initialiser(local) else { return false };
        let shadows = bindings(&local.pat).iter().any(|binding| {
            matches!(self.scope.get(&binding.ident), Some(Binding::Pair | Binding::Source))
                || kept.iter().any(|statement| mentions(statement, &binding.ident))
        });
        let movable = !shadows
            && self.scope.dependence(value).is_loop_invariant()
            && (self.unconditional || is_harmless(value));
        let Some(hoisted) = self.hoisted.as_mut().filter(|_| movable) else { return false };
        hoisted.push(local.to_token_stream());
        self.scope.bind_pattern(&local.pat, Binding::PerTarget);
        true
    }

    fn is_invariant_call(&self, expr: &Expr) -> bool {
        self.scope.dependence(expr).is_loop_invariant() && has_opaque_call(expr)
    }

    /// Hoists a call that every pair makes, and returns the variable that holds its value.
    fn hoist_call(&mut self, expr: &Expr) -> Option<Ident> {
        if self.hoisted.is_none() || !self.unconditional || !self.is_invariant_call(expr) {
            return None;
        }
        let name = self.temporary("invariant");
        self.hoisted.as_mut()?.push(code!(let #name = #expr;));
        Some(name)
    }

    /// A uniform condition or argument. It is `Copy`, so one value can serve the whole loop.
    pub(super) fn copied_scalar(&mut self, expr: &Expr) -> TokenStream {
        self.hoist_call(expr).map_or_else(|| self.scalar(expr), ToTokens::into_token_stream)
    }

    /// A uniform expression in every lane.
    pub(super) fn splat(&mut self, expr: &Expr) -> TokenStream {
        let bare = unwrapped(expr);
        // A variable may hold a reference, as `self` does.
        if self.scope.variable(bare).is_some()
            || matches!(bare, Expr::Path(path) if path.path.is_ident("self"))
        {
            return code!(at expr => #bare.in_every_lane(simd));
        }
        let reads_memory = contains(bare, |part| matches!(part, Expr::Field(_) | Expr::Index(_)));
        let is_movable = self.scope.dependence(bare).is_loop_invariant()
            && (reads_memory || has_opaque_call(bare))
            && (self.unconditional || is_harmless(bare));
        if is_movable && self.hoisted.is_some() {
            let (name, value) = (self.temporary("invariant"), code!(at expr => simd.splat(#bare)));
            self.hoisted.iter_mut().for_each(|hoisted| hoisted.push(code!(let #name = #value;)));
            return name.into_token_stream();
        }
        if is_harmless(bare) {
            return code!(at expr => simd.splat(#bare));
        }
        let (name, is_invariant) = (self.temporary("invariant"), self.is_invariant_call(bare));
        let value = match self.hoisted.as_mut().filter(|_| is_invariant) {
            // The branch may be what makes the call valid, so it waits for the first pair that gets here.
            Some(hoisted) => {
                hoisted.push(code!(let mut #name = ::core::option::Option::None;));
                code!(*#name.get_or_insert_with(|| #bare))
            }
            None => bare.to_token_stream(),
        };
        self.only_if_active(code!(at expr => simd.splat(#value)))
    }

    /// A uniform expression that stays a scalar.
    pub(super) fn scalar(&mut self, expr: &Expr) -> TokenStream {
        self.cost += if is_harmless(expr) { 0 } else { super::MUST_SKIP };
        expr.to_token_stream()
    }
}

/// `T::of(..)`, a generic cast, or a constructor such as `Total(..)`.
fn only_repackages(call: &ExprCall) -> bool {
    let Expr::Path(path) = &*call.func else { return false };
    is_real_conversion(call)
        || cast_target(&path.path).is_some()
        || path.path.segments.last().is_some_and(|last| is_capitalised(&last.ident))
}

fn has_opaque_call(expr: &Expr) -> bool {
    contains(expr, |part| match part {
        Expr::Call(call) => !only_repackages(call),
        Expr::MethodCall(call) => methods::cost(&call.method).is_none() && call.method != "len",
        _ => false,
    })
}

/// Whether the syntax alone shows that the value is a float, whose arithmetic cannot panic.
pub fn is_float(expr: &Expr) -> bool {
    match unwrapped(expr) {
        Expr::Lit(ExprLit { lit: Lit::Float(_), .. }) => true,
        Expr::Unary(unary) => is_float(&unary.expr),
        Expr::Binary(binary) => {
            is_arithmetic(binary.op) && (is_float(&binary.left) || is_float(&binary.right))
        }
        Expr::MethodCall(call) => methods::is_float_only(&call.method),
        Expr::Call(call) => is_real_conversion(call),
        _ => false,
    }
}

fn is_arithmetic(operator: BinOp) -> bool {
    matches!(
        operator,
        BinOp::Add(_)
            | BinOp::Sub(_)
            | BinOp::Mul(_)
            | BinOp::Div(_)
            | BinOp::Rem(_)
            | BinOp::Shl(_)
            | BinOp::Shr(_)
    )
}

/// Whether a uniform expression can be evaluated though no pair needs it: it cannot panic.
pub fn is_harmless(expr: &Expr) -> bool {
    match unwrapped(expr) {
        Expr::Lit(_) | Expr::Path(_) | Expr::Const(_) => true,
        Expr::Field(field) => is_harmless(&field.base),
        Expr::Reference(reference) => is_harmless(&reference.expr),
        Expr::Cast(cast) => is_harmless(&cast.expr),
        Expr::Unary(unary) => {
            let can_overflow = matches!(unary.op, syn::UnOp::Neg(_))
                && !is_float(expr)
                && !matches!(*unary.expr, Expr::Lit(_));
            !can_overflow && is_harmless(&unary.expr)
        }
        Expr::Binary(binary) => {
            (!is_arithmetic(binary.op) || is_float(expr))
                && is_harmless(&binary.left)
                && is_harmless(&binary.right)
        }
        Expr::MethodCall(call) => {
            is_float(expr) && is_harmless(&call.receiver) && call.args.iter().all(is_harmless)
        }
        Expr::Call(call) => only_repackages(call) && call.args.iter().all(is_harmless),
        Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) => {
            elems.iter().all(is_harmless)
        }
        _ => false,
    }
}
