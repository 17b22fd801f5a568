//! Follows slopes through a potential's form: which parts of the pair it reads, and where a slope would be lost.
//!
//! A variable counts as having slopes if any assignment gives it some. What a helper does with them is out of sight,
//! and the runtime checks that.

use std::collections::BTreeMap;

use syn::{BinOp, Member};

use super::seed::VARY;
use crate::errors::Errors;
use crate::form::{Action, Block, Body, Call, Callee, Expr, Id, Kind, Role, VectorForm};
use crate::syntax::is_primitive_number;

/// What the energy reads of the pair's geometry.
#[derive(Clone, Copy, Default)]
pub struct Geometry {
    pub reads_distance: bool,
    pub reads_separation: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Content {
    has_slopes: bool,
    /// The bits of a float that has slopes.
    has_bits: bool,
}

impl Content {
    const SLOPES: Self = Self { has_slopes: true, has_bits: false };

    fn and(self, other: Self) -> Self {
        Self { has_slopes: self.has_slopes || other.has_slopes, has_bits: self.has_bits || other.has_bits }
    }
}

#[derive(Default)]
struct Flow {
    variables: BTreeMap<Id, Content>,
    geometry: Geometry,
    errors: Errors,
}

pub fn follow_slopes(body: &Body) -> syn::Result<Geometry> {
    let mut flow = Flow::default();
    loop {
        let known = flow.variables.clone();
        flow.errors = Errors::default();
        flow.block(&body.block);
        if flow.variables == known {
            return flow.errors.finish().map(|()| flow.geometry);
        }
    }
}

fn is_comparison(operator: BinOp) -> bool {
    use BinOp::{Eq, Ge, Gt, Le, Lt, Ne};
    matches!(operator, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_))
}

fn is_integer(ty: &proc_macro2::TokenStream) -> bool {
    syn::parse2(ty.clone()).is_ok_and(|name| is_primitive_number(&name) && name != "f32" && name != "f64")
}

/// The variable that a place is part of.
fn owner(place: &Expr) -> Option<Id> {
    match &place.kind {
        Kind::Field { base, .. } | Kind::Index { base, .. } => owner(base),
        _ => place.variable().map(|variable| variable.id),
    }
}

impl Flow {
    fn store(&mut self, variable: Id, content: Content) {
        let stored = self.variables.entry(variable).or_default();
        *stored = stored.and(content);
    }

    fn block(&mut self, block: &Block) -> Content {
        for statement in &block.statements {
            let content = statement.expression().map(|value| self.value(value)).unwrap_or_default();
            if let Action::Let(local) = &statement.action {
                self.store(local.binding.variable.id, content);
            }
        }
        block.tail.as_ref().map(|tail| self.value(tail)).unwrap_or_default()
    }

    fn children(&mut self, expr: &Expr) -> Content {
        expr.kind.children().into_iter().fold(Content::default(), |all, child| all.and(self.value(child)))
    }

    fn field_of_pair(&mut self, member: &Member) -> Content {
        let Member::Named(name) = member else { return Content::default() };
        let is_distance = name == "r" || name == "r2" || name == "inv_r";
        self.geometry.reads_distance |= is_distance;
        self.geometry.reads_separation |= name == "d";
        Content { has_slopes: is_distance || name == "d", has_bits: false }
    }

    fn value(&mut self, expr: &Expr) -> Content {
        match &expr.kind {
            _ if expr.is_uniform() => Content::default(),
            Kind::Cached(_) => Content::default(),
            Kind::Field { base, member } if base.is(Role::Pair) => self.field_of_pair(member),
            Kind::Variable { .. } if expr.is(Role::Pair) => {
                self.geometry = Geometry { reads_distance: true, reads_separation: true };
                Content::SLOPES
            }
            Kind::Variable { variable, .. } => self.variables.get(&variable.id).copied().unwrap_or_default(),
            Kind::Block(block) => self.block(block),
            Kind::Loop(repeat) => {
                let head = repeat.head.expression().map(|head| self.value(head));
                head.unwrap_or_default().and(self.block(&repeat.body))
            }
            Kind::Assign { place, value } => {
                self.value(place);
                let content = self.value(value);
                owner(place).inspect(|&variable| self.store(variable, content));
                Content::default()
            }
            Kind::Index { base, index } => {
                self.value(index);
                self.value(base)
            }
            _ => {
                let operands = self.children(expr);
                self.operation(expr, operands)
            }
        }
    }

    fn operation(&mut self, expr: &Expr, operands: Content) -> Content {
        match &expr.kind {
            Kind::Binary { operator, .. } if is_comparison(*operator) => return Content::default(),
            Kind::Cast { ty, .. } if is_integer(ty) => return Content { has_slopes: false, ..operands },
            Kind::Method(method) if method.name == "to_bits" => {
                return Content { has_slopes: false, has_bits: operands.has_slopes };
            }
            Kind::FromBits { .. } if operands.has_bits => {
                let message = "a float that is made from another's bits cannot be differentiated; compute it with float arithmetic";
                self.errors.add(expr.bare(), message);
            }
            Kind::Method(method) if method.name == VARY => return Content::SLOPES,
            Kind::Call(call) if operands.has_slopes => self.refuse_scalar_call(expr, call),
            _ => {}
        }
        operands
    }

    /// Refuses a call that would run lane by lane.
    fn refuse_scalar_call(&mut self, expr: &Expr, call: &Call) {
        if let Some(source) = expr.kind.children().into_iter().find(|operand| operand.is(Role::Source)) {
            let message = "a call that borrows the source cannot be differentiated; pass its fields, or a copy of it, to a `#[lanewise]` function";
            self.errors.add(source.bare(), message);
        } else if let Callee::Function(function) = &call.callee
            && function.origin.vector_form() == VectorForm::Another
        {
            self.errors.add(&function.path, "this function cannot be differentiated; mark it `#[lanewise]`");
        }
    }
}
