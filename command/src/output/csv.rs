//! Tables as CSV, with the shortest digits that read back exactly.

use std::io::{self, Write};

use super::table::{Column, Values};
use crate::formats::{Label, printable};

pub(super) fn write(output: &mut dyn Write, rows: usize, columns: &[Column<'_>]) -> io::Result<()> {
    writeln!(output, "{}", columns.iter().map(|column| column.name).collect::<Vec<_>>().join(","))?;
    let (mut floats, mut integers) = (ryu::Buffer::new(), itoa::Buffer::new());
    let mut line = String::new();
    for row in 0..rows {
        line.clear();
        for column in columns {
            match &column.values {
                Values::Floats(value) => line.push_str(floats.format(value(row))),
                Values::Integers(value) => line.push_str(integers.format(value(row))),
                Values::Labels(labels) => match labels.get(row) {
                    Label::Integer(integer) => line.push_str(integers.format(integer)),
                    Label::Text(text) => push_text(&mut line, text),
                },
            }
            line.push(',');
        }
        line.pop();
        line.push('\n');
        output.write_all(line.as_bytes())?;
    }
    Ok(())
}

/// Keeps text from an input inert: one field, no formula in a spreadsheet, no escape in a terminal.
fn push_text(line: &mut String, text: &str) {
    let mut text = printable(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<i64>().is_err() {
        text.insert(0, '\'');
    }
    // Spreadsheets in many locales split at semicolons, and NumPy takes # for a comment.
    if text.contains([',', ';', '"', '#']) {
        text = format!("\"{}\"", text.replace('"', "\"\""));
    }
    line.push_str(&text);
}
