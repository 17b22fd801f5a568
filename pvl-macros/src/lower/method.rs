//! Calls of a user's methods, which must be what the scalar code calls.
//!
//! A method and its vector form are looked up apart, so a plain method can hide the one and not the other. Where an
//! item can name the receiver's type, a probe finds such a method of the type's own, which is then called in each
//! lane. A lint refuses the others.

use proc_macro2::TokenStream;
use quote::quote_spanned;
use syn::{Ident, Lifetime};

use super::arguments::{Arguments, Shared, scalar_turbofish, turbofish};
use super::state::Lowering;
use crate::form::{Call, Repetition, Route, Step};
use crate::names::{self, code, vector_form};

pub struct MethodCall<'a> {
    /// Its scalar code.
    pub receiver: TokenStream,
    pub name: &'a Ident,
    pub repetition: Option<&'a Repetition>,
    pub route: Option<&'a Route>,
}

/// Items in which `__probe::HIDES` says whether the receiver has a plain method of its own by this name.
fn probe(route: &Route, name: &Ident, arity: usize) -> TokenStream {
    let Route { ty, parameters, values, steps, .. } = route;
    let mark = names::mark(name);
    let pointee = code!(.pointee().pointee().pointee());
    let steps = steps.iter().map(|step| match step {
        Step::Field(member) => code!(Place(&(*place.0).#member)),
        Step::Element => code!(place #pointee.element()),
    });
    let unless_float = unless_float(name);
    let inputs = vec![code!(_: impl ::core::marker::Sized); arity];
    let units = vec![code!(_: ()); arity];
    let arguments = vec![code!(any_value()); arity];
    // A function pointer's type may leave out its lifetimes, as the signature does.
    code! {
        type __Input<#(#parameters),*> = fn(&(#ty));
        impl __probe::Names for __probe::Input {
            type Function = __Input<#(#values),*>;
        }
        #[no_implicit_prelude]
        mod __probe {
            use ::pvl_runtime::__private::namesake::*;

            pub(super) struct Input;
            pub(super) trait Names {
                type Function;
            }
            trait Otherwise {
                fn #mark(&self) -> &Self { self }
                fn #name(&self, #(#units),*) -> Absent { Absent }
            }
            impl<T: ?::core::marker::Sized> Otherwise for T {}

            pub(super) const HIDES: bool = hides(&|| {
                let input = any_value();
                any_value::<<Input as Names>::Function>()(input);
                let place = Place(input);
                #(let place = #steps;)*
                let unmarked = (*place #pointee #unless_float.0).#mark();
                Place(&Place(unmarked).value().#name(#(#arguments),*)).verdict().value()
            });

            pub(super) struct Excuse;
            impl Excuse {
                #[must_use]
                pub(super) fn #name<R>(&self, #(#inputs),*) -> R { any_value() }
            }
        }
    }
}

/// The floats' own `midpoint` is plain, and has a vector form.
fn unless_float(name: &Ident) -> Option<TokenStream> {
    (name == "midpoint").then(|| code!(.unless_float()))
}

/// The contents of a block of the call's type, which compiles only if the method has the vector form of its name.
///
/// No type tells which method a call means, but a lint does: `#[lanewise]` makes a method `#[must_use]`, and
/// `unused_results` fires for any other.
fn refuse_plain_method(name: &Ident, scalar_call: &TokenStream) -> TokenStream {
    // The lint would overlook a statement of the macro's own tokens.
    let label = Lifetime::new("'__typed", name.span());
    let typed = code!(if false { break #label __pvl::Varying::lane(typed, lane); });
    let statement = quote_spanned!(name.span()=> #label: { #typed #scalar_call };);
    let advice = format!("this `{name}` hides a `#[lanewise]` method; mark it too, or rename it");
    code! {
        let typed = simd.blank();
        let lane = 0;
        #[deny(unused_results, reason = #advice)]
        { #statement }
        typed
    }
}

impl Lowering {
    /// The contents of a block that calls a method's vector form.
    pub fn method_call(&mut self, method: &MethodCall, call: &Call, arguments: &Arguments) -> TokenStream {
        let MethodCall { receiver, name, repetition, route } = method;
        let names: Vec<Ident> = call.arguments.iter().map(|_| self.temporary("argument")).collect();
        let Shared { lets, vector_arguments, in_one_lane, .. } = arguments.share(&names);
        let scalar_turbofish = scalar_turbofish(&call.generics);
        let scalar_call_on = |receiver: &TokenStream| quote_spanned!(name.span()=> #receiver.#name #scalar_turbofish(#in_one_lane));
        let scalar_call = scalar_call_on(receiver);
        let turbofish = turbofish(&call.generics);
        let vector_form = vector_form(name);
        let answer = code!(at name => #receiver.#vector_form #turbofish(active, #vector_arguments));
        let types = repetition.map(|repetition| &repetition.types);
        let repetition = repetition.map(|repetition| &repetition.lets);
        let result = match repetition {
            Some(lets) => {
                code!(__pvl::Answer::or_in_each_lane(#answer, active, |lane| { #lets #scalar_call }))
            }
            None => code! {
                let answer = #answer;
                let receiver = __pvl::Answered(&answer).receiver();
                let way = receiver.duplication();
                __pvl::Consumed::or_with_duplicates(answer, active, receiver, way)
            },
        };
        let linted = match unless_float(name) {
            Some(step) => code!((*__pvl::namesake::Place(&#receiver).pointee() #step.0)),
            None => receiver.clone(),
        };
        // The probe cannot give a method its generic arguments.
        let Some(route) = route.filter(|_| call.generics.is_empty()) else {
            let check = refuse_plain_method(name, &scalar_call_on(&linted));
            return code!(#lets #types if false { #check } else { #result });
        };
        let probe = probe(route, name, names.len());
        let hidden = code!(__pvl::namesake::Hidden::<{ __probe::HIDES }>);
        let check = refuse_plain_method(
            name,
            &scalar_call_on(&code!((*#hidden::excused(&#linted, &__probe::Excuse)))),
        );
        code! {
            #lets
            #types
            {
                #probe
                if false { #check } else if __probe::HIDES { #hidden::call(active, |lane| { #repetition #scalar_call }) } else { #result }
            }
        }
    }
}
