//! Patterns, rewritten as a test and plain `let`s.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::punctuated::Punctuated;
use syn::{Expr, ExprRange, Ident, Index, Pat, PatIdent, Path, RangeLimits, Token, parse_quote};

use super::items::Meaning;
use super::scope::Scope;
use crate::names::code;
use crate::syntax::is_capitalised;

/// What matching a value against a pattern comes to.
#[derive(Default)]
pub struct Parts {
    tests: Vec<Expr>,
    pub variables: Vec<Part>,
    /// The pieces of the pattern that have no vector form.
    pub refusals: Vec<syn::Error>,
}

/// `let pattern = value;`, where the pattern is one variable.
pub struct Part {
    pub pattern: Pat,
    pub value: Expr,
}

impl ToTokens for Part {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { pattern, value } = self;
        tokens.extend(quote!(let #pattern = #value;));
    }
}

/// Matches `value`, which must be cheap to repeat, against `pattern`.
pub fn take_apart(pattern: &Pat, value: &Expr, scope: &Scope) -> Parts {
    let mut parts = Parts::default();
    parts.add(pattern, value, Some(scope));
    parts
}

/// The same for a pattern that always matches. Every name in it is a variable, whatever its case.
pub fn destructure(pattern: &Pat, value: &Expr) -> Parts {
    let mut parts = Parts::default();
    parts.add(pattern, value, None);
    parts
}

/// The test of whether `value` lies in a range.
pub fn in_range(value: &Expr, range: &ExprRange) -> Expr {
    let above = range.start.as_ref().map(|start| quote!((#value) >= (#start)));
    let below = range.end.as_ref().map(|end| match range.limits {
        RangeLimits::Closed(_) => quote!((#value) <= (#end)),
        RangeLimits::HalfOpen(_) => quote!((#value) < (#end)),
    });
    match (above, below) {
        (Some(above), Some(below)) => parse_quote!(#above && #below),
        (Some(test), None) | (None, Some(test)) => parse_quote!(#test),
        (None, None) => parse_quote!(true),
    }
}

/// Whether `path` is `variant` or `Option::variant`.
fn is_option(path: &Path, variant: &str) -> bool {
    let mut names = path.segments.iter().rev().map(|segment| &segment.ident);
    names.next().is_some_and(|last| last == variant) && names.next().is_none_or(|owner| owner == "Option")
}

/// Whether `path` is `Enum::Variant`, and not `module::Struct`.
fn is_variant(path: &Path) -> bool {
    path.segments.iter().rev().nth(1).is_some_and(|owner| is_capitalised(&owner.ident))
}

/// What the body is known to declare under `name`. There is no `scope` for a pattern that always matches.
fn declared(name: &Ident, scope: Option<&Scope>) -> Option<Meaning> {
    scope?.resolve(name).item
}

impl Parts {
    /// Whether the value matches.
    pub fn test(&self) -> Expr {
        let all = self.tests.iter().cloned().reduce(|all, test| parse_quote!((#all) && (#test)));
        all.unwrap_or_else(|| parse_quote!(true))
    }

    fn add(&mut self, pattern: &Pat, value: &Expr, scope: Option<&Scope>) {
        match pattern {
            Pat::Wild(_) => {}
            Pat::Paren(inner) => self.add(&inner.pat, value, scope),
            Pat::Type(typed) => self.add(&typed.pat, value, scope),
            // What the scalar code borrows is a copy here.
            Pat::Reference(reference) => self.add(&reference.pat, value, scope),
            Pat::Ident(name) if name.ident == "None" && declared(&name.ident, scope).is_none() => {
                self.tests.push(parse_quote!(#value.is_none()));
            }
            Pat::Path(none) if is_option(&none.path, "None") => {
                self.tests.push(parse_quote!(#value.is_none()))
            }
            // `const` makes a capitalised variable an error, where it could be compared with another.
            Pat::Ident(PatIdent { ident, mutability: None, subpat: None, .. })
                if scope.is_some() && is_capitalised(ident)
                    || declared(ident, scope) == Some(Meaning::Constant) =>
            {
                self.tests.push(parse_quote!(#value == const { #ident }));
            }
            Pat::Ident(binding) if binding.by_ref.is_none() => {
                let variable = PatIdent { subpat: None, ..binding.clone() };
                self.variables.push(Part { pattern: Pat::Ident(variable), value: value.clone() });
                if let Some((_, inner)) = &binding.subpat {
                    self.add(inner, value, scope);
                }
            }
            Pat::Lit(_) | Pat::Path(_) => self.tests.push(parse_quote!(#value == #pattern)),
            Pat::Range(range) => self.tests.push(in_range(value, range)),
            Pat::Or(alternatives) => self.alternatives(alternatives, value, scope),
            Pat::TupleStruct(option) if is_option(&option.path, "Some") => {
                self.tests.push(parse_quote!(#value.is_some()));
                self.sequence(&option.elems, scope, |_| parse_quote!(#value.__contents()));
            }
            Pat::Tuple(syn::PatTuple { elems, .. }) | Pat::TupleStruct(syn::PatTupleStruct { elems, .. }) => {
                self.sequence(elems, scope, |index| parse_quote!(#value.#index));
            }
            Pat::Slice(array) => self.sequence(&array.elems, scope, |index| parse_quote!(#value[#index])),
            Pat::Struct(syn::PatStruct { path, fields, .. }) if fields.is_empty() && is_variant(path) => {
                self.tests.push(parse_quote!(#value == (#path {})));
            }
            // Only the compiler knows whether this is a struct or an imported variant.
            Pat::Struct(syn::PatStruct { fields, .. }) if fields.is_empty() && scope.is_some() => {
                let test = code!(|__value| match __value { #pattern => true, _ => false });
                self.tests.push(parse_quote!(::pvl_runtime::__private::matches_pattern(#value, #test)));
            }
            Pat::Struct(fields) => {
                for syn::FieldPat { member, pat, .. } in &fields.fields {
                    self.add(pat, &parse_quote!(#value.#member), scope);
                }
            }
            _ => self.refuse(pattern, "this pattern cannot be vectorised; bind by value, and put `..` last"),
        }
    }

    fn alternatives(&mut self, alternatives: &syn::PatOr, value: &Expr, scope: Option<&Scope>) {
        let mut tests = Vec::new();
        let mut binds = false;
        for pattern in &alternatives.cases {
            let mut case = Self::default();
            case.add(pattern, value, scope);
            tests.push(case.test());
            binds |= !case.variables.is_empty();
            self.refusals.extend(case.refusals);
        }
        if binds {
            self.refuse(alternatives, "alternatives cannot bind variables here; give each its own arm");
        }
        self.tests.push(parse_quote!(#((#tests))||*));
    }

    fn sequence(
        &mut self,
        patterns: &Punctuated<Pat, Token![,]>,
        scope: Option<&Scope>,
        part: impl Fn(Index) -> Expr,
    ) {
        for (index, pattern) in patterns.iter().enumerate() {
            if !matches!(pattern, Pat::Rest(_)) || index + 1 < patterns.len() {
                self.add(pattern, &part(index.into()), scope);
            }
        }
    }

    pub fn refuse(&mut self, tokens: impl ToTokens, message: &str) {
        self.refusals.push(syn::Error::new_spanned(tokens, message));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_becomes_a_test_and_variables() {
        let parts = take_apart(&parse_quote!((LIMIT, small @ 1..4, _)), &parse_quote!(v), &Scope::default());
        let expected: Expr = parse_quote!((v.0 == const { LIMIT }) && ((v.1) >= (1) && (v.1) < (4)));
        assert_eq!(parts.test(), expected);
        let variables = &parts.variables;
        assert_eq!(quote!(#(#variables)*).to_string(), quote!(let small = v.1;).to_string());
    }

    #[test]
    fn a_capitalised_name_is_a_variable_where_nothing_can_fail() {
        let parts = destructure(&parse_quote!((P, T)), &parse_quote!(v));
        assert_eq!((parts.tests.len(), parts.variables.len()), (0, 2));
    }
}
