//! The description of a C struct.

use std::ffi::c_void;

use pvl_runtime::__private::{Flat, NamedField, NumberKind, Structure};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
}

/// How a member holds its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Number,
    /// To consecutive values, each of this many numbers.
    Pointer(Access, usize),
    /// A [`RawField`].
    Field(Access),
}

/// One number of each particle, as the caller describes it.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct RawField {
    pub data: *mut c_void,
    /// In bytes.
    pub stride: isize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member {
    pub name: String,
    pub doc: String,
    pub number: NumberKind,
    pub form: Form,
    /// Present if it is an array.
    pub len: Option<usize>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Members(pub(crate) Vec<Member>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// Without the library's.
    pub name: String,
    pub doc: String,
    pub members: Vec<Member>,
}

/// The numbers of a plain number or of nested arrays of them.
pub fn numbers_of(structure: &Structure) -> Option<(NumberKind, Option<usize>)> {
    match *structure {
        Structure::Number(number) => Some((number, None)),
        Structure::Array(element, len) => {
            numbers_of(element).map(|(number, each)| (number, Some(len * each.unwrap_or(1))))
        }
        Structure::Struct(_) => None,
    }
}

impl Members {
    /// Adds a member for each number or array of a `V`.
    pub(crate) fn add<V: Flat>(&mut self, form: Form, name: &str, doc: &str) -> &mut Self {
        self.add_structure(V::STRUCTURE, form, name, doc);
        self
    }

    /// An empty `prefix` leaves their names as they are.
    pub(crate) fn add_fields(&mut self, fields: &[NamedField], form: Form, prefix: &str, doc: &str) {
        for field in fields {
            let name = match fields {
                // A wrapper such as `Min` has no name to add.
                [NamedField { name: "0", .. }] if !prefix.is_empty() => prefix.to_owned(),
                _ if prefix.is_empty() => field.name.to_owned(),
                _ => format!("{prefix}_{}", field.name),
            };
            self.add_structure(
                field.structure,
                form,
                &name,
                if field.doc.is_empty() { doc } else { field.doc },
            );
        }
    }

    fn add_structure(&mut self, structure: &Structure, form: Form, name: &str, doc: &str) {
        match (numbers_of(structure), *structure) {
            // C has no empty array.
            (Some((_, Some(0))), _) | (None, Structure::Number(_)) => {}
            (Some((number, len)), _) => {
                self.0.push(Member { name: name.to_owned(), doc: doc.to_owned(), number, form, len })
            }
            (None, Structure::Array(element, len)) => {
                (0..len).for_each(|at| self.add_structure(element, form, &format!("{name}_{at}"), doc));
            }
            (None, Structure::Struct(fields)) => self.add_fields(fields, form, name, doc),
        }
    }

    pub(crate) fn record(&mut self, name: &str, doc: &str) -> Record {
        Record { name: name.to_owned(), doc: doc.to_owned(), members: std::mem::take(&mut self.0) }
    }
}

/// How many numbers a value has.
pub const fn number_count(structure: &Structure) -> usize {
    match *structure {
        Structure::Number(_) => 1,
        Structure::Array(element, len) => len * number_count(element),
        Structure::Struct([]) => 0,
        Structure::Struct([first, rest @ ..]) => {
            number_count(first.structure) + number_count(&Structure::Struct(rest))
        }
    }
}

/// The name of a kind of number, as in `f64`.
pub fn number_name(number: NumberKind) -> String {
    let bits = 8 * number.bytes();
    match number {
        NumberKind::Float { .. } => format!("f{bits}"),
        NumberKind::Signed { .. } => format!("i{bits}"),
        NumberKind::Unsigned { .. } => format!("u{bits}"),
        NumberKind::Size => "size".to_owned(),
        NumberKind::Bool => "bool".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use pvl_runtime::prelude::*;

    use super::*;

    #[derive(Clone, Copy, Lanewise)]
    struct Sums {
        /// The nearest.
        gap: Min<f32>,
        stress: [Mat2<f64>; 2],
        ends: [(u32, Min<u32>); 2],
    }

    #[test]
    fn a_struct_becomes_one_member_for_each_number_or_array() {
        let record = Members::default().add::<Sums>(Form::Number, "sum", "Any.").record("", "");
        let found: Vec<_> =
            record.members.iter().map(|member| (&member.name[..], &member.doc[..], member.len)).collect();
        assert_eq!(
            found[..3],
            [
                ("sum_gap", "The nearest.", None),
                ("sum_stress", "Any.", Some(8)),
                ("sum_ends_0_0", "Any.", None)
            ]
        );
        assert_eq!((found.len(), number_count(Sums::STRUCTURE)), (6, 13));
    }
}
