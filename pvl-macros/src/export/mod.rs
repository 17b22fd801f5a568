//! `#[export]`: a C entry point beside a kernel. All that does not depend on the kernel is in `pvl-export`.

mod arguments;
mod entry;
mod outputs;

use proc_macro2::TokenStream;
use syn::{FnArg, ItemFn};

use crate::names::code;
use arguments::Export;

pub fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let Ok(mut function) = syn::parse2::<ItemFn>(item.clone()) else {
        let message = "`#[export]` goes on a kernel, a potential, or a function that returns a kernel";
        let error = syn::Error::new_spanned(&item, message).into_compile_error();
        return code!(#item #error);
    };
    let items = Export::parse(arguments, &function)
        .map_or_else(syn::Error::into_compile_error, |export| entry::items(&export));
    // Rust allows no doc comment on a parameter, so the last export of a function takes them away.
    if !function.attrs.iter().any(|attribute| arguments::is_named(attribute, "export")) {
        for input in &mut function.sig.inputs {
            if let FnArg::Typed(input) = input {
                input.attrs.retain(|attribute| !attribute.path().is_ident("doc"));
            }
        }
    }
    code!(#function #items)
}
