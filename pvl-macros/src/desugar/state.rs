//! The state of the walk, and the ways to make a node.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use quote::ToTokens;
use syn::visit::Visit;
use syn::{ExprClosure, Ident, Item, ItemFn, Lifetime, Local};

use super::scope::Scope;
use super::uses::Uses;
use crate::form::{Dependence, Expr, Id, Kind, Route, Variable};
use crate::names::temporary;
use crate::syntax::{Bindings, names_in};

pub struct Desugarer {
    pub scope: Scope,
    /// What `break`, `continue` and `return` can go to, outermost first.
    pub destinations: Vec<Destination>,
    /// Whether some pairs may not get to the current point.
    pub is_guarded: bool,
    /// The names of all variables that the body declares.
    pub local_names: Vec<Ident>,
    /// The names in the body's macros and imports.
    pub names_in_items: Vec<Ident>,
    /// The variables that are declared `mut`.
    pub mutable: BTreeSet<Id>,
    /// The variables that are closures.
    pub closures: BTreeMap<Id, LocalClosure>,
    /// The closures whose calls are being looked at, so that one that seems to call itself is noticed.
    pub open_closures: Vec<Id>,
    /// The variables that are references into a table, and the entry that each stands for.
    pub entries: BTreeMap<Id, syn::Expr>,
    /// The routes to the inputs, and to the variables that stand for parts of them.
    pub routes: BTreeMap<Id, Route>,
    pub definitions: BTreeMap<Id, Definition>,
    pub uses: Uses,
    /// `None` in a helper.
    pub kernel: Option<ItemFn>,
}

/// A closure that a `let` has given a name.
#[derive(Clone)]
pub struct LocalClosure {
    pub syntax: ExprClosure,
    /// What its names mean where it is defined.
    pub depends: Dependence,
    pub macros_passed: usize,
    /// What a call that is written out depends on instead of the closure, so that it stays within its scope.
    pub scope: Variable,
}

/// The `let` of one uniform variable.
pub struct Definition {
    pub name: Ident,
    pub local: Local,
    /// The uniform variables of the body that it reads.
    pub reads: Vec<Id>,
    pub context: Context,
}

/// What the names in a `let` mean at some point.
#[derive(PartialEq)]
pub struct Context {
    pub variables: Vec<Option<Variable>>,
    pub items: BTreeSet<Id>,
    pub macros_passed: usize,
}

pub struct Destination {
    pub id: Id,
    pub label: Option<Lifetime>,
    pub kind: DestinationKind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum DestinationKind {
    Loop,
    Block,
    Closure,
}

#[derive(Default)]
struct ItemNames(Vec<Ident>);

impl Visit<'_> for ItemNames {
    fn visit_item(&mut self, item: &Item) {
        if let Item::Macro(_) | Item::Use(_) = item {
            self.0.extend(names_in(item));
        }
    }
}

impl Desugarer {
    pub fn new(body: &syn::Block) -> Self {
        let mut locals = Bindings::default();
        locals.visit_block(body);
        let mut items = ItemNames::default();
        items.visit_block(body);
        Self {
            names_in_items: items.0,
            scope: Scope::default(),
            destinations: Vec::new(),
            is_guarded: false,
            mutable: BTreeSet::new(),
            closures: BTreeMap::new(),
            open_closures: Vec::new(),
            entries: BTreeMap::new(),
            routes: BTreeMap::new(),
            definitions: BTreeMap::new(),
            uses: Uses::of(body),
            kernel: None,
            local_names: locals.0.iter().map(|binding| binding.ident.clone()).collect(),
        }
    }

    pub fn temporary(&mut self, purpose: &str) -> Ident {
        temporary(purpose, self.scope.new_id().0)
    }

    /// A node that declares everything from `first_inside` on.
    pub fn node_from(&self, first_inside: Id, kind: Kind, syntax: &syn::Expr) -> Expr {
        let mut depends = kind.dependence(first_inside);
        depends.items = self.scope.items_named_by(syntax);
        Expr { kind, syntax: syntax.clone(), depends }
    }

    /// A node that declares nothing.
    pub fn node(&self, kind: Kind, syntax: &syn::Expr) -> Expr {
        self.node_from(self.scope.next_id(), kind, syntax)
    }

    /// Forgets afterwards what `build` declares.
    pub fn scoped<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let entered = self.scope.enter();
        let built = build(self);
        self.scope.leave(entered);
        built
    }

    /// Builds the inside of a loop, a labelled block or a closure.
    pub fn inside<T>(
        &mut self,
        kind: DestinationKind,
        label: Option<&syn::Label>,
        build: impl FnOnce(&mut Self, Id) -> T,
    ) -> T {
        let id = self.scope.new_id();
        self.destinations.push(Destination { id, label: label.map(|label| label.name.clone()), kind });
        self.is_guarded = true;
        let built = self.scoped(|this| build(this, id));
        self.destinations.pop();
        built
    }
}

/// Code that is refused, with `tokens` underlined, if its `parts` make it varying.
pub fn scalar_only(tokens: impl ToTokens, message: impl Display, parts: Vec<Expr>) -> Kind {
    Kind::ScalarOnly { refusal: syn::Error::new_spanned(tokens, message), parts }
}
