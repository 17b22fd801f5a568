//! The rows of one section of a data file, kept until the whole file has been seen.

use super::header::is_section_name;
use crate::formats::error::{Fault, excerpt};
use crate::formats::lines::Lines;
use crate::formats::number;

#[derive(Default)]
pub(super) struct Section {
    /// The line of the section's name.
    pub line: u64,
    /// The comment after the name.
    pub hint: String,
    /// The line after the last row.
    pub end: u64,
    text: String,
    rows: Vec<(u64, usize)>,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub line: u64,
    pub text: &'a str,
}

impl Section {
    /// Starts on the name. A row that starts with a word is the next section's name, unless a number
    /// follows, as after a type label.
    pub fn read(lines: &mut Lines) -> Result<Self, Fault> {
        let hint = lines.text().split_once('#').map(|(_, hint)| hint.to_owned()).unwrap_or_default();
        let mut section = Self { line: lines.number(), hint, ..Self::default() };
        while lines.advance_to_content()? {
            let row = Row { line: lines.number(), text: lines.text() };
            let has_number = || row.words().take(2).any(number::is_numeric);
            // LAMMPS skips the line under the name, whatever it holds.
            if row.line == section.line + 1 && !has_number() {
                continue;
            }
            if is_section_name(row.text) && !has_number() {
                lines.hold();
                break;
            }
            section.text.push_str(row.text);
            section.rows.push((row.line, section.text.len()));
        }
        section.end = lines.number();
        Ok(section)
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        (0..self.rows.len()).map(|index| {
            let start = index.checked_sub(1).map_or(0, |previous| self.rows[previous].1);
            let (line, end) = self.rows[index];
            Row { line, text: &self.text[start..end] }
        })
    }

    /// Checks that there is a row for each of `count` atoms.
    pub fn expect_atoms(&self, name: &str, count: u64) -> Result<(), Fault> {
        let found = self.rows.len() as u64;
        if found < count {
            return Err(Fault::at(
                self.end,
                format!("the {name} section ends after {found} of {count} atoms"),
            ));
        }
        self.rows().nth(count as usize).map_or(Ok(()), |row| {
            let text = excerpt(row.text);
            Err(row.fault(format!("{text} follows the last of the {count} atoms that the header counts")))
        })
    }
}

impl<'a> Row<'a> {
    pub fn words(self) -> std::str::SplitWhitespace<'a> {
        number::without_comment(self.text).split_whitespace()
    }

    pub fn word(self, index: usize) -> &'a str {
        self.words().nth(index).unwrap_or_default()
    }

    /// The finite number in one field.
    pub fn number(self, index: usize, what: &str) -> Result<f64, Fault> {
        number::finite(self.word(index), what).map_err(|cause| self.fault(cause))
    }

    pub fn fault(self, cause: impl Into<String>) -> Fault {
        Fault::at(self.line, cause)
    }
}
