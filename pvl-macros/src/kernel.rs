//! `#[pair_kernel]`, stage by stage.

use proc_macro2::TokenStream;
use syn::visit_mut::VisitMut;
use syn::{FnArg, ItemFn, Pat, PatType};

use crate::lower::KernelBody;
use crate::names::code;
use crate::parse::{Kernel, Precision};
use crate::syntax::mentions;
use crate::{check, desugar, emit, lower};

pub fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let Ok(mut function) = syn::parse2::<ItemFn>(item.clone()) else {
        let error =
            syn::Error::new_spanned(&item, "`#[pair_kernel]` goes on a function").into_compile_error();
        return code!(#item #error);
    };
    Precision::of([&function.sig.generics]).visit_block_mut(&mut function.block);
    allow_what_a_kernel_needs(&mut function, &arguments);
    // The function is emitted whatever happens, so that editors and its other callers keep working.
    let items = Kernel::parse(arguments, &function)
        .map_or_else(syn::Error::into_compile_error, |kernel| items(&kernel));
    code!(#function #items)
}

fn items(kernel: &Kernel) -> TokenStream {
    let body = desugar::kernel(kernel);
    if let Err(errors) = check::vectorisable(&body, &kernel.function.block) {
        let errors = errors.into_compile_error();
        let placeholder = emit::kernel(kernel, &KernelBody::placeholder(kernel), &[]);
        return code!(#errors #placeholder);
    }
    let differences = check::position_differences(&body, &kernel.function.attrs);
    let lowered = lower::kernel(kernel, &body);
    emit::kernel(kernel, &lowered, &differences)
}

pub fn allow_what_a_kernel_needs(function: &mut ItemFn, arguments: &TokenStream) {
    // The particles must be references, however small they are.
    function.attrs.push(syn::parse_quote!(#[allow(clippy::trivially_copy_pass_by_ref)]));
    for input in &mut function.sig.inputs {
        if let FnArg::Typed(PatType { attrs, pat, .. }) = input
            && matches!(&**pat, Pat::Ident(binding) if mentions(arguments, &binding.ident))
        {
            // Using a parameter in the cut-off is using it.
            attrs.push(syn::parse_quote!(#[allow(unused_variables)]));
        }
    }
}
