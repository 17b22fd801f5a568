//! A column of identifiers or type names, with no allocation per row.

use std::fmt::{self, Write};

/// Doubles represent every whole number up to this one.
const LARGEST_EXACT: u64 = 1 << 53;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Labels {
    /// The rows before the first that is not a whole number, which in most files is all of them.
    integers: Vec<u64>,
    /// The remaining rows, end to end.
    text: String,
    text_ends: Vec<usize>,
}

/// One row of [`Labels`]. Labels that display alike are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Label<'a> {
    Integer(u64),
    Text(&'a str),
}

impl Labels {
    /// Panics if `row` is out of range, like indexing.
    pub fn get(&self, row: usize) -> Label<'_> {
        let Some(index) = row.checked_sub(self.integers.len()) else {
            return Label::Integer(self.integers[row]);
        };
        let start = index.checked_sub(1).map_or(0, |previous| self.text_ends[previous]);
        Label::from(&self.text[start..self.text_ends[index]])
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Label<'_>> {
        (0..self.integers.len() + self.text_ends.len()).map(|row| self.get(row))
    }

    pub fn subset(&self, rows: &[usize]) -> Self {
        rows.iter().map(|&row| self.get(row)).collect()
    }

    pub fn push(&mut self, label: Label<'_>) {
        match label {
            Label::Integer(integer) if self.text_ends.is_empty() => return self.integers.push(integer),
            Label::Integer(integer) => write!(self.text, "{integer}").expect("a String takes any text"),
            Label::Text(text) => self.text.push_str(text),
        }
        self.text_ends.push(self.text.len());
    }
}

impl<'a> FromIterator<Label<'a>> for Labels {
    fn from_iter<I: IntoIterator<Item = Label<'a>>>(rows: I) -> Self {
        let mut labels = Self::default();
        rows.into_iter().for_each(|label| labels.push(label));
        labels
    }
}

impl Label<'_> {
    /// The label as a double, if it is a whole number that a double holds exactly.
    pub fn to_exact_f64(self) -> Option<f64> {
        match self {
            Self::Integer(integer) => (integer <= LARGEST_EXACT).then_some(integer as f64),
            Self::Text(text) => text
                .parse::<i64>()
                .ok()
                .filter(|integer| integer.unsigned_abs() <= LARGEST_EXACT)
                .map(|integer| integer as f64),
        }
    }

    pub(super) fn from_whole_number(value: f64) -> Option<Self> {
        (value.fract() == 0.0 && (0.0..=LARGEST_EXACT as f64).contains(&value))
            .then_some(Self::Integer(value as u64))
    }
}

impl<'a> From<&'a str> for Label<'a> {
    /// `7` and `7.000e+00` (as `numpy.savetxt` writes it) are the integer 7; `007` stays text.
    fn from(text: &'a str) -> Self {
        let integer = match text.as_bytes() {
            [b'1'..=b'9', ..] | [b'0'] | [b'0', b'.', ..] => match text.parse() {
                Ok(integer) => Some(Self::Integer(integer)),
                Err(_) if text.contains('.') => text.parse().ok().and_then(Self::from_whole_number),
                Err(_) => None,
            },
            _ => None,
        };
        integer.unwrap_or(Self::Text(text))
    }
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(integer) => integer.fmt(formatter),
            Self::Text(text) => text.fmt(formatter),
        }
    }
}
