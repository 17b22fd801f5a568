//! Gives each chosen field and parameter a slope of one in its own directions, where its variable is declared.

use proc_macro2::Span;
use syn::{Block, Ident, Stmt, parse_quote};

use crate::form::{Action, Body, Dependence, Expr, Kind, Let, Method};
use crate::names::code;
use crate::parse::{Chosen, Place, Potential};

/// The method of lanes that does it.
pub const VARY: &str = "vary";

fn places(potential: &Potential) -> impl Iterator<Item = &Place> {
    potential.chosen().into_iter().flat_map(Chosen::places)
}

/// `body`, after a declaration of each variable. It is mutable, which makes it varying.
pub fn with_declarations(potential: &Potential, body: &Block) -> Block {
    let declaration = |place: &Place| -> Stmt {
        let variable = place.variable();
        let read = place.read();
        let statement = code!(at place.syntax => let mut #variable = #read;);
        parse_quote!(#statement)
    };
    let stmts = places(potential).map(declaration).chain(body.stmts.iter().cloned()).collect();
    Block { brace_token: body.brace_token, stmts }
}

/// Turns each of those `let x = value` into `let x = value.vary(directions)`.
pub fn seed(potential: &Potential, body: &mut Body) {
    let declarations = body.block.statements.iter_mut().filter_map(|statement| match &mut statement.action {
        Action::Let(local) => Some(local),
        _ => None,
    });
    for (place, local) in places(potential).zip(declarations) {
        assert!(local.binding.name == place.variable(), "the declarations come first");
        local.value = local.value.take().map(|value| varied(value, local, place));
    }
}

fn varied(value: Expr, local: &Let, place: &Place) -> Expr {
    // The directions pass for a varying variable, so that they are lowered as they are written.
    let variable = local.binding.variable;
    let directions = place.directions();
    let mut depends = Dependence { variables: [variable].into(), ..Dependence::default() };
    let argument = Expr {
        kind: Kind::Variable { variable, may_be_item: false },
        syntax: parse_quote!(#directions),
        depends: depends.clone(),
    };
    depends.add(&value.depends);
    let syntax = value.syntax.clone();
    let name = Ident::new(VARY, Span::mixed_site().located_at(place.root.span()));
    let method = Method {
        receiver: value,
        receiver_type: None,
        name,
        generics: Vec::new(),
        arguments: vec![argument],
    };
    Expr { kind: Kind::Method(Box::new(method)), syntax, depends }
}
