//! What a kernel tells the runtime about itself: its types, its cut-off, and the way to the scalar function.

use proc_macro2::TokenStream;
use syn::{Expr, GenericParam};

use super::parameters::bind_parameters;
use crate::names::code;
use crate::parse::{Cutoff, Input, Kernel};
use crate::syntax::mentions;

pub fn description(kernel: &Kernel) -> TokenStream {
    let Kernel { function, pair, target, source, symmetric, .. } = kernel;
    let pair_type = &pair.ty;
    let target_type = &target.ty;
    let source_type = &source.ty;
    let geometry = code!(at pair_type => <#pair_type as __pvl::Geometry>);
    let reads_target = mentions(&function.block, &target.name);
    let estimate = kernel.reciprocal_estimate.then(|| {
        code!(
            const RECIPROCAL_ESTIMATE: bool = true;
        )
    });
    let image = kernel.image.as_ref().map(|_| {
        code!(
            const READS_IMAGE: bool = true;
        )
    });
    let cutoff = cutoff(kernel);
    let bins = kernel.bins.as_ref().map(|bins| {
        let parameters = bind_parameters(kernel, bins);
        code!(fn bins(&self) -> usize { #parameters #bins })
    });
    code! {
        type Real = #geometry::Real;
        type Target = #target_type;
        type Source = #source_type;
        const DIMENSIONS: usize = #geometry::DIMENSIONS;
        const SYMMETRIC: bool = #symmetric;
        const READS_TARGET: bool = #reads_target;
        #estimate
        #image
        #cutoff
        #bins
    }
}

/// The rule, and a method for each particle's part. None of them sees the body's items.
fn cutoff(kernel: &Kernel) -> TokenStream {
    let reach = |method: TokenStream, particle: Option<&Input>, part: &Expr| {
        let particle = particle.map(|Input { name, ty }| code!(#name: &#ty));
        let parameters = bind_parameters(kernel, part);
        let value = code!(at part => __pvl::reach(#part));
        code!(#[inline(always)] fn #method(&self, #particle) -> f64 { #parameters #value })
    };
    let of_target = |part| reach(code!(target_reach), Some(&kernel.target), part);
    let of_source = |part| reach(code!(source_reach), Some(&kernel.source), part);
    let (rule, reaches) = match &kernel.cutoff {
        Cutoff::Fixed(cutoff) => (code!(Fixed), vec![reach(code!(fixed_cutoff), None, cutoff)]),
        Cutoff::Target(part) => (code!(Target), vec![of_target(part)]),
        Cutoff::Source(part) => (code!(Source), vec![of_source(part)]),
        Cutoff::Larger(target, source) => (code!(Larger), vec![of_target(target), of_source(source)]),
        Cutoff::Sum(target, source) => (code!(Sum), vec![of_target(target), of_source(source)]),
        Cutoff::ByTypes { table, of_target, of_source } => {
            (code!(Fixed), vec![types(kernel, table, [of_target, of_source])])
        }
    };
    code! {
        const RULE: __pvl::CutoffRule = __pvl::CutoffRule::#rule;
        #(#reaches)*
    }
}

/// The table, and a method for each particle's type.
fn types(kernel: &Kernel, table: &Expr, parts: [&Expr; 2]) -> TokenStream {
    let methods = [(code!(target_type), &kernel.target), (code!(source_type), &kernel.source)];
    let methods = methods.into_iter().zip(parts).map(|((method, Input { name, ty }), part)| {
        let parameters = bind_parameters(kernel, part);
        let value = code!(at part => ::pvl_runtime::Id::widened(#part));
        code!(#[inline(always)] fn #method(&self, #name: &#ty) -> ::core::primitive::u64 { #parameters #value })
    });
    let parameters = bind_parameters(kernel, table);
    let table = code!(at table => #table.as_cutoff_table());
    code! {
        const HAS_TYPES: bool = true;
        #(#methods)*

        #[inline(always)]
        fn cutoff_table(&self) -> ::core::option::Option<&::pvl_runtime::CutoffTable> {
            #parameters
            ::core::option::Option::Some(#table)
        }

        #[inline(always)]
        fn fixed_cutoff(&self) -> f64 {
            ::pvl_runtime::PairKernel::cutoff_table(self).map_or(0.0, ::pvl_runtime::CutoffTable::longest)
        }
    }
}

pub fn call_scalar(kernel: &Kernel) -> TokenStream {
    let Kernel { function, target, source, output, image, memory, .. } = kernel;
    let name = &function.sig.ident;
    let target_type = &target.ty;
    let source_type = &source.ty;
    let generic_arguments = function.sig.generics.params.iter().filter_map(|parameter| match parameter {
        GenericParam::Type(parameter) => Some(&parameter.ident),
        GenericParam::Const(parameter) => Some(&parameter.ident),
        GenericParam::Lifetime(_) => None,
    });
    let mut arguments: Vec<_> =
        kernel.parameters.iter().map(|Input { name, .. }| code!(self.#name)).collect();
    let mut of_pair =
        Vec::from_iter(image.iter().map(|image| (image.place, code!(at image.ty => pair.image))));
    of_pair.extend(memory.iter().map(|memory| (memory.place, code!(at memory.ty => memory))));
    of_pair.sort_by_key(|&(place, _)| place);
    of_pair.into_iter().for_each(|(place, argument)| arguments.insert(place, argument));
    let call = code!(#name::<#(#generic_arguments),*>(pair.narrowed(), i, j, #(#arguments),*));
    let particles = code!(i: &#target_type, j: &#source_type);
    if memory.is_none() {
        return code!(fn call_scalar(&self, pair: __pvl::ExactPair, #particles) -> #output { #call });
    }
    code! {
        fn call_scalar(&self, pair: __pvl::ExactPair, #particles) -> #output {
            ::pvl_runtime::PairKernel::call_with_memory(self, pair, ::core::default::Default::default(), i, j)
        }

        fn call_with_memory(&self, pair: __pvl::ExactPair, memory: __pvl::MemoryOf<Self>, #particles) -> #output {
            #call
        }
    }
}
