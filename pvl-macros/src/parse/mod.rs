//! The first stage: reads an attribute and a signature. [`desugar`](crate::desugar) reads the body.

mod cutoff;
mod helper;
mod kernel;
mod potential;
mod precision;
mod signature;

pub use cutoff::Cutoff;
pub use helper::stays_scalar;
pub use kernel::{Input, Kernel};
pub use potential::{Chosen, Place, Potential, Shape, derivative_names};
pub use precision::{Precision, is_real_bound};
pub use signature::{check_signature, return_type};
