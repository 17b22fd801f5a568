//! The columns of a kernel's cache: one for each thing that its varying code reads from a source.

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::Ident;
use syn::ext::IdentExt;

use crate::form::{Block, Cached, Expr, Id, Kind, Role, Surroundings};
use crate::names::{code, member_name, temporary};
use crate::syntax::unwrapped;

pub struct Column {
    pub name: Ident,
    /// The scalar expression of `j` that fills it.
    pub read: syn::Expr,
    surroundings: Vec<Surroundings>,
    in_place: Option<TokenStream>,
}

impl Column {
    /// Whether it is all of `j`, whose read has an error of its own if lanes cannot hold that.
    pub fn is_whole(&self) -> bool {
        self.name == whole_column()
    }

    /// The read, amid the items that it may name, for a place that sees only those of the block `in_sight`.
    pub fn read_among_items(&self, in_sight: Option<Id>) -> TokenStream {
        if let Some(read) = &self.in_place {
            return read.clone();
        }
        let missing = self.surroundings.iter().rev().filter(|items| Some(items.block) != in_sight);
        missing.fold(self.read.to_token_stream(), |read, Surroundings { before, after, .. }| {
            if after.is_empty() {
                code!(at self.read => { #before #read })
            } else {
                code!(at self.read => '__read: { #before break '__read (#read); #after })
            }
        })
    }

    fn holds(&self, cached: &Cached) -> bool {
        let place = |items: &Surroundings| (items.block, items.before.to_string());
        self.read == cached.read
            && self.surroundings.iter().map(place).eq(cached.surroundings.iter().map(place))
    }
}

pub struct Columns(Vec<Column>);

impl Columns {
    pub fn of(body: &Block) -> Self {
        let mut found = Reads::default();
        body.children().for_each(|child| collect(child, &mut found));
        let Reads { cached: reads, whole } = found;
        let whole = whole.map(|source| {
            let read = code!(at source => __pvl::whole(#source));
            Column {
                name: whole_column(),
                read: syn::parse_quote!(#read),
                surroundings: Vec::new(),
                in_place: None,
            }
        });
        let mut columns = Self(Vec::from_iter(whole));
        for read in &reads {
            let whole = outermost(read, &reads);
            if columns.find(whole).is_none() {
                columns.add(whole);
            }
        }
        columns
    }

    fn add(&mut self, cached: &Cached) {
        let name = syn::parse_str::<Ident>(&name_parts(&cached.read).join("_"))
            .ok()
            .filter(|name| self.0.iter().all(|column| column.name != *name))
            .unwrap_or_else(|| temporary("column", self.0.len()));
        self.0.push(Column {
            name,
            read: cached.read.clone(),
            surroundings: cached.surroundings.clone(),
            in_place: cached.in_place.clone(),
        });
    }

    /// `None` for a field of something that has a column.
    pub fn find(&self, cached: &Cached) -> Option<&Ident> {
        self.0.iter().find(|column| column.holds(cached)).map(|column| &column.name)
    }

    pub fn into_list(self) -> Vec<Column> {
        self.0
    }
}

/// The name of the column that has a copy of all of `j`.
pub fn whole_column() -> Ident {
    Ident::new("__whole", Span::mixed_site())
}

#[derive(Default)]
struct Reads<'form> {
    cached: Vec<&'form Cached>,
    /// The first `j` that is used whole.
    whole: Option<&'form syn::Expr>,
}

fn collect<'form>(expr: &'form Expr, reads: &mut Reads<'form>) {
    match &expr.kind {
        _ if expr.is_uniform() => {}
        Kind::Cached(cached) => reads.cached.push(cached),
        _ if expr.is(Role::Source) => reads.whole = reads.whole.or(Some(expr.bare())),
        kind => kind.children().into_iter().for_each(|child| collect(child, reads)),
    }
}

/// `j.v` for `j.v.x`, if that is among the `reads` too.
fn outermost<'form>(read: &'form Cached, reads: &[&'form Cached]) -> &'form Cached {
    let mut whole = read;
    let mut part = &read.read;
    while let syn::Expr::Field(field) = part {
        part = unwrapped(&field.base);
        whole = reads.iter().copied().find(|other| other.read == *part).unwrap_or(whole);
    }
    whole
}

fn name_parts(read: &syn::Expr) -> Vec<String> {
    match unwrapped(read) {
        syn::Expr::Field(field) => [name_parts(&field.base), vec![member_name(&field.member)]].concat(),
        syn::Expr::MethodCall(call) => {
            [name_parts(&call.receiver), vec![call.method.unraw().to_string()]].concat()
        }
        syn::Expr::Call(call) => call.args.iter().flat_map(name_parts).collect(),
        _ => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use quote::quote;
    use syn::{ItemFn, parse_quote};

    use super::*;
    use crate::desugar;
    use crate::parse::Kernel;

    fn names(body: TokenStream) -> Vec<String> {
        let function: ItemFn = parse_quote!(fn kernel(pair: Pair, i: &P, j: &P) -> f32 { #body });
        let body = desugar::kernel(&Kernel::parse(quote!(cutoff = 1.0), &function).unwrap());
        Columns::of(&body.block).0.iter().map(|column| column.name.to_string()).collect()
    }

    #[test]
    fn a_field_is_read_from_the_column_of_its_whole() {
        assert_eq!(names(quote!(j.v.x * j.mass + j.v.norm() * j.mass + j.w.x)), ["v", "mass", "w_x"]);
    }

    #[test]
    fn a_call_has_a_column_for_each_meaning() {
        assert_eq!(names(quote!(pair.r * f(j) + f(j))).len(), 1);
        assert_eq!(
            names(quote!(
                pair.r * f(j) + {
                    use other::f;
                    f(j)
                }
            ))
            .len(),
            2
        );
    }
}
