//! Named columns, to be written in the format that the destination asks for.

use super::{Destination, FileFormat, StagedFile, WriteError, csv, npy};
use crate::formats::Labels;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableFormat {
    Csv,
    Npy,
}

impl FileFormat for TableFormat {
    const EXTENSIONS: &[(&str, Self)] = &[("csv", Self::Csv), ("npy", Self::Npy)];
}

/// Values are fetched by row, so a field of an array of structs needs no copy.
pub struct Column<'a> {
    pub(super) name: &'a str,
    pub(super) values: Values<'a>,
}

pub(super) enum Values<'a> {
    Floats(Box<dyn Fn(usize) -> f64 + 'a>),
    Integers(Box<dyn Fn(usize) -> i64 + 'a>),
    Labels(&'a Labels),
}

impl<'a> Column<'a> {
    pub fn floats(name: &'a str, value: impl Fn(usize) -> f64 + 'a) -> Self {
        Self { name, values: Values::Floats(Box::new(value)) }
    }

    pub fn integers(name: &'a str, value: impl Fn(usize) -> i64 + 'a) -> Self {
        Self { name, values: Values::Integers(Box::new(value)) }
    }

    pub fn labels(name: &'a str, labels: &'a Labels) -> Self {
        Self { name, values: Values::Labels(labels) }
    }
}

/// Stages rows `0..rows`. A label that a float64 cannot hold exactly is an error in a `.npy` file.
pub fn write_table(
    destination: &Destination<TableFormat>,
    rows: usize,
    columns: &[Column<'_>],
) -> Result<StagedFile, WriteError> {
    destination.stage(|output| match destination.format() {
        TableFormat::Csv => csv::write(output, rows, columns),
        TableFormat::Npy => npy::write(output, rows, columns),
    })
}
