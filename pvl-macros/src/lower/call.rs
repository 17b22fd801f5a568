//! Calls of helpers, constructors and methods.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident};
use syn::punctuated::Punctuated;
use syn::{
    Expr, ExprCall, ExprLit, ExprMethodCall, ExprPath, GenericArgument, Ident, Lit, Member, Path,
    PathArguments, RangeLimits, Token, parse_quote,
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

/// Whether `function` is a path that ends in `name`.
pub fn is_named(function: &Expr, name: &str) -> bool {
    matches!(function, Expr::Path(path) if path.path.segments.last().is_some_and(|last| last.ident == name))
}

/// The name before the last in a path.
fn owner(function: &Expr) -> Option<&Ident> {
    let Expr::Path(ExprPath { path, .. }) = function else { return None };
    path.segments.iter().rev().nth(1).map(|owner| &owner.ident)
}

/// Whether `function` belongs to a type, and not to a module.
fn is_associated(function: &Expr) -> bool {
    matches!(function, Expr::Path(ExprPath { qself: Some(_), .. }))
        || owner(function).is_some_and(|owner| is_capitalised(owner) || is_primitive_number(owner))
}

/// `Type::from` or `Type::of`.
pub fn is_conversion(function: &Expr) -> bool {
    is_associated(function) && (is_named(function, "from") || is_named(function, "of"))
}

/// A primitive number, or by its one letter a generic one.
fn is_number(ty: &Ident) -> bool {
    is_primitive_number(ty) || is_capitalised(ty) && ty.to_string().len() == 1
}

/// `T::of(..)`, as opposed to the `of` of a user's type.
pub fn is_real_conversion(call: &ExprCall) -> bool {
    is_named(&call.func, "of")
        && (owner(&call.func).is_some_and(is_number)
            || matches!(call.args.first(), Some(Expr::Lit(ExprLit { lit: Lit::Float(_), .. }))))
}

/// `x.into()` or `Default::default()`. A vector form takes both scalars and lanes, which would leave
/// its type open.
fn takes_type_from_callee(argument: &Expr) -> bool {
    match unwrapped(argument) {
        Expr::MethodCall(call) => call.method == "into",
        Expr::Call(call) => is_named(&call.func, "default"),
        _ => false,
    }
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
        let Some(last) = path.segments.last() else { return call.to_token_stream() };
        let (name, first, is_associated) =
            (&last.ident, call.args.first(), is_associated(unwrapped(&call.func)));

        if let (Some(ty), Some(value)) = (cast_target(path), first) {
            return self.cast(value, ty);
        }
        if let (true, Some(value)) = (is_associated && name == "from", first) {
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
        if let (Some(number), Some(receiver)) = (owner(&call.func).filter(|owner| is_number(owner)), first) {
            if name == "from_bits" {
                let bits = self.value(receiver);
                return code!(at function => __pvl::Varying::<#number, __S>::from_bits(#bits));
            }
            if methods::cost(name).is_some() || methods::alternative(name).is_some() {
                let (typed, arguments) = (self.temporary("receiver"), call.args.iter().skip(1));
                return self.value(
                    &parse_quote!({ let #typed: #number = #receiver; #typed.#name(#(#arguments),*) }),
                );
            }
        }

        let (turbofish, arguments) =
            (turbofish(generic_arguments(&last.arguments)), self.arguments(&call.args));
        let mut callee = function.clone();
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
            code!(at name => #alias::lanewise #turbofish(active, #arguments))
        };
        self.only_if_active(lowered)
    }

    fn arguments(&mut self, arguments: &Punctuated<Expr, Token![,]>) -> TokenStream {
        let lowered = arguments.iter().map(|argument| {
            if takes_type_from_callee(argument) {
                self.value(argument)
            } else {
                self.value_or_scalar(argument)
            }
        });
        code!(at arguments => (#(#lowered,)*))
    }

    pub(super) fn method_call(&mut self, call: &ExprMethodCall) -> TokenStream {
        let ExprMethodCall { receiver, method, args, turbofish: generics, .. } = call;
        if let Some(cost) = methods::cost(method) {
            self.cost += cost;
            let receiver = self.value(receiver);
            let (method, arguments) = match args.first().filter(|_| methods::is_integer_power(method)) {
                Some(exponent) if self.scope.is_uniform(exponent) => {
                    (method.clone(), vec![self.copied_scalar(exponent)])
                }
                Some(_) => (format_ident!("{method}_varying", span = method.span()), self.values(args)),
                None => (method.clone(), self.values(args)),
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
            let own =
                if self.scope.is_uniform(receiver) { ", or rename it if it is your own method" } else { "" };
            return self.refuse(method, format!("`{method}` has no vector form; {alternative}{own}"));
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
