//! The parts that are sums: for each particle, over the system, or in bins.

use std::ops::Range;

use pvl_runtime::__private::Flat;
use pvl_runtime::__private::export::{Binned, PerParticle, PerSystem, Weight, measure_in_parts, threads_for};
use pvl_runtime::{Reduce, Skip};

use super::parts::{Delivery, Opening, Part, Sinks, leaf, own};
use crate::failure::Failure;
use crate::interface::record::{Access, Form, Member, Members, numbers_of};
use crate::memory::column::OutputColumns;

/// `KIND` tells apart the parts that have the same buffer.
pub struct Sums<Buffer, const KIND: u8> {
    buffer: Buffer,
    is_wanted: bool,
}

pub type ParticleSums<V> = Sums<Vec<V>, 0>;
pub type Total<V> = Sums<V, 1>;
pub type Histogram<W> = Sums<Vec<W>, 2>;

leaf!(impl[V: Reduce + Flat] ParticleSums<V>, for PerParticle<V>);
leaf!(impl[V: Reduce + Flat] Total<V>, for PerSystem<V>);
leaf!(impl[W: Weight + Flat] Histogram<W>, for Binned<W>);

impl<V> Default for ParticleSums<V> {
    fn default() -> Self {
        Self { buffer: Vec::new(), is_wanted: false }
    }
}

impl<V: Reduce> Default for Total<V> {
    fn default() -> Self {
        Self { buffer: V::EMPTY, is_wanted: false }
    }
}

impl<W> Default for Histogram<W> {
    fn default() -> Self {
        Self { buffer: Vec::new(), is_wanted: false }
    }
}

impl<Buffer, const KIND: u8> Sinks for Sums<Buffer, KIND> {
    type On<'a>
        = &'a mut Buffer
    where
        Self: 'a;
    type Off<'a>
        = Skip
    where
        Self: 'a;

    fn is_wanted(&self) -> bool {
        self.is_wanted
    }

    fn on(&mut self) -> &mut Buffer {
        &mut self.buffer
    }

    fn off(&mut self) -> Skip {
        Skip
    }
}

/// Stores `sums` at their own indices: all that the `outputs` have, or the `active` ones, which are distinct.
fn store<V: Reduce + Flat>(
    outputs: &mut OutputColumns<'_, V>,
    sums: &[V],
    active: Option<&[usize]>,
    adds: bool,
) {
    let columns = outputs.columns();
    if columns.are_all_null() {
        return;
    }
    let store_rows = |rows: Range<usize>| {
        if active.is_none() && !adds {
            // SAFETY: these are outputs, and each range goes to one thread.
            return unsafe { columns.write_rows(rows.start, &sums[rows]) };
        }
        for index in rows.map(|row| active.map_or(row, |active| active[row])) {
            let mut sum = sums[index];
            if adds {
                sum = V::combine_values(columns.read_row(index, Some(V::EMPTY)), sum);
            }
            // SAFETY: these are outputs, and each index goes to one thread.
            unsafe { columns.write_row(index, sum) };
        }
    };
    let rows = active.map_or(sums.len().min(columns.count()), <[usize]>::len);
    measure_in_parts(0..rows, threads_for(rows) > 1, &store_rows, |(), ()| ());
}

fn describe_pointer<V: Flat>(name: &str, doc: impl Fn(usize) -> String, members: &mut Members) {
    let (number, len) = numbers_of(V::STRUCTURE).expect("a total is made of numbers of one kind");
    let numbers = len.unwrap_or(1);
    let form = Form::Pointer(Access::Write, numbers);
    members.0.push(Member { name: name.to_owned(), doc: doc(numbers), number, form, len: None });
}

impl<V: Reduce + Flat> Part for ParticleSums<V> {
    fn describe(&self, name: &str, members: &mut Members) {
        members.add::<V>(Form::Field(Access::Write), name, "");
    }

    fn open<'call>(&mut self, opening: &mut Opening<'_, 'call>) -> Result<Delivery<'call>, Failure> {
        let Opening { roles, adds, .. } = *opening;
        let mut outputs = opening.cursor.outputs::<V>(roles.owned)?;
        self.is_wanted = !outputs.columns().are_all_null();
        Ok(Box::new(move |part| {
            store(&mut outputs, &own::<Self>(part).buffer, roles.active.as_deref(), adds)
        }))
    }
}

impl<V: Reduce + Flat> Part for Total<V> {
    fn describe(&self, name: &str, members: &mut Members) {
        let doc = |len: usize| match len {
            1 => "A sum over the system.".to_owned(),
            _ => format!("A sum over the system: {len} numbers, and those of a matrix row by row."),
        };
        describe_pointer::<V>(name, doc, members);
    }

    fn open<'call>(&mut self, opening: &mut Opening<'_, 'call>) -> Result<Delivery<'call>, Failure> {
        let adds = opening.adds;
        let mut outputs = opening.cursor.output_array::<V>(1)?;
        self.is_wanted = !outputs.columns().are_all_null();
        Ok(Box::new(move |part| store(&mut outputs, &[own::<Self>(part).buffer], None, adds)))
    }
}

impl<W: Weight + Flat> Part for Histogram<W> {
    fn describe(&self, name: &str, members: &mut Members) {
        members.add::<usize>(
            Form::Number,
            &format!("{name}_count"),
            &format!("The length of `{name}`: the number of bins."),
        );
        describe_pointer::<W>(name, |_| "A histogram.".to_owned(), members);
    }

    fn open<'call>(&mut self, opening: &mut Opening<'_, 'call>) -> Result<Delivery<'call>, Failure> {
        let adds = opening.adds;
        let bins = opening.cursor.value();
        let mut outputs = opening.cursor.output_array::<W>(bins)?;
        self.is_wanted = !outputs.columns().are_all_null();
        opening.bin_counts.extend(self.is_wanted.then_some(bins));
        Ok(Box::new(move |part| store(&mut outputs, &own::<Self>(part).buffer, None, adds)))
    }
}
