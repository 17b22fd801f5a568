//! Loops, labelled blocks, and where each `break`, `continue` and `return` goes.

use syn::{
    ExprBlock, ExprBreak, ExprContinue, ExprForLoop, ExprLoop, ExprReturn, ExprWhile, Lifetime, parse_quote,
};

use super::block::is_immutable;
use super::branch::binds;
use super::state::{Destination, DestinationKind, Desugarer};
use crate::form::{Head, Id, Item, Kind, Loop};

impl Desugarer {
    pub fn labelled_block(&mut self, block: &ExprBlock) -> Kind {
        self.inside(DestinationKind::Block, block.label.as_ref(), |this, id| {
            Kind::Loop(Box::new(Loop { id, head: Head::Once, body: this.block(&block.block) }))
        })
    }

    pub fn endless_loop(&mut self, endless: &ExprLoop) -> Kind {
        self.inside(DestinationKind::Loop, endless.label.as_ref(), |this, id| {
            Kind::Loop(Box::new(Loop { id, head: Head::Forever, body: this.block(&endless.body) }))
        })
    }

    pub fn while_loop(&mut self, ExprWhile { label, cond, body, .. }: &ExprWhile) -> Kind {
        if binds(cond) {
            return self.endless_loop(&parse_quote!(#label loop { if #cond #body else { break } }));
        }
        self.inside(DestinationKind::Loop, label.as_ref(), |this, id| {
            let head = Head::While(this.expression(cond));
            Kind::Loop(Box::new(Loop { id, head, body: this.block(body) }))
        })
    }

    pub fn for_loop(&mut self, each: &ExprForLoop) -> Kind {
        let items = self.expression(&each.expr);
        if !items.is_uniform()
            && let Some(simpler) = self.loop_over_stream(each, &items)
        {
            return simpler;
        }
        self.inside(DestinationKind::Loop, each.label.as_ref(), |this, id| {
            let mut parts = Vec::new();
            let item = if items.is_uniform() && is_immutable(&each.pat) {
                let bindings = this.bind_uniform(&each.pat);
                this.route_item(&each.pat, &bindings, &items);
                Item::Uniform((*each.pat).clone())
            } else {
                Item::Varying(this.bind_varying(&each.pat, &mut parts))
            };
            let body = this.block_after(parts, &each.body);
            Kind::Loop(Box::new(Loop { id, head: Head::For { items, item }, body }))
        })
    }

    /// `None` leaves a stray `break` to the scalar function's own error.
    fn destination(&self, label: Option<&Lifetime>) -> Option<Id> {
        let is_meant = |destination: &&Destination| match label {
            Some(_) => destination.label.as_ref() == label,
            None => destination.kind == DestinationKind::Loop,
        };
        self.destinations.iter().rfind(is_meant).map(|destination| destination.id)
    }

    pub fn early_return(&mut self, exit: &ExprReturn) -> Kind {
        let closure =
            self.destinations.iter().rfind(|destination| destination.kind == DestinationKind::Closure);
        let to = closure.map_or(Id::FUNCTION, |closure| closure.id);
        Kind::Break { to, value: exit.expr.as_deref().map(|value| self.boxed(value)) }
    }

    pub fn break_loop(&mut self, exit: &ExprBreak) -> Kind {
        let Some(to) = self.destination(exit.label.as_ref()) else { return Kind::Constant };
        Kind::Break { to, value: exit.expr.as_deref().map(|value| self.boxed(value)) }
    }

    pub fn continue_loop(&mut self, exit: &ExprContinue) -> Kind {
        self.destination(exit.label.as_ref()).map_or(Kind::Constant, Kind::Continue)
    }
}
