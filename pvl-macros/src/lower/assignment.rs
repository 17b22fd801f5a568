//! Assignment, which leaves inactive lanes as they were.

use proc_macro2::TokenStream;
use quote::ToTokens;

use super::state::{Lowering, Use, if_any_lane};
use super::table::checked_call;
use crate::form::{Expr, Kind};
use crate::names::code;

/// A part of a local variable.
struct Place {
    code: TokenStream,
    /// Whether lanes that are inactive now will read it again.
    needs_mask: bool,
}

impl Lowering {
    pub fn assignment(&mut self, place: &Expr, value: &Expr) -> TokenStream {
        let value = self.value(value).bare;
        let store = if self.may_have_left {
            let store = self.measured(|this| this.store(place, &code!(value)));
            if store.is_skipped { if_any_lane(&store.code, Use::Effect) } else { store.code }
        } else {
            self.store(place, &code!(value))
        };
        code!(let value = #value; #store)
    }

    /// Statements that write `value` to a place, or to each place of a tuple.
    fn store(&mut self, place: &Expr, value: &TokenStream) -> TokenStream {
        self.cost += 1;
        match &place.kind {
            // The place is `_`.
            Kind::Constant => TokenStream::new(),
            Kind::Tuple(places) => {
                let numbered = places.iter().zip((0..).map(syn::Index::from));
                numbered.map(|(place, index)| self.store(place, &code!(#value.#index))).collect()
            }
            Kind::Index { base, index } if !index.is_uniform() => {
                let syntax = &place.syntax;
                let array = self.place(base).code;
                let index = self.value(index).bare;
                let set =
                    checked_call("set_element", syntax, &code!(at syntax => &mut *#array, index, #value));
                code!(at syntax => let index = #index; #set;)
            }
            _ => match self.place(place) {
                Place { code: place, needs_mask: true } => {
                    code!(__pvl::Varying::assign(&mut #place, active, #value);)
                }
                Place { code: place, needs_mask: false } => code!(#place = #value;),
            },
        }
    }

    fn place(&mut self, place: &Expr) -> Place {
        match &place.kind {
            Kind::Field { base, member } => {
                let Place { code: base, needs_mask } = self.place(base);
                Place { code: code!(#base.#member), needs_mask }
            }
            Kind::Index { base, index } => {
                let Place { code: array, needs_mask } = self.place(base);
                let index = self.checked_index(index);
                Place { code: code!(#array[#index]), needs_mask }
            }
            Kind::Variable { variable, .. } => {
                // A helper's inputs are declared outside every branch.
                let declared_at = self.declared_at.get(&variable.id).copied().unwrap_or(0);
                Place { code: place.bare().to_token_stream(), needs_mask: declared_at < self.divergence }
            }
            _ => unreachable!("the check refuses any other place"),
        }
    }
}
