//! Names in generated code, chosen so that they cannot meet the user's.
//!
//! Variables are hygienic. Rust gives macros no hygiene for types and modules, so those start with `__`.

use proc_macro2::{Span, TokenStream};
use quote::format_ident;
use syn::ext::IdentExt;
use syn::{GenericParam, Generics, Ident, Lifetime, Member, parse_quote};

/// Like `quote!`, but the variables that it names are invisible to the user's code.
macro_rules! code {
    (at $place:expr => $($tokens:tt)*) => {
        quote::quote_spanned!(proc_macro2::Span::mixed_site().located_at(syn::spanned::Spanned::span(&$place))=> $($tokens)*)
    };
    ($($tokens:tt)*) => {
        quote::quote_spanned!(proc_macro2::Span::mixed_site()=> $($tokens)*)
    };
}
pub(crate) use code;

pub fn temporary(purpose: &str, number: usize) -> Ident {
    Ident::new(&format!("__{purpose}_{number}"), Span::mixed_site())
}

pub fn label(purpose: &str, number: usize) -> Lifetime {
    Lifetime::new(&format!("'__{purpose}_{number}"), Span::mixed_site())
}

/// The name of a method's vector form. When the compiler says that there is none, it reads as advice.
pub fn vector_form(method: &Ident) -> Ident {
    format_ident!("{}_marked_lanewise", method)
}

/// The name of the method that stands beside each one that has a vector form.
pub fn mark(method: &Ident) -> Ident {
    format_ident!("__marked_{}", method)
}

pub fn member_name(member: &Member) -> String {
    match member {
        Member::Named(name) => name.unraw().to_string(),
        Member::Unnamed(index) => index.index.to_string(),
    }
}

/// A field's name as a number, since a string cannot be a generic argument. This is the FNV-1a hash.
pub fn field_key(name: &str) -> u64 {
    name.bytes()
        .fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// Brings in the names that lowered code uses.
pub fn imports() -> TokenStream {
    code! {
        use ::pvl_runtime::__private::{self as __pvl, methods::*};
    }
}

/// The scalar function already gets the lints; its copies would only repeat or invent them.
pub fn no_lints() -> TokenStream {
    code! {
        #[allow(warnings, unused, nonstandard_style, private_interfaces)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
    }
}

/// `generics` with the instruction set as the first type parameter.
pub fn with_instruction_set(generics: &Generics) -> Generics {
    let mut generics = generics.clone();
    let parameter: GenericParam = parse_quote!(__S: ::pvl_runtime::__private::Simd);
    generics.params.insert(generics.lifetimes().count(), parameter);
    generics
}
