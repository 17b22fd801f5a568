//! Indexing: into a table that all lanes share, and into an array that each lane has.

use proc_macro2::TokenStream;
use syn::spanned::Spanned;
use syn::{Expr, ExprIndex, Ident};

use super::{Lowering, unwrapped};
use crate::names::code;

/// An access such as `table[a][b].field`, with each varying index replaced by a variable.
#[derive(Default)]
struct Access {
    indices: Vec<(Ident, TokenStream)>,
    /// The table that the only varying index goes into, if nothing after it can panic.
    plain_table: Option<TokenStream>,
}

/// Calls a method of `active` in the user's name, so that a panic gives the line of `place`.
pub(super) fn checked_call(
    method: &str,
    place: &impl quote::ToTokens,
    arguments: &TokenStream,
) -> TokenStream {
    let (active, method) = (code!(at place => active), Ident::new(method, place.span()));
    quote::quote_spanned!(place.span()=> #active.#method(#arguments))
}

impl Lowering<'_> {
    fn is_table_access(&self, expr: &Expr) -> bool {
        match unwrapped(expr) {
            Expr::Index(index) => self.scope.is_uniform(&index.expr) || self.is_table_access(&index.expr),
            Expr::Field(field) => self.is_table_access(&field.base),
            Expr::MethodCall(call) => {
                call.method == "len" && call.args.is_empty() && self.is_table_access(&call.receiver)
            }
            _ => false,
        }
    }

    fn scalar_access(&mut self, expr: &Expr, access: &mut Access) -> TokenStream {
        match unwrapped(expr) {
            Expr::Index(ExprIndex { expr: table, index, .. }) if !self.scope.is_uniform(expr) => {
                let table = self.scalar_access(table, access);
                access.plain_table = None;
                if self.scope.is_uniform(index) {
                    return code!(at expr => #table[#index]);
                }
                let is_one_number = !matches!(unwrapped(index), Expr::Tuple(_) | Expr::Array(_));
                access.plain_table = (access.indices.is_empty() && is_one_number).then(|| table.clone());
                let name = self.temporary("index");
                access.indices.push((name.clone(), self.value(index)));
                code!(at expr => #table[#name])
            }
            Expr::Field(field) if !self.scope.is_uniform(expr) => {
                let (base, member) = (self.scalar_access(&field.base, access), &field.member);
                code!(#base.#member)
            }
            Expr::MethodCall(length) if !self.scope.is_uniform(expr) => {
                let list = self.scalar_access(&length.receiver, access);
                code!(at expr => #list.len())
            }
            _ => code!(#expr),
        }
    }

    /// Lowers a read from a shared table, along with the fields that follow it, so that only those
    /// need to be types that lanes can hold.
    pub(super) fn table_entry(&mut self, expr: &Expr) -> Option<TokenStream> {
        if !self.is_table_access(expr) {
            return None;
        }
        let mut access = Access::default();
        let entry = self.scalar_access(expr, &mut access);
        let (names, indices): (Vec<_>, Vec<_>) = access.indices.into_iter().unzip();
        Some(self.only_if_active(match access.plain_table {
            Some(table) => checked_call("table", expr, &code!(at expr => #(#indices)*, #table.len(), |#(#names)*| #entry)),
            None => code!(at expr => active.look_up(__pvl::Varying::tuple(simd, (#(#indices,)*)), |(#(#names,)*)| #entry)),
        }))
    }

    /// An element of an array or vector that differs from lane to lane.
    pub(super) fn element(&mut self, element: &ExprIndex) -> TokenStream {
        let array = self.value(&element.expr);
        if let Expr::Range(_) = unwrapped(&element.index) {
            return self.refuse(
                &element.index,
                "an array that differs from pair to pair cannot be sliced; index its elements",
            );
        }
        if self.scope.is_uniform(&element.index) {
            let index = self.checked_index(&element.index);
            return code!(at element => #array[#index]);
        }
        let index = self.value(&element.index);
        self.cost += 8;
        checked_call("element", element, &code!(at element => &*#array, #index))
    }

    /// A uniform index, which is out of bounds only if it is not a literal.
    pub(super) fn checked_index<'e>(&mut self, index: &'e Expr) -> &'e Expr {
        self.cost += if let Expr::Lit(_) = index { 0 } else { super::MUST_SKIP };
        index
    }
}
