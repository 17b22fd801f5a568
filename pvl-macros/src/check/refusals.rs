//! Refuses varying code that has no vector form.

use quote::ToTokens;
use syn::Attribute;
use syn::visit::Visit;

use crate::errors::Errors;
use crate::form::{Body, Expr, Head, Kind, Loop, Role};

/// `syntax` is what `body` was made from.
pub fn vectorisable(body: &Body, syntax: &syn::Block) -> syn::Result<()> {
    let mut checker = Checker { errors: Errors::default() };
    checker.visit_block(syntax);
    body.block.children().for_each(|child| checker.value(child));
    checker.errors.finish()
}

struct Checker {
    errors: Errors,
}

/// The form has no attributes, so code that is configured out would still run in the lanes.
impl<'ast> Visit<'ast> for Checker {
    fn visit_attribute(&mut self, attribute: &'ast Attribute) {
        if attribute.path().is_ident("cfg") {
            self.errors.add(attribute, "`#[cfg]` is not supported inside this function; write `if cfg!(..)`");
        }
    }

    fn visit_item(&mut self, _item: &'ast syn::Item) {}
}

impl Checker {
    fn value(&mut self, expr: &Expr) {
        if expr.is_uniform() {
            return;
        }
        match &expr.kind {
            Kind::Cached(_) => {}
            Kind::ScalarOnly { refusal, .. } => self.errors.push(refusal.clone()),
            Kind::Variable { .. } if expr.is(Role::Source) => {
                let name = expr.bare().to_token_stream();
                let message = format!(
                    "`{name}` is cached field by field, so it cannot be used whole here; use its fields, as in `{name}.mass`"
                );
                self.errors.add(name, message);
            }
            Kind::Borrow { value, is_mutable } if *is_mutable || !value.is_table_entry() => {
                let message = "a value that differs from pair to pair cannot be borrowed; pass it by value, and return what changes";
                self.errors.add(expr.bare(), message);
            }
            Kind::Range(_) => {
                let message = "a range that differs from pair to pair works only directly in `for k in a..b` and `(a..b).contains(&x)`";
                self.errors.add(expr.bare(), message);
            }
            Kind::Loop(repeat) => self.repeat(expr, repeat),
            Kind::Assign { place, value } => {
                self.value(value);
                self.store(place);
            }
            _ => self.children(expr),
        }
    }

    fn children(&mut self, expr: &Expr) {
        expr.kind.children().into_iter().for_each(|child| self.value(child));
    }

    fn repeat(&mut self, expr: &Expr, repeat: &Loop) {
        let Head::For { items: items @ Expr { kind: Kind::Range(range), .. }, .. } = &repeat.head else {
            return self.children(expr);
        };
        if range.start.is_none() && !items.is_uniform() {
            self.errors.add(items.bare(), "give this range a start");
        }
        self.children(items);
        repeat.body.children().for_each(|child| self.value(child));
    }

    /// The whole left side of an assignment.
    fn store(&mut self, place: &Expr) {
        match &place.kind {
            Kind::Constant if matches!(place.bare(), syn::Expr::Infer(_)) => {}
            Kind::Tuple(places) => places.iter().for_each(|place| self.store(place)),
            Kind::Index { base, index } => {
                self.place(base);
                self.value(index);
            }
            _ => self.place(place),
        }
    }

    fn place(&mut self, place: &Expr) {
        match &place.kind {
            Kind::Field { base, .. } => self.place(base),
            Kind::Index { base, index } if index.is_uniform() => self.place(base),
            Kind::Index { index, .. } => {
                let message = "only the last index of an assignment may differ from pair to pair; copy the element out, change it and store it back";
                self.errors.add(&index.syntax, message);
            }
            _ if place.is(Role::Varying) => {}
            _ => {
                let message =
                    "only a `let mut` variable can be assigned to; return what the pair contributes instead";
                self.errors.add(&place.syntax, message);
            }
        }
    }
}
