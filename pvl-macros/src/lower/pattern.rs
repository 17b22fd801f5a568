//! Patterns, rewritten as a test and plain `let`s.

use proc_macro2::TokenStream;
use syn::punctuated::Punctuated;
use syn::{Expr, Index, Pat, Stmt, Token, parse_quote};

use super::Lowering;
use super::call::in_range;
use super::scope::Binding;
use crate::errors::Errors;
use crate::names::{code, is_capitalised};

pub struct Taken {
    /// Whether the value matches.
    pub test: Expr,
    /// One `let name = part;` for each variable.
    pub bindings: Vec<Stmt>,
}

pub fn split_guard(pattern: &Pat) -> (&Pat, Option<&Expr>) {
    if let Pat::Guard(guarded) = pattern { (&guarded.pat, Some(&guarded.guard)) } else { (pattern, None) }
}

/// Matches `value`, which must be cheap to repeat, against `pattern`.
pub fn take_apart(pattern: &Pat, value: &Expr, errors: &mut Errors) -> Taken {
    let mut parts = Parts { tests: Vec::new(), bindings: Vec::new(), is_refutable: true, errors };
    parts.add(pattern, value);
    let test = parts.tests.into_iter().reduce(|all, test| parse_quote!((#all) && (#test)));
    Taken { test: test.unwrap_or_else(|| parse_quote!(true)), bindings: parts.bindings }
}

/// The `let`s of a pattern that always matches. Every name in it is a variable, whatever its case.
pub fn destructure(pattern: &Pat, value: &Expr, errors: &mut Errors) -> Vec<Stmt> {
    let mut parts = Parts { tests: Vec::new(), bindings: Vec::new(), is_refutable: false, errors };
    parts.add(pattern, value);
    parts.bindings
}

struct Parts<'a> {
    tests: Vec<Expr>,
    bindings: Vec<Stmt>,
    is_refutable: bool,
    errors: &'a mut Errors,
}

impl Parts<'_> {
    fn add(&mut self, pattern: &Pat, value: &Expr) {
        match pattern {
            Pat::Wild(_) => {}
            Pat::Paren(inner) => self.add(&inner.pat, value),
            Pat::Type(typed) => self.add(&typed.pat, value),
            // What the scalar code borrows from a table is a copy here.
            Pat::Reference(reference) => self.add(&reference.pat, value),
            Pat::Ident(name) if name.ident == "None" => self.tests.push(parse_quote!(#value.is_none())),
            // `const` makes a capitalised variable an error, where it could be compared with another.
            Pat::Ident(syn::PatIdent { ident, mutability: None, subpat: None, .. })
                if self.is_refutable && is_capitalised(ident) =>
            {
                self.tests.push(parse_quote!(#value == const { #ident }));
            }
            Pat::Ident(binding) if binding.by_ref.is_none() => {
                let (mutability, name) = (binding.mutability, &binding.ident);
                self.bindings.push(parse_quote!(let #mutability #name = #value;));
                if let Some((_, inner)) = &binding.subpat {
                    self.add(inner, value);
                }
            }
            Pat::Lit(_) | Pat::Path(_) => self.tests.push(parse_quote!(#value == #pattern)),
            Pat::Range(range) => {
                self.tests.push(in_range(value, range.start.as_deref(), range.limits, range.end.as_deref()))
            }
            Pat::Or(alternatives) => {
                let cases: Vec<_> =
                    alternatives.cases.iter().map(|case| take_apart(case, value, self.errors)).collect();
                if cases.iter().any(|case| !case.bindings.is_empty()) {
                    self.errors
                        .add(pattern, "alternatives cannot bind variables here; give each its own arm");
                }
                let tests = cases.iter().map(|case| &case.test);
                self.tests.push(parse_quote!(#((#tests))||*));
            }
            Pat::TupleStruct(option) if option.path.is_ident("Some") => {
                self.tests.push(parse_quote!(#value.is_some()));
                self.sequence(&option.elems, |_| parse_quote!(#value.__contents()));
            }
            Pat::Tuple(syn::PatTuple { elems, .. }) | Pat::TupleStruct(syn::PatTupleStruct { elems, .. }) => {
                self.sequence(elems, |index| parse_quote!(#value.#index));
            }
            Pat::Slice(array) => self.sequence(&array.elems, |index| parse_quote!(#value[#index])),
            Pat::Struct(fields) => {
                for syn::FieldPat { member, pat, .. } in &fields.fields {
                    self.add(pat, &parse_quote!(#value.#member));
                }
            }
            _ => self
                .errors
                .add(pattern, "this pattern cannot be vectorised; bind by value, and put `..` last"),
        }
    }

    fn sequence(&mut self, patterns: &Punctuated<Pat, Token![,]>, part: impl Fn(Index) -> Expr) {
        for (index, pattern) in patterns.iter().enumerate() {
            if !matches!(pattern, Pat::Rest(_)) || index + 1 < patterns.len() {
                self.add(pattern, &part(index.into()));
            }
        }
    }
}

impl Lowering<'_> {
    /// Statements that bind the variables of an irrefutable pattern to the parts of a lowered value.
    pub(super) fn bind_varying(&mut self, pattern: &Pat, value: &TokenStream) -> TokenStream {
        let (pattern, value) = match pattern {
            Pat::Type(syn::PatType { pat, ty, .. }) => {
                let ty = if let syn::Type::Reference(reference) = &**ty { &reference.elem } else { ty };
                (&**pat, code!(at ty => simd.typed::<#ty>(#value)))
            }
            _ => (pattern, value.clone()),
        };
        if let Pat::Ident(binding @ syn::PatIdent { by_ref: None, subpat: None, ident, .. }) = pattern {
            self.scope.bind(ident, Binding::Varying { divergence: self.divergence });
            return code!(let #binding = #value;);
        }
        let whole = self.temporary("whole");
        self.scope.bind(&whole, Binding::Varying { divergence: self.divergence });
        let parts = destructure(pattern, &parse_quote!(#whole), self.errors);
        let parts = self.bind_parts(&parts);
        code!(let #whole = #value; #parts)
    }

    pub(super) fn bind_parts(&mut self, bindings: &[Stmt]) -> TokenStream {
        let locals = bindings
            .iter()
            .filter_map(|binding| if let Stmt::Local(local) = binding { Some(local) } else { None });
        locals.map(|local| self.local(local)).collect()
    }
}
