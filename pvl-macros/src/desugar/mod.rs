//! The second half of parsing: turns a body's syntax into the shared [form](crate::form).
//!
//! One walk resolves each name as Rust would, and spells each construct in the few kinds that the form has.
//! Most are rewritten as simpler Rust, which is then desugared in turn. The macro sees no types, so what
//! is uniform follows from names alone. Nothing is refused here: code without a vector form becomes
//! `Kind::ScalarOnly`, and is fine wherever it turns out to be uniform.

mod assignment;
mod block;
mod branch;
mod call;
mod closure;
mod entries;
mod expression;
mod in_place;
mod items;
mod iterators;
mod loops;
mod macros;
mod operands;
mod pattern;
mod receivers;
mod scope;
mod source;
mod state;
mod stream;
#[cfg(test)]
mod tests;
mod uses;

use syn::{FnArg, Generics, Ident, ItemImpl, Pat, PatIdent, ReceiverKind, Signature, Type};

use crate::form::{Body, Role};
use crate::parse::{Input, Kernel};
use crate::syntax::bindings;
use receivers::route_to_input;
use state::Desugarer;

pub fn kernel(kernel: &Kernel) -> Body {
    let mut desugarer = Desugarer::new(&kernel.function.block);
    desugarer.kernel = Some(kernel.function.clone());
    desugarer.scope.bind(&kernel.pair.name, Role::Pair);
    let route = |input: &Input| route_to_input(&input.ty, &[&kernel.generics]);
    desugarer.bind_input(&kernel.target.name, Role::Target, route(&kernel.target));
    desugarer.scope.bind(&kernel.source.name, Role::Source);
    for parameter in &kernel.parameters {
        desugarer.bind_input(&parameter.name, Role::Parameter, route(parameter));
    }
    for name in kernel.pair_parameters() {
        desugarer.scope.bind(name, Role::Varying);
    }
    let block = desugarer.block(&kernel.function.block);
    Body { inputs: Vec::new(), block, reused_names: desugarer.scope.reused_names }
}

/// What a helper is declared in.
#[derive(Clone, Copy)]
pub enum Owner<'a> {
    /// It is a free function.
    None,
    Impl(&'a ItemImpl),
    Trait(&'a Generics),
    /// It is a method whose block the macro does not see.
    Unknown,
}

pub fn helper(signature: &Signature, body: &syn::Block, owner: Owner) -> Body {
    let mut desugarer = Desugarer::new(body);
    let route = |ty: &Type| match owner {
        Owner::None => route_to_input(ty, &[&signature.generics]),
        Owner::Impl(ItemImpl { generics, .. }) | Owner::Trait(generics) => {
            route_to_input(ty, &[generics, &signature.generics])
        }
        Owner::Unknown => None,
    };
    let mut inputs = Vec::new();
    let mut parts = Vec::new();
    for input in &signature.inputs {
        match input {
            FnArg::Receiver(receiver) => {
                let is_borrowed = matches!(receiver.kind, ReceiverKind::Reference(..));
                let role = if is_borrowed { Role::Parameter } else { Role::Uniform };
                let route = match owner {
                    Owner::Impl(block) if is_borrowed => route(&block.self_ty),
                    _ => None,
                };
                desugarer.bind_input(&Ident::from(receiver.self_token), role, route);
            }
            FnArg::Typed(input) if matches!(*input.ty, Type::Reference(_)) => {
                let is_whole = matches!(*input.pat, Pat::Ident(PatIdent { subpat: None, .. }));
                for binding in bindings(&input.pat) {
                    desugarer.bind_input(
                        &binding.ident,
                        Role::Parameter,
                        route(&input.ty).filter(|_| is_whole),
                    );
                }
                inputs.push(None);
            }
            FnArg::Typed(input) => inputs.push(Some(desugarer.bind_varying(&input.pat, &mut parts))),
        }
    }
    let block = desugarer.block_after(parts, body);
    Body { inputs, block, reused_names: desugarer.scope.reused_names }
}
