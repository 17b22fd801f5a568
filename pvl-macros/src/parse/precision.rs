//! Lets a function that is generic over `T: Real` use plain literals and `as`.

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Expr, ExprLit, GenericParam, Generics, Ident, Item, Lit, Local, Macro, Pat, Token, Type, TypeParamBound,
    WherePredicate,
};

use crate::names::code;
use crate::syntax::{is_panicking_macro, is_primitive_number, unwrapped};

fn is_real_bound(bound: &TypeParamBound) -> bool {
    matches!(bound, TypeParamBound::Trait(bound) if bound.path.segments.last().is_some_and(|name| name.ident == "Real"))
}

/// The precisions for `T: Real`, the dimensions for `const D: usize`, and nothing for any other parameter.
pub fn usual_values(parameter: &GenericParam) -> Vec<TokenStream> {
    match parameter {
        GenericParam::Type(ty) if ty.bounds.len() == 1 && is_real_bound(&ty.bounds[0]) => {
            vec![code!(f32), code!(f64)]
        }
        GenericParam::Const(constant) if constant.ty == syn::parse_quote!(usize) => vec![code!(3), code!(2)],
        _ => Vec::new(),
    }
}

fn plain_name(ty: &Type) -> Option<&Ident> {
    if let Type::Path(ty) = ty { ty.path.get_ident() } else { None }
}

fn is_literal(expr: &Expr) -> bool {
    matches!(expr, Expr::Lit(_)) || matches!(expr, Expr::Unary(unary) if is_literal(&unary.expr))
}

/// Rewrites `0.5` to `T::of(0.5)`, and casts to a function that also takes `T`.
pub struct Precision(Option<Ident>);

impl Precision {
    /// Takes the first type parameter with a `Real` bound. Without one, nothing is rewritten.
    pub fn of<'a>(scopes: impl IntoIterator<Item = &'a Generics>) -> Self {
        Self(scopes.into_iter().find_map(|generics| {
            let inline = generics.type_params().map(|parameter| (Some(&parameter.ident), &parameter.bounds));
            let clauses =
                generics.where_clause.iter().flat_map(|clause| &clause.predicates).filter_map(|predicate| {
                    let WherePredicate::Type(predicate) = predicate else { return None };
                    Some((plain_name(&predicate.bounded_ty), &predicate.bounds))
                });
            inline.chain(clauses).find(|(_, bounds)| bounds.iter().any(is_real_bound))?.0.cloned()
        }))
    }
}

impl VisitMut for Precision {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let Some(real) = self.0.clone() else { return };
        let span = Span::call_site().located_at(expr.span());
        match expr {
            Expr::Lit(ExprLit { lit: Lit::Float(literal), .. }) if literal.suffix().is_empty() => {
                *expr = syn::parse_quote_spanned!(span=> #real::of(#literal));
            }
            // The argument of `T::of` is an `f64` already.
            Expr::Call(call) if call.func.to_token_stream().to_string() == format!("{real} :: of") => {}
            Expr::Cast(cast)
                if plain_name(&cast.ty).is_some_and(|name| *name == real || is_primitive_number(name)) =>
            {
                self.visit_expr_mut(&mut cast.expr);
                let value = unwrapped(&cast.expr);
                let ty = &cast.ty;
                *expr = syn::parse_quote_spanned!(span=> ::pvl_runtime::__private::cast::<#ty>(#value));
            }
            // The length is a constant, which cannot call a function.
            Expr::Repeat(repeat) => self.visit_expr_mut(&mut repeat.expr),
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_local_mut(&mut self, local: &mut Local) {
        let typed_literal = matches!(&local.pat, Pat::Type(typed) if plain_name(&typed.ty).is_some_and(is_primitive_number))
            && local.init.as_ref().is_some_and(|init| is_literal(&init.expr));
        if !typed_literal {
            visit_mut::visit_local_mut(self, local);
        }
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        if is_panicking_macro(call)
            && let Ok(mut arguments) = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
        {
            arguments.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
            call.tokens = arguments.into_token_stream();
        }
    }

    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        if !matches!(pattern, Pat::Range(_)) {
            visit_mut::visit_pat_mut(self, pattern);
        }
    }

    fn visit_type_mut(&mut self, _ty: &mut Type) {}

    /// A nested item cannot name `T`.
    fn visit_item_mut(&mut self, _item: &mut Item) {}
}
