//! Gives each chosen field and parameter a variable, and makes the body read it from there.

use quote::ToTokens;
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, FieldValue, Ident, Item, Macro, Member, UnOp, parse_quote};

use crate::errors::Errors;
use crate::methods;
use crate::names::code;
use crate::parse::{Chosen, Place, Potential};
use crate::syntax::{Bindings, is_panicking_macro, macro_name, mentions, plain_name, unwrapped};

/// An expression such as `(*i).shape.axis`.
struct FieldPath {
    root: Ident,
    members: Vec<Member>,
    is_dereferenced: bool,
}

impl FieldPath {
    fn of(expr: &Expr) -> Option<Self> {
        match unwrapped(expr) {
            Expr::Field(field) => {
                let mut path = Self::of(&field.base)?;
                path.members.push(field.member.clone());
                Some(path)
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                let root = plain_name(&unary.expr)?.clone();
                Some(Self { root, members: Vec::new(), is_dereferenced: true })
            }
            other => {
                Some(Self { root: plain_name(other)?.clone(), members: Vec::new(), is_dereferenced: false })
            }
        }
    }

    fn is_within(&self, place: &Place) -> bool {
        self.root == place.root && self.members.starts_with(&place.members)
    }

    fn encloses(&self, place: &Place) -> bool {
        self.root == place.root
            && place.members.len() > self.members.len()
            && place.members.starts_with(&self.members)
    }
}

struct Substitution<'a> {
    /// Those that are fields. A whole parameter is shadowed by its variable.
    places: Vec<&'a Place>,
    errors: Errors,
}

impl Substitution<'_> {
    fn refuse_hidden_read(&mut self, tokens: impl ToTokens, place: &Place) {
        let field = place.read().to_string().replace(' ', "");
        let advice = "read the fields here, and pass them by value to a `#[lanewise]` function";
        self.errors
            .add(tokens, format!("this may read `{field}` where it cannot be differentiated; {advice}"));
    }

    /// Refuses a value that holds a chosen field, and goes by reference to code that the macro cannot see.
    fn is_refused_loan(&mut self, lent: &Expr) -> bool {
        let Some(path) = FieldPath::of(lent) else { return false };
        let hidden = self.places.iter().copied().find(|place| path.encloses(place));
        hidden.inspect(|place| self.refuse_hidden_read(lent, place)).is_some()
    }

    fn replace(&mut self, expr: &mut Expr, path: &FieldPath) {
        if let Some(place) = self.places.iter().find(|place| path.is_within(place)) {
            let mut variable = place.variable();
            variable.set_span(variable.span().located_at(path.root.span()));
            let rest = &path.members[place.members.len()..];
            *expr = parse_quote!(#variable #(.#rest)*);
            return;
        }
        let inside: Vec<&Place> = self.places.iter().copied().filter(|place| path.encloses(place)).collect();
        let Some(first) = inside.first() else { return };
        let is_by_value = !first.is_root_a_reference || path.is_dereferenced;
        if path.members.is_empty() && !is_by_value {
            return self.refuse_hidden_read(&*expr, first);
        }
        let assignments = inside.iter().map(|place| {
            let members = &place.members[path.members.len()..];
            let variable = place.variable();
            code!(at expr => __whole #(.#members)* = #variable;)
        });
        let copy = code!(at expr => ({ let mut __whole = #expr; #(#assignments)* __whole }));
        *expr = parse_quote!(#copy);
    }
}

impl VisitMut for Substitution<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if let Some(path) = FieldPath::of(expr) {
            return self.replace(expr, &path);
        }
        match expr {
            Expr::Reference(borrow) if self.is_refused_loan(&borrow.expr) => {}
            Expr::MethodCall(call)
                if !methods::is_standard(&call.method) && self.is_refused_loan(&call.receiver) => {}
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_field_value_mut(&mut self, field: &mut FieldValue) {
        self.visit_expr_mut(&mut field.expr);
        if plain_name(&field.expr).is_none() {
            field.colon_token.get_or_insert_default();
        }
    }

    /// An assertion and `matches!` give no number, so they can read the original.
    fn visit_macro_mut(&mut self, call: &mut Macro) {
        if !is_panicking_macro(call)
            && macro_name(call) != "matches"
            && let Some(place) = self.places.iter().copied().find(|place| mentions(&call.tokens, &place.root))
        {
            self.refuse_hidden_read(&*call, place);
        }
    }

    /// Of all items, only a macro sees the function's variables.
    fn visit_item_mut(&mut self, item: &mut Item) {
        if let Item::Macro(definition) = item {
            self.visit_macro_mut(&mut definition.mac);
        }
    }
}

/// `body`, reading each chosen field from its variable.
pub fn with_variables_for_chosen(potential: &Potential, body: &Block) -> syn::Result<Block> {
    let chosen = potential.chosen();
    let places = chosen.iter().flat_map(|chosen| chosen.places()).filter(|place| !place.members.is_empty());
    let mut substitution = Substitution { places: places.collect(), errors: Errors::default() };
    let mut bindings = Bindings::default();
    bindings.visit_block(body);
    for name in bindings.0.iter().map(|binding| &binding.ident) {
        if substitution.places.iter().any(|place| place.root == *name) {
            let message =
                format!("`derivative_by` needs the name `{name}` throughout; give this variable another");
            return Err(syn::Error::new_spanned(name, message));
        }
    }
    let mut body = body.clone();
    substitution.visit_block_mut(&mut body);
    substitution.errors.finish()?;

    let mut errors = Errors::default();
    let is_read = |chosen: &Chosen| chosen.places().any(|place| mentions(&body, &place.variable()));
    for unread in chosen.iter().filter(|chosen| !is_read(chosen)) {
        errors.add(&unread.place.syntax, "the energy does not read this, so its derivative would be zero");
    }
    errors.finish().map(|()| body)
}
