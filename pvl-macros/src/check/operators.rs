//! An operator takes no mask, so its body runs for the lanes that are switched off too. It must be harmless there.

use crate::errors::Errors;
use crate::form::{Body, Callee, Expr, Head, Kind};
use crate::syntax::{is_number, owner};

pub fn needs_no_mask(body: &Body) -> syn::Result<()> {
    let mut errors = Errors::default();
    body.block.children().for_each(|child| check(child, &mut errors));
    errors.finish()
}

fn check(expr: &Expr, errors: &mut Errors) {
    let what = match &expr.kind {
        Kind::Assertion(_) => Some("panic"),
        _ if expr.is_uniform() => None,
        Kind::Call(call) if !builds_a_standard_type(&call.callee) => Some("call a function"),
        Kind::Index { index, .. } if !index.is_uniform() => Some("have a varying index"),
        Kind::Loop(repeat) if !is_bounded(&repeat.head) => Some("loop for a varying time"),
        _ => None,
    };
    match what {
        Some(what) => errors.add(
            expr.bare(),
            format!("an operator cannot {what} in lanes; write out arithmetic and struct literals, or use a `#[lanewise]` function in place of the operator"),
        ),
        None => expr.kind.children().into_iter().for_each(|child| check(child, errors)),
    }
}

fn builds_a_standard_type(callee: &Callee) -> bool {
    let Callee::Associated(function) = callee else { return false };
    let is_of = function.path.segments.last().is_some_and(|name| name.ident == "of");
    owner(&syn::Expr::Path(function.clone())).is_some_and(|ty| {
        is_number(ty) && is_of
            || ["Vec2", "Vec3", "Vector", "Mat2", "Mat3", "Matrix"].iter().any(|name| ty == name)
    })
}

fn is_bounded(head: &Head) -> bool {
    match head {
        Head::Once => true,
        Head::Forever | Head::While(_) => false,
        Head::For { items, .. } => !items.contains(
            |part| matches!(&part.kind, Kind::Range(range) if range.end.is_none() || !part.is_uniform()),
        ),
    }
}
