//! Blocks and statements.
//!
//! A lowered block has the scopes of the user's, so its items and variables resolve as they do there.

use proc_macro2::TokenStream;
use syn::{Lifetime, Type};

use super::lanes::Lanes;
use super::state::{Lowering, MUST_SKIP, Use};
use crate::form::{Action, Block, Expr, Kind, Let, Statement};
use crate::names::{code, label};

/// A block that is being lowered.
struct OpenBlock<'form> {
    tail: Option<&'form Expr>,
    usage: Use,
    is_function_body: bool,
    /// Set once it is left early, when no lane is active.
    label: Option<Lifetime>,
}

impl Lowering {
    /// A function's body, as one expression.
    pub fn function(&mut self, body: &Block, output: &TokenStream) -> TokenStream {
        let mut contents = self.contents(body, Use::Value, true);
        if self.checks_parameters {
            contents =
                code!(let not_rebound_by_a_macro = __pvl::NotReboundByAMacro::default(); { #contents });
        }
        let value = match &self.returns.by_jump {
            Some(body) => code!(simd.typed::<#output>(#body: { #contents })),
            None => code!({ #contents }),
        };
        if !self.returns.by_mask {
            return value;
        }
        code!({
            let mut returned = simd.blank::<#output>();
            let value = #value;
            active.select(value, returned)
        })
    }

    /// A block, without its braces.
    pub fn block(&mut self, block: &Block, usage: Use) -> TokenStream {
        self.contents(block, usage, false)
    }

    fn contents(&mut self, block: &Block, usage: Use, is_function_body: bool) -> TokenStream {
        let mut open = OpenBlock { tail: block.tail.as_deref(), usage, is_function_body, label: None };
        let contents = self.statements(&block.statements, &mut open);
        match open.label {
            Some(label) => code!(#label: { #contents }),
            None => contents,
        }
    }

    /// The rest of a block, from `statements` on.
    fn statements(&mut self, statements: &[Statement], block: &mut OpenBlock) -> TokenStream {
        let mut lowered = TokenStream::new();
        for (number, statement) in statements.iter().enumerate() {
            if block.is_function_body && self.hoist_statement(statement) {
                continue;
            }
            let had_left = self.may_have_left;
            lowered.extend(self.statement(statement));
            let rest = &statements[number + 1..];
            if !statement.expression().is_some_and(Expr::has_exits) {
                // The lanes that left a loop within the statement are back.
                self.may_have_left = had_left;
            } else if self.may_have_left && (!rest.is_empty() || block.tail.is_some()) {
                let rest = self.measured(|this| this.statements(rest, block));
                if rest.is_skipped {
                    let number = self.new_number();
                    let label = block.label.get_or_insert_with(|| label("block", number));
                    let blank = block.usage.blank();
                    lowered.extend(code!(if !active.any() { break #label #blank; }));
                }
                lowered.extend(rest.code);
                return lowered;
            }
        }
        lowered.extend(self.tail(block));
        lowered
    }

    fn tail(&mut self, block: &OpenBlock) -> TokenStream {
        match (block.tail, block.usage) {
            (Some(result), Use::Value) if block.is_function_body => self.result(result, &code!()).bare,
            (Some(value), Use::Value) => self.value(value).bare,
            (Some(effect), Use::Effect) => {
                let had_left = self.may_have_left;
                let lowered = self.effect(effect);
                self.may_have_left = had_left || self.may_have_left && effect.has_exits();
                lowered
            }
            (None, usage) => usage.blank().map(|blank| blank.bare).unwrap_or_default(),
        }
    }

    fn statement(&mut self, statement: &Statement) -> TokenStream {
        match &statement.action {
            Action::Item => statement.syntax.clone(),
            Action::UniformLet(local) => {
                self.cost += if local.value.is_harmless() { 0 } else { MUST_SKIP };
                self.checked_let(local, &statement.syntax)
            }
            Action::Let(local) => self.varying_let(local),
            Action::Effect(effect) => self.effect(effect),
        }
    }

    fn varying_let(&mut self, local: &Let) -> TokenStream {
        if let Some(Expr { kind: Kind::BorrowedEntry(entry), .. }) = &local.value {
            let name = &local.binding.name;
            let borrowed = self.borrowed_entry(name, entry);
            return code!(let #name = #borrowed;);
        }
        let mut value = local.value.as_ref().map_or_else(Lanes::blank, |value| self.value(value)).bare;
        if let Some(ty) = &local.ty {
            // What the scalar code borrows is a copy here.
            let mut ty = ty;
            while let Type::Reference(reference) = ty {
                ty = &reference.elem;
            }
            value = code!(at ty => simd.typed::<#ty>(#value));
        }
        let pattern = self.declare(&local.binding);
        code!(let #pattern = #value;)
    }

    /// Lowers an expression whose value is not used, to a complete statement.
    pub fn effect(&mut self, expr: &Expr) -> TokenStream {
        if expr.is_uniform() {
            self.cost += MUST_SKIP;
            let syntax = &expr.syntax;
            return self.checked_statement(expr, code!(#syntax;));
        }
        let lowered = self.control_flow(expr, Use::Effect).unwrap_or_else(|| self.value(expr).bare);
        code!(#lowered;)
    }

    /// Lowers the kinds of expression that differ by whether their value is used.
    pub fn control_flow(&mut self, expr: &Expr, usage: Use) -> Option<TokenStream> {
        let statements = match &expr.kind {
            Kind::If { condition, then, otherwise } => {
                return Some(self.if_else(condition, then, otherwise.as_deref(), usage));
            }
            Kind::Match { scrutinee, arms } => return Some(self.uniform_match(scrutinee, arms, usage)),
            Kind::Loop(repeat) => return Some(self.repeat(repeat, usage)),
            Kind::Block(block) => {
                let contents = self.block(block, usage);
                return Some(code!({ #contents }));
            }
            Kind::Break { to, value } => self.break_to(*to, value.as_deref()),
            Kind::Continue(to) => self.continue_to(*to),
            Kind::Assign { place, value } => self.assignment(place, value),
            Kind::Assertion(assertion) => self.assertion(assertion, expr),
            _ => return None,
        };
        let blank = usage.blank();
        Some(code!({ #statements #blank }))
    }
}
