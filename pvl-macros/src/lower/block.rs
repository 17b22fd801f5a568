//! Blocks, statements and `let`.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::visit_mut::VisitMut;
use syn::{Expr, ExprMacro, Item, Local, Pat, PatIdent, Stmt};

use super::hoist::is_harmless;
use super::scope::{Binding, bindings, exits};
use super::{Lowering, MUST_SKIP, Use, blank};
use crate::names::code;

struct MakeMutable;

impl VisitMut for MakeMutable {
    fn visit_pat_ident_mut(&mut self, binding: &mut PatIdent) {
        binding.mutability.get_or_insert_default();
    }
}

impl Lowering<'_> {
    /// A function's body, without its braces.
    pub(super) fn function_statements(&mut self, body: &[Stmt]) -> TokenStream {
        self.sequence(body, Use::Value, Some(&mut Vec::new()))
    }

    /// A block, without its braces.
    pub(super) fn statements(&mut self, statements: &[Stmt], usage: Use) -> TokenStream {
        let scope = self.scope.enter();
        let lowered = self.sequence(statements, usage, None);
        self.scope.leave(scope);
        lowered
    }

    /// At a function's top level, `kept` has the statements so far that stayed in the loop.
    fn sequence<'s>(
        &mut self,
        statements: &'s [Stmt],
        usage: Use,
        mut kept: Option<&mut Vec<&'s Stmt>>,
    ) -> TokenStream {
        // Items are visible in the whole block, so they go first, wherever the rest is split.
        let (items, statements): (Vec<&Stmt>, Vec<&Stmt>) =
            statements.iter().partition(|statement| matches!(statement, Stmt::Item(_)));
        let mut lowered = TokenStream::new();
        for item in items {
            let hoisted = self.hoisted.as_mut().filter(|_| kept.is_some());
            let binding = if hoisted.is_some() { Binding::PerTarget } else { Binding::Uniform };
            match hoisted {
                Some(hoisted) => hoisted.push(item.to_token_stream()),
                None => item.to_tokens(&mut lowered),
            }
            if let Stmt::Item(
                Item::Const(syn::ItemConst { ident, .. }) | Item::Static(syn::ItemStatic { ident, .. }),
            ) = item
            {
                self.scope.bind(ident, binding);
            }
        }
        lowered.extend(self.remainder(&statements, usage, &mut kept));
        lowered
    }

    fn remainder<'s>(
        &mut self,
        statements: &[&'s Stmt],
        usage: Use,
        kept: &mut Option<&mut Vec<&'s Stmt>>,
    ) -> TokenStream {
        let mut lowered = TokenStream::new();
        for (number, &statement) in statements.iter().enumerate() {
            let (rest, had_left) = (&statements[number + 1..], self.may_have_left);
            match statement {
                Stmt::Expr(value, None) if rest.is_empty() && usage == Use::Value => {
                    let is_result = kept.is_some();
                    lowered.extend(if is_result { self.result(value, &code!()) } else { self.value(value) });
                    return lowered;
                }
                Stmt::Macro(call) if rest.is_empty() && usage == Use::Value && call.semi_token.is_none() => {
                    lowered.extend(
                        self.value(&Expr::Macro(ExprMacro { attrs: Vec::new(), mac: call.mac.clone() })),
                    );
                    return lowered;
                }
                Stmt::Local(local) if kept.as_ref().is_some_and(|kept| self.hoist_let(local, kept)) => {
                    continue;
                }
                Stmt::Local(local) => lowered.extend(self.local(local)),
                Stmt::Expr(effect, _) => lowered.extend(self.effect(effect)),
                Stmt::Macro(call) => lowered.extend(
                    self.effect(&Expr::Macro(ExprMacro { attrs: Vec::new(), mac: call.mac.clone() })),
                ),
                Stmt::Item(_) => {}
            }
            kept.iter_mut().for_each(|kept| kept.push(statement));
            if !exits(std::slice::from_ref(statement)).any() {
                // The lanes that left a loop within the statement are back.
                self.may_have_left = had_left;
            } else if !rest.is_empty() {
                lowered.extend(self.skippable(usage, |this| this.remainder(rest, usage, kept)));
                return lowered;
            }
        }
        // Every lane has left, or the value is `()`.
        lowered.extend((usage == Use::Value).then(blank));
        lowered
    }

    /// The initialiser of a `let` whose variables are the same in every lane, now and later.
    pub(super) fn uniform_initialiser<'l>(&self, local: &'l Local) -> Option<&'l Expr> {
        let init = local.init.as_ref().filter(|init| init.diverge.is_none())?;
        let immutable = bindings(&local.pat).iter().all(|binding| binding.mutability.is_none());
        (immutable && self.scope.is_uniform(&init.expr)).then_some(&init.expr)
    }

    pub(super) fn local(&mut self, local: &Local) -> TokenStream {
        if let Some(value) = self.uniform_initialiser(local) {
            self.cost += if is_harmless(value) { 0 } else { MUST_SKIP };
            self.scope.bind_pattern(&local.pat, Binding::Uniform);
            return local.to_token_stream();
        }
        let Some(init) = &local.init else {
            // `let x;` is assigned once in the scalar code, but here once per branch.
            let mut pattern = local.pat.clone();
            MakeMutable.visit_pat_mut(&mut pattern);
            return self.bind_varying(&pattern, &blank());
        };
        if let Some((_, otherwise)) = &init.diverge {
            return self.let_else(&local.pat, &init.expr, otherwise);
        }
        if let Some(fields) = self.source_fields(&local.pat, &init.expr) {
            return fields;
        }
        let value = match &local.pat {
            Pat::Type(typed) => self.cached_conversion(&init.expr, &typed.ty),
            _ => None,
        };
        let value = value.unwrap_or_else(|| self.value(&init.expr));
        self.bind_varying(&local.pat, &value)
    }

    /// Lowers an expression whose value is not used, to a complete statement.
    pub(super) fn effect(&mut self, expr: &Expr) -> TokenStream {
        if self.scope.is_uniform(expr) {
            self.cost += MUST_SKIP;
            return code!(#expr;);
        }
        let lowered = match self.control_flow(expr, Use::Effect) {
            Some(lowered) => lowered,
            None => self.value(expr),
        };
        code!(#lowered;)
    }

    /// Lowers the kinds of expression that differ by whether their value is used.
    pub(super) fn control_flow(&mut self, expr: &Expr, usage: Use) -> Option<TokenStream> {
        let statement = match super::unwrapped(expr) {
            Expr::If(branch) => return Some(self.if_else(branch, usage)),
            Expr::Match(arms) => return Some(self.match_arms(arms, usage)),
            Expr::Block(block) if block.label.is_none() => {
                let statements = self.statements(&block.block.stmts, usage);
                return Some(code!({ #statements }));
            }
            Expr::Block(block) => return Some(self.labelled_block(block, usage)),
            Expr::Loop(endless) => return Some(self.endless_loop(endless, usage)),
            Expr::While(repeat) => self.while_loop(repeat),
            Expr::ForLoop(each) => self.for_loop(each),
            Expr::Return(exit) => self.early_return(exit),
            Expr::Break(exit) => self.break_loop(exit),
            Expr::Continue(exit) => self.continue_loop(exit),
            Expr::Assign(assignment) => self.assignment(&assignment.left, &assignment.right),
            Expr::Binary(binary) => self.compound_assignment(binary)?,
            Expr::Macro(call) if super::is_panicking_macro(&call.mac) => self.assertion(&call.mac),
            _ => return None,
        };
        let value = (usage == Use::Value).then(blank);
        Some(code!({ #statement #value }))
    }
}
