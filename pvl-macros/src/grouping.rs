//! Keeps the grouping of a `macro_rules!` expression.
//!
//! An `$x:expr` arrives in invisible delimiters, which the compiler ignores in a procedural macro's output. So
//! `$x * 2.0` would turn `a + b` into `a + b * 2.0`, in the scalar function too.

use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};
use syn::Expr;

/// `tokens`, with parentheses wherever invisible delimiters matter.
pub fn made_visible(tokens: impl Into<TokenStream>) -> TokenStream {
    let mut visible = TokenStream::new();
    let mut tokens = tokens.into().into_iter().peekable();
    while let Some(token) = tokens.next() {
        let group = match token {
            TokenTree::Group(group) if has_invisible_delimiters(&group) => group,
            other => {
                visible.extend([other]);
                continue;
            }
        };
        let matters = group.delimiter() == Delimiter::None && needs_parentheses(&group, tokens.peek());
        let delimiter = if matters { Delimiter::Parenthesis } else { group.delimiter() };
        let mut replaced = Group::new(delimiter, made_visible(group.stream()));
        replaced.set_span(group.span());
        visible.extend([TokenTree::Group(replaced)]);
    }
    visible
}

fn has_invisible_delimiters(group: &Group) -> bool {
    let has_some = |token| matches!(token, TokenTree::Group(inner) if has_invisible_delimiters(&inner));
    group.delimiter() == Delimiter::None || group.stream().into_iter().any(has_some)
}

/// `&T` and `-1` may be a type and a pattern, so they get parentheses only where they must be expressions.
fn needs_parentheses(group: &Group, next: Option<&TokenTree>) -> bool {
    let is_operand_of_next = match next {
        Some(TokenTree::Punct(mark)) => {
            mark.as_char() == '?' || mark.as_char() == '.' && mark.spacing() == Spacing::Alone
        }
        Some(TokenTree::Group(next)) => {
            matches!(next.delimiter(), Delimiter::Bracket | Delimiter::Parenthesis)
        }
        _ => false,
    };
    let is_followed_by_operator =
        matches!(next, Some(TokenTree::Punct(mark)) if !",;".contains(mark.as_char()));
    match syn::parse2(group.stream()) {
        Ok(Expr::Binary(_) | Expr::Cast(_) | Expr::Range(_)) => true,
        Ok(Expr::Unary(_) | Expr::Reference(_) | Expr::Closure(_) | Expr::Lit(_)) => is_operand_of_next,
        Ok(Expr::If(_) | Expr::Match(_)) => is_followed_by_operator,
        _ => false,
    }
}
