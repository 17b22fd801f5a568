//! How a caller's particles reach a search.

pub mod collection;
pub mod input;
pub mod particle;
pub mod views;
