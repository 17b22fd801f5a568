//! Which functions of an `impl` block are helpers.

use quote::ToTokens;
use syn::{FnArg, ImplItem, ItemImpl, ReturnType, Signature, Type};

/// A type's own `impl` block also holds what no kernel would call with varying values.
pub fn stays_scalar(signature: &Signature, block: &ItemImpl) -> bool {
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
