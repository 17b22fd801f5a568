//! Tables as a two-dimensional float64 array in NumPy's format, version 1.0.

use std::io::{self, Write};

use super::table::{Column, Values};

const SIGNATURE_AND_VERSION: &[u8] = b"\x93NUMPY\x01\x00";
/// Holds any shape, and starts the data on a multiple of 64 bytes as the format asks.
const DATA_OFFSET: usize = 128;

pub(super) fn write(output: &mut dyn Write, rows: usize, columns: &[Column<'_>]) -> io::Result<()> {
    let dictionary =
        format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({rows}, {}), }}", columns.len());
    let length = DATA_OFFSET - SIGNATURE_AND_VERSION.len() - size_of::<u16>();
    output.write_all(SIGNATURE_AND_VERSION)?;
    output.write_all(&(length as u16).to_le_bytes())?;
    writeln!(output, "{dictionary:<width$}", width = length - 1)?;

    let mut bytes = Vec::new();
    for row in 0..rows {
        bytes.clear();
        for column in columns {
            let value = match &column.values {
                Values::Floats(value) => value(row),
                Values::Integers(value) => value(row) as f64,
                Values::Labels(labels) => labels.get(row).to_exact_f64().ok_or_else(|| {
                    let (name, label) = (column.name, labels.get(row));
                    io::Error::other(format!(
                        "a float64 array cannot hold the {name} '{label:.40}'; write a .csv file"
                    ))
                })?,
            };
            bytes.extend_from_slice(&value.to_le_bytes());
        }
        output.write_all(&bytes)?;
    }
    Ok(())
}
