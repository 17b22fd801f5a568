//! Roughly how many simple vector operations a body takes. The runtime chooses a traversal by it.

use syn::BinOp;

use super::tree::{Block, Expr, Head, Kind};
use crate::methods;

const DIVISION: usize = 6;
/// Guesses for what the macro cannot see: a helper's body, and how often a loop runs.
const CALL: usize = 12;
const REPEATS: usize = 4;
const TABLE_ENTRY: usize = 20;

impl Block {
    pub fn cost(&self) -> usize {
        self.children().map(cost).fold(0, usize::saturating_add)
    }
}

fn cost(expr: &Expr) -> usize {
    if expr.is_uniform() || matches!(expr.kind, Kind::Cached(_)) {
        return 0;
    }
    // Reading the entry is counted where it is read.
    if let Kind::BorrowedEntry(_) = expr.kind {
        return 1;
    }
    let parts = expr.kind.children().into_iter().map(cost).fold(0, usize::saturating_add);
    let own = match &expr.kind {
        Kind::Loop(repeat) if !matches!(repeat.head, Head::Once) => return parts.saturating_mul(REPEATS),
        Kind::Binary { operator: BinOp::Div(_) | BinOp::Rem(_), .. } => DIVISION,
        Kind::Binary { .. } | Kind::Unary { .. } | Kind::Cast { .. } | Kind::If { .. } => 1,
        Kind::Method(method) => methods::cost(&method.name).unwrap_or(CALL),
        Kind::Call(_) => CALL,
        Kind::Index { index, .. } if !index.is_uniform() => TABLE_ENTRY,
        _ => 0,
    };
    parts.saturating_add(own)
}
