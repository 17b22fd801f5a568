//! References into tables. `let entry = &table[k];` keeps the index, and each use of `entry` reads the table.
//!
//! So only what is finally read must be a value that lanes can hold.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Ident, Local, Pat, PatIdent, Stmt, Type, parse_quote};

use super::state::Desugarer;
use crate::form::{Action, Expr, Kind, Role, Statement};
use crate::names::code;

/// The variable of `let name = ..` or `let name: &Type = ..`.
fn plain_variable(pattern: &Pat) -> Option<&PatIdent> {
    match pattern {
        Pat::Ident(name @ PatIdent { by_ref: None, mutability: None, subpat: None, .. }) => Some(name),
        Pat::Type(typed) if matches!(*typed.ty, Type::Reference(_)) => plain_variable(&typed.pat),
        _ => None,
    }
}

impl Desugarer {
    /// Makes the variable of `local` stand for the entry that `value` borrows. Otherwise gives `value` back.
    pub fn name_entry(
        &mut self,
        local: &Local,
        value: Expr,
        statements: &mut Vec<Statement>,
    ) -> Option<Expr> {
        let (Some(name), Some(_)) = (plain_variable(&local.pat), value.borrowed_entry()) else {
            return Some(value);
        };
        // A macro or an import would miss that the variable is gone.
        if self.names_in_items.contains(&name.ident) {
            return Some(value);
        }
        let is_named_already = matches!(value.bare(), syn::Expr::Path(_));
        let entry = value.dereferenced();
        let entry =
            if is_named_already { entry.syntax } else { self.checked_entry(&name.ident, entry, statements) };
        let variable = self.scope.bind(&name.ident, Role::Varying);
        self.entries.insert(variable.id, entry);
        None
    }

    /// Pins an entry, and panics where borrowing it would.
    fn checked_entry(&mut self, name: &Ident, entry: Expr, statements: &mut Vec<Statement>) -> syn::Expr {
        let pinned = self.pinned(entry, statements);
        let mut element = self.base(&pinned);
        while let Kind::Field { base, .. } = element.kind {
            element = base;
        }
        let syntax = element.syntax.clone();
        let borrowed = self.node(Kind::BorrowedEntry(element), &syntax);
        let syntax = syntax.into_token_stream();
        if self.uses.field_reads(name) > 1 {
            self.hold("entry", borrowed, &syntax, statements);
        } else {
            statements.push(Statement { action: Action::Effect(Box::new(borrowed)), syntax });
        }
        pinned
    }

    /// The same place, in terms of new variables that nothing can change or shadow.
    fn pinned(&mut self, place: Expr, statements: &mut Vec<Statement>) -> syn::Expr {
        let is_uniform = place.is_uniform();
        let syntax = place.syntax;
        let pinned = match place.kind {
            Kind::Field { base, member } if !is_uniform => {
                let base = self.pinned(*base, statements);
                code!(at syntax => #base.#member)
            }
            Kind::Index { base, index } if !is_uniform => {
                let table = self.pinned(*base, statements);
                let index = self.pinned_index(*index, statements);
                code!(at syntax => #table[#index])
            }
            _ => self.uniform_variable("table", &parse_quote!(&#syntax), statements).into_token_stream(),
        };
        parse_quote!(#pinned)
    }

    /// A tuple or an array stays one, which tells it from a number.
    fn pinned_index(&mut self, index: Expr, statements: &mut Vec<Statement>) -> TokenStream {
        let syntax = index.syntax.clone();
        if index.is_uniform() {
            let name = self.uniform_variable("index", &syntax, statements);
            return if let Kind::Range(_) = index.kind { code!(#name.clone()) } else { code!(#name) };
        }
        let mut each = |parts: Vec<Expr>| {
            parts.into_iter().map(|part| self.pinned_index(part, statements)).collect::<Vec<_>>()
        };
        match index.kind {
            Kind::Tuple(parts) => {
                let parts = each(parts);
                code!(at syntax => (#(#parts,)*))
            }
            Kind::Array(parts) => {
                let parts = each(parts);
                code!(at syntax => [#(#parts),*])
            }
            _ => self.hold("index", index, &syntax.to_token_stream(), statements).into_token_stream(),
        }
    }

    fn uniform_variable(
        &mut self,
        purpose: &str,
        value: &syn::Expr,
        statements: &mut Vec<Statement>,
    ) -> Ident {
        let name = self.temporary(purpose);
        if let Stmt::Local(local) = parse_quote!(let #name = #value;) {
            self.local(&local, statements);
        }
        name
    }
}
