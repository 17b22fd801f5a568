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
mod scope;
mod source;
mod state;
mod stream;
#[cfg(test)]
mod tests;

use syn::{FnArg, Ident, ReceiverKind, Signature, Type};

use crate::form::{Body, Role};
use crate::parse::Kernel;
use crate::syntax::bindings;
use state::Desugarer;

pub fn kernel(kernel: &Kernel) -> Body {
    let mut desugarer = Desugarer::new(&kernel.function.block);
    desugarer.kernel = Some(kernel.function.clone());
    desugarer.scope.bind(&kernel.pair.name, Role::Pair);
    desugarer.scope.bind(&kernel.target.name, Role::Target);
    desugarer.scope.bind(&kernel.source.name, Role::Source);
    for parameter in &kernel.parameters {
        desugarer.scope.bind(&parameter.name, Role::Parameter);
    }
    for name in kernel.pair_parameters() {
        desugarer.scope.bind(name, Role::Varying);
    }
    let block = desugarer.block(&kernel.function.block);
    Body { inputs: Vec::new(), block, reused_names: desugarer.scope.reused_names }
}

pub fn helper(signature: &Signature, body: &syn::Block) -> Body {
    let mut desugarer = Desugarer::new(body);
    let mut inputs = Vec::new();
    let mut parts = Vec::new();
    for input in &signature.inputs {
        match input {
            FnArg::Receiver(receiver) => {
                let is_borrowed = matches!(receiver.kind, ReceiverKind::Reference(..));
                let role = if is_borrowed { Role::Parameter } else { Role::Uniform };
                desugarer.scope.bind(&Ident::from(receiver.self_token), role);
            }
            FnArg::Typed(input) if matches!(*input.ty, Type::Reference(_)) => {
                for binding in bindings(&input.pat) {
                    desugarer.scope.bind(&binding.ident, Role::Parameter);
                }
                inputs.push(None);
            }
            FnArg::Typed(input) => inputs.push(Some(desugarer.bind_varying(&input.pat, &mut parts))),
        }
    }
    let block = desugarer.block_after(parts, body);
    Body { inputs, block, reused_names: desugarer.scope.reused_names }
}
