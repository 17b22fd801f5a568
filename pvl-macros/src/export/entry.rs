//! The items of an export: its description, and its entry point.

use proc_macro2::{Ident, TokenStream};

use super::arguments::{Export, Parameter};
use crate::names::{self, code, temporary};
use crate::syntax::documentation;

pub fn items(export: &Export) -> TokenStream {
    let Export { name, generics, .. } = export;
    let no_lints = names::no_lints();
    let outline = outline(export);
    let run = run(export);
    code! {
        #no_lints
        const _: () = {
            use ::pvl_export::__private as __export;
            #generics

            static __KERNEL: ::std::sync::LazyLock<__export::Outline> = ::std::sync::LazyLock::new(|| #outline);

            #[__export::linkme::distributed_slice(__export::KERNELS)]
            #[linkme(crate = __export::linkme)]
            static __LISTED: &::std::sync::LazyLock<__export::Outline> = &__KERNEL;

            #[unsafe(export_name = ::core::concat!(::core::env!("CARGO_CRATE_NAME"), "_pvl_kernel_", #name))]
            unsafe extern "C" fn __entry(
                search: *const __export::Handle,
                signature: ::core::primitive::u64,
                operation: ::core::primitive::i32,
                arguments: __export::RawArguments,
            ) -> ::core::primitive::i32 {
                let call = __export::RawCall { search, signature, operation, arguments };
                let run: &__export::RunKernel = &|run, parts| #run;
                // SAFETY: the generated header states the same contract to its callers.
                unsafe { __export::enter_kernel(&__KERNEL, call, run) }
            }
        };
    }
}

/// The kernel, in a closure that returns a `Result`.
fn kernel(export: &Export, arguments: impl Iterator<Item = TokenStream>) -> TokenStream {
    let function = &export.function.sig.ident;
    let generics = export.generic_names();
    let constructor = export.is_kernel.then(|| code!(::kernel));
    let call = code!(#function::<#(#generics),*> #constructor (#(#arguments),*));
    if export.can_fail() { code!(#call.map_err(__export::Failure::bad_input)?) } else { call }
}

fn outline(export: &Export) -> TokenStream {
    let Export { function, name, parameters, outputs, .. } = export;
    let doc = documentation(&function.attrs);
    let described = parameters.iter().map(|Parameter { name, doc, ty, .. }| {
        code!(at ty => <#ty as __export::Parameter<_>>::describe(#name, #doc, &mut parameters);)
    });
    let kernel = kernel(export, parameters.iter().map(|_| code!(__export::never())));
    let outputs = outputs.names().map(|name| name.unwrap_or_default());
    code!({
        let mut parameters = __export::Members::default();
        #(#described)*
        let labels = __export::Labels { name: #name, doc: #doc, outputs: &[#(#outputs),*] };
        __export::Outline::of(|| ::core::result::Result::Ok(#kernel), labels, parameters)
    })
}

fn run(export: &Export) -> TokenStream {
    let Export { parameters, outputs, .. } = export;
    let variables: Vec<Ident> = (0..parameters.len()).map(|number| temporary("parameter", number)).collect();
    let types = parameters.iter().map(|parameter| parameter.ty);
    let lent = variables.iter().zip(parameters).map(|(variable, parameter)| {
        if parameter.is_reference { code!(&#variable) } else { code!(#variable) }
    });
    let kernel = kernel(export, lent);
    let pattern = outputs.pattern();
    let choice = outputs.choice(&|sinks| code!(run.into_sinks(kernel, #sinks)));
    code!({
        #(let #variables = <#types as __export::Parameter<_>>::read(&mut run.parameters)?;)*
        let kernel = #kernel;
        let #pattern = __export::parts_of(&kernel, parts);
        #choice
    })
}
