//! The items of a kernel that exist only for the compiler's errors and warnings.

use proc_macro2::TokenStream;
use syn::Ident;

use super::gate::{Gate, gated_output};
use crate::check::{Coordinate, Difference};
use crate::lower::KernelBody;
use crate::names::{code, field_key};
use crate::parse::Kernel;

pub struct Checks {
    /// The return type, behind its gate.
    pub output: TokenStream,
    pub gate: Gate,
    pub items: TokenStream,
}

pub fn checks(kernel: &Kernel, body: &KernelBody, differences: &[Difference]) -> Checks {
    let function = kernel.function;
    let output = gated_output(&function.sig.generics, &kernel.output);
    let output_checks = output_checks(kernel, &output.ty);
    let reads = body.columns.iter().map(|column| {
        let read = column.read_among_items(None);
        if column.is_whole() { code!(#read;) } else { code!(at read => __pvl::cacheable(#read);) }
    });
    let gate = Gate::new(&function.sig, &function.block, &code!(#(#reads)* #output_checks));

    let (generics, _, where_clause) = kernel.generics.split_for_impl();
    let output_check =
        gate.items.is_none().then(|| code!(fn __check_output #generics() #where_clause { #output_checks }));
    let position_check = position_check(kernel, differences);
    let output_gate = output.items;
    let gate_items = &gate.items;
    let items = code!(#position_check #output_check #output_gate #gate_items);
    Checks { output: output.ty, gate, items }
}

/// Refuses a return type that does not go with `symmetric` or `bins`.
fn output_checks(Kernel { output, symmetric, bins, .. }: &Kernel, gated: &TokenStream) -> TokenStream {
    let sides = if *symmetric { code!(two_sided) } else { code!(one_sided) };
    let sides = code!(at output => __pvl::#sides::<#gated>(););
    let bins = bins.is_none().then(|| code!(at output => __pvl::without_bins::<#gated>();));
    code!(#sides #bins)
}

/// A macro cannot warn. This calls a method that is deprecated if both sides are positions.
fn position_check(kernel: &Kernel, differences: &[Difference]) -> Option<TokenStream> {
    let side = |Coordinate { is_of_source, field }: &Coordinate| {
        let particle = if *is_of_source { &kernel.source.ty } else { &kernel.target.ty };
        let Some(field) = field else { return code!([f64; 3], 0) };
        let key = field_key(field);
        code!(#particle, #key)
    };
    let calls = differences.iter().map(|Difference { left, right, span }| {
        let left = side(left);
        let right = side(right);
        let method = Ident::new("of_positions", *span);
        code!(__pvl::Difference::<#left, #right>::NEW.#method();)
    });
    let (generics, _, where_clause) = kernel.generics.split_for_impl();
    (!differences.is_empty()).then(|| {
        code! {
            // It stays a warning under `deny(warnings)`.
            #[warn(warnings)]
            fn __check_positions #generics() #where_clause {
                use __pvl::OfOtherFields as _;
                #(#calls)*
            }
        }
    })
}
