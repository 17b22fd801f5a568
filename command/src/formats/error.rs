//! What went wrong and where, in words that are safe to print.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

/// A file that cannot be read. Displays as `file, line 3: cause`.
#[derive(Debug)]
pub struct ReadError {
    path: PathBuf,
    fault: Fault,
}

impl ReadError {
    /// Whether the bytes are at fault, as a wrong checksum shows, so that earlier frames may be wrong too.
    pub fn is_damage(&self) -> bool {
        self.fault.is_damage
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file =
            if self.path == Path::new("-") { "standard input".into() } else { self.path.to_string_lossy() };
        let line = self.fault.line.map(|line| format!(", line {line}")).unwrap_or_default();
        formatter.write_str(&printable(&format!("{file}{line}: {}", self.fault.cause)))
    }
}

impl std::error::Error for ReadError {}

/// An error on its way up from a reader, which does not know the name of its file.
#[derive(Debug)]
pub(super) struct Fault {
    /// Set when the error is in another file than the one that was opened.
    part: Option<PathBuf>,
    line: Option<u64>,
    cause: String,
    is_damage: bool,
}

impl Fault {
    pub fn new(cause: impl Into<String>) -> Self {
        Self { part: None, line: None, cause: cause.into(), is_damage: false }
    }

    pub fn at(line: u64, cause: impl Into<String>) -> Self {
        Self::new(cause).on_line(line)
    }

    pub fn on_line(self, line: u64) -> Self {
        Self { line: Some(line), ..self }
    }

    pub fn in_part(self, part: &Path) -> Self {
        Self { part: Some(part.to_owned()), ..self }
    }

    pub fn in_file(self, path: &Path) -> ReadError {
        ReadError { path: self.part.clone().unwrap_or_else(|| path.to_owned()), fault: self }
    }
}

impl From<String> for Fault {
    fn from(cause: String) -> Self {
        Self::new(cause)
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self { is_damage: error.kind() != io::ErrorKind::UnexpectedEof, ..Self::new(describe(&error)) }
    }
}

pub(super) fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => "the file is cut short".into(),
        _ => format!("cannot read: {error}"),
    }
}

/// Escapes the characters with which text from a file could steer a terminal or reorder a line.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        let steers_layout = matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || steers_layout || matches!(character, '\u{fffe}' | '\u{ffff}') {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}

/// The start of some text from a file, quoted for a message.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 48;
    let text = text.trim();
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("'{}...'", &text[..end]),
        None => format!("'{text}'"),
    }
}

/// The first few of some names from a file, quoted for a message.
pub fn listed(names: impl IntoIterator<Item = impl fmt::Display>) -> String {
    const MOST: usize = 24;
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(MOST).map(|name| excerpt(&name.to_string())).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
