//! `#[lanewise]`: gives a function or method a vector form that kernels can call.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::visit_mut::VisitMut;
use syn::{
    Attribute, Block, FnArg, Ident, ImplItem, Item, ItemFn, ItemImpl, ItemTrait, ReturnType, Signature,
    TraitItem, Type,
};

use crate::errors::Errors;
use crate::gate::Gate;
use crate::lower;
use crate::names::{self, code, temporary, vector_form};
use crate::precision::Precision;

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
    let errors = errors.finish(()).err().map(syn::Error::into_compile_error);
    code!(#expanded #errors)
}

/// Refuses what neither a kernel nor a helper can be.
pub fn check_signature(signature: &Signature, errors: &mut Errors) {
    if let Some(token) = signature.asyncness {
        errors.add(token, "an `async` function cannot be vectorised; remove `async`");
    }
    if let syn::Safety::Unsafe(token) = signature.safety {
        errors.add(token, "an `unsafe` function cannot be vectorised; make it safe");
    }
    for input in &signature.inputs {
        match input {
            FnArg::Typed(input) if matches!(&*input.ty, Type::Reference(ty) if ty.mutability.is_some()) => {
                errors.add(&input.ty, "pairs run side by side, so nothing can be borrowed mutably; return the new value instead");
            }
            FnArg::Typed(input) if matches!(*input.ty, Type::ImplTrait(_)) => {
                errors.add(&input.ty, "`impl Trait` is not supported here; name a generic parameter instead");
            }
            FnArg::Receiver(receiver)
                if matches!(receiver.kind, syn::ReceiverKind::Reference(_, _, Some(_))) =>
            {
                errors.add(
                    receiver,
                    "pairs run side by side, so `self` cannot be borrowed mutably; take `&self`",
                );
            }
            _ => {}
        }
    }
}

pub fn return_type(signature: &Signature) -> Type {
    match &signature.output {
        ReturnType::Type(_, ty) => (**ty).clone(),
        ReturnType::Default => syn::parse_quote!(()),
    }
}

/// The vector form of a function: its signature, then its body if it has one. The arguments travel as
/// one tuple, so that the stand-in for a missing helper fits any call.
fn vector_function(
    name: &Ident,
    signature: &Signature,
    body: Option<&Block>,
    gate: &Gate,
    errors: &mut Errors,
) -> TokenStream {
    check_signature(signature, errors);
    let receiver = signature.receiver().into_iter();
    let inputs: Vec<_> = signature
        .inputs
        .iter()
        .filter_map(|input| if let FnArg::Typed(input) = input { Some(input) } else { None })
        .collect();
    let arguments: Vec<Ident> = (0..inputs.len()).map(|number| temporary("argument", number)).collect();
    let types = inputs.iter().map(|input| match &*input.ty {
        ty @ Type::Reference(_) => ty.to_token_stream(),
        ty => code!(at ty => impl ::pvl_runtime::__private::Argument<#ty, __S>),
    });
    let (generics, output) = (names::with_instruction_set(&signature.generics), return_type(signature));
    let where_clause = &generics.where_clause;
    let head = code! {
        fn #name #generics(#(#receiver,)* active: ::pvl_runtime::__private::Mask<__S>, arguments: (#(#types,)*))
            -> ::pvl_runtime::__private::Varying<#output, __S> #where_clause
    };
    let no_lints = names::no_lints();
    let Some(body) = body else { return code!(#no_lints #head;) };

    let (imports, gated, gate) = (names::imports(), gate.pass(&code!(active)), &gate.items);
    let lowered = lower::helper_body(&inputs, &arguments, body, &output, errors);
    code! {
        #head {
            #imports
            #gated
            let (simd, mut active, (#(#arguments,)*)) = (active.instruction_set(), active, arguments);
            #gate
            #lowered
        }
    }
}

fn attributes() -> TokenStream {
    let no_lints = names::no_lints();
    code!(#[doc(hidden)] #[inline(always)] #no_lints)
}

fn named<'a>(attributes: &'a [Attribute], name: &'a str) -> impl Iterator<Item = &'a Attribute> {
    attributes.iter().filter(move |attribute| attribute.path().is_ident(name))
}

fn function_or_method(mut function: ItemFn, errors: &mut Errors) -> TokenStream {
    Precision::of([&function.sig.generics]).visit_block_mut(&mut function.block);
    let ItemFn { vis, sig, block, .. } = &function;
    let (name, attributes, no_lints) = (&sig.ident, attributes(), names::no_lints());
    if sig.receiver().is_some() {
        let method = vector_function(&vector_form(name), sig, Some(block), &Gate::default(), errors);
        return code!(#function #attributes #vis #method);
    }
    let gate = Gate::new(sig, block, &TokenStream::new());
    let vector = vector_function(&Ident::new("lanewise", name.span()), sig, Some(block), &gate, errors);
    let inline = named(&function.attrs, "inline").next().is_none().then(|| code!(#[inline]));
    // A braced struct takes only the name's type namespace, and `use` imports it along with the function.
    code! {
        #inline
        #function

        #[doc(hidden)]
        #no_lints
        #vis struct #name {}

        #no_lints
        const _: () = {
            impl #name {
                #attributes
                #vis #vector
            }
        };
    }
}

/// A type's own `impl` block also holds what no kernel would call with varying values.
fn stays_scalar(signature: &Signature, block: &ItemImpl) -> bool {
    let is_method = |item: &ImplItem| matches!(item, ImplItem::Fn(method) if method.sig.receiver().is_some());
    let by_value =
        |input: &FnArg| matches!(input, FnArg::Typed(input) if !matches!(*input.ty, Type::Reference(_)));
    let is_set_up = match signature.receiver() {
        Some(receiver) => matches!(receiver.kind, syn::ReceiverKind::Reference(_, _, Some(_))),
        // `self` is uniform, so a type with methods is a parameter, and is built outside the kernel.
        None => block.items.iter().any(is_method) && names_type(&signature.output, &block.self_ty),
    };
    block.trait_.is_none() && (is_set_up || !signature.inputs.iter().any(by_value))
}

fn names_type(output: &ReturnType, ty: &Type) -> bool {
    let own_name = if let Type::Path(ty) = ty { ty.path.segments.last() } else { None };
    let text = output.to_token_stream().to_string();
    let mut words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    words.any(|word| word == "Self" || own_name.is_some_and(|name| name.ident == word))
}

fn impl_block(mut block: ItemImpl, errors: &mut Errors) -> TokenStream {
    let (mut vector_forms, original) = (Vec::new(), block.clone());
    for item in &mut block.items {
        let ImplItem::Fn(method) = item else { continue };
        Precision::of([&method.sig.generics, &block.generics]).visit_block_mut(&mut method.block);
        if stays_scalar(&method.sig, &original) {
            continue;
        }
        let vector = vector_function(
            &vector_form(&method.sig.ident),
            &method.sig,
            Some(&method.block),
            &Gate::of_method(&original, &method.sig, &method.block),
            errors,
        );
        let (conditions, attributes, vis) = (named(&method.attrs, "cfg"), attributes(), &method.vis);
        vector_forms.push(ImplItem::Verbatim(code!(#(#conditions)* #attributes #vis #vector)));
    }
    block.items.extend(vector_forms);
    block.into_token_stream()
}

fn trait_definition(mut definition: ItemTrait, errors: &mut Errors) -> TokenStream {
    let mut vector_forms = Vec::new();
    for item in &mut definition.items {
        let TraitItem::Fn(method) = item else { continue };
        if let Some(body) = &mut method.default {
            Precision::of([&method.sig.generics, &definition.generics]).visit_block_mut(body);
        }
        let vector = vector_function(
            &vector_form(&method.sig.ident),
            &method.sig,
            method.default.as_ref(),
            &Gate::default(),
            errors,
        );
        let attributes = if method.default.is_some() { attributes() } else { code!(#[doc(hidden)]) };
        let conditions = named(&method.attrs, "cfg");
        vector_forms.push(TraitItem::Verbatim(code!(#(#conditions)* #attributes #vector)));
    }
    definition.items.extend(vector_forms);
    definition.into_token_stream()
}
