//! Expressions, by the kind of their syntax.

use quote::ToTokens;
use syn::{BinOp, ExprBinary, ExprField, ExprIndex, ExprPath, ExprStruct, Ident, Member, RangeLimits, UnOp};

use super::state::{DestinationKind, Desugarer, scalar_only};
use crate::form::{Expr, Kind, Range, Role, Struct, Variable};
use crate::syntax::{names_in, unwrapped};

const NO_VECTOR_FORM: &str =
    "this cannot be vectorised; use arithmetic, `if`, `match`, loops and `#[lanewise]` functions";

impl Desugarer {
    pub fn expression(&mut self, syntax: &syn::Expr) -> Expr {
        let expr = self.part_of_path(syntax);
        self.operands_first(expr)
    }

    /// Leaves the operands in place, for a `table[a]` that may be the start of `table[a].row[b]`.
    pub fn part_of_path(&mut self, syntax: &syn::Expr) -> Expr {
        let first_inside = self.scope.next_id();
        let was_guarded = self.is_guarded;
        let kind = self.kind(unwrapped(syntax));
        let expr = self.node_from(first_inside, kind, syntax);
        let is_guarded = was_guarded || expr.has_exits();
        self.is_guarded = is_guarded;
        let expr = self.cached_if_possible(expr);
        if expr.is_uniform() || matches!(expr.kind, Kind::Cached(_)) {
            return expr;
        }
        let simpler = self.spelt_out(&expr, first_inside);
        self.is_guarded = is_guarded;
        simpler.unwrap_or(expr)
    }

    pub fn boxed(&mut self, syntax: &syn::Expr) -> Box<Expr> {
        Box::new(self.expression(syntax))
    }

    pub fn expressions<'s>(&mut self, list: impl IntoIterator<Item = &'s syn::Expr>) -> Vec<Expr> {
        list.into_iter().map(|syntax| self.expression(syntax)).collect()
    }

    /// The base of a field, an index or a borrow.
    pub fn base(&mut self, syntax: &syn::Expr) -> Box<Expr> {
        let is_path = matches!(unwrapped(syntax), syn::Expr::Field(_) | syn::Expr::Index(_));
        Box::new(if is_path { self.part_of_path(syntax) } else { self.expression(syntax).dereferenced() })
    }

    /// The kind of simpler Rust that means the same.
    pub fn rewritten(&mut self, simpler: &syn::Expr) -> Kind {
        self.kind(unwrapped(simpler))
    }

    fn kind(&mut self, syntax: &syn::Expr) -> Kind {
        use syn::Expr as Syntax;
        match syntax {
            Syntax::Lit(_) | Syntax::Const(_) | Syntax::Infer(_) => Kind::Constant,
            Syntax::Path(path) => self.path(path),
            Syntax::Field(field) => self.field(field),
            Syntax::Index(element) => self.index(element),
            Syntax::Reference(borrow) => {
                Kind::Borrow { value: self.base(&borrow.expr), is_mutable: borrow.mutability.is_some() }
            }
            Syntax::Unary(unary) => match (unary.op, self.boxed(&unary.expr)) {
                (UnOp::Deref(_), operand) if operand.borrowed_entry().is_some() => {
                    operand.dereferenced().kind
                }
                (operator, operand) => Kind::Unary { operator, operand },
            },
            Syntax::Binary(binary) => self.binary(binary),
            Syntax::Cast(cast) => Kind::Cast { value: self.boxed(&cast.expr), ty: cast.ty.to_token_stream() },
            Syntax::Call(call) => self.call(call),
            Syntax::MethodCall(call) => self.method_call(call),
            Syntax::Macro(call) => self.macro_call(&call.mac),

            Syntax::Tuple(tuple) => Kind::Tuple(self.expressions(&tuple.elems)),
            Syntax::Array(array) => Kind::Array(self.expressions(&array.elems)),
            Syntax::Repeat(repeat) => {
                Kind::Repeat { element: self.boxed(&repeat.expr), length: repeat.len.clone() }
            }
            Syntax::Struct(literal) => self.struct_literal(literal),
            Syntax::Range(range) => Kind::Range(Box::new(Range {
                start: range.start.as_deref().map(|start| self.expression(start)),
                end: range.end.as_deref().map(|end| self.expression(end)),
                is_closed: matches!(range.limits, RangeLimits::Closed(_)),
            })),

            Syntax::Block(block) if block.label.is_none() => Kind::Block(self.block(&block.block)),
            Syntax::Block(block) => self.labelled_block(block),
            Syntax::If(branch) => self.if_else(branch),
            Syntax::Match(arms) => self.match_arms(arms),
            Syntax::Try(attempt) => self.question_mark(attempt),
            Syntax::Loop(endless) => self.endless_loop(endless),
            Syntax::While(repeat) => self.while_loop(repeat),
            Syntax::ForLoop(each) => self.for_loop(each),
            Syntax::Return(exit) => self.early_return(exit),
            Syntax::Break(exit) => self.break_loop(exit),
            Syntax::Continue(exit) => self.continue_loop(exit),
            Syntax::Assign(assignment) => self.assignment(assignment),

            Syntax::Closure(closure) => {
                let body = self.inside(DestinationKind::Closure, None, |this, _| {
                    for input in &closure.inputs {
                        this.bind_uniform(input);
                    }
                    this.expression(&closure.body)
                });
                let message = "a closure that captures what differs from pair to pair cannot be passed on; call it here, or write a `#[lanewise]` function";
                scalar_only(syntax, message, vec![body])
            }
            Syntax::Unsafe(block) => {
                let message = "`unsafe` code cannot be vectorised; use the safe form, such as `table[k]`";
                scalar_only(block.unsafe_token, message, vec![self.block_expression(&block.block)])
            }
            Syntax::Let(test) => scalar_only(syntax, NO_VECTOR_FORM, vec![self.expression(&test.expr)]),
            _ => scalar_only(syntax, NO_VECTOR_FORM, self.mentioned_variables(syntax)),
        }
    }

    /// A node for each variable that code of unknown meaning may name.
    pub fn mentioned_variables(&self, code: impl ToTokens) -> Vec<Expr> {
        let mut parts = Vec::new();
        for name in names_in(code) {
            parts.extend(self.scope.resolve(&name).variable.map(|variable| self.mention(variable, &name)));
            parts.extend(self.captured_variables(&name));
        }
        parts
    }

    /// A node for each variable in the rules of a macro that the body defines. Such a name may as well be
    /// the macro's own, so it holds a call in place without making it varying.
    pub fn captured_variables(&self, name: &Ident) -> Vec<Expr> {
        let captured = self.scope.macro_captures(name).into_iter().flatten().map(|&Variable { id, role }| {
            self.mention(Variable { id, role: if role.is_uniform() { role } else { Role::Uniform } }, name)
        });
        captured.collect()
    }

    fn mention(&self, variable: Variable, name: &Ident) -> Expr {
        self.node(
            Kind::Variable { variable, may_be_item: false },
            &syn::Expr::Verbatim(name.to_token_stream()),
        )
    }

    fn path(&mut self, path: &ExprPath) -> Kind {
        let name = path.path.get_ident().filter(|_| path.qself.is_none());
        let resolved = name.map(|name| self.scope.resolve(name)).unwrap_or_default();
        if let Some(entry) = resolved.variable.and_then(|variable| self.entries.get(&variable.id)).cloned() {
            return Kind::Borrow { value: self.base(&entry), is_mutable: false };
        }
        match resolved.variable {
            Some(variable) => Kind::Variable { variable, may_be_item: resolved.may_be_item },
            None => Kind::Constant,
        }
    }

    fn field(&mut self, field: &ExprField) -> Kind {
        let base = self.base(&field.base);
        match (base.variable(), &field.member) {
            (Some(Variable { id, role: Role::Pair }), Member::Named(name)) if name == "i" => {
                Kind::Variable { variable: Variable { id, role: Role::TargetIndex }, may_be_item: false }
            }
            _ => Kind::Field { base, member: field.member.clone() },
        }
    }

    fn index(&mut self, element: &ExprIndex) -> Kind {
        let base = self.base(&element.expr);
        let index = self.boxed(&element.index);
        if matches!(index.kind, Kind::Range(_)) && !base.is_uniform() && !base.is_table_entry() {
            let message = "an array that differs from pair to pair cannot be sliced; index its elements";
            return scalar_only(&element.index, message, vec![*base, *index]);
        }
        Kind::Index { base, index }
    }

    fn binary(&mut self, binary: &ExprBinary) -> Kind {
        if let Some(assignment) = self.compound_assignment(binary) {
            return assignment;
        }
        let left = self.boxed(&binary.left);
        if let BinOp::And(_) | BinOp::Or(_) = binary.op {
            self.is_guarded = true;
            let is_and = matches!(binary.op, BinOp::And(_));
            return Kind::ShortCircuit { left, is_and, right: self.boxed(&binary.right) };
        }
        Kind::Binary { left, operator: binary.op, right: self.boxed(&binary.right) }
    }

    fn struct_literal(&mut self, literal: &ExprStruct) -> Kind {
        let fields =
            literal.fields.iter().map(|field| (field.member.clone(), self.expression(&field.expr))).collect();
        let base = literal.rest.as_deref().map(|base| self.expression(base));
        Kind::Struct(Box::new(Struct { path: literal.path.clone(), fields, base }))
    }
}
