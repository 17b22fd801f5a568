//! Evaluates operands that can switch lanes off, such as `x?`, before the operation that uses them.
//!
//! Otherwise a division, a look-up or a helper would act on the lanes that have just left.

use proc_macro2::TokenStream;
use syn::{BinOp, Expr, Stmt, parse_quote};

use super::Lowering;
use super::scope::{Binding, exits_of};

/// The operands of an operation that reads the mask or takes scalars, in the order of their evaluation.
fn operands(expr: &mut Expr) -> Vec<&mut Expr> {
    match expr {
        Expr::Binary(binary)
            if matches!(binary.op, BinOp::Div(_) | BinOp::Rem(_) | BinOp::Shl(_) | BinOp::Shr(_)) =>
        {
            vec![&mut binary.left, &mut binary.right]
        }
        Expr::Call(call) => call.args.iter_mut().collect(),
        Expr::MethodCall(call) => [&mut *call.receiver].into_iter().chain(&mut call.args).collect(),
        Expr::Index(element) => {
            let mut operands = path_operands(&mut element.expr);
            operands.push(&mut element.index);
            operands
        }
        Expr::Field(field) => path_operands(&mut field.base),
        _ => Vec::new(),
    }
}

/// `table[a].row[b]` is one operation, since its parts need not be values that lanes can hold.
fn path_operands(base: &mut Expr) -> Vec<&mut Expr> {
    if matches!(base, Expr::Index(_) | Expr::Field(_)) { operands(base) } else { vec![base] }
}

impl Lowering<'_> {
    /// Lowers `a / b?` as `{ let x = a; let y = b?; x / y }`.
    pub(super) fn after_operands(&mut self, expr: &Expr) -> Option<TokenStream> {
        if !exits_of(expr).any() {
            return None;
        }
        let (mut operation, mut bindings) = (expr.clone(), Vec::<Stmt>::new());
        let mut operands = operands(&mut operation);
        let last = operands.iter().rposition(|operand| exits_of(operand).any())?;
        for operand in &mut operands[..=last] {
            let is_value = !matches!(super::unwrapped(operand), Expr::Reference(_) | Expr::Range(_))
                && self.scope.variable(operand) != Some(Binding::Source);
            if is_value && !self.scope.is_uniform(operand) {
                let name = self.temporary("operand");
                bindings.push(parse_quote!(let #name = #operand;));
                **operand = parse_quote!(#name);
            }
        }
        let is_settled = !exits_of(&operation).any();
        is_settled.then(|| self.value(&parse_quote!({ #(#bindings)* #operation })))
    }
}
