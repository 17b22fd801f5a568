//! The last stage: writes the items that stand beside the user's function.

mod cache;
mod checks;
pub mod defaults;
mod description;
mod gate;
mod helper;
mod interact;
mod kernel;
mod operator;
mod parameters;
mod potential;

pub use gate::Gate;
pub use helper::{VectorFunction, free_helper, mark, vector_attributes};
pub use kernel::kernel;
pub use operator::operator;
pub use potential::{Derived, outputs as potential_outputs, potential, with_type_checks};
