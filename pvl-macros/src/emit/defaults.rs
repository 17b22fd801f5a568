//! Keeps the vector form of a trait's default method from standing in for a method that overrides it.
//!
//! Rust cannot tell whether an `impl` overrides a method. So `#[lanewise]` on an `impl` vouches that each
//! override has a vector form, and without that word a default's vector form calls the method lane by lane.

use proc_macro2::TokenStream;
use syn::{FnArg, GenericParam, Ident, ReceiverKind, Signature, Type};

use crate::names::{code, temporary};

/// The associated constant that says whether every method of an `impl` has its vector form.
pub fn marker(is_set: bool) -> TokenStream {
    code!(#[doc(hidden)] const __IS_MARKED_LANEWISE: bool = #is_set;)
}

/// The first statement of a default's vector form. `owner` is the trait, with its generic arguments.
pub fn unless_marked(owner: &TokenStream, signature: &Signature) -> TokenStream {
    let is_marked = code!(<Self as #owner>::__IS_MARKED_LANEWISE);
    let mut names: Vec<Ident> = Vec::new();
    let mut preparations = TokenStream::new();
    let mut values = Vec::new();
    for input in &signature.inputs {
        match input {
            FnArg::Receiver(receiver) => {
                let this = receiver.self_token;
                let ty = match &receiver.kind {
                    ReceiverKind::Value => code!(Self),
                    ReceiverKind::Typed(_, ty) if !matches!(**ty, Type::Reference(_)) => code!(#ty),
                    _ => {
                        values.push(code!(#this));
                        continue;
                    }
                };
                preparations.extend(code!(at signature.ident => const {
                    ::core::assert!(
                        #is_marked || __pvl::Receiver::<#ty>::IS_COPY,
                        "this method takes `self` by value, so each `impl` of its trait needs `#[lanewise]`",
                    )
                };));
                values.push(code!(__pvl::Receiver::<#ty>::copy(&#this)));
            }
            FnArg::Typed(input) => {
                let name = temporary("argument", names.len());
                let ty = &input.ty;
                if matches!(**ty, Type::Reference(_)) {
                    values.push(code!(#name));
                } else {
                    preparations.extend(code!(let #name = simd.argument::<#ty>(#name);));
                    values.push(code!(__pvl::Varying::lane(#name, lane)));
                }
                names.push(name);
            }
        }
    }
    let method = &signature.ident;
    let generics = signature.generics.params.iter().filter_map(|parameter| match parameter {
        GenericParam::Type(ty) => Some(&ty.ident),
        GenericParam::Const(constant) => Some(&constant.ident),
        GenericParam::Lifetime(_) => None,
    });
    code! {
        if !#is_marked {
            use __pvl::NotCopy as _;
            let (#(#names,)*) = arguments;
            #preparations
            return __pvl::in_each_lane(active, |lane| <Self as #owner>::#method::<#(#generics),*>(#(#values),*));
        }
    }
}
