//! Makes the compiler refuse a user's macro whose hidden effect would need a mask, or would miss the cache.
//!
//! The call stays as it is. A copy that never runs stands where that effect cannot compile.

use proc_macro2::TokenStream;
use syn::visit::Visit;

use super::lanes::Lanes;
use super::state::{Lowering, Use};
use crate::form::{Block, Cached, Expr, Kind};
use crate::names::code;
use crate::syntax::{is_panicking_macro, is_printing_macro, macro_name};

#[derive(Default)]
struct UsersMacros {
    is_found: bool,
}

impl Visit<'_> for UsersMacros {
    fn visit_macro(&mut self, call: &syn::Macro) {
        let is_standard = is_panicking_macro(call)
            || is_printing_macro(call)
            || ["cfg", "format", "matches", "vec"].contains(&macro_name(call).as_str());
        self.is_found |= !is_standard;
    }
}

impl Lowering {
    /// Lowers the body of a loop.
    pub fn loop_body(&mut self, body: &Block) -> TokenStream {
        // Lanes that wait for the next round would be lost by a jump from anywhere.
        let has_waiting_lanes =
            body.children().any(|child| child.contains(|part| matches!(part.kind, Kind::Continue(_))));
        let outer = self.jumps_at;
        self.jumps_at = (!has_waiting_lanes).then_some(self.divergence);
        let lowered = self.block(body, Use::Effect);
        self.jumps_at = outer;
        lowered
    }

    /// Whether some lanes may be switched off that the function's result depends on.
    pub fn is_masked(&self) -> bool {
        self.divergence > 0 || self.returns.by_mask
    }

    /// A statement that checks `statement`, which evaluates the uniform `expr`, if that needs it.
    fn macro_check(&self, expr: &Expr, statement: &TokenStream) -> Option<TokenStream> {
        let mut macros = UsersMacros::default();
        macros.visit_expr(&expr.syntax);
        if !macros.is_found || !self.is_masked() && self.kernel.is_none() {
            return None;
        }
        let needs_mask = expr.depends.variables.iter().any(|variable| {
            self.declared_at.get(&variable.id).is_some_and(|&declared| declared < self.divergence)
        });
        let check = if needs_mask { code!(macro_must_not_assign) } else { code!(macro_may_assign) };
        // A labelled block admits no plain `break` or `continue`.
        let label =
            (self.jumps_at != Some(self.divergence)).then(|| code!('__macro_must_not_leave_the_loop:));
        Some(code!(at expr.syntax => __pvl::#check(|| loop { loop { #label { #statement } } });))
    }

    pub fn checked_statement(&self, expr: &Expr, statement: TokenStream) -> TokenStream {
        let Some(check) = self.macro_check(expr, &statement) else { return statement };
        code!(if false { #check loop {} } #statement)
    }

    /// A statement that checks a uniform expression whose type is known without its context, or nothing.
    pub fn check_before(&self, expr: &Expr) -> Option<TokenStream> {
        let syntax = &expr.syntax;
        let check = self.macro_check(expr, &code!(let _ = &(#syntax);))?;
        Some(code!(if false { #check loop {} }))
    }

    /// A tuple, unlike a block, keeps the scalar's temporaries alive.
    pub fn checked_scalar(&self, expr: &Expr, scalar: TokenStream) -> TokenStream {
        let Some(check) = self.check_before(expr) else { return scalar };
        code!((#check, #scalar).1)
    }

    /// The copy takes its type from the original.
    pub fn checked_value(&self, expr: &Expr, value: Lanes) -> Lanes {
        let bare = &value.bare;
        let Some(check) = self.macro_check(expr, &code!(let _ = [typed, #bare];)) else { return value };
        Lanes::loose(code!(if false { let typed = simd.blank(); #check typed } else { #bare }))
    }

    /// Checks that the names in a cached read mean here what they mean where the cache is filled.
    pub fn checked_column(&mut self, cached: &Cached, column: TokenStream) -> Lanes {
        let Cached { doubtful_parameters: parameters, doubtful_items: items, .. } = cached;
        if parameters.is_empty() && items.is_empty() {
            return Lanes::tight(column);
        }
        self.checks_parameters |= !parameters.is_empty();
        // Rust refuses to import a name with which a macro has shadowed another.
        Lanes::loose(code!({ #(use #items as _;)* #(not_rebound_by_a_macro.check(&#parameters);)* #column }))
    }
}
