//! CSV, TSV and whitespace tables.

mod heading;

use super::columns::TextRows;
use super::error::{Fault, excerpt};
use super::lines::Lines;
use super::{ReadOptions, Snapshot};
use heading::Heading;

/// Stops a stray quote from swallowing the rest of the file.
const MOST_LINES_IN_A_ROW: u64 = 50;
const NUMBERING_IS_A_PARTICLE: &str =
    "the first row counts from 0, but is taken as a particle; --header yes overrides this";

pub(super) fn read(lines: &mut Lines, options: &ReadOptions) -> Result<Option<Snapshot>, Fault> {
    let Some(Heading { rows, delimiter, widths, under_numbering }) = Heading::read(lines, options)? else {
        return Ok(None);
    };
    let mut table = TextRows::new(rows, options.decimal);
    let mut comments = 0_u64;
    let mut first_gap = None;
    let mut rows_after_gap = false;
    let mut has_whole_coordinate = false;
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
        let has_rows = !table.rows.snapshot.positions.is_empty();
        if filled == 0 {
            first_gap = first_gap.or(has_rows.then_some(line));
            continue;
        }
        rows_after_gap = first_gap.is_some();
        if let Some(columns) = under_numbering.as_ref().filter(|_| has_rows && !has_whole_coordinate) {
            let is_whole = |&column: &usize| table.fields.get(lines.text(), column).parse::<i64>().is_ok();
            has_whole_coordinate = columns.iter().any(is_whole);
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
    if let Some(line) = first_gap.filter(|_| rows_after_gap && snapshot.frame_labels.is_none()) {
        snapshot.note(format!("line {line} is blank, but all rows are taken as one frame"));
    }
    if under_numbering.is_some() && snapshot.positions.len() > 1 {
        if has_whole_coordinate {
            snapshot.note(NUMBERING_IS_A_PARTICLE);
        } else {
            snapshot = snapshot.subset(&(1..snapshot.positions.len()).collect::<Vec<_>>());
            snapshot
                .note("the first row counts from 0, and is taken as a header; --header no overrides this");
        }
    }
    Ok(Some(snapshot).filter(|snapshot| !snapshot.positions.is_empty()))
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
