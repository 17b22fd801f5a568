//! Calls of helpers, constructors and methods.

use proc_macro2::TokenStream;
use quote::format_ident;
use syn::{
    Expr, ExprCall, ExprMethodCall, ExprPath, GenericArgument, Ident, Member, Path, PathArguments,
    RangeLimits, parse_quote,
};

use super::expression::assemble;
use super::{Lowering, methods, unwrapped};
use crate::names::{code, is_capitalised, is_primitive_number, vector_form};

/// The free functions that a body calls with varying arguments, each under an alias.
#[derive(Default)]
pub struct Helpers(Vec<(Path, Ident)>);

impl Helpers {
    fn alias(&mut self, function: &Path, name: &Ident) -> Ident {
        if let Some((_, alias)) = self.0.iter().find(|(path, _)| path == function) {
            return alias.clone();
        }
        let taken = self
            .0
            .iter()
            .filter(|(path, _)| path.segments.last().is_some_and(|last| last.ident == *name))
            .count();
        let alias = format_ident!("__{}{}", name, "_".repeat(taken));
        self.0.push((function.clone(), alias.clone()));
        alias
    }

    /// Declares the aliases around `body`. A `#[lanewise]` function has a type of the same name, which
    /// shadows the stand-in; any other leaves the stand-in, whose error says what is missing.
    pub fn around(&self, body: &TokenStream) -> TokenStream {
        if self.0.is_empty() {
            return body.clone();
        }
        let (paths, aliases): (Vec<_>, Vec<_>) = self.0.iter().map(|(path, alias)| (path, alias)).unzip();
        code!({
            #(use ::pvl_runtime::__private::NotLanewise as #aliases;)*
            {
                #(use #paths as #aliases;)*
                #body
            }
        })
    }
}

/// The target type of the call that stands for `as` in a generic function.
pub fn cast_target(function: &Path) -> Option<&GenericArgument> {
    let mut segments = function.segments.iter().rev();
    match (segments.next()?, segments.next()?) {
        (name, module) if name.ident == "cast" && module.ident == "__private" => {
            generic_arguments(&name.arguments).next()
        }
        _ => None,
    }
}

fn generic_arguments(arguments: &PathArguments) -> impl Iterator<Item = &GenericArgument> {
    let arguments = if let PathArguments::AngleBracketed(list) = arguments { Some(&list.args) } else { None };
    arguments.into_iter().flatten()
}

/// `Type::from` or `Type::of`.
pub fn is_conversion(function: &Expr) -> bool {
    let Expr::Path(ExprPath { qself, path, .. }) = function else { return false };
    (qself.is_some() || path.segments.len() > 1)
        && path.segments.last().is_some_and(|last| last.ident == "from" || last.ident == "of")
}

/// The turbofish of a vector form, whose first parameter is the instruction set.
fn turbofish<'a>(arguments: impl Iterator<Item = &'a GenericArgument>) -> Option<TokenStream> {
    let arguments: Vec<_> = arguments.collect();
    (!arguments.is_empty()).then(|| code!(::<_, #(#arguments),*>))
}

impl Lowering<'_> {
    pub(super) fn call(&mut self, call: &ExprCall) -> TokenStream {
        let function = match unwrapped(&call.func) {
            Expr::Path(function) if self.scope.variable(&call.func).is_none() => function,
            other => return self.refuse(other, "a closure or function pointer cannot take values that differ from pair to pair; call a `#[lanewise]` function by name"),
        };
        let path = &function.path;
        let mut segments = path.segments.iter().rev();
        let (Some(last), owner) = (segments.next(), segments.next().map(|owner| &owner.ident)) else {
            unreachable!("a path has a segment")
        };
        let (name, first) = (&last.ident, call.args.first());

        if let (Some(ty), Some(value)) = (cast_target(path), first) {
            return self.cast(value, ty);
        }
        if let (true, Some(value)) = (is_conversion(&call.func), first) {
            let value = self.value(value);
            return code!(at function => #value.convert(#function));
        }
        if let (true, Some(value)) = (name == "Some", first) {
            let value = self.value(value);
            return code!(at function => __pvl::Varying::some(#value));
        }
        if is_capitalised(name) {
            let fields: Vec<_> = self
                .values(&call.args)
                .into_iter()
                .enumerate()
                .map(|(index, value)| (Member::from(index), value))
                .collect();
            return assemble(path, &fields, None);
        }
        // `f32::sqrt(x)` and `T::sqrt(x)` are `x.sqrt()`.
        let on_number = owner.is_some_and(|owner| {
            is_primitive_number(owner) || owner.to_string().len() == 1 && methods::cost(name).is_some()
        });
        if let (true, Some(receiver)) = (on_number, first) {
            if name == "from_bits" {
                let bits = self.value(receiver);
                return code!(at function => __pvl::Varying::<#owner, __S>::from_bits(#bits));
            }
            let arguments = call.args.iter().skip(1);
            return self.method_call(&parse_quote!((#receiver).#name(#(#arguments),*)));
        }

        let (turbofish, arguments) =
            (turbofish(generic_arguments(&last.arguments)), self.arguments(&call.args));
        let mut callee = function.clone();
        let is_associated = function.qself.is_some() || owner.is_some_and(is_capitalised);
        if let Some(last) = callee.path.segments.last_mut() {
            last.arguments = PathArguments::None;
            if is_associated {
                last.ident = vector_form(name);
            }
        }
        let lowered = if is_associated {
            code!(at call => #callee #turbofish(active, #arguments))
        } else {
            let alias = self.helpers.alias(&callee.path, name);
            code!(at name => #alias::lanewise #turbofish(active, (#arguments)))
        };
        self.only_if_active(lowered)
    }

    fn arguments<'e>(&mut self, arguments: impl IntoIterator<Item = &'e Expr>) -> TokenStream {
        let arguments: Vec<_> =
            arguments.into_iter().map(|argument| self.value_or_scalar(argument)).collect();
        code!((#(#arguments,)*))
    }

    pub(super) fn method_call(&mut self, call: &ExprMethodCall) -> TokenStream {
        let ExprMethodCall { receiver, method, args, turbofish: generics, .. } = call;
        if let Some(cost) = methods::cost(method) {
            self.cost += cost;
            let receiver = self.value(receiver);
            let arguments: Vec<_> = if methods::takes_scalar(method) {
                args.iter().map(|argument| self.value_or_scalar(argument)).collect()
            } else {
                self.values(args)
            };
            return code!(#receiver.#method #generics(#(#arguments),*));
        }
        match (method.to_string().as_str(), unwrapped(receiver), args.first().map(unwrapped)) {
            ("clone", _, None) => return self.value(receiver),
            ("__contents", _, None) => {
                let option = self.value(receiver);
                return code!(#option.contents());
            }
            ("into", _, None) => {
                let value = self.value(receiver);
                return code!(at method => #value.convert(::core::convert::Into::into));
            }
            ("contains", Expr::Range(range), Some(Expr::Reference(value))) => {
                return self.value(&in_range(
                    &value.expr,
                    range.start.as_deref(),
                    range.limits,
                    range.end.as_deref(),
                ));
            }
            _ => {}
        }
        if let Some(alternative) = methods::alternative(method) {
            return self.refuse(method, format!("`{method}` has no vector form; {alternative}"));
        }
        if !self.scope.is_uniform(receiver) {
            let message = format!(
                "`{method}` has no vector form for a value that differs from pair to pair; write a `#[lanewise]` function that takes the value"
            );
            return self.refuse(method, message);
        }
        let (name, turbofish) = (vector_form(method), turbofish(generics.iter().flat_map(|list| &list.args)));
        let arguments = self.arguments(args);
        self.only_if_active(code!(at method => #receiver.#name #turbofish(active, #arguments)))
    }
}

/// The test of whether `value` lies in a range.
pub fn in_range(value: &Expr, start: Option<&Expr>, limits: RangeLimits, end: Option<&Expr>) -> Expr {
    let above = start.map(|start| code!((#value) >= (#start)));
    let below = end.map(|end| {
        if let RangeLimits::Closed(_) = limits { code!((#value) <= (#end)) } else { code!((#value) < (#end)) }
    });
    match (above, below) {
        (Some(above), Some(below)) => parse_quote!(#above && #below),
        (Some(test), None) | (None, Some(test)) => parse_quote!(#test),
        (None, None) => parse_quote!(true),
    }
}
