//! `#[derive(Particle)]`.

use proc_macro2::TokenStream;
use syn::{Data, DeriveInput};

use super::flags::{ID, POSITION, has_flag};
use super::flat;
use crate::names::{code, field_key, member_name};

pub fn particle(input: &DeriveInput) -> syn::Result<TokenStream> {
    let name = &input.ident;
    let Data::Struct(data) = &input.data else {
        return Err(syn::Error::new_spanned(
            name,
            "only a struct can derive `Particle`; implement the trait by hand",
        ));
    };
    let mut marked = Vec::new();
    let mut id = None;
    for (field, member) in data.fields.iter().zip(data.fields.members()) {
        let widened = code!(at field.ty => ::pvl_runtime::Id::widened(self.#member));
        if has_flag(&field.attrs, Some(ID))? && id.replace(widened).is_some() {
            return Err(syn::Error::new_spanned(field, "a particle has one id; remove this `#[pvl(id)]`"));
        }
        if has_flag(&field.attrs, Some(POSITION))? {
            marked.push((member, &field.ty));
        }
    }
    let (dimensions, position) = match marked.as_slice() {
        [(member, ty)] => (
            code!(at ty => __pvl::dimensions_of(|particle: &Self| particle.#member)),
            code!(at ty => __pvl::point(self.#member)),
        ),
        [_, _] | [_, _, _] => {
            let count = marked.len();
            let members = marked.iter().map(|(member, _)| member);
            (code!(#count), code!(__pvl::point([#(self.#members),*])))
        }
        _ => {
            let message =
                "mark the position with `#[pvl(position)]`: one array or vector, or two or three numbers";
            return Err(syn::Error::new_spanned(name, message));
        }
    };
    let (impl_generics, type_generics, where_clause) = input.generics.split_for_impl();
    let keys = marked.iter().map(|(member, _)| field_key(&member_name(member)));
    let flat = flat::particle(input, &data.fields, id.is_some());
    let id = id.map(|id| {
        code! {
            #[inline(always)]
            fn particle_id(&self) -> ::core::option::Option<::core::primitive::u64> {
                ::core::option::Option::Some(#id)
            }
        }
    });
    Ok(code! {
        #(impl #impl_generics __pvl::PositionField<#keys> for #name #type_generics #where_clause {})*

        impl #impl_generics ::pvl_runtime::Particle for #name #type_generics #where_clause {
            const DIMENSIONS: usize = #dimensions;

            #[inline(always)]
            fn coordinates(&self) -> [f64; 3] {
                #position
            }

            #id
        }

        #flat
    })
}
