//! Splits a line into fields: at delimiters with CSV quoting, or at fixed columns.

use std::borrow::Cow;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Delimiter {
    Byte(u8),
    /// Any run of spaces and tabs. A field that starts with `#` ends the line.
    Blanks,
}

impl Delimiter {
    /// In order of preference. A comma comes late because it may be a decimal mark.
    pub const ALL: [Self; 5] =
        [Self::Byte(b'\t'), Self::Byte(b';'), Self::Byte(b'|'), Self::Byte(b','), Self::Blanks];
}

/// Where the fields of the last line split lie; reused from line to line.
#[derive(Default)]
pub(super) struct Fields {
    spans: Vec<Range<usize>>,
}

impl Fields {
    /// Returns `false` if the line ends inside quotes.
    pub fn split(&mut self, line: &str, delimiter: Delimiter) -> bool {
        self.spans.clear();
        let bytes = line.as_bytes();
        let mut start = 0;
        while start <= bytes.len() {
            while bytes.get(start).is_some_and(|&byte| is_blank(byte) && delimiter != Delimiter::Byte(byte)) {
                start += 1;
            }
            let after_quotes = match bytes.get(start) {
                None | Some(b'#') if delimiter == Delimiter::Blanks => break,
                Some(b'"') => match closing_quote(bytes, start) {
                    Some(closing) => closing,
                    None => return false,
                },
                _ => start,
            };
            let rest = &bytes[after_quotes..];
            let length = match delimiter {
                Delimiter::Byte(byte) => memchr::memchr(byte, rest),
                Delimiter::Blanks => memchr::memchr2(b' ', b'\t', rest),
            };
            let end = after_quotes + length.unwrap_or(rest.len());
            self.spans.push(start..end);
            start = end + 1;
        }
        true
    }

    /// Splits at blanks alone, with no quoting and no comments.
    pub fn split_words(&mut self, line: &str) {
        self.spans.clear();
        let mut start = 0;
        for word in line.split([' ', '\t']) {
            self.spans.extend((!word.is_empty()).then_some(start..start + word.len()));
            start += word.len() + 1;
        }
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// The number of fields without the empty ones that spreadsheets add at the end.
    pub fn filled_len(&self, line: &str) -> usize {
        (0..self.len()).rfind(|&index| !self.get(line, index).is_empty()).map_or(0, |last| last + 1)
    }

    /// A field, trimmed and unquoted; empty beyond the last.
    pub fn get<'a>(&self, line: &'a str, index: usize) -> Cow<'a, str> {
        let field = self.spans.get(index).map_or("", |span| line[span.clone()].trim());
        match field.strip_prefix('"').and_then(|field| field.strip_suffix('"')) {
            Some(inner) if inner.contains('"') => inner.trim().replace("\"\"", "\"").into(),
            Some(inner) => inner.trim().into(),
            None => field.into(),
        }
    }
}

/// The fields of a line that is looked at only once, without empty ones at the end.
pub(super) fn split(line: &str, delimiter: Delimiter) -> Vec<String> {
    let mut fields = Fields::default();
    fields.split(line, delimiter);
    (0..fields.filled_len(line)).map(|index| fields.get(line, index).into_owned()).collect()
}

/// The part of a line in some fixed columns, as far as the line reaches. A column is a character, since an
/// accent or a no-break space takes one column and several bytes.
pub(super) fn fixed(line: &str, columns: Range<usize>) -> &str {
    if line.is_ascii() {
        return &line[columns.start.min(line.len())..columns.end.min(line.len())];
    }
    let offset = |column: usize| line.char_indices().nth(column).map_or(line.len(), |(offset, _)| offset);
    &line[offset(columns.start)..offset(columns.end)]
}

fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

fn closing_quote(bytes: &[u8], opening: usize) -> Option<usize> {
    let mut position = opening + 1;
    loop {
        position += memchr::memchr(b'"', &bytes[position..])?;
        if bytes.get(position + 1) != Some(&b'"') {
            return Some(position);
        }
        position += 2;
    }
}
