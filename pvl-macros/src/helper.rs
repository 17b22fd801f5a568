//! `#[lanewise]`, stage by stage: gives a function or method a vector form that kernels can call.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::visit_mut::VisitMut;
use syn::{
    Attribute, Block, Ident, ImplItem, ImplItemFn, Item, ItemFn, ItemImpl, ItemTrait, ReturnType, Signature,
    TraitItem, Visibility, parse_quote,
};

use crate::desugar::Owner;
use crate::emit::{Gate, VectorFunction};
use crate::errors::Errors;
use crate::names::code;
use crate::parse::{Operator, Precision, check_helper_signature, is_operator, return_type, stays_scalar};
use crate::{check, desugar, emit, lower};

pub fn expand(arguments: &TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let parsed = syn::parse2(item.clone());
    let is_dyn = arguments.to_string() == "dyn" && matches!(parsed, Ok(Item::Trait(_)));
    if !arguments.is_empty() && !is_dyn {
        errors.add(arguments, "`#[lanewise]` takes no arguments, except `dyn` on a trait");
    }
    let expanded = match parsed {
        Ok(Item::Fn(function)) => function_or_method(function, &mut errors),
        Ok(Item::Impl(block)) if is_operator(&block) => operator_block(block, &mut errors),
        Ok(Item::Impl(block)) => impl_block(block, &mut errors),
        Ok(Item::Trait(definition)) => trait_definition(definition, is_dyn, &mut errors),
        _ => {
            errors.add(&item, "`#[lanewise]` goes on a function, a trait or an `impl` block");
            item
        }
    };
    code!(#expanded #errors)
}

/// The vector form of a function that has a body.
fn vectorised(
    function: &VectorFunction,
    syntax: &Block,
    owner: Owner,
    gate: &Gate,
    errors: &mut Errors,
) -> TokenStream {
    let signature = function.signature;
    if !check_helper_signature(signature, errors) {
        let name = &function.name;
        return code!(fn #name() {});
    }
    let body = desugar::helper(signature, syntax, owner);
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

/// Lets a call tell a method that has a vector form from a plain one of the same name.
fn tag(signature: &Signature, attributes: &mut Vec<Attribute>) {
    let can_take_lanes = signature.receiver().is_some() && signature.inputs.len() > 1;
    let is_tagged = attributes.iter().any(|attribute| attribute.path().is_ident("must_use"));
    if can_take_lanes && !is_tagged && signature.output != ReturnType::Default {
        // A lone method may turn out to be in a trait's `impl`, where the trait's attribute counts.
        attributes.push(parse_quote!(#[allow(unused_attributes, clippy::double_must_use)]));
        attributes.push(parse_quote!(#[must_use]));
    }
}

fn function_or_method(mut function: ItemFn, errors: &mut Errors) -> TokenStream {
    Precision::of([&function.sig.generics]).visit_block_mut(&mut function.block);
    tag(&function.sig, &mut function.attrs);
    let ItemFn { vis, sig, block, .. } = &function;
    if sig.receiver().is_some() {
        let attributes = emit::vector_attributes();
        let method =
            vectorised(&VectorFunction::method(sig), block, Owner::Unknown, &Gate::default(), errors);
        let mark = emit::mark(sig, &TokenStream::new(), vis);
        return code!(#function #attributes #vis #method #mark);
    }
    let gate = Gate::new(sig, block, &TokenStream::new());
    let name = Ident::new("lanewise", sig.ident.span());
    let vector = vectorised(
        &VectorFunction { name, signature: sig, default_of: None },
        block,
        Owner::None,
        &gate,
        errors,
    );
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
        if original.trait_.is_none() {
            tag(&method.sig, &mut method.attrs);
        }
        let gate = Gate::of_method(&original, &method.sig, &method.block);
        let vector = vectorised(
            &VectorFunction::method(&method.sig),
            &method.block,
            Owner::Impl(&original),
            &gate,
            errors,
        );
        let conditions = conditions(&method.attrs);
        let vis = &method.vis;
        let mark = emit::mark(&method.sig, &conditions, vis).filter(|_| original.trait_.is_none());
        vector_forms.push(ImplItem::Verbatim(code!(#conditions #attributes #vis #vector #mark)));
    }
    // A macro may define a method, which then has no vector form.
    let has_macros = block.items.iter().any(|item| matches!(item, ImplItem::Macro(_)));
    if block.trait_.is_some() && !has_macros {
        if vector_forms.is_empty() {
            return emit::defaults::marked_if_the_trait_is(block);
        }
        vector_forms.push(ImplItem::Verbatim(code!(::pvl_runtime::__marked!();)));
    }
    block.items.extend(vector_forms);
    block.into_token_stream()
}

fn operator_block(mut block: ItemImpl, errors: &mut Errors) -> TokenStream {
    for item in &mut block.items {
        if let ImplItem::Fn(method) = item {
            Precision::of([&block.generics]).visit_block_mut(&mut method.block);
        }
    }
    let Some(operator) = Operator::parse(&block) else { return block.into_token_stream() };
    let ImplItemFn { sig: signature, block: syntax, .. } = &operator.function;
    let body = desugar::helper(signature, syntax, Owner::Unknown);
    let statements = match check::vectorisable(&body, syntax).and_then(|()| check::needs_no_mask(&body)) {
        Ok(()) => VectorFunction::method(signature)
            .statements(&body.inputs, &lower::operator(&body, operator.output)),
        Err(refusals) => {
            errors.push(refusals);
            code!(simd.blank())
        }
    };
    let vector = emit::operator(&block, &operator, &statements);
    code!(#block #vector)
}

/// With `is_dyn`, trait objects are possible, and only sized types have the vector forms.
fn trait_definition(mut definition: ItemTrait, is_dyn: bool, errors: &mut Errors) -> TokenStream {
    let name = &definition.ident;
    let (_, generics, _) = definition.generics.split_for_impl();
    let owner = code!(#name #generics);
    let mut vector_forms = vec![TraitItem::Verbatim(emit::defaults::unmarked(is_dyn))];
    for item in &mut definition.items {
        let TraitItem::Fn(method) = item else { continue };
        tag(&method.sig, &mut method.attrs);
        let mut signature = method.sig.clone();
        if is_dyn {
            signature.generics.make_where_clause().predicates.push(parse_quote!(Self: ::core::marker::Sized));
        }
        let default_of = method.default.is_some().then_some(&owner);
        let function = VectorFunction { default_of, ..VectorFunction::method(&signature) };
        let vector = if let Some(body) = &mut method.default {
            Precision::of([&method.sig.generics, &definition.generics]).visit_block_mut(body);
            let attributes = emit::vector_attributes();
            let vector =
                vectorised(&function, body, Owner::Trait(&definition.generics), &Gate::default(), errors);
            code!(#attributes #vector)
        } else {
            check_helper_signature(&method.sig, errors);
            function.declaration()
        };
        let conditions = conditions(&method.attrs);
        // An `impl` gets the mark too if its methods have the attribute one by one.
        let mark = emit::mark(&method.sig, &conditions, &Visibility::Inherited);
        vector_forms.push(TraitItem::Verbatim(code!(#conditions #vector #mark)));
    }
    definition.items.extend(vector_forms);
    let export = emit::defaults::export_marker(&definition);
    code!(#definition #export)
}
