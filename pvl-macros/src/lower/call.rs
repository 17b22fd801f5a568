//! Calls of helpers, and of the methods that lanes have.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident};
use syn::{GenericArgument, Ident};

use super::aliases::Aliases;
use super::lanes::Lanes;
use super::state::{Lowering, MUST_SKIP};
use crate::form::{Call, Callee, Expr, Function, Method, Origin, VectorForm};
use crate::methods;
use crate::names::{code, vector_form};
use crate::syntax::is_named;

/// Whether an argument goes to a vector form in lanes. One takes both scalars and lanes, which would
/// leave the type of a scalar `x.into()` or `Default::default()` open.
fn is_passed_in_lanes(argument: &Expr) -> bool {
    match argument.bare() {
        _ if !argument.is_uniform() => true,
        syn::Expr::MethodCall(call) => call.method == "into",
        syn::Expr::Call(call) => is_named(&call.func, "default"),
        _ => false,
    }
}

/// The turbofish of a vector form, whose first parameter is the instruction set.
fn turbofish(generics: &[GenericArgument]) -> Option<TokenStream> {
    (!generics.is_empty()).then(|| code!(::<_, #(#generics),*>))
}

impl Lowering {
    pub fn method(&mut self, method: &Method) -> TokenStream {
        let Method { receiver, receiver_type, name, generics, arguments } = method;
        self.cost += methods::cost(name).unwrap_or_default();
        let mut receiver = self.value(receiver);
        if let Some(ty) = receiver_type {
            let untyped = receiver.bare;
            receiver = Lanes::tight(code!(at ty => simd.typed::<#ty>(#untyped)));
        }
        let generics = (!generics.is_empty()).then(|| code!(::<#(#generics),*>));
        match arguments.first().filter(|_| methods::is_integer_power(name)) {
            Some(exponent) if exponent.is_uniform() => {
                let exponent = self.copied_scalar(exponent);
                code!(#receiver.#name(#exponent))
            }
            Some(exponent) => {
                let name = format_ident!("{name}_varying", span = name.span());
                let exponent = self.value(exponent).bare;
                code!(#receiver.#name(#exponent))
            }
            None => {
                let arguments = self.values(arguments);
                code!(#receiver.#name #generics(#(#arguments),*))
            }
        }
    }

    pub fn call(&mut self, call: &Call, place: &syn::Expr) -> Lanes {
        let turbofish = turbofish(&call.generics);
        let arguments = self.arguments(&call.arguments);
        self.cost += MUST_SKIP;
        match &call.callee {
            Callee::Function(function) => self.function_call(function, call, &arguments),
            Callee::Associated(function) => {
                let mut function = function.clone();
                if let Some(last) = function.path.segments.last_mut() {
                    last.ident = vector_form(&last.ident);
                }
                Lanes::tight(code!(at place => #function #turbofish(active, #arguments)))
            }
            Callee::Method { receiver, name } => {
                let receiver = &receiver.syntax;
                let method = vector_form(name);
                Lanes::tight(code!(at name => #receiver.#method #turbofish(active, #arguments)))
            }
        }
    }

    /// The tuple that a vector form takes.
    fn arguments(&mut self, arguments: &[Expr]) -> TokenStream {
        let place: TokenStream = arguments.iter().map(|argument| argument.syntax.to_token_stream()).collect();
        let lowered = arguments.iter().map(|argument| {
            if is_passed_in_lanes(argument) {
                self.value(argument).bare
            } else {
                self.copied_scalar(argument)
            }
        });
        code!(at place => (#(#lowered,)*))
    }

    fn function_call(&mut self, function: &Function, call: &Call, arguments: &TokenStream) -> Lanes {
        let name = &function.path.segments[function.path.segments.len() - 1].ident;
        let turbofish = turbofish(&call.generics);
        let Origin::Inside { can_be_imported, vector_form } = function.origin else {
            let alias = self.aliases.alias(&function.path);
            return Lanes::tight(code!(at name => #alias::lanewise #turbofish(active, #arguments)));
        };
        // Only here, at the call, does the name mean what it should.
        let mut aliases = Aliases::default();
        let owner = if can_be_imported {
            aliases.alias(&function.path).into_token_stream()
        } else {
            function.path.to_token_stream()
        };
        let vector_call =
            |arguments: &TokenStream| code!(at name => #owner::lanewise #turbofish(active, #arguments));
        let belongs = match vector_form {
            VectorForm::Own => {
                let contents = aliases.around(&vector_call(arguments));
                return Lanes::loose(code!({ #contents }));
            }
            VectorForm::Another => code!(false),
            VectorForm::Unknown => code!(__pvl::is_vector_form_of(#owner {}, &__function)),
        };
        let names: Vec<Ident> = call.arguments.iter().map(|_| self.temporary("argument")).collect();
        let vector_call = vector_call(&code!(at arguments => (#(#names,)*)));
        let scalar_calls = lane_by_lane(&names, &call.arguments);
        let scalar_function = &function.value.syntax;
        let contents = aliases.around(&code! {
            let __function = #scalar_function;
            if #belongs { #vector_call } else { #scalar_calls }
        });
        // A `match` keeps the arguments' temporaries alive.
        Lanes::loose(code!(match (#arguments) { (#(#names,)*) => { #contents } }))
    }
}

/// Calls `__function` for each lane, with the `arguments` that are in the variables `names`.
fn lane_by_lane(names: &[Ident], arguments: &[Expr]) -> TokenStream {
    // Nested pairs hold any number of values.
    let mut lanes = code!(simd.splat(()));
    let mut pattern = code!(());
    for (name, _) in names.iter().zip(arguments).filter(|(_, argument)| is_passed_in_lanes(argument)) {
        lanes = code!(__pvl::Varying::tuple(simd, (#name, #lanes)));
        pattern = code!((#name, #pattern));
    }
    code!(active.look_up(#lanes, |#pattern| __function(#(#names),*)))
}
