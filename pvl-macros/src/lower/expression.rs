//! Expressions that have a value in every lane.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{BinOp, Expr, ExprBinary, ExprField, ExprStruct, Member, Path, UnOp};

use super::hoist::is_float;
use super::scope::Binding;
use super::{Lowering, Use, unwrapped};
use crate::names::code;

impl Lowering<'_> {
    /// Lowers any expression to a `Varying`, in a form that a method can be called on.
    pub(super) fn value(&mut self, expr: &Expr) -> TokenStream {
        if self.may_have_left {
            let lowered = self.skippable(Use::Value, |this| this.value(expr));
            return code!((#lowered));
        }
        if self.scope.is_uniform(expr) {
            return self.splat(expr);
        }
        let expr = unwrapped(expr);
        if let Some(lowered) =
            self.after_operands(expr).or_else(|| self.cached(expr)).or_else(|| self.table_entry(expr))
        {
            return lowered;
        }
        if let Some(lowered) = self.control_flow(expr, Use::Value) {
            return code!((#lowered));
        }
        self.cost += 1;
        match expr {
            Expr::Path(_) => self.variable(expr),
            Expr::Field(field) => self.field(field),
            Expr::Index(index) => self.element(index),
            Expr::Binary(binary) => self.binary(binary),
            Expr::Unary(unary) => {
                let (operator, operand) = (unary.op, self.value(&unary.expr));
                // A table entry that the scalar code borrows is a copy here.
                if let UnOp::Deref(_) = operator { operand } else { code!((#operator #operand)) }
            }
            Expr::Cast(cast) => self.cast(&cast.expr, &cast.ty),
            Expr::Call(call) => self.call(call),
            Expr::MethodCall(call) => self.method_call(call),
            Expr::Macro(call) => self.value_macro(&call.mac),
            Expr::Tuple(tuple) => {
                let parts = self.values(&tuple.elems);
                code!(at expr => __pvl::Varying::tuple(simd, (#(#parts,)*)))
            }
            Expr::Array(array) => {
                let elements = self.values(&array.elems);
                code!(at expr => __pvl::Varying::array(simd, [#(#elements),*]))
            }
            Expr::Repeat(repeat) => {
                let (element, len) = (self.value(&repeat.expr), &repeat.len);
                code!(at expr => __pvl::Varying::array(simd, [#element; #len]))
            }
            Expr::Struct(literal) => self.struct_literal(literal),
            Expr::Reference(reference) => match self.table_entry(unwrapped(&reference.expr)) {
                Some(entry) if reference.mutability.is_none() => entry,
                _ => self.refuse(expr, "a value that differs from pair to pair cannot be borrowed; pass it by value, and return what changes"),
            },
            Expr::Try(attempt) => self.question_mark(attempt),
            Expr::Closure(_) => self.refuse(expr, "a closure cannot capture what differs from pair to pair; write a `#[lanewise]` function"),
            Expr::Range(_) => self.refuse(expr, "a range that differs from pair to pair works only directly in `for k in a..b` and `(a..b).contains(&x)`"),
            Expr::Unsafe(block) => self.refuse(block.unsafe_token, "`unsafe` code cannot be vectorised; use the safe form, such as `table[k]`"),
            _ => self.refuse(expr, "this cannot be vectorised; use arithmetic, `if`, `match`, loops and `#[lanewise]` functions"),
        }
    }

    pub(super) fn values<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<TokenStream> {
        exprs.into_iter().map(|expr| self.value(expr)).collect()
    }

    /// Leaves a uniform expression a scalar, for a callee that takes both forms.
    pub(super) fn value_or_scalar(&mut self, expr: &Expr) -> TokenStream {
        if self.scope.is_uniform(expr) { self.copied_scalar(expr) } else { self.value(expr) }
    }

    fn variable(&mut self, variable: &Expr) -> TokenStream {
        match self.scope.variable(variable) {
            Some(Binding::Source) => {
                let name = variable.to_token_stream();
                return self.refuse(variable, format!("`{name}` is cached field by field, so it cannot be used whole here; use its fields, as in `{name}.mass`"));
            }
            Some(Binding::Pair) => self.reads_source_index = true,
            _ => {}
        }
        variable.to_token_stream()
    }

    fn field(&mut self, ExprField { base, member, .. }: &ExprField) -> TokenStream {
        self.cost -= 1;
        let is_geometry = self.scope.variable(base) == Some(Binding::Pair)
            && !matches!(member, Member::Named(name) if name == "j");
        let base = if is_geometry { base.to_token_stream() } else { self.value(base) };
        code!(#base.#member)
    }

    pub(super) fn cast(&mut self, value: &Expr, ty: impl ToTokens) -> TokenStream {
        let lowered = self.value(value);
        code!(at value => #lowered.cast::<#ty>(active))
    }

    /// The factors of an expression that is a product of varying values.
    pub(super) fn product<'e>(&self, expr: &'e Expr) -> Option<&'e ExprBinary> {
        match unwrapped(expr) {
            Expr::Binary(binary) if matches!(binary.op, BinOp::Mul(_)) && !self.scope.is_uniform(expr) => {
                Some(binary)
            }
            _ => None,
        }
    }

    /// Rust never contracts `a * b + c`, so the macro does.
    fn fused(&mut self, ExprBinary { left, op, right, .. }: &ExprBinary) -> Option<TokenStream> {
        let minus = matches!(op, BinOp::Sub(_)).then(|| code!(-));
        // Fusing the right product would evaluate it before the left operand.
        let (product, addend, product_sign, addend_sign) = match (self.product(left), self.product(right)) {
            (Some(product), _) => (product, right, None, minus),
            (None, Some(product))
                if !super::assignment::has_effects(left) && !super::assignment::has_effects(right) =>
            {
                (product, left, minus, None)
            }
            _ => return None,
        };
        let (a, b, c) = (self.value(&product.left), self.value(&product.right), self.value(addend));
        let a = if product_sign.is_some() { code!((-#a)) } else { a };
        Some(code!(at op => #a.times_plus(#b, #addend_sign #c)))
    }

    pub(super) fn binary(&mut self, binary: &ExprBinary) -> TokenStream {
        let op = binary.op;
        match op {
            BinOp::And(_) | BinOp::Or(_) => return self.short_circuit(binary),
            BinOp::Add(_) | BinOp::Sub(_) => {
                if let Some(fused) = self.fused(binary) {
                    return fused;
                }
            }
            _ => {}
        }
        let left = self.value(&binary.left);
        let right = if let BinOp::Shl(_) | BinOp::Shr(_) = op {
            self.value_or_scalar(&binary.right)
        } else {
            self.value(&binary.right)
        };
        let comparison = match op {
            BinOp::Eq(_) => code!(at op => eq),
            BinOp::Ne(_) => code!(at op => ne),
            BinOp::Lt(_) => code!(at op => lt),
            BinOp::Le(_) => code!(at op => le),
            BinOp::Gt(_) => code!(at op => gt),
            BinOp::Ge(_) => code!(at op => ge),
            BinOp::Div(_) | BinOp::Rem(_) => {
                self.cost += 5;
                let cannot_trap = is_float(&binary.left)
                    || is_float(&binary.right)
                    || matches!(*binary.right, Expr::Lit(_));
                return if cannot_trap {
                    code!((#left #op #right))
                } else {
                    code!(at op => (#left #op active.divisor(#right)))
                };
            }
            _ => return code!((#left #op #right)),
        };
        code!(#left.#comparison(#right))
    }

    fn struct_literal(&mut self, literal: &ExprStruct) -> TokenStream {
        let fields: Vec<_> =
            literal.fields.iter().map(|field| (field.member.clone(), self.value(&field.expr))).collect();
        let base = literal.rest.as_ref().map(|base| self.value(base));
        assemble(&literal.path, &fields, base)
    }
}

/// Builds a struct's lanes field by field, starting from `base` if there is one.
pub fn assemble(path: &Path, fields: &[(Member, TokenStream)], base: Option<TokenStream>) -> TokenStream {
    let (members, values): (Vec<_>, Vec<_>) = fields.iter().map(|(member, value)| (member, value)).unzip();
    let base = base.map(|base| code!(assembled = #base;));
    code!(at path => ({
        let mut assembled = __pvl::Varying::blank_like(simd, |#path { .. }| ());
        #base
        #(assembled.#members = #values;)*
        assembled
    }))
}
