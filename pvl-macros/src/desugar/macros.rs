//! The standard macros that have a meaning per lane: assertions, panics and `matches!`.

use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{ExprLit, Lit, Macro, Pat, Token, parse_quote};

use super::state::{Desugarer, scalar_only};
use crate::form::{Argument, Assertion, Kind};
use crate::syntax::{captured_names, is_panicking_macro, is_printing_macro, macro_name, plain_name};

/// Parses the arguments of `matches!` into the `match` that it stands for.
fn matches_as_match(input: ParseStream) -> syn::Result<syn::Expr> {
    let value: syn::Expr = input.parse()?;
    input.parse::<Token![,]>()?;
    let pattern = Pat::parse_multi_with_leading_vert(input)?;
    let guard =
        input.parse::<Option<Token![if]>>()?.map(|_| input.parse::<syn::Expr>()).transpose()?.into_iter();
    input.parse::<Option<Token![,]>>()?;
    Ok(parse_quote!(match (#value) { #pattern #(if #guard)* => true, _ => false }))
}

/// A message's arguments, and `name = name` for each variable that its format string captures.
fn with_captures(message: &[syn::Expr]) -> Vec<syn::Expr> {
    let mut arguments = message.to_vec();
    if let Some(syn::Expr::Lit(ExprLit { lit: Lit::Str(text), .. })) = message.first() {
        for name in captured_names(&text.token()) {
            let gives_it = |argument: &syn::Expr| matches!(argument, syn::Expr::Assign(named) if plain_name(&named.left) == Some(&name));
            if !message.iter().any(gives_it) {
                arguments.push(parse_quote!(#name = #name));
            }
        }
    }
    arguments
}

impl Desugarer {
    pub fn macro_call(&mut self, call: &Macro) -> Kind {
        let is_the_bodys_own =
            call.path.get_ident().is_some_and(|name| self.scope.macro_captures(name).is_some());
        if !is_the_bodys_own {
            if is_panicking_macro(call)
                && let Ok(arguments) =
                    call.parse_body_with(Punctuated::<syn::Expr, Token![,]>::parse_terminated)
            {
                return self.assertion(call, &Vec::from_iter(arguments));
            }
            if macro_name(call) == "matches"
                && let Ok(simpler) = call.parse_body_with(matches_as_match)
            {
                return self.rewritten(&simpler);
            }
        }
        let message = if is_printing_macro(call) {
            "a kernel cannot print per pair; remove this, and debug by calling the function on one `Pair::new(..)`"
        } else {
            "a macro cannot be vectorised; write it out, or make it a `#[lanewise]` function"
        };
        let mut parts = self.mentioned_variables(&call.tokens);
        // The macro's own name is no variable's, but its rules may name some.
        parts.extend(call.path.get_ident().map(|name| self.captured_variables(name)).unwrap_or_default());
        scalar_only(call, message, parts)
    }

    fn assertion(&mut self, call: &Macro, arguments: &[syn::Expr]) -> Kind {
        let name = macro_name(call);
        let (failure, message): (syn::Expr, &[syn::Expr]) =
            match (name.trim_start_matches("debug_"), arguments) {
                ("assert", [holds, message @ ..]) => (parse_quote!(!(#holds)), message),
                ("assert_eq", [left, right, message @ ..]) => (parse_quote!((#left) != (#right)), message),
                ("assert_ne", [left, right, message @ ..]) => (parse_quote!((#left) == (#right)), message),
                (_, message) => (parse_quote!(true), message),
            };
        let message = if message.is_empty() {
            let text = format!("assertion failed: {}", call.tokens);
            vec![parse_quote!("{}"), parse_quote!(#text)]
        } else {
            with_captures(message)
        };
        self.is_guarded = true;
        let failure = self.expression(&failure);
        let message = message.iter().map(|argument| self.format_argument(argument)).collect();
        Kind::Assertion(Box::new(Assertion { failure, message, is_debug_only: name.starts_with("debug_") }))
    }

    fn format_argument(&mut self, argument: &syn::Expr) -> Argument {
        match argument {
            syn::Expr::Assign(named) => {
                Argument { name: Some((*named.left).clone()), value: self.expression(&named.right) }
            }
            value => Argument { name: None, value: self.expression(value) },
        }
    }
}
