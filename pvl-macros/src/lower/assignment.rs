//! Assignment, which leaves inactive lanes as they were.

use proc_macro2::TokenStream;
use syn::{BinOp, Expr, ExprBinary, parse_quote_spanned, spanned::Spanned};

use super::scope::{Binding, contains, exits_of};
use super::table::checked_call;
use super::{Lowering, Use, unwrapped};
use crate::names::code;

/// The operator that `op=` applies.
fn plain_operator(compound: BinOp) -> Option<BinOp> {
    let span = compound.span();
    Some(match compound {
        BinOp::AddAssign(_) => parse_quote_spanned!(span=> +),
        BinOp::SubAssign(_) => parse_quote_spanned!(span=> -),
        BinOp::MulAssign(_) => parse_quote_spanned!(span=> *),
        BinOp::DivAssign(_) => parse_quote_spanned!(span=> /),
        BinOp::RemAssign(_) => parse_quote_spanned!(span=> %),
        BinOp::BitAndAssign(_) => parse_quote_spanned!(span=> &),
        BinOp::BitOrAssign(_) => parse_quote_spanned!(span=> |),
        BinOp::BitXorAssign(_) => parse_quote_spanned!(span=> ^),
        BinOp::ShlAssign(_) => parse_quote_spanned!(span=> <<),
        BinOp::ShrAssign(_) => parse_quote_spanned!(span=> >>),
        _ => return None,
    })
}

/// Whether the order in which an expression is evaluated can matter.
pub fn has_effects(expr: &Expr) -> bool {
    let assigns = contains(expr, |part| match part {
        Expr::Binary(binary) => plain_operator(binary.op).is_some(),
        _ => matches!(part, Expr::Assign(_)),
    });
    assigns || exits_of(expr).any()
}

impl Lowering<'_> {
    pub(super) fn assignment(&mut self, place: &Expr, value: &Expr) -> TokenStream {
        let value = self.value(value);
        let store = if self.may_have_left {
            self.skippable(Use::Effect, |this| this.store(place, &code!(value)))
        } else {
            self.store(place, &code!(value))
        };
        code!(let value = #value; #store)
    }

    pub(super) fn compound_assignment(&mut self, binary: &ExprBinary) -> Option<TokenStream> {
        let mut plain = ExprBinary { op: plain_operator(binary.op)?, ..binary.clone() };
        if has_effects(&binary.left) {
            let refusal =
                self.refuse(&binary.left, "this index has side effects; compute it with `let` first");
            return Some(code!(#refusal;));
        }
        // Rust evaluates the right side first, and it may change the place.
        let mut first = TokenStream::new();
        if has_effects(&binary.right) {
            let (name, value) = (self.temporary("operand"), self.value(&binary.right));
            first = self.bind_varying(&syn::parse_quote!(#name), &value);
            plain.right = syn::parse_quote!(#name);
        }
        let assignment = self.assignment(&binary.left, &Expr::Binary(plain));
        Some(code!(#first #assignment))
    }

    /// Statements that write `value` to a place, or to each place of a tuple.
    fn store(&mut self, place: &Expr, value: &TokenStream) -> TokenStream {
        self.cost += 1;
        match unwrapped(place) {
            Expr::Infer(_) => TokenStream::new(),
            Expr::Tuple(places) => (places.elems.iter().zip((0..).map(syn::Index::from)))
                .map(|(place, index)| self.store(place, &code!(#value.#index)))
                .collect(),
            Expr::Index(element) if !self.scope.is_uniform(&element.index) => {
                let ((array, _), index) = (self.place(&element.expr), self.value(&element.index));
                let set = checked_call("set_element", place, &code!(at place => &mut *#array, index, #value));
                code!(at place => let index = #index; #set;)
            }
            _ => match self.place(place) {
                (place, true) => code!(__pvl::Varying::assign(&mut #place, active, #value);),
                (place, false) => code!(#place = #value;),
            },
        }
    }

    /// A place in a local variable, and whether lanes that are inactive now will read it again.
    fn place(&mut self, place: &Expr) -> (TokenStream, bool) {
        match unwrapped(place) {
            Expr::Field(field) => {
                let ((base, masked), member) = (self.place(&field.base), &field.member);
                (code!(#base.#member), masked)
            }
            Expr::Index(element) if self.scope.is_uniform(&element.index) => {
                let ((array, masked), index) = (self.place(&element.expr), self.checked_index(&element.index));
                (code!(#array[#index]), masked)
            }
            Expr::Index(element) => {
                let message = "only the last index of an assignment may differ from pair to pair; copy the element out, change it and store it back";
                (self.refuse(&element.index, message), false)
            }
            variable => match self.scope.variable(variable) {
                Some(Binding::Varying { divergence }) => (code!(#variable), divergence < self.divergence),
                _ => (self.refuse(place, "only a `let mut` variable can be assigned to; return what the pair contributes instead"), false),
            },
        }
    }
}
