//! The parts that belong to pairs. Their number is known only after a run, so they stay in the handle.

use pvl_runtime::__private::Flat;
use pvl_runtime::__private::export::{MemoryStore, OfPair, PairValue, Shape, Wanted};
use pvl_runtime::{PairMemory, PairValues, Sink, Skip};

use super::parts::{Delivery, Memory, Offsets, Opening, Part, Rows, Sinks, leaf, own};
use crate::failure::Failure;
use crate::interface::record::{Access, Form, Members};
use crate::memory::cursor::Cursor;

pub struct PairResults<P: PairValue> {
    values: PairValues<P::Plain>,
    is_wanted: bool,
}

pub struct Remembered<P: PairValue> {
    memory: PairMemory<P::Plain>,
    is_read_only: bool,
}

leaf!(impl[P: PairValue<Plain: Flat>] PairResults<P>, for OfPair<P, false>);
leaf!(impl[P: PairValue<Plain: Flat + Default>] Remembered<P>, for OfPair<P, true>);

impl<P: PairValue> Default for PairResults<P> {
    fn default() -> Self {
        Self { values: PairValues::default(), is_wanted: false }
    }
}

impl<P: PairValue> Sinks for PairResults<P> {
    type On<'a> = &'a mut PairValues<P::Plain>;
    type Off<'a> = Skip;

    fn is_wanted(&self) -> bool {
        self.is_wanted
    }

    fn on(&mut self) -> Self::On<'_> {
        &mut self.values
    }

    fn off(&mut self) -> Skip {
        Skip
    }
}

impl<P: PairValue<Plain: Flat>> Part for PairResults<P> {
    fn describe(&self, name: &str, members: &mut Members) {
        members.add::<bool>(Form::Number, name, "Whether to keep a row for each pair in the search.");
    }

    fn open<'call>(&mut self, opening: &mut Opening<'_, 'call>) -> Result<Delivery<'call>, Failure> {
        self.is_wanted = opening.cursor.value();
        Ok(Box::new(|part| {
            let part = own::<Self>(part);
            if !part.is_wanted {
                part.values = PairValues::default();
            }
        }))
    }

    fn rows(&mut self) -> Option<&mut dyn Rows> {
        Some(self)
    }
}

/// Adds the fields that name a pair by its indices and its image.
pub fn describe_pairs(members: &mut Members) {
    let form = Form::Field(Access::Write);
    members
        .add::<i32>(form, "i", "The index of the target, which rises.")
        .add::<i32>(form, "j", "The index of the source.")
        .add::<[i32; 3]>(form, "shift", "How many of each box vector to add to the source's position.");
}

/// The columns that [`describe_pairs`] is about.
pub struct Pairs<'a> {
    pub i: &'a [usize],
    pub j: &'a [usize],
    pub shifts: &'a [[i32; 3]],
}

impl<'a> Pairs<'a> {
    /// Reads the count and those fields, and returns what writes them.
    pub fn open<'call>(
        self,
        cursor: &mut Cursor<'call>,
        first_index: i32,
    ) -> Result<impl FnOnce() + use<'a, 'call>, Failure> {
        let count = self.i.len();
        cursor.expect_count(count)?;
        let mut i = cursor.outputs::<i32>(count)?;
        let mut j = cursor.outputs::<i32>(count)?;
        let mut shifts = cursor.outputs::<[i32; 3]>(count)?;
        if shifts.columns().count() != self.shifts.len() && !shifts.columns().are_all_null() {
            return Err(Failure::bad_argument("the list was made without shifts"));
        }
        Ok(move || {
            i.fill(self.i.iter().map(|&index| index as i32 + first_index));
            j.fill(self.j.iter().map(|&index| index as i32 + first_index));
            shifts.fill(self.shifts.iter().copied());
        })
    }
}

impl<P: PairValue<Plain: Flat>> Rows for PairResults<P> {
    fn count(&self) -> usize {
        self.values.values.len()
    }

    fn describe(&self, access: Access, members: &mut Members) {
        describe_pairs(members);
        members.add::<P::Plain>(Form::Field(access), "value", "What the kernel returned for the pair.");
    }

    fn get(&self, cursor: &mut Cursor<'_>, offsets: Offsets) -> Result<(), Failure> {
        let PairValues { i, j, shifts, values, .. } = &self.values;
        let pairs = Pairs { i, j, shifts };
        let write_pairs = pairs.open(cursor, offsets.of_indices)?;
        cursor.outputs::<P::Plain>(values.len())?.fill(values.iter().copied());
        write_pairs();
        Ok(())
    }
}

impl<P: PairValue> Default for Remembered<P> {
    fn default() -> Self {
        Self { memory: PairMemory::new(), is_read_only: false }
    }
}

/// A memory that a run reads, and replaces unless it is read-only.
pub struct MemorySink<'a, V> {
    memory: &'a mut PairMemory<V>,
    is_read_only: bool,
}

impl<P: PairValue<Plain: Default>> Sink<OfPair<P, true>> for MemorySink<'_, P::Plain> {
    type Collect = Wanted;

    fn open(&mut self, shape: Shape) -> &MemoryStore {
        Sink::<OfPair<P, true>>::open(&mut self.memory, shape)
    }

    fn memory_to_replace(&mut self) -> Option<&mut MemoryStore> {
        Sink::<OfPair<P, true>>::memory_to_replace(&mut self.memory).filter(|_| !self.is_read_only)
    }
}

/// Memory cannot be skipped, so both choices are one.
impl<P: PairValue> Sinks for Remembered<P> {
    type On<'a> = MemorySink<'a, P::Plain>;
    type Off<'a> = MemorySink<'a, P::Plain>;

    fn is_wanted(&self) -> bool {
        false
    }

    fn on(&mut self) -> Self::On<'_> {
        MemorySink { memory: &mut self.memory, is_read_only: self.is_read_only }
    }

    fn off(&mut self) -> Self::Off<'_> {
        self.on()
    }
}

impl<P: PairValue<Plain: Flat + Default>> Part for Remembered<P> {
    fn describe(&self, name: &str, members: &mut Members) {
        members.add::<bool>(
            Form::Number,
            &format!("read_only_{name}"),
            "Whether to leave the pairs' memory as it is.",
        );
    }

    fn open<'call>(&mut self, opening: &mut Opening<'_, 'call>) -> Result<Delivery<'call>, Failure> {
        self.is_read_only = opening.cursor.value();
        Ok(Box::new(|_| ()))
    }

    fn rows(&mut self) -> Option<&mut dyn Rows> {
        Some(self)
    }
}

impl<P: PairValue<Plain: Flat>> Rows for Remembered<P> {
    fn count(&self) -> usize {
        self.memory.len()
    }

    fn describe(&self, access: Access, members: &mut Members) {
        members
            .add::<i64>(
                Form::Field(access),
                "i",
                "The id of the target, or its index if particles have no id.",
            )
            .add::<i64>(Form::Field(access), "j", "That of the source.")
            .add::<P::Plain>(Form::Field(access), "value", "What the pair remembers.");
    }

    fn get(&self, cursor: &mut Cursor<'_>, Offsets { of_ids, .. }: Offsets) -> Result<(), Failure> {
        let rows = self.memory.rows();
        cursor.expect_count(rows.len())?;
        let row = |(ids, value): ([u64; 2], P::Plain)| {
            ([0, 1].map(|side| (ids[side] as i64).wrapping_add(of_ids[side])), value)
        };
        cursor.outputs(rows.len())?.fill(rows.into_iter().map(row));
        Ok(())
    }

    fn as_memory(&mut self) -> Option<&mut dyn Memory> {
        Some(self)
    }
}

impl<P: PairValue<Plain: Flat>> Memory for Remembered<P> {
    fn set(&mut self, cursor: &mut Cursor<'_>, Offsets { of_ids, .. }: Offsets) -> Result<(), Failure> {
        let count = cursor.value();
        let row = |(ids, value): ([i64; 2], P::Plain)| {
            ([0, 1].map(|side| ids[side].wrapping_sub(of_ids[side])), value)
        };
        self.memory = PairMemory::from_rows(cursor.inputs(count)?.to_vec().into_iter().map(row))?;
        Ok(())
    }
}
