//! Calls that take a reference which differs between lanes: to a table's entry, or to `j`.
//!
//! A vector form takes only uniform references. So it is called once for each entry that a lane wants. Where that
//! gains nothing, or for `j`, the scalar function is called in each lane.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::Ident;

use super::arguments::{Argument, Arguments, scalar_turbofish};
use super::call::is_passed_in_lanes;
use super::lanes::Lanes;
use super::state::{Lowering, MUST_SKIP};
use super::table::Access;
use crate::form::{Call, Callee, Expr, Role};
use crate::names::code;

/// The operands of a call. Each varying one has a variable, which is in lanes before the call.
#[derive(Default)]
struct Operands {
    /// Their `let`s, in the order of their evaluation.
    lets: TokenStream,
    /// The indices of the entries.
    indices: Vec<Ident>,
    values: Vec<Ident>,
    lends_source: bool,
}

impl Lowering {
    pub fn lending_call(&mut self, call: &Call, place: &syn::Expr) -> Lanes {
        let mut operands = Operands::default();
        let receiver = match &call.callee {
            Callee::Method { receiver, .. } if receiver.is(Role::Source) => {
                Some(self.lent_source(receiver, &mut operands))
            }
            Callee::Method { receiver, .. } => Some(self.lent_entry(receiver, &mut operands)),
            _ => None,
        };
        let list = call.arguments.iter().map(|argument| self.operand(argument, &mut operands)).collect();
        let arguments = Arguments { list, place: place.to_token_stream() };
        let called = if operands.lends_source || operands.values.is_empty() {
            self.cost += MUST_SKIP;
            in_each_lane(call, receiver.as_ref(), &arguments, &operands)
        } else {
            for_each_entry(&self.vector_call(call, receiver, &arguments, place).bare, &operands.indices)
        };
        let lets = &operands.lets;
        Lanes::loose(code!({ #lets #called }))
    }

    fn operand(&mut self, argument: &Expr, operands: &mut Operands) -> Argument {
        if argument.is(Role::Source) {
            Argument::Scalar(self.lent_source(argument, operands))
        } else if let Some(entry) = argument.borrowed_entry() {
            let entry = self.lent_entry(entry, operands);
            Argument::Scalar(code!(at argument.syntax => &#entry))
        } else if is_passed_in_lanes(argument) {
            Argument::InLanes(self.held(argument, operands).into_token_stream())
        } else {
            Argument::Scalar(self.copied_scalar(argument))
        }
    }

    fn held(&mut self, value: &Expr, operands: &mut Operands) -> Ident {
        let lanes = self.value(value).bare;
        let name = self.temporary("argument");
        operands.lets.extend(code!(let #name = #lanes;));
        operands.values.push(name.clone());
        name
    }

    fn lent_source(&mut self, source: &Expr, operands: &mut Operands) -> TokenStream {
        operands.lends_source = true;
        let copy = self.held(source, operands);
        code!(at source.syntax => (&#copy))
    }

    fn lent_entry(&mut self, entry: &Expr, operands: &mut Operands) -> TokenStream {
        let mut access = Access::default();
        let scalar = self.scalar_access(entry, &mut access);
        let Access { names, indices, checks, .. } = access;
        operands.lets.extend(code!(#checks #(let #names = #indices;)*));
        operands.indices.extend(names);
        scalar
    }
}

/// Calls the scalar function, with each variable shadowed by one lane's value.
fn in_each_lane(
    call: &Call,
    receiver: Option<&TokenStream>,
    arguments: &Arguments,
    operands: &Operands,
) -> TokenStream {
    let turbofish = scalar_turbofish(&call.generics);
    let function = match &call.callee {
        Callee::Function(function) => function.value.syntax.to_token_stream(),
        Callee::Associated(function) => code!(#function #turbofish),
        Callee::Method { name, .. } => code!(at name => #receiver.#name #turbofish),
    };
    let values = arguments.list.iter().map(|(Argument::InLanes(value) | Argument::Scalar(value))| value);
    // Nested pairs hold any number of values.
    let mut lanes = code!(simd.splat(()));
    let mut names = code!(());
    for name in operands.indices.iter().chain(&operands.values) {
        lanes = code!(__pvl::Varying::tuple(simd, (#name, #lanes)));
        names = code!((#name, #names));
    }
    code!(at arguments.place => active.look_up(#lanes, #[inline(always)] |#names| #function(#(#values),*)))
}

/// Makes `vector_call` for each value of the `indices`, with the lanes that have it.
fn for_each_entry(vector_call: &TokenStream, indices: &[Ident]) -> TokenStream {
    code! {
        let mut result = simd.blank();
        let mut waiting = active;
        while waiting.any() {
            let active = waiting #(& #indices.eq(simd.splat(waiting.first(#indices))))*;
            #(let #indices = waiting.first(#indices);)*
            __pvl::Varying::assign(&mut result, active, #vector_call);
            waiting = waiting & !active;
        }
        result
    }
}
