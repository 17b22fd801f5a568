//! `if`, `if let`, let chains, `match` and `?`. All become a plain `if`, or a `match` on a uniform value.

use quote::{ToTokens, quote};
use syn::visit::Visit;
use syn::{BinOp, ExprBinary, ExprIf, ExprLet, ExprMatch, ExprTry, Pat, parse_quote};

use super::pattern::take_apart;
use super::state::Desugarer;
use crate::form::{Arm, Block, Expr, Kind};
use crate::names::label;
use crate::syntax::{Bindings, mentions, unwrapped};

/// Whether a condition is a `let`, or a chain with one in it.
pub fn binds(condition: &syn::Expr) -> bool {
    match unwrapped(condition) {
        syn::Expr::Binary(ExprBinary { left, op: BinOp::And(_), right, .. }) => binds(left) || binds(right),
        other => matches!(other, syn::Expr::Let(_)),
    }
}

fn split_guard(pattern: &Pat) -> (&Pat, Option<&syn::Expr>) {
    if let Pat::Guard(guarded) = pattern { (&guarded.pat, Some(&guarded.guard)) } else { (pattern, None) }
}

impl Desugarer {
    pub fn if_else(&mut self, branch: &ExprIf) -> Kind {
        if binds(&branch.cond) {
            let simpler = self.without_let(branch);
            return self.rewritten(&simpler);
        }
        let condition = self.boxed(&branch.cond);
        self.is_guarded = true;
        let then = Box::new(self.block_expression(&branch.then_branch));
        let otherwise = branch.else_branch.as_ref().map(|(_, otherwise)| self.boxed(otherwise));
        Kind::If { condition, then, otherwise }
    }

    /// Takes the last link off a let chain, or turns a single `if let` into a `match`.
    fn without_let(&mut self, branch: &ExprIf) -> syn::Expr {
        let then = &branch.then_branch;
        let otherwise =
            branch.else_branch.as_ref().map_or_else(|| quote!({}), |(_, otherwise)| quote!(#otherwise));
        match unwrapped(&branch.cond) {
            syn::Expr::Binary(ExprBinary { left, right, .. }) => {
                let mut bound = Bindings::default();
                bound.visit_expr(left);
                if !bound.0.iter().any(|binding| mentions(&otherwise, &binding.ident)) {
                    return parse_quote!(if #left { if #right #then else #otherwise } else #otherwise);
                }
                // The `else` must not see the variables of `left`.
                let chain = label("chain", self.scope.new_id().0);
                parse_quote!(#chain: { if #left { if #right { break #chain (#then); } } #otherwise })
            }
            syn::Expr::Let(ExprLet { pat, expr, .. }) => {
                parse_quote!(match (#expr) { #pat => #then, _ => #otherwise })
            }
            other => other.clone(),
        }
    }

    pub fn match_arms(&mut self, syntax: &ExprMatch) -> Kind {
        let scrutinee = self.expression(&syntax.expr);
        self.is_guarded = true;
        if scrutinee.is_uniform() && syntax.arms.iter().all(|arm| self.has_uniform_guard(arm)) {
            let arms = syntax.arms.iter().map(|arm| self.uniform_arm(arm)).collect();
            return Kind::Match { scrutinee: Box::new(scrutinee), arms };
        }
        self.scoped(|this| this.varying_match(scrutinee, &syntax.arms))
    }

    fn has_uniform_guard(&mut self, arm: &syn::Arm) -> bool {
        let (pattern, Some(guard)) = split_guard(&arm.pat) else { return true };
        !binds(guard)
            && self.scoped(|this| {
                this.bind_uniform(pattern);
                this.expression(guard).is_uniform()
            })
    }

    fn uniform_arm(&mut self, arm: &syn::Arm) -> Arm {
        let (pattern, guard) = split_guard(&arm.pat);
        self.scoped(|this| {
            this.bind_uniform(pattern);
            let guard = guard.map(|guard| this.expression(guard));
            Arm { pattern: arm.pat.clone(), guard, body: this.expression(&arm.body) }
        })
    }

    /// A chain of `if`s. The compiler has checked that the last arm takes the rest.
    fn varying_match(&mut self, scrutinee: Expr, arms: &[syn::Arm]) -> Kind {
        let mut statements = Vec::new();
        let syntax = scrutinee.syntax.to_token_stream();
        let name = self.hold("matched", scrutinee, &syntax, &mut statements);
        let mut chain: Option<syn::Expr> = None;
        for syn::Arm { pat, body, .. } in arms.iter().rev() {
            let (pattern, guard) = split_guard(pat);
            let mut parts = take_apart(pattern, &parse_quote!(#name), &self.scope);
            if let Some(guard) = guard.filter(|guard| binds(guard)) {
                parts.refuse(guard, "a guard cannot bind variables here; put the `if let` inside the arm");
            }
            self.refuse_pattern(&mut parts, &name, &mut statements);
            let test = parts.test();
            let variables = &parts.variables;
            let guard = guard.map(|guard| {
                let guard =
                    if binds(guard) { quote!(if #guard { true } else { false }) } else { quote!((#guard)) };
                quote!(&& ({ #(#variables)* #guard }))
            });
            chain = Some(match chain {
                Some(rest) => parse_quote!(if (#test) #guard { #(#variables)* #body } else { #rest }),
                None => parse_quote!({ #(#variables)* #body }),
            });
        }
        Kind::Block(Block { statements, tail: chain.map(|chain| self.boxed(&chain)), movable_items: None })
    }

    pub fn question_mark(&mut self, ExprTry { expr, .. }: &ExprTry) -> Kind {
        let name = self.temporary("present");
        self.rewritten(&parse_quote!(match (#expr) {
            ::core::option::Option::Some(#name) => #name,
            ::core::option::Option::None => return ::core::option::Option::None,
        }))
    }
}
