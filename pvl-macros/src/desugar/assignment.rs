//! Assignment. `a += b` becomes `a = a + b`.

use syn::spanned::Spanned;
use syn::{BinOp, ExprAssign, ExprBinary, parse_quote_spanned};

use super::state::{Desugarer, scalar_only};
use crate::form::{Block, Expr, Kind};
use crate::syntax::unwrapped;

/// The operator that `op=` applies.
fn plain_operator(compound: BinOp) -> Option<BinOp> {
    let span = compound.span();
    Some(match compound {
        BinOp::AddAssign(_) => parse_quote_spanned!(span=> +),
        BinOp::SubAssign(_) => parse_quote_spanned!(span=> -),
        BinOp::MulAssign(_) => parse_quote_spanned!(span=> *),
        BinOp::DivAssign(_) => parse_quote_spanned!(span=> /),
        BinOp::RemAssign(_) => parse_quote_spanned!(span=> %),
        BinOp::BitAndAssign(_) => parse_quote_spanned!(span=> &),
        BinOp::BitOrAssign(_) => parse_quote_spanned!(span=> |),
        BinOp::BitXorAssign(_) => parse_quote_spanned!(span=> ^),
        BinOp::ShlAssign(_) => parse_quote_spanned!(span=> <<),
        BinOp::ShrAssign(_) => parse_quote_spanned!(span=> >>),
        _ => return None,
    })
}

impl Desugarer {
    pub fn assignment(&mut self, assignment: &ExprAssign) -> Kind {
        let value = self.boxed(&assignment.right);
        Kind::Assign { value, place: Box::new(self.place(&assignment.left)) }
    }

    /// `None` if the operator does not assign.
    pub fn compound_assignment(&mut self, binary: &ExprBinary) -> Option<Kind> {
        let operator = plain_operator(binary.op)?;
        let mut right = self.expression(&binary.right);
        let left = self.boxed(&binary.left);
        if left.has_effects() {
            let message = "this index has side effects; compute it with `let` first";
            return Some(scalar_only(&binary.left, message, vec![right, *left]));
        }
        // Rust evaluates the right side first, and it may change the place.
        let mut statements = Vec::new();
        if right.has_effects() {
            self.name_operand(&mut right, &mut statements);
        }
        let syntax = syn::Expr::Binary(binary.clone());
        let value = Box::new(self.node(Kind::Binary { left, operator, right: Box::new(right) }, &syntax));
        let assignment = Kind::Assign { value, place: Box::new(self.place(&binary.left)) };
        if statements.is_empty() {
            return Some(assignment);
        }
        let tail = Some(Box::new(self.node(assignment, &syntax)));
        Some(Kind::Block(Block { statements, tail, movable_items: None }))
    }

    /// The left side of an assignment, which is not read, and so is neither cached nor reordered.
    fn place(&mut self, syntax: &syn::Expr) -> Expr {
        let kind = match unwrapped(syntax) {
            syn::Expr::Tuple(places) => {
                Kind::Tuple(places.elems.iter().map(|place| self.place(place)).collect())
            }
            syn::Expr::Field(field) => {
                Kind::Field { base: Box::new(self.place(&field.base)), member: field.member.clone() }
            }
            syn::Expr::Index(element) => {
                Kind::Index { base: Box::new(self.place(&element.expr)), index: self.boxed(&element.index) }
            }
            _ => return self.expression(syntax),
        };
        self.node(kind, syntax)
    }
}
