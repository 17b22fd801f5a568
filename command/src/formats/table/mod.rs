//! CSV, TSV and whitespace tables.

mod heading;

use super::columns::TextRows;
use super::error::{Fault, excerpt};
use super::lines::Lines;
use super::{ReadOptions, Snapshot};
use heading::Heading;

/// Stops a stray quote from swallowing the rest of the file.
const MOST_LINES_IN_A_ROW: u64 = 50;

pub(super) fn read(lines: &mut Lines, options: &ReadOptions) -> Result<Option<Snapshot>, Fault> {
    let Some(Heading { rows, delimiter, widths }) = Heading::read(lines, options)? else {
        return Ok(None);
    };
    let mut table = TextRows::new(rows, options.decimal);
    let mut comments = 0_u64;
    while lines.advance()? {
        if is_comment(lines.text()) {
            comments += 1;
            continue;
        }
        let line = lines.number();
        while !table.fields.split(lines.text(), delimiter) {
            if lines.number() - line == MOST_LINES_IN_A_ROW || !lines.join_next()? {
                return Err(Fault::at(line, "a quotation mark is never closed"));
            }
        }
        let filled = table.fields.filled_len(lines.text());
        if filled == 0 {
            continue;
        }
        if table.fields.len() < *widths.start() || filled > *widths.end() {
            let (expected, text) = (widths.start(), excerpt(lines.text()));
            return Err(Fault::at(
                line,
                format!("the table has {expected} columns, but {text} has {filled}"),
            ));
        }
        if is_summary(&table.fields.get(lines.text(), 0)) {
            return Err(Fault::at(line, "this row sums up the others and is not a particle; remove it"));
        }
        table.push(lines.text(), line)?;
    }
    let mut snapshot = table.finish()?;
    if comments > 0 {
        snapshot.note(format!("comment lines skipped among the rows: {comments}"));
    }
    Ok(Some(snapshot))
}

/// A row that starts with a spreadsheet's error value is bad data, not a comment.
fn is_comment(line: &str) -> bool {
    const ERROR_VALUES: [&str; 6] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];
    let line = line.trim_start();
    line.starts_with('#') && !ERROR_VALUES.iter().any(|value| line.starts_with(value))
}

/// Whether a first field marks a spreadsheet's row of totals, whose numbers would pass for a position.
fn is_summary(field: &str) -> bool {
    let word = field.trim_end_matches(':');
    ["total", "totals", "grand total", "sum", "mean", "average"]
        .iter()
        .any(|name| word.eq_ignore_ascii_case(name))
}
