//! Calls of helpers, and of the methods that lanes have.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident};
use syn::{ExprPath, Ident};

use super::aliases::Aliases;
use super::arguments::{Argument, Arguments, Shared, scalar_turbofish, turbofish};
use super::lanes::Lanes;
use super::method::MethodCall;
use super::state::{Lowering, MUST_SKIP};
use crate::form::{Call, Callee, Expr, Function, Method, Origin, Role, VectorForm};
use crate::methods;
use crate::names::{code, vector_form};
use crate::syntax::is_named;

/// Whether an argument goes to a vector form in lanes. One takes both scalars and lanes, which would
/// leave the type of a scalar `x.into()` or `Default::default()` open.
pub fn is_passed_in_lanes(argument: &Expr) -> bool {
    match argument.bare() {
        _ if !argument.is_uniform() => true,
        syn::Expr::MethodCall(call) => call.method == "into",
        syn::Expr::Call(call) => is_named(&call.func, "default"),
        _ => false,
    }
}

/// Whether a call takes a reference that differs between lanes.
fn lends(call: &Call) -> bool {
    matches!(&call.callee, Callee::Method { receiver, .. } if !receiver.is_uniform())
        || call
            .arguments
            .iter()
            .any(|argument| argument.is(Role::Source) || argument.borrowed_entry().is_some())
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
        let generics = scalar_turbofish(generics);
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
            None if methods::divides(name) => {
                let divisor = self.values(arguments);
                let divisor = self.divisor(&code!(#(#divisor),*), name);
                code!(#receiver.#name(#divisor))
            }
            None => {
                let arguments = self.values(arguments);
                code!(#receiver.#name #generics(#(#arguments),*))
            }
        }
    }

    pub fn call(&mut self, call: &Call, place: &syn::Expr) -> Lanes {
        if lends(call) {
            return self.lending_call(call, place);
        }
        let arguments = self.arguments(&call.arguments);
        let Callee::Method { receiver, .. } = &call.callee else {
            return self.vector_call(call, None, &arguments, place);
        };
        let check = self.check_before(receiver);
        let called = self.vector_call(call, Some(receiver.syntax.to_token_stream()), &arguments, place).bare;
        Lanes::loose(code!({ #check #called }))
    }

    /// `receiver` is the scalar code of a method's.
    pub fn vector_call(
        &mut self,
        call: &Call,
        receiver: Option<TokenStream>,
        arguments: &Arguments,
        place: &syn::Expr,
    ) -> Lanes {
        self.cost += MUST_SKIP;
        match &call.callee {
            Callee::Function(function) => self.function_call(function, call, arguments),
            Callee::Associated(function) => self.associated_call(function, call, arguments, place),
            Callee::Method { name, repetition, route, .. } => {
                let method = MethodCall {
                    receiver: code!(#receiver),
                    name,
                    repetition: repetition.as_deref(),
                    route: route.as_deref(),
                };
                let called = self.method_call(&method, call, arguments);
                Lanes::loose(code!({ #called }))
            }
        }
    }

    fn arguments(&mut self, arguments: &[Expr]) -> Arguments {
        let place = arguments.iter().map(|argument| argument.syntax.to_token_stream()).collect();
        let lowered = arguments.iter().map(|argument| {
            if is_passed_in_lanes(argument) {
                Argument::InLanes(self.value(argument).bare)
            } else {
                Argument::Scalar(self.copied_scalar(argument))
            }
        });
        Arguments { list: lowered.collect(), place }
    }

    /// Calls `Type::f` in each lane if it is the type's own, and the vector form is a trait's.
    fn associated_call(
        &mut self,
        function: &ExprPath,
        call: &Call,
        arguments: &Arguments,
        place: &syn::Expr,
    ) -> Lanes {
        let mut vector_function = function.clone();
        if let Some(last) = vector_function.path.segments.last_mut() {
            last.ident = vector_form(&last.ident);
        }
        let generics = &call.generics;
        let scalar_turbofish = scalar_turbofish(generics);
        let turbofish = turbofish(generics);
        let names: Vec<Ident> = call.arguments.iter().map(|_| self.temporary("argument")).collect();
        let Shared { lets, vector_arguments, by_lane, by_lane_arguments, .. } = arguments.share(&names);
        let vector_call = code!(at place => __vector_form(active, #vector_arguments));
        Lanes::loose(code!({
            #lets
            let __function = &#function #scalar_turbofish;
            let __vector_form = #vector_function #turbofish;
            let by_lane = __pvl::LaneByLane::new(#by_lane);
            if __pvl::shadows_a_traits(__function, &__vector_form) {
                by_lane.call(active, #by_lane_arguments)
            } else {
                by_lane.or(#vector_call).result()
            }
        }))
    }

    /// Calls the function's vector form if it has one of its own, and otherwise the function in each lane.
    fn function_call(&mut self, function: &Function, call: &Call, arguments: &Arguments) -> Lanes {
        // Only here, at the call, does a name from the body mean what it should.
        let mut aliases = Aliases::default();
        let owner = match function.origin {
            Origin::Outside => self.aliases.alias(&function.path).into_token_stream(),
            Origin::Inside { can_be_imported: true, .. } => aliases.alias(&function.path).into_token_stream(),
            Origin::Inside { can_be_imported: false, .. } => function.path.to_token_stream(),
        };
        let name = &function.path.segments[function.path.segments.len() - 1].ident;
        let turbofish = turbofish(&call.generics);
        let vector_call = |tuple: TokenStream| code!(at name => #owner::lanewise #turbofish(active, #tuple));
        let belongs = match function.origin.vector_form() {
            VectorForm::Own => {
                let contents = aliases.around(&vector_call(arguments.tuple()));
                return Lanes::loose(code!({ #contents }));
            }
            VectorForm::Another => code!(false),
            VectorForm::Unknown => {
                code!((__pvl::is_vector_form_of(#owner {}, __function) && (#owner {}).__belongs_to(__function)))
            }
        };
        let names: Vec<Ident> = call.arguments.iter().map(|_| self.temporary("argument")).collect();
        let Shared { lets, vector_arguments, by_lane, by_lane_arguments, .. } = arguments.share(&names);
        let vector_call = vector_call(vector_arguments);
        let scalar_function = &function.value.syntax;
        let contents = aliases.around(&code! {
            let __function = &#scalar_function;
            let by_lane = __pvl::LaneByLane::new(#by_lane);
            if !#belongs { by_lane.call(active, #by_lane_arguments) } else { by_lane.or(#vector_call).result() }
        });
        Lanes::loose(code!({ #lets #contents }))
    }
}
