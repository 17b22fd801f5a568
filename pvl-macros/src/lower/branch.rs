//! `if`, `match`, `&&` and `||`. Where lanes disagree, both sides run, each under its mask.

use proc_macro2::TokenStream;
use syn::BinOp;

use super::expression::may_trap;
use super::lanes::Lanes;
use super::state::{Lowering, Use, if_any_lane};
use crate::form::{Arm, Expr, Kind};
use crate::methods;
use crate::names::code;

/// One side of a branch.
#[derive(Clone, Copy)]
enum Side<'form> {
    Code(&'form Expr),
    /// What `&&` and `||` give without their right operand.
    Answer(bool),
    /// A missing `else`.
    Nothing,
}

impl Side<'_> {
    fn has_exits(self) -> bool {
        matches!(self, Self::Code(expr) if expr.has_exits())
    }
}

/// A side that only some lanes take.
struct Masked {
    /// The contents of a block.
    code: TokenStream,
    reads_mask: bool,
}

impl Masked {
    fn under(&self, mask: &TokenStream) -> TokenStream {
        let code = &self.code;
        if self.reads_mask { code!({ let mut active = active & #mask; #code }) } else { code!({ #code }) }
    }
}

/// Whether the lowered expression is sure not to read `active`. A wrong "no" only declares an unused mask.
fn ignores_mask(expr: &Expr) -> bool {
    let is_plain = match &expr.kind {
        _ if expr.is_uniform() && !matches!(expr.kind, Kind::Block(_)) => return true,
        Kind::Cached(_) => return true,
        Kind::Binary { left, operator: BinOp::Div(_) | BinOp::Rem(_), right } => !may_trap(left, right),
        Kind::Variable { .. } | Kind::Field { .. } | Kind::Unary { .. } | Kind::Binary { .. } => true,
        Kind::Method(method) => !methods::divides(&method.name),
        Kind::Tuple(_) | Kind::Array(_) | Kind::Struct(_) | Kind::Some(_) | Kind::Block(_) => true,
        _ => false,
    };
    is_plain && expr.kind.children().into_iter().all(ignores_mask)
}

impl Lowering {
    /// The contents of a block that evaluates a side.
    fn side(&mut self, side: Side, usage: Use) -> TokenStream {
        match (side, usage) {
            (Side::Code(Expr { kind: Kind::Block(block), .. }), _) => self.block(block, usage),
            (Side::Code(expr), Use::Value) => self.value(expr).bare,
            (Side::Code(expr), Use::Effect) => self.effect(expr),
            (Side::Answer(answer), _) => code!(simd.splat(#answer)),
            (Side::Nothing, _) => usage.blank().map(|blank| blank.bare).unwrap_or_default(),
        }
    }

    fn masked(&mut self, side: Side, usage: Use) -> Masked {
        let lowered = self.conditionally(true, |this| this.measured(|this| this.side(side, usage)));
        if lowered.is_skipped {
            return Masked { code: if_any_lane(&lowered.code, usage), reads_mask: true };
        }
        Masked { code: lowered.code, reads_mask: matches!(side, Side::Code(expr) if !ignores_mask(expr)) }
    }

    pub fn if_else(
        &mut self,
        condition: &Expr,
        then: &Expr,
        otherwise: Option<&Expr>,
        usage: Use,
    ) -> TokenStream {
        self.branch(condition, Side::Code(then), otherwise.map_or(Side::Nothing, Side::Code), usage)
    }

    fn branch(&mut self, condition: &Expr, then: Side, otherwise: Side, usage: Use) -> TokenStream {
        if condition.is_uniform() {
            let condition = self.scalar_condition(condition);
            let then = self.conditionally(false, |this| this.side(then, usage));
            let otherwise = self.conditionally(false, |this| this.side(otherwise, usage));
            return code!(if #condition { #then } else { #otherwise });
        }
        let has_exits = then.has_exits() || otherwise.has_exits();
        let has_otherwise = !matches!(otherwise, Side::Nothing);
        let condition = self.value(condition).bare;
        let then = self.masked(then, usage);
        let otherwise = self.masked(otherwise, usage);
        if has_exits {
            // Each side works on `active` itself, so that the lanes that leave stay switched off.
            let then = then.code;
            let otherwise = otherwise.code;
            let value = (usage == Use::Value).then(|| code!(condition.select(then, otherwise)));
            return code!({
                let condition = #condition;
                let waiting = active & !condition;
                active = active & condition;
                let then = { #then };
                let through = ::core::mem::replace(&mut active, waiting);
                let otherwise = { #otherwise };
                active = active | through;
                #value
            });
        }
        let then = then.under(&code!(condition));
        let otherwise = otherwise.under(&code!(!condition));
        match usage {
            Use::Value => code!({ let condition = #condition; condition.select(#then, #otherwise) }),
            Use::Effect if has_otherwise => code!({ let condition = #condition; #then #otherwise }),
            Use::Effect => code!({ let condition = #condition; #then }),
        }
    }

    pub fn short_circuit(&mut self, left: &Expr, is_and: bool, right: &Expr) -> Lanes {
        if left.is_uniform() || right.has_exits() {
            return Lanes::loose(if is_and {
                self.branch(left, Side::Code(right), Side::Answer(false), Use::Value)
            } else {
                self.branch(left, Side::Answer(true), Side::Code(right), Use::Value)
            });
        }
        let left = self.value(left);
        let right = self.masked(Side::Code(right), Use::Value);
        let operator = if is_and { code!(&) } else { code!(|) };
        let operand = right.under(&if is_and { code!(left) } else { code!(!left) });
        if !right.reads_mask {
            return Lanes::loose(code!(#left #operator #operand));
        }
        let left = left.bare;
        Lanes::loose(code!({ let left = #left; left #operator #operand }))
    }

    pub fn uniform_match(&mut self, scrutinee: &Expr, arms: &[Arm], usage: Use) -> TokenStream {
        let mut checks = self.check_before(scrutinee).unwrap_or_default();
        let scrutinee = self.scalar(scrutinee);
        let mut lowered = TokenStream::new();
        for Arm { pattern, guard, body } in arms {
            if let Some(guard) = guard {
                // The pattern has the guard's tokens, so this only adds its cost.
                self.scalar(guard);
                checks.extend(self.check_guard(&scrutinee, pattern, guard));
            }
            let body = self.conditionally(false, |this| this.side(Side::Code(body), usage));
            lowered.extend(code!(#pattern => { #body }));
        }
        let lowered = code!(match #scrutinee { #lowered });
        if checks.is_empty() { lowered } else { code!({ #checks #lowered }) }
    }
}

#[cfg(test)]
mod tests {
    use quote::quote;

    fn has_masks(condition: &proc_macro2::TokenStream) -> bool {
        let kernel = quote! {
            fn force(pair: Pair, i: &Atom, j: &Atom) -> f32 {
                let mut sum = if #condition { pair.r } else { j.mass };
                if #condition {
                    sum += pair.r2;
                }
                if #condition {
                    return sum;
                }
                sum.exp()
            }
        };
        let expansion = crate::kernel::expand(quote!(cutoff = 1.0), kernel).to_string();
        assert!(!expansion.contains("compile_error"), "{expansion}");
        ["select", "assign", "active . any"].iter().any(|masking| expansion.contains(masking))
    }

    #[test]
    fn a_branch_on_the_target_alone_needs_no_mask() {
        assert!(!has_masks(&quote!(i.has_well)));
        assert!(!has_masks(&quote!(i.depth > 0.0 && i.is_active())));
        assert!(has_masks(&quote!(j.has_well)));
    }
}
