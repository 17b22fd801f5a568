//! Reads a caller's struct, in step with its description.

use std::ffi::c_void;
use std::marker::PhantomData;

use pvl_runtime::__private::{Flat, NumberSource, Numeric};

use super::column::{Column, Columns, OutputColumns};
use super::overlap::overlaps;
use crate::failure::Failure;
use crate::interface::record::{Access, Form, Member, RawField, Record, number_count};

/// Each method reads the next members, and panics if the description has others there.
pub struct Cursor<'call> {
    /// The struct's name among the arguments.
    name: &'static str,
    members: &'call [Member],
    start: *const u8,
    offset: usize,
    /// How many elements of the first member have been read.
    element: usize,
    /// The outputs so far, which must stay apart.
    outputs: Vec<(Place<'call>, Column<'call>)>,
    call: PhantomData<&'call ()>,
}

/// One element of a member.
#[derive(Clone, Copy)]
struct Place<'call> {
    record: &'static str,
    member: &'call Member,
    element: usize,
}

impl std::fmt::Display for Place<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { record, member: Member { name, len, .. }, element } = self;
        match len {
            Some(_) => write!(formatter, "`{record}.{name}[{element}]`"),
            None => write!(formatter, "`{record}.{name}`"),
        }
    }
}

impl<'call> Cursor<'call> {
    /// # Safety
    /// Unless it is null, `start` must point to a struct that `record` describes. Each pointer and field in it must
    /// be null, or have as many numbers as the member's documentation says. All must last for `'call`.
    pub unsafe fn new(
        name: &'static str,
        record: &'call Record,
        start: *const c_void,
    ) -> Result<Self, Failure> {
        if start.is_null() && !record.members.is_empty() {
            return Err(Failure::bad_argument(format!("`{name}` is null")));
        }
        let members = &record.members;
        Ok(Self {
            name,
            members,
            start: start.cast(),
            offset: 0,
            element: 0,
            outputs: Vec::new(),
            call: PhantomData,
        })
    }

    /// `T` has no invalid bits.
    fn take<T>(&mut self, is_expected: impl Fn(&Member) -> bool) -> (T, Place<'call>) {
        let member = self.members.first().filter(|member| is_expected(member));
        let member = member.expect("a struct is read as it is described");
        let place = Place { record: self.name, member, element: self.element };
        self.element += 1;
        if self.element == member.len.unwrap_or(1) {
            self.members = &self.members[1..];
            self.element = 0;
        }
        let offset = self.offset.next_multiple_of(align_of::<T>());
        self.offset = offset + size_of::<T>();
        // SAFETY: the description has a `T` here, as was just checked, and C lays out members in this way.
        (unsafe { self.start.add(offset).cast::<T>().read_unaligned() }, place)
    }

    pub fn value<V: Flat>(&mut self) -> V {
        V::read_flat(self, None)
    }

    fn column(
        &mut self,
        field: RawField,
        place: Place<'call>,
        count: usize,
    ) -> Result<Column<'call>, Failure> {
        // SAFETY: by the contract of `new`, the member has as many numbers as the caller was told to give.
        let column = unsafe { Column::new(field, count, place.member.number.bytes(), || place.to_string()) }?;
        let is_output =
            matches!(place.member.form, Form::Field(Access::Write) | Form::Pointer(Access::Write, _));
        if is_output && !column.is_null() {
            if let Some((other, _)) = self.outputs.iter().find(|(_, other)| overlaps(other, &column)) {
                return Err(Failure::bad_argument(format!("the outputs {other} and {place} overlap")));
            }
            self.outputs.push((place, column));
        }
        Ok(column)
    }

    /// The next `numbers` fields. Where there are rows, they may be null only if they are `optional`.
    pub fn fields(
        &mut self,
        numbers: usize,
        count: usize,
        access: Access,
        optional: bool,
    ) -> Result<Vec<Column<'call>>, Failure> {
        let mut next = || {
            let (field, place) = self.take::<RawField>(|member| member.form == Form::Field(access));
            if field.data.is_null() && count > 0 && !optional {
                return Err(Failure::bad_argument(format!("{place} is null")));
            }
            self.column(field, place, count)
        };
        (0..numbers).map(|_| next()).collect()
    }

    fn columns<V: Flat>(
        &mut self,
        count: usize,
        access: Access,
        optional: bool,
    ) -> Result<Columns<'call, V>, Failure> {
        let columns = self.fields(number_count(V::STRUCTURE), count, access, optional)?;
        // SAFETY: the members that are read as a `V` were described from a `V`.
        Ok(unsafe { Columns::new(columns, count) })
    }

    pub fn inputs<V: Flat>(&mut self, count: usize) -> Result<Columns<'call, V>, Failure> {
        self.columns(count, Access::Read, false)
    }

    pub fn optional_inputs<V: Flat>(&mut self, count: usize) -> Result<Columns<'call, V>, Failure> {
        self.columns(count, Access::Read, true)
    }

    pub fn outputs<V: Flat>(&mut self, count: usize) -> Result<OutputColumns<'call, V>, Failure> {
        self.columns(count, Access::Write, true).map(OutputColumns)
    }

    /// A pointer to `count` consecutive values, each made of numbers of one kind. It may be null.
    pub fn array<V: Flat>(&mut self, count: usize, access: Access) -> Result<Columns<'call, V>, Failure> {
        let numbers = number_count(V::STRUCTURE);
        let (data, place) = self.take::<*mut c_void>(|member| member.form == Form::Pointer(access, numbers));
        let bytes = place.member.number.bytes();
        let stride = (numbers * bytes) as isize;
        let field = |number: usize| RawField {
            data: if data.is_null() { data } else { data.wrapping_byte_add(number * bytes) },
            stride,
        };
        let columns =
            (0..numbers).map(|number| self.column(field(number), place, count)).collect::<Result<_, _>>()?;
        // SAFETY: the member was described from a `V`, all of whose numbers are of its kind.
        Ok(unsafe { Columns::new(columns, count) })
    }

    pub fn output_array<V: Flat>(&mut self, count: usize) -> Result<OutputColumns<'call, V>, Failure> {
        self.array(count, Access::Write).map(OutputColumns)
    }

    /// The count of a struct that is to take `expected` rows.
    pub fn expect_count(&mut self, expected: usize) -> Result<(), Failure> {
        match self.value::<usize>() {
            count if count == expected => Ok(()),
            count => Err(Failure::bad_argument(format!(
                "`{}.count` is {count}, but there are {expected} rows",
                self.name
            ))),
        }
    }

    pub fn name(&self) -> &'static str {
        self.name
    }
}

impl NumberSource for Cursor<'_> {
    fn next<N: Numeric>(&mut self, _otherwise: N) -> N {
        self.take(|member| member.form == Form::Number && member.number.bytes() == size_of::<N>()).0
    }
}
