//! `#[derive(Particle)]` and `#[derive(Lanewise)]`.

mod enums;
mod particle;
mod structs;

use proc_macro2::TokenStream;
use syn::{Attribute, Data, DeriveInput};

pub use particle::particle;

use crate::names::{self, code};

const POSITION: &str = "position";
const NOT_SUMMED: &str = "not_summed";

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

/// Refuses a `#[pvl(..)]` that means nothing where it stands.
fn check_flags(input: &DeriveInput) -> syn::Result<()> {
    let refuse = |attributes: &[Attribute]| has_flag(attributes, None).map(drop);
    match &input.data {
        Data::Struct(data) => {
            has_flag(&input.attrs, Some(NOT_SUMMED))?;
            data.fields.iter().try_for_each(|field| has_flag(&field.attrs, Some(POSITION)).map(drop))
        }
        Data::Enum(data) => {
            refuse(&input.attrs).and(data.variants.iter().try_for_each(|variant| refuse(&variant.attrs)))
        }
        Data::Union(_) => Ok(()),
    }
}

/// Whether `#[pvl(flag)]` is there. Any other `#[pvl(..)]` in the same place is an error.
fn has_flag(attributes: &[Attribute], flag: Option<&str>) -> syn::Result<bool> {
    let mut found = false;
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("pvl")) {
        attribute.parse_nested_meta(|meta| {
            found = flag.is_some_and(|flag| meta.path.is_ident(flag));
            let advice = "write `#[pvl(position)]` on a field, or `#[pvl(not_summed)]` on a struct";
            if found { Ok(()) } else { Err(meta.error(format!("unknown or misplaced attribute; {advice}"))) }
        })?;
    }
    Ok(found)
}
