//! The first stage: reads an attribute and a signature. [`desugar`](crate::desugar) reads the body.

mod cutoff;
mod helper;
mod kernel;
mod operator;
mod potential;
mod precision;
mod signature;

pub use cutoff::Cutoff;
pub use helper::stays_scalar;
pub use kernel::{Input, Kernel, PairParameter};
pub use operator::{Operator, is_operator};
pub use potential::{Chosen, Place, Potential, Shape, derivative_names};
pub use precision::{Precision, usual_values};
pub use signature::{AnonymousTypes, check_helper_signature, return_type};
