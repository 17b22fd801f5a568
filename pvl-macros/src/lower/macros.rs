//! Makes the compiler refuse a user's macro whose hidden effect would need a mask, or would miss the cache.
//!
//! The call stays as it is. A copy that never runs stands where that effect cannot compile.

use proc_macro2::TokenStream;
use syn::punctuated::Punctuated;
use syn::visit::Visit;
use syn::{Ident, Pat, Token};

use super::lanes::Lanes;
use super::state::{Lowering, Use};
use crate::form::{Block, Cached, Expr, Id, Kind, UniformLet};
use crate::names::{code, temporary};
use crate::syntax::{is_panicking_macro, is_printing_macro, macro_name, names_in};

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
        match call.parse_body_with(Punctuated::<syn::Expr, Token![,]>::parse_terminated) {
            Ok(arguments) => arguments.iter().for_each(|argument| self.visit_expr(argument)),
            // Such as the arguments of `vec![x; n]`.
            Err(_) => self.is_found |= call.tokens.to_string().contains('!'),
        }
    }
}

fn has_users_macro(expr: &Expr) -> bool {
    let mut macros = UsersMacros::default();
    macros.visit_expr(&expr.syntax);
    macros.is_found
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
    fn is_masked(&self) -> bool {
        self.divergence > 0 || self.returns.by_mask
    }

    /// A statement that checks `statement`, which evaluates the uniform `expr`, if that needs it.
    fn macro_check(&self, expr: &Expr, statement: &TokenStream) -> Option<TokenStream> {
        self.needs_check(expr).then(|| self.copy_of(expr, statement))
    }

    fn needs_check(&self, expr: &Expr) -> bool {
        has_users_macro(expr) && (self.is_masked() || self.kernel.is_some())
    }

    /// A copy of `statement` in which no effect compiles that would need a mask.
    fn copy_of(&self, expr: &Expr, statement: &TokenStream) -> TokenStream {
        // A labelled block admits no plain `break` or `continue`.
        let label =
            (self.jumps_at != Some(self.divergence)).then(|| code!('__macro_must_not_leave_the_loop:));
        let copy = code!(at expr.syntax => || loop { loop { #label { #statement } } });
        let variables = expr.depends.variables.iter().map(|variable| variable.id);
        let (outer, inner): (Vec<Id>, Vec<Id>) = variables
            .filter(|id| self.declared_at.contains_key(id))
            .partition(|id| self.declared_at[id] < self.divergence);
        if outer.is_empty() {
            return code!(at expr.syntax => __pvl::macro_may_assign(#copy););
        }
        let names: Option<Vec<&Ident>> = outer.iter().map(|id| self.unshadowed_name(*id)).collect();
        match names.filter(|_| !inner.is_empty()) {
            // What is borrowed cannot be assigned to.
            Some(names) => code! { at expr.syntax =>
                let macro_must_not_assign = (#(__pvl::in_lanes(&#names),)*);
                __pvl::macro_may_assign(#copy);
                ::core::mem::drop(macro_must_not_assign);
            },
            None => code!(at expr.syntax => __pvl::macro_must_not_assign(#copy);),
        }
    }

    /// The name of a varying variable, unless a later one has taken it.
    fn unshadowed_name(&self, id: Id) -> Option<&Ident> {
        let name = self.names.get(&id)?;
        self.names.range(id..).skip(1).all(|(_, later)| later != name).then_some(name)
    }

    /// The variables of the copy take their types from the original's, which later uses may decide.
    pub fn checked_let(&self, local: &UniformLet, statement: &TokenStream) -> TokenStream {
        if !self.needs_check(&local.value) {
            return statement.clone();
        }
        // An attribute may configure the variables out.
        let is_conditional =
            names_in(statement).iter().take_while(|word| *word != "let").any(|word| word == "cfg");
        let bindings = local.bindings.iter().filter(|_| !is_conditional);
        let names: Vec<&Ident> = bindings.clone().map(|binding| &binding.name).collect();
        let types: Vec<Ident> = bindings.map(|binding| temporary("type", binding.variable.id.0)).collect();
        // The compiler infers types in code that cannot be reached, but checks no lifetimes there.
        let check = self.copy_of(&local.value, &code!(#statement loop {} #(#types.of_copy(&#names);)*));
        code! {
            #(let #types = __pvl::SharedType::UNKNOWN;)*
            if false { #check loop {} }
            #statement
            if false { loop {} #(#types.of_original(&#names).unify();)* }
        }
    }

    /// A statement that checks the guard of an arm, which is part of its `pattern`, or nothing.
    pub fn check_guard(&self, scrutinee: &TokenStream, pattern: &Pat, guard: &Expr) -> Option<TokenStream> {
        let check = self.macro_check(guard, &code!(match #scrutinee { #pattern => {} _ => {} }))?;
        Some(code!(if false { #check loop {} }))
    }

    /// A statement that checks a uniform part of a table's entry, or nothing. The entry is read in a closure,
    /// which would catch a `return` even where there is no mask.
    pub fn check_table_part(&self, part: &Expr) -> Option<TokenStream> {
        let syntax = &part.syntax;
        let check = has_users_macro(part).then(|| self.copy_of(part, &code!(let _ = &(#syntax);)))?;
        Some(code!(if false { #check loop {} }))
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

    /// Checks that the parameters in a cached read mean here what they mean where the cache is filled.
    pub fn checked_column(&mut self, cached: &Cached, column: TokenStream) -> Lanes {
        let parameters = &cached.doubtful_parameters;
        if parameters.is_empty() {
            return Lanes::tight(column);
        }
        self.checks_parameters = true;
        Lanes::loose(code!({ #(not_rebound_by_a_macro.check(&#parameters);)* #column }))
    }
}
