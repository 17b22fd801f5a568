//! What a command tells: a summary for people, or one JSON object for scripts.

use std::io::{self, Write};

use serde_json::{Map, Value};

use crate::failure::Failure;
use crate::formats::printable;

/// How a [`Report`] is printed.
#[derive(Clone, Copy)]
pub enum Style {
    Json,
    Summary,
    /// For when standard output carries a table or a plot.
    SummaryOnStandardError,
}

impl Style {
    /// `taken` is the number of files that will go to standard output.
    pub fn choose(json: bool, taken: usize) -> Result<Self, Failure> {
        match (json, taken) {
            (true, 0) => Ok(Self::Json),
            (false, 0) => Ok(Self::Summary),
            (false, 1) => Ok(Self::SummaryOnStandardError),
            _ => Err(Failure::usage("only one of --json, --output and --plot can use standard output")),
        }
    }
}

#[derive(Default)]
pub struct Report {
    summary: String,
    object: Map<String, Value>,
}

impl Report {
    /// Adds a labelled line to the summary.
    pub fn line(&mut self, label: &str, text: impl AsRef<str>) {
        self.text(&format!("{label:<11}{}", text.as_ref()));
    }

    /// Adds a line to the summary.
    pub fn text(&mut self, line: &str) {
        self.summary.push_str(&printable(line.trim_end()));
        self.summary.push('\n');
    }

    /// Tells of an assumption, in the summary and under the JSON key `notes`.
    pub fn note(&mut self, note: &str) {
        self.line("note", note);
        if let Value::Array(notes) = self.object.entry("notes").or_insert(Value::Array(Vec::new())) {
            notes.push(note.into());
        }
    }

    /// Adds a key to the JSON object.
    pub fn key(&mut self, key: &str, value: impl Into<Value>) {
        self.object.insert(key.to_owned(), value.into());
    }

    pub fn print(self, style: Style) -> Result<(), Failure> {
        let outcome = match style {
            Style::Json => writeln!(io::stdout(), "{}", Value::Object(self.object)),
            Style::Summary => io::stdout().write_all(self.summary.as_bytes()),
            Style::SummaryOnStandardError => io::stderr().write_all(self.summary.as_bytes()),
        };
        match outcome {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::new(format!("cannot print the report: {error}")))
            }
            _ => Ok(()),
        }
    }
}

/// A number to at most `digits` significant digits, with an exponent only if it is very large or small.
pub fn rounded(value: f64, digits: usize) -> String {
    let value = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if value == 0.0 || (1e-4..1e9).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
}

/// `1 frame`, `2 frames`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
