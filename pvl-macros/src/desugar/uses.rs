//! How often a body names each variable, lends it, or reads a field of it. Variables that share a name count as one.

use syn::visit::{self, Visit};
use syn::{Block, Expr, Ident, Macro};

use crate::syntax::{names_in, plain_name};

/// Each list has a name once for each time.
#[derive(Default)]
pub struct Uses {
    mentions: Vec<Ident>,
    loans: Vec<Ident>,
    field_reads: Vec<Ident>,
}

fn count(names: &[Ident], name: &Ident) -> usize {
    names.iter().filter(|&other| other == name).count()
}

/// The variable that a place is a part of.
pub fn root(place: &Expr) -> Option<&Ident> {
    match place {
        Expr::Field(field) => root(&field.base),
        Expr::Index(index) => root(&index.expr),
        Expr::Paren(inner) => root(&inner.expr),
        Expr::Group(inner) => root(&inner.expr),
        Expr::Unary(unary) => root(&unary.expr),
        _ => plain_name(place),
    }
}

impl Uses {
    pub fn of(body: &Block) -> Self {
        let mut uses = Self::default();
        uses.visit_block(body);
        uses
    }

    pub fn mentions(&self, name: &Ident) -> usize {
        count(&self.mentions, name)
    }

    /// A borrow, a method's call and a macro can each change a variable that is not `mut`, if it holds a `Cell`.
    pub fn loans(&self, name: &Ident) -> usize {
        count(&self.loans, name)
    }

    pub fn field_reads(&self, name: &Ident) -> usize {
        count(&self.field_reads, name)
    }
}

impl Visit<'_> for Uses {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Reference(borrow) => self.loans.extend(root(&borrow.expr).cloned()),
            Expr::MethodCall(call) => self.loans.extend(root(&call.receiver).cloned()),
            Expr::Call(call) => self.loans.extend(root(&call.func).cloned()),
            Expr::Field(field) => self.field_reads.extend(plain_name(&field.base).cloned()),
            Expr::Path(_) => self.mentions.extend(plain_name(expr).cloned()),
            _ => {}
        }
        visit::visit_expr(self, expr);
    }

    fn visit_macro(&mut self, call: &Macro) {
        self.mentions.extend(names_in(&call.tokens));
        self.loans.extend(names_in(&call.tokens));
    }
}
