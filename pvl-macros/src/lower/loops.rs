//! Loops and exits. A loop runs until no lane is left in it; a lane that leaves waits, switched off.

use proc_macro2::TokenStream;

use super::lanes::Lanes;
use super::state::{LoopMasks, Lowering, MUST_SKIP, Use};
use crate::form::{Block, Expr, Head, Id, Item, Kind, Loop, Range};
use crate::names::{code, label};

/// Lets the lanes for which `condition` is false leave the loop.
fn keep_only(condition: &TokenStream, LoopMasks { finished, .. }: &LoopMasks) -> TokenStream {
    code! {
        let condition = #condition;
        #finished = #finished | active & !condition;
        active = active & condition;
    }
}

impl Lowering {
    pub fn repeat(&mut self, repeat: &Loop, usage: Use) -> TokenStream {
        let Loop { id, head, body } = repeat;
        let statements = match head {
            Head::Once => return self.labelled_block(*id, body, usage),
            Head::Forever => {
                return self.with_exits(*id, usage, |this, masks| {
                    let round = this.round(body, masks);
                    code!(loop { #round })
                });
            }
            Head::While(condition) => self.with_exits(*id, Use::Effect, |this, masks| {
                let condition = this.skippable_value(|this| this.value(condition));
                let test = keep_only(&condition.bare, masks);
                let round = this.round(body, masks);
                code!(loop { #test #round })
            }),
            Head::For { items, item } => match &items.kind {
                Kind::Range(range) if !items.is_uniform() => self.varying_range(repeat, range, item),
                _ => self.for_loop(repeat, items, item),
            },
        };
        let blank = usage.blank();
        code!({ #statements #blank })
    }

    /// Lowers the inside of a loop, and declares and settles the masks around it.
    fn with_exits(
        &mut self,
        id: Id,
        usage: Use,
        inside: impl FnOnce(&mut Self, &LoopMasks) -> TokenStream,
    ) -> TokenStream {
        let masks = LoopMasks {
            finished: self.temporary("finished"),
            continued: self.temporary("continued"),
            value: (usage == Use::Value).then(|| self.temporary("value")),
        };
        self.loops.insert(id, masks.clone());
        let inside = self.conditionally(true, |this| inside(this, &masks));
        self.cost += MUST_SKIP;
        let LoopMasks { finished, value, .. } = masks;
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
    fn round(&mut self, body: &Block, LoopMasks { continued, .. }: &LoopMasks) -> TokenStream {
        let had_left = std::mem::take(&mut self.may_have_left);
        let body = self.loop_body(body);
        self.may_have_left |= had_left;
        code! {
            if !active.any() { break; }
            let mut #continued = __pvl::Mask::none(simd);
            { #body }
            active = active | #continued;
        }
    }

    fn bind_item(&mut self, item: &Item, value: &TokenStream) -> TokenStream {
        match item {
            Item::Uniform(pattern) => code!(let #pattern = item;),
            Item::Varying(binding) => {
                let pattern = self.declare(binding);
                code!(let #pattern = #value;)
            }
        }
    }

    /// A loop over a uniform iterator or a varying array, which makes the same rounds in every lane.
    fn for_loop(&mut self, Loop { id, body, .. }: &Loop, items: &Expr, item: &Item) -> TokenStream {
        let value = if items.is_uniform() { code!(item.in_every_lane(simd)) } else { code!(item) };
        let items = if items.is_uniform() {
            let scalar = self.scalar(items);
            self.checked_scalar(items, scalar)
        } else {
            let array = self.value(items);
            code!(#array.into_parts())
        };
        if body.has_exits() {
            return self.with_exits(*id, Use::Effect, |this, masks| {
                let item = this.bind_item(item, &value);
                let round = this.round(body, masks);
                // An iterator may panic for an item that no lane would get to.
                code!(for item in #items { #item #round if !active.any() { break; } })
            });
        }
        // All lanes make every round, so no mask changes.
        self.cost += MUST_SKIP;
        self.conditionally(false, |this| {
            let item = this.bind_item(item, &value);
            let body = this.loop_body(body);
            code!(for item in #items { #item { #body } })
        })
    }

    fn varying_range(&mut self, Loop { id, body, .. }: &Loop, range: &Range, item: &Item) -> TokenStream {
        let start = self.value(range.start.as_ref().expect("the check refuses a range without a start")).bare;
        let end = range.end.as_ref().map(|end| self.value(end).bare);
        let first_round = match end {
            None => code!(active),
            Some(_) if range.is_closed => code!(next.le(end)),
            Some(_) => code!(next.lt(end)),
        };
        // A closed range may end at the largest integer, so it is tested before the increment.
        let next_round = if range.is_closed { code!(item.lt(end)) } else { first_round.clone() };
        let end = end.map(|end| code!(let end = #end;));
        let rounds = self.with_exits(*id, Use::Effect, |this, masks| {
            let test = keep_only(&code!(more), masks);
            let item = this.bind_item(item, &code!(item));
            let round = this.round(body, masks);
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

    fn labelled_block(&mut self, id: Id, body: &Block, usage: Use) -> TokenStream {
        self.with_exits(id, usage, |this, masks| {
            let body = this.block(body, usage);
            match &masks.value {
                Some(values) => {
                    code!(let value = { #body }; __pvl::Varying::assign(&mut #values, active, value);)
                }
                None => code!({ #body }),
            }
        })
    }

    pub fn break_to(&mut self, to: Id, value: Option<&Expr>) -> TokenStream {
        if to == Id::FUNCTION {
            return self.return_from_function(value);
        }
        let LoopMasks { finished, value: values, .. } = self.loops[&to].clone();
        let value = match (value, values) {
            (Some(value), Some(values)) => {
                let value = self.value(value).bare;
                code!(let value = #value; __pvl::Varying::assign(&mut #values, active, value);)
            }
            (Some(value), None) => self.effect(value),
            (None, _) => TokenStream::new(),
        };
        self.leave(&code!(#value #finished = #finished | active;))
    }

    fn return_from_function(&mut self, value: Option<&Expr>) -> TokenStream {
        let value = value.map_or_else(Lanes::blank, |value| self.value(value)).bare;
        if self.divergence > 0 {
            self.returns.by_mask = true;
            return self.leave(&code!(let value = #value; returned.assign(active, value);));
        }
        // No lane is waiting for another side of a branch, so the rest of the function can be jumped over.
        self.unconditional = false;
        let body = self.returns.by_jump.get_or_insert_with(|| label("body", 0));
        code!(let value = #value; break #body value;)
    }

    pub fn continue_to(&mut self, to: Id) -> TokenStream {
        let continued = self.loops[&to].continued.clone();
        self.leave(&code!(#continued = #continued | active;))
    }

    /// Switches the active lanes off, after `record` has noted where they go.
    fn leave(&mut self, record: &TokenStream) -> TokenStream {
        self.may_have_left = true;
        self.unconditional = false;
        code!(#record active = __pvl::Mask::none(simd);)
    }
}
