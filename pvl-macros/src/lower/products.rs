//! Finds the products that a kernel returns, so that adding each to its sum takes one multiply-add.

use proc_macro2::TokenStream;
use syn::{Index, Member};

use super::expression::{Factors, assemble, factors};
use super::lanes::Lanes;
use super::state::{Lowering, Product};
use crate::form::{Expr, Kind};
use crate::names::code;

impl Lowering {
    /// Lowers the part of the final expression at `place`, and notes the products in it.
    pub fn result(&mut self, expr: &Expr, place: &TokenStream) -> Lanes {
        let takes_products = self.kernel.as_ref().is_some_and(|kernel| kernel.products.is_some());
        if !takes_products || self.may_have_left || expr.is_uniform() || expr.depends.is_source_only() {
            return self.value(expr);
        }
        if let Some(factors) = factors(expr) {
            return self.product(&factors, place);
        }
        match &expr.kind {
            Kind::Tuple(parts) => {
                let numbered = parts.iter().zip((0..).map(Index::from));
                let parts: Vec<_> =
                    numbered.map(|(part, index)| self.result(part, &code!(#place.#index)).bare).collect();
                Lanes::tight(code!(at expr.syntax => __pvl::Varying::tuple(simd, (#(#parts,)*))))
            }
            // `Min(a * b)` is no sum.
            Kind::Struct(literal)
                if literal.base.is_none()
                    && literal.fields.iter().all(|(member, _)| matches!(member, Member::Named(_))) =>
            {
                let fields = literal.fields.iter();
                let fields: Vec<_> = fields
                    .map(|(member, part)| (member, self.result(part, &code!(#place.#member)).bare))
                    .collect();
                assemble(&literal.path, &fields, None)
            }
            _ => self.value(expr),
        }
    }

    fn product(&mut self, Factors { left, operator, right }: &Factors, place: &TokenStream) -> Lanes {
        let left = self.value(left).bare;
        let right = self.value(right).bare;
        let factors = ["factor"; 2].map(|purpose| self.temporary(purpose));
        let [a, b] = &factors;
        let value = code!({ #a = #left; #b = #right; #a #operator #b });
        if let Some(products) = self.kernel.as_mut().and_then(|kernel| kernel.products.as_mut()) {
            products.push(Product { place: place.clone(), factors });
        }
        Lanes::loose(value)
    }
}
