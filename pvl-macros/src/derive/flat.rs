//! What both derives add, so that a kernel can be exported: the names and order of a struct's numbers.

use proc_macro2::TokenStream;
use syn::ext::IdentExt;
use syn::{DeriveInput, Fields, Generics, parse_quote};

use crate::names::{code, member_name};
use crate::syntax::documentation;

/// The generics of an `impl` that holds only if every field is flat. Otherwise it is no error until it is used.
fn bounded(generics: &Generics, fields: &Fields) -> Generics {
    let mut generics = generics.clone();
    let predicates = &mut generics.make_where_clause().predicates;
    for ty in fields.iter().map(|field| &field.ty) {
        predicates.push(parse_quote!(for<'__deferred> #ty: __pvl::Flat));
    }
    generics
}

fn named_fields(fields: &Fields) -> TokenStream {
    let names = fields.members().map(|member| member_name(&member));
    let docs = fields.iter().map(|field| documentation(&field.attrs));
    let types = fields.iter().map(|field| &field.ty);
    code!(&[#(__pvl::NamedField { name: #names, doc: #docs, structure: <#types as __pvl::Flat>::STRUCTURE }),*])
}

pub fn particle(input: &DeriveInput, fields: &Fields, has_id: bool) -> Option<TokenStream> {
    // No reference is flat, and bounds that differ only in their lifetimes are ambiguous.
    if input.generics.lifetimes().next().is_some() {
        return None;
    }
    let name = &input.ident;
    let label = name.unraw().to_string();
    let doc = documentation(&input.attrs);
    let generics = bounded(&input.generics, fields);
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let named_fields = named_fields(fields);
    let members = fields.members();
    Some(code! {
        impl #impl_generics __pvl::FlatParticle for #name #type_generics #where_clause {
            const NAME: &'static ::core::primitive::str = #label;
            const DOC: &'static ::core::primitive::str = #doc;
            const FIELDS: &'static [__pvl::NamedField] = #named_fields;
            const HAS_ID: ::core::primitive::bool = #has_id;

            #[inline(always)]
            fn read_particle(__source: &mut impl __pvl::NumberSource) -> Self {
                Self { #(#members: __pvl::Flat::read_flat(__source, ::core::option::Option::None)),* }
            }
        }
    })
}

pub fn value(input: &DeriveInput, generics: &Generics, fields: &Fields) -> TokenStream {
    let name = &input.ident;
    let generics = bounded(generics, fields);
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let named_fields = named_fields(fields);
    let members: Vec<_> = fields.members().collect();
    code! {
        impl #impl_generics __pvl::Flat for #name #type_generics #where_clause {
            const STRUCTURE: &'static __pvl::Structure = &__pvl::Structure::Struct(#named_fields);

            #[inline(always)]
            fn read_flat(__source: &mut impl __pvl::NumberSource, __otherwise: ::core::option::Option<Self>) -> Self {
                Self { #(#members: __pvl::Flat::read_flat(__source, __otherwise.map(|__whole| __whole.#members))),* }
            }

            #[inline(always)]
            fn write_flat(self, __sink: &mut impl __pvl::NumberSink) {
                #(__pvl::Flat::write_flat(self.#members, __sink);)*
            }
        }
    }
}
