//! The vector form of a user's operator.

use proc_macro2::TokenStream;
use quote::format_ident;
use syn::{FnArg, ItemImpl};

use crate::names::{self, code, temporary};
use crate::parse::Operator;

/// `statements` are those of a helper, which takes `active` and `arguments`.
pub fn operator(block: &ItemImpl, operator: &Operator, statements: &TokenStream) -> TokenStream {
    let Operator { name, output, function } = operator;
    let lane_trait = format_ident!("Lane{name}", span = name.span());
    let types: Vec<_> = function
        .sig
        .inputs
        .iter()
        .filter_map(|input| if let FnArg::Typed(input) = input { Some(&input.ty) } else { None })
        .collect();
    let operands: Vec<_> = (0..types.len()).map(|number| temporary("operand", number)).collect();
    let first = &operands[0];
    let right = types.get(1);
    let ty = &block.self_ty;
    let (generics, _, where_clause) = block.generics.split_for_impl();
    let no_lints = names::no_lints();
    let imports = names::imports();
    code! {
        #no_lints
        const _: () = {
            #imports

            #[doc(hidden)]
            impl #generics __pvl::#lane_trait<#right> for #ty #where_clause {
                type Output = #output;

                #[inline(always)]
                fn apply<__S: __pvl::Simd>(#(#operands: __pvl::Varying<#types, __S>),*) -> __pvl::Varying<#output, __S> {
                    let simd = #first.instruction_set();
                    let active = simd.splat(true);
                    let arguments = (#(#operands,)*);
                    #statements
                }
            }
        };
    }
}
