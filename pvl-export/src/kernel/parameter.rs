//! The types that a kernel's parameters can have.

use pvl_runtime::__private::Flat;
use pvl_runtime::CutoffTable;

use crate::failure::Failure;
use crate::interface::record::{Access, Form, Members};
use crate::memory::cursor::Cursor;

/// `Family` only keeps the `impl`s apart, and is inferred.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a parameter that another language gives",
    note = "use a number, vector, array, a struct of these with `#[derive(Lanewise)]`, a slice of those, or a `CutoffTable`",
    note = "for any other, put `#[export]` on a function that takes these and returns the kernel"
)]
pub trait Parameter<Family> {
    type Owned;

    fn describe(name: &str, doc: &str, members: &mut Members);

    /// # Errors
    /// If a pointer, a stride or a value is bad.
    fn read(cursor: &mut Cursor<'_>) -> Result<Self::Owned, Failure>;
}

pub struct Value;
pub struct Table;

impl<V: Flat> Parameter<Value> for V {
    type Owned = V;

    fn describe(name: &str, doc: &str, members: &mut Members) {
        members.add::<V>(Form::Number, name, doc);
    }

    fn read(cursor: &mut Cursor<'_>) -> Result<V, Failure> {
        Ok(cursor.value())
    }
}

impl<V: Flat> Parameter<Table> for [V] {
    type Owned = Vec<V>;

    fn describe(name: &str, doc: &str, members: &mut Members) {
        members.add::<usize>(Form::Number, &format!("{name}_count"), &format!("The length of `{name}`."));
        members.add::<V>(Form::Field(Access::Read), name, doc);
    }

    fn read(cursor: &mut Cursor<'_>) -> Result<Vec<V>, Failure> {
        let count = cursor.value();
        Ok(cursor.inputs(count)?.to_vec())
    }
}

impl<V: Flat> Parameter<Table> for Vec<V> {
    type Owned = Self;

    fn describe(name: &str, doc: &str, members: &mut Members) {
        <[V]>::describe(name, doc, members);
    }

    fn read(cursor: &mut Cursor<'_>) -> Result<Self, Failure> {
        <[V]>::read(cursor)
    }
}

impl Parameter<Table> for CutoffTable {
    type Owned = Self;

    fn describe(name: &str, doc: &str, members: &mut Members) {
        let types = format!("The number of types, from 0 on. `{name}` is a symmetric matrix of that size.");
        members.add::<u32>(Form::Number, &format!("{name}_types"), &types);
        members.add::<f64>(Form::Field(Access::Read), name, doc);
    }

    fn read(cursor: &mut Cursor<'_>) -> Result<Self, Failure> {
        let types = cursor.value::<u32>() as usize;
        let cutoffs = cursor.inputs::<f64>(types.saturating_mul(types))?;
        let between = |a: usize, b: usize| cutoffs.read_row(a * types + b, None);
        let table = Self::new(types, between)?;
        match (0..types)
            .flat_map(|a| (0..a).map(move |b| (a, b)))
            .find(|&(a, b)| between(a, b) != between(b, a))
        {
            Some((a, b)) => {
                Err(Failure::bad_input(format!("the cut-off between the types {b} and {a} has two values")))
            }
            None => Ok(table),
        }
    }
}
