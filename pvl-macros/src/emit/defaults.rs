//! Keeps the vector form of a trait's default method from standing in for a method that overrides it.
//!
//! Rust cannot tell whether an `impl` overrides a method. So `#[lanewise]` on an `impl` vouches that each
//! override has a vector form, and without that word a default's vector form calls the method lane by lane.

use proc_macro2::TokenStream;
use syn::{
    FnArg, GenericParam, Ident, ImplItem, ItemImpl, ItemTrait, ReceiverKind, Signature, TraitItem, Type,
};

use crate::names::{code, no_lints, temporary};

/// The trait's functions that say whether every method of an `impl` has its vector form. `__marked!` overrides them.
pub fn unmarked(is_dyn: bool) -> TokenStream {
    let no_lints = no_lints();
    let bound = is_dyn.then(|| code!(where Self: ::core::marker::Sized));
    // The compiler names this constant when it refuses a trait object.
    let advice = (!is_dyn).then(
        || code!(#[doc(hidden)] #no_lints const __for_dyn_write_lanewise_with_dyn_in_parentheses: () = ();),
    );
    code! {
        #advice

        #[doc(hidden)]
        #[inline(always)]
        #no_lints
        fn __is_marked_lanewise<__S: ::pvl_runtime::__private::Simd>() -> bool #bound {
            const {
                ::core::assert!(
                    !__S::HAS_SLOPES,
                    "a default method can be differentiated only if the `impl` of its trait has `#[lanewise]`",
                );
            }
            false
        }

        // What is behind this is not even instantiated for an `impl` that lacks the mark.
        #[doc(hidden)]
        #no_lints
        fn __only_if_marked_lanewise<__Value>(_run: impl ::core::ops::FnOnce() -> __Value) -> __Value #bound {
            ::core::unreachable!()
        }

        #[doc(hidden)]
        #no_lints
        fn __must_be_marked_lanewise() #bound {
            // It names `Self`, so that it fails only where it is instantiated.
            const {
                ::core::assert!(
                    ::core::mem::size_of::<&Self>() == 0,
                    "a default method takes `self` by value, so add `#[lanewise]` to the `impl` of its trait, or derive `Clone`",
                );
            }
        }
    }
}

/// Gives `__marked!` the name of a trait that has defaults. Macros have their own namespace, and `use` imports both.
pub fn export_marker(ItemTrait { vis, ident, items, .. }: &ItemTrait) -> Option<TokenStream> {
    let no_lints = no_lints();
    let has_default =
        items.iter().any(|item| matches!(item, TraitItem::Fn(method) if method.default.is_some()));
    has_default.then(|| code!(#[doc(hidden)] #no_lints #[allow(unreachable_pub)] #vis use ::pvl_runtime::__marked as #ident;))
}

/// An `impl` without methods, whose trait may be a plain one. The inner import hides the outer only if it is not.
pub fn marked_if_the_trait_is(mut block: ItemImpl) -> TokenStream {
    let (path, _) = block.trait_.as_ref().expect("only a trait's `impl` is marked");
    let root = path.leading_colon;
    let names: Vec<Ident> = path.segments.iter().map(|segment| segment.ident.clone()).collect();
    block.items.push(ImplItem::Verbatim(code!(__marker!();)));
    let no_lints = no_lints();
    code! {
        const _: () = {
            #no_lints
            use ::pvl_runtime::__not_marked as __marker;
            {
                #no_lints
                use #root #(#names)::* as __marker;
                #block
            }
        };
    }
}

/// The type of a `self` that a method takes by value, and so may be unable to give to each lane.
pub fn consumed_receiver(signature: &Signature) -> Option<TokenStream> {
    match &signature.receiver()?.kind {
        ReceiverKind::Value => Some(code!(Self)),
        ReceiverKind::Typed(_, ty) if !matches!(**ty, Type::Reference(_)) => Some(code!(#ty)),
        _ => None,
    }
}

/// The statements of a default's vector form, which are `vectorised` if the `impl` is marked. `owner` is the trait,
/// with its generic arguments.
pub fn unless_marked(owner: &TokenStream, signature: &Signature, vectorised: &TokenStream) -> TokenStream {
    let mut names: Vec<Ident> = Vec::new();
    let mut preparations = TokenStream::new();
    let mut values = Vec::new();
    for input in &signature.inputs {
        match input {
            FnArg::Receiver(_) => values.push(code!(receiver)),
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
    let owner = code!(<Self as #owner>);
    let is_marked = code!(#owner::__is_marked_lanewise::<__S>());
    let receiver = signature.receiver().map(|receiver| receiver.self_token);
    let prepared = code!(let (#(#names,)*) = arguments; #preparations);
    let call = code!(#owner::#method::<#(#generics),*>(#(#values),*));
    let Some(ty) = consumed_receiver(signature) else {
        let receiver = receiver.map(|this| code!(let receiver = #this;));
        return code!(if #is_marked { #vectorised } else { #receiver #prepared __pvl::in_each_lane(active, |lane| #call) });
    };
    code! {
        let outcome = if #is_marked {
            __pvl::Outcome::Lanes(#owner::__only_if_marked_lanewise(#[inline(always)] move || #vectorised))
        } else {
            #prepared
            __pvl::Outcome::Waiting { receiver: #receiver, call: move |receiver: #ty, lane: ::core::primitive::usize| #call }
        };
        __pvl::Perhaps { outcome, require: move || #owner::__must_be_marked_lanewise() }
    }
}
