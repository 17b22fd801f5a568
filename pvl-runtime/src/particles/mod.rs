//! How a caller's particles reach a search.

pub mod collection;
#[allow(missing_docs)]
pub mod flat;
pub mod ids;
pub mod input;
pub mod linked;
pub mod links;
pub mod particle;
pub mod views;
