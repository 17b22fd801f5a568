//! Makes a type error appear once, from the scalar function, and not again from its masked form.
//!
//! The masked body takes its inputs through a `Gate` whose constant argument contains a copy of the
//! scalar body. The copy's errors are identical to the original's, so the compiler merges them; and once
//! the constant has failed, it says nothing about values that came through the gate.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Block, FnArg, Generics, Ident, ItemImpl, ReceiverKind, Signature, Type, parse_quote};

use crate::names::code;
use crate::parse::usual_values;
use crate::syntax::{names_in, without_self};

#[derive(Default)]
pub struct Gate {
    /// Items to emit in a scope that encloses the masked body. Without them, there is no gate.
    pub items: Option<TokenStream>,
}

impl Gate {
    /// `checks` are statements that must compile too, and that see the function's parameters.
    pub fn new(signature: &Signature, body: &impl ToTokens, checks: &TokenStream) -> Self {
        let Signature { generics, inputs, output, .. } = signature;
        let is_anonymous = names_in(inputs).iter().any(|word| word == "impl");
        let Some(arguments) = stand_ins(generics).filter(|_| !is_anonymous) else { return Self::default() };
        let inputs = inputs.iter();
        let items = code! {
            const fn __scalar_copy #generics() -> usize {
                let _ = |#(#inputs),*| #output { #checks #body };
                0
            }
            type __Gate = __pvl::Gate<{ __scalar_copy::<#(#arguments),*>() }>;
        };
        Self { items: Some(items) }
    }

    /// The copy of a method is a free function, so a method that needs its `impl` around it has no gate.
    pub fn of_method(block: &ItemImpl, signature: &Signature, body: &Block) -> Self {
        let text = code!(#signature #body).to_string();
        let needs_impl = ["Self", "self ::", "self::", "{self"].iter().any(|word| text.contains(word))
            || block.trait_.as_ref().is_some_and(|(path, _)| path.get_ident().is_none())
            || block.generics.where_clause.is_some();
        if needs_impl {
            return Self::default();
        }
        let ty = &block.self_ty;
        let mut free = signature.clone();
        free.generics.params.extend(block.generics.params.iter().cloned());
        if let Some(input @ FnArg::Receiver(_)) = free.inputs.first_mut() {
            let name = Ident::new(
                "__self",
                signature.receiver().map_or(signature.ident.span(), |receiver| receiver.self_token.span),
            );
            *input = match signature.receiver().map(|receiver| (&receiver.kind, receiver.mutability)) {
                Some((ReceiverKind::Reference(_, _, None), _)) => parse_quote!(#name: &#ty),
                Some((ReceiverKind::Value, None)) => parse_quote!(#name: #ty),
                _ => return Self::default(),
            };
        }
        Self::new(&free, &without_self(body.to_token_stream()), &TokenStream::new())
    }

    /// Shadows a variable, or a tuple of them, with itself.
    pub fn pass(&self, variables: &TokenStream) -> Option<TokenStream> {
        self.items.as_ref().map(|_| code!(let #variables = <__Gate as __pvl::Pass<_>>::pass(#variables);))
    }
}

/// A constant cannot be generic, so there is a gate only if every parameter has an obvious value.
fn stand_ins(generics: &Generics) -> Option<Vec<TokenStream>> {
    let stand_in = |parameter| usual_values(parameter).into_iter().next();
    generics.params.iter().map(stand_in).collect::<Option<_>>().filter(|_| generics.where_clause.is_none())
}

/// A kernel's return type behind a gate that refuses what no kernel can return.
pub struct GatedOutput {
    pub ty: TokenStream,
    pub items: Option<TokenStream>,
}

pub fn gated_output(generics: &Generics, output: &Type) -> GatedOutput {
    let Some(arguments) = stand_ins(generics) else {
        return GatedOutput { ty: output.to_token_stream(), items: None };
    };
    let check = code!(at output => __pvl::returnable::<#output>());
    let items = code! {
        const fn __returnable #generics() -> usize { #check }
        const __OUTPUT_COMPILES: usize = __returnable::<#(#arguments),*>();
    };
    GatedOutput { ty: code!(at output => __pvl::Gated<#output, __OUTPUT_COMPILES>), items: Some(items) }
}
