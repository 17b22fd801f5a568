//! Keeps the vector form of a trait's default method from standing in for a method that overrides it.
//!
//! Rust cannot tell whether an `impl` overrides a method. So `#[lanewise]` on an `impl` vouches that each
//! override has a vector form, and without that word a default's vector form calls the method lane by lane.

use proc_macro2::TokenStream;
use syn::{
    FnArg, GenericParam, Ident, ImplItem, ItemImpl, ItemTrait, Receiver, ReceiverKind, Signature, TraitItem,
    Type,
};

use crate::names::{code, no_lints, temporary};

/// The trait's function that says whether every method of an `impl` has its vector form. `__marked!` overrides it.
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
        fn __is_marked_lanewise<__Receiver: ::pvl_runtime::__private::Copyability>(_: __Receiver) -> bool #bound {
            const {
                ::core::assert!(
                    __Receiver::IS_COPY,
                    "a default method takes `self` by value, so each `impl` of its trait needs `#[lanewise]`",
                );
            }
            false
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

/// Whether a method takes `self` by value, which it may then be unable to give to each lane.
pub fn consumes_receiver(signature: &Signature) -> bool {
    signature.receiver().is_some_and(|receiver| owned_type(receiver).is_some())
}

fn owned_type(receiver: &Receiver) -> Option<TokenStream> {
    match &receiver.kind {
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
            FnArg::Receiver(receiver) => {
                let this = receiver.self_token;
                values.push(match owned_type(receiver) {
                    Some(ty) => code!(__pvl::Receiver::<#ty>::copy(&#this)),
                    None => code!(#this),
                });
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
    let is_marked = code!(<Self as #owner>::__is_marked_lanewise);
    let by_lane = code! {
        let (#(#names,)*) = arguments;
        #preparations
        __pvl::in_each_lane(active, |lane| <Self as #owner>::#method::<#(#generics),*>(#(#values),*))
    };
    let Some(ty) = signature.receiver().and_then(owned_type) else {
        return code!(if #is_marked(__pvl::CanCopy) { #vectorised } else { #by_lane });
    };
    code! {
        use __pvl::NotCopy as _;
        let copyability = __pvl::Receiver::<#ty>::COPYABILITY;
        let lanes = if #is_marked(__pvl::CanCopy) {
            ::core::option::Option::Some({ #vectorised })
        } else if __pvl::Copyability::is_copy(copyability) {
            ::core::option::Option::Some({ #by_lane })
        } else {
            ::core::option::Option::None
        };
        __pvl::Perhaps { lanes, require: move || #is_marked(copyability) }
    }
}
