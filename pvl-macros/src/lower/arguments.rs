//! The lowered arguments of a call, for a vector form and for a call in each lane.

use proc_macro2::TokenStream;
use syn::{GenericArgument, Ident};

use crate::names::code;

pub enum Argument {
    InLanes(TokenStream),
    Scalar(TokenStream),
}

pub struct Arguments {
    pub list: Vec<Argument>,
    /// The user's tokens, where errors point.
    pub place: TokenStream,
}

/// The parts of two calls with the same arguments, of which one runs.
pub struct Shared {
    /// Evaluates the arguments that are in lanes.
    pub lets: TokenStream,
    pub vector_arguments: TokenStream,
    /// The closure of a `LaneByLane`, which calls `__function`.
    pub by_lane: TokenStream,
    pub by_lane_arguments: TokenStream,
    /// The arguments of a scalar call in the lane `lane`.
    pub in_one_lane: TokenStream,
}

/// The turbofish of a vector form, whose first parameter is the instruction set.
pub fn turbofish(generics: &[GenericArgument]) -> Option<TokenStream> {
    (!generics.is_empty()).then(|| code!(::<_, #(#generics),*>))
}

pub fn scalar_turbofish(generics: &[GenericArgument]) -> Option<TokenStream> {
    (!generics.is_empty()).then(|| code!(::<#(#generics),*>))
}

impl Arguments {
    /// The tuple that a vector form takes.
    pub fn tuple(&self) -> TokenStream {
        let values = self.list.iter().map(|(Argument::InLanes(value) | Argument::Scalar(value))| value);
        code!(at self.place => (#(#values,)*))
    }

    /// `names` has a free name for each argument. A scalar is written out in both calls, since its type may
    /// follow from the parameter that takes it.
    pub fn share(&self, names: &[Ident]) -> Shared {
        let mut lets = TokenStream::new();
        let mut for_vector_form = Vec::new();
        let mut in_one_lane = Vec::new();
        let mut scalars = Vec::new();
        let mut scalar_names = Vec::new();
        // Nested pairs hold any number of values.
        let mut lanes = code!(simd.splat(()));
        let mut lane_names = code!(());
        for (argument, name) in self.list.iter().zip(names) {
            match argument {
                Argument::InLanes(value) => {
                    lets.extend(code!(let #name = #value;));
                    for_vector_form.push(code!(#name));
                    in_one_lane.push(code!(__pvl::Varying::lane(#name, lane)));
                    lanes = code!(__pvl::Varying::tuple(simd, (#name, #lanes)));
                    lane_names = code!((#name, #lane_names));
                }
                Argument::Scalar(value) => {
                    for_vector_form.push(value.clone());
                    in_one_lane.push(value.clone());
                    scalars.push(value);
                    scalar_names.push(name);
                }
            }
        }
        Shared {
            lets,
            vector_arguments: code!(at self.place => (#(#for_vector_form,)*)),
            by_lane: code!(|(#(#scalar_names,)*), #lane_names| __function(#(#names),*)),
            by_lane_arguments: code!((#(#scalars,)*), #lanes),
            in_one_lane: code!(#(#in_one_lane),*),
        }
    }
}
