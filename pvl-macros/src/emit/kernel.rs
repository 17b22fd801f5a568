//! A kernel's type, and the order of all that it implements.

use proc_macro2::TokenStream;
use quote::format_ident;

use super::cache;
use super::checks::{Checks, checks};
use super::description::{call_scalar, description};
use super::gate::Gate;
use super::interact::interact;
use crate::check::Difference;
use crate::lower::KernelBody;
use crate::names::{self, code};
use crate::parse::Kernel;

pub fn kernel(kernel: &Kernel, body: &KernelBody, differences: &[Difference]) -> TokenStream {
    kernel_with(kernel, body, differences, |_| call_scalar(kernel))
}

/// `call_scalar` writes the items through which `verify` calls the user's function.
pub fn kernel_with(
    kernel: &Kernel,
    body: &KernelBody,
    differences: &[Difference],
    call_scalar: impl FnOnce(&Gate) -> TokenStream,
) -> TokenStream {
    let name = &kernel.function.sig.ident;
    let (impl_generics, type_generics, where_clause) = kernel.generics.split_for_impl();
    let Checks { output, gate, items: checks } = checks(kernel, body, differences);
    let definition = definition(kernel);
    let no_lints = names::no_lints();
    let imports = names::imports();
    let stand_ins = body.aliases.stand_ins();
    let cache = cache::definition(body);
    let description = description(kernel);
    let fill = cache::fill(kernel, body, &gate);
    let interact = interact(kernel, body, &gate);
    let call_scalar = call_scalar(&gate);
    let plain_impls = plain_impls(kernel);
    // The compiler spreads modules over threads, so a crate of many kernels builds sooner with one for each.
    let entry_points = format_ident!("__{}_variants", name);
    code! {
        #definition

        #no_lints
        mod #entry_points {
            ::pvl_runtime::__with_targets!(::pvl_runtime::__entry_points);
        }

        #no_lints
        const _: () = {
            #imports
            #stand_ins
            #cache

            impl #impl_generics ::pvl_runtime::PairKernel for #name #type_generics #where_clause {
                type Output = #output;
                #description
                #fill
                #interact
                #call_scalar
            }

            impl #impl_generics __pvl::Dispatch for #name #type_generics #where_clause {
                #[inline]
                fn dispatch(&self, forced: ::core::option::Option<::pvl_runtime::Isa>, job: impl __pvl::Job<Self>) {
                    #entry_points::dispatch(self, forced, job);
                }
            }

            #plain_impls
            #checks
        };
    }
}

/// A braced struct takes only the name's type namespace, so the function keeps the name too.
fn definition(Kernel { function, generics, parameters, .. }: &Kernel) -> TokenStream {
    let vis = &function.vis;
    let name = &function.sig.ident;
    let where_clause = &generics.where_clause;
    let fields = parameters.iter().map(|parameter| &parameter.name);
    let types = parameters.iter().map(|parameter| &parameter.ty);
    let lifetimes = generics.lifetimes().map(|parameter| &parameter.lifetime);
    let type_parameters = generics.type_params().map(|parameter| &parameter.ident);
    let documentation = format!("The vectorised form of [`{name}()`].");
    let no_lints = names::no_lints();
    code! {
        #[doc = #documentation]
        #no_lints
        #vis struct #name #generics #where_clause {
            #(#fields: #types,)*
            __generics: ::core::marker::PhantomData<fn() -> (#(&#lifetimes (),)* #(#type_parameters,)*)>,
        }
    }
}

/// The constructor, and what `derive` would write if it asked nothing of the generic parameters.
fn plain_impls(Kernel { function, generics, parameters, .. }: &Kernel) -> TokenStream {
    let vis = &function.vis;
    let name = &function.sig.ident;
    let label = name.to_string();
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let fields: Vec<_> = parameters.iter().map(|parameter| &parameter.name).collect();
    let types = parameters.iter().map(|parameter| &parameter.ty);
    code! {
        impl #impl_generics #name #type_generics #where_clause {
            /// The kernel with these parameters.
            #[must_use]
            #vis const fn kernel(#(#fields: #types),*) -> Self {
                Self { #(#fields,)* __generics: ::core::marker::PhantomData }
            }
        }

        impl #impl_generics ::core::marker::Copy for #name #type_generics #where_clause {}

        impl #impl_generics ::core::clone::Clone for #name #type_generics #where_clause {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl #impl_generics ::core::fmt::Debug for #name #type_generics #where_clause {
            fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                formatter.debug_struct(#label).finish_non_exhaustive()
            }
        }
    }
}
