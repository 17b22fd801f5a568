//! Works out a table's delimiter and columns from the lines above its first row.

use std::ops::RangeInclusive;

use super::{NUMBERING_IS_A_PARTICLE, is_comment};
use crate::formats::columns::{Layout, Rows};
use crate::formats::error::{Fault, excerpt, listed};
use crate::formats::fields::{self, Delimiter, Fields};
use crate::formats::lines::Lines;
use crate::formats::options::Answer;
use crate::formats::role::{POSITION, Role, loose_key};
use crate::formats::{ReadOptions, number};

/// A file with more prose than this above its first row is not a table.
const MOST_TITLE_LINES: u64 = 200;
const NAME_THEM: &str = "name the columns in order with --columns, such as --columns id,x,y,z";

pub(super) struct Heading {
    pub rows: Rows,
    pub delimiter: Delimiter,
    /// How many fields a row may have.
    pub widths: RangeInclusive<usize>,
    /// The columns of the position, if the first row numbers the columns and so may be a header.
    pub under_numbering: Option<Vec<usize>>,
}

/// A line that names at least the columns x and y.
struct Header {
    line: u64,
    commented: bool,
    names: Vec<String>,
    delimiter: Delimiter,
    /// Includes unnamed columns at the end.
    padded_width: usize,
}

impl Heading {
    /// Leaves `lines` before the first row; `None` if the file has no more lines.
    pub fn read(lines: &mut Lines, options: &ReadOptions) -> Result<Option<Self>, Fault> {
        let mut header: Option<Header> = None;
        let mut last_title: Option<(u64, String)> = None;
        let mut titles = 0;
        loop {
            if titles > MOST_TITLE_LINES || !lines.advance()? {
                return match last_title {
                    Some(_) => {
                        Err(Fault::new("found no rows of numbers; if the file is not a table, pass --format"))
                    }
                    None => Ok(None),
                };
            }
            let text = lines.text();
            if text
                .trim_matches(|character: char| character.is_whitespace() || ",;|\"".contains(character))
                .is_empty()
            {
                continue;
            }
            let under_header = header.as_ref().filter(|header| !header.commented);
            if is_comment(text) {
                if under_header.is_none() {
                    header = Header::parse(text, lines.number()).or(header);
                }
            } else if likely_delimiter(text).is_some()
                || under_header.is_some_and(|header| header.is_row(text))
            {
                break;
            } else if let Some(named) = Header::parse(text, lines.number()) {
                header = Some(named);
            } else {
                last_title = Some((lines.number(), text.to_owned()));
                titles += 1;
            }
        }
        let mut heading = match header {
            Some(header) => header.into_heading(lines, options)?,
            None => Self::without_header(lines, last_title, options)?,
        };
        if titles > 0 {
            let first = lines.number();
            heading
                .rows
                .snapshot
                .note(format!("the rows start on line {first}; other text above them is skipped"));
        }
        Ok(Some(heading))
    }

    fn without_header(
        lines: &mut Lines,
        title: Option<(u64, String)>,
        options: &ReadOptions,
    ) -> Result<Self, Fault> {
        let delimiter = likely_delimiter(lines.text()).unwrap_or(Delimiter::Blanks);
        let first_row = fields::split(lines.text(), delimiter);
        let width = first_row.len();
        let mut names = Vec::new();
        // A line as wide as the rows is no title: it is a damaged row, or names other quantities.
        if let Some((line, text)) = title
            && let words = fields::split(&text, delimiter)
            && words.len() == width
        {
            if number::is_numeric(&words[0]) || words.iter().any(|word| is_missing_value(word)) {
                return Err(Fault::at(
                    line,
                    format!("{} is neither a header nor a row of numbers", excerpt(&text)),
                ));
            }
            if options.columns.is_empty() {
                return Err(Fault::at(
                    line,
                    format!("the header {} has no x and y; {NAME_THEM}", excerpt(&text)),
                ));
            }
            names = words;
        }
        // pandas numbers unnamed columns from 0, after an empty name for its index.
        let has_index = first_row.first().is_some_and(String::is_empty);
        let numbers = &first_row[usize::from(has_index)..];
        let is_numbering = numbers.iter().enumerate().all(|(column, word)| *word == column.to_string());
        let is_header = options.header.map_or(is_numbering && has_index, |answer| answer == Answer::Yes);
        let roles = match width {
            _ if !options.columns.is_empty() => options.columns.clone(),
            3 | 4 if is_header && has_index => [&[Role::Ignored], &POSITION[..width - 1]].concat(),
            2 | 3 => POSITION[..width].to_vec(),
            4 if first_row[0].starts_with(char::is_alphabetic) && !number::is_numeric(&first_row[0]) => {
                [&[Role::Type], &POSITION[..]].concat()
            }
            _ => return Err(lines.fault(format!("{width} columns and no header with x and y; {NAME_THEM}"))),
        };
        let layout = Layout { names, roles };
        let mut heading = Self::new(&layout, delimiter, width..=width, lines.number(), options)?;
        if options.columns.is_empty() {
            let names: Vec<_> = layout.roles.iter().map(|role| role.name()).collect();
            heading.rows.snapshot.note(format!(
                "no column is named x: they are taken as {}; --columns overrides this",
                names.join(", ")
            ));
        }
        let counts_up =
            (0..).zip(numbers).all(|(column, word)| number::parse(word) == Some(f64::from(column)));
        if counts_up && !is_numbering && options.header.is_none() {
            heading.rows.snapshot.note(NUMBERING_IS_A_PARTICLE);
        }
        if is_numbering && !is_header && options.header.is_none() {
            let is_position = |column: &usize| POSITION.contains(&layout.roles[*column]);
            heading.under_numbering = Some((0..layout.roles.len()).filter(is_position).collect());
        }
        if !is_header {
            lines.hold();
        }
        Ok(heading)
    }

    fn new(
        layout: &Layout,
        delimiter: Delimiter,
        widths: RangeInclusive<usize>,
        line: u64,
        options: &ReadOptions,
    ) -> Result<Self, Fault> {
        let mut needs = options.needs.clone();
        if let Some(wanted) = needs.weights.as_mut().filter(|wanted| !layout.names.contains(wanted)) {
            let key = loose_key(wanted);
            if let [name] = layout.names.iter().filter(|name| loose_key(name) == key).collect::<Vec<_>>()[..]
            {
                wanted.clone_from(name);
            }
        }
        let rows = Rows::new("table", layout, &needs).map_err(|cause| {
            Fault::at(line, if cause.contains(';') { cause } else { format!("{cause}; {NAME_THEM}") })
        })?;
        if rows.width() > *widths.end() {
            return Err(Fault::at(
                line,
                format!("--columns names {} columns, but there are {}", rows.width(), widths.end()),
            ));
        }
        Ok(Self { rows, delimiter, widths, under_numbering: None })
    }

    /// Tells of the names that were passed over, and of those whose meaning is a guess.
    fn note_names(&mut self, layout: &Layout) {
        let columns = || layout.names.iter().zip(&layout.roles).enumerate();
        let unused: Vec<&String> = columns()
            .filter(|&(column, (name, role))| {
                matches!(role, Role::Ignored | Role::Weight) && !self.rows.reads(column) && !name.is_empty()
            })
            .map(|(_, (name, _))| name)
            .collect();
        let guessed_mass = columns().find(|&(column, (name, role))| {
            *role == Role::Mass && loose_key(name) == "m" && self.rows.reads(column)
        });
        let snapshot = &mut self.rows.snapshot;
        if !unused.is_empty() {
            snapshot.note(format!("columns not used: {}", listed(&unused)));
        }
        if let Some((_, (name, _))) = guessed_mass.filter(|_| snapshot.masses.is_some()) {
            snapshot.note(format!("{} is taken as the mass; --columns overrides this", excerpt(name)));
        }
        let is_time =
            |name: &&&String| ["t", "time", "step", "timestep", "snapshot"].contains(&&*loose_key(name));
        if let Some(name) = unused.iter().find(is_time).filter(|_| !layout.roles.contains(&Role::Frame)) {
            snapshot.note(format!(
                "all rows are taken as one frame; if {} tells frames apart, call it frame in --columns",
                excerpt(name)
            ));
        }
    }
}

impl Header {
    fn parse(text: &str, line: u64) -> Option<Self> {
        let commented = is_comment(text);
        let text = if commented { text.trim_start().trim_start_matches('#').trim_start() } else { text };
        // As in "# columns: x y z".
        let text = text.split_once(": ").filter(|_| commented).map_or(text, |(_, names)| names);
        Delimiter::ALL.into_iter().find_map(|delimiter| {
            let mut names = fields::split(text, delimiter);
            let mut padded = Fields::default();
            padded.split(text, delimiter);
            let mut padded_width = padded.len();
            if delimiter == Delimiter::Blanks {
                names = with_units_joined(names);
                padded_width = names.len();
            }
            let roles = Role::from_loose_names(&names);
            let has_position = POSITION[..2].iter().all(|role| roles.contains(role));
            has_position.then_some(Self { line, commented, names, delimiter, padded_width })
        })
    }

    /// Below a header, only units and rules are skipped: a line with a value in it is a row, however bad.
    fn is_row(&self, text: &str) -> bool {
        let has_value = |word: &String| {
            is_missing_value(word)
                || word.starts_with(|first: char| first.is_ascii_digit())
                || number::is_numeric(word)
        };
        let words = fields::split(text, self.delimiter);
        let roles = Role::from_loose_names(&self.names);
        text.matches('"').count() % 2 == 1
            || words.iter().zip(roles).any(|(word, role)| role != Role::Ignored && has_value(word))
    }

    fn into_heading(self, lines: &mut Lines, options: &ReadOptions) -> Result<Heading, Fault> {
        let widths = self.names.len()..=self.padded_width;
        let fits = |delimiter: &Delimiter| {
            let mut fields = Fields::default();
            let closed = fields.split(lines.text(), *delimiter);
            !closed || (fields.len() >= *widths.start() && fields.filled_len(lines.text()) <= *widths.end())
        };
        // Comments and aligned headers are often spaced differently from their rows.
        let spaced = self.commented || matches!(self.delimiter, Delimiter::Blanks | Delimiter::Byte(b'\t'));
        let other = likely_delimiter(lines.text()).filter(|_| spaced);
        let candidates =
            if self.commented { [other, Some(self.delimiter)] } else { [Some(self.delimiter), other] };
        let Some(delimiter) = candidates.into_iter().flatten().find(fits) else {
            if !options.columns.is_empty() {
                return Heading::without_header(lines, None, options);
            }
            let found = fields::split(lines.text(), other.unwrap_or(self.delimiter)).len();
            let (line, named) = (self.line, self.names.len());
            return Err(lines.fault(format!(
                "the row has {found} fields, but line {line} names {named}; if the row is right, {NAME_THEM}"
            )));
        };
        lines.hold();
        let is_renamed = !options.columns.is_empty();
        let roles = if is_renamed { options.columns.clone() } else { Role::from_loose_names(&self.names) };
        let layout = Layout { names: self.names, roles };
        let mut heading = Heading::new(&layout, delimiter, widths, self.line, options)?;
        if !is_renamed {
            heading.note_names(&layout);
        }
        let x = layout.names.iter().zip(&layout.roles).find(|(_, role)| **role == POSITION[0]);
        heading.rows.snapshot.unit = x.and_then(|(name, _)| unit_in(name));
        Ok(heading)
    }
}

/// Puts each unit of `x [m] y [m]` back with its name.
fn with_units_joined(words: Vec<String>) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for word in words {
        if !word.starts_with(['(', '[']) {
            names.push(word);
        } else if let Some(name) = names.last_mut() {
            name.push_str(&word);
        }
    }
    names
}

/// The `nm` of `x (nm)`.
fn unit_in(name: &str) -> Option<String> {
    let (_, unit) = name.strip_suffix([')', ']'])?.split_once(['(', '['])?;
    (1..=16).contains(&unit.trim().chars().count()).then(|| unit.trim().to_owned())
}

/// The delimiter that leaves the fewest fields that are not numbers, if the line looks like a row.
fn likely_delimiter(line: &str) -> Option<Delimiter> {
    let candidates = Delimiter::ALL.into_iter().filter_map(|delimiter| {
        let words = fields::split(line, delimiter);
        let numbers = words.iter().filter(|word| number::is_numeric(word)).count();
        let others = words.len() - numbers;
        (numbers >= 2 && numbers > others).then_some((others, delimiter))
    });
    candidates.min_by_key(|(others, _)| *others).map(|(_, delimiter)| delimiter)
}

fn is_missing_value(word: &str) -> bool {
    ["na", "n/a", "null", "none", "#n/a"].iter().any(|marker| word.eq_ignore_ascii_case(marker))
}
