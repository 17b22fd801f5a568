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
    };
    code! {
        const RULE: __pvl::CutoffRule = __pvl::CutoffRule::#rule;
        #(#reaches)*
    }
}

pub fn call_scalar(Kernel { function, target, source, parameters, output, .. }: &Kernel) -> TokenStream {
    let name = &function.sig.ident;
    let target_type = &target.ty;
    let source_type = &source.ty;
    let generic_arguments = function.sig.generics.params.iter().filter_map(|parameter| match parameter {
        GenericParam::Type(parameter) => Some(&parameter.ident),
        GenericParam::Const(parameter) => Some(&parameter.ident),
        GenericParam::Lifetime(_) => None,
    });
    let arguments = parameters.iter().map(|parameter| &parameter.name);
    code! {
        fn call_scalar(&self, pair: __pvl::ExactPair, i: &#target_type, j: &#source_type) -> #output {
            #name::<#(#generic_arguments),*>(pair.narrowed(), i, j, #(self.#arguments),*)
        }
    }
}
