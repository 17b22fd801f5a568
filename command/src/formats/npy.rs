//! NumPy's `.npy` files: a signature, a Python dictionary, then the array.

use std::io::Read;

use super::binary::{Array, Element, Kind};
use super::columns::{Layout, Record, Rows};
use super::error::{Fault, excerpt};
use super::role::{POSITION, Role};
use super::source::Source;
use super::{Labels, ReadOptions, Snapshot};

pub(super) const SIGNATURE: &[u8] = b"\x93NUMPY";

pub(super) fn read(source: &mut Source, options: &ReadOptions) -> Result<Snapshot, Fault> {
    let Header { element, column_major, rows, columns } = Header::read(source)?;
    let roles = match columns {
        _ if rows == 0 => return Err(Fault::new("the file holds no particles")),
        _ if !options.columns.is_empty() => &options.columns[..],
        2 | 3 => &POSITION[..columns],
        _ => {
            let remedy = if rows <= 3 { "save its transpose" } else { "name the columns with --columns" };
            return Err(Fault::new(format!(
                "the array has shape ({rows}, {columns}), not (N, 3) or (N, 2); {remedy}"
            )));
        }
    };
    let mut particles = Rows::new("NumPy array", &Layout::unnamed(roles), &options.needs)?;
    if particles.width() > columns {
        return Err(Fault::new(format!(
            "--columns names {} columns, but there are {columns}",
            particles.width()
        )));
    }
    let length = rows.saturating_mul(columns).saturating_mul(element.size());
    let bytes = read_up_to(source, length.saturating_add(1))?;
    if bytes.len() != length {
        let problem = if bytes.len() < length { "is cut short of" } else { "goes on after" };
        return Err(Fault::new(format!("the file {problem} the {rows} rows that its header counts")));
    }
    let array = Array { element, bytes };
    let (row_step, column_step) = if column_major { (1, rows) } else { (columns, 1) };
    for row in 0..rows {
        let mut record = Row { array: &array, start: row * row_step, step: column_step };
        particles.push(&mut record).map_err(|cause| format!("row {row}: {cause}"))?;
    }
    Ok(particles.snapshot)
}

/// Grows with the bytes that arrive, so a false length reserves nothing.
fn read_up_to(source: &mut Source, length: usize) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    source.take(length as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

struct Header {
    element: Element,
    column_major: bool,
    rows: usize,
    columns: usize,
}

impl Header {
    fn read(source: &mut Source) -> Result<Self, Fault> {
        let length_bytes = match read_up_to(source, SIGNATURE.len() + 2)?.strip_prefix(SIGNATURE) {
            Some([1, _]) => 2,
            Some([2 | 3, _]) => 4,
            _ => return Err(Fault::new("this is not a .npy file of version 1, 2 or 3")),
        };
        let mut length = [0; 4];
        source.read_exact(&mut length[..length_bytes])?;
        let length = u32::from_le_bytes(length) as usize;
        let dictionary = read_up_to(source, length)?;
        if dictionary.len() < length {
            return Err(Fault::new("the file is cut short inside its header"));
        }
        Ok(Self::parse(&String::from_utf8_lossy(&dictionary).replace('"', "'").replace(' ', ""))?)
    }

    fn parse(dictionary: &str) -> Result<Self, String> {
        let damaged = || format!("the header {} is damaged", excerpt(dictionary));
        let value = |key: &str, end: &[char]| {
            let (_, rest) = dictionary.split_once(&format!("'{key}':")).ok_or_else(damaged)?;
            rest.split_once(end).map(|(value, _)| value).ok_or_else(damaged)
        };
        let description = value("descr", &[',', '}'])?.trim_matches('\'');
        if description.starts_with('[') {
            return Err("this is a structured array, which pvl does not read; save a plain one, such as \
                        numpy.column_stack([a['x'], a['y'], a['z']])"
                .into());
        }
        let element = parse_element(description).ok_or_else(|| {
            format!(
                "the array holds {}, not plain numbers; save it as float64 or float32",
                excerpt(description)
            )
        })?;
        let column_major = match value("fortran_order", &[',', '}'])? {
            "True" => true,
            "False" => false,
            _ => return Err(damaged()),
        };
        let shape = value("shape", &[')'])?.trim_start_matches('(');
        // Python 2 wrote long integers with a suffix.
        let lengths = shape.split_terminator(',').map(|length| length.trim_end_matches('L').parse());
        match lengths.collect::<Result<Vec<usize>, _>>().map_err(|_| damaged())?[..] {
            [rows, columns] => Ok(Self { element, column_major, rows, columns }),
            _ => Err(format!("the array has shape {}, not (N, 3) or (N, 2)", excerpt(&format!("({shape})")))),
        }
    }
}

fn parse_element(description: &str) -> Option<Element> {
    let [order @ (b'<' | b'>' | b'|'), kind, size @ b'1'..=b'8'] = *description.as_bytes() else {
        return None;
    };
    let kind = match kind {
        b'f' => Kind::Float,
        b'i' => Kind::Signed,
        b'u' => Kind::Unsigned,
        _ => return None,
    };
    Element::new(kind, usize::from(size - b'0'), order == b'>')
}

struct Row<'a> {
    array: &'a Array,
    start: usize,
    step: usize,
}

impl Record for Row<'_> {
    fn number(&mut self, column: usize, _: Role) -> Result<f64, String> {
        Ok(self.array.number(self.start + column * self.step))
    }

    fn push_label(&self, column: usize, labels: &mut Labels) {
        self.array.push_label(self.start + column * self.step, labels);
    }
}
