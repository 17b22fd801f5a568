//! Finds what the kernel reads from the source `j`, which becomes the columns of its cache.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{BinOp, Expr, Ident, Member, Pat, Type, UnOp, parse_quote};

use super::hoist::is_float;
use super::pattern::destructure;
use super::scope::{Binding, contains};
use super::{Lowering, methods, unwrapped};
use crate::names::{code, temporary};

#[derive(Clone)]
pub struct CachedField {
    pub name: Ident,
    /// The scalar expression of `j` that fills it.
    pub read: Expr,
}

#[derive(Default)]
pub struct SourceFields {
    /// The kernel's name for `j`, which in the loop holds the loaded columns.
    variable: Option<Ident>,
    pub fields: Vec<CachedField>,
    /// Everything that an earlier pass cached.
    known: Vec<Expr>,
}

impl SourceFields {
    pub fn new(variable: &Ident, known: &[CachedField]) -> Self {
        Self {
            variable: Some(variable.clone()),
            fields: Vec::new(),
            known: known.iter().map(|field| field.read.clone()).collect(),
        }
    }

    fn column(&mut self, read: &Expr) -> TokenStream {
        let number = self.fields.iter().position(|field| field.read == *read).unwrap_or_else(|| {
            let name = (syn::parse_str::<Ident>(&column_name(read).join("_")).ok())
                .filter(|name| self.fields.iter().all(|field| field.name != *name))
                .unwrap_or_else(|| temporary("column", self.fields.len()));
            // An error belongs at the use that needs the whole field, which the earlier pass met.
            let read = self.known.iter().find(|known| *known == read).unwrap_or(read);
            self.fields.push(CachedField { name, read: read.clone() });
            self.fields.len() - 1
        });
        let (variable, name) = (&self.variable, &self.fields[number].name);
        code!(at read => #variable.#name)
    }

    /// Whether a field that contains this one is cached whole.
    fn is_part_of_column(&self, read: &Expr) -> bool {
        matches!(read, Expr::Field(field) if self.known.contains(&field.base) || self.is_part_of_column(&field.base))
    }
}

fn column_name(read: &Expr) -> Vec<String> {
    match unwrapped(read) {
        Expr::Field(field) => {
            let member = match &field.member {
                Member::Named(name) => name.unraw().to_string(),
                Member::Unnamed(index) => index.index.to_string(),
            };
            [column_name(&field.base), vec![member]].concat()
        }
        Expr::MethodCall(call) => {
            [column_name(&call.receiver), vec![call.method.unraw().to_string()]].concat()
        }
        Expr::Call(call) => call.args.iter().flat_map(column_name).collect(),
        _ => Vec::new(),
    }
}

/// Whether it indexes, divides integers or unwraps.
fn visibly_panics(expr: &Expr) -> bool {
    contains(expr, |part| match part {
        Expr::Index(_) => true,
        Expr::Binary(binary) => matches!(binary.op, BinOp::Div(_) | BinOp::Rem(_)) && !is_float(part),
        Expr::MethodCall(call) => call.method == "unwrap" || call.method == "expect",
        _ => false,
    })
}

impl Lowering<'_> {
    fn is_source_path(&self, expr: &Expr) -> bool {
        match unwrapped(expr) {
            Expr::Field(field) => self.is_source_path(&field.base),
            other => self.scope.variable(other) == Some(Binding::Source),
        }
    }

    /// `j` or `*j`.
    fn is_whole_source(&self, expr: &Expr) -> bool {
        match unwrapped(expr) {
            Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)) && self.is_whole_source(&unary.expr),
            other => self.scope.variable(other) == Some(Binding::Source),
        }
    }

    fn passes_source(&self, argument: &Expr) -> bool {
        matches!(unwrapped(argument), Expr::Reference(_)) || self.is_whole_source(argument)
    }

    /// Lowers `let Gas { mass, .. } = *j;` as `let mass = j.mass;`.
    pub(super) fn source_fields(&mut self, pattern: &Pat, value: &Expr) -> Option<TokenStream> {
        let source = self.source.variable.clone().filter(|_| self.is_whole_source(value))?;
        if let Pat::Ident(_) | Pat::Type(_) = pattern {
            return None;
        }
        let parts = destructure(pattern, &parse_quote!(#source), self.errors);
        Some(self.bind_parts(&parts))
    }

    /// Caches a field of `j`, or scalar code of `j` alone that has no vector form. Whatever has one is
    /// left to the lanes, where a branch can guard it.
    pub(super) fn cached(&mut self, expr: &Expr) -> Option<TokenStream> {
        let is_column = self.scope.dependence(expr).is_source_only()
            && match expr {
                Expr::Field(_) => self.is_source_path(expr) && !self.source.is_part_of_column(expr),
                Expr::Index(element) => self.is_whole_source(&element.expr),
                // The cache is filled for every source, whatever branch guards the call.
                _ if !self.unconditional && visibly_panics(expr) => false,
                Expr::MethodCall(call) => {
                    let on_parameter = self.scope.is_uniform(&call.receiver)
                        && !call.args.iter().any(|argument| self.passes_source(argument));
                    !on_parameter
                        && (self.passes_source(&call.receiver) || methods::is_better_cached(&call.method))
                }
                Expr::Call(call) => {
                    call.args.iter().any(|argument| self.passes_source(argument))
                        || super::call::is_conversion(&call.func)
                            && call.args.iter().all(|argument| self.is_source_path(argument))
                }
                Expr::Macro(call) => !super::is_panicking_macro(&call.mac),
                _ => false,
            };
        is_column.then(|| self.source.column(expr))
    }

    /// Caches `j.field.into()`, given the type that it converts to.
    pub(super) fn cached_conversion(&mut self, expr: &Expr, ty: &Type) -> Option<TokenStream> {
        let Expr::MethodCall(call) = unwrapped(expr) else { return None };
        let field = call.receiver.to_token_stream();
        (call.method == "into" && self.is_source_path(&call.receiver))
            .then(|| self.source.column(&parse_quote!(::core::convert::Into::<#ty>::into(#field))))
    }
}
