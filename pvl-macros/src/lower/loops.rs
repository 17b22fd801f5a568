//! Loops. They run until no lane is left in them; a lane that leaves waits, switched off, for the rest.

use proc_macro2::TokenStream;
use syn::{
    Block, Expr, ExprBlock, ExprBreak, ExprContinue, ExprForLoop, ExprLoop, ExprWhile, Ident, Label,
    Lifetime, RangeLimits, parse_quote,
};

use super::scope::{Binding, bindings, exits};
use super::{Lowering, MUST_SKIP, Use, unwrapped};
use crate::names::code;

/// A loop or labelled block that is being lowered, with the variables that its exits write.
#[derive(Clone)]
pub struct Loop {
    label: Option<Lifetime>,
    is_block: bool,
    /// The lanes that have left it.
    finished: Ident,
    /// The lanes that wait for its next round.
    continued: Ident,
    /// The values of `break`, if they are used.
    value: Option<Ident>,
}

impl Lowering<'_> {
    /// Lowers the inside of a loop, and declares and settles the masks around it.
    fn with_exits(
        &mut self,
        label: Option<&Label>,
        is_block: bool,
        usage: Use,
        inside: impl FnOnce(&mut Self, &Loop) -> TokenStream,
    ) -> TokenStream {
        let exits = Loop {
            label: label.map(|label| label.name.clone()),
            is_block,
            finished: self.temporary("finished"),
            continued: self.temporary("continued"),
            value: (usage == Use::Value).then(|| self.temporary("value")),
        };
        self.loops.push(exits.clone());
        let inside = self.conditionally(true, |this| inside(this, &exits));
        self.loops.pop();
        self.cost += MUST_SKIP;
        let (finished, value) = (&exits.finished, &exits.value);
        let declared = value.as_ref().map(|value| code!(let mut #value = simd.blank();));
        code!({
            let mut #finished = __pvl::Mask::none(simd);
            #declared
            #inside
            active = active | #finished;
            #value
        })
    }

    /// One round of a loop, which ends the loop if no lane is left.
    fn round(&mut self, body: &Block, Loop { continued, .. }: &Loop) -> TokenStream {
        let had_left = std::mem::take(&mut self.may_have_left);
        let body = self.statements(&body.stmts, Use::Effect);
        self.may_have_left |= had_left;
        code! {
            if !active.any() { break; }
            let mut #continued = __pvl::Mask::none(simd);
            { #body }
            active = active | #continued;
        }
    }

    /// Lets the lanes for which `condition` is false leave the loop.
    fn keep_only(condition: &TokenStream, Loop { finished, .. }: &Loop) -> TokenStream {
        code! {
            let condition = #condition;
            #finished = #finished | active & !condition;
            active = active & condition;
        }
    }

    pub(super) fn endless_loop(&mut self, endless: &ExprLoop, usage: Use) -> TokenStream {
        self.with_exits(endless.label.as_ref(), false, usage, |this, exits| {
            let round = this.round(&endless.body, exits);
            code!(loop { #round })
        })
    }

    pub(super) fn while_loop(&mut self, ExprWhile { label, cond, body, .. }: &ExprWhile) -> TokenStream {
        if super::branch::binds(cond) {
            return self
                .endless_loop(&parse_quote!(#label loop { if #cond #body else { break } }), Use::Effect);
        }
        self.with_exits(label.as_ref(), false, Use::Effect, |this, exits| {
            let condition = this.skippable(Use::Value, |this| this.value(cond));
            let (test, round) = (Self::keep_only(&condition, exits), this.round(body, exits));
            code!(loop { #test #round })
        })
    }

    pub(super) fn for_loop(&mut self, each: &ExprForLoop) -> TokenStream {
        let ExprForLoop { label, pat, expr: items, body, .. } = each;
        let is_uniform = self.scope.is_uniform(items);
        if let (false, Expr::Range(range)) = (is_uniform, unwrapped(items)) {
            return self.varying_range(each, range);
        }
        let items = if is_uniform {
            self.scalar(items)
        } else {
            let array = self.value(items);
            code!(#array.into_parts())
        };
        let bind_item = |this: &mut Self| {
            if is_uniform && bindings(pat).iter().all(|binding| binding.mutability.is_none()) {
                this.scope.bind_pattern(pat, Binding::Uniform);
                return code!(let #pat = item;);
            }
            this.bind_varying(pat, &if is_uniform { code!(item.in_every_lane(simd)) } else { code!(item) })
        };
        if exits(&body.stmts).any() {
            return self.with_exits(label.as_ref(), false, Use::Effect, |this, exits| {
                let (item, round) = (bind_item(this), this.round(body, exits));
                code!(for item in #items { #item #round })
            });
        }
        // All lanes make every round, so no mask changes.
        self.cost += MUST_SKIP;
        self.conditionally(false, |this| {
            let (item, body) = (bind_item(this), this.statements(&body.stmts, Use::Effect));
            code!(for item in #items { #item #body })
        })
    }

    fn varying_range(&mut self, each: &ExprForLoop, range: &syn::ExprRange) -> TokenStream {
        let Some(start) = &range.start else { return self.refuse(range, "give this range a start") };
        let (start, end) = (self.value(start), range.end.as_ref().map(|end| self.value(end)));
        let first_round = match (&end, range.limits) {
            (None, _) => code!(active),
            (Some(_), RangeLimits::HalfOpen(_)) => code!(next.lt(end)),
            (Some(_), RangeLimits::Closed(_)) => code!(next.le(end)),
        };
        // A closed range may end at the largest integer, so it is tested before the increment.
        let next_round =
            if let RangeLimits::Closed(_) = range.limits { code!(item.lt(end)) } else { first_round.clone() };
        let end = end.map(|end| code!(let end = #end;));
        let rounds = self.with_exits(each.label.as_ref(), false, Use::Effect, |this, exits| {
            let test = Self::keep_only(&code!(more), exits);
            let (item, round) = (this.bind_varying(&each.pat, &code!(item)), this.round(&each.body, exits));
            code!(loop {
                #test
                let item = next;
                next = next + simd.splat(1);
                more = #next_round;
                #item
                #round
            })
        });
        code!(let mut next = #start; #end let mut more = #first_round; #rounds)
    }

    pub(super) fn labelled_block(&mut self, block: &ExprBlock, usage: Use) -> TokenStream {
        self.with_exits(block.label.as_ref(), true, usage, |this, exits| {
            let body = this.statements(&block.block.stmts, usage);
            match &exits.value {
                Some(values) => {
                    code!(let value = { #body }; __pvl::Varying::assign(&mut #values, active, value);)
                }
                None => code!({ #body }),
            }
        })
    }

    /// `None` leaves a stray `break` to the scalar function's own error.
    fn exits_of_loop(&self, label: Option<&Lifetime>) -> Option<Loop> {
        self.loops
            .iter()
            .rev()
            .find(|exits| if label.is_some() { exits.label.as_ref() == label } else { !exits.is_block })
            .cloned()
    }

    pub(super) fn break_loop(&mut self, exit: &ExprBreak) -> TokenStream {
        let Some(Loop { finished, value: values, .. }) = self.exits_of_loop(exit.label.as_ref()) else {
            return TokenStream::new();
        };
        let value = match (&exit.expr, values) {
            (Some(value), Some(values)) => {
                let value = self.value(value);
                code!(let value = #value; __pvl::Varying::assign(&mut #values, active, value);)
            }
            (Some(value), None) => self.effect(value),
            (None, _) => TokenStream::new(),
        };
        self.leave(&code!(#value #finished = #finished | active;))
    }

    pub(super) fn continue_loop(&mut self, exit: &ExprContinue) -> TokenStream {
        let Some(Loop { continued, .. }) = self.exits_of_loop(exit.label.as_ref()) else {
            return TokenStream::new();
        };
        self.leave(&code!(#continued = #continued | active;))
    }
}
