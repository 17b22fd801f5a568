//! `#[pair_potential]`, stage by stage. What comes out is a kernel like any other.

use proc_macro2::TokenStream;
use syn::ItemFn;
use syn::visit_mut::VisitMut;

use crate::differentiate::{Geometry, follow_slopes, seed, with_declarations, with_variables_for_chosen};
use crate::emit::Derived;
use crate::kernel::allow_what_a_kernel_needs;
use crate::lower::KernelBody;
use crate::names::code;
use crate::parse::{Kernel, Potential, Precision};
use crate::{check, desugar, emit, lower};

pub fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let Ok(mut function) = syn::parse2::<ItemFn>(item.clone()) else {
        let error =
            syn::Error::new_spanned(&item, "`#[pair_potential]` goes on a function").into_compile_error();
        return code!(#item #error);
    };
    Precision::of([&function.sig.generics]).visit_block_mut(&mut function.block);
    allow_what_a_kernel_needs(&mut function, &arguments);
    let items = items(arguments, &function).unwrap_or_else(syn::Error::into_compile_error);
    code!(#function #items)
}

fn items(arguments: TokenStream, function: &ItemFn) -> syn::Result<TokenStream> {
    let potential = &Potential::parse(arguments, function)?;
    let written = Kernel::parse(potential.kernel_arguments.clone(), function)?;
    let checked = emit::with_type_checks(potential, &written);
    let output = emit::potential_outputs(potential, &written);
    let kernel = &Kernel { function: &checked, output, ..written };
    Ok(derived_items(potential, kernel, function).unwrap_or_else(|errors| {
        let errors = errors.into_compile_error();
        let derived = Derived { potential, kernel, substituted: None, geometry: Geometry::default() };
        let placeholder = emit::potential(&derived, KernelBody::placeholder(kernel), &[]);
        code!(#errors #placeholder)
    }))
}

fn derived_items(potential: &Potential, kernel: &Kernel, function: &ItemFn) -> syn::Result<TokenStream> {
    let substituted = with_variables_for_chosen(potential, &function.block)?;
    let varying = ItemFn { block: Box::new(with_declarations(potential, &substituted)), ..function.clone() };
    // What it returns goes to no sum, so a product there must not be fused into one, as a plain kernel's would.
    let energy = Kernel { symmetric: true, ..Kernel::parse(potential.kernel_arguments.clone(), &varying)? };

    let mut body = desugar::kernel(&energy);
    seed(potential, &mut body);
    check::vectorisable(&body, &varying.block)?;
    let geometry = follow_slopes(&body)?;
    let differences = check::position_differences(&body, &function.attrs);
    let returned = &energy.output;
    let lowered = lower::kernel_returning(&energy, &body, &code!(#returned));
    let derived = Derived { potential, kernel, substituted: Some(&substituted), geometry };
    Ok(emit::potential(&derived, lowered, &differences))
}
