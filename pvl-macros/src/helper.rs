//! `#[lanewise]`, stage by stage: gives a function or method a vector form that kernels can call.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::visit_mut::VisitMut;
use syn::{Attribute, Block, Ident, ImplItem, Item, ItemFn, ItemImpl, ItemTrait, TraitItem};

use crate::emit::{Gate, VectorFunction};
use crate::errors::Errors;
use crate::names::code;
use crate::parse::{Precision, check_signature, return_type, stays_scalar};
use crate::{check, desugar, emit, lower};

pub fn expand(arguments: &TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    if !arguments.is_empty() {
        errors.add(arguments, "`#[lanewise]` takes no arguments");
    }
    let expanded = match syn::parse2(item.clone()) {
        Ok(Item::Fn(function)) => function_or_method(function, &mut errors),
        Ok(Item::Impl(block)) => impl_block(block, &mut errors),
        Ok(Item::Trait(definition)) => trait_definition(definition, &mut errors),
        _ => {
            errors.add(&item, "`#[lanewise]` goes on a function, a trait or an `impl` block");
            item
        }
    };
    code!(#expanded #errors)
}

/// The vector form of a function that has a body.
fn vectorised(function: &VectorFunction, syntax: &Block, gate: &Gate, errors: &mut Errors) -> TokenStream {
    let signature = function.signature;
    check_signature(signature, errors);
    let body = desugar::helper(signature, syntax);
    if let Err(refusals) = check::vectorisable(&body, syntax) {
        errors.push(refusals);
        return function.placeholder();
    }
    let lowered = lower::helper(&body, &return_type(signature));
    function.definition(&body.inputs, &lowered, gate)
}

/// The `#[cfg]`s of a method, which its vector form shares.
fn conditions(attributes: &[Attribute]) -> TokenStream {
    attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("cfg"))
        .map(ToTokens::to_token_stream)
        .collect()
}

fn function_or_method(mut function: ItemFn, errors: &mut Errors) -> TokenStream {
    Precision::of([&function.sig.generics]).visit_block_mut(&mut function.block);
    let ItemFn { vis, sig, block, .. } = &function;
    if sig.receiver().is_some() {
        let attributes = emit::vector_attributes();
        let method = vectorised(&VectorFunction::method(sig), block, &Gate::default(), errors);
        return code!(#function #attributes #vis #method);
    }
    let gate = Gate::new(sig, block, &TokenStream::new());
    let name = Ident::new("lanewise", sig.ident.span());
    let vector = vectorised(&VectorFunction { name, signature: sig, default_of: None }, block, &gate, errors);
    emit::free_helper(&function, &vector)
}

fn impl_block(mut block: ItemImpl, errors: &mut Errors) -> TokenStream {
    let original = block.clone();
    let attributes = emit::vector_attributes();
    let mut vector_forms = Vec::new();
    for item in &mut block.items {
        let ImplItem::Fn(method) = item else { continue };
        Precision::of([&method.sig.generics, &block.generics]).visit_block_mut(&mut method.block);
        if stays_scalar(&method.sig, &original) {
            continue;
        }
        let gate = Gate::of_method(&original, &method.sig, &method.block);
        let vector = vectorised(&VectorFunction::method(&method.sig), &method.block, &gate, errors);
        let conditions = conditions(&method.attrs);
        let vis = &method.vis;
        vector_forms.push(ImplItem::Verbatim(code!(#conditions #attributes #vis #vector)));
    }
    // A macro may define a method, which then has no vector form.
    let has_macros = block.items.iter().any(|item| matches!(item, ImplItem::Macro(_)));
    if block.trait_.is_some() && !has_macros {
        vector_forms.push(ImplItem::Verbatim(emit::defaults::marker(true)));
    }
    block.items.extend(vector_forms);
    block.into_token_stream()
}

fn trait_definition(mut definition: ItemTrait, errors: &mut Errors) -> TokenStream {
    let name = &definition.ident;
    let (_, generics, _) = definition.generics.split_for_impl();
    let owner = code!(#name #generics);
    let mut vector_forms = vec![TraitItem::Verbatim(emit::defaults::marker(false))];
    for item in &mut definition.items {
        let TraitItem::Fn(method) = item else { continue };
        let function = VectorFunction { default_of: Some(&owner), ..VectorFunction::method(&method.sig) };
        let vector = if let Some(body) = &mut method.default {
            Precision::of([&method.sig.generics, &definition.generics]).visit_block_mut(body);
            let attributes = emit::vector_attributes();
            let vector = vectorised(&function, body, &Gate::default(), errors);
            code!(#attributes #vector)
        } else {
            check_signature(&method.sig, errors);
            function.declaration()
        };
        let conditions = conditions(&method.attrs);
        vector_forms.push(TraitItem::Verbatim(code!(#conditions #vector)));
    }
    definition.items.extend(vector_forms);
    definition.into_token_stream()
}
