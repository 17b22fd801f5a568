//! The description of an entry and its operations.

use std::ffi::CString;

use pvl_runtime::__private::{Flat, NumberKind};

use super::record::{Access, Form, Member, Record, number_name, numbers_of};

/// Part of every signature. It rises when the meaning of a call changes while its description does not.
const VERSION: u32 = 1;
/// The operation of every entry that writes a pointer to its description.
pub const DESCRIBE: i32 = 0;

#[derive(Clone, Debug)]
pub enum Passing {
    Number(NumberKind),
    Array(NumberKind),
    /// A number that the call writes.
    Answer(NumberKind),
    /// One without members is left out of the call, and its pointer is null.
    Record(Record),
}

#[derive(Clone, Debug)]
pub struct Argument {
    pub name: &'static str,
    pub passing: Passing,
}

impl Argument {
    pub fn of<N: Flat>(name: &'static str, passing: fn(NumberKind) -> Passing) -> Self {
        let (number, _) = numbers_of(N::STRUCTURE).expect("an argument is a number");
        Self { name, passing: passing(number) }
    }

    pub fn record(name: &'static str, record: &Record) -> Self {
        Self { name, passing: Passing::Record(record.clone()) }
    }

    pub fn is_left_out(&self) -> bool {
        matches!(&self.passing, Passing::Record(record) if record.members.is_empty())
    }
}

#[derive(Clone, Debug)]
pub struct Function {
    /// Without the library's.
    pub name: String,
    pub doc: String,
    pub arguments: Vec<Argument>,
}

/// An entry, whose operations are numbered from one.
#[derive(Debug)]
pub struct Interface {
    /// After the library's name.
    pub symbol: String,
    pub functions: Vec<Function>,
    /// A hash of all that a caller must agree on.
    pub signature: u64,
    /// In JSON.
    pub description: CString,
}

impl Interface {
    /// `constants` are the names that its numbered choices have.
    pub fn new(symbol: String, functions: Vec<Function>, constants: &[String]) -> Self {
        let described = format!(
            r#""version":{VERSION},"constants":{},"functions":{}"#,
            array(constants, |name| format!(r#""{name}""#)),
            array(&functions, describe_function)
        );
        // This is FNV-1a. Fortran has no unsigned integers, so the top bit is dropped.
        let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        let signature = described.bytes().fold(0xcbf2_9ce4_8422_2325, mix) >> 1;
        let description =
            CString::new(format!(r#"{{"signature":{signature},{described}}}"#)).unwrap_or_default();
        Self { symbol, functions, signature, description }
    }

    pub fn operations(&self) -> impl Iterator<Item = (i32, &Function)> {
        (DESCRIBE + 1..).zip(&self.functions)
    }
}

/// Every string in a description is made of identifiers, so none needs escapes.
fn array<T>(items: &[T], describe: impl Fn(&T) -> String) -> String {
    format!("[{}]", items.iter().map(describe).collect::<Vec<_>>().join(","))
}

fn describe_function(Function { name, arguments, .. }: &Function) -> String {
    format!(r#"{{"name":"{name}","arguments":{}}}"#, array(arguments, describe_argument))
}

fn describe_argument(Argument { name, passing }: &Argument) -> String {
    let (form, number) = match *passing {
        Passing::Number(number) => ("number", number),
        Passing::Array(number) => ("array", number),
        Passing::Answer(number) => ("answer", number),
        Passing::Record(ref record) => {
            return format!(r#"{{"name":"{name}","members":{}}}"#, array(&record.members, describe_member));
        }
    };
    format!(r#"{{"name":"{name}","form":"{form}","number":"{}"}}"#, number_name(number))
}

fn describe_member(Member { name, number, form, len, .. }: &Member) -> String {
    let each = match form {
        Form::Pointer(_, numbers @ 2..) => format!(r#","each":{numbers}"#),
        _ => String::new(),
    };
    let form = match form {
        Form::Number => "number",
        Form::Pointer(Access::Read, _) => "const_pointer",
        Form::Pointer(Access::Write, _) => "pointer",
        Form::Field(Access::Read) => "const_field",
        Form::Field(Access::Write) => "field",
    };
    let len = len.map_or("null".to_owned(), |len| len.to_string());
    format!(r#"{{"name":"{name}","form":"{form}","number":"{}","len":{len}{each}}}"#, number_name(*number))
}
