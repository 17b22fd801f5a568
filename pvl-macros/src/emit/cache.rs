//! A kernel's cache: the struct of its columns, and the code that sizes, fills and loads them.

use proc_macro2::TokenStream;
use quote::format_ident;

use super::gate::Gate;
use super::parameters::bind_parameters;
use crate::lower::KernelBody;
use crate::names::code;
use crate::parse::{Input, Kernel};

pub fn definition(body: &KernelBody) -> TokenStream {
    let fields = body.columns.iter().map(|column| &column.name);
    let types: Vec<_> = (0..body.columns.len()).map(|number| format_ident!("Column{number}")).collect();
    code! {
        /// The cache's columns, beside the position: one for each thing that the kernel reads from a source.
        struct __Cache<#(#types),*> {
            #(#fields: #types,)*
        }
    }
}

/// The items of `PairKernel` that size and fill the cache.
pub fn fill(kernel: &Kernel, body: &KernelBody, gate: &Gate) -> TokenStream {
    let Input { name: j, ty: source_type } = &kernel.source;
    let reads: Vec<_> = body.columns.iter().map(|column| column.read_among_items(None)).collect();
    let puts = reads.iter().map(|read| code!(at read => slot.put(#read);));
    let parameters = bind_parameters(kernel, code!(#(#reads;)*));
    let reads_source_index = body.reads_source_index;
    // Without a column, there is no code of the user's that could repeat an error.
    let gated = |variable| gate.pass(&variable).filter(|_| !reads.is_empty());
    let gated_slot = gated(code!(slot));
    let gated_layout = gated(code!(layout));
    code! {
        const READS_SOURCE_INDEX: bool = #reads_source_index;

        #[inline(always)]
        fn fill_cache(&self, #j: &#source_type, slot: &mut impl __pvl::Slot) {
            #gated_slot
            #parameters
            #(#puts)*
        }

        #[inline(always)]
        fn cache_layout(&self) -> __pvl::Layout {
            let layout = __pvl::Layout::EMPTY;
            #gated_layout
            #parameters
            layout #(.field(|#j: &#source_type| #reads))*
        }
    }
}

/// The expression that reads a `__Cache` from the loop's `columns`.
pub fn load_columns(kernel: &Kernel, body: &KernelBody) -> TokenStream {
    let j = &kernel.source.name;
    let loads = body.columns.iter().map(|column| {
        let name = &column.name;
        let read = column.read_among_items(body.moved_block);
        code!(#name: columns.field(|#j: &Self::Source| #read))
    });
    code!(__Cache { #(#loads),* })
}
