//! The second stage: finds in the [form](crate::form) what cannot be vectorised, and what is likely a
//! mistake. A body that passes can be lowered without an error.

mod operators;
mod positions;
mod refusals;

pub use operators::needs_no_mask;
pub use positions::{Coordinate, Difference, position_differences};
pub use refusals::vectorisable;
