//! Finds where a field of `i` is subtracted from one of `j`, or the other way round.
//!
//! If both are positions, that ignores periodic images. Only the compiler knows whether they are, so this
//! lists every such difference, and the emitted code asks the types.

use std::collections::BTreeMap;

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Attribute, BinOp, Pat, UnOp};

use crate::form::{Action, Block, Body, Callee, Expr, Id, Kind, Role, UniformLet};
use crate::names::member_name;
use crate::syntax::{bindings, is_named, mentions};

/// Methods that return their receiver's numbers in another type.
const REPACKAGING_METHODS: &[&str] = &["to_array", "to_precision", "to_f64", "as_vec2", "as_vec3", "cast"];
/// Functions of a type that return their arguments' numbers in that type.
const REPACKAGING_FUNCTIONS: &[&str] = &["of", "new", "from_array"];

/// A value that is, or is a component of, something in a particle.
#[derive(Clone, Debug, PartialEq)]
pub struct Coordinate {
    pub is_of_source: bool,
    /// Empty for the particle itself, and `None` for what `Particle::coordinates` returns.
    pub field: Option<String>,
}

pub struct Difference {
    pub left: Coordinate,
    pub right: Coordinate,
    /// The minus sign.
    pub span: Span,
}

/// `attributes` are the function's.
pub fn position_differences(body: &Body, attributes: &[Attribute]) -> Vec<Difference> {
    let mut finder = Finder::default();
    if !allows_them(attributes) {
        finder.block(&body.block);
    }
    finder.found
}

fn allows_them(attributes: &[Attribute]) -> bool {
    let names_the_lint = |attribute: &Attribute| {
        mentions(attribute, &syn::parse_quote!(deprecated))
            || mentions(attribute, &syn::parse_quote!(warnings))
    };
    attributes.iter().any(|attribute| attribute.path().is_ident("allow") && names_the_lint(attribute))
}

fn leading_attributes(code: TokenStream) -> Vec<Attribute> {
    let parse = |input: ParseStream| {
        let attributes = input.call(Attribute::parse_outer)?;
        input.parse::<TokenStream>()?;
        Ok(attributes)
    };
    parse.parse2(code).unwrap_or_default()
}

impl Coordinate {
    fn field(mut self, name: String) -> Self {
        if let Some(field) = self.field.as_mut().filter(|field| field.is_empty()) {
            *field = name;
        }
        self
    }
}

#[derive(Default)]
struct Finder {
    /// The variables that hold a coordinate.
    held: BTreeMap<Id, Coordinate>,
    found: Vec<Difference>,
}

impl Finder {
    fn block(&mut self, block: &Block) {
        for statement in &block.statements {
            let Some(expr) = statement.expression() else { continue };
            if !allows_them(&leading_attributes(statement.syntax.clone())) {
                self.expression(expr);
            }
            match (&statement.action, self.coordinate(expr)) {
                (Action::Let(local), Some(whole)) => self.held.extend([(local.binding.variable.id, whole)]),
                (Action::UniformLet(local), Some(whole)) => self.hold_parts(local, &whole),
                _ => {}
            }
        }
        if let Some(tail) = &block.tail
            && !allows_them(&leading_attributes(tail.syntax.to_token_stream()))
        {
            self.expression(tail);
        }
    }

    fn hold_parts(&mut self, local: &UniformLet, whole: &Coordinate) {
        let mut pattern = &local.pattern;
        while let Pat::Reference(syn::PatReference { pat, .. }) | Pat::Type(syn::PatType { pat, .. }) =
            pattern
        {
            pattern = pat;
        }
        for binding in &local.bindings {
            let mut part = whole.clone();
            if let Pat::Struct(fields) = pattern {
                let binds_it =
                    |pattern: &Pat| bindings(pattern).iter().any(|bound| bound.ident == binding.name);
                if let Some(field) = fields.fields.iter().find(|field| binds_it(&field.pat)) {
                    part = part.field(member_name(&field.member));
                }
            }
            self.held.insert(binding.variable.id, part);
        }
    }

    fn expression(&mut self, expr: &Expr) {
        match &expr.kind {
            Kind::Block(block) => return self.block(block),
            Kind::Loop(repeat) => {
                repeat.head.expression().into_iter().for_each(|head| self.expression(head));
                return self.block(&repeat.body);
            }
            _ => expr.kind.children().into_iter().for_each(|child| self.expression(child)),
        }
        match &expr.kind {
            Kind::Binary { left, operator: BinOp::Sub(minus), right } => {
                if let (Some(left), Some(right)) = (self.coordinate(left), self.coordinate(right))
                    && left.is_of_source != right.is_of_source
                {
                    self.found.push(Difference { left, right, span: minus.span() });
                }
            }
            Kind::Assign { place, .. } => {
                if let Some(variable) = place.variable() {
                    self.held.remove(&variable.id);
                }
            }
            _ => {}
        }
    }

    fn coordinate(&self, expr: &Expr) -> Option<Coordinate> {
        let particle = |is_of_source| Some(Coordinate { is_of_source, field: Some(String::new()) });
        match &expr.kind {
            Kind::Variable { variable, .. } => match variable.role {
                Role::Target => particle(false),
                Role::Source => particle(true),
                _ => self.held.get(&variable.id).cloned(),
            },
            Kind::Cached(cached) => self.coordinate(&cached.value),
            Kind::Field { base, member } => Some(self.coordinate(base)?.field(member_name(member))),
            Kind::Index { base: inner, .. }
            | Kind::Borrow { value: inner, .. }
            | Kind::Clone(inner)
            | Kind::Unary { operator: UnOp::Deref(_), operand: inner }
            | Kind::Cast { value: inner, .. }
            | Kind::Convert { value: inner, .. } => self.coordinate(inner),
            Kind::Array(components) => self.common_coordinate(components),
            Kind::Call(call) if matches!(call.callee, Callee::Associated(_)) => {
                let syn::Expr::Call(syntax) = expr.bare() else { return None };
                let is_called = |name: &&str| is_named(&syntax.func, name);
                REPACKAGING_FUNCTIONS
                    .iter()
                    .any(is_called)
                    .then(|| self.common_coordinate(&call.arguments))?
            }
            _ => {
                let syn::Expr::MethodCall(call) = expr.bare() else { return None };
                let receiver = self.coordinate(expr.kind.children().first()?)?;
                if call.method == "coordinates" && receiver.field.as_deref() == Some("") {
                    return Some(Coordinate { field: None, ..receiver });
                }
                REPACKAGING_METHODS.iter().any(|name| call.method == name).then_some(receiver)
            }
        }
    }

    /// The first of several components, if all that vary are of one particle.
    fn common_coordinate(&self, components: &[Expr]) -> Option<Coordinate> {
        let first = self.coordinate(components.first()?)?;
        let fits = |component: &Expr| {
            component.depends.variables.is_empty()
                || self.coordinate(component).is_some_and(|other| other.is_of_source == first.is_of_source)
        };
        components.iter().all(fits).then_some(first)
    }
}
