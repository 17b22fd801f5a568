//! Finds the products that a kernel returns, so that adding each to its sum takes one multiply-add.

use proc_macro2::TokenStream;
use syn::{Expr, Ident, Index, Member};

use super::expression::assemble;
use super::scope::exits_of;
use super::{Lowering, unwrapped};
use crate::names::code;

/// A part of the result that is a product.
pub struct Product {
    /// The fields that lead to it, as in `.0.rho`.
    pub place: TokenStream,
    /// Variables that the loop declares and the body sets.
    pub factors: [Ident; 2],
}

impl Lowering<'_> {
    /// Lowers the part of the final expression at `place`, and notes the products in it.
    pub(super) fn result(&mut self, expr: &Expr, place: &TokenStream) -> TokenStream {
        let dependence = self.scope.dependence(expr);
        let is_computed_in_every_lane = !(self.may_have_left
            || exits_of(expr).any()
            || dependence.is_uniform()
            || dependence.is_source_only());
        if self.products.is_none() || !is_computed_in_every_lane {
            return self.value(expr);
        }
        if let Some(product) = self.product(expr) {
            let (left, op, right) = (self.value(&product.left), product.op, self.value(&product.right));
            let [a, b] = ["factor"; 2].map(|purpose| self.temporary(purpose));
            let value = code!(({ #a = #left; #b = #right; #a #op #b }));
            self.products.get_or_insert_default().push(Product { place: place.clone(), factors: [a, b] });
            return value;
        }
        match unwrapped(expr) {
            Expr::Tuple(tuple) => {
                let parts: Vec<_> = (tuple.elems.iter().zip((0..).map(Index::from)))
                    .map(|(part, index)| self.result(part, &code!(#place.#index)))
                    .collect();
                code!(at expr => __pvl::Varying::tuple(simd, (#(#parts,)*)))
            }
            // `Min { 0: a * b }` is no sum.
            Expr::Struct(literal)
                if literal.rest.is_none()
                    && literal.fields.iter().all(|field| matches!(field.member, Member::Named(_))) =>
            {
                let fields: Vec<_> = (literal.fields.iter())
                    .map(|syn::FieldValue { member, expr, .. }| {
                        (member.clone(), self.result(expr, &code!(#place.#member)))
                    })
                    .collect();
                assemble(&literal.path, &fields, None)
            }
            _ => self.value(expr),
        }
    }
}
