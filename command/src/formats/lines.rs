//! Numbered lines of text, whatever their endings.

use std::io::{BufRead, BufReader};

use encoding_rs::WINDOWS_1252;

use super::error::Fault;
use super::source::Source;

/// Bounds the memory that a file with no line endings can take.
const LONGEST_LINE: usize = 4 << 20;

pub(super) struct Lines {
    reader: BufReader<Source>,
    text: String,
    number: u64,
    held: bool,
    after_carriage_return: bool,
    unterminated: bool,
    first_legacy_line: Option<u64>,
}

impl Lines {
    pub fn new(source: Source) -> Self {
        Self {
            reader: BufReader::with_capacity(1 << 16, source),
            text: String::new(),
            number: 0,
            held: false,
            after_carriage_return: false,
            unterminated: false,
            first_legacy_line: None,
        }
    }

    /// The current line, without its ending.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn number(&self) -> u64 {
        self.number
    }

    /// An error on the current line.
    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::at(self.number, cause)
    }

    /// Makes the next advance stay on the current line.
    pub fn hold(&mut self) {
        self.held = true;
    }

    /// Moves to the next line; `false` at the end of the file.
    pub fn advance(&mut self) -> Result<bool, Fault> {
        if std::mem::take(&mut self.held) {
            return Ok(true);
        }
        self.text.clear();
        self.append_line()
    }

    /// Moves to the next line that is neither blank nor a `#` comment.
    pub fn advance_to_content(&mut self) -> Result<bool, Fault> {
        while self.advance()? {
            if !matches!(self.text.trim_start().as_bytes(), [] | [b'#', ..]) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Moves to a line that the format requires.
    pub fn require(&mut self, what: &str) -> Result<(), Fault> {
        if self.advance_to_content()? {
            Ok(())
        } else {
            Err(self.fault(format!("the file ends before {what}")))
        }
    }

    /// Joins the next line to the current one, for a quoted field that spans both.
    pub fn join_next(&mut self) -> Result<bool, Fault> {
        self.text.push('\n');
        self.append_line()
    }

    /// Reports what was assumed about the text. Looking ahead also checks a gzip file's checksum when
    /// the frame just read is the last.
    pub fn add_notes(&mut self, notes: &mut Vec<String>) -> Result<(), Fault> {
        self.reader.fill_buf()?;
        if let Some(line) = self.first_legacy_line {
            notes.push(format!("line {line} is not UTF-8 and was read as Windows-1252"));
        }
        if self.unterminated {
            notes.push("the last line has no line ending; check that the file is complete".into());
        }
        Ok(())
    }

    fn append_line(&mut self) -> Result<bool, Fault> {
        let mut bytes = std::mem::take(&mut self.text).into_bytes();
        let start = bytes.len();
        let terminated =
            self.read_to_line_ending(&mut bytes).map_err(|fault| fault.on_line(self.number + 1))?;
        if !terminated && bytes.last() == Some(&0x1a) {
            bytes.pop(); // The end-of-file mark of DOS tools.
        }
        let found = terminated || bytes.len() > start;
        self.number += u64::from(found);
        self.unterminated |= found && !terminated;
        // Concatenated files have a byte-order mark at the start of each.
        if bytes.starts_with("\u{feff}".as_bytes()) {
            bytes.drain(..3);
        }
        self.text = String::from_utf8(bytes).unwrap_or_else(|error| {
            self.first_legacy_line.get_or_insert(self.number);
            WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned()
        });
        Ok(found)
    }

    fn read_to_line_ending(&mut self, line: &mut Vec<u8>) -> Result<bool, Fault> {
        loop {
            let buffer = self.reader.fill_buf()?;
            if buffer.is_empty() {
                return Ok(false);
            }
            let start = usize::from(std::mem::take(&mut self.after_carriage_return) && buffer[0] == b'\n');
            let ending = memchr::memchr2(b'\n', b'\r', &buffer[start..]).map(|offset| start + offset);
            let end = ending.unwrap_or(buffer.len());
            line.extend_from_slice(&buffer[start..end]);
            if line.len() > LONGEST_LINE {
                return Err(Fault::new(format!("the line is longer than {} MiB", LONGEST_LINE >> 20)));
            }
            if ending.is_some() {
                self.after_carriage_return = buffer[end] == b'\r';
                self.reader.consume(end + 1);
                return Ok(true);
            }
            self.reader.consume(end);
        }
    }
}
