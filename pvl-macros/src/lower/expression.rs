//! Expressions that have a value in every lane.

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{BinOp, Ident, Member, Path, UnOp};

use super::columns::whole_column;
use super::lanes::Lanes;
use super::state::{Lowering, Use};
use crate::form::{Cached, Expr, Kind, Role, Struct};
use crate::names::code;

/// A division's cost, beyond that of a simple operation.
const DIVISION: usize = 5;

/// A product of which a factor is varying.
pub struct Factors<'form> {
    pub left: &'form Expr,
    pub operator: BinOp,
    pub right: &'form Expr,
}

pub fn factors(expr: &Expr) -> Option<Factors<'_>> {
    match &expr.kind {
        Kind::Binary { left, operator: operator @ BinOp::Mul(_), right } if !expr.is_uniform() => {
            Some(Factors { left, operator: *operator, right })
        }
        _ => None,
    }
}

/// Whether a division may be an integer's by zero, in a lane that is switched off.
pub fn may_trap(left: &Expr, right: &Expr) -> bool {
    !(left.is_float() || right.is_float() || matches!(right.syntax, syn::Expr::Lit(_)))
}

/// Builds a struct's lanes field by field, starting from `base` if there is one.
pub fn assemble(path: &Path, fields: &[(&Member, TokenStream)], base: Option<TokenStream>) -> Lanes {
    let base = base.map(|base| code!(assembled = #base;));
    let fields = fields.iter().map(|(member, value)| code!(at path => assembled.#member = #value;));
    Lanes::loose(code!(at path => {
        let mut assembled = __pvl::Varying::blank_like(simd, |#path { .. }| ());
        #base
        #(#fields)*
        assembled
    }))
}

impl Lowering {
    pub fn value(&mut self, expr: &Expr) -> Lanes {
        if self.may_have_left {
            return self.skippable_value(|this| this.value(expr));
        }
        if expr.is_uniform() {
            let value = self.splat(expr);
            return self.checked_value(expr, value);
        }
        if expr.is_table_entry() {
            return self.table_entry(expr);
        }
        if let Some(lowered) = self.control_flow(expr, Use::Value) {
            return Lanes::loose(lowered);
        }
        if let Some(part) = self.inner_part(expr) {
            return part;
        }
        self.cost += usize::from(!matches!(expr.kind, Kind::Cached(_) | Kind::Field { .. }));
        self.operation(expr)
    }

    fn operation(&mut self, expr: &Expr) -> Lanes {
        let place = expr.bare();
        Lanes::tight(match &expr.kind {
            Kind::Variable { .. } if expr.is(Role::Pair) => self.pair(expr, true),
            Kind::Variable { .. } if expr.is(Role::Source) => self.whole_source(place),
            Kind::Variable { may_be_item: true, .. } => code!(at place => #place.in_every_lane(simd)),
            Kind::Variable { .. } => place.to_token_stream(),
            Kind::Cached(cached) => return self.column(cached),
            Kind::BorrowedEntry(entry) => return self.entry_check(entry),
            Kind::Field { base, member } => self.field(base, member),
            Kind::Index { base, index } => self.element(base, index, place),
            // What the scalar code borrows is a copy here.
            Kind::Borrow { value, .. }
            | Kind::Unary { operator: UnOp::Deref(_), operand: value }
            | Kind::Clone(value) => {
                return self.value(value);
            }
            Kind::Unary { operator, operand } => {
                let operand = self.value(operand);
                return Lanes::loose(code!(#operator #operand));
            }
            Kind::Binary { left, operator, right } => return self.binary(left, *operator, right),
            Kind::ShortCircuit { left, is_and, right } => return self.short_circuit(left, *is_and, right),
            Kind::Cast { value, ty } => {
                let lowered = self.value(value);
                code!(at value.syntax => #lowered.cast::<#ty>(active))
            }
            Kind::Convert { value, function } => {
                let value = self.value(value);
                code!(at function => #value.convert(#function))
            }
            Kind::FromBits { bits, float } => {
                let bits = self.value(bits).bare;
                code!(at float => __pvl::Varying::<#float, __S>::from_bits(#bits))
            }
            Kind::Method(method) => self.method(method),
            Kind::Call(call) => return self.call(call, place),
            Kind::Tuple(parts) => {
                let parts = self.values(parts);
                code!(at place => __pvl::Varying::tuple(simd, (#(#parts,)*)))
            }
            Kind::Array(elements) => {
                let elements = self.values(elements);
                code!(at place => __pvl::Varying::array(simd, [#(#elements),*]))
            }
            Kind::Repeat { element, length } => {
                let element = self.value(element).bare;
                code!(at place => __pvl::Varying::array(simd, [#element; #length]))
            }
            Kind::Struct(literal) => return self.struct_literal(literal),
            Kind::Some(value) => {
                let value = self.value(value).bare;
                code!(at place => __pvl::Varying::some(#value))
            }
            _ => unreachable!("the other kinds are uniform, control flow, or refused by the check"),
        })
    }

    pub fn values(&mut self, list: &[Expr]) -> Vec<TokenStream> {
        list.iter().map(|expr| self.value(expr).bare).collect()
    }

    fn pair(&mut self, pair: &Expr, may_read_source_index: bool) -> TokenStream {
        let kernel = self.kernel.as_mut().expect("only a kernel has a pair");
        kernel.reads_source_index |= may_read_source_index;
        let mut name = kernel.pair.clone();
        name.set_span(name.span().located_at(pair.syntax.span()));
        name.into_token_stream()
    }

    fn whole_source(&self, place: &syn::Expr) -> TokenStream {
        let source = &self.kernel.as_ref().expect("only a kernel has a source").source;
        let column = whole_column();
        code!(at place => #source.#column)
    }

    fn column(&mut self, cached: &Cached) -> Lanes {
        let kernel = self.kernel.as_ref().expect("only a kernel has a cache");
        let source = &kernel.source;
        match kernel.columns.find(cached) {
            Some(name) => {
                let column = code!(at cached.read => #source.#name);
                self.checked_column(cached, column)
            }
            None => self.operation(&cached.value),
        }
    }

    fn field(&mut self, base: &Expr, member: &Member) -> TokenStream {
        if base.is(Role::Pair) {
            let pair = self.pair(base, matches!(member, Member::Named(name) if name == "j"));
            return code!(#pair.#member);
        }
        let base = self.value(base);
        code!(#base.#member)
    }

    /// Rust never contracts `a * b + c`, so the macro does.
    fn fused(&mut self, left: &Expr, operator: BinOp, right: &Expr) -> Option<Lanes> {
        let is_sum = matches!(operator, BinOp::Add(_));
        let starts_with_product = factors(left).is_some();
        let (method, operands) = if let Some(product) = factors(left) {
            (if is_sum { "times_plus" } else { "times_minus" }, [product.left, product.right, right])
        } else {
            let product = factors(right)?;
            (if is_sum { "plus_product" } else { "minus_product" }, [left, product.left, product.right])
        };
        let method = Ident::new(method, Span::mixed_site().located_at(operator.span()));
        let [first, second, third] = operands.map(|operand| self.value(operand));
        let rest = [second.bare, third.bare];
        // No method can be called on a sum such as `Vector::ZERO`, whose type only the product decides.
        if !starts_with_product && !left.is_float() {
            let first = first.bare;
            return Some(Lanes::tight(code!(at operator => __pvl::Varying::#method(#first, #(#rest),*))));
        }
        Some(Lanes::tight(code!(at operator => #first.#method(#(#rest),*))))
    }

    /// A divisor that cannot trap in a lane that is switched off.
    pub fn divisor(&self, lanes: &TokenStream, place: &impl Spanned) -> TokenStream {
        if self.has_mask {
            code!(at place.span() => active.divisor(#lanes))
        } else {
            code!(at place.span() => active.harmless_divisor(#lanes))
        }
    }

    fn binary(&mut self, left: &Expr, operator: BinOp, right: &Expr) -> Lanes {
        if let BinOp::Add(_) | BinOp::Sub(_) = operator
            && let Some(fused) = self.fused(left, operator, right)
        {
            return fused;
        }
        let first = self.value(left);
        if matches!(operator, BinOp::Shl(_) | BinOp::Shr(_)) && right.is_uniform() {
            let count = self.copied_scalar(right);
            return Lanes::loose(code!(#first #operator #count));
        }
        let second = self.value(right);
        let comparison = match operator {
            BinOp::Eq(_) => code!(at operator => eq),
            BinOp::Ne(_) => code!(at operator => ne),
            BinOp::Lt(_) => code!(at operator => lt),
            BinOp::Le(_) => code!(at operator => le),
            BinOp::Gt(_) => code!(at operator => gt),
            BinOp::Ge(_) => code!(at operator => ge),
            BinOp::Div(_) | BinOp::Rem(_) => {
                self.cost += DIVISION;
                if !may_trap(left, right) {
                    return Lanes::loose(code!(#first #operator #second));
                }
                let divisor = self.divisor(&second.bare, &operator);
                return Lanes::loose(code!(#first #operator #divisor));
            }
            _ => return Lanes::loose(code!(#first #operator #second)),
        };
        let second = second.bare;
        Lanes::tight(code!(#first.#comparison(#second)))
    }

    fn struct_literal(&mut self, literal: &Struct) -> Lanes {
        let fields: Vec<_> =
            literal.fields.iter().map(|(member, value)| (member, self.value(value).bare)).collect();
        let base = literal.base.as_ref().map(|base| self.value(base).bare);
        assemble(&literal.path, &fields, base)
    }
}
