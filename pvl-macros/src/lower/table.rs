//! Indexing: into a table that all lanes share, and into an array that each lane has.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::Ident;
use syn::spanned::Spanned;

use super::lanes::Lanes;
use super::state::{Lowering, MUST_SKIP};
use crate::form::{Expr, Kind};
use crate::names::code;

/// The cost of picking each lane's element from a short array.
pub const VARYING_ELEMENT: usize = 8;

/// The varying indices of an access such as `table[a][b].field`.
#[derive(Default)]
pub struct Access {
    /// The variables that stand for them in the scalar code.
    pub names: Vec<Ident>,
    pub indices: Vec<TokenStream>,
    /// The table that the only varying index goes into, if nothing after it can panic.
    plain_table: Option<TokenStream>,
    /// The checks of the macros in its uniform parts.
    pub checks: TokenStream,
}

/// Calls a method of `active` in the user's name, so that a panic gives the line of `place`.
pub fn checked_call(method: &str, place: &syn::Expr, arguments: &TokenStream) -> TokenStream {
    let active = code!(at place => active);
    let method = Ident::new(method, place.span());
    quote::quote_spanned!(place.span()=> #active.#method(#arguments))
}

/// Tells borrowed entries apart, since each is spelt in variables of its own.
fn entry_key(entry: &Expr) -> String {
    entry.bare().to_token_stream().to_string()
}

impl Lowering {
    /// Lowers a read from a shared table, along with the fields that follow it, so that only those
    /// need to be types that lanes can hold.
    pub fn table_entry(&mut self, expr: &Expr) -> Lanes {
        let look_up = self.look_up(expr, |entry| entry);
        let mut fields = Vec::new();
        let mut entry = expr;
        while let Kind::Field { base, member } = &entry.kind {
            fields.insert(0, member);
            entry = base;
        }
        let Some(borrowed) = self.borrowed_entries.get(&entry_key(entry)) else { return look_up };
        let look_up = look_up.bare;
        let part = if fields.is_empty() { code!(*entry) } else { code!(entry #(.#fields)*) };
        Lanes::tight(
            code!(at expr.syntax => #borrowed.part(#[inline(always)] |entry| #part, #[inline(always)] || #look_up)),
        )
    }

    /// Checks the bounds of an entry that is borrowed.
    pub fn entry_check(&mut self, entry: &Expr) -> Lanes {
        self.look_up(entry, |entry| code!(__pvl::exists(&#entry)))
    }

    /// The same, and makes `name` keep what the reads of its fields need.
    pub fn borrowed_entry(&mut self, name: &Ident, entry: &Expr) -> TokenStream {
        let place = entry.bare();
        let mut access = Access::default();
        let scalar = self.scalar_access(entry, &mut access);
        let Access { names, indices, plain_table: Some(table), checks } = access else {
            return self.entry_check(entry).bare;
        };
        self.cost += MUST_SKIP;
        self.borrowed_entries.insert(entry_key(entry), name.clone());
        let entries = code!(at place => __pvl::Entries::of(|#(#names)*| &#scalar));
        let arguments = code!(at place => active, #(#indices)*, #table.__as_table().bound());
        let borrowed = quote::quote_spanned!(place.span()=> #entries.borrowed(#arguments));
        code!({ #checks #borrowed })
    }

    /// Evaluates `read` of an entry's scalar code in each lane.
    fn look_up(&mut self, expr: &Expr, read: fn(TokenStream) -> TokenStream) -> Lanes {
        let place = expr.bare();
        let mut access = Access::default();
        let entry = read(self.scalar_access(expr, &mut access));
        let Access { names, indices, plain_table, checks } = access;
        self.cost += MUST_SKIP;
        let read = match plain_table {
            Some(table) => checked_call(
                "table",
                place,
                &code!(at place => #(#indices)*, #table.__as_table().bound(), |#(#names)*| #entry),
            ),
            None => {
                code!(at place => active.look_up(__pvl::Varying::tuple(simd, (#(#indices,)*)), |(#(#names,)*)| #entry))
            }
        };
        if checks.is_empty() { Lanes::tight(read) } else { Lanes::loose(code!({ #checks #read })) }
    }

    /// The access for one lane.
    pub fn scalar_access(&mut self, expr: &Expr, access: &mut Access) -> TokenStream {
        let place = &expr.syntax;
        match &expr.kind {
            _ if expr.is_uniform() => {
                access.checks.extend(self.check_table_part(expr));
                place.to_token_stream()
            }
            Kind::Index { base, index } => {
                let table = self.scalar_access(base, access);
                access.plain_table = None;
                if index.is_uniform() {
                    let index = self.scalar_access(index, access);
                    return code!(at place => #table[#index]);
                }
                let is_one_number = !matches!(index.kind, Kind::Tuple(_) | Kind::Array(_));
                access.plain_table = (access.names.is_empty() && is_one_number).then(|| table.clone());
                let name = self.temporary("index");
                access.names.push(name.clone());
                access.indices.push(self.value(index).bare);
                code!(at place => #table[#name])
            }
            Kind::Field { base, member } => {
                let base = self.scalar_access(base, access);
                code!(#base.#member)
            }
            Kind::Length(list) => {
                let list = self.scalar_access(list, access);
                code!(at place => #list.len())
            }
            _ => unreachable!("a table's entry has only indices, fields and a length"),
        }
    }

    /// An element of an array or vector that differs from lane to lane.
    pub fn element(&mut self, array: &Expr, index: &Expr, place: &syn::Expr) -> TokenStream {
        let array = self.value(array);
        if index.is_uniform() {
            let index = self.checked_index(index);
            return code!(at place => #array[#index]);
        }
        let index = self.value(index).bare;
        self.cost += VARYING_ELEMENT;
        checked_call("element", place, &code!(at place => &*#array, #index))
    }

    /// A uniform index, which is out of bounds only if it is not a literal.
    pub fn checked_index(&mut self, index: &Expr) -> TokenStream {
        self.cost += if let syn::Expr::Lit(_) = index.syntax { 0 } else { MUST_SKIP };
        self.checked_scalar(index, index.syntax.to_token_stream())
    }
}
