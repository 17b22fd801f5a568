//! Prepares a potential's body for dual numbers, on which the ordinary lowering then yields its derivatives.
//!
//! What is differentiated by must differ from lane to lane, since only lanes carry slopes. [`substitute`] gives
//! each such value a variable, [`mod@seed`] gives that its slope, and [`flow`] follows the slopes through the form.

mod flow;
mod seed;
mod substitute;

pub use flow::{Geometry, follow_slopes};
pub use seed::{seed, with_declarations};
pub use substitute::with_variables_for_chosen;
