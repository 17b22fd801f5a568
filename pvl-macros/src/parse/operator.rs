//! An `impl` of an arithmetic operator, whose `self` can vary.

use quote::ToTokens;
use syn::{FnArg, Ident, ImplItem, ImplItemFn, ItemImpl, ReceiverKind, Type, parse_quote};

use crate::syntax::without_self;

const OPERATORS: &[&str] = &["Add", "Sub", "Mul", "Div", "Rem", "Neg"];

pub struct Operator<'a> {
    /// Such as `Mul`.
    pub name: &'a Ident,
    pub output: &'a Type,
    /// The method, with a plain parameter in place of `self`.
    pub function: ImplItemFn,
}

fn only_method(block: &ItemImpl) -> Option<&ImplItemFn> {
    let mut methods = block
        .items
        .iter()
        .filter_map(|item| if let ImplItem::Fn(method) = item { Some(method) } else { None });
    methods.next().filter(|_| methods.next().is_none())
}

/// Whether it implements an operator or its assignment, such as `Mul` or `MulAssign`.
pub fn is_operator(block: &ItemImpl) -> bool {
    let (Some((path, _)), Some(method)) = (&block.trait_, only_method(block)) else { return false };
    let name = path.segments[path.segments.len() - 1].ident.to_string();
    let has_output =
        block.items.iter().any(|item| matches!(item, ImplItem::Type(ty) if ty.ident == "Output"));
    match name.strip_suffix("Assign") {
        Some(name) => {
            OPERATORS.contains(&name) && method.sig.ident == format!("{}_assign", name.to_lowercase())
        }
        None => OPERATORS.contains(&name.as_str()) && method.sig.ident == name.to_lowercase() && has_output,
    }
}

impl<'a> Operator<'a> {
    /// `None` for the operators that lanes do without: an assignment, or one on references.
    pub fn parse(block: &'a ItemImpl) -> Option<Self> {
        let name = &block.trait_.as_ref()?.0.segments.last()?.ident;
        let output = block
            .items
            .iter()
            .find_map(|item| if let ImplItem::Type(output) = item { Some(&output.ty) } else { None })?;
        let mut function = only_method(block)?.clone();
        let is_reference = |ty: &Type| matches!(ty, Type::Reference(_));
        let borrows = |input: &FnArg| matches!(input, FnArg::Typed(input) if is_reference(&input.ty));
        let receiver = function
            .sig
            .receiver()
            .filter(|receiver| !matches!(receiver.kind, ReceiverKind::Reference(..)))?;
        if is_reference(&block.self_ty) || function.sig.inputs.iter().any(borrows) {
            return None;
        }
        let mutability = receiver.mutability;
        let this = without_self(receiver.self_token.to_token_stream());
        function.sig.inputs[0] = parse_quote!(#mutability #this: Self);
        function.block = syn::parse2(without_self(function.block.to_token_stream())).ok()?;
        Some(Self { name, output, function })
    }
}
