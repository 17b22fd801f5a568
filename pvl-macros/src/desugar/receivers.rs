//! What a method's call needs to know about its receiver: how to name its type, and how to make it again.

use std::collections::BTreeMap;

use quote::ToTokens;
use syn::{GenericParam, Generics, Ident, Local, Pat, PatIdent, Type};

use super::state::{Context, Definition, Desugarer};
use super::uses::root;
use crate::form::{Binding, Expr, Id, Kind, Repetition, Role, Route, Step};
use crate::names::{code, temporary};
use crate::parse::usual_values;
use crate::syntax::{is_named, names_in};

fn local_variables(expr: &Expr) -> Vec<Id> {
    let locals = expr.depends.variables.iter().filter(|variable| variable.role == Role::Uniform);
    locals.map(|variable| variable.id).collect()
}

/// The route to an input, if an item can name its type. `scopes` has all the generics in sight.
pub fn route_to_input(ty: &Type, scopes: &[&Generics]) -> Option<Route> {
    let names = names_in(ty);
    if names.iter().any(|name| name == "Self" || name == "impl")
        || ty.to_token_stream().to_string().contains('!')
    {
        return None;
    }
    let mut route = Route { ty: ty.clone(), parameters: Vec::new(), values: Vec::new(), steps: Vec::new() };
    let is_bounded_elsewhere = scopes.iter().any(|generics| generics.where_clause.is_some());
    let lifetimes = scopes.iter().flat_map(|generics| generics.lifetimes());
    for lifetime in
        lifetimes.map(|parameter| &parameter.lifetime).filter(|lifetime| names.contains(&lifetime.ident))
    {
        route.parameters.push(code!(#lifetime));
        route.values.push(code!('static));
    }
    for parameter in scopes.iter().flat_map(|generics| &generics.params) {
        let (name, declaration): (&Ident, _) = match parameter {
            GenericParam::Lifetime(_) => continue,
            GenericParam::Type(ty) => (&ty.ident, code!(#ty)),
            GenericParam::Const(constant) => (&constant.ident, code!(#constant)),
        };
        if names.contains(name) {
            route.values.push(usual_values(parameter).into_iter().next().filter(|_| !is_bounded_elsewhere)?);
            route.parameters.push(declaration);
        }
    }
    Some(route)
}

/// The list of which `items` gives some elements as they are, or else `items` itself.
fn list_of(items: &Expr) -> &Expr {
    let children = items.kind.children();
    let is_one_of = |method: &Ident, names: &[&str]| names.iter().any(|name| method == name);
    match (items.bare(), &children[..]) {
        (syn::Expr::Call(call), [.., list]) if is_named(&call.func, "into_iter") => list_of(list),
        (syn::Expr::MethodCall(call), [list]) if is_one_of(&call.method, &["iter", "into_iter"]) => list,
        (syn::Expr::MethodCall(call), [iterator, ..])
            if is_one_of(&call.method, &["rev", "skip", "take", "step_by", "copied"])
                && iterator.variable().is_none() =>
        {
            list_of(iterator)
        }
        _ => items,
    }
}

fn then(mut route: Route, step: Step) -> Route {
    route.steps.push(step);
    route
}

/// Whether each of its elements is surely one of a standard list, and so has the fields that the body reads.
fn leads_somewhere(route: &Route) -> bool {
    let mut ty = &route.ty;
    while let Type::Reference(reference) = ty {
        ty = &reference.elem;
    }
    let is_list = matches!(ty, Type::Slice(_) | Type::Array(_));
    !route.steps.iter().skip(usize::from(is_list)).any(|step| *step == Step::Element)
}

impl Desugarer {
    pub fn bind_input(&mut self, name: &Ident, role: Role, route: Option<Route>) {
        let variable = self.scope.bind(name, role);
        self.routes.extend(route.map(|route| (variable.id, route)));
    }

    /// The route to a place, if it has one that the body's items leave alone.
    pub fn route(&self, place: &Expr) -> Option<Route> {
        match &place.kind {
            Kind::Variable { variable, may_be_item: false } => self
                .routes
                .get(&variable.id)
                .filter(|route| self.scope.items_named_by(&route.ty).is_empty())
                .cloned(),
            Kind::Borrow { value, is_mutable: false } => self.route(value),
            Kind::Field { base, member } => {
                self.route(base).filter(leads_somewhere).map(|route| then(route, Step::Field(member.clone())))
            }
            Kind::Index { base, index } if !matches!(index.kind, Kind::Range(_)) => {
                self.route(base).map(|route| then(route, Step::Element))
            }
            _ => None,
        }
    }

    /// Notes the route to the variable of a `for` loop over a list.
    pub fn route_item(&mut self, pattern: &Pat, bindings: &[Binding], items: &Expr) {
        if let (Pat::Ident(_), [item], Some(route)) = (pattern, bindings, self.route(list_of(items))) {
            self.routes.insert(item.variable.id, then(route, Step::Element));
        }
    }

    fn context(&self, local: &Local) -> Context {
        let annotation = if let Pat::Type(typed) = &local.pat { Some(&typed.ty) } else { None };
        let value = local.init.as_ref().map(|init| &init.expr);
        let code = code!(#annotation #value);
        Context {
            variables: names_in(&code).iter().map(|name| self.scope.resolve(name).variable).collect(),
            items: self.scope.items_named_by(&code),
            macros_passed: self.scope.macros_passed(),
        }
    }

    /// Describes a uniform `let` of one variable, before that is in scope.
    pub fn definition(&self, local: &Local, value: &Expr) -> Option<Definition> {
        let pattern = if let Pat::Type(typed) = &local.pat { &*typed.pat } else { &local.pat };
        let Pat::Ident(PatIdent { by_ref: None, subpat: None, ident, .. }) = pattern else { return None };
        Some(Definition {
            name: ident.clone(),
            local: local.clone(),
            reads: local_variables(value),
            context: self.context(local),
        })
    }

    /// Whether code beside their `let`s and the call on `receiver` can get at the variables' contents.
    fn may_have_changed(&self, names: &[&Ident], receiver: &Expr) -> bool {
        let loans_to_the_call = |name: &Ident| usize::from(root(&receiver.syntax) == Some(name));
        names.iter().any(|name| self.uses.loans(name) > loans_to_the_call(name))
            && names.iter().any(|name| self.uses.mentions(name) > 1)
    }

    /// The `let`s that make the receiver's variables again, if they mean the same here.
    pub fn repetition(&self, receiver: &Expr) -> Option<Box<Repetition>> {
        let mut lets = BTreeMap::new();
        let mut waiting = local_variables(receiver);
        // A part of an input is never moved.
        waiting.retain(|id| !self.routes.contains_key(id));
        while let Some(id) = waiting.pop() {
            let definition = self.definitions.get(&id)?;
            if self.context(&definition.local) != definition.context {
                return None;
            }
            if lets.insert(id, definition).is_none() {
                waiting.extend(&definition.reads);
            }
        }
        let names: Vec<&Ident> = lets.values().map(|definition| &definition.name).collect();
        if self.may_have_changed(&names, receiver) {
            return None;
        }
        let mut repetition = Repetition::default();
        for (id, Definition { name, local, .. }) in lets {
            let ty = temporary("type", id.0);
            // The borrow checker skips what follows the loop, so the variable may have been moved.
            repetition.types.extend(
                code!(let #ty = __pvl::SharedType::UNKNOWN; if false { loop {} #ty.of_copy(&#name); }),
            );
            repetition.lets.extend(code!(#local #ty.of_original(&#name).unify();));
        }
        Some(Box::new(repetition))
    }
}
