//! The standard macros that have a meaning per lane: assertions, panics and `matches!`.

use proc_macro2::{Literal, TokenStream};
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Expr, ExprLit, Ident, Lit, Macro, Pat, Token, parse_quote};

use super::Lowering;
use crate::names::code;

fn name(call: &Macro) -> String {
    call.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default()
}

pub fn is_panicking_macro(call: &Macro) -> bool {
    let name = name(call);
    ["assert", "assert_eq", "assert_ne", "panic", "unreachable", "todo", "unimplemented"]
        .contains(&name.trim_start_matches("debug_"))
}

/// The variables that a format string captures.
pub fn captured_names(literal: &Literal) -> Vec<Ident> {
    let Lit::Str(text) = Lit::new(literal.clone()) else { return Vec::new() };
    let mut names: Vec<Ident> = (text.value().replace("{{", "").split('{').skip(1))
        .filter_map(|rest| syn::parse_str::<Ident>(rest.split(['}', ':']).next()?).ok())
        .collect();
    names.iter_mut().for_each(|name| name.set_span(literal.span()));
    names.sort();
    names.dedup();
    names
}

impl Lowering<'_> {
    /// Panics if any active lane would, with the message of the first such lane.
    pub(super) fn assertion(&mut self, call: &Macro) -> TokenStream {
        let Ok(arguments) = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated) else {
            return TokenStream::new();
        };
        let (name, arguments) = (name(call), Vec::from_iter(arguments));
        let (failure, message): (Expr, &[Expr]) =
            match (name.trim_start_matches("debug_"), arguments.as_slice()) {
                ("assert", [holds, message @ ..]) => (parse_quote!(!(#holds)), message),
                ("assert_eq", [left, right, message @ ..]) => (parse_quote!((#left) != (#right)), message),
                ("assert_ne", [left, right, message @ ..]) => (parse_quote!((#left) == (#right)), message),
                (_, message) => (parse_quote!(true), message),
            };
        let failure = self.conditionally(false, |this| this.value(&failure));
        let message = match message {
            [] => {
                let text = format!("assertion failed: {}", call.tokens);
                code!("{}", #text)
            }
            _ => self.conditionally(true, |this| this.message(message)),
        };
        let check = code!(at call => {
            let failed = #failure;
            let active = active & failed;
            if active.any() { ::core::panic!(#message); }
        });
        if name.starts_with("debug_") { code!(if ::core::cfg!(debug_assertions) #check) } else { check }
    }

    /// Format arguments that take each varying value from the first active lane.
    fn message(&mut self, message: &[Expr]) -> TokenStream {
        let mut arguments = message.to_vec();
        if let Some(Expr::Lit(ExprLit { lit: Lit::Str(text), .. })) = message.first() {
            let is_given = |name: &Ident| {
                message.iter().any(
                    |argument| matches!(argument, Expr::Assign(named) if *named.left == parse_quote!(#name)),
                )
            };
            let captured = captured_names(&text.token()).into_iter().filter(|name| !is_given(name));
            arguments.extend(captured.map(|name| -> Expr { parse_quote!(#name = #name) }));
        }
        let arguments = arguments.iter().map(|argument| {
            let (name, value) = match argument {
                Expr::Assign(syn::ExprAssign { left, right, .. }) => (Some(code!(#left =)), &**right),
                value => (None, value),
            };
            if self.scope.is_uniform(value) {
                return code!(#argument);
            }
            let value = self.value(value);
            code!(#name active.first(#value))
        });
        code!(#(#arguments),*)
    }

    pub(super) fn value_macro(&mut self, call: &Macro) -> TokenStream {
        let matches = |input: ParseStream| -> syn::Result<Expr> {
            let (value, _, pattern): (Expr, Token![,], _) =
                (input.parse()?, input.parse()?, Pat::parse_multi_with_leading_vert(input)?);
            let guard =
                input.parse::<Option<Token![if]>>()?.map(|_| input.parse::<Expr>()).transpose()?.into_iter();
            input.parse::<Option<Token![,]>>()?;
            Ok(parse_quote!(match (#value) { #pattern #(if #guard)* => true, _ => false }))
        };
        match (name(call).as_str(), call.parse_body_with(matches)) {
            ("matches", Ok(test)) => self.value(&test),
            ("println" | "eprintln" | "print" | "eprint" | "dbg", _) => {
                self.refuse(call, "a kernel cannot print per pair; remove this, and debug by calling the function on one `Pair::new(..)`")
            }
            _ => self.refuse(call, "a macro cannot be vectorised; write it out, or make it a `#[lanewise]` function"),
        }
    }
}
