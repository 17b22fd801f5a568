//! `#[derive(Particle)]` and `#[derive(Lanewise)]`.

mod enums;
mod particle;
mod structs;

use proc_macro2::TokenStream;
use syn::{Attribute, Data, DeriveInput};

pub use particle::particle;

use crate::names::{self, code};

pub fn expand(item: TokenStream, derive: fn(&DeriveInput) -> syn::Result<TokenStream>) -> TokenStream {
    let no_lints = names::no_lints();
    match syn::parse2(item).and_then(|input| derive(&input)) {
        Ok(items) => code! {
            #no_lints
            const _: () = {
                use ::pvl_runtime::__private as __pvl;
                #items
            };
        },
        Err(error) => error.into_compile_error(),
    }
}

pub fn lanewise(input: &DeriveInput) -> syn::Result<TokenStream> {
    match &input.data {
        Data::Struct(data) => structs::lanewise(input, &data.fields),
        Data::Enum(data) => enums::lanewise(input, data),
        Data::Union(data) => {
            Err(syn::Error::new_spanned(data.union_token, "a union cannot be held in lanes; use a struct"))
        }
    }
}

/// Whether `#[pvl(flag)]` is there. Any other `#[pvl(..)]` in the same place is an error.
fn has_flag(attributes: &[Attribute], flag: &str) -> syn::Result<bool> {
    let mut found = false;
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("pvl")) {
        attribute.parse_nested_meta(|meta| {
            found = meta.path.is_ident(flag);
            if found {
                Ok(())
            } else {
                Err(meta.error("unknown attribute; the only one is `#[pvl(position)]`, on a field"))
            }
        })?;
    }
    Ok(found)
}
