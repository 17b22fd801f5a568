//! What the signatures of kernels and helpers have in common.

use syn::{FnArg, ReturnType, Signature, Type};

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
