//! Marks what a kernel reads from the source `j`. Each such read becomes a column of its cache.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{ExprMethodCall, Ident, Item, Stmt, StmtMacro, Type, UnOp, parse_quote};

use super::items::{Meaning, may_define_items};
use super::scope::ItemBlock;
use super::state::Desugarer;
use super::stream::is_iterator;
use crate::form::{Cached, Expr, Kind, Role, Surroundings};
use crate::methods;
use crate::syntax::{is_associated, is_named, names_in, plain_name, unwrapped};

impl Desugarer {
    pub fn role(&self, name: &Ident) -> Option<Role> {
        self.scope.resolve(name).variable.map(|variable| variable.role)
    }

    /// The name in `j` or `*j`.
    pub fn whole_source<'s>(&self, syntax: &'s syn::Expr) -> Option<&'s Ident> {
        match unwrapped(syntax) {
            syn::Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => self.whole_source(&unary.expr),
            other => plain_name(other).filter(|name| self.role(name) == Some(Role::Source)),
        }
    }

    /// `j`, `j.a`, `j.a.b` and so on.
    fn is_source_path(&self, syntax: &syn::Expr) -> bool {
        match unwrapped(syntax) {
            syn::Expr::Field(field) => self.is_source_path(&field.base),
            other => plain_name(other).is_some_and(|name| self.role(name) == Some(Role::Source)),
        }
    }

    /// Whether an argument is a reference, which no vector form takes of `j`.
    fn is_lent(&self, argument: &syn::Expr) -> bool {
        matches!(unwrapped(argument), syn::Expr::Reference(_)) || self.whole_source(argument).is_some()
    }

    /// Caches a field of `j`, or scalar code of `j` alone that has no vector form. Whatever has one is
    /// left to the lanes, where a branch can guard it.
    pub fn cached_if_possible(&self, expr: Expr) -> Expr {
        if expr.depends.is_source_only() && self.is_column(&expr) {
            let read = expr.bare().clone();
            return self.cached(read, expr);
        }
        expr
    }

    fn is_column(&self, expr: &Expr) -> bool {
        match expr.bare() {
            syn::Expr::Field(field) => self.is_source_path(&field.base),
            syn::Expr::Index(element) => self.whole_source(&element.expr).is_some(),
            // The cache is filled for every source, whatever branch guards the call.
            _ if self.is_guarded && expr.visibly_panics() => false,
            syn::Expr::MethodCall(call) => {
                let is_on_parameter =
                    expr.kind.children().first().is_some_and(|receiver| receiver.is_uniform())
                        && !self.lends(expr, call.args.iter());
                !is_on_parameter && (self.is_lent(&call.receiver) || methods::is_better_cached(&call.method))
            }
            syn::Expr::Call(call) => {
                let is_conversion =
                    is_associated(&call.func) && (is_named(&call.func, "from") || is_named(&call.func, "of"));
                self.lends(expr, call.args.iter())
                    || is_conversion && call.args.iter().all(|argument| self.is_source_path(argument))
            }
            syn::Expr::Macro(_) => !matches!(expr.kind, Kind::Assertion(_)),
            _ => false,
        }
    }

    /// Whether a call has a reference among its arguments. One that lends nothing of `j`, and names a
    /// constant of the body, is taken for a helper that reads a table.
    fn lends<'s>(&self, call: &Expr, arguments: impl Iterator<Item = &'s syn::Expr>) -> bool {
        let is_constant = |name: &Ident| self.scope.resolve(name).item == Some(Meaning::Constant);
        let names_constant = names_in(&call.syntax).iter().any(is_constant);
        let is_source = |name: &Ident| self.role(name) == Some(Role::Source);
        let mut lent = arguments.filter(|argument| self.is_lent(argument));
        lent.any(|argument| !names_constant || names_in(argument).iter().any(is_source))
    }

    /// Caches `j.field.into()`, given the type that it converts to, and tells a cached `sum` its type.
    pub fn cached_conversion(&self, expr: Expr, ty: &Type) -> Expr {
        match expr.bare() {
            syn::Expr::MethodCall(call) if call.method == "into" && self.is_source_path(&call.receiver) => {
                let field = &call.receiver;
                self.cached(parse_quote!(::core::convert::Into::<#ty>::into(#field)), expr)
            }
            syn::Expr::MethodCall(call)
                if matches!(expr.kind, Kind::Cached(_))
                    && (call.method == "sum" || call.method == "product")
                    && call.turbofish.is_none()
                    && is_iterator(&call.receiver) =>
            {
                let typed = ExprMethodCall { turbofish: Some(parse_quote!(::<#ty>)), ..call.clone() };
                self.cached(syn::Expr::MethodCall(typed), expr)
            }
            _ => expr,
        }
    }

    fn cached(&self, read: syn::Expr, value: Expr) -> Expr {
        let innermost = self.scope.items_named_by(&read).pop_last().filter(|_| !self.is_source_path(&read));
        // The items of an inner block may name those of an outer one.
        let blocks = self.scope.item_blocks().filter(|block| Some(block.id) <= innermost);
        let surroundings = blocks.map(|block| self.surroundings(block)).collect();
        let syntax = value.syntax.clone();
        let depends = value.depends.clone();
        let mut in_place = None;
        let mut doubtful_parameters = Vec::new();
        if self.has_macro_that_stays() && !self.is_source_path(&read) {
            in_place = self.read_in_place(&read);
            if in_place.is_none() {
                return value;
            }
            doubtful_parameters = names_in(&read);
            doubtful_parameters.retain(|name| self.role(name) == Some(Role::Parameter));
        }
        let cached = Cached { read, surroundings, in_place, doubtful_parameters, value };
        Expr { kind: Kind::Cached(Box::new(cached)), syntax, depends }
    }

    /// Whether an enclosing block calls a macro that may declare something, and that cached code leaves behind.
    fn has_macro_that_stays(&self) -> bool {
        self.scope.item_blocks().any(|block| {
            block.statements.iter().enumerate().any(|(number, statement)| {
                may_define_items(statement, number + 1 == block.statements.len())
                    && matches!(statement, Stmt::Macro(call) if !self.needs_no_variable(call))
            })
        })
    }

    /// A block's items, in an order that gives each macro the reach that it has at the current point.
    fn surroundings(&self, block: &ItemBlock) -> Surroundings {
        let mut before = TokenStream::new();
        let mut after = TokenStream::new();
        for (number, statement) in block.statements.iter().enumerate() {
            match statement {
                Stmt::Item(item) if number < block.position || !block.items.are_pinned => {
                    item.to_tokens(&mut before)
                }
                Stmt::Item(item) => item.to_tokens(&mut after),
                Stmt::Macro(call)
                    if may_define_items(statement, number + 1 == block.statements.len())
                        && self.needs_no_variable(call) =>
                {
                    call.to_tokens(&mut after);
                }
                _ => {}
            }
        }
        Surroundings { block: block.id, before, after }
    }

    /// Whether a macro's call compiles away from the body's variables.
    fn needs_no_variable(&self, call: &StmtMacro) -> bool {
        let mut names = names_in(call);
        for statement in self.scope.item_blocks().flat_map(|block| &block.statements) {
            if let Stmt::Item(Item::Macro(rules)) = statement
                && rules.ident.as_ref().is_some_and(|name| names.contains(name))
            {
                names.extend(names_in(&rules.mac.tokens));
            }
        }
        !names.iter().any(|name| self.local_names.contains(name) || self.role(name).is_some())
    }
}
