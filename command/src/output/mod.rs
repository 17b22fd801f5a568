//! Output files, written whole or not at all and never over an input.
//!
//! Check a [`Destination`] before the work starts, write each result to a [`StagedFile`], then
//! [`commit`] them together.

mod csv;
mod destination;
mod error;
mod npy;
mod staged;
mod table;
#[cfg(test)]
mod tests;

pub use destination::{Destination, FileFormat};
pub use error::WriteError;
pub use staged::{StagedFile, commit};
pub use table::{Column, TableFormat, write_table};
