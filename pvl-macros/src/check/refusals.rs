//! Refuses varying code that has no vector form.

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
            Kind::Borrow { is_mutable: true, .. } => self.refuse_borrow(expr),
            Kind::Call(call) => {
                let is_borrowed =
                    |argument: &&Expr| matches!(argument.kind, Kind::Borrow { is_mutable: false, .. });
                for argument in call.arguments.iter().filter(is_borrowed) {
                    if !argument.is_uniform() && argument.borrowed_entry().is_none() {
                        self.refuse_borrow(argument);
                    }
                }
                self.children(expr);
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

    fn refuse_borrow(&mut self, borrow: &Expr) {
        let message = "a value that differs from pair to pair cannot be borrowed; pass it by value, and return what changes";
        self.errors.add(borrow.bare(), message);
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
            _ => self.place(place),
        }
    }

    fn place(&mut self, place: &Expr) {
        match &place.kind {
            Kind::Field { base, .. } => self.place(base),
            Kind::Index { base, index } => {
                self.place(base);
                self.value(index);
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
