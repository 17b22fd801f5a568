//! Evaluates operands that can switch lanes off, such as `x?`, before the operation that uses them.
//!
//! Otherwise a division, a look-up or a helper would act on the lanes that have just left.

use quote::ToTokens;
use syn::{BinOp, parse_quote};

use super::state::Desugarer;
use crate::form::{Action, Binding, Block, Expr, Kind, Let, Role, Statement, Variable};

/// The operands of an operation that reads the mask or takes scalars, in the order of their evaluation.
fn operands(operation: &mut Kind) -> Vec<&mut Expr> {
    match operation {
        Kind::Binary {
            left,
            operator: BinOp::Div(_) | BinOp::Rem(_) | BinOp::Shl(_) | BinOp::Shr(_),
            right,
        } => {
            vec![left, right]
        }
        Kind::Call(call) => call.arguments.iter_mut().collect(),
        Kind::Method(method) => [&mut method.receiver].into_iter().chain(&mut method.arguments).collect(),
        Kind::Index { base, index } => vec![base, index],
        Kind::Field { base, .. } | Kind::Length(base) | Kind::Borrow { value: base, .. } => vec![base],
        _ => Vec::new(),
    }
}

impl Desugarer {
    /// Turns `a / b?` into `{ let x = a; let y = b?; x / y }`.
    pub fn operands_first(&mut self, mut operation: Expr) -> Expr {
        if !operands(&mut operation.kind).iter().any(|operand| operand.has_exits()) {
            return operation;
        }
        let syntax = operation.syntax.clone();
        let depends = operation.depends.clone();
        let mut statements = Vec::new();
        self.name_operands(&mut operation, &mut statements);
        let block = Block { statements, tail: Some(Box::new(operation)), movable_items: None };
        Expr { kind: Kind::Block(block), syntax, depends }
    }

    fn name_operands(&mut self, operation: &mut Expr, statements: &mut Vec<Statement>) {
        let is_path = !matches!(operation.kind, Kind::Binary { .. } | Kind::Call(_) | Kind::Method(_));
        for (number, operand) in operands(&mut operation.kind).into_iter().enumerate() {
            let cannot_change = operand.is_uniform()
                || operand.is(Role::Pair)
                || operand.is(Role::Source)
                || matches!(operand.kind, Kind::Cached(_));
            if cannot_change {
                continue;
            }
            // `table[a].row[b]` is one operation, since its parts need not be values that lanes can hold.
            if is_path && number == 0 && matches!(operand.kind, Kind::Index { .. } | Kind::Field { .. }) {
                self.name_operands(operand, statements);
            } else {
                self.name_operand(operand, statements);
            }
        }
        operation.depends = operation.kind.dependence(self.scope.next_id());
    }

    /// Moves an operand into a `let`, and leaves its variable in its place.
    pub fn name_operand(&mut self, operand: &mut Expr, statements: &mut Vec<Statement>) {
        let name = self.temporary("operand");
        let variable = Variable { id: self.scope.new_id(), role: Role::Varying };
        let stand_in = self.node(Kind::Variable { variable, may_be_item: false }, &parse_quote!(#name));
        let value = std::mem::replace(operand, stand_in);
        let syntax = value.syntax.to_token_stream();
        let binding = Binding { variable, name, is_mutable: false };
        let action = Action::Let(Box::new(Let { binding, ty: None, value: Some(value) }));
        statements.push(Statement { action, syntax });
    }
}
