//! What the signatures of kernels and helpers have in common.

use quote::format_ident;
use syn::visit_mut::{self, VisitMut};
use syn::{FnArg, GenericParam, ReturnType, Signature, Type};

use crate::errors::Errors;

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

/// The same for a helper. Returns whether its vector form can name the types of its parameters by value.
pub fn check_helper_signature(signature: &Signature, errors: &mut Errors) -> bool {
    check_signature(signature, errors);
    let mut can_name = true;
    for input in &signature.inputs {
        if let FnArg::Typed(input) = input
            && matches!(*input.ty, Type::ImplTrait(_))
        {
            errors.add(&input.ty, "take this by reference, as in `&impl Trait`, or name a generic parameter");
            can_name = false;
        }
    }
    can_name
}

/// Gives each `impl Trait` in a kernel's parameters a generic parameter, since a struct's fields cannot have one.
#[derive(Default)]
pub struct AnonymousTypes(pub Vec<GenericParam>);

impl AnonymousTypes {
    /// Adds the bounds that every parameter needs.
    pub fn name_in(&mut self, ty: &mut Type) {
        if let Type::ImplTrait(by_value) = ty {
            by_value.bounds.push(syn::parse_quote!(::core::marker::Copy));
        }
        self.visit_type_mut(ty);
    }
}

impl VisitMut for AnonymousTypes {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        visit_mut::visit_type_mut(self, ty);
        if let Type::ImplTrait(anonymous) = ty {
            let name = format_ident!("__Impl{}", self.0.len());
            let bounds = anonymous.bounds.iter();
            self.0.push(syn::parse_quote!(#name: #(#bounds +)* ::core::marker::Sync));
            *ty = syn::parse_quote!(#name);
        }
    }
}

pub fn return_type(signature: &Signature) -> Type {
    match &signature.output {
        ReturnType::Type(_, ty) => (**ty).clone(),
        ReturnType::Default => syn::parse_quote!(()),
    }
}
