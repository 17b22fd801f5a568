//! The paper's interaction loop for one target: bounds, load, pair, contribution, sums.

use proc_macro2::TokenStream;

use super::cache::load_columns;
use super::gate::Gate;
use super::parameters::bind_parameters;
use crate::lower::{KernelBody, Product};
use crate::names::code;
use crate::parse::{Cutoff, Input, Kernel};

pub fn interact(kernel: &Kernel, body: &KernelBody, gate: &Gate) -> TokenStream {
    let Input { name: i, ty: target_type } = &kernel.target;
    let Input { name: scalar_pair, ty: pair_type } = &kernel.pair;
    let helpers = body.aliases.imports();
    let gated = gate.pass(&code!((target, candidates, sums)));
    let parameters = bind_parameters(kernel, &kernel.function.block);
    let target_index = body.reads_target_index.then(|| code!(let #scalar_pair = target.uniform_part();));
    let cutoffs = matches!(kernel.cutoff, Cutoff::ByTypes { .. })
        .then(|| code!(let cutoffs = __pvl::cutoffs_of(self, #i);));
    let masked_loop = masked_loop(kernel, body);
    // The body's items shadow the signature's names, and so get a scope within those.
    let items = &body.items;
    let masked_loop = if items.is_empty() { masked_loop } else { code!({ #items #masked_loop }) };
    let cost = body.cost;
    code! {
        const COST: usize = #cost;

        #[inline(always)]
        fn interact<__S: __pvl::Simd>(
            &self,
            #i: &#target_type,
            target: __pvl::Target<Self::Real, __S>,
            candidates: impl __pvl::Candidates<__S>,
            sums: &mut __pvl::Sums<'_, __S, __pvl::TermsOf<Self>, impl __pvl::Collect<__pvl::TermsOf<Self>>>,
        ) {
            #helpers
            #gated
            let pair_type = ::core::marker::PhantomData::<#pair_type>;
            #cutoffs
            #parameters
            #target_index
            #masked_loop
        }
    }
}

fn masked_loop(kernel: &Kernel, body: &KernelBody) -> TokenStream {
    let KernelBody { hoisted, pair, source, contribution, products, .. } = body;
    let columns = load_columns(kernel, body);
    let factors = products.iter().flat_map(|product| &product.factors);
    let add_to_sums = add_to_sums(products);
    let pairs = match kernel.cutoff {
        Cutoff::ByTypes { .. } => code!(target.pair_within(self, cutoffs, &mut columns)),
        _ => code!(target.pair_with(self, &mut columns)),
    };
    let image = kernel
        .image
        .as_ref()
        .map(|image| &image.name)
        .map(|name| code!(let #name = target.images(&mut columns);));
    let memory = kernel
        .memory
        .as_ref()
        .map(|memory| &memory.name)
        .map(|name| code!(let #name = sums.recall(self, &candidates, at);));
    code! {
        let simd = target.simd();
        #(#hoisted)*
        let ::core::ops::Range { start: mut at, end } = candidates.bounds();
        while at < end {
            let mut columns = candidates.load(at);
            let (#pair, in_range) = #pairs;
            let #pair = simd.typed_as(pair_type, #pair);
            if candidates.runs_body(in_range) {
                let #source = #columns;
                #image
                #memory
                let mut active = in_range;
                #(let #factors;)*
                let contribution: __pvl::Varying<Self::Output, __S> = #contribution;
                #add_to_sums
            } else {
                sums.pass_over(self, &candidates, at);
            }
            at += __S::LANES;
        }
    }
}

/// Adds the contribution. A part of it that is a product is then added again, from the sums as they were
/// before, by one multiply-add; the compiler drops its first addition.
fn add_to_sums(products: &[Product]) -> TokenStream {
    let add = code!(sums.add(self, &candidates, at, in_range, contribution););
    if products.is_empty() {
        return add;
    }
    let fused = products.iter().map(|Product { place, factors: [a, b] }| {
        code!(after #place = in_range.product_added(#a, #b, before #place, after #place);)
    });
    code! {
        let before = sums.of_target(self);
        #add
        let mut after = sums.of_target(self);
        #(#fused)*
        sums.set_of_target(self, after);
    }
}
