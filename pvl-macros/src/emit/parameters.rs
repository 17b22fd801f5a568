//! Gives a kernel's parameters the names that they have in the user's function.

use proc_macro2::TokenStream;
use quote::ToTokens;

use crate::names::code;
use crate::parse::Kernel;
use crate::syntax::names_in;

/// Binds those that the user's `code` may name.
pub fn bind_parameters(kernel: &Kernel, code: impl ToTokens) -> TokenStream {
    let mentioned = names_in(code);
    let names =
        kernel.parameters.iter().map(|parameter| &parameter.name).filter(|name| mentioned.contains(name));
    code!(#(let #names = self.#names;)*)
}
