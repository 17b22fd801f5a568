//! `if`, `match`, `&&`, `||` and `return`. Where lanes disagree, both sides run, each under its mask.

use proc_macro2::TokenStream;
use syn::{Arm, BinOp, Expr, ExprBinary, ExprIf, ExprLet, ExprMatch, ExprReturn, ExprTry, Pat, parse_quote};

use super::pattern::{self, split_guard};
use super::scope::{Binding, exits, exits_of, mentions};
use super::{Lowering, Use, blank, unwrapped};
use crate::names::code;

/// Whether lowered code needs the mask of its own branch.
fn reads_mask(lowered: &TokenStream) -> bool {
    mentions(lowered, &syn::Ident::new("active", proc_macro2::Span::mixed_site()))
}

/// Whether a condition is a `let`, or a chain with one in it.
pub fn binds(condition: &Expr) -> bool {
    match unwrapped(condition) {
        Expr::Binary(ExprBinary { left, op: BinOp::And(_), right, .. }) => binds(left) || binds(right),
        other => matches!(other, Expr::Let(_)),
    }
}

fn under_mask(mask: &TokenStream, branch: &TokenStream) -> TokenStream {
    if reads_mask(branch) { code!({ let mut active = active & #mask; #branch }) } else { code!({ #branch }) }
}

impl Lowering<'_> {
    /// The contents of a block that evaluates `expr`.
    fn arm(&mut self, expr: &Expr, usage: Use) -> TokenStream {
        match (expr, usage) {
            (Expr::Block(block), _) if block.label.is_none() => self.statements(&block.block.stmts, usage),
            (_, Use::Value) => self.value(expr),
            (_, Use::Effect) => self.effect(expr),
        }
    }

    fn masked(&mut self, usage: Use, lower: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        self.conditionally(true, |this| this.skippable(usage, lower))
    }

    pub(super) fn if_else(&mut self, branch: &ExprIf, usage: Use) -> TokenStream {
        let otherwise = branch.else_branch.as_ref().map(|(_, otherwise)| &**otherwise);
        let lower_otherwise = |this: &mut Self| match otherwise {
            Some(otherwise) => this.arm(otherwise, usage),
            None => (usage == Use::Value).then(blank).unwrap_or_default(),
        };
        if binds(&branch.cond) {
            let (then, otherwise) =
                (&branch.then_branch, otherwise.map_or_else(|| code!({}), |otherwise| code!(#otherwise)));
            let plain = match unwrapped(&branch.cond) {
                Expr::Binary(ExprBinary { left, right, .. }) => {
                    parse_quote!(if #left { if #right #then else #otherwise } else #otherwise)
                }
                Expr::Let(ExprLet { pat, expr, .. }) => {
                    parse_quote!(match (#expr) { #pat => #then, _ => #otherwise })
                }
                other => other.clone(),
            };
            let lowered = self.arm(&plain, usage);
            return code!({ #lowered });
        }
        if self.scope.is_uniform(&branch.cond) {
            let condition = self.copied_scalar(&branch.cond);
            let then = self.conditionally(false, |this| this.statements(&branch.then_branch.stmts, usage));
            let otherwise = self.conditionally(false, lower_otherwise);
            return code!(if #condition { #then } else { #otherwise });
        }

        let condition = self.value(&branch.cond);
        let then = self.masked(usage, |this| this.statements(&branch.then_branch.stmts, usage));
        let lowered_otherwise = self.masked(usage, lower_otherwise);
        if exits(&branch.then_branch.stmts).any()
            || otherwise.is_some_and(|otherwise| exits_of(otherwise).any())
        {
            let value = (usage == Use::Value).then(|| code!(condition.select(then, otherwise)));
            return code!({
                let condition = #condition;
                let waiting = active & !condition;
                active = active & condition;
                let then = { #then };
                let through = ::core::mem::replace(&mut active, waiting);
                let otherwise = { #lowered_otherwise };
                active = active | through;
                #value
            });
        }
        let masked_then = under_mask(&code!(condition), &then);
        let masked_otherwise = under_mask(&code!(!condition), &lowered_otherwise);
        match usage {
            Use::Value => {
                code!({ let condition = #condition; condition.select(#masked_then, #masked_otherwise) })
            }
            Use::Effect if otherwise.is_none() => code!({ let condition = #condition; #masked_then }),
            Use::Effect => code!({ let condition = #condition; #masked_then #masked_otherwise }),
        }
    }

    pub(super) fn short_circuit(&mut self, ExprBinary { left, op, right, .. }: &ExprBinary) -> TokenStream {
        let is_and = matches!(op, BinOp::And(_));
        if self.scope.is_uniform(left) || exits_of(right).any() {
            let branch = if is_and {
                parse_quote!(if (#left) { (#right) } else { false })
            } else {
                parse_quote!(if (#left) { true } else { (#right) })
            };
            let lowered = self.if_else(&branch, Use::Value);
            return code!((#lowered));
        }
        let (left, right) = (self.value(left), self.masked(Use::Value, |this| this.value(right)));
        let (operator, undecided) = if is_and { (code!(&), code!(left)) } else { (code!(|), code!(!left)) };
        if !reads_mask(&right) {
            return code!((#left #operator #right));
        }
        let right = under_mask(&undecided, &right);
        code!(({ let left = #left; left #operator #right }))
    }

    pub(super) fn match_arms(
        &mut self,
        ExprMatch { expr: scrutinee, arms, .. }: &ExprMatch,
        usage: Use,
    ) -> TokenStream {
        let guards_are_uniform = arms
            .iter()
            .filter_map(|arm| split_guard(&arm.pat).1)
            .all(|guard| self.scope.is_uniform(guard) && !binds(guard));
        if !(self.scope.is_uniform(scrutinee) && guards_are_uniform) {
            return self.varying_match(scrutinee, arms, usage);
        }
        let scrutinee = self.scalar(scrutinee);
        let arms = arms.iter().map(|Arm { pat, body, .. }| {
            self.conditionally(false, |this| {
                let (pattern, guard) = split_guard(pat);
                guard.map(|guard| this.scalar(guard));
                this.scope.bind_pattern(pattern, Binding::Uniform);
                let body = this.arm(body, usage);
                code!(#pat => { #body })
            })
        });
        let arms: Vec<_> = arms.collect();
        code!(match #scrutinee { #(#arms)* })
    }

    /// Rewrites a `match` as a chain of `if`s. The compiler has checked that the last arm takes the rest.
    fn varying_match(&mut self, scrutinee: &Expr, arms: &[Arm], usage: Use) -> TokenStream {
        let (name, scope) = (self.temporary("matched"), self.scope.enter());
        let value = self.value(scrutinee);
        let binding = self.bind_varying(&parse_quote!(#name), &value);
        let mut chain: Option<Expr> = None;
        for Arm { pat, body, .. } in arms.iter().rev() {
            let (pat, guard) = split_guard(pat);
            let pattern::Taken { test, bindings } =
                pattern::take_apart(pat, &parse_quote!(#name), self.errors);
            if let Some(guard) = guard.filter(|guard| binds(guard)) {
                self.scope.leave(scope);
                return self
                    .refuse(guard, "a guard cannot bind variables here; put the `if let` inside the arm");
            }
            let guard = guard.map(|guard| code!(&& ({ #(#bindings)* (#guard) })));
            chain = Some(match chain {
                Some(rest) => parse_quote!(if (#test) #guard { #(#bindings)* #body } else { #rest }),
                None => parse_quote!({ #(#bindings)* #body }),
            });
        }
        let lowered = chain.map(|chain| self.arm(&chain, usage));
        self.scope.leave(scope);
        code!({ #binding #lowered })
    }

    pub(super) fn let_else(&mut self, pattern: &Pat, value: &Expr, otherwise: &Expr) -> TokenStream {
        let (name, value) = (self.temporary("matched"), self.value(value));
        let binding = self.bind_varying(&parse_quote!(#name), &value);
        let pattern::Taken { test, bindings } =
            pattern::take_apart(pattern, &parse_quote!(#name), self.errors);
        let exit = self.effect(&parse_quote!(if !(#test) #otherwise));
        let bindings = self.bind_parts(&bindings);
        code!(#binding #exit #bindings)
    }

    pub(super) fn question_mark(&mut self, ExprTry { expr, .. }: &ExprTry) -> TokenStream {
        let name = self.temporary("present");
        self.value(&parse_quote!(match (#expr) { Some(#name) => #name, None => return ::core::option::Option::None }))
    }

    /// Switches the active lanes off, after `record` has noted where they go.
    pub(super) fn leave(&mut self, record: &TokenStream) -> TokenStream {
        (self.may_have_left, self.unconditional) = (true, false);
        code!(#record active = __pvl::Mask::none(simd);)
    }

    pub(super) fn early_return(&mut self, exit: &ExprReturn) -> TokenStream {
        let value = exit.expr.as_ref().map_or_else(blank, |value| self.value(value));
        self.leave(&code!(let value = #value; returned.assign(active, value);))
    }
}
