//! `#[derive(Particle)]` and `#[derive(Lanewise)]`.

mod enums;
mod flags;
mod flat;
mod particle;
mod structs;

use proc_macro2::TokenStream;
use syn::{Data, DeriveInput};

pub use particle::particle;

use crate::names::{self, code};
use flags::check_flags;

pub fn expand(item: TokenStream, derive: fn(&DeriveInput) -> syn::Result<TokenStream>) -> TokenStream {
    let no_lints = names::no_lints();
    match syn::parse2(item).and_then(|input| check_flags(&input).and_then(|()| derive(&input))) {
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
