//! Splits `let (a, b) = (x, y);` into two `let`s, so that each is uniform, hoisted or cached by itself.

use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Item, Local, Pat, Stmt, parse_quote};

use super::scope::{bindings, mentions};

pub fn desugared(body: &Block) -> Block {
    let mut body = body.clone();
    SplitTuples.visit_block_mut(&mut body);
    body
}

struct SplitTuples;

impl VisitMut for SplitTuples {
    fn visit_block_mut(&mut self, block: &mut Block) {
        visit_mut::visit_block_mut(self, block);
        let statements = std::mem::take(&mut block.stmts).into_iter();
        block.stmts =
            statements.flat_map(|statement| split(&statement).unwrap_or_else(|| vec![statement])).collect();
    }

    fn visit_item_mut(&mut self, _item: &mut Item) {}
}

fn split(statement: &Stmt) -> Option<Vec<Stmt>> {
    let Stmt::Local(Local { attrs, pat: Pat::Tuple(patterns), init: Some(init), .. }) = statement else {
        return None;
    };
    let (Expr::Tuple(values), None) = (&*init.expr, &init.diverge) else { return None };
    let parts: Vec<_> = patterns.elems.iter().zip(&values.elems).collect();
    let would_shadow = parts.iter().enumerate().any(|(number, (pattern, _))| {
        let is_read_later = |name| parts[number + 1..].iter().any(|(_, value)| mentions(value, name));
        bindings(pattern).iter().any(|binding| is_read_later(&binding.ident))
    });
    let is_one_to_one = patterns.elems.len() == values.elems.len()
        && !patterns.elems.iter().any(|pattern| matches!(pattern, Pat::Rest(_) | Pat::Or(_)));
    (is_one_to_one && !would_shadow).then(|| {
        parts.iter().map(|(pattern, value)| parse_quote!(#(#attrs)* let #pattern = #value;)).collect()
    })
}
