//! Small questions about syntax that need no knowledge of what names mean.

use proc_macro2::{Group, Literal, TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Expr, Ident, Lit, Macro, Pat, PatIdent};

/// Looks through parentheses.
pub fn unwrapped(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(inner) => unwrapped(&inner.expr),
        Expr::Group(inner) => unwrapped(&inner.expr),
        other => other,
    }
}

/// The name of an expression that is one word.
pub fn plain_name(expr: &Expr) -> Option<&Ident> {
    match unwrapped(expr) {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}

/// Whether `function` is a path that ends in `name`.
pub fn is_named(function: &Expr, name: &str) -> bool {
    matches!(function, Expr::Path(path) if path.path.segments.last().is_some_and(|last| last.ident == name))
}

/// Types and enum variants start with a capital; modules, functions and variables do not.
pub fn is_capitalised(name: &Ident) -> bool {
    name.to_string().starts_with(char::is_uppercase)
}

pub fn is_primitive_number(name: &Ident) -> bool {
    ["f32", "f64", "u8", "u16", "u32", "u64", "usize", "i8", "i16", "i32", "i64", "isize"]
        .iter()
        .any(|number| name == number)
}

/// A primitive number, or by its one letter a generic one.
pub fn is_number(ty: &Ident) -> bool {
    is_primitive_number(ty) || is_capitalised(ty) && ty.to_string().len() == 1
}

/// The name before the last in a path.
pub fn owner(function: &Expr) -> Option<&Ident> {
    let Expr::Path(function) = function else { return None };
    function.path.segments.iter().rev().nth(1).map(|owner| &owner.ident)
}

/// Whether `function` belongs to a type, and not to a module.
pub fn is_associated(function: &Expr) -> bool {
    matches!(function, Expr::Path(path) if path.qself.is_some())
        || owner(function).is_some_and(|owner| is_capitalised(owner) || is_primitive_number(owner))
}

pub fn macro_name(call: &Macro) -> String {
    call.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default()
}

pub fn is_panicking_macro(call: &Macro) -> bool {
    ["assert", "assert_eq", "assert_ne", "panic", "unreachable", "todo", "unimplemented"]
        .contains(&macro_name(call).trim_start_matches("debug_"))
}

pub fn is_printing_macro(call: &Macro) -> bool {
    ["println", "eprintln", "print", "eprint", "dbg"].contains(&macro_name(call).as_str())
}

/// The variables that a format string captures, as values, widths or precisions.
pub fn captured_names(literal: &Literal) -> Vec<Ident> {
    let Lit::Str(text) = Lit::new(literal.clone()) else { return Vec::new() };
    let text = text.value().replace("{{", "");
    let mut words = Vec::new();
    for placeholder in text.split('{').skip(1).filter_map(|rest| rest.split('}').next()) {
        let (value, format) = placeholder.split_once(':').unwrap_or((placeholder, ""));
        words.push(value);
        for count in format.split_inclusive('$').filter_map(|part| part.strip_suffix('$')) {
            let word = count.rsplit(|letter: char| !letter.is_alphanumeric() && letter != '_').next();
            words.extend(word.map(|word| word.trim_start_matches('0')));
        }
    }
    let mut names: Vec<Ident> = words.into_iter().filter_map(|word| syn::parse_str(word).ok()).collect();
    names.iter_mut().for_each(|name| name.set_span(literal.span()));
    names.sort();
    names.dedup();
    names
}

/// Every name in `code` that could be a variable or an item, those in format strings too.
pub fn names_in(code: impl ToTokens) -> Vec<Ident> {
    let mut names = Vec::new();
    collect_names(code.into_token_stream(), &mut names);
    names
}

fn collect_names(tokens: TokenStream, names: &mut Vec<Ident>) {
    let mut dots = 0;
    for token in tokens {
        match &token {
            // One dot makes it a field, two a range's end.
            TokenTree::Ident(name) if dots != 1 => names.push(name.clone()),
            TokenTree::Group(group) => collect_names(group.stream(), names),
            TokenTree::Literal(literal) => names.extend(captured_names(literal)),
            _ => {}
        }
        dots = if matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '.') { dots + 1 } else { 0 };
    }
}

pub fn mentions(code: impl ToTokens, name: &Ident) -> bool {
    names_in(code).contains(name)
}

/// `tokens` with the variable `self` named `__self`, for a place outside a method.
pub fn without_self(tokens: TokenStream) -> TokenStream {
    let mut renamed = TokenStream::new();
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        let starts_path = matches!(tokens.peek(), Some(TokenTree::Punct(next)) if next.as_char() == ':');
        renamed.extend([match token {
            TokenTree::Ident(name) if name == "self" && !starts_path => {
                Ident::new("__self", name.span()).into()
            }
            TokenTree::Group(group) => {
                let mut inner = Group::new(group.delimiter(), without_self(group.stream()));
                inner.set_span(group.span());
                inner.into()
            }
            other => other,
        }]);
    }
    renamed
}

/// Gathers the variables that patterns bind.
#[derive(Default)]
pub struct Bindings<'ast>(pub Vec<&'ast PatIdent>);

impl<'ast> Visit<'ast> for Bindings<'ast> {
    fn visit_pat_ident(&mut self, binding: &'ast PatIdent) {
        self.0.push(binding);
        visit::visit_pat_ident(self, binding);
    }

    fn visit_item(&mut self, _item: &'ast syn::Item) {}
}

/// The variables that a pattern binds.
pub fn bindings(pattern: &Pat) -> Vec<&PatIdent> {
    let mut found = Bindings::default();
    found.visit_pat(pattern);
    found.0
}

/// The text of the doc comments among `attributes`.
pub fn documentation(attributes: &[syn::Attribute]) -> String {
    let line = |attribute: &syn::Attribute| match &attribute.meta.require_name_value().ok()?.value {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) => Some(text.value().trim().to_owned()),
        _ => None,
    };
    let comments = attributes.iter().filter(|attribute| attribute.path().is_ident("doc"));
    comments.filter_map(line).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use quote::quote;

    use super::*;

    fn names(code: TokenStream) -> Vec<String> {
        names_in(code).iter().map(ToString::to_string).collect()
    }

    #[test]
    fn fields_are_no_names_but_the_ends_of_ranges_are() {
        assert_eq!(names(quote!(a.b + f(c..d).e)), ["a", "f", "c", "d"]);
    }

    #[test]
    fn format_strings_capture_values_widths_and_precisions() {
        assert_eq!(names(quote!("{x} {{y}} {0} {z:>0width$.digits$e}")), ["digits", "width", "x", "z"]);
    }

    #[test]
    fn a_function_of_a_type_is_told_from_one_of_a_module() {
        assert!(is_associated(&syn::parse_quote!(f32::from)));
        assert!(is_associated(&syn::parse_quote!(shapes::Cubic::at)));
        assert!(!is_associated(&syn::parse_quote!(shapes::cubic)));
    }
}
