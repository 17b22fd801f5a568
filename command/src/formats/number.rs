//! Numbers as C, Fortran and spreadsheets in any locale write them.

use super::error::{Fault, excerpt};
use super::options::DecimalMark;

/// A number with a decimal point. It may be NaN or infinite.
pub(super) fn parse(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| {
        let mut text = text.trim().replace(['D', 'd'], "e").replace('\u{2212}', "-");
        // Fortran drops the letter to fit a three-digit exponent: 0.1-100.
        if let [.., b'0'..=b'9', b'+' | b'-', _, _, _] = text.as_bytes()
            && text.contains('.')
        {
            text.insert(text.len() - 4, 'e');
        }
        text.parse().ok()
    })
}

pub(super) fn finite(text: &str, what: &str) -> Result<f64, String> {
    parse(text)
        .filter(|value| value.is_finite())
        .ok_or_else(|| format!("{what} is {}, not a finite number", excerpt(text)))
}

/// Exactly `N` finite numbers.
pub(super) fn finite_array<const N: usize>(words: &[&str], what: &str) -> Result<[f64; N], String> {
    let values: Vec<f64> =
        words.iter().map(|word| finite(word, &format!("a value of {what}"))).collect::<Result<_, _>>()?;
    values.try_into().map_err(|_| format!("{what} should have {N} numbers, not {}", words.len()))
}

/// A line that holds only a count. Counts are never used to reserve memory, since they may be false.
pub(super) fn count(line: &str) -> Option<u64> {
    without_comment(line).trim().parse().ok()
}

/// The count at the start of a line, whatever follows it.
pub(super) fn leading_count(line: &str) -> Option<u64> {
    let line = line.trim_start();
    let end = line.find(|character: char| !character.is_ascii_digit() && character != '+');
    line[..end.unwrap_or(line.len())].parse().ok()
}

pub(super) fn without_comment(line: &str) -> &str {
    line.split_once('#').map_or(line, |(content, _)| content)
}

/// Whether the text is a number under either decimal mark.
pub(super) fn is_numeric(text: &str) -> bool {
    parse(text).or_else(|| parse_marked(text, '.', ',')).or_else(|| parse_marked(text, ',', '.')).is_some()
}

/// Reads the numbers of one frame, and works out from all of them which decimal mark it uses.
pub(super) struct Decimals {
    chosen: Option<DecimalMark>,
    seen_point: bool,
    seen_decimal_comma: bool,
    /// The first number such as `1,234`, whose comma could also group thousands, and its line.
    doubtful: Option<(u64, String)>,
}

const SETTLE_MARK: &str = "pass --decimal comma or --decimal point";

impl Decimals {
    pub fn new(chosen: Option<DecimalMark>) -> Self {
        Self { chosen, seen_point: false, seen_decimal_comma: false, doubtful: None }
    }

    /// The error completes a sentence that starts with the value.
    pub fn parse(&mut self, text: &str, line: u64) -> Result<f64, String> {
        let value = match self.chosen {
            Some(DecimalMark::Point) => parse(text).or_else(|| parse_marked(text, '.', ',')),
            Some(DecimalMark::Comma) => parse_marked(text, ',', '.'),
            None => self.parse_either(text, line)?,
        };
        value.ok_or_else(|| "not a number".into())
    }

    fn parse_either(&mut self, text: &str, line: u64) -> Result<Option<f64>, String> {
        let value = if let Ok(value) = text.parse() {
            self.seen_point = self.seen_point || text.contains('.');
            Some(value)
        } else if !text.contains(',') {
            self.seen_point |= text.contains('.');
            parse(text)
        } else if let Some(value) = parse(&text.replace(',', ".")) {
            if !self.seen_decimal_comma && parse_marked(text, '.', ',').is_some() {
                self.doubtful.get_or_insert_with(|| (line, text.to_owned()));
            } else {
                self.seen_decimal_comma = true;
            }
            Some(value)
        } else if is_numeric(text) {
            return Err(format!("which groups its thousands; {SETTLE_MARK}"));
        } else {
            None
        };
        if self.seen_point && (self.seen_decimal_comma || self.doubtful.is_some()) && value.is_some() {
            return Err(format!("but the numbers mix points and commas; {SETTLE_MARK}"));
        }
        Ok(value)
    }

    /// Whether commas were taken as decimal marks; an error if no number showed that they are.
    pub fn found_commas(self) -> Result<bool, Fault> {
        match self.doubtful {
            Some((line, text)) if !self.seen_decimal_comma => Err(Fault::at(
                line,
                format!("the comma in {} may mark decimals or thousands; {SETTLE_MARK}", excerpt(&text)),
            )),
            _ => Ok(self.seen_decimal_comma),
        }
    }
}

/// A number whose whole part may be in groups of three digits.
fn parse_marked(text: &str, decimal: char, grouping: char) -> Option<f64> {
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, ""));
    if let Some((first, rest)) = whole.trim_start_matches(['+', '-']).split_once(grouping) {
        let all_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
        let leads = (1..=3).contains(&first.len()) && all_digits(first) && !first.starts_with('0');
        if !leads || !rest.split(grouping).all(|group| group.len() == 3 && all_digits(group)) {
            return None;
        }
    }
    if fraction.contains(grouping) {
        return None;
    }
    parse(&text.replace(grouping, "").replace(decimal, "."))
}
