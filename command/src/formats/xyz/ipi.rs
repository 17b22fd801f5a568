//! The box that i-PI writes on the comment line, as in `CELL(abcABC): 6 6 6 90 90 90 cell{angstrom}`.

use crate::formats::error::excerpt;
use crate::formats::{Cell, number};

/// What a length is in when the line does not say.
const DEFAULT_UNIT: &str = "atomic_unit";
/// i-PI's name for a unit, its symbol, and its size in Å.
const UNITS: [(&str, &str, f64); 4] = [
    (DEFAULT_UNIT, "bohr", 0.529_177_210_9),
    ("angstrom", "Å", 1.0),
    ("nanometer", "nm", 10.0),
    ("picometer", "pm", 0.01),
];

pub(super) struct Header<'a> {
    form: &'a str,
    /// What follows the colon.
    rest: &'a str,
}

impl<'a> Header<'a> {
    pub fn find(line: &'a str) -> Option<Self> {
        let (_, after) = line.split_once("CELL")?;
        let (form, rest) = after.strip_prefix(['(', '[', '{'])?.split_once([')', ']', '}'])?;
        ["abcABC", "H", "GENH"].contains(&form).then_some(Self { form, rest: rest.strip_prefix(':')? })
    }

    pub fn unit(&self) -> Option<String> {
        let name = self.unit_of(|quantity| quantity != "cell")?;
        UNITS.iter().find(|unit| unit.0.eq_ignore_ascii_case(name)).map(|unit| unit.1.to_owned())
    }

    /// In the unit of the positions, which need not be its own.
    pub fn cell(&self) -> Result<Option<Cell>, String> {
        let scale = self.scale()?;
        let words = |count: usize| self.rest.split_whitespace().take(count).collect::<Vec<_>>();
        if self.form == "abcABC" {
            let [a, b, c, alpha, beta, gamma] = number::finite_array(&words(6), "CELL")?;
            return Cell::from_lengths_and_angles(
                [a, b, c].map(|length| length * scale),
                [alpha, beta, gamma],
            );
        }
        let matrix: [f64; 9] = number::finite_array(&words(9), "CELL")?;
        // The vectors are the columns of H, and the rows of GENH.
        let place = |vector, axis| if self.form == "H" { 3 * axis + vector } else { 3 * vector + axis };
        let vectors =
            [0, 1, 2].map(|vector| [0, 1, 2].map(|axis: usize| matrix[place(vector, axis)] * scale));
        Cell::along_stated(vectors, [true; 3])
    }

    fn scale(&self) -> Result<f64, String> {
        let own = self.unit_of(|quantity| quantity == "cell").unwrap_or(DEFAULT_UNIT);
        let wanted = self.unit_of(|quantity| quantity != "cell").unwrap_or(DEFAULT_UNIT);
        if own.eq_ignore_ascii_case(wanted) {
            return Ok(1.0);
        }
        let size =
            |name: &str| UNITS.iter().find(|unit| unit.0.eq_ignore_ascii_case(name)).map(|unit| unit.2);
        let ratio = size(own).zip(size(wanted)).map(|(own, wanted)| own / wanted);
        ratio.ok_or_else(|| format!("cannot convert CELL from {} to {}", excerpt(own), excerpt(wanted)))
    }

    /// The unit in the first word such as `positions{angstrom}` whose quantity is wanted.
    fn unit_of(&self, is_wanted: fn(&str) -> bool) -> Option<&'a str> {
        let mut tagged =
            self.rest.split_whitespace().filter_map(|word| word.strip_suffix('}')?.split_once('{'));
        tagged.find(|(quantity, _)| is_wanted(quantity)).map(|(_, unit)| unit)
    }
}
