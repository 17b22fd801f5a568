//! Tells apart what Rust spells as a call: conversions, constructors, methods of lanes, and helpers.

use quote::ToTokens;
use syn::{
    ExprCall, ExprMethodCall, ExprPath, ExprRange, GenericArgument, Ident, Member, Path, PathArguments,
    parse_quote,
};

use super::pattern::in_range;
use super::state::{Desugarer, scalar_only};
use crate::form::{Block, Call, Callee, Expr, Function, Kind, Method, Role, Struct};
use crate::methods;
use crate::names::code;
use crate::syntax::{
    is_associated, is_capitalised, is_number, is_primitive_number, owner, plain_name, unwrapped,
};

fn generic_arguments(arguments: &PathArguments) -> Vec<GenericArgument> {
    match arguments {
        PathArguments::AngleBracketed(list) => list.args.iter().cloned().collect(),
        _ => Vec::new(),
    }
}

/// The target type of the call that stands for `as` in a generic function.
fn cast_target(function: &Path) -> Option<GenericArgument> {
    let mut segments = function.segments.iter().rev();
    let name = segments.next()?;
    let module = segments.next()?;
    generic_arguments(&name.arguments).pop().filter(|_| name.ident == "cast" && module.ident == "__private")
}

pub fn without_generics(function: &ExprPath) -> ExprPath {
    let mut function = function.clone();
    if let Some(last) = function.path.segments.last_mut() {
        last.arguments = PathArguments::None;
    }
    function
}

/// A method that lanes have, or the advice for one that they lack.
fn standard_method(method: Method) -> Kind {
    let Some(alternative) = methods::alternative(&method.name) else { return Kind::Method(Box::new(method)) };
    let may_be_own = method.receiver.is_uniform() && method.receiver_type.is_none();
    let own = if may_be_own { ", or rename it if it is your own method" } else { "" };
    let message = format!("`{}` has no vector form; {alternative}{own}", method.name);
    scalar_only(&method.name, message, [method.receiver].into_iter().chain(method.arguments).collect())
}

impl Desugarer {
    pub fn call(&mut self, call: &ExprCall) -> Kind {
        let syntax = unwrapped(&call.func);
        let callee = self.callee(syntax);
        let mut arguments = self.expressions(&call.args);
        let is_variable = matches!(callee.kind, Kind::Variable { may_be_item: false, .. });
        let (syn::Expr::Path(function), false) = (syntax, is_variable) else {
            let message = "this cannot take values that differ from pair to pair; call a `#[lanewise]` function by name, or a closure that a `let` defines in this body";
            return scalar_only(syntax, message, [callee].into_iter().chain(arguments).collect());
        };
        let path = &function.path;
        let last = &path.segments[path.segments.len() - 1];
        let name = &last.ident;
        let number = owner(syntax).filter(|owner| is_number(owner));
        let generics = generic_arguments(&last.arguments);

        if arguments.len() == 1 {
            let mut only = || Box::new(arguments.remove(0));
            if let Some(ty) = cast_target(path) {
                return Kind::Cast { value: only(), ty: ty.into_token_stream() };
            } else if is_associated(syntax) && name == "from" {
                return Kind::Convert { value: only(), function: function.to_token_stream() };
            } else if name == "Some" && self.scope.resolve(name).item.is_none() {
                return Kind::Some(only());
            } else if let Some(float) = number.filter(|_| name == "from_bits") {
                return Kind::FromBits { bits: only(), float: float.clone() };
            }
        }
        if is_capitalised(name) {
            let fields = (0..).map(|index: usize| Member::from(index)).zip(arguments).collect();
            return Kind::Struct(Box::new(Struct { path: path.clone(), fields, base: None }));
        }
        // `f32::sqrt(x)` and `T::sqrt(x)` are `x.sqrt()`.
        let is_method = methods::is_standard(name)
            || methods::is_unreserved(name) && number.is_some_and(is_primitive_number);
        if number.is_some() && !arguments.is_empty() && is_method {
            let receiver = arguments.remove(0);
            let receiver_type = number.cloned();
            return standard_method(Method {
                receiver,
                receiver_type,
                name: name.clone(),
                generics,
                arguments,
            });
        }
        let function = without_generics(function);
        let callee = if is_associated(syntax) {
            Callee::Associated(function)
        } else {
            let origin = self.scope.origin(&function.path);
            Callee::Function(Function { path: function.path, value: callee, origin })
        };
        Kind::Call(Box::new(Call { callee, generics, arguments }))
    }

    /// Nothing that varies can be called, so a name that is either that or an item is the item.
    fn callee(&mut self, syntax: &syn::Expr) -> Expr {
        let callee = self.expression(syntax);
        match (&callee.kind, plain_name(syntax)) {
            (Kind::Variable { variable, may_be_item: true }, Some(name)) if !variable.role.is_uniform() => {
                self.scope.note_reuse(name);
                self.node(Kind::Constant, syntax)
            }
            _ => callee,
        }
    }

    pub fn method_call(&mut self, call: &ExprMethodCall) -> Kind {
        let name = &call.method;
        match (name.to_string().as_str(), unwrapped(&call.receiver), call.args.first().map(unwrapped)) {
            ("clone", _, None) => return Kind::Clone(self.boxed(&call.receiver)),
            ("into", _, None) => {
                let function = code!(at name => ::core::convert::Into::into);
                return Kind::Convert { value: self.boxed(&call.receiver), function };
            }
            // Like the length, this is the same in every lane.
            ("__blank_of_its_length", _, None) => return Kind::Length(self.boxed(&call.receiver)),
            ("len", _, None) => return self.length(call),
            ("contains", syn::Expr::Range(range), Some(syn::Expr::Reference(value))) => {
                return self.range_test(range, &value.expr);
            }
            _ => {}
        }
        let receiver = self.expression(&call.receiver).dereferenced();
        let arguments = self.expressions(&call.args);
        let generics = call.turbofish.iter().flat_map(|list| &list.args).cloned().collect();
        let is_lent = receiver.is_table_entry() || receiver.is(Role::Source);
        if name == "__contents" {
            let name = Ident::new("contents", name.span());
            Kind::Method(Box::new(Method { receiver, receiver_type: None, name, generics, arguments }))
        } else if methods::is_standard(name) || methods::is_unreserved(name) && !receiver.is_uniform() {
            standard_method(Method { receiver, receiver_type: None, name: name.clone(), generics, arguments })
        } else if receiver.is_uniform() || is_lent && !arguments.iter().any(Expr::has_exits) {
            // What is lent is a reference, and is never used up.
            let repetition = if is_lent { Some(Box::default()) } else { self.repetition(&receiver) };
            let route = self.route(&receiver).map(Box::new);
            let callee = Callee::Method { receiver, name: name.clone(), repetition, route };
            Kind::Call(Box::new(Call { callee, generics, arguments }))
        } else {
            unknown_method(name, [receiver].into_iter().chain(arguments).collect())
        }
    }

    fn length(&mut self, call: &ExprMethodCall) -> Kind {
        let list = self.base(&call.receiver);
        if list.is_uniform() || list.is(Role::Varying) || list.is_table_entry() {
            Kind::Length(list)
        } else {
            unknown_method(&call.method, vec![*list])
        }
    }

    /// `(a..b).contains(&x)`, which reads `x` twice, and `b` only if it must.
    fn range_test(&mut self, range: &ExprRange, value: &syn::Expr) -> Kind {
        let mut range = range.clone();
        let mut value = value.clone();
        let mut operands: Vec<&mut syn::Expr> = range
            .start
            .as_deref_mut()
            .into_iter()
            .chain(range.end.as_deref_mut())
            .chain([&mut value])
            .collect();
        let evaluated = self.expressions(operands.iter().map(|operand| &**operand));
        if !evaluated.iter().any(Expr::has_effects) {
            return self.rewritten(&in_range(&value, &range));
        }
        let entered = self.scope.enter();
        let mut statements = Vec::new();
        for (operand, evaluated) in operands.iter_mut().zip(evaluated) {
            let name = self.hold("operand", evaluated, &operand.to_token_stream(), &mut statements);
            **operand = parse_quote!(#name);
        }
        let tail = Some(self.boxed(&in_range(&value, &range)));
        self.scope.leave(entered);
        Kind::Block(Block { statements, tail, movable_items: None })
    }
}

fn unknown_method(name: &Ident, parts: Vec<Expr>) -> Kind {
    let advice = methods::advice(name);
    let message = format!("`{name}` has no vector form for a value that differs from pair to pair; {advice}");
    scalar_only(name, message, parts)
}
