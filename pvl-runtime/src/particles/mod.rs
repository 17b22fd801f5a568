//! How a caller's particles reach a search.

pub mod collection;
pub mod ids;
pub mod input;
pub mod linked;
pub mod links;
pub mod particle;
pub mod views;
