//! All entries of a library, with the names that they have in other languages.

use pvl_runtime::__private::NumberKind;

use super::text::{LONGEST_NAME, Scope};
use crate::failure::Status;
use crate::interface::function::{Function, Interface, Passing};
use crate::interface::record::Record;
use crate::kernel::outline::KERNELS;
use crate::search::description::{SEARCH, choices};

/// The names that every library has, after its own.
const FIXED_NAMES: [&str; 14] = [
    "search",
    "search_new",
    "search_free",
    "error_message",
    "field",
    "f32",
    "f64",
    "i8",
    "i16",
    "i32",
    "i64",
    "bool",
    "pvl_new",
    "pvl_free",
];

pub struct Constant {
    pub name: String,
    pub value: usize,
    pub doc: String,
}

/// A record whose name and members are as they are written.
struct NamedRecord {
    described: Record,
    written: Record,
}

pub struct Library {
    pub name: String,
    pub interfaces: Vec<&'static Interface>,
    records: Vec<NamedRecord>,
}

impl Library {
    /// The library of the kernels that are linked into this program.
    pub fn new(name: &str) -> Result<Self, String> {
        let mut kernels: Vec<_> = KERNELS.iter().map(|&outline| &outline.interface).collect();
        kernels.sort_by_key(|interface| &interface.symbol);
        let interfaces = [&SEARCH.interface].into_iter().chain(kernels).collect();
        let mut library = Self { name: name.to_owned(), interfaces, records: Vec::new() };

        let mut scope = Scope::default();
        let constants = library.constants().into_iter().flatten().map(|constant| constant.name);
        let functions = library.interfaces.iter().flat_map(|interface| &interface.functions);
        let fixed = FIXED_NAMES.map(str::to_owned).into_iter().chain(constants);
        for wanted in fixed
            .chain(functions.clone().map(|function| function.name.clone()))
            .map(|name| library.prefixed(&name))
        {
            if scope.claim(&wanted) != wanted {
                return Err(format!(
                    "the name `{wanted}` is taken, or is not valid in Fortran; choose another with `#[export(name = ..)]`"
                ));
            }
        }
        let mut records: Vec<NamedRecord> = Vec::new();
        for argument in
            functions.flat_map(|function| &function.arguments).filter(|argument| !argument.is_left_out())
        {
            if let Passing::Record(record) = &argument.passing
                && !records.iter().any(|named| named.described == *record)
            {
                let mut written =
                    Record { name: scope.claim(&library.prefixed(&record.name)), ..record.clone() };
                let mut members = Scope::default();
                written.members.iter_mut().for_each(|member| member.name = members.claim(&member.name));
                records.push(NamedRecord { described: record.clone(), written });
            }
        }
        library.records = records;
        library.check_lengths()?;
        Ok(library)
    }

    fn check_lengths(&self) -> Result<(), String> {
        let functions = self.functions().map(|(_, _, function)| self.prefixed(&function.name));
        let members = self.records().flat_map(|record| &record.members).map(|member| member.name.clone());
        let mut names = functions.chain(self.records().map(|record| record.name.clone())).chain(members);
        match names.find(|name| name.len() > LONGEST_NAME) {
            Some(name) => {
                Err(format!("the name `{name}` is longer than Fortran's {LONGEST_NAME} characters"))
            }
            None => Ok(()),
        }
    }

    pub fn prefixed(&self, name: &str) -> String {
        format!("{}_{name}", self.name)
    }

    pub fn records(&self) -> impl Iterator<Item = &Record> {
        self.records.iter().map(|named| &named.written)
    }

    pub fn name_of(&self, record: &Record) -> &str {
        &self
            .records
            .iter()
            .find(|named| named.described == *record)
            .expect("every record is named")
            .written
            .name
    }

    /// Each function, with its entry and the number of its operation.
    pub fn functions(&self) -> impl Iterator<Item = (&Interface, i32, &Function)> {
        self.interfaces.iter().flat_map(|&interface| {
            interface.operations().map(move |(operation, function)| (interface, operation, function))
        })
    }

    /// In groups, and without the library's name.
    pub fn constants(&self) -> Vec<Vec<Constant>> {
        let status = |(status, name, doc): (Status, &str, &str)| Constant {
            name: name.to_owned(),
            value: status as usize,
            doc: doc.to_owned(),
        };
        let groups = choices().map(|choice| {
            let constant = |(value, name)| Constant {
                name,
                value,
                doc: if value == 0 { choice.doc } else { "" }.to_owned(),
            };
            choice.names.into_iter().enumerate().map(constant).collect()
        });
        [Status::ALL.map(status).into()].into_iter().chain(groups).collect()
    }

    pub fn banner(&self) -> String {
        format!(
            "The kernels of `{}`. pvl generates this file from their Rust source, so do not edit it.\n\n\
             A function that returns a number returns a status. After a failure, the outputs are untouched.\n\
             A field is a pointer to one number of the first particle, and the bytes from there to the next particle's.\n\
             Each field must have a number for every particle or row, though an output needs none for ghosts.\n\
             The library keeps no pointer after a call.",
            self.name
        )
    }
}

/// Every kind of number that a field can have.
pub fn number_kinds() -> impl Iterator<Item = NumberKind> {
    let floats = [4, 8].map(|bytes| NumberKind::Float { bytes });
    let integers = [1, 2, 4, 8]
        .into_iter()
        .flat_map(|bytes| [NumberKind::Signed { bytes }, NumberKind::Unsigned { bytes }]);
    floats.into_iter().chain(integers).chain([NumberKind::Size, NumberKind::Bool])
}
