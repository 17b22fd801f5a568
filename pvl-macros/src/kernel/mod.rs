//! `#[pair_kernel]`.

mod cutoff;
mod emit;
mod parse;
#[cfg(test)]
mod snapshot;

use proc_macro2::TokenStream;
use syn::visit_mut::VisitMut;
use syn::{FnArg, ItemFn, Pat, PatType};

use crate::lower::mentions;
use crate::names::code;
use crate::precision::Precision;

pub fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let Ok(mut function) = syn::parse2::<ItemFn>(item.clone()) else {
        let error =
            syn::Error::new_spanned(&item, "`#[pair_kernel]` goes on a function").into_compile_error();
        return code!(#item #error);
    };
    Precision::of([&function.sig.generics]).visit_block_mut(&mut function.block);
    // The particles must be references, however small they are.
    function.attrs.push(syn::parse_quote!(#[allow(clippy::trivially_copy_pass_by_ref)]));
    for input in &mut function.sig.inputs {
        if let FnArg::Typed(PatType { attrs, pat, .. }) = input
            && matches!(&**pat, Pat::Ident(binding) if mentions(&arguments, &binding.ident))
        {
            // Using a parameter in the cut-off is using it.
            attrs.push(syn::parse_quote!(#[allow(unused_variables)]));
        }
    }
    // The function is emitted whatever happens, so that editors and its other callers keep working.
    match parse::Kernel::parse(arguments, &function) {
        Ok(kernel) => emit::kernel(&kernel),
        Err(error) => {
            let error = error.into_compile_error();
            code!(#function #error)
        }
    }
}
