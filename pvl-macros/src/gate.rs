//! Makes a type error appear once, from the scalar function, and not again from its masked form.
//!
//! The masked body takes its inputs through a `Gate` whose constant argument contains a copy of the
//! scalar body. The copy's errors are identical to the original's, so the compiler merges them; and once
//! the constant has failed, it says nothing about values that came through the gate.

use proc_macro2::TokenStream;
use syn::{Block, GenericParam, Signature};

use crate::names::code;
use crate::precision::is_real_bound;

pub struct Gate {
    /// Items to emit in a scope that encloses the masked body.
    pub items: TokenStream,
    is_present: bool,
}

impl Gate {
    pub fn absent() -> Self {
        Self { items: TokenStream::new(), is_present: false }
    }

    /// A constant cannot be generic, so there is a gate only if every parameter has an obvious value.
    pub fn new(signature: &Signature, body: &Block) -> Self {
        let Signature { generics, inputs, output, .. } = signature;
        let arguments: Option<Vec<TokenStream>> = (generics.params.iter())
            .map(|parameter| match parameter {
                GenericParam::Type(ty) if ty.bounds.len() == 1 && is_real_bound(&ty.bounds[0]) => {
                    Some(code!(f32))
                }
                GenericParam::Const(constant) if constant.ty == syn::parse_quote!(usize) => Some(code!(3)),
                _ => None,
            })
            .collect();
        let (Some(arguments), None) = (arguments, &generics.where_clause) else { return Self::absent() };
        let inputs = inputs.iter();
        let items = code! {
            const fn __scalar_copy #generics() -> usize {
                let _ = |#(#inputs),*| #output #body;
                0
            }
            const __SCALAR_COMPILES: usize = __scalar_copy::<#(#arguments),*>();
        };
        Self { items, is_present: true }
    }

    /// Shadows `variable` with itself.
    pub fn pass(&self, variable: &TokenStream) -> Option<TokenStream> {
        self.is_present.then(
            || code!(let #variable = <__pvl::Gate<__SCALAR_COMPILES> as __pvl::Pass<_>>::pass(#variable);),
        )
    }
}
