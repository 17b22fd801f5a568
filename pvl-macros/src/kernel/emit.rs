//! Writes a kernel: its type, cache, fill, masked loop and dispatcher.

use proc_macro2::TokenStream;
use quote::format_ident;
use syn::Expr;

use super::cutoff::Cutoff;
use super::parse::{Kernel, Variable};
use crate::errors::Errors;
use crate::gate::{Gate, gated_output};
use crate::lower::{self, KernelBody, Product};
use crate::names::{self, code};

pub fn kernel(kernel: &Kernel) -> TokenStream {
    let function = kernel.function;
    let mut errors = Errors::default();
    let parameters: Vec<_> = kernel.parameters.iter().map(|parameter| &parameter.name).collect();
    let roles = [&kernel.pair.name, &kernel.target.name, &kernel.source.name];
    let body = lower::kernel_body(
        roles,
        &parameters,
        &function.block,
        (&kernel.output, kernel.symmetric),
        &mut errors,
    );
    // Refused syntax is lowered to placeholders, so the kernel still exists and causes no further errors.
    let errors = errors.finish(()).err().map(syn::Error::into_compile_error);

    let name = &function.sig.ident;
    let (impl_generics, type_generics, where_clause) = kernel.generics.split_for_impl();
    let (imports, no_lints) = (names::imports(), names::no_lints());
    let reads =
        body.cached.iter().map(|lower::CachedField { read, .. }| code!(at read => __pvl::cacheable(#read);));
    let (output, output_gate) = gated_output(&function.sig.generics, &kernel.output);
    let checks = output_checks(kernel, &output);
    let gate = Gate::new(&function.sig, &function.block, &code!(#(#reads)* #checks));
    let (definition, description) = (definition(kernel), description(kernel));
    let (cache, fill) = cache(kernel, &body, &gate);
    let interact = interact(kernel, &body, &gate);
    let gate = gate.items;
    code! {
        #function
        #errors
        #definition

        #no_lints
        const _: () = {
            #imports
            #cache

            impl #impl_generics ::pvl_runtime::PairKernel for #name #type_generics #where_clause {
                type Output = #output;
                #description
                #fill
                #interact
            }

            impl #impl_generics __pvl::Dispatch for #name #type_generics #where_clause {
                ::pvl_runtime::__with_targets!(::pvl_runtime::__entry_points);
            }

            fn __check_output #impl_generics() #where_clause { #checks }
            #output_gate
            #gate
        };
    }
}

/// The kernel's type. A braced struct takes only the name's type namespace, so the function keeps it too.
fn definition(Kernel { function, generics, parameters, .. }: &Kernel) -> TokenStream {
    let (vis, name, no_lints) = (&function.vis, &function.sig.ident, names::no_lints());
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let (fields, types): (Vec<_>, Vec<_>) =
        parameters.iter().map(|parameter| (&parameter.name, &parameter.ty)).unzip();
    let lifetimes = generics.lifetimes().map(|parameter| &parameter.lifetime);
    let type_parameters = generics.type_params().map(|parameter| &parameter.ident);
    let documentation = format!("The vectorised form of [`{name}()`].");
    let label = name.to_string();
    code! {
        #[doc = #documentation]
        #no_lints
        #vis struct #name #generics #where_clause {
            #(#fields: #types,)*
            __generics: ::core::marker::PhantomData<fn() -> (#(&#lifetimes (),)* #(#type_parameters,)*)>,
        }

        #no_lints
        const _: () = {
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
        };
    }
}

/// Gives the parameters the names that they have in the user's function.
fn bind_parameters(kernel: &Kernel) -> TokenStream {
    let names = kernel.parameters.iter().map(|parameter| &parameter.name);
    code!(#(let #names = self.#names;)*)
}

/// The types, the cut-off and the way back to the scalar function.
fn description(kernel: &Kernel) -> TokenStream {
    let Kernel { function, pair, target, source, output, symmetric, .. } = kernel;
    let (pair_type, target_type, source_type, parameters) =
        (&pair.ty, &target.ty, &source.ty, bind_parameters(kernel));
    let reach = |method: TokenStream, particle: Option<&Variable>, part: &Expr| {
        let particle = particle.map(|Variable { name, ty }| code!(#name: &#ty));
        let value = code!(at part => __pvl::reach(#part));
        code!(#[inline(always)] fn #method(&self, #particle) -> f64 { #parameters #value })
    };
    let of_target = |part| reach(code!(target_reach), Some(target), part);
    let of_source = |part| reach(code!(source_reach), Some(source), part);
    let (rule, reaches) = match &kernel.cutoff {
        Cutoff::Fixed(cutoff) => (code!(Fixed), vec![reach(code!(fixed_cutoff), None, cutoff)]),
        Cutoff::Target(part) => (code!(Target), vec![of_target(part)]),
        Cutoff::Source(part) => (code!(Source), vec![of_source(part)]),
        Cutoff::Larger(target, source) => (code!(Larger), vec![of_target(target), of_source(source)]),
        Cutoff::Sum(target, source) => (code!(Sum), vec![of_target(target), of_source(source)]),
    };
    let bins = kernel.bins.as_ref().map(|bins| code!(fn bins(&self) -> usize { #parameters #bins }));

    let name = &function.sig.ident;
    let generics = &function.sig.generics;
    let generic_arguments = generics.params.iter().filter_map(|parameter| match parameter {
        syn::GenericParam::Type(parameter) => Some(&parameter.ident),
        syn::GenericParam::Const(parameter) => Some(&parameter.ident),
        syn::GenericParam::Lifetime(_) => None,
    });
    let arguments = kernel.parameters.iter().map(|parameter| &parameter.name);
    let reads_target = lower::mentions(&function.block, &target.name);
    let geometry = code!(at pair_type => <#pair_type as __pvl::Geometry>);
    code! {
        type Real = #geometry::Real;
        type Target = #target_type;
        type Source = #source_type;
        const DIMENSIONS: usize = #geometry::DIMENSIONS;
        const SYMMETRIC: bool = #symmetric;
        const READS_TARGET: bool = #reads_target;
        const RULE: __pvl::CutoffRule = __pvl::CutoffRule::#rule;

        #(#reaches)*
        #bins

        fn call_scalar(&self, d: [f64; 3], indices: [usize; 2], i: &#target_type, j: &#source_type) -> #output {
            #name::<#(#generic_arguments),*>(::pvl_runtime::Pair::narrowed(d, indices), i, j, #(self.#arguments),*)
        }
    }
}

/// The struct of the fields that the kernel reads from `j`, and the methods that size and fill them.
fn cache(kernel: &Kernel, body: &KernelBody, gate: &Gate) -> (TokenStream, TokenStream) {
    let (Variable { name: j, ty: source }, parameters) = (&kernel.source, bind_parameters(kernel));
    let (fields, reads): (Vec<_>, Vec<_>) =
        body.cached.iter().map(|field| (&field.name, &field.read)).unzip();
    let types: Vec<_> = (0..fields.len()).map(|number| format_ident!("Column{number}")).collect();
    let puts = reads.iter().map(|read| code!(at read => slot.put(#read);));
    let (reads_source_index, gated_slot, gated_layout) =
        (body.reads_source_index, gate.pass(&code!(slot)), gate.pass(&code!(layout)));
    let cache = code! {
        /// The cache's columns, beside the position: one for each thing that the kernel reads from a source.
        struct __Cache<#(#types),*> {
            #(#fields: #types,)*
        }
    };
    let fill = code! {
        const READS_SOURCE_INDEX: bool = #reads_source_index;

        #[inline(always)]
        fn fill_cache(&self, #j: &#source, slot: &mut impl __pvl::Slot) {
            #gated_slot
            #parameters
            #(#puts)*
        }

        #[inline(always)]
        fn cache_layout(&self) -> __pvl::Layout {
            let layout = __pvl::Layout::EMPTY;
            #gated_layout
            #parameters
            layout #(.field(|#j: &#source| #reads))*
        }
    };
    (cache, fill)
}

/// The paper's interaction loop for one target.
fn interact(kernel: &Kernel, body: &KernelBody, gate: &Gate) -> TokenStream {
    let Kernel { pair: Variable { name: pair, ty: pair_type }, target, source, output, .. } = kernel;
    let (Variable { name: i, ty: target_type }, Variable { name: j, ty: source_type }) = (target, source);
    let KernelBody { hoisted, contribution, .. } = body;
    let loads = body
        .cached
        .iter()
        .map(|lower::CachedField { name, read }| code!(#name: columns.field(|#j: &#source_type| #read)));
    let (parameters, gates) = (
        bind_parameters(kernel),
        [code!(target), code!(candidates), code!(sums)].map(|input| gate.pass(&input)),
    );
    let (declare_factors, accumulate) = accumulation(&body.products);
    let masked_loop = body.helpers.around(&code! {
        let ::core::ops::Range { start: mut at, end } = candidates.bounds();
        while at < end {
            let mut columns = candidates.load(at);
            let (#pair, in_range) = target.pair_with(self, &mut columns);
            let #pair = simd.typed::<#pair_type>(#pair);
            if in_range.any() {
                let #j = __Cache { #(#loads),* };
                let mut active = in_range;
                #declare_factors
                let contribution: __pvl::Varying<#output, __S> = #contribution;
                #accumulate
            } else {
                sums.pass_over(self, &candidates, at);
            }
            at += __S::LANES;
        }
    });
    code! {
        #[inline(always)]
        fn interact<__S: __pvl::Simd>(
            &self,
            #i: &#target_type,
            target: __pvl::Target<Self::Real, __S>,
            candidates: impl __pvl::Candidates<__S>,
            sums: &mut __pvl::Sums<'_, __S, __pvl::TermsOf<Self>, impl __pvl::Collect<__pvl::TermsOf<Self>>>,
        ) {
            #(#gates)*
            let simd = target.simd();
            #parameters
            #(#hoisted)*
            #masked_loop
        }
    }
}

/// What goes before the body, and what after it adds its contribution to the sums.
fn accumulation(products: &[Product]) -> (TokenStream, TokenStream) {
    let add = code!(sums.add(self, &candidates, at, in_range, contribution););
    if products.is_empty() {
        return (TokenStream::new(), add);
    }
    let factors = products.iter().flat_map(|product| &product.factors);
    let fused = products.iter().map(|Product { place, factors: [a, b] }| {
        code!(after #place = in_range.select(#a.times_plus(#b, before #place), before #place);)
    });
    let accumulate = code! {
        let before = sums.of_target(self);
        #add
        let mut after = sums.of_target(self);
        #(#fused)*
        sums.set_of_target(self, after);
    };
    (code!(let (#(#factors),*);), accumulate)
}

/// Refuses a return type that does not go with `symmetric` or `bins`.
fn output_checks(Kernel { output, symmetric, bins, .. }: &Kernel, gated: &TokenStream) -> TokenStream {
    let sides = if *symmetric { code!(two_sided) } else { code!(one_sided) };
    let sides = code!(at output => __pvl::#sides::<#gated>(););
    let bins = bins.is_none().then(|| code!(at output => __pvl::without_bins::<#gated>();));
    code!(#sides #bins)
}
