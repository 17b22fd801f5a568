//! What the expressions of a desugared body know about themselves.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{ItemFn, parse_quote};

use crate::form::{Expr, Kind, Role};
use crate::parse::Kernel;

/// The final expression of a kernel with this body.
fn result(body: TokenStream) -> Expr {
    let function: ItemFn = parse_quote!(fn kernel(pair: Pair, i: &P, j: &P, scale: f32) -> f32 { #body });
    *crate::desugar::kernel(&Kernel::parse(quote!(cutoff = 1.0), &function).unwrap()).block.tail.unwrap()
}

fn roles(body: TokenStream) -> Vec<Role> {
    result(body).depends.variables.iter().map(|variable| variable.role).collect()
}

#[test]
fn an_expression_depends_on_the_variables_that_it_does_not_declare() {
    assert_eq!(roles(quote!(scale * i.mass * pair.r)), [Role::Pair, Role::Target, Role::Parameter]);
    assert_eq!(
        roles(quote!({
            let mut j = scale;
            j += 1.0;
            j
        })),
        [Role::Parameter]
    );
    assert_eq!(roles(quote!(list.map(|pair| pair.r))), []);
    assert_eq!(roles(quote!(format!("{j}"))), [Role::Source]);
}

#[test]
fn of_the_pair_only_the_targets_index_is_uniform() {
    assert!(result(quote!(table[pair.i])).is_uniform());
    assert!(!result(quote!(table[pair.j])).is_uniform());
}

#[test]
fn an_exit_counts_only_outside_what_it_leaves() {
    assert!(
        result(quote!(loop {
            if i.is_fixed {
                break scale;
            }
        }))
        .is_uniform()
    );
    assert!(result(quote!(apply(|| return scale))).is_uniform());
    assert!(
        result(quote!(loop {
            return scale;
        }))
        .has_exits()
    );
    assert!(result(quote!(i.charge?)).has_exits());
}

#[test]
fn an_item_takes_a_name_from_a_parameter() {
    let constant = result(quote! { const scale: f32 = 2.0; scale });
    assert!(constant.depends.variables.is_empty());
    assert_eq!(constant.depends.items.len(), 1);
}

#[test]
fn only_code_that_cannot_panic_is_harmless() {
    assert!(result(quote!((-2.0 * scale + i.mass).sqrt())).is_harmless());
    for may_panic in [quote!(i.count / n), quote!(table[0]), quote!(weight(scale)), quote!(-i.count)] {
        assert!(!result(may_panic.clone()).is_harmless(), "{may_panic}");
    }
}

#[test]
fn a_call_that_may_panic_is_not_cached_behind_a_guard() {
    let is_cached = |body| matches!(result(body).kind, Kind::Cached(_));
    assert!(is_cached(quote!(j.charge.unwrap())));
    assert!(!is_cached(quote!(if pair.r > 1.0 { return 0.0; } j.charge.unwrap())));
    assert!(!is_cached(quote!(j.mass.sqrt())));
}
