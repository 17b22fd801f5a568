//! Cached code beside a macro that may declare anything, and that cannot move to the cache's fill.
//!
//! The code becomes a closure in a copy of the whole body, where each name means what it does in the original.
//! The copy never runs. The closure captures nothing, so its type is enough to call it.

use proc_macro2::TokenStream;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Ident, Item, ItemFn, Stmt, parse_quote};

use super::items::Items;
use super::scope::ItemBlock;
use super::state::Desugarer;
use crate::form::Role;
use crate::names::code;
use crate::parse::AnonymousTypes;
use crate::syntax::names_in;

/// Puts a statement where it sees the same items as the current point.
struct Inserter<'a> {
    /// The blocks with items that are still to be entered, outermost first.
    blocks: &'a [&'a ItemBlock],
    statement: Option<Stmt>,
}

impl VisitMut for Inserter<'_> {
    fn visit_block_mut(&mut self, block: &mut Block) {
        if Items::of(&block.stmts).is_none() {
            return visit_mut::visit_block_mut(self, block);
        }
        let blocks = self.blocks;
        match blocks {
            [last] if last.statements == block.stmts => {
                block.stmts.splice(last.position..last.position, self.statement.take());
            }
            [first, inner @ ..] if first.statements == block.stmts => {
                self.blocks = inner;
                self.visit_stmt_mut(&mut block.stmts[first.position]);
                self.blocks = blocks;
            }
            _ => {}
        }
    }

    fn visit_item_mut(&mut self, _item: &mut Item) {}
}

impl Desugarer {
    /// An expression of `j` and the parameters that evaluates `read` as it would be here. `None` if this point
    /// has no counterpart in the user's code.
    pub fn read_in_place(&self, read: &syn::Expr) -> Option<TokenStream> {
        let ItemFn { sig: signature, block: body, .. } = self.kernel.as_ref()?;
        let blocks: Vec<&ItemBlock> = self.scope.item_blocks().collect();
        // A macro names the variables around its definition, which must be the closure's own.
        let earlier = blocks.iter().flat_map(|block| &block.statements[..block.position]);
        let definitions = earlier
            .filter(|statement| matches!(statement, Stmt::Item(Item::Macro(rules)) if rules.ident.is_some()));
        let contents = code!(#(#definitions)* #read);
        let mut inputs: Vec<Ident> = names_in(&contents);
        inputs.retain(|name| matches!(self.role(name), Some(Role::Source | Role::Parameter)));
        inputs.sort();
        inputs.dedup();

        let statement = code!({
            let read = reader.is(|(#(#inputs,)*)| { #contents });
            let _: fn(_) -> _ = read;
        };);
        let mut inserter = Inserter { blocks: &blocks, statement: Some(parse_quote!(#statement)) };
        let mut body = body.clone();
        inserter.visit_block_mut(&mut body);
        let mut parameters = signature.inputs.clone();
        let mut anonymous = AnonymousTypes::default();
        parameters.iter_mut().for_each(|parameter| anonymous.visit_fn_arg_mut(parameter));
        let output = &signature.output;
        inserter.statement.is_none().then(|| {
            code!({
                let reader = __pvl::Reader::new((#(#inputs,)*));
                let _ = |#parameters| #output #body;
                // SAFETY: the closure has been coerced to a function pointer, so it captures nothing.
                unsafe { reader.read() }
            })
        })
    }
}
