//! Assignment, which leaves inactive lanes as they were, and the other uses of a variable's part.

use proc_macro2::TokenStream;
use quote::ToTokens;

use super::lanes::Lanes;
use super::state::{Lowering, Use, if_any_lane};
use super::table::{VARYING_ELEMENT, checked_call};
use crate::form::{Expr, Kind};
use crate::names::code;

/// A part of a local variable.
struct Place {
    code: TokenStream,
    variable: TokenStream,
    /// Whether lanes that are inactive now will read it again.
    needs_mask: bool,
    /// The `let`s of its varying indices.
    indices: TokenStream,
    /// A loop for each of them, outermost first. Each round has one element, and the lanes that picked it.
    loops: Vec<Picking>,
}

struct Picking {
    head: TokenStream,
    start_of_round: TokenStream,
}

impl Place {
    /// Statements that run `statement` with the place fixed.
    fn around(&self, statement: TokenStream) -> TokenStream {
        let indices = &self.indices;
        let loops = self.loops.iter().rev().fold(
            statement,
            |inner, Picking { head, start_of_round }| code!(#head { #start_of_round #inner }),
        );
        code!(#indices #loops)
    }
}

fn has_varying_index(place: &Expr) -> bool {
    match &place.kind {
        Kind::Index { base, index } => !index.is_uniform() || has_varying_index(base),
        Kind::Field { base, .. } => has_varying_index(base),
        _ => false,
    }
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
            _ => {
                let place = self.place(place);
                let part = &place.code;
                let variable = &place.variable;
                place.around(if !place.loops.is_empty() {
                    code!(__pvl::assign_picked(::core::mem::size_of_val(&#variable), &mut #part, active, #value);)
                } else if place.needs_mask {
                    code!(__pvl::Varying::assign(&mut #part, active, #value);)
                } else {
                    code!(#part = #value;)
                })
            }
        }
    }

    /// Reads `rows[k][0]` without a copy of the row. `None` for any other kind of expression.
    pub fn inner_part(&mut self, expr: &Expr) -> Option<Lanes> {
        let (Kind::Index { base, .. } | Kind::Field { base, .. }) = &expr.kind else { return None };
        if !has_varying_index(base) || !expr.is_part_of_variable() || expr.has_effects() {
            return None;
        }
        let place = self.place(expr);
        let part = &place.code;
        let read = place.around(code!(at expr.syntax => __pvl::Varying::assign(&mut found, active, #part);));
        Some(Lanes::loose(code!({ let mut found = simd.blank(); #read found })))
    }

    fn place(&mut self, expr: &Expr) -> Place {
        match &expr.kind {
            Kind::Field { base, member } => {
                let place = self.place(base);
                let base = &place.code;
                Place { code: code!(#base.#member), ..place }
            }
            Kind::Index { base, index } if index.is_uniform() => {
                let place = self.place(base);
                let array = &place.code;
                let index = self.checked_index(index);
                Place { code: code!(#array[#index]), ..place }
            }
            Kind::Index { base, index } => {
                let mut place = self.place(base);
                let array = &place.code;
                let index = self.value(index).bare;
                self.cost += VARYING_ELEMENT;
                let [lanes, element] = ["indices", "element"].map(|purpose| self.temporary(purpose));
                let picks =
                    checked_call("picks", &expr.syntax, &code!(at expr.syntax => #lanes, #array.len()));
                place.indices.extend(code!(let #lanes = #index;));
                place.loops.push(Picking {
                    head: code!(let picks = #picks; for round in 0..picks.rounds()),
                    start_of_round: code!(let (active, #element) = picks.round(round);),
                });
                Place { code: code!(#array[#element]), ..place }
            }
            Kind::Variable { variable, .. } => {
                // A helper's inputs are declared outside every branch.
                let declared_at = self.declared_at.get(&variable.id).copied().unwrap_or(0);
                let needs_mask = declared_at < self.divergence;
                let variable = expr.bare().to_token_stream();
                Place { code: variable.clone(), variable, needs_mask, indices: code!(), loops: Vec::new() }
            }
            _ => unreachable!("the check refuses any other place"),
        }
    }
}
