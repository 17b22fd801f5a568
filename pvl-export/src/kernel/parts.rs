//! The parts of a kernel's result: one for each leaf of the tuple that it returns.

use std::any::Any;

use pvl_runtime::__private::export::for_each_tuple;
use pvl_runtime::{PairKernel, TermsOf};

use crate::failure::Failure;
use crate::interface::record::{Access, Members};
use crate::memory::cursor::Cursor;
use crate::memory::set::Roles;

/// Writes one part's results to the caller's memory. It is given that same part.
pub type Delivery<'call> = Box<dyn FnOnce(&mut dyn Any) + 'call>;

/// What the parts of one call share while they read the struct of outputs.
pub struct Opening<'a, 'call> {
    pub cursor: Cursor<'call>,
    pub roles: &'call Roles,
    /// Whether results are added to what the caller's outputs hold.
    pub adds: bool,
    /// The length of each histogram that the caller wants.
    pub bin_counts: &'a mut Vec<usize>,
}

/// The buffer of one output.
pub trait Part: Any {
    /// Adds its members to the struct of outputs.
    fn describe(&self, name: &str, members: &mut Members);

    /// Reads those members, and notes whether the output is wanted.
    fn open<'call>(&mut self, opening: &mut Opening<'_, 'call>) -> Result<Delivery<'call>, Failure>;

    /// Present if its results stay in the handle, as a row for each pair.
    fn rows(&mut self) -> Option<&mut dyn Rows> {
        None
    }
}

/// What is added to the index or id of a target and of a source, for the caller.
#[derive(Clone, Copy, Debug)]
pub struct Offsets {
    pub of_indices: i32,
    pub of_ids: [i64; 2],
}

pub trait Rows {
    fn count(&self) -> usize;

    /// Adds the fields of a row.
    fn describe(&self, access: Access, members: &mut Members);
    fn get(&self, cursor: &mut Cursor<'_>, offsets: Offsets) -> Result<(), Failure>;

    /// Present if the caller can replace the rows.
    fn as_memory(&mut self) -> Option<&mut dyn Memory> {
        None
    }
}

pub trait Memory {
    fn set(&mut self, cursor: &mut Cursor<'_>, offsets: Offsets) -> Result<(), Failure>;
}

/// What a part gives to a run. The choice is a type, so an output that is off is never compiled.
#[diagnostic::on_unimplemented(
    message = "the kernel returns a tuple here",
    note = "name each of its parts, as in `#[export(outputs = (force, _, energy, virial))]`"
)]
pub trait Sinks {
    type On<'a>
    where
        Self: 'a;
    type Off<'a>
    where
        Self: 'a;

    fn is_wanted(&self) -> bool;
    fn on(&mut self) -> Self::On<'_>;
    fn off(&mut self) -> Self::Off<'_>;
}

/// A part, or a tuple of them.
pub trait Parts: Any + Send {
    fn list<'a>(&'a mut self, leaves: &mut Vec<&'a mut dyn Part>);
}

/// The outputs of a kernel that can be exported.
pub trait HasParts {
    type Parts: Parts + Default;
}

pub type PartsOf<K> = <TermsOf<K> as HasParts>::Parts;

/// The `parts` that the kernel's outline has made.
pub fn parts_of<'a, K: PairKernel>(_kernel: &K, parts: &'a mut dyn Any) -> &'a mut PartsOf<K>
where
    TermsOf<K>: HasParts,
{
    own(parts)
}

/// A part, or all parts, as the type that they were made with.
pub fn own<P: Any>(parts: &mut dyn Any) -> &mut P {
    parts.downcast_mut().expect("a kernel gets its own parts")
}

macro_rules! tuple_parts {
    ($($part:ident $unused:ident $index:tt),*) => {
        impl<$($part: HasParts),*> HasParts for ($($part,)*) {
            type Parts = ($($part::Parts,)*);
        }

        impl<$($part: Parts),*> Parts for ($($part,)*) {
            fn list<'a>(&'a mut self, leaves: &mut Vec<&'a mut dyn Part>) {
                $(self.$index.list(leaves);)*
            }
        }
    };
}

for_each_tuple!(tuple_parts);

/// Makes a part the whole of the outputs whose terms are `$terms`.
macro_rules! leaf {
    (impl[$($generics:tt)*] $part:ty, for $terms:ty) => {
        impl<$($generics)*> $crate::kernel::parts::HasParts for $terms {
            type Parts = $part;
        }

        impl<$($generics)*> $crate::kernel::parts::Parts for $part {
            fn list<'a>(&'a mut self, leaves: &mut Vec<&'a mut dyn Part>) {
                leaves.push(self);
            }
        }
    };
}
pub(super) use leaf;
